//! Times stay text until the collection's clock is known.

use clap::Args;
use sest::{Clock, Period, Tick};
use sest_formats::time::{self, Zone};

use crate::failure::{Failure, Result};

#[derive(Args)]
pub struct ZoneArgs {
    /// The zone of times that name none, such as Europe/Vienna or +02:00 [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    timezone: Option<Zone>,
}

impl ZoneArgs {
    pub fn zone(&self) -> Zone {
        self.timezone.clone().unwrap_or_default()
    }

    pub fn tick(&self, flag: &str, text: &str, clock: Clock) -> Result<Tick> {
        time::parse(text, clock, &self.zone())
            .map_err(|error| Failure::Usage(format!("{flag} {error}")))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Time")]
pub struct InstantArgs {
    /// RFC 3339, a date, a date and time, or Unix seconds; on a ticks clock, a tick
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    at: String,
    #[command(flatten)]
    zone: ZoneArgs,
}

impl InstantArgs {
    pub fn tick(&self, clock: Clock) -> Result<Tick> {
        self.zone.tick("--at", &self.at, clock)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Period (by default all time)")]
pub struct PeriodArgs {
    /// One instant: RFC 3339, a date, a date and time, or Unix seconds; on a ticks clock, a tick
    #[arg(long, value_name = "T", allow_hyphen_values = true, conflicts_with_all = ["from", "to"])]
    at: Option<String>,
    /// The first instant
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    from: Option<String>,
    /// The last instant. A date means its midnight
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    to: Option<String>,
    #[command(flatten)]
    zone: ZoneArgs,
}

impl PeriodArgs {
    pub fn period(&self, clock: Clock) -> Result<Period> {
        let tick = |flag, text: &Option<String>| {
            text.as_deref().map(|text| self.zone.tick(flag, text, clock)).transpose()
        };
        match (tick("--at", &self.at)?, tick("--from", &self.from)?, tick("--to", &self.to)?) {
            (Some(at), ..) => Ok(Period::at(at)),
            (_, Some(from), Some(to)) if from > to => {
                let [from, to] = [from, to].map(|tick| time::display(tick, clock));
                Err(Failure::Usage(format!("--from {from} is after --to {to}")))
            }
            (_, from, to) => Ok(Period::new(from, to)),
        }
    }
}
