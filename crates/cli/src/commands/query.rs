//! The questions. Each opens the file read-only and streams its answer.

use std::time::Instant;

use clap::{Args, Subcommand};
use sest::{Collection, Event, EventKind, Rows, Stats};
use sest_formats::text::quoted;
use sest_formats::time::Duration;
use sest_formats::{Record, Schema};

use crate::args::{CollectionArgs, InstantArgs, PeriodArgs, RegionArgs};
use crate::console;
use crate::failure::{Failure, Result};
use crate::output::{Destination, OutputArgs};
use crate::stats::Cost;

#[derive(Subcommand)]
pub enum Query {
    /// Who was in a region at an instant, and where
    #[command(after_help = "\
Examples:
  sest slice harbour.sest --bbox -74.06,40.64,-73.99,40.72 --at 2020-06-30T00:30:00Z
  sest slice harbour.sest --at '2020-06-29 20:30' --timezone America/New_York -o ships.geojson")]
    Slice {
        #[command(flatten)]
        region: RegionArgs,
        #[command(flatten)]
        at: InstantArgs,
        #[command(flatten)]
        common: Common,
    },
    /// Who was in a region at some time of a period
    #[command(after_help = "\
Example:
  sest interval harbour.sest --bbox -74.06,40.64,-73.99,40.72 --from 2020-06-30 --to 2020-07-01")]
    Interval {
        #[command(flatten)]
        region: RegionArgs,
        #[command(flatten)]
        period: PeriodArgs,
        #[command(flatten)]
        common: Common,
    },
    /// Each stay in a region, with its first instant and the first after it
    #[command(after_help = "\
Example:
  sest visits harbour.sest --bbox -74.06,40.64,-73.99,40.72 --min-dwell 10m")]
    Visits {
        /// Leave out shorter stays: 90s, 10m, 6h, 2d, or a number of ticks
        #[arg(long, value_name = "D")]
        min_dwell: Option<Duration>,
        #[command(flatten)]
        region: RegionArgs,
        #[command(flatten)]
        period: PeriodArgs,
        #[command(flatten)]
        common: Common,
    },
    /// Who entered and left a region, in time order
    #[command(after_help = "\
Examples:
  sest events harbour.sest --bbox -74.06,40.64,-73.99,40.72 --from 2020-06-30T00:30:00Z
  sest events harbour.sest --bbox -74.06,40.64,-73.99,40.72 --count")]
    Events {
        /// Also list each report of an object that stays inside
        #[arg(long)]
        moves: bool,
        /// Count the events of each kind
        #[arg(long, conflicts_with = "limit")]
        count: bool,
        #[command(flatten)]
        region: RegionArgs,
        #[command(flatten)]
        period: PeriodArgs,
        #[command(flatten)]
        common: Common,
    },
    /// One object's reports, with their attributes
    #[command(after_help = "\
Example:
  sest trajectory harbour.sest --id 367000140 --from 2020-06-30T00:30:00Z")]
    Trajectory {
        /// The object
        #[arg(long, allow_hyphen_values = true)]
        id: String,
        #[command(flatten)]
        period: PeriodArgs,
        #[command(flatten)]
        common: Common,
    },
    /// Where one object was at an instant
    #[command(after_help = "\
Example:
  sest position harbour.sest --id 367000140 --at 2020-06-30T00:30:00Z")]
    Position {
        /// The object
        #[arg(long, allow_hyphen_values = true)]
        id: String,
        #[command(flatten)]
        at: InstantArgs,
        #[command(flatten)]
        common: Common,
    },
    /// Each object's last report
    #[command(after_help = "\
Example:
  sest latest harbour.sest --bbox -74.06,40.64,-73.99,40.72 --format jsonl")]
    Latest {
        #[command(flatten)]
        region: RegionArgs,
        #[command(flatten)]
        common: Common,
    },
    /// The stored reports of all objects, in a form that import reads back
    #[command(after_help = "\
Examples:
  sest export harbour.sest --output all.csv
  sest export harbour.sest --bbox -74.06,40.64,-73.99,40.72 --to 2020-07-01 --format geojson")]
    Export {
        #[command(flatten)]
        region: RegionArgs,
        #[command(flatten)]
        period: PeriodArgs,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Args)]
#[command(next_help_heading = None)]
pub struct Common {
    #[command(flatten)]
    source: CollectionArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Stop after this many rows
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

pub struct Answer {
    pub rows: u64,
    pub cost: Cost,
}

impl Query {
    pub fn run(&self) -> Result<()> {
        let Common { source, output, .. } = self.common();
        let destination = output.destination(Some(&source.database.path))?;
        let (is_terminal, file) = (destination.is_terminal(), destination.file());
        let answer = self.answer(destination)?;
        let rows = console::count(answer.rows, "row");
        match file {
            Some(file) => console::say(format_args!("Wrote {rows} to {}.", file.display())),
            None if is_terminal => console::say(rows),
            None => {}
        }
        if source.database.stats {
            answer.cost.print();
        }
        Ok(())
    }

    pub fn answer(&self, destination: Destination<'_>) -> Result<Answer> {
        let Common { source, limit, .. } = self.common();
        let database = source.database.open_to_read()?;
        let transaction = database.begin_read()?;
        let collection =
            transaction.collection(&source.existing(transaction.collection_names()?)?)?;
        if let Self::Trajectory { id, .. } | Self::Position { id, .. } = self
            && !collection.contains(id)
        {
            console::say(format_args!("There is no object {} in this collection.", quoted(id)));
        }
        let start = Instant::now();
        let sink =
            Sink { collection: &collection, destination, limit: limit.unwrap_or(usize::MAX) };
        let (rows, stats) = self.ask(&collection, sink)?;
        let open_pages_read = collection.open_stats().pages_read();
        Ok(Answer { rows, cost: Cost { stats, elapsed: start.elapsed(), open_pages_read } })
    }

    fn ask(&self, collection: &Collection, sink: Sink<'_>) -> Result<(u64, Stats)> {
        let clock = collection.settings().clock;
        match self {
            Self::Slice { region, at, .. } => {
                sink.write(collection.slice(&region.region(), at.tick(clock)?)?)
            }
            Self::Interval { region, period, .. } => {
                sink.write(collection.interval(&region.region(), period.period(clock)?)?)
            }
            Self::Visits { region, period, min_dwell, .. } => {
                let dwell = min_dwell
                    .as_ref()
                    .map_or(Ok(0), |dwell| dwell.ticks(clock))
                    .map_err(Failure::usage)?;
                sink.write(collection.visits_of_at_least(
                    &region.region(),
                    period.period(clock)?,
                    dwell,
                )?)
            }
            Self::Events { region, period, moves, count, .. } => {
                let (region, period) = (region.region(), period.period(clock)?);
                let events = match moves {
                    true => collection.events_with_moves(&region, period)?,
                    false => collection.events(&region, period)?,
                };
                if *count { sink.count(events, *moves) } else { sink.write(events) }
            }
            Self::Trajectory { id, period, .. } => {
                sink.write(collection.trajectory(id, period.period(clock)?)?)
            }
            Self::Position { id, at, .. } => sink.write(collection.position(id, at.tick(clock)?)?),
            Self::Latest { region, .. } => sink.write_as(
                Schema::of_present_reports(collection),
                collection.latest(&region.region())?,
            ),
            Self::Export { region, period, .. } => {
                sink.write(collection.reports(&region.region(), period.period(clock)?)?)
            }
        }
    }

    fn common(&self) -> &Common {
        let (Self::Slice { common, .. }
        | Self::Interval { common, .. }
        | Self::Visits { common, .. }
        | Self::Events { common, .. }
        | Self::Trajectory { common, .. }
        | Self::Position { common, .. }
        | Self::Latest { common, .. }
        | Self::Export { common, .. }) = self;
        common
    }
}

/// Takes a query's rows, and gives how many it wrote and what they cost.
struct Sink<'a> {
    collection: &'a Collection,
    destination: Destination<'a>,
    limit: usize,
}

impl Sink<'_> {
    fn write<T: Record>(self, rows: Rows<'_, T>) -> Result<(u64, Stats)> {
        let schema = T::schema(self.collection);
        self.write_as(schema, rows)
    }

    fn write_as<T: Record>(self, schema: Schema, mut rows: Rows<'_, T>) -> Result<(u64, Stats)> {
        self.destination.write_rows(schema, |writer| {
            let mut written = 0;
            for row in rows.by_ref().take(self.limit) {
                writer.write(&row?)?;
                written += 1;
            }
            Ok((written, rows.stats()))
        })
    }

    fn count(self, mut events: Rows<'_, Event<'_>>, with_moves: bool) -> Result<(u64, Stats)> {
        let mut counts = vec![(EventKind::Enter, 0_u64), (EventKind::Leave, 0)];
        counts.extend(with_moves.then_some((EventKind::Move, 0)));
        for event in events.by_ref() {
            let event = event?;
            counts.iter_mut().for_each(|(kind, count)| *count += u64::from(*kind == event.kind));
        }
        let schema = Schema::new(self.collection.settings().clock).column("event").column("count");
        self.destination.write_rows(schema, |writer| {
            for (kind, count) in &counts {
                writer.write_cells([kind.to_string().as_str().into(), (*count).into()])?;
            }
            Ok((counts.len() as u64, events.stats()))
        })
    }
}
