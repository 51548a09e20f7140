//! `sest roads`: a collection's network.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use sest::{Clock, CollectionMut, Settings, Space, WriteTransaction};
use sest_formats::roads::{self, Road};
use sest_formats::text::quoted;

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
  sest roads import city.sest works.geojson --at 2024-05-01
  sest roads list city.sest --bbox 12.5,55.6,12.6,55.7 --at 2024-05-02")]
pub enum Roads {
    /// Add GeoJSON LineStrings, named by their ids. A new collection is geographic and utc unless told otherwise
    Import(Import),
    #[command(flatten)]
    Query(Query<UnderRoads>),
}

#[derive(Args)]
pub struct Import {
    #[command(flatten)]
    target: CollectionArgs,
    /// The GeoJSON file. A null geometry closes its road
    #[arg(value_name = "FILE")]
    file: PathBuf,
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
        let roads = roads::read(&self.file)?;
        let work = |transaction: &mut WriteTransaction, _: Watch<'_>| {
            let name = self.target.existing_or_new(transaction.collection_names()?)?;
            let settings = self.settings(transaction, &name)?;
            let mut collection = transaction.create_collection(&name, settings)?;
            self.store(&roads, &mut collection).map(|()| (name, settings))
        };
        let closed = roads.iter().filter(|road| road.points.is_none()).count() as u64;
        let (stored, closed) =
            (console::count(roads.len() as u64 - closed, "road"), console::count(closed, "road"));
        write_or_make(
            &self.target.database,
            self.settings.page_size,
            work,
            |(name, settings), _| {
                console::say(format_args!(
                    "Collection {}: {}.",
                    quoted(&name),
                    console::settings(settings)
                ));
                console::say(format_args!("Stored {stored}, and closed {closed}."));
            },
        )
    }

    fn settings(&self, transaction: &mut WriteTransaction, name: &str) -> Result<Settings> {
        let exists = transaction.collection_names()?.iter().any(|other| other == name);
        let existing =
            exists.then(|| transaction.collection(name).map(|collection| collection.settings()));
        self.settings.applied_to(
            existing.transpose()?.unwrap_or(Settings::on_roads(Space::Geographic, Clock::Utc)),
        )
    }

    fn store(&self, roads: &[Road], collection: &mut CollectionMut<'_>) -> Result<()> {
        let Settings { clock, space, .. } = collection.settings();
        let at = self.at.as_deref().map(|at| self.zone.tick("--at", at, clock)).transpose()?;
        for Road { id, points, .. } in roads {
            let stored = match (points, at) {
                (Some(points), _) => collection.set_road(id, at, points.iter().copied()),
                (None, Some(at)) => collection.close_road(id, at),
                (None, None) => {
                    return Err(Failure::Usage(format!(
                        "the road {} has no geometry: to close it, say when with --at",
                        quoted(id)
                    )));
                }
            };
            let off_the_globe = space == Space::Geographic
                && points.iter().flatten().any(|point| point.y.abs() > 90.0);
            let hint =
                if off_the_globe { "; if these are not degrees, say --space planar" } else { "" };
            stored.map_err(|error| {
                Failure::Failed(format!(
                    "{}, road {}: {error}{hint}",
                    self.file.display(),
                    quoted(id)
                ))
            })?;
        }
        Ok(())
    }
}
