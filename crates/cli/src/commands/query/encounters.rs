//! Who was nearest, and who met.

use std::path::PathBuf;

use clap::Args;
use sest::{Collection, Point, ReadTransaction, Settings, Space};
use sest_formats::{distance, region};

use super::Common;
use super::sink::{Sink, Written};
use crate::args::{Choice, DatabaseArgs, PeriodArgs, RegionArgs};
use crate::failure::{Failure, Result};
use crate::output::is_same_file;

/// Who came closest to a point or to an object, how close, and when
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest nearest harbour.sest --point -74.01,40.70 -k 5 --at 2020-06-30T00:30:00Z
  sest nearest harbour.sest --of 367000140 -k 3 --from 2020-06-30T00:30:00Z

Distances are metres in geographic space.")]
pub struct Nearest {
    #[command(flatten)]
    pub target: Target,
    /// How many objects
    #[arg(short, default_value_t = 10)]
    k: usize,
    #[command(flatten)]
    pub period: PeriodArgs,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Target {
    /// Measure from a point. In degrees, longitude comes first
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    point: Option<String>,
    /// Measure from an object, wherever it is at each instant
    #[arg(long, value_name = "ID", allow_hyphen_values = true)]
    pub of: Option<String>,
}

impl Nearest {
    pub fn ask(&self, collection: &Collection, sink: Sink<'_>) -> Result<Written> {
        let Settings { space, clock, .. } = collection.settings();
        let period = self.period.period(clock)?;
        sink.write(match self.target.point(space)? {
            Some(point) => collection.nearest(point, self.k, period)?,
            None => {
                let id = self.target.of.as_deref().unwrap_or_default();
                collection.nearest_to(id, self.k, period)?
            }
        })
    }
}

impl Target {
    pub fn point(&self, space: Space) -> Result<Option<Point>> {
        let point = self.point.as_deref().map(|text| region::point(text, space));
        point.transpose().map_err(|error| Failure::in_flag("--point", error))
    }
}

/// The pairs of objects that came closest to each other, how close, and when
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest pairs harbour.sest -k 5 --from 2020-06-30T00:30:00Z
  sest pairs harbour.sest -k 5 --collection ships --with buoys

Distances are metres in geographic space.")]
pub struct Pairs {
    /// How many pairs
    #[arg(short, default_value_t = 10)]
    k: usize,
    #[command(flatten)]
    pub with: With,
    #[command(flatten)]
    pub period: PeriodArgs,
    #[command(flatten)]
    pub common: Common,
}

impl Pairs {
    pub fn ask(
        &self,
        own: &Collection,
        other: Option<&Collection>,
        sink: Sink<'_>,
    ) -> Result<Written> {
        let period = self.period.period(own.settings().clock)?;
        sink.write(match other {
            Some(other) => own.pairs_with(other, self.k, period)?,
            None => own.pairs(self.k, period)?,
        })
    }
}

/// Who met whom: each span in which two objects were close
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest join harbour.sest --within 50m --circle -74.01,40.70,2nm
  sest join harbour.sest --within 0 --collection ships --with zones
  sest join harbour.sest --within 1km --with-file whales.sest --from 2020-06-30")]
pub struct Join {
    /// How close; 0 means touching. In geographic space metres, or 500m, 3km, 2nm
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    within: String,
    #[command(flatten)]
    pub with: With,
    #[command(flatten)]
    pub region: RegionArgs,
    #[command(flatten)]
    pub period: PeriodArgs,
    #[command(flatten)]
    pub common: Common,
}

impl Join {
    pub fn ask(
        &self,
        own: &Collection,
        other: Option<&Collection>,
        sink: Sink<'_>,
    ) -> Result<Written> {
        let Settings { space, clock, .. } = own.settings();
        let within = distance::parse(&self.within, space)
            .map_err(|error| Failure::in_flag("--within", error))?;
        let (region, period) = (self.region.region(space)?, self.period.period(clock)?);
        sink.write(match other {
            Some(other) => own.join_with(other, within, &region, period)?,
            None => own.join(within, &region, period)?,
        })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Partners (by default the same collection)")]
pub struct With {
    /// The collection of column b. It needs the same space and clock
    #[arg(long = "with", value_name = "COLLECTION")]
    name: Option<String>,
    /// The database that has it. --with may be left out if it has one collection
    #[arg(long = "with-file", value_name = "DB")]
    pub file: Option<PathBuf>,
}

impl With {
    /// None if it is `own`, which `transaction` reads from `database`.
    pub fn open(
        &self,
        database: &DatabaseArgs,
        transaction: &ReadTransaction,
        own: &Collection,
    ) -> Result<Option<Collection>> {
        let path = self.file.as_ref().unwrap_or(&database.path);
        let choice = Choice { path, flag: "--with", name: self.name.as_deref() };
        if self.file.is_some() && !is_same_file(path, &database.path) {
            let transaction = database.options().read_only(true).open(path)?.begin_read()?;
            let name = choice.existing(transaction.collection_names()?)?;
            return Ok(Some(transaction.collection(&name)?));
        }
        if self.name.is_none() && self.file.is_none() {
            return Ok(None);
        }
        let name = choice.existing(transaction.collection_names()?)?;
        Ok((name != own.name()).then(|| transaction.collection(&name)).transpose()?)
    }
}
