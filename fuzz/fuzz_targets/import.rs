//! Any bytes as a file to import. They are refused, or their first rows can be written in every
//! format that fits, and as GeoJSON they read back with the same ids and times.

#![no_main]

use std::io::Cursor;

use sest_formats::{Cell, Format, Import, ImportOptions, Input, Preview, Result, Writer};
use sest_fuzz::plant;

const SAMPLES: [&str; 9] = [
    "id,time,lon,lat,removed,n\na,2024-05-01T10:00:00Z,179,2,,1\na,2024-05-02,-179,2,,x\na,2024-05-03,,,true,\n",
    "Title\r\n# Date;Time;MMSI;Lat;Lon\r\n13.06.2018;1:00 PM;7;\"52,5 N\";13,4W\r\n",
    "uid\tt\twkt\n1\t1714557600.5\tSRID=4326;MULTIPOLYGON(((1 2,3 4,1 5,1 2)))\n2\t1714557601\t0101000000000000000000F03F0000000000000040\n",
    "{\"id\":1,\"t\":2,\"p\":{\"x\":1,\"y\":2},\"v\":NaN}\n{\"id\":1,\"t\":3,\"removed\":true}\n",
    r#"{"header":{},"entity":[{"id":"1","vehicle":{"position":{"latitude":1,"longitude":2},"timestamp":"1714557600"}}]}"#,
    r#"[["id","t","x","y"],["a",1,"1,234.5",2]]"#,
    r#"{"type":"Feature","geometry":{"type":"LineString","coordinates":[[1,2,3],[3,4,5]]},"properties":{"datetimes":[1,2],"v":[1]}}"#,
    r#"{"type":"Feature","id":1,"crs":{"properties":{"name":"EPSG:3857"}},"geometry":{"type":"Polygon","coordinates":[[[1,2],[3,4]]]},"properties":{"date":"1 Jun 2018"}}"#,
    "<?xml version='1.0' encoding='latin1'?><!DOCTYPE a><gpx><trk><name>&#65;&amp;</name><trkseg><trkpt lat='1' lon='2'><ele>3</ele><time>2024-05-01T10:00:00Z</time></trkpt></trkseg></trk></gpx>",
];

fn read(bytes: &[u8]) -> Result<Preview> {
    let mut options = ImportOptions::default();
    options.skip_bad_rows = true;
    Import::new(options).preview(None, [Input::stream("a", Cursor::new(bytes.to_vec()))])
}

fn write(preview: &Preview, format: Format) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, format, preview.schema());
    preview.rows().try_for_each(|row| writer.write_cells(row)).ok()?;
    writer.finish().ok().map(|()| bytes)
}

fn ids_and_times(preview: &Preview) -> Vec<[Cell<'_>; 2]> {
    preview.rows().map(|row| [row[0], row[1]]).collect()
}

fn seeds() -> Vec<Vec<u8>> {
    let first = read(SAMPLES[0].as_bytes()).expect("the sample is good");
    let written = Format::ALL.iter().filter_map(|format| write(&first, *format));
    let utf16 = SAMPLES[0].encode_utf16().flat_map(u16::to_le_bytes).collect();
    SAMPLES.map(Vec::from).into_iter().chain(written).chain([utf16]).collect()
}

libfuzzer_sys::fuzz_target!(init: plant("import", seeds()), |bytes: &[u8]| {
    let Ok(preview) = read(bytes) else { return };
    // A rectangle that the engine would refuse, or one that is not finite, has no form in JSON.
    let is_odd = |cell: Cell<'_>| matches!(cell, Cell::Shape(Some(shape)) if {
        let rect = shape.bounds();
        !(rect.xmax + rect.ymax).is_finite() || rect.ymin.abs().max(rect.ymax.abs()) > 90.0
    });
    for format in Format::ALL {
        let written = write(&preview, *format);
        if *format == Format::GeoJson && !preview.rows().flatten().any(is_odd) {
            let again = read(&written.unwrap()).unwrap();
            assert_eq!(ids_and_times(&again), ids_and_times(&preview));
        }
    }
});
