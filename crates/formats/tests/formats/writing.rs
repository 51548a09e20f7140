use serde_json::json;
use sest::{Clock, Settings, Space};
use sest_formats::{Format, Schema, Writer};

use crate::support::*;

fn sample() -> Store {
    let store = Store::new();
    let file = "id,time,lon,lat,removed,speed,note\n\
        007,2024-05-01T10:00:00.25Z,1.5,-2,false,3.0,\"=1+1\t\"\"船\"\"\"\n\
        007,2024-05-01T10:01:00Z,,,true,,\n";
    store.import(file, options(|_| {})).unwrap();
    store
}

#[test]
fn json_has_types() {
    let rows = json!([
        {"id": "007", "time": "2024-05-01T10:00:00.25Z", "lon": 1.5, "lat": -2, "removed": false, "speed": 3.0, "note": "=1+1\t\"船\""},
        {"id": "007", "time": "2024-05-01T10:01:00Z", "lon": null, "lat": null, "removed": true, "speed": null, "note": null},
    ]);
    let parse = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let store = sample();
    assert_eq!(parse(&store.export(Format::Json)), rows);
    assert_eq!(
        store.export(Format::JsonLines).lines().map(parse).collect::<serde_json::Value>(),
        rows
    );

    let features = &parse(&store.export(Format::GeoJson))["features"];
    assert_eq!(features[0]["geometry"], json!({"type": "Point", "coordinates": [1.5, -2]}));
    assert_eq!(features[1]["geometry"], json!(null));
    assert_eq!(
        features[1]["properties"],
        json!({"id": "007", "time": "2024-05-01T10:01:00Z", "removed": true, "speed": null, "note": null})
    );
}

#[test]
fn a_rectangle_is_a_polygon_that_is_cut_at_the_antimeridian() {
    let store = Store::new();
    let file = "id,t,xmin,ymin,xmax,ymax\na,1,1,2,3,4\nb,1,170,2,-170,4\n";
    store.import(file, options(|o| o.space = Some(Space::Geographic))).unwrap();
    let text = store.export(Format::GeoJson);
    assert!(
        text.contains(r#""Polygon","coordinates":[[[1,2],[3,2],[3,4],[1,4],[1,2]]]"#),
        "{text}"
    );
    assert!(text.contains(r#""MultiPolygon","coordinates":[[[[170,2],[180,2],"#), "{text}");
    assert!(text.contains("]]],[[[-180,2],[-170,2],"), "{text}");
}

#[test]
fn a_table_is_aligned_and_escaped() {
    assert_eq!(
        sample().export(Format::Table),
        "\
id   time                     lon  lat  removed  speed  note
---  -----------------------  ---  ---  -------  -----  ----------
007  2024-05-01T10:00:00.25Z  1.5   -2  false      3.0  =1+1\\t\"船\"
007  2024-05-01T10:01:00Z               true
"
    );
}

fn crossing() -> Store {
    let store = Store::new();
    let file = "id,time,lon,lat,removed,elevation\n\
        a&b,2024-05-01T10:00:00Z,179,0,,1e-11\n\
        a&b,2024-05-01T10:00:40Z,-177,8,,high\n\
        a&b,2024-05-01T10:01:00Z,,,true,\n\
        c,2024-05-01T10:00:00.000501Z,180,0.000000000001,,\n";
    store.import(file, options(|_| {})).unwrap();
    store
}

fn features(format: Format) -> serde_json::Value {
    serde_json::from_str::<serde_json::Value>(&crossing().export(format)).unwrap()["features"]
        .take()
}

#[test]
fn a_line_is_cut_at_the_antimeridian_and_has_two_positions() {
    let lines = features(Format::GeoJsonLines);
    assert_eq!(
        lines[0]["geometry"],
        json!({"type": "MultiLineString", "coordinates": [[[179, 0], [180, 2]], [[-180, 2], [-177, 8]]]})
    );
    assert_eq!(lines[0]["properties"]["coordTimes"][1][0], "2024-05-01T10:00:10Z");
    assert_eq!(lines[1]["geometry"]["coordinates"].as_array().unwrap().len(), 2);

    let trips = features(Format::GeoJsonTrips);
    assert_eq!(
        trips[1]["geometry"],
        json!({"type": "LineString", "coordinates": [[-180, 2, 0, 1714557610], [-177, 8, 0, 1714557640]]})
    );
    assert_eq!(trips[2]["geometry"]["coordinates"][0][3], 1714557600);
}

#[test]
fn a_moving_features_property_holds_numbers_or_text() {
    let prism = &features(Format::MfJson)[0];
    assert_eq!(prism["temporalGeometry"]["interpolation"], "Step");
    let groups = &prism["temporalProperties"];
    assert_eq!(groups[0]["elevation"]["values"], json!([1e-11, null]));
    assert_eq!(groups[1]["elevation"]["values"], json!([null, "high"]));
}

#[test]
fn gpx_keeps_to_its_schema() {
    let gpx = crossing().export(Format::Gpx);
    for wanted in [
        "<trk><name>a&amp;b</name>",
        "<ele>0.00000000001</ele><time>2024-05-01T10:00:00Z</time>",
        r#"<trkpt lat="0.000000000001" lon="-180"><time>"#,
    ] {
        assert!(gpx.contains(wanted), "{gpx}");
    }
}

#[test]
fn a_format_refuses_what_it_cannot_hold() {
    let reports = |space, clock| {
        Schema::new(clock).column("id").column("time").shape(Settings::new(space, clock))
    };
    for (format, schema, words) in [
        (Format::GeoJsonLines, Schema::new(Clock::Utc).column("id"), "only reports"),
        (Format::MfJson, reports(Space::Geographic, Clock::Ticks), "utc"),
        (Format::Gpx, reports(Space::Planar, Clock::Utc), "longitudes"),
    ] {
        let error = Writer::new(Vec::new(), format, schema).finish().unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn threads_print_the_same_csv() {
    use sest_formats::{Cell, Format, Schema, Writer};
    let print = |threads| {
        let (mut out, schema) =
            (Vec::new(), Schema::new(sest::Clock::Utc).column("id").column("time").column("n"));
        let mut writer = Writer::new(&mut out, Format::Csv, schema);
        for row in 0..50_000_u64 {
            if row == 7 {
                writer.use_threads(threads);
            }
            let id = format!("={row},");
            writer
                .write_cells([id.as_str().into(), Cell::Time(Some(row as i64)), row.into()])
                .unwrap();
        }
        writer.finish().unwrap();
        out
    };
    let alone = print(1);
    assert!(alone.len() > 2_000_000 && print(3) == alone);
}
