//! `sest generate`: the workloads that SEST is measured on.

mod traffic;

use std::io;

use clap::{Args, Subcommand};
use sest::{Clock, Rect, Settings, Shape, ShapeKind, Space};
use sest_formats::{Cell, Schema};
use sest_workload::{Fleet, Report, Spread, Thesis, Trips};

use crate::args::{one_of, share};
use crate::console;
use crate::failure::Result;
use crate::output::{OutputArgs, RowWriter};

/// Write a seeded workload as CSV
#[derive(Subcommand)]
#[command(after_help = "\
Examples:
  sest generate fleet --objects 1000 --reports 100 --output fleet.csv
  sest generate thesis | sest import thesis.sest - --page-size 1024
  sest generate thesis --mobility 5% --spread skewed --drift-to gaussian --output drift.csv
  sest generate network --size 30 --output grid.geojson
  sest generate traffic --size 30 --objects 200 --routing greedy --output traffic.csv")]
pub enum Generate {
    /// Points or rectangles in the unit square, some of which take a step at each tick
    Thesis {
        #[command(flatten)]
        knobs: Knobs,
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
    /// Trips of five minutes around Copenhagen, each with a long id of its own
    Trips {
        #[command(flatten)]
        common: Common,
    },
    /// A square grid of roads, as GeoJSON in planar coordinates
    Network {
        #[command(flatten)]
        grid: traffic::Grid,
        /// Write to a file
        #[arg(long, short, value_name = "FILE")]
        output: Option<std::path::PathBuf>,
    },
    /// Vehicles that drive from origins to destinations on that grid, or on a network of your own
    Traffic {
        #[command(flatten)]
        driving: traffic::Driving,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Args)]
pub struct Knobs {
    /// How many ticks, tick 0 included [default: 200]
    #[arg(long, value_name = "N")]
    ticks: Option<u32>,
    /// The share of the objects that move at each tick [default: 10%]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    mobility: Option<f64>,
    /// The longest step along an axis, as a share of it [default: 2%]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    step: Option<f64>,
    /// Make rectangles, each with a width and a height of up to this share of an axis
    #[arg(long, value_name = "SHARE", value_parser = share)]
    size: Option<f64>,
    /// Where the objects start
    #[arg(long, default_value = "uniform", value_parser = one_of(Spread::ALL))]
    spread: Spread,
    /// Let the objects drift, so that they end like this
    #[arg(long, value_name = "SPREAD", value_parser = one_of(Spread::ALL))]
    drift_to: Option<Spread>,
}

impl Knobs {
    fn turn(&self, thesis: Thesis) -> Thesis {
        let thesis = self.ticks.into_iter().fold(thesis.spread(self.spread), Thesis::ticks);
        let thesis = self.mobility.into_iter().fold(thesis, Thesis::mobility);
        let thesis = self.step.into_iter().fold(thesis, Thesis::step);
        let thesis = self.size.into_iter().fold(thesis, Thesis::size);
        self.drift_to.into_iter().fold(thesis, Thesis::drift_to)
    }
}

#[derive(Args)]
pub struct Common {
    /// How many objects [default: 23268 for thesis, 10000 for fleet, 1000000 for trips, 5000 for traffic]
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
            Self::Thesis { knobs, common } => {
                let thesis = knobs.turn(Thesis::new().seed(common.seed));
                let thesis = common.objects.into_iter().fold(thesis, Thesis::objects);
                let kind = knobs.size.map_or(ShapeKind::Point, |_| ShapeKind::Rectangle);
                let shape = |report: &Report| match (kind, thesis.bounds(report)) {
                    (ShapeKind::Point, _) => point(report),
                    (_, [xmin, ymin, xmax, ymax]) => Rect::new(xmin, ymin, xmax, ymax).into(),
                };
                common.write(
                    Settings::new(Space::Planar, Clock::Ticks).with_shape(kind),
                    thesis.reports(),
                    shape,
                    |object| object.to_string(),
                )
            }
            Self::Network { grid, output } => grid.write(output.as_deref()),
            Self::Traffic { driving, common } => driving.write(&common),
            Self::Fleet { reports, common } => {
                let fleet = Fleet::new().seed(common.seed);
                let fleet = common.objects.into_iter().fold(fleet, Fleet::objects);
                let fleet = reports.into_iter().fold(fleet, Fleet::reports_each);
                common.write(
                    Settings::new(Space::Geographic, Clock::Utc),
                    fleet.reports(),
                    point,
                    |object| object.to_string(),
                )
            }
            Self::Trips { common } => {
                let trips =
                    common.objects.into_iter().fold(Trips::new().seed(common.seed), Trips::objects);
                common.write(
                    Settings::new(Space::Geographic, Clock::Utc),
                    trips.reports(),
                    point,
                    |object| trips.id(object),
                )
            }
        }
    }
}

fn point(report: &Report) -> Shape {
    (report.x, report.y).into()
}

impl Common {
    fn write(
        &self,
        settings: Settings,
        reports: impl Iterator<Item = Report>,
        shape: impl Fn(&Report) -> Shape,
        id: impl Fn(u32) -> String,
    ) -> Result<()> {
        let schema = Schema::new(settings.clock).column("id").column("time").shape(settings);
        self.write_each(schema, reports, |writer, report| {
            let id = id(report.object);
            writer.write_cells([
                id.as_str().into(),
                Cell::Time(Some(report.time)),
                Cell::Shape(Some(shape(&report))),
            ])
        })
    }

    fn write_each<T>(
        &self,
        schema: Schema,
        mut rows: impl Iterator<Item = T>,
        write: impl Fn(&mut RowWriter<'_>, T) -> io::Result<()>,
    ) -> Result<()> {
        let destination = self.output.destination(None)?;
        let file = destination.file();
        let spinner = file.map(|_| console::spinner("Generating"));
        let count = destination.write_rows(schema, |writer| {
            Ok(rows.try_fold(0, |count, row| write(writer, row).map(|()| count + 1))?)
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
