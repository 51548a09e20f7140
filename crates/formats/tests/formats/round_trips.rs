//! What we write, we read back.

use fastrand::Rng;
use sest::{Clock, Motion, Rect, Settings, Shape, ShapeKind, Space, Value};
use sest_formats::Format;

use crate::support::*;

fn text(rng: &mut Rng) -> String {
    let pieces = [
        "=", "-", "+", "@", "'", "\"", ",", ";", " ", "\t", "\r", "\n", "#", "ø", "x", "NA", "\\",
        "<", "&", "]]>", "\u{1}", "\u{ffff}",
    ];
    (0..rng.usize(1..5)).filter_map(|_| rng.choice(pieces)).collect()
}

fn float(rng: &mut Rng) -> f64 {
    Some(f64::from_bits(rng.u64(..))).filter(|x| x.is_finite()).unwrap_or(-0.0)
}

fn shape(rng: &mut Rng, settings: Settings) -> Shape {
    let mut axis = |limit: f64| match (settings.space, settings.shape) {
        (Space::Planar, _) => float(rng),
        // In MF-JSON a rectangle across the antimeridian has 360 added to an edge.
        (_, ShapeKind::Rectangle) => {
            ((rng.f64() * 2.0 - 1.0) * (limit - 1.0) * 64.0).floor() / 64.0
        }
        _ => (rng.f64() * 2.0 - 1.0) * limit,
    };
    let [a, b, c, d] = [180.0, 90.0, 180.0, 90.0].map(&mut axis);
    match (settings.shape, settings.space) {
        (ShapeKind::Point, _) => (a, b).into(),
        (_, Space::Planar) => Rect::new(a.min(c), b.min(d), a.max(c), b.max(d)).into(),
        _ => Rect::new(a, b.min(d), c, b.max(d)).into(),
    }
}

fn filled(settings: Settings, objects: usize, rows: usize) -> Store {
    let mut rng = Rng::with_seed(5);
    let ids: Vec<_> = (0..objects).map(|_| text(&mut rng)).collect();
    let store = Store::new();
    let mut transaction = store.database.begin_write().unwrap();
    let mut collection = transaction.create_collection(NAME, settings).unwrap();
    let names = ["mmsi", "=a,b", "geometry", "times", "elevation", "flag"];
    let columns = names.map(|name| collection.column(name).unwrap());
    for _ in 0..rows {
        let id = rng.choice(&ids).unwrap();
        let (time, note) = (rng.i64(-1 << 52..1 << 52), text(&mut rng));
        let any = [Value::Null, Value::Bool(true), Value::Int(rng.i64(..)), Value::Float(4.0)];
        let values = [
            rng.choice(any).unwrap(),
            Value::Text(&note),
            Value::Float(float(&mut rng)),
            Value::Null,
            rng.choice([Value::Int(4), Value::Float(3.5)]).unwrap(),
            Value::Bool(rng.bool()),
        ];
        let attributes: Vec<_> = columns.into_iter().zip(values).collect();
        match rng.u8(..10) {
            0 if objects > 1 => collection.remove(id, time).unwrap(),
            _ => collection.insert_with(id, time, shape(&mut rng, settings), &attributes).unwrap(),
        }
    }
    transaction.commit().unwrap();
    store
}

#[track_caller]
fn assert_comes_back(first: &Store, format: Format) {
    let second = Store::new();
    assert_eq!(second.import(first.export_bytes(format), options(|_| {})).err(), None, "{format}");
    let (wanted, found) = (contents(first), contents(&second));
    assert_eq!(wanted.iter().zip(&found).find(|(a, b)| a != b), None, "{format}");
    assert_eq!(wanted.len(), found.len(), "{format}");
}

#[test]
fn flat_text_keeps_all_but_the_settings() {
    let store = filled(Settings::new(Space::Planar, Clock::Utc), 500, 3_000);
    for format in [Format::Csv, Format::Json, Format::JsonLines] {
        assert_comes_back(&store, format);
    }
}

#[test]
fn the_other_formats_keep_the_settings_too() {
    use Format::{GeoJson, GeoJsonLines, GeoJsonTrips, Gpx, MfJson, Parquet};
    let on_earth = Settings::new(Space::Geographic, Clock::Utc);
    let planar = Settings::new(Space::Planar, Clock::Ticks);
    for (settings, formats) in [
        (
            on_earth.with_motion(Motion::Linear).with_max_gap(1 << 51),
            &[GeoJson, GeoJsonLines, GeoJsonTrips, MfJson, Gpx, Parquet][..],
        ),
        (on_earth.with_shape(ShapeKind::Rectangle).with_decimals(6), &[GeoJson, MfJson, Parquet]),
        (planar, &[GeoJson, GeoJsonLines, Parquet]),
        (planar.with_shape(ShapeKind::Rectangle), &[GeoJson, Parquet]),
    ] {
        let store = filled(settings, 300, 1_500);
        formats.iter().for_each(|format| assert_comes_back(&store, *format));
    }
}

#[test]
fn a_long_track_is_written_in_pieces_that_join_up() {
    let store = filled(Settings::new(Space::Planar, Clock::Utc), 1, 51_000);
    assert_eq!(store.export(Format::MfJson).matches("MovingPoint").count(), 2);
    assert_comes_back(&store, Format::MfJson);
}

#[test]
fn a_type_that_turns_up_after_the_first_row_group_is_kept() {
    let note = "n".repeat(60_000);
    let rows: String = (0..300).map(|tick| format!("a,{tick},1,1,{tick},{note}\n")).collect();
    let store = Store::new();
    store.import(format!("id,t,x,y,n,note\n{rows}b,1,1,1,many,\n"), options(|_| {})).unwrap();
    assert_comes_back(&store, Format::Parquet);
}
