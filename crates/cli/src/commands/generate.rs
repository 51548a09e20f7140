//! `sest generate`: the workloads that SEST is measured on.

use clap::{Args, Subcommand};
use sest::{Clock, Settings, Space};
use sest_formats::{Cell, Schema};
use sest_workload::{Fleet, Report, Thesis};

use crate::console;
use crate::failure::Result;
use crate::output::OutputArgs;

/// Write a seeded workload as CSV
#[derive(Subcommand)]
#[command(after_help = "\
Examples:
  sest generate fleet --objects 1000 --reports 100 --output fleet.csv
  sest generate thesis | sest import thesis.sest - --page-size 1024")]
pub enum Generate {
    /// Points in the unit square, a tenth of which take a step at each tick
    Thesis {
        /// How many ticks, tick 0 included [default: 200]
        #[arg(long, value_name = "N")]
        ticks: Option<u32>,
        #[command(flatten)]
        common: Common,
    },
    /// Vehicles around Copenhagen that report every 8 to 12 seconds
    Fleet {
        /// How many times each vehicle reports [default: 500]
        #[arg(long, value_name = "N")]
        reports: Option<u32>,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Args)]
pub struct Common {
    /// How many objects [default: 23268 for thesis, 10000 for fleet]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=50_000_000))]
    objects: Option<u32>,
    /// The same seed gives the same file everywhere
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    output: OutputArgs,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Thesis { ticks, common } => {
                let thesis = Thesis::new().seed(common.seed);
                let thesis = common.objects.into_iter().fold(thesis, Thesis::objects);
                let thesis = ticks.into_iter().fold(thesis, Thesis::ticks);
                common.write(
                    Settings::new(Space::Planar, Clock::Ticks),
                    thesis.reports(),
                    thesis.report_count(),
                )
            }
            Self::Fleet { reports, common } => {
                let fleet = Fleet::new().seed(common.seed);
                let fleet = common.objects.into_iter().fold(fleet, Fleet::objects);
                let fleet = reports.into_iter().fold(fleet, Fleet::reports_each);
                common.write(
                    Settings::new(Space::Geographic, Clock::Utc),
                    fleet.reports(),
                    fleet.report_count(),
                )
            }
        }
    }
}

impl Common {
    fn write(
        &self,
        settings: Settings,
        reports: impl Iterator<Item = Report>,
        count: u64,
    ) -> Result<()> {
        let destination = self.output.destination(None)?;
        let file = destination.file();
        let spinner = file.map(|_| console::spinner("Generating"));
        let schema = Schema::new(settings.clock).column("id").column("time").shape(settings);
        destination.write_rows(schema, |writer| {
            for Report { object, time, x, y } in reports {
                let id = object.to_string();
                writer.write_cells([
                    id.as_str().into(),
                    Cell::Time(Some(time)),
                    Cell::Shape(Some((x, y).into())),
                ])?;
            }
            Ok(())
        })?;
        drop(spinner);
        if let Some(file) = file {
            console::say(format_args!(
                "Wrote {} to {}.",
                console::count(count, "row"),
                file.display()
            ));
        }
        Ok(())
    }
}
