use std::io::Write;

use sest::Value;
use sest_formats::{Format, Import, ImportOptions, Input};

use crate::support::*;

const TABLE: &str = "id,time,x,y\na,1,2,3\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

#[test]
fn any_format_may_be_in_any_wrapper() {
    let store = Store::new();
    let table = "id,time,lon,lat\na,2024-05-01T10:00:00Z,2,3\n";
    store.import(table, options(|_| {})).unwrap();
    for format in [Format::Csv, Format::Json, Format::Gpx, Format::Parquet] {
        let file = store.export_bytes(format);
        let (start, end) = file.split_at(20);
        for packed in [
            gzip(&file),
            [gzip(start), gzip(end)].concat(),
            zstd(&file),
            zip(&[("any.name", &file)]),
            zstd(&zip(&[("a.gz", &gzip(&file))])),
        ] {
            assert_eq!(read(packed), table, "{format}");
        }
    }
}

#[test]
fn each_data_file_of_an_archive_is_read_under_its_own_name() {
    let archive = zip(&[
        ("README.txt", b"Two cars"),
        ("__MACOSX/._b.csv", b"\0\0"),
        ("cars/b.csv", b"t,x,y\n1,2,3\n"),
        ("cars/c.JSON.gz", &gzip(br#"{"t":4,"x":5,"y":6}"#)),
        ("map.png", b"\x89PNG"),
    ]);
    let store = Store::new();
    let summary = store.import(archive, options(|o| o.id_from_file = true)).unwrap();
    assert_eq!(store.export(Format::Csv), "id,time,x,y\nb,1,2,3\nc,4,5,6\n");
    assert_eq!(summary.files[0].name, "a.csv/cars/b.csv");
    assert_eq!(
        summary.files[0].notes,
        [r#"passed over in the zip archive: "README.txt", "map.png""#]
    );
}

#[test]
fn a_damaged_wrapper_is_never_half_read() {
    for mut packed in
        [gzip(TABLE.as_bytes()), zstd(TABLE.as_bytes()), zip(&[("a", TABLE.as_bytes())])]
    {
        packed.truncate(packed.len() - 5);
        assert_refused(packed, &["a.csv"]);
    }
    let mut wrong_sum = gzip(TABLE.as_bytes());
    let at = wrong_sum.len() - 6;
    wrong_sum[at] ^= 1;
    assert_refused(wrong_sum, &["checksum"]);
    assert_refused(
        zip(&[("[Content_Types].xml", b""), ("xl/a.xml", b"")]),
        &["no workbook that can be read"],
    );
    assert_refused(zip(&[("a.shp", b""), ("a.dbf", b"")]), &["a.shp"]);
}

#[test]
fn what_blows_up_is_stopped() {
    let spaces = [" ".repeat(1 << 20), "\n".to_owned()].concat();
    let bomb = [zstd(TABLE.as_bytes()), zstd(spaces.as_bytes()).repeat(100_000)].concat();
    assert_refused(zstd(&bomb), &["500 times"]);
    assert_refused((0..4).fold(TABLE.as_bytes().to_vec(), |file, _| gzip(&file)), &["3 times"]);
}

#[test]
fn a_callers_table_is_read_once_and_keeps_its_types() {
    let mut ticks = 0..3_000;
    let columns = ["boat_id", "when", "at", "note"].map(String::from).into();
    let input = Input::table("frame", columns, move |row| {
        let Some(tick) = ticks.next() else { return Ok(false) };
        row.push(Value::Int(7));
        row.push_local(tick * 1_000_000);
        row.push_wkb(
            &[&[0, 0, 0, 0, 1][..], &1.5_f64.to_be_bytes(), &2_f64.to_be_bytes()].concat(),
        );
        row.push(Value::Text("12"));
        Ok(true)
    });
    let mut flags = ImportOptions::default();
    (flags.time, flags.zone) = (Some("when".into()), "+01:00".parse().unwrap());
    let store = Store::new();
    let mut transaction = store.database.begin_write().unwrap();
    assert_eq!(Import::new(flags).run(&mut transaction, NAME, [input]).unwrap().added, 3_000);
    transaction.commit().unwrap();
    assert_eq!(
        store.export(Format::JsonLines).lines().next(),
        Some(r#"{"id":"7","time":"1969-12-31T23:00:00Z","lon":1.5,"lat":2,"note":"12"}"#)
    );
}
