use sest::{Clock, Pattern, Period, Region, Space, Step};
use sest_formats::{StepReader, distance, limits, region};

const WKT: &str = "POLYGON((0 0, 9 0, 0 9, 0 0))";
const GEOJSON: &str = r#"{"type": "Polygon", "coordinates": [[[0,0], [9,0], [0,9], [0,0]]]}"#;

fn triangle() -> Region {
    Region::polygon([[(0.0, 0.0), (9.0, 0.0), (0.0, 9.0), (0.0, 0.0)]])
}

#[track_caller]
fn assert_says<T: std::fmt::Debug>(outcome: sest_formats::Result<T>, words: &str) {
    let error = outcome.unwrap_err().to_string();
    assert!(error.contains(words) && error.len() < 400, "{error}");
}

#[test]
fn distances_have_units_only_on_the_globe() {
    for (text, metres) in
        [("500m", 500.0), ("1.5 km", 1500.0), ("2nm", 3704.0), ("1e3", 1e3), ("1mi", 1609.344)]
    {
        assert_eq!(distance::parse(text, Space::Geographic).unwrap(), metres);
    }
    for text in ["", "km", "3yd", "3mm", "NaN", "inf", "1e308km"] {
        assert_says(distance::parse(text, Space::Geographic), "such as 500m");
    }
    assert_eq!(distance::parse("0.5", Space::Planar).unwrap(), 0.5);
    assert_says(distance::parse("3m", Space::Planar), "bare number");
    assert_says(distance::parse("-1", Space::Planar), "negative");
}

#[test]
fn every_wrapping_of_a_polygon_is_the_same_region() {
    let feature = |geometry| format!(r#"{{"type": "Feature", "geometry": {geometry}}}"#);
    for text in [
        WKT.to_owned(),
        format!("\u{feff} SRID=4326;{}\r\n", WKT.to_lowercase()),
        "POLYGON Z ((0 0 1, 9 0 1, 0 9 1, 0 0 1))".to_owned(),
        "MULTIPOLYGON(((0 0, 9 0, 0 9, 0 0)))".to_owned(),
        format!("GEOMETRYCOLLECTION(POLYGON EMPTY, GEOMETRYCOLLECTION({WKT}))"),
        GEOJSON.to_owned(),
        r#"{"type": "MultiPolygon", "coordinates": [[[[0,0,1],[9,0,1],[0,9,1],[0,0,1]]]]}"#.into(),
        format!(r#"{{"type": "GeometryCollection", "geometries": [{GEOJSON}]}}"#),
        feature(GEOJSON),
        format!(
            r#"{{"features": [{}, {}], "type": "FeatureCollection"}}"#,
            feature("null"),
            feature(GEOJSON)
        ),
    ] {
        assert_eq!(region::polygons(&text, Space::Geographic).unwrap(), triangle(), "{text}");
    }
}

/// Borders are inside, so a vertex must be the very number that a report has.
#[test]
fn vertices_are_read_bit_for_bit() {
    let mut rng = fastrand::Rng::with_seed(5);
    for x in (0..500).map(|_| 10.0 + rng.f64() * 100.0) {
        for text in [WKT, GEOJSON].map(|text| text.replacen('9', &x.to_string(), 1)) {
            let bounds = region::polygons(&text, Space::Planar).unwrap().bounds(Space::Planar);
            assert_eq!(bounds.unwrap().unwrap().xmax, x, "{text}");
        }
    }
}

#[test]
fn what_is_no_region_is_refused() {
    let deep = |open: &str| open.repeat(100_000);
    for (text, words) in [
        ("".to_owned(), "neither GeoJSON nor WKT"),
        ("POLYGON((0 0, 9 0".to_owned(), "neither GeoJSON nor WKT"),
        ("Notes (old) on zones".to_owned(), "neither GeoJSON nor WKT"),
        ("POLYGON EMPTY".to_owned(), "no polygon"),
        ("POLYGON((0 0, 9 0, 0 0))".to_owned(), "three corners"),
        ("POLYGON((0 0, 1e999 0, 0 9))".to_owned(), "finite"),
        ("POLYGON((0 0, 9 0, 0 91))".to_owned(), "latitude"),
        (format!("{WKT}\n{WKT}"), "MULTIPOLYGON"),
        (format!("GEOMETRYCOLLECTION({WKT}, POINT(1 1))"), "a point or a line"),
        (GEOJSON.replace("Polygon", "MultiLineString"), "a point or a line"),
        (GEOJSON.replace("Polygon", &deep("x")), "not GeoJSON"),
        (format!("{GEOJSON}\n{GEOJSON}"), "trailing"),
        (deep("GEOMETRYCOLLECTION("), "nested"),
        (deep(r#"{"type": "GeometryCollection", "geometries": ["#), "recursion"),
        (format!(r#"{{"extra": {}"#, deep("[")), "recursion"),
        (" ".repeat(limits::REGION_BYTES + 1), "64 MiB"),
    ] {
        assert_says(region::polygons(&text, Space::Geographic), words);
    }
    assert!(region::polygons(&GEOJSON.replace("[9,0]", "[9]"), Space::Planar).is_err());
}

#[test]
fn steps_are_what_the_builder_makes() {
    let (minute, ten) = (60_000_000, 36_000_000_000);
    let reader =
        StepReader::new(Space::Geographic, Clock::Utc).with_zone("+01:00".parse().unwrap());
    let (pier, anywhere) = (Region::circle((-1.0, 2.0), 3000.0), Region::everywhere);
    for (text, step) in [
        (" bbox=0, 1, 2, 3 ", Step::inside(Region::bbox(0.0, 1.0, 2.0, 3.0))),
        ("for=2m circle=-1,2,3km\tenter", Step::enter_and_stay(pier, 2 * minute)),
        (&format!("inside polygon={WKT} for=60"), Step::stay(triangle(), minute)),
        (&format!("polygon='{GEOJSON}' leave"), Step::leave(triangle())),
        (
            "enter within=1nm after=1m",
            Step::enter(anywhere()).and_within(1852.0).after(minute..=minute),
        ),
        ("within=5 after=../1m", Step::within(5.0).after(..=minute)),
        ("leave during=1970-01-01 11:00/..", Step::leave(anywhere()).during(ten..)),
        ("during=1970-01-01T10:00:00Z", Step::inside(anywhere()).during(ten..=ten)),
    ] {
        assert_eq!(reader.read([text]).unwrap(), Pattern::new().then(step), "{text}");
    }
    let ranked = Pattern::new().near((1.0, 2.0), Period::at(0));
    assert_eq!(reader.read(["near=1,2 during=0"]).unwrap(), ranked);
}

#[test]
fn a_bad_step_is_named_with_its_fault() {
    for (text, words) in [
        (" ", "empty"),
        ("enters bbox=0,0,1,1", "\"enters\" is not one of"),
        ("enter bbox=0,0,1,1 fro=5", "\"fro=5\" is not one of"),
        ("enter bbox 0,0,1,1", "\"bbox\" is not one of"),
        ("enter leave", "two steps"),
        ("bbox=0,0,1,1 circle=0,0,1", "two steps"),
        ("bbox=0,0,1", "in bbox=, \"0,0,1\" is not W,S,E,N"),
        ("leave for=5", "inside or enter"),
        ("for=5m", "bare number"),
        ("during=5/1", "ends before"),
        ("during=1..5", "A/B"),
        ("after=1/2/3", "A/B"),
        ("near=1,1 enter", "step of its own"),
        ("polygon=Cargo.toml", "the text is neither"),
    ] {
        assert_says(StepReader::new(Space::Planar, Clock::Ticks).read(["inside", text]), words);
    }
}
