use serde_json::json;
use sest::{Clock, Region, Settings, Space, Value};
use sest_formats::Format;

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

/// Every report, with floats by their exact value.
fn contents(store: &Store) -> Vec<String> {
    let transaction = store.database.begin_read().unwrap();
    let collection = transaction.collection(NAME).unwrap();
    let reports = collection.reports(&Region::everywhere(), ..).unwrap().map(Result::unwrap);
    let rows = reports.map(|it| {
        format!("{:?}", (it.id, it.time, it.shape, it.attributes.values().collect::<Vec<_>>()))
    });
    rows.chain(collection.columns().iter().cloned()).collect()
}

#[test]
fn export_then_import_loses_nothing() {
    let mut rng = fastrand::Rng::with_seed(5);
    let text = |rng: &mut fastrand::Rng| -> String {
        let pieces =
            ["=", "-", "+", "@", "'", "\"", ",", ";", " ", "\t", "\r", "\n", "#", "ø", "x", "NA"];
        (0..rng.usize(1..5)).filter_map(|_| rng.choice(pieces)).collect()
    };
    let float = |rng: &mut fastrand::Rng| {
        Some(f64::from_bits(rng.u64(..))).filter(|x| x.is_finite()).unwrap_or(-0.0)
    };

    let first = Store::new();
    let mut transaction = first.database.begin_write().unwrap();
    let mut collection =
        transaction.create_collection(NAME, Settings::new(Space::Planar, Clock::Utc)).unwrap();
    let columns = ["mmsi", "=a,b"].map(|name| collection.column(name).unwrap());
    for _ in 0..5_000 {
        let (id, time, note) = (text(&mut rng), rng.i64(-1 << 52..1 << 52), text(&mut rng));
        let values = [
            Value::Null,
            Value::Bool(rng.bool()),
            Value::Int(rng.i64(..)),
            Value::Float(float(&mut rng)),
            Value::Float(4.0),
        ];
        let attributes =
            [(columns[0], rng.choice(values).unwrap()), (columns[1], Value::Text(&note))];
        match rng.u8(..10) {
            0 => collection.remove(&id, time).unwrap(),
            _ => collection
                .insert_with(&id, time, (float(&mut rng), float(&mut rng)), &attributes)
                .unwrap(),
        }
    }
    transaction.commit().unwrap();

    let second = Store::new();
    second.import(first.export(Format::Csv), options(|_| {})).unwrap();
    assert_eq!(contents(&second), contents(&first));
}
