//! The questions. Each opens the file read-only and streams its answer.

mod bar;
mod encounters;
mod pattern;
mod question;
mod sink;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Instant;

use clap::{Args, Subcommand};
use sest::{Collection, Settings};
use sest_formats::Schema;
use sest_formats::text::quoted;
use sest_formats::time::Duration;

use self::bar::Bar;
use self::encounters::{Join, Nearest, Pairs, With};
use self::pattern::Pattern;
use self::question::Question;
use self::sink::{Sink, Written};
use crate::args::{CollectionArgs, InstantArgs, PeriodArgs, RegionArgs};
use crate::failure::{Failure, Result};
use crate::output::{Destination, OutputArgs};
use crate::stats::Cost;
use crate::{console, hints};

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
Examples:
  sest interval harbour.sest --bbox -74.06,40.64,-73.99,40.72 --from 2020-06-30 --to 2020-07-01
  sest interval harbour.sest --circle -74.01,40.70,500m
  sest interval harbour.sest --polygon 'POLYGON((-74.06 40.64,-73.99 40.64,-74.02 40.72,-74.06 40.64))'")]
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
Examples:
  sest visits harbour.sest --bbox -74.06,40.64,-73.99,40.72 --min-dwell 10m
  sest visits harbour.sest --polygon anchorage.geojson")]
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
    Nearest(Nearest),
    Pairs(Pairs),
    Join(Join),
    Pattern(Pattern),
    /// On roads: the roads that one object used, in order
    #[command(after_help = "\
Example:
  sest route city.sest --id taxi-7 --from 2024-05-01T08:00:00Z")]
    Route {
        /// The object
        #[arg(long, allow_hyphen_values = true)]
        id: String,
        #[command(flatten)]
        period: PeriodArgs,
        #[command(flatten)]
        common: Common,
    },
    /// On roads: each piece of movement in a region, with its road and fractions
    #[command(after_help = "\
Example:
  sest movements city.sest --bbox 12.55,55.67,12.56,55.68 --from 2024-05-01T08:00:00Z")]
    Movements(Window),
    /// It is `sest roads list`.
    #[command(skip)]
    Roads(Window),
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

#[derive(Args)]
pub struct Window {
    #[command(flatten)]
    region: RegionArgs,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    common: Common,
}

pub struct Answer {
    pub rows: u64,
    pub cost: Cost,
    /// Why it may be empty, if someone is looking.
    hints: Vec<String>,
}

impl Query {
    pub fn run(&self) -> Result<()> {
        let Common { source, output, .. } = self.common();
        let sparing = |database: &Path| match output.page() {
            Some(page) => Destination::page(page, database),
            None => output.destination(Some(database)),
        };
        // That database must not be overwritten either.
        self.partners().and_then(|with| with.file.as_deref()).map(sparing).transpose()?;
        let destination = sparing(&source.database.path)?;
        let (is_terminal, file) = (destination.is_terminal(), destination.file());
        let answer = self.answer(destination)?;
        let rows = console::count(answer.rows, "row");
        match file {
            Some(file) => console::say(format_args!("Wrote {rows} to {}.", file.display())),
            None if is_terminal => console::say(rows),
            None => {}
        }
        answer.hints.iter().for_each(console::say);
        if source.database.stats {
            answer.cost.print();
        }
        Ok(())
    }

    pub fn answer(&self, destination: Destination<'_>) -> Result<Answer> {
        let Common { source, limit, output } = self.common();
        let database = source.database.open_to_read()?;
        let transaction = database.begin_read()?;
        let mut collection =
            transaction.collection(&source.existing(transaction.collection_names()?)?)?;
        let other = match self.partners() {
            Some(with) => with.open(&source.database, &transaction, &collection)?,
            None => None,
        };
        if let Some(id) = self.object().filter(|id| !collection.contains(id)) {
            console::say(format_args!("There is no object {} in this collection.", quoted(id)));
        }
        let (bar, limit) = (Bar::watch(&mut collection), limit.unwrap_or(usize::MAX));
        let map = match (output.page(), &other) {
            (None, _) => None,
            (_, Some(_)) => return Err(Failure::usage("a map shows one collection, not two")),
            _ => {
                collection = collection.traced();
                Some(self.map(&collection)?)
            }
        };
        let start = Instant::now();
        let sink = Sink { collection: &collection, destination, limit, bar, map };
        let (rows, stats) = self.ask(&collection, other.as_ref(), sink)?;
        let opened = other.iter().chain([&collection]);
        let open_pages_read = opened.map(|it| it.open_stats().pages_read()).sum();
        let cost = Cost { stats, elapsed: start.elapsed(), open_pages_read };
        let mut hints = Vec::new();
        if rows == 0 && io::stderr().is_terminal() {
            let Question { regions, period, .. } = self.question(collection.settings())?;
            hints = hints::why_empty(&collection, &regions, period)?;
        }
        Ok(Answer { rows, cost, hints })
    }

    fn ask(
        &self,
        collection: &Collection,
        other: Option<&Collection>,
        sink: Sink<'_>,
    ) -> Result<Written> {
        let Settings { space, clock, .. } = collection.settings();
        match self {
            Self::Slice { region, at, .. } => {
                sink.write(collection.slice(&region.region(space)?, at.tick(clock)?)?)
            }
            Self::Interval { region, period, .. } => {
                sink.write(collection.interval(&region.region(space)?, period.period(clock)?)?)
            }
            Self::Visits { region, period, min_dwell, .. } => {
                let dwell = min_dwell
                    .as_ref()
                    .map_or(Ok(0), |dwell| dwell.ticks(clock))
                    .map_err(Failure::usage)?;
                sink.write(collection.visits_of_at_least(
                    &region.region(space)?,
                    period.period(clock)?,
                    dwell,
                )?)
            }
            Self::Events { region, period, moves, count, .. } => {
                let (region, period) = (region.region(space)?, period.period(clock)?);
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
                collection.latest(&region.region(space)?)?,
            ),
            Self::Nearest(nearest) => nearest.ask(collection, sink),
            Self::Pairs(pairs) => pairs.ask(collection, other, sink),
            Self::Join(join) => join.ask(collection, other, sink),
            Self::Pattern(pattern) => pattern.ask(collection, sink),
            Self::Route { id, period, .. } => {
                sink.write(collection.route(id, period.period(clock)?)?)
            }
            Self::Movements(Window { region, period, .. }) => {
                sink.write(collection.movements(&region.region(space)?, period.period(clock)?)?)
            }
            Self::Roads(Window { region, period, .. }) => {
                sink.write(collection.roads(&region.region(space)?, period.period(clock)?)?)
            }
            Self::Export { region, period, .. } => {
                sink.write(collection.reports(&region.region(space)?, period.period(clock)?)?)
            }
        }
    }

    /// The one object that it is about.
    fn object(&self) -> Option<&str> {
        match self {
            Self::Trajectory { id, .. } | Self::Position { id, .. } | Self::Route { id, .. } => {
                Some(id)
            }
            Self::Nearest(nearest) => nearest.target.of.as_deref(),
            _ => None,
        }
    }

    fn partners(&self) -> Option<&With> {
        match self {
            Self::Pairs(Pairs { with, .. }) | Self::Join(Join { with, .. }) => Some(with),
            _ => None,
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
        | Self::Nearest(Nearest { common, .. })
        | Self::Pairs(Pairs { common, .. })
        | Self::Join(Join { common, .. })
        | Self::Pattern(Pattern { common, .. })
        | Self::Route { common, .. }
        | Self::Movements(Window { common, .. })
        | Self::Roads(Window { common, .. })
        | Self::Export { common, .. }) = self;
        common
    }
}
