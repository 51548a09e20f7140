//! `sest generate network` and `sest generate traffic`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;
use sest::{Clock, Value};
use sest_formats::text::quoted;
use sest_formats::{Cell, Schema, roads};
use sest_workload::{Network, Routing, Traffic};

use super::Common;
use crate::args::one_of;
use crate::failure::{Failure, Result};
use crate::output::Destination;

/// Traffic on a network in degrees starts at 2024-05-01T00:00:00Z.
const START_SECONDS: i64 = 1_714_521_600;

#[derive(Args)]
pub struct Grid {
    /// Junctions along each side of the grid, 1,000 apart
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(2..=1000))]
    size: u32,
    /// Make each row and column one long road, and not one for each block
    #[arg(long)]
    routes: bool,
}

impl Grid {
    pub fn write(&self, output: Option<&Path>) -> Result<()> {
        let feature = |(line, id): (&Vec<[f64; 2]>, u32)| json!({"type": "Feature", "id": id, "properties": {}, "geometry": {"type": "LineString", "coordinates": line}});
        Destination::text(output).write_text(|out| {
            let mut before = r#"{"type":"FeatureCollection","features":["#;
            for feature in
                Network::grid(self.size, self.routes).roads().iter().zip(0..).map(feature)
            {
                write!(out, "{}\n{feature}", std::mem::replace(&mut before, ","))?;
            }
            Ok(writeln!(out, "\n]}}")?)
        })
    }
}

#[derive(Args)]
pub struct Driving {
    /// Drive on the roads of a GeoJSON file, and not on the grid. In degrees, times are utc; otherwise seconds from 0
    #[arg(long, value_name = "FILE", conflicts_with_all = ["size", "routes"])]
    network: Option<PathBuf>,
    #[command(flatten)]
    grid: Grid,
    /// Reports of each vehicle
    #[arg(long, value_name = "N", default_value_t = 200)]
    reports: u32,
    /// How drivers choose their way
    #[arg(long, default_value = "shortest", value_parser = one_of(Routing::ALL))]
    routing: Routing,
    /// Roads that close, and that drivers then go round
    #[arg(long, value_name = "ID,ID", value_delimiter = ',')]
    close: Vec<String>,
    /// How many seconds after the start they close
    #[arg(long, value_name = "SECONDS", default_value_t = 0, requires = "close")]
    close_after: u32,
}

impl Driving {
    pub fn write(&self, common: &Common) -> Result<()> {
        let (ids, network, clock) = self.network()?;
        let traffic = Traffic::on(&network)
            .seed(common.seed)
            .reports_each(self.reports)
            .routing(self.routing);
        let mut traffic = common.objects.into_iter().fold(traffic, Traffic::objects);
        for id in &self.close {
            let road = ids.iter().position(|other| other == id).ok_or_else(|| {
                Failure::Usage(format!("--close: there is no road {}", quoted(id)))
            })?;
            traffic = traffic.close(road as u32, self.close_after.into());
        }
        let schema =
            ["id", "time", "road", "fraction"].into_iter().fold(Schema::new(clock), Schema::column);
        common.write_each(schema, traffic.reports(), |writer, report| {
            let time = if clock == Clock::Utc {
                (START_SECONDS + report.time) * 1_000_000
            } else {
                report.time
            };
            let (id, road) = (report.object.to_string(), ids[report.road as usize].as_str());
            writer.write_cells([
                id.as_str().into(),
                Cell::Time(Some(time)),
                road.into(),
                Cell::Value(Value::Float(report.fraction)),
            ])
        })
    }

    /// The roads' ids, the network, and the clock that suits it.
    fn network(&self) -> Result<(Vec<String>, Network, Clock)> {
        let Some(path) = &self.network else {
            let grid = Network::grid(self.grid.size, self.grid.routes);
            return Ok((
                (0..grid.roads().len()).map(|id| id.to_string()).collect(),
                grid,
                Clock::Ticks,
            ));
        };
        let open = roads::read(path)?.into_iter().filter_map(|road| Some((road.id, road.points?)));
        let (ids, lines): (_, Vec<Vec<_>>) =
            open.map(|(id, points)| (id, points.iter().map(|at| [at.x, at.y]).collect())).unzip();
        let degrees =
            lines.iter().flatten().all(|[x, y]: &[f64; 2]| x.abs() <= 180.0 && y.abs() <= 90.0);
        Ok((ids, Network::new(lines, degrees), if degrees { Clock::Utc } else { Clock::Ticks }))
    }
}
