//! Databases with known contents, to damage, to start fuzzing from, and to keep as fixtures.
//!
//! Nothing here is random. Released fixtures are compared with these contents, so the recipe may
//! gain variants but must not change.

use std::collections::BTreeMap;

use sest::{
    Clock, Database, Direction, Error, Method, Motion, Options, Rect, Result, Settings, ShapeKind,
    Space, Tick,
};
use sest_pager::sim::SimDisk;

use crate::{Cell, Change, DB, Dice, Model, Stored, WAL, World, compare_queries, select, stored};

/// The size of a sample's pages.
pub const PAGE: usize = 1024;

/// A database of several collections whose last commits are still in its WAL.
#[derive(Clone)]
pub struct Sample {
    /// The database file.
    pub file: Vec<u8>,
    /// Its WAL; empty if there is none.
    pub wal: Vec<u8>,
    /// What each collection holds.
    pub models: BTreeMap<String, Model>,
}

/// A disk with these files. An empty `wal` is left out.
pub fn disk_with(file: &[u8], wal: &[u8]) -> SimDisk {
    let disk = SimDisk::new(0);
    disk.put(DB, file);
    if !wal.is_empty() {
        disk.put(WAL, wal);
    }
    disk
}

/// Opens the database on a simulated disk.
pub fn open(disk: &SimDisk) -> Result<Database> {
    Options::new().vfs(disk.vfs()).open(DB)
}

/// What each collection of a database stores.
pub fn contents(database: &Database) -> Result<BTreeMap<String, Model>> {
    let txn = database.begin_read()?;
    let read = |name: String| stored(&txn.collection(&name)?).map(|model| (name, model));
    txn.collection_names()?.into_iter().map(read).collect()
}

impl Sample {
    /// One with nearly every kind of page that `method` uses.
    pub fn full(method: Method) -> Self {
        Self::filled(Author::new(method))
    }

    /// As [`full`](Self::full). Between them, those of all methods have every kind of page.
    fn fixture(method: Method) -> Self {
        let mut author = Author::new(method);
        if method == Method::SestIndex {
            // A snapshot that is large enough for an R-tree of two levels.
            let boxes = author.planar().with_shape(ShapeKind::Rectangle);
            author.commit("crowd", boxes, &[reports(100..1900, 0..1), vec![Change::Seal]].concat());
        }
        Self::filled(author)
    }

    fn filled(mut author: Author) -> Self {
        let (main, planar) = ("main", author.planar());
        // Tracks lie alike under every method, so only one has enough of them for a directory.
        let ticks = if author.method == Method::SestL { 85 } else { 16 };
        author.commit(main, planar, &[reports(0..31, 0..ticks), vec![Change::Seal]].concat());
        author.add_other_kinds(8);
        for letter in ["a", "b", "c"] {
            author.commit(&letter.repeat(255), planar, &[]);
        }
        author.revise(main, planar);
        author.finish(main, planar, 31)
    }

    /// One of few pages, which is quick to read through.
    pub fn small(method: Method) -> Self {
        let mut author = Author::new(method);
        let (main, planar) = ("main", author.planar());
        author.commit(main, planar, &[reports(0..4, 0..24), vec![Change::Seal]].concat());
        author.add_other_kinds(2);
        author.revise(main, planar);
        author.finish(main, planar, 3)
    }

    /// One with what only large collections have: ids in a tree, dormant segments, and smooth
    /// tracks in predicted blocks.
    pub fn of_trips() -> Self {
        let mut author = Author::with(Method::SestL, Options::new().head_reports(16));
        let (main, planar) = ("main", author.planar());
        let smooth = |object: u64, times: std::ops::Range<Tick>| {
            times.map(move |time| {
                let [x, y] = [7, 11].map(|pace| {
                    ((object as i64 * 1300 + time * (pace * 9 + time / 4)) % 16_000) as f64 / 1e3
                });
                let stored =
                    Stored { shape: Some(Rect::new(x, y, x, y)), ..entry(object, time | 16) };
                Change::Insert(id(object), time, stored)
            })
        };
        let trips = (0..31).flat_map(|object| smooth(object, 0..if object < 6 { 95 } else { 18 }));
        author.commit(main, planar, &trips.collect::<Vec<_>>());
        author.revise(main, planar);
        author.finish(main, planar, 12)
    }

    /// One with a hold, a reference system, metadata and one-way roads, which format 1 lacks.
    pub fn of_one_way_roads() -> Self {
        let mut author = Author::new(Method::ImonTree);
        let crs = "EPSG:32631".parse().expect("it is a name");
        let (main, settings) = ("main", author.planar().with_max_gap(9).with_hold(2).with_crs(crs));
        author.commit(main, settings, &[reports(0..8, 0..24), vec![Change::Seal]].concat());
        let mut txn = author.database.begin_write().expect("it is free");
        let mut cars = txn.collection(main).expect("it is there");
        cars.set_metadata("source", "a recipe").expect("it fits");
        for (road, direction) in [(3, Direction::Forward), (4, Direction::Backward)] {
            let line = author.models[main].roads.0[&road][&Tick::MIN].clone().expect("it is open");
            cars.set_directed_road(&road.to_string(), None, line, direction).expect("it is taken");
        }
        txn.commit().expect("it commits");
        author.finish(main, settings, 3)
    }

    /// The fixtures of a format version, by name.
    pub fn fixtures(version: u32) -> Vec<(String, Self)> {
        let mut all: Vec<_> =
            Method::ALL.iter().map(|&it| (it.to_string(), Self::fixture(it))).collect();
        if version >= 2 {
            all.extend([
                ("trips".into(), Self::of_trips()),
                ("one-way".into(), Self::of_one_way_roads()),
            ]);
        }
        all
    }

    /// The same after a clean close.
    pub fn closed(self) -> Self {
        let disk = self.disk();
        open(&disk).and_then(Database::close).expect("a sample closes");
        Self { file: disk.get(DB).expect("it is there"), wal: Vec::new(), ..self }
    }

    /// A disk with its files.
    pub fn disk(&self) -> SimDisk {
        disk_with(&self.file, &self.wal)
    }

    /// Asks each collection of a copy each query once. A wrong answer panics.
    pub fn question(&self, copy: &Database, dice: &mut Dice) -> Result<()> {
        let txn = copy.begin_read()?;
        self.models.iter().try_for_each(|(name, model)| {
            let (collection, world) = (txn.collection(name)?, World::at_origin(model.settings));
            compare_queries(&collection, model, &world, dice)?;
            let (selected, model) = select(&collection, model, &world, dice)?;
            compare_queries(&selected, &model, &world, dice)
        })
    }
}

struct Author {
    method: Method,
    disk: SimDisk,
    database: Database,
    models: BTreeMap<String, Model>,
}

impl Author {
    fn new(method: Method) -> Self {
        Self::with(method, Options::new())
    }

    fn with(method: Method, options: Options) -> Self {
        let disk = SimDisk::new(0);
        let database = options.page_size(PAGE as u32).vfs(disk.vfs()).create(DB);
        Self { method, disk, database: database.expect("it is made"), models: BTreeMap::new() }
    }

    fn planar(&self) -> Settings {
        self.settings(Space::Planar, Clock::Ticks)
    }

    fn settings(&self, space: Space, clock: Clock) -> Settings {
        match self.method {
            Method::ImonTree => Settings::on_roads(space, clock),
            method => Settings::new(space, clock).with_method(method),
        }
    }

    /// Between them these have each other value of each setting.
    fn add_other_kinds(&mut self, objects: u64) {
        let ships = self.settings(Space::Geographic, Clock::Utc);
        let ships = ships.with_motion(Motion::Linear).with_max_gap(6).with_decimals(2);
        let boxes = self.planar().with_shape(ShapeKind::Rectangle);
        for (name, settings) in [("ships", ships), ("boxes", boxes)] {
            let mut changes = [reports(0..objects, 0..9), reports(0..objects, 20..24)].concat();
            changes.push(Change::Seal);
            changes.extend(reports(0..2, 24..26));
            self.commit(name, settings, &changes);
        }
    }

    /// Corrects, deletes and expires, and gives the number of a deleted object to a new one.
    fn revise(&mut self, name: &str, settings: Settings) {
        let correction = Change::Insert(id(1), 9, entry(2, 50));
        let deletion = Change::Delete(id(2), (12..=14).into(), 12..=14);
        let erasure = Change::Delete(id(3), (..).into(), Tick::MIN..=Tick::MAX);
        self.commit(name, settings, &[correction, deletion, erasure, Change::Expire(2)]);
        self.commit(name, settings, &[reports(40..41, 30..33), vec![Change::Seal]].concat());
    }

    /// Checkpoints, and leaves some commits in the head log and the WAL.
    fn finish(mut self, name: &str, settings: Settings, objects: u64) -> Sample {
        self.database.close().expect("it closes");
        self.database = open(&self.disk).expect("it opens");
        for time in 100..104 {
            self.commit(name, settings, &reports(0..objects, time..time + 1));
        }
        self.commit(name, settings, &[Change::Insert(id(0), 7, entry(5, 60))]);
        let [file, wal] = [DB, WAL].map(|path| self.disk.get(path).expect("it is there"));
        Sample { file, wal, models: self.models }
    }

    fn commit(&mut self, name: &str, settings: Settings, changes: &[Change]) {
        let mut txn = self.database.begin_write().expect("it is free");
        let mut collection = match txn.create_collection(name, settings) {
            // A method need not take every kind of collection.
            Err(Error::Invalid(_)) if name != "main" => return,
            made => made.expect("it is made"),
        };
        let network = if self.models.contains_key(name) || changes.is_empty() {
            Vec::new()
        } else {
            network()
        };
        let model = self.models.entry(name.into()).or_insert_with(|| Model::new(settings));
        for mut change in network.into_iter().chain(changes.iter().cloned()) {
            if let Change::Insert(.., Stored { shape: Some(rect), .. }) = &mut change {
                let (road, fraction) = ((rect.xmin / 2.0).floor().min(5.0), rect.ymin / 16.37);
                match settings.shape {
                    ShapeKind::Rectangle => {
                        (rect.xmax, rect.ymax) = (rect.xmin + 1.5, rect.ymin + 0.25)
                    }
                    ShapeKind::OnRoad => *rect = Rect::new(road, fraction, road, fraction),
                    _ => {}
                }
            }
            change.apply_to_model(model);
            change.apply(&mut collection).expect("it is taken");
        }
        txn.commit().expect("it commits");
    }
}

/// A ring of bent roads, of which one moves, one closes for a while, and two stay quiet.
fn network() -> Vec<Change> {
    let point =
        |n: u64| [0.377_19, 0.618_31].map(|step| ((n * n + 1) as f64 * step).fract() * 15.9);
    let road = |road: u64, from, bend| {
        Change::Road(road, from, Some(vec![point(road), point(bend), point((road + 1) % 8)]))
    };
    let changes = [road(1, 11, 30), Change::Road(2, 6, None), road(2, 14, 31)];
    (0..8).map(|number| road(number, Tick::MIN, 10 + number)).chain(changes).collect()
}

fn reports(objects: std::ops::Range<u64>, times: std::ops::Range<Tick>) -> Vec<Change> {
    let of = |n| times.clone().map(move |time| Change::Insert(id(n), time, entry(n, time)));
    objects.flat_map(of).collect()
}

/// The first 25 are those that a [`World`] asks about.
fn id(object: u64) -> String {
    match object {
        4 => "é".repeat(127),
        25..40 => format!("{object:x>250}"),
        _ if object.is_multiple_of(3) => object.to_string(),
        _ if object % 3 == 1 => format!("0{object}"),
        _ => format!("vehicle-{object}"),
    }
}

/// Most coordinates use every bit, so that few reports fill many pages.
fn entry(object: u64, time: Tick) -> Stored {
    let noise = (object << 16 | time as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let noise = (noise ^ noise >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 11;
    let [x, y] = [noise % 9973, noise / 9973 % 9973].map(|n| n as f64 / 623.0);
    let shape = match (object, time) {
        (_, 5) if object % 4 == 1 => None,
        (0, _) => Some(Rect::new(x.floor(), y.floor(), x.floor(), y.floor())),
        _ => Some(Rect::new(x, y, x, y)),
    };
    let cells = [
        ("moored", Cell::Bool(time % 2 == 0)),
        ("crew", Cell::Int(time - 7)),
        ("speed", Cell::Float(x.to_bits())),
        ("port", Cell::Text(["Tromsø", "Valparaíso", ""][noise as usize % 3].into())),
    ];
    let cells = cells.into_iter().filter(|_| shape.is_some() && object % 8 == 1 && time % 3 != 0);
    Stored { shape, attributes: cells.map(|(name, cell)| (name.into(), cell)).collect() }
}
