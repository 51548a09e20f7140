//! `sest compact`, which can also change a collection's settings.

use std::fmt::Display;
use std::str::FromStr;

use clap::Args;
use sest::{Crs, Database, Motion, Settings, Tuning};
use sest_formats::text::quoted;
use sest_formats::time::Duration;

use crate::args::{CollectionArgs, MethodArgs, one_of};
use crate::console;
use crate::failure::{Failure, Result};

/// Shrink the file, leave no byte of deleted or expired data in it, and change settings
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest compact harbour.sest
  sest compact harbour.sest --motion linear --max-gap 10m --hold 0
  sest compact harbour.sest --method sest-l-online -d 8 --adjusted

The whole file is compacted. Settings are those of one collection, whose answers are then as if it had been
imported with them. With --method or -d, the method's parameters that are not given return to their defaults.")]
pub struct Compact {
    #[command(flatten)]
    target: CollectionArgs,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    method: MethodArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Settings (what is left out stays)")]
struct Changes {
    /// Between two reports, stay put or move in a straight line
    #[arg(long, value_parser = one_of(Motion::ALL))]
    motion: Option<Motion>,
    /// The longest silence across which two reports are joined
    #[arg(long, value_name = "D|none", value_parser = or_none::<Duration>)]
    max_gap: Option<OrNone<Duration>>,
    /// How long a report stays valid if it is not joined to a next one; none is the max gap
    #[arg(long, value_name = "D|none", value_parser = or_none::<Duration>)]
    hold: Option<OrNone<Duration>>,
    /// Name the reference system of planar coordinates, or forget it. Nothing is transformed
    #[arg(long, value_name = "NAME|none", value_parser = or_none::<Crs>)]
    crs: Option<OrNone<Crs>>,
}

#[derive(Clone)]
struct OrNone<T>(Option<T>);

fn or_none<T: FromStr<Err: Display>>(text: &str) -> Result<OrNone<T>, String> {
    (text != "none")
        .then(|| text.parse())
        .transpose()
        .map(OrNone)
        .map_err(|error: T::Err| error.to_string())
}

impl Compact {
    pub fn run(self) -> Result<()> {
        let (args, tuning) = (&self.target.database, self.method.tuning()?);
        let Changes { motion, max_gap, hold, crs } = &self.changes;
        let lays_out = self.method.method.is_some() || tuning.is_some();
        let changes = motion.is_some() || max_gap.is_some() || hold.is_some() || crs.is_some();
        args.measure(args.open_to_write()?, |database| {
            let before = console::bytes(database.file_bytes()?);
            if lays_out || changes {
                self.change(database, lays_out.then(|| tuning.unwrap_or_default()))?;
            } else {
                if self.target.is_named() {
                    self.target.existing(database.begin_read()?.collection_names()?)?;
                }
                console::while_spinning("Compacting", || database.compact())?;
            }
            let (path, after) = (args.path.display(), console::bytes(database.file_bytes()?));
            console::say(format_args!("Compacted {path} from {before} to {after}."));
            Ok(())
        })
    }

    fn change(&self, database: &Database, tuning: Option<Tuning>) -> Result<()> {
        let name = self.target.existing(database.begin_read()?.collection_names()?)?;
        let settings = || database.begin_read()?.collection(&name).map(|it| it.settings());
        let (Changes { motion, max_gap, hold, crs }, clock) = (&self.changes, settings()?.clock);
        let ticks =
            |given: &OrNone<Duration>| given.0.as_ref().map(|it| it.ticks(clock)).transpose();
        let [max_gap, hold] = [max_gap, hold].map(|given| given.as_ref().map(ticks).transpose());
        let (max_gap, hold) = (max_gap.map_err(Failure::usage)?, hold.map_err(Failure::usage)?);
        let change = |mut it: Settings| {
            (it.max_gap, it.hold) = (max_gap.unwrap_or(it.max_gap), hold.unwrap_or(it.hold));
            (it.motion, it.crs) =
                (motion.unwrap_or(it.motion), crs.as_ref().map_or(it.crs, |crs| crs.0));
            it.with_method(self.method.method.unwrap_or(it.method))
                .with_tuning(tuning.unwrap_or(it.tuning))
        };
        console::while_spinning("Converting", || database.change_settings(&name, change))?;
        console::say(format_args!(
            "Collection {}: {}",
            quoted(&name),
            console::settings(settings()?)
        ));
        Ok(())
    }
}
