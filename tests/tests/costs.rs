//! Page counts and file sizes, which are exact. Where a test has a limit and a figure, the limit is
//! a promise, and the figure is what the present layout gives.

use std::path::Path;

use sest::{
    Clock, Collection, Database, Durability, Options, Pattern, Region, Result, Rows, Settings,
    Space, Step,
};
use sest_workload::{Fleet, Network, Query, Report, Routing, Thesis, Traffic, Trips};

fn options() -> Options {
    Options::new().durability(Durability::Relaxed)
}

fn planar() -> Settings {
    Settings::new(Space::Planar, Clock::Ticks)
}

fn geographic() -> Settings {
    Settings::new(Space::Geographic, Clock::Utc)
}

fn commit(
    db: &Database,
    settings: Settings,
    reports: impl IntoIterator<Item = Report>,
    seal: bool,
) {
    let mut txn = db.begin_write().unwrap();
    let mut collection = txn.create_collection("main", settings).unwrap();
    for report in reports {
        collection.insert(&report.object.to_string(), report.time, (report.x, report.y)).unwrap();
    }
    if seal {
        collection.seal().unwrap();
    }
    txn.commit().unwrap();
}

fn load(
    options: Options,
    path: &Path,
    settings: Settings,
    reports: impl Iterator<Item = Report>,
) -> (Database, u64) {
    let db = options.create(path).unwrap();
    commit(&db, settings, reports, true);
    db.close().unwrap();
    (options.open(path).unwrap(), path.metadata().unwrap().len())
}

fn open(db: &Database) -> Collection {
    db.begin_read().unwrap().collection("main").unwrap()
}

fn window(query: &Query) -> Region {
    let [west, south, east, north] = query.bbox;
    Region::bbox(west, south, east, north)
}

fn pages<T>(rows: Result<Rows<'_, T>>) -> u64 {
    let mut rows = rows.unwrap();
    rows.by_ref().for_each(|row| drop(row.unwrap()));
    rows.stats().pages_read()
}

fn mean(queries: &[Query], pages: impl Fn(&Query) -> u64) -> f64 {
    queries.iter().map(pages).sum::<u64>() as f64 / queries.len() as f64
}

fn slice_pages(db: &Database, queries: &[Query]) -> f64 {
    let collection = open(db);
    mean(queries, |query| pages(collection.slice(&window(query), query.at)))
}

#[test]
fn the_thesis_workload_on_1_kib_pages() {
    let (folder, thesis) = (tempfile::tempdir().unwrap(), Thesis::new());
    let (db, bytes) =
        load(options().page_size(1024), &folder.path().join("db"), planar(), thesis.reports());
    let reads = slice_pages(&db, &thesis.queries(500));
    assert_eq!(open(&db).summary().unwrap().reports, 486_341);
    assert!(reads <= 9.6 && bytes <= 8_070_000);
    assert_eq!((bytes, reads), (8_016_896, 9.554));
}

#[test]
fn the_fleet_workload() {
    let (folder, fleet) = (tempfile::tempdir().unwrap(), Fleet::new());
    let (db, bytes) = load(options(), &folder.path().join("db"), geographic(), fleet.reports());
    let (collection, queries) = (open(&db), fleet.queries(500));
    let slice = slice_pages(&db, &queries);
    let interval =
        mean(&queries, |query| pages(collection.interval(&window(query), query.at..=query.until)));
    let trajectory =
        mean(&queries, |query| pages(collection.trajectory(&query.object.to_string(), ..)));
    let opening = collection.open_stats().pages_read();
    assert_eq!(collection.summary().unwrap().reports, 5_000_000);
    assert!(bytes <= 73 * 500_000);
    assert!(slice <= 10.0 && interval <= 25.0 && trajectory <= 10.0);
    assert_eq!(
        (bytes, slice, interval, trajectory, opening),
        (36_184_064, 4.326, 19.272, 6.346, 15)
    );
    let of_history = ["track", "track_directory", "region_log", "rtree_leaf", "rtree_branch"];
    assert!(collection.open_stats().by_kind().all(|(kind, _)| !of_history.contains(&kind)));
}

/// A tenth of the vehicles with a tenth of the head and the segments, or with `SEST_FULL` set, all.
#[test]
fn loading_by_vehicle_costs_little_more_than_loading_by_time() {
    let scale = if std::env::var_os("SEST_FULL").is_some() { 1 } else { 10 };
    let options = options().head_reports((1 << 16) / scale).segment_reports((1 << 21) / scale);
    let (folder, fleet) = (tempfile::tempdir().unwrap(), Fleet::new().objects(10_000 / scale));
    let (mut reports, queries) = (fleet.reports().collect::<Vec<_>>(), fleet.queries(500));
    let feed = |name: &str, reports: &[Report]| {
        let db = options.create(folder.path().join(name)).unwrap();
        for batch in reports.chunks(reports.len() / 1000) {
            commit(&db, geographic(), batch.iter().copied(), false);
        }
        (db.stats().pages_written(), slice_pages(&db, &queries), db)
    };
    let (writes_by_time, reads_by_time, by_time) = feed("by time", &reports);
    reports.sort_by_key(|report| report.object);
    let (writes, reads, db) = feed("by vehicle", &reports);
    let [compacted, compacted_by_time] = [db, by_time].map(|db| {
        db.compact().unwrap();
        (slice_pages(&db, &queries), db.file_bytes().unwrap())
    });
    println!("written: {writes_by_time} by time, {writes} by vehicle");
    println!("a slice: {reads_by_time} by time, {reads} by vehicle, {compacted:?} compacted");
    assert!(writes <= 10 * writes_by_time);
    assert!(reads <= 4.0 * reads_by_time);
    let import = |name: &str, reports: &[Report]| {
        load(options.clone(), &folder.path().join(name), geographic(), reports.iter().copied()).1
    };
    let at_once = import("at once by vehicle", &reports);
    assert!(compacted.1 <= at_once, "{compacted:?} {at_once}");
    reports.sort_by_key(|report| (report.time, report.object));
    let at_once = import("at once by time", &reports);
    assert!(compacted_by_time.1 <= at_once, "{compacted_by_time:?} {at_once}");
}

#[test]
fn a_commit_of_100_current_reports_writes_at_most_8_pages() {
    for (page_size, motion) in
        [1024, 4096].into_iter().flat_map(|size| sest::Motion::ALL.iter().map(move |&m| (size, m)))
    {
        let (folder, settings) = (tempfile::tempdir().unwrap(), geographic().with_motion(motion));
        let mut reports = Fleet::new().reports_each(12).reports();
        let (db, _) = load(
            options().page_size(page_size),
            &folder.path().join("db"),
            settings,
            reports.by_ref().take(30_000),
        );
        for _ in 0..300 {
            let before = db.stats().pages_written();
            commit(&db, settings, reports.by_ref().take(100), false);
            assert!(db.stats().pages_written() - before <= 8);
        }
        assert_eq!(open(&db).summary().unwrap().unsealed, 30_000);
    }
}

#[test]
fn a_late_report_costs_a_few_pages_even_when_it_is_sealed() {
    let (folder, fleet) = (tempfile::tempdir().unwrap(), Fleet::new().objects(1000));
    let (db, bytes) = load(options(), &folder.path().join("db"), geographic(), fleet.reports());
    assert!(bytes / 4096 > 800);
    for (index, mut report) in fleet.reports().step_by(20_011).enumerate() {
        report.time += 1_000_000;
        let (before, seal) = (db.stats().pages_written(), index % 2 == 1);
        commit(&db, geographic(), [report], seal);
        assert!(db.stats().pages_written() - before <= if seal { 16 } else { 4 });
    }
}

#[test]
fn a_report_from_next_year_does_not_disturb_a_live_feed() {
    let fleet = Fleet::new().objects(200);
    let feed = |stray: bool| {
        let folder = tempfile::tempdir().unwrap();
        let db = options().head_reports(2000).create(folder.path().join("db")).unwrap();
        let reports: Vec<_> = fleet.reports().collect();
        for (index, batch) in reports.chunks(100).enumerate() {
            let next_year = Report { time: batch[0].time + 365 * 86_400_000_000, ..batch[0] };
            commit(
                &db,
                geographic(),
                batch.iter().copied().chain((stray && index == 50).then_some(next_year)),
                false,
            );
        }
        (db.stats().pages_written() as f64, slice_pages(&db, &fleet.queries(300)))
    };
    let (clean, disturbed) = (feed(false), feed(true));
    println!("{clean:?} {disturbed:?}");
    assert!(disturbed.0 <= 1.1 * clean.0 && disturbed.1 <= 1.1 * clean.1);
}

/// Vehicles take new ids as they go, so the dictionary must let go of the old ones too.
#[test]
fn a_live_feed_with_a_rolling_expiry_reaches_a_steady_size() {
    const MINUTE: i64 = 60_000_000;
    let folder = tempfile::tempdir().unwrap();
    let (path, settings) = (folder.path().join("db"), geographic().with_max_gap(MINUTE as u64));
    let reports: Vec<_> = Fleet::new().objects(200).reports_each(3000).reports().collect();
    let mut sizes = Vec::new();
    for tenth in reports.chunks(reports.len() / 10) {
        let db = options().head_reports(4000).create(&path).unwrap();
        for (index, batch) in tenth.chunks(100).enumerate() {
            let trip = |report: &Report| ((report.time - reports[0].time) / (5 * MINUTE)) as u32;
            commit(
                &db,
                settings,
                batch.iter().map(|r| Report { object: r.object + 200 * trip(r), ..*r }),
                false,
            );
            if index % 10 == 0 {
                let mut txn = db.begin_write().unwrap();
                txn.collection("main").unwrap().expire(batch[0].time - 20 * MINUTE).unwrap();
                txn.commit().unwrap();
            }
        }
        assert_eq!(db.check().unwrap().problems, [""; 0]);
        db.close().unwrap();
        sizes.push(path.metadata().unwrap().len());
    }
    println!("{sizes:?}");
    assert!(sizes[9] <= sizes[2] + sizes[2] / 10, "{sizes:?}");
}

#[test]
fn expiry_drops_segments_without_rewriting_any() {
    let (folder, fleet) = (tempfile::tempdir().unwrap(), Fleet::new().objects(1000));
    let (db, _) = load(
        options().segment_reports(100_000),
        &folder.path().join("db"),
        geographic(),
        fleet.reports(),
    );
    let (before, written) = (open(&db).summary().unwrap(), db.stats().pages_written());
    let mut txn = db.begin_write().unwrap();
    let halfway = before.first.unwrap().midpoint(before.last.unwrap());
    let expired = txn.collection("main").unwrap().expire(halfway).unwrap();
    txn.commit().unwrap();
    assert!((240_000..260_000).contains(&expired));
    assert!(open(&db).summary().unwrap().segments < before.segments);
    assert!(db.stats().pages_written() - written <= 30);
}

#[test]
fn only_queries_that_return_attributes_read_them() {
    let folder = tempfile::tempdir().unwrap();
    let db = options().create(folder.path().join("db")).unwrap();
    let mut txn = db.begin_write().unwrap();
    let mut fleet = txn.create_collection("main", geographic()).unwrap();
    let (name, lap) = (fleet.column("name").unwrap(), fleet.column("lap").unwrap());
    for (index, report) in Fleet::new().objects(100).reports().enumerate() {
        let text = format!("The good ship number {} of the harbour fleet", report.object);
        let cells =
            [(name, sest::Value::Text(&text)), (lap, sest::Value::Int(index as i64 / 1000))];
        fleet
            .insert_with(&report.object.to_string(), report.time, (report.x, report.y), &cells)
            .unwrap();
    }
    fleet.seal().unwrap();
    txn.commit().unwrap();
    let usage = db.begin_read().unwrap().usage().unwrap();
    let attribute_bytes = usage.iter().find(|(kind, _)| *kind == "attributes").unwrap().1;
    assert!(attribute_bytes < 50_000 / 2, "{attribute_bytes} bytes for 50,000 reports");

    fn reads_attributes<T>(rows: Result<Rows<'_, T>>) -> bool {
        let mut rows = rows.unwrap();
        assert!(rows.by_ref().count() > 0);
        rows.stats().by_kind().any(|(kind, _)| kind == "attributes")
    }
    let (fleet, all) = (open(&db), &Region::everywhere());
    let now = fleet.summary().unwrap().last.unwrap();
    assert!(
        !reads_attributes(fleet.slice(all, now)) && !reads_attributes(fleet.position("7", now))
    );
    assert!(!reads_attributes(fleet.interval(all, ..)) && !reads_attributes(fleet.visits(all, ..)));
    assert!(!reads_attributes(fleet.events_with_moves(all, ..)));
    assert!(reads_attributes(fleet.trajectory("7", ..)) && reads_attributes(fleet.latest(all)));
}

fn log_pages(db: &Database) -> u64 {
    let usage = db.begin_read().unwrap().usage().unwrap();
    usage.iter().find(|(kind, _)| *kind == "region_log").unwrap().1 / u64::from(db.page_size())
}

#[test]
fn the_complex_queries_on_the_thesis_workload() {
    for page_size in [1024, 4096] {
        let (folder, queries) = (tempfile::tempdir().unwrap(), Thesis::new().queries(500));
        let [(db, bytes), (second, _)] = [1, 2].map(|seed| {
            let path = folder.path().join(seed.to_string());
            load(
                options().page_size(page_size),
                &path,
                planar(),
                Thesis::new().seed(seed).reports(),
            )
        });
        let (collection, corner) = (open(&db), |query: &Query| (query.bbox[0], query.bbox[1]));
        let nearest = mean(&queries, |query| {
            pages(collection.nearest(corner(query), 10, query.at..=query.at))
        });
        let join = pages(collection.join_with(&open(&second), 0.0, &Region::everywhere(), ..));
        let patterns = queries.chunks(5).map(|five| {
            let windows =
                five.iter().map(corner).map(|(x, y)| Region::bbox(x, y, x + 0.015, y + 0.015));
            pages(
                collection.pattern(&windows.map(Step::inside).fold(Pattern::new(), Pattern::then)),
            )
        });
        let (slice, logs, pattern) = (
            slice_pages(&db, &queries),
            log_pages(&db) + log_pages(&second),
            patterns.max().unwrap(),
        );
        println!(
            "{page_size}: nearest {nearest} to {slice}; join {join} of {logs}; pattern {pattern} of {}",
            bytes / u64::from(page_size)
        );
        assert!(nearest <= 2.0 * slice);
        assert!(join <= 3 * logs);
        assert!(10 * pattern < bytes / u64::from(page_size));
    }
}

fn on_roads(db: &Database, network: &Network, traffic: Traffic<'_>) {
    let mut txn = db.begin_write().unwrap();
    let mut cars =
        txn.create_collection("main", Settings::on_roads(Space::Planar, Clock::Ticks)).unwrap();
    for (road, points) in network.roads().iter().enumerate() {
        cars.set_road(&road.to_string(), None, points.iter().copied()).unwrap();
    }
    for report in traffic.reports() {
        cars.insert_on_road(
            &report.object.to_string(),
            report.time,
            &report.road.to_string(),
            report.fraction,
            &[],
        )
        .unwrap();
    }
    cars.seal().unwrap();
    txn.commit().unwrap();
}

#[test]
fn quiet_roads_share_pages_and_roads_without_movement_cost_nothing() {
    let (folder, grid, town) =
        (tempfile::tempdir().unwrap(), Network::grid(101, false), Network::grid(3, false));
    let [busy, small, grown] =
        ["busy", "small", "grown"].map(|name| options().create(folder.path().join(name)).unwrap());
    on_roads(
        &busy,
        &grid,
        Traffic::on(&grid).objects(20_000).reports_each(3).routing(Routing::Greedy),
    );
    let file_pages = busy.check().unwrap().pages;
    let window = Region::bbox(49_800.0, 49_800.0, 50_700.0, 50_700.0);
    println!("{file_pages} pages, {} for a window", pages(open(&busy).movements(&window, ..)));
    assert!(grid.roads().len() > 20_000 && file_pages < 1000);

    for db in [&small, &grown] {
        on_roads(db, &town, Traffic::on(&town).objects(20));
    }
    let mut txn = grown.begin_write().unwrap();
    let mut cars = txn.collection("main").unwrap();
    for lane in 0..5000 {
        cars.set_road(&format!("lane {lane}"), None, [(0.0, 0.0), (f64::from(lane) / 3.0, 1500.0)])
            .unwrap();
    }
    txn.commit().unwrap();
    let reads = [&small, &grown].map(|db| {
        let (cars, window) = (open(db), Region::bbox(-10.0, -10.0, 1500.0, 1500.0));
        let rows = cars.slice(&window, 500).unwrap();
        assert!(rows.size_hint().0 > 0);
        rows.stats().by_kind().filter(|(kind, _)| !kind.starts_with("btree")).collect::<Vec<_>>()
    });
    assert_eq!(reads[0], reads[1]);
}

#[test]
fn a_window_on_roads_reads_at_most_twice_the_pages_of_free_points_and_its_roads() {
    let (folder, grid) = (tempfile::tempdir().unwrap(), Network::grid(100, false));
    let [db, copy] =
        ["roads", "free"].map(|name| options().create(folder.path().join(name)).unwrap());
    on_roads(&db, &grid, Traffic::on(&grid).objects(1000).routing(Routing::Greedy));
    let (cars, mut txn) = (open(&db), copy.begin_write().unwrap());
    let mut free =
        txn.create_collection("main", planar().with_motion(sest::Motion::Linear)).unwrap();
    let mut asked = Vec::new();
    for (report, at) in cars.reports(&Region::everywhere(), ..).unwrap().flatten().zip(0..) {
        let centre = report.shape.unwrap().centre();
        free.insert(report.id, report.time, (centre.x.round(), centre.y.round())).unwrap();
        asked.extend((at % 4999 == 0).then_some((centre, report.time)));
    }
    free.seal().unwrap();
    txn.commit().unwrap();
    let free = open(&copy);
    // A handle reads each polyline once.
    pages(cars.roads(&Region::everywhere(), ..));
    for (reach, ticks) in [(1e3, 0), (1e3, 600), (1e4, 0), (1e4, 600), (1e6, 0), (1e6, 600)] {
        let (mut on_roads, mut freely) = (0, 0);
        for &(sest::Point { x, y }, at) in &asked {
            let window = Region::bbox(x - reach, y - reach, x + reach, y + reach);
            let stats = cars.interval(&window, at..=at + ticks).unwrap().stats();
            // The traffic is light, so the only R-tree is the network's.
            let others = stats.by_kind().filter(|(kind, _)| !kind.starts_with("rtree"));
            on_roads += others.map(|(_, pages)| pages).sum::<u64>();
            freely += pages(free.interval(&window, at..=at + ticks));
        }
        assert!(
            on_roads > 0 && on_roads <= 2 * freely,
            "{reach} for {ticks}: {on_roads} against {freely}"
        );
    }
}

fn load_trips(options: &Options, path: &Path, settings: Settings, trips: Trips) -> u64 {
    let db = options.create(path).unwrap();
    let mut txn = db.begin_write().unwrap();
    let mut collection = txn.create_collection("main", settings).unwrap();
    for report in trips.reports() {
        collection.insert(&trips.id(report.object), report.time, (report.x, report.y)).unwrap();
    }
    collection.seal().unwrap();
    txn.commit().and_then(|()| db.close()).unwrap();
    path.metadata().unwrap().len()
}

/// A tenth of the trips and a hundredth, with a tenth of the segments.
#[test]
fn ten_times_the_trips_take_ten_times_the_room_and_no_more_pages_to_open() {
    let (folder, options) =
        (tempfile::tempdir().unwrap(), options().segment_reports((1 << 21) / 10));
    let [few, many] = [10_000, 100_000].map(|objects| Trips::new().objects(objects));
    let path = |name| folder.path().join(name);
    let sizes = [("few", few), ("many", many)]
        .map(|(name, trips)| load_trips(&options, &path(name), geographic(), trips));
    assert!(sizes[1] * 10 <= sizes[0] * 115);

    let with_gap = load_trips(&options, &path("gap"), geographic().with_max_gap(60_000_000), many);
    let (db, query) = (options.open(path("gap")).unwrap(), many.queries(1)[0]);
    let trips = open(&db);
    let slice = pages(trips.slice(&Region::bbox(12.5, 55.7, 12.6, 55.8), query.at));
    let trajectory = pages(trips.trajectory(&many.id(query.object), ..));
    assert!(trips.open_stats().pages_read() + slice <= 40);
    assert_eq!(
        (sizes, with_gap, trips.open_stats().pages_read(), slice, trajectory),
        ([2_199_552, 22_286_336], 17_453_056, 3, 5, 8)
    );

    let db = options.open(path("many")).unwrap();
    db.compact().unwrap();
    assert_eq!(db.check().unwrap().problems, [""; 0]);
    assert!(db.file_bytes().unwrap() <= sizes[1], "{:?}", db.file_bytes());
}

/// Objects come one after another, under ids whose order is not that of their times.
#[test]
fn compaction_lays_a_file_out_as_its_import_did() {
    let (folder, trips) = (tempfile::tempdir().unwrap(), Trips::new().objects(2000));
    for (name, settings) in
        [("step", geographic()), ("linear", geographic().with_motion(sest::Motion::Linear))]
    {
        let imported = load_trips(&options(), &folder.path().join(name), settings, trips);
        let db = options().open(folder.path().join(name)).unwrap();
        db.compact().unwrap();
        assert_eq!(db.file_bytes().unwrap(), imported);
    }
}

#[test]
fn a_small_file_has_five_pages() {
    let (folder, fleet) = (tempfile::tempdir().unwrap(), Fleet::new().objects(5).reports_each(100));
    let (db, bytes) = load(options(), &folder.path().join("db"), geographic(), fleet.reports());
    let mut kinds: Vec<_> =
        db.begin_read().unwrap().usage().unwrap().iter().map(|it| it.0).collect();
    kinds.sort_unstable();
    assert_eq!(
        (bytes, &kinds[..]),
        (5 * 4096, &["btree_leaf", "dictionary", "header", "region_log", "track"][..])
    );
}

#[test]
fn a_hot_page_is_counted_like_a_cold_one_and_gives_the_same_answer() {
    let (folder, fleet) =
        (tempfile::tempdir().unwrap(), Fleet::new().objects(500).reports_each(100));
    let (db, _) = load(options(), &folder.path().join("db"), geographic(), fleet.reports());
    let (collection, queries) = (open(&db), fleet.queries(100));
    let ask = |query: &Query| {
        let mut rows = collection.visits(&window(query), query.at..=query.until).unwrap();
        (rows.by_ref().collect::<Result<Vec<_>>>().unwrap(), rows.stats().pages_read())
    };
    let cold: Vec<_> = queries.iter().map(ask).collect();
    assert!(cold.iter().any(|(rows, _)| !rows.is_empty()));
    assert!((0..4).all(|_| queries.iter().map(ask).eq(cold.iter().cloned())));
}
