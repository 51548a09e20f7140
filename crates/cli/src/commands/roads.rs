//! `sest roads`: a collection's network.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use sest::WriteTransaction;
use sest_formats::text::quoted;
use sest_formats::{Input, roads};

use super::import::{SettingFlags, Watch, write_or_make};
use super::query::{Query, UnderRoads};
use crate::args::{CollectionArgs, ZoneArgs};
use crate::console;
use crate::failure::{Failure, Result};

/// Give a collection a road network, change it, or list it
#[derive(Subcommand)]
#[command(after_help = "\
Examples:
  sest roads import city.sest streets.geojson
  sest roads import city.sest denmark.osm.pbf
  sest roads import city.sest works.geojson --at 2024-05-01
  sest roads list city.sest --bbox 12.5,55.6,12.6,55.7 --at 2024-05-02")]
pub enum Roads {
    /// Add GeoJSON LineStrings or OpenStreetMap's roads, named by their ids. A new collection is utc, and geographic unless the file or a flag says otherwise
    Import(Import),
    #[command(flatten)]
    Query(Query<UnderRoads>),
}

#[derive(Args)]
pub struct Import {
    #[command(flatten)]
    target: CollectionArgs,
    /// The GeoJSON or PBF file. A null geometry closes its road, and `oneway` makes it one-way
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The property with the roads' ids [default: a feature's own id, else its property `id`]
    #[arg(long, value_name = "PROPERTY")]
    id: Option<String>,
    /// From when these versions hold [default: they have always been there]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    at: Option<String>,
    #[command(flatten)]
    zone: ZoneArgs,
    #[command(flatten)]
    settings: SettingFlags,
}

impl Roads {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Import(import) => import.run(),
            Self::Query(query) => query.run(),
        }
    }
}

impl Import {
    fn run(self) -> Result<()> {
        let mut options = self.settings.options();
        (options.id, options.zone) = (self.id, self.zone.zone()?);
        let input =
            if self.file == Path::new("-") { Input::stdin() } else { Input::path(self.file) };
        let work = |transaction: &mut WriteTransaction, _: Watch<'_>| {
            let name = self.target.existing_or_new(transaction.collection_names()?)?;
            match roads::import(transaction, &name, input, &options, self.at.as_deref()) {
                Err(sest_formats::Error::Invalid(why)) => Err(Failure::Usage(why)),
                imported => Ok((name, imported?)),
            }
        };
        write_or_make(
            &self.target.database,
            self.settings.page_size,
            work,
            |(name, imported), _| {
                let settings = console::settings(imported.settings);
                console::say(format_args!("Collection {}: {settings}.", quoted(&name)));
                let [stored, closed] =
                    [imported.stored, imported.closed].map(|it| console::count(it, "road"));
                console::say(format_args!("Stored {stored}, and closed {closed}."));
                imported.notes.iter().for_each(|note| console::say(format_args!("Note: {note}.")));
            },
        )
    }
}
