//! Map matching, on networks whose right answers are known.

use sest::{Clock, Collection, Database, Direction, Matched, Region, Shape, Space, Tick, Value};
use sest_formats::{Format, Import, ImportOptions, Input, Matching};

use crate::support::*;

/// An id, the JSON of its `oneway`, and the JSON of its points, or nothing to close it.
type Road<'a> = (&'a str, &'a str, &'a str);

/// Between `west` and `east` lie a short way and a long one.
const TOWN: [Road; 5] = [
    ("west", "null", "[0,0],[100,0]"),
    ("short", "null", "[100,0],[200,0]"),
    ("long", "null", "[100,0],[150,80],[200,0]"),
    ("east", "null", "[200,0],[300,0]"),
    ("island", "null", "[0,300],[300,300]"),
];

fn change(store: &Store, roads: &[Road], at: Option<&str>, max_gap: Option<&str>) {
    let feature = |(id, oneway, points): &Road| {
        let line = format!(r#"{{"type":"LineString","coordinates":[{points}]}}"#);
        let geometry = if points.is_empty() { "null" } else { &line };
        format!(
            r#"{{"type":"Feature","id":"{id}","properties":{{"oneway":{oneway}}},"geometry":{geometry}}}"#
        ) + "\n"
    };
    let mut options =
        options(|it| (it.space, it.clock) = (Some(Space::Planar), Some(Clock::Ticks)));
    options.max_gap = max_gap.map(|gap| gap.parse().unwrap());
    store.import_roads(roads.iter().map(feature).collect::<String>(), &options, at).unwrap();
}

fn network(roads: &[Road]) -> Store {
    let store = Store::new();
    change(&store, roads, None, None);
    store
}

fn within_20() -> ImportOptions {
    options(|it| it.matching = Matching::Within("20".into()))
}

fn drive(store: &Store, rows: &str) -> Matched {
    let summary = store.import(format!("id,t,x,y\n{}", rows.replace(' ', "\n")), within_20());
    summary.unwrap().matched.unwrap()
}

fn route(store: &Store, id: &str) -> String {
    Vec::from_iter(store.collection().route(id, ..).unwrap().map(|it| it.unwrap().road)).join(" ")
}

fn place(store: &Store, id: &str, tick: Tick) -> Option<[f64; 2]> {
    let shape = store.collection().position(id, tick).unwrap().next()?.unwrap().shape;
    let Shape::Point(at) = shape else { panic!() };
    Some([at.x.round(), at.y.round()])
}

#[test]
fn the_roads_between_two_points_are_stored_with_the_attributes_of_the_first() {
    let store = network(&TOWN);
    let file = "id,t,x,y,fuel\na,280,290,-4,8\nb,0,0,150,1\na,0,10,3,9\n";
    let summary = store.import(file, within_20()).unwrap();
    assert_eq!((summary.files[0].stored(), summary.files[0].off_road, summary.added), (2, 1, 3));
    assert_eq!(route(&store, "a"), "west short east");
    for tick in [0, 50, 90, 170, 280] {
        assert_eq!(place(&store, "a", tick), Some([10.0 + tick as f64, 0.0]));
    }
    let cars = store.collection();
    let reports: Vec<_> = cars.trajectory("a", ..).unwrap().map(Result::unwrap).collect();
    assert_eq!(
        Vec::from_iter(reports.iter().map(|it| it.attributes.get("fuel"))),
        [9, 9, 8].map(Value::Int)
    );

    let before = store.export(Format::Csv);
    assert_eq!(store.import(file, within_20()).unwrap().added, 0);
    assert_eq!(store.export(Format::Csv), before);
    assert_eq!(store.database.check().unwrap().problems, [""; 0]);
}

#[test]
fn a_point_that_is_closer_to_a_side_street_stays_on_the_way() {
    let store = network(&TOWN);
    drive(&store, "a,0,10,0 a,100,103,8 a,280,290,0");
    assert_eq!(route(&store, "a"), "west short east");
}

#[test]
fn a_one_way_street_is_driven_only_its_way() {
    for (oneway, eastward, westward) in [
        ("true", "short", "long"),
        (r#""yes""#, "short", "long"),
        ("-1", "long", "short"),
        (r#""no""#, "short", "short"),
    ] {
        let store = network(&TOWN);
        change(&store, &[("short", oneway, TOWN[1].2)], None, None);
        drive(&store, "a,0,10,0 a,99,290,0 b,0,290,0 b,99,10,0");
        assert_eq!(route(&store, "a"), format!("west {eastward} east"));
        assert_eq!(route(&store, "b"), format!("east {westward} west"));
    }
}

#[test]
fn noise_does_not_drive_a_waiting_object_round_the_block() {
    let store = network(&[("short", "true", TOWN[1].2), TOWN[2]]);
    let matched = drive(&store, "a,0,150,1 a,30,144,-2 a,60,153,2 a,90,145,0 a,120,190,0");
    assert_eq!((route(&store, "a").as_str(), matched.breaks, matched.outliers), ("short", 0, 0));
    assert!((0..120).map(|tick| place(&store, "a", tick).unwrap()[0]).is_sorted());
}

#[test]
fn each_track_takes_the_roads_of_its_time() {
    let store = network(&TOWN);
    change(&store, &[("short", "null", "")], Some("1000"), None);
    change(&store, &[TOWN[1]], Some("2000"), None);
    change(&store, &[("short", "-1", TOWN[1].2)], Some("3000"), None);
    change(&store, &[("east", "null", "[200,0],[250,10],[300,0]")], Some("4090"), None);
    // The second and the fourth set out before a change, and get to the road after it.
    for (start, road) in [
        (0, "short"),
        (990, "long"),
        (1500, "long"),
        (1990, "short"),
        (3000, "long"),
        (4000, "long"),
    ] {
        drive(&store, &format!("{start},{start},10,0 {start},{},290,0", start + 100));
        assert_eq!(route(&store, &start.to_string()), format!("west {road} east"), "{start}");
        assert!((start..start + 100).all(|tick| place(&store, &start.to_string(), tick).is_some()));
    }
}

#[test]
fn a_track_breaks_where_no_way_is_plausible() {
    let store = network(&TOWN);
    assert_eq!(drive(&store, "a,0,10,0 a,10,50,0 a,20,50,300 a,30,90,300").breaks, 1);
    let places = [10, 11, 19, 20, 25].map(|tick| place(&store, "a", tick));
    assert_eq!(places, [Some([50.0, 0.0]), None, None, Some([50.0, 300.0]), Some([70.0, 300.0])]);

    change(&store, &[("ferry", "null", "[300,0],[2000,150],[300,300]")], None, None);
    assert_eq!(drive(&store, "b,0,250,0 b,10,250,300").breaks, 1);
    change(&store, &[("bridge", "null", "[300,0],[300,300]")], None, None);
    assert_eq!(drive(&store, "c,0,250,0 c,10,250,300").breaks, 0);
    assert_eq!(route(&store, "c"), "east bridge island");
}

#[test]
fn a_way_is_not_plausible_if_it_takes_an_impossible_speed() {
    let store = Store::new();
    let road = r#"{"type":"Feature","id":"a1","geometry":{"type":"LineString","coordinates":[[179.9,0],[-179.9,0]]}}"#;
    store.import_roads(road, &ImportOptions::default(), None).unwrap();
    for (minute, breaks) in [(1, 1), (9, 0)] {
        let file = format!(
            "id,time,lon,lat\n{minute},2024-05-01T00:00,179.95,0\n{minute},2024-05-01T00:0{minute},-179.95,0\n"
        );
        let summary = store.import(file, options(|it| it.matching = Matching::On)).unwrap();
        assert_eq!(summary.matched.unwrap().breaks, breaks);
    }
}

#[test]
fn a_lone_outlier_is_put_on_the_way_past() {
    let store = network(&TOWN);
    let matched = drive(&store, "a,0,10,0 a,120,130,300 a,280,290,0");
    assert_eq!((matched.points, matched.outliers, matched.breaks), (3, 1, 0));
    assert_eq!(
        (route(&store, "a").as_str(), place(&store, "a", 120)),
        ("west short east", Some([130.0, 0.0]))
    );
}

#[test]
fn no_way_is_stored_across_a_removal_or_the_max_gap() {
    let store = Store::new();
    change(&store, &TOWN, None, Some("100"));
    let file = "id,t,x,y,removed\na,0,10,0,\na,101,290,0,\nb,0,10,0,\nb,5,,,true\nb,50,290,0,\n";
    let matched = store.import(file, within_20()).unwrap().matched.unwrap();
    assert_eq!((matched.points, matched.between, matched.breaks), (4, 0, 0));
    assert_eq!(place(&store, "b", 5), None);
}

#[test]
fn a_way_is_followed_where_two_reports_alone_would_lead_elsewhere() {
    // A ring, entered and left along its length, and passed across its own end.
    let ring = ("ring", "true", "[200,100],[100,100],[100,0],[200,0],[200,100]");
    let store =
        network(&[("in", "null", "[300,0],[200,0]"), ring, ("out", "null", "[0,0],[100,0]")]);
    drive(&store, "a,0,300,0 a,500,0,0");
    let places = [50, 150, 250, 350, 450].map(|tick| place(&store, "a", tick).unwrap());
    let expected = [[250.0, 0.0], [200.0, 50.0], [150.0, 100.0], [100.0, 50.0], [50.0, 0.0]];
    assert!(
        places
            .as_flattened()
            .iter()
            .zip(expected.as_flattened())
            .all(|(a, b)| (a - b).abs() <= 1.0),
        "{places:?}"
    );

    // Two roads that meet twice, of which the closer meeting is against the traffic.
    let store = network(&[("short", "true", TOWN[1].2), TOWN[2]]);
    drive(&store, "a,0,130,0 a,230,115,24");
    assert_eq!(place(&store, "a", 70), Some([200.0, 0.0]));
}

#[test]
fn points_are_kept_when_no_tick_is_free_between_them() {
    let store = network(&TOWN);
    let matched = drive(&store, "a,0,10,0 a,1,290,0 a,2,50,300 a,3,60,300");
    assert_eq!((matched.points, matched.between, matched.breaks), (4, 0, 1));
    assert_eq!(route(&store, "a"), "west east island");
}

fn directions(cars: &Collection) -> Vec<Direction> {
    cars.roads(&Region::everywhere(), ..).unwrap().map(|it| it.unwrap().direction).collect()
}

#[test]
fn a_version_s_direction_survives_every_copy() {
    let store = network(&[("short", "-1", TOWN[1].2)]);
    change(&store, &[("short", "1", TOWN[1].2)], Some("500"), None);
    change(&store, &[TOWN[1]], Some("600"), None);
    let expected = [Direction::Backward, Direction::Forward, Direction::Both];

    let input = Input::stream("a.csv", &b"id,t,x,y\na,0,105,0\na,10,195,0\n"[..]);
    let preview = Import::new(within_20()).dry_run(Some(&store.collection()), [input]).unwrap();
    assert_eq!(preview.matched.unwrap().breaks, 1);

    store.database.compact().unwrap();
    assert_eq!(directions(&store.collection()), expected);
    let folder = tempfile::tempdir().unwrap();
    let [backup, salvaged] = ["backup", "salvaged"].map(|name| folder.path().join(name));
    store.database.backup(&backup).unwrap();
    sest::salvage(&backup, &salvaged).unwrap();
    for path in [backup, salvaged] {
        let cars = Database::open(path).unwrap().begin_read().unwrap().collection(NAME).unwrap();
        assert_eq!(directions(&cars), expected);
    }
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let (store, file) = (network(&TOWN), "id,t,x,y\na,0,10,0\n");
    let refusal = |change: fn(&mut ImportOptions)| {
        let mut options = within_20();
        change(&mut options);
        store.import(file, options).unwrap_err()
    };
    assert!(refusal(|it| it.snap = Some("5".into())).contains("not both"));
    assert!(refusal(|it| it.matching = Matching::On).contains("no unit"));
    assert!(refusal(|it| it.matching = Matching::Within("0".into())).contains("above 0"));
    assert_refused_with(file, within_20(), &["sest roads import"]);
}
