use std::sync::Arc;

use parquet::column::writer::ColumnWriter;
use parquet::data_type::{ByteArray, FixedLenByteArray};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use sest_formats::Format;

use crate::support::*;

enum Leaf<'a> {
    Int(i64),
    Float(f64),
    Bytes(&'a [u8]),
}
use Leaf::{Bytes, Float, Int};

/// A file of one row.
fn file(fields: &str, geo: Option<&str>, leaves: &[Leaf<'_>]) -> Vec<u8> {
    let schema = parse_message_type(&format!("message m {{ {fields} }}")).unwrap();
    let metadata = geo.map(|geo| vec![KeyValue::new("geo".to_owned(), geo.to_owned())]);
    let properties = WriterProperties::builder().set_key_value_metadata(metadata).build();
    let mut file = SerializedFileWriter::new(vec![], schema.into(), Arc::new(properties)).unwrap();
    let levels: Vec<_> =
        file.schema_descr().columns().iter().map(|it| it.max_def_level()).collect();
    let mut group = file.next_row_group().unwrap();
    for (leaf, level) in leaves.iter().zip(levels) {
        let mut column = group.next_column().unwrap().unwrap();
        let (full, first) = (Some(&[level][..]), Some(&[0][..]));
        match (column.untyped(), leaf) {
            (ColumnWriter::Int32ColumnWriter(it), Int(n)) => {
                it.write_batch(&[*n as i32], full, first)
            }
            (ColumnWriter::Int64ColumnWriter(it), Int(n)) => it.write_batch(&[*n], full, first),
            (ColumnWriter::FloatColumnWriter(it), Float(x)) => {
                it.write_batch(&[*x as f32], full, first)
            }
            (ColumnWriter::DoubleColumnWriter(it), Float(x)) => it.write_batch(&[*x], full, first),
            (ColumnWriter::ByteArrayColumnWriter(it), Bytes(bytes)) => {
                it.write_batch(&[ByteArray::from(*bytes)], full, first)
            }
            (ColumnWriter::FixedLenByteArrayColumnWriter(it), Bytes(bytes)) => {
                it.write_batch(&[FixedLenByteArray::from(bytes.to_vec())], full, first)
            }
            _ => panic!("a leaf of the wrong type"),
        }
        .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    file.into_inner().unwrap()
}

#[test]
fn logical_types_mean_what_they_say() {
    let file = file(
        "required int64 uid (INTEGER(64,false)); optional int32 date (DATE); optional int64 time (TIME(NANOS,false));
         optional group position { optional float lon; required int32 lat (DECIMAL(9,3)); }
         repeated int32 crew; required fixed_len_byte_array(2) debt (DECIMAL(4,3));
         required int64 seen (TIMESTAMP(MILLIS,true)); required binary code (STRING);",
        None,
        &[Int(-1), Int(19_844), Int(1_500_000_000), Float(13.4), Int(-52_050), Int(1), Bytes(&[0xff, 0xfb]), Int(-1), Bytes(b"007")],
    );
    assert_eq!(
        read(&file),
        "id,time,lon,lat,debt,seen,code\n18446744073709551615,2024-05-01T00:00:01.5Z,13.4,-52.05,-0.005,1969-12-31T23:59:59.999Z,007\n"
    );
    assert_noted(&file, "\"crew\"");
}

#[test]
fn only_a_time_with_no_zone_takes_the_users() {
    for (is_utc, wanted) in [(true, "1970-01-01T00:00:00Z"), (false, "1969-12-31T22:00:00Z")] {
        let fields = format!(
            "required int32 id; required int64 t (TIMESTAMP(NANOS,{is_utc})); required double x; required double y;"
        );
        let file = file(&fields, None, &[Int(1), Int(999), Float(1.0), Float(2.0)]);
        let found = read_with(file, options(|o| o.zone = "+02:00".parse().unwrap()));
        assert_eq!(found, format!("id,time,x,y\n1,{wanted},1,2\n"));
    }
}

#[test]
fn geoparquet_says_where_the_geometry_is_and_in_which_space() {
    let wkb = [&[1, 0xe9, 3, 0, 0][..], &[1.5, 2.0, 30.0].map(f64::to_le_bytes).concat()].concat();
    let geo = |rest| {
        format!(r#"{{"version":"1.1.0","primary_column":"g","columns":{{"g":{{{rest}}}}}}}"#)
    };
    let start = "required int32 id; required int32 t;";
    for (about, axes) in [
        (r#""encoding":"WKB""#, "lon,lat"),
        (r#""encoding":"WKB","crs":{"type":"GeographicCRS"}"#, "lon,lat"),
        (r#""encoding":"WKB","crs":{"type":"ProjectedCRS"}"#, "x,y"),
    ] {
        let about = format!(r#"{about},"covering":{{"bbox":{{"xmin":["b","xmin"]}}}}"#);
        let fields =
            format!("{start} optional binary g; required group b {{ required double xmin; }}");
        let file = file(&fields, Some(&geo(about)), &[Int(7), Int(1), Bytes(&wkb), Float(1.5)]);
        assert_eq!(read(file), format!("id,time,{axes}\n7,1,1.5,2\n"));
    }
    let native = file(
        &format!("{start} optional group g {{ required double x; required double y; }}"),
        Some(&geo(r#""encoding":"point""#.to_owned())),
        &[Int(7), Int(1), Float(1.5), Float(2.0)],
    );
    assert_eq!(read(native), "id,time,lon,lat\n7,1,1.5,2\n");
}

#[test]
fn a_bad_row_is_named_by_its_number() {
    let fields = "required int32 id; required int32 t; required double lon; required double lat;";
    let file = file(fields, None, &[Int(1), Int(1), Float(1.0), Float(120.0)]);
    assert_refused(file, &["a.csv, row 1, column \"lat\""]);
}

#[test]
fn a_schema_may_be_only_so_deep() {
    let nested = |depth| {
        let position = "required double x; required double y;";
        let fields =
            format!("{}{position}{}", "required group g {".repeat(depth), "}".repeat(depth));
        let fields = format!("required int32 id; required int32 t; {fields}");
        file(&fields, None, &[Int(1), Int(2), Float(3.0), Float(4.0)])
    };
    assert_eq!(read(nested(62)), "id,time,x,y\n1,2,3,4\n");
    assert_refused(nested(63), &["limit of 64"]);
    assert_refused(&nested(1)[..100], &["cut off"]);
}

#[test]
fn mangled_files_of_any_format_are_read_or_refused() {
    let store = Store::new();
    let table = "id,time,lon,lat,removed,note\na,2024-05-01,179,2,,x\na,2024-05-02,-179,2,,1\na,2024-05-03,,,true,\n";
    store.import(table, options(|_| {})).unwrap();
    let mut rng = fastrand::Rng::with_seed(8);
    for format in &Format::ALL[2..] {
        let (sample, mut refused) = (store.export_bytes(*format), 0);
        for _ in 0..300 {
            let mut file = sample.clone();
            let (at, like) = (rng.usize(..file.len()), rng.usize(..file.len()));
            file[at] = if rng.bool() { rng.u8(..) } else { file[like] };
            let input = sest_formats::Input::stream("a", std::io::Cursor::new(file));
            if let Err(error) = sest_formats::Import::new(options(|_| {})).preview(None, [input]) {
                // A panic of the reading thread would not name the file.
                assert!(error.to_string().starts_with('a'), "{format}: {error}");
                refused += 1;
            }
        }
        assert!((10..300).contains(&refused), "{format}: {refused}");
    }
}

#[test]
fn native_polygons_under_brotli_are_their_rectangles() {
    let list = |inner: &str| {
        format!("(LIST) {{ repeated group list {{ required group element {inner} }} }}")
    };
    let polygon = list(&list("{ required double x; required double y; }"));
    let fields = format!(
        "message m {{ required double id; required double t; optional group shape {polygon} }}"
    );
    let geo = r#"{"primary_column":"shape","columns":{"shape":{"encoding":"polygon"}}}"#;
    let properties = WriterProperties::builder()
        .set_key_value_metadata(Some(vec![KeyValue::new("geo".to_owned(), geo.to_owned())]))
        .set_compression(parquet::basic::Compression::BROTLI(Default::default()));
    let schema = parse_message_type(&fields).unwrap();
    let mut file =
        SerializedFileWriter::new(vec![], schema.into(), Arc::new(properties.build())).unwrap();
    let mut group = file.next_row_group().unwrap();
    // A triangle, a null, and a polygon of one vertex.
    let (defined, repeated) = ([3, 3, 3, 0, 3], [0, 2, 2, 0, 0]);
    for values in [&[1.0, 2.0, 3.0][..], &[5.0; 3], &[1.0, 4.0, 2.0, 9.0], &[7.0, 6.0, 8.0, 9.0]] {
        let mut column = group.next_column().unwrap().unwrap();
        let [defined, repeated] =
            [&defined[..], &repeated].map(|levels| Some(levels).filter(|_| values.len() == 4));
        column
            .typed::<parquet::data_type::DoubleType>()
            .write_batch(values, defined, repeated)
            .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    assert_eq!(rows(file.into_inner().unwrap()), "1,5,1,6,4,8\n3,5,9,9,9,9\n");
}
