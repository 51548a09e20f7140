//! `sest demo`: a tour that needs no input. Each command that it shows is parsed and run as shown.

mod map;
mod tour;

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use sest::{Clock, Database, Rect, Region, Settings, Space, Tick};
use sest_formats::time;
use sest_workload::Fleet;

use self::map::Map;
use self::tour::Tour;
use crate::console::{self, count};
use crate::failure::{Failure, Result};

const COLLECTION: &str = "demo-fleet";
const FLEET: Fleet = Fleet::new().objects(1_000).reports_each(360);
const MINUTE: Tick = 60_000_000;
/// Degrees of longitude and latitude.
const WINDOW_SIZE: [f64; 2] = [0.06, 0.05];

/// Take a tour that needs no input: store a small fleet, ask it some questions, and draw a map
#[derive(Args)]
#[command(after_help = "Example:\n  sest demo")]
pub struct Demo {
    /// Where to keep the fleet. Its map goes beside it
    #[arg(value_name = "DB", default_value = "demo.sest")]
    path: PathBuf,
}

impl Demo {
    pub fn run(self) -> Result<()> {
        let stored = self.store()?;
        let scene = Scene::read(&Database::options().read_only(true).open(&self.path)?)?;
        let tour = Tour::new(&self.path, scene.pages)?;
        tour.heading("SEST keeps the history of moving objects in one file.")?;
        tour.line(&format!("{stored}\n{}\n", scene.size))?;
        for line in &scene.map {
            tour.line(format!("  {line}").trim_end())?;
        }
        let Scene { window, moment, vehicle, .. } = &scene;
        let [at, soon] =
            [*moment, moment + 10 * MINUTE].map(|tick| time::display(tick, Clock::Utc));
        tour.line(&format!("\n  The fleet at {at}, and the box that we ask about."))?;

        let bbox = format!("--bbox {}", console::bbox(*window));
        let period = format!("--from {at} --to {soon}");
        tour.ask("Who was in the box at that moment?", "slice", &format!("{bbox} --at {at}"))?;
        tour.ask(
            "Who came and went in the next ten minutes?",
            "events",
            &format!("{bbox} {period}"),
        )?;
        tour.ask(
            "Who stayed for five minutes or more?",
            "visits",
            &format!("{bbox} {period} --min-dwell 5m"),
        )?;
        tour.ask(
            &format!("Where did vehicle {vehicle} go?"),
            "trajectory",
            &format!("--id {vehicle}"),
        )?;

        tour.draw(&self.path.with_extension("html"), &format!("{bbox} --at {at}"))?;

        tour.line("")?;
        tour.heading("Your turn. The files are yours to keep or delete.")?;
        tour.suggest("info", "", "what it holds")?;
        tour.suggest("dump", "--map", "what each of its pages is")?;
        tour.suggest("latest", "--output now.geojson", "everyone's last position, for a map")?;
        let import = format!("{} import my.sest positions.csv", tour.program);
        tour.line(&format!(
            "\nFor your own data, with its columns and times worked out for you:\n  {import}"
        ))
    }

    /// Stores the fleet unless an earlier tour did, and says which. Anyone else's file is left alone.
    fn store(&self) -> Result<String> {
        let path = self.path.display();
        let database = Database::create(&self.path)?;
        let (mut transaction, start) = (database.begin_write()?, Instant::now());
        match &transaction.collection_names()?[..] {
            [] => {}
            [name] if name == COLLECTION => {
                return Ok(format!("{path} has the fleet of an earlier tour."));
            }
            _ => {
                return Err(Failure::Failed(format!(
                    "{path} holds other data: name a new file, as in `sest demo tour.sest`"
                )));
            }
        }
        let _spinner = console::spinner("Driving around Copenhagen");
        let mut fleet = transaction
            .create_collection(COLLECTION, Settings::new(Space::Geographic, Clock::Utc))?;
        for report in FLEET.reports() {
            fleet.insert(&report.object.to_string(), report.time, (report.x, report.y))?;
        }
        fleet.seal()?;
        transaction.commit()?;
        crate::args::close(database)?;
        let seconds = start.elapsed().as_secs_f64();
        Ok(format!(
            "We drove a fleet around Copenhagen for an hour, and stored it in {path} in {seconds:.2} s."
        ))
    }
}

/// What the tour is about, found in the data so that no answer is empty.
struct Scene {
    size: String,
    pages: u64,
    moment: Tick,
    window: Rect,
    vehicle: String,
    map: Vec<String>,
}

impl Scene {
    fn read(database: &Database) -> Result<Self> {
        let transaction = database.begin_read()?;
        let fleet = transaction.collection(COLLECTION)?;
        let summary = fleet.summary()?;
        let emptied = || {
            Failure::Failed("the fleet of an earlier tour was emptied: delete its file".to_owned())
        };
        let (first, extent) = summary.first.zip(summary.extent).ok_or_else(emptied)?;
        let moment = (first / MINUTE).saturating_add(10).saturating_mul(MINUTE);

        let mut map = Map::new(extent);
        let mut places = Vec::new();
        for position in fleet.slice(&Region::everywhere(), moment)? {
            let position = position?;
            let Rect { xmin: x, ymin: y, .. } = position.shape.bounds();
            map.plot(x, y);
            places.push((position.id, x, y));
        }
        let around = |x: f64, y: f64| {
            let ([width, height], round) =
                (WINDOW_SIZE, |degrees: f64| (degrees * 100.0).round() / 100.0);
            let (west, south) = (round(x - width / 2.0), round(y - height / 2.0));
            Rect::new(west, south, round(west + width), round(south + height))
        };
        let crowd = |it: Rect| {
            let is_inside = |(_, x, y): &&(&str, f64, f64)| {
                (it.xmin..=it.xmax).contains(x) && (it.ymin..=it.ymax).contains(y)
            };
            places.iter().filter(is_inside).count()
        };
        let busiest = places.iter().max_by_key(|(_, x, y)| crowd(around(*x, *y)));
        let &(vehicle, x, y) = busiest.ok_or_else(emptied)?;

        let bytes = database.file_bytes()?;
        let size = format!(
            "{} of {} take {}: {:.1} bytes each, with the indexes and not a bit lost.",
            count(summary.reports, "report"),
            count(summary.objects, "vehicle"),
            console::bytes(bytes),
            bytes as f64 / summary.reports as f64
        );
        let (pages, window) = (bytes / u64::from(database.page_size()), around(x, y));
        Ok(Self {
            size,
            pages,
            moment,
            window,
            vehicle: vehicle.to_owned(),
            map: map.lines(window),
        })
    }
}
