//! Any bytes as a file to import. They are refused, or their first rows can be written in every
//! format that fits, and as GeoJSON they read back with the same ids and times.

#![no_main]

use std::io::{Cursor, Write};

use sest_formats::{Cell, Format, Import, ImportOptions, Input, Preview, Result, Writer};
use sest_fuzz::plant;

const SAMPLES: [&str; 20] = [
    "id,time,lon,lat,removed,n\na,2024-05-01T10:00:00Z,179,2,,1\na,2024-05-02,-179,2,,x\na,2024-05-03,,,true,\n",
    "Title\r\n# Date;Time;MMSI;Lat;Lon\r\n13.06.2018;1:00 PM;7;\"52,5 N\";13,4W\r\n",
    "uid\tt\twkt\n1\t1714557600.5\tSRID=4326;MULTIPOLYGON(((1 2,3 4,1 5,1 2)))\n2\t1714557601\t0101000000000000000000F03F0000000000000040\n",
    "{\"id\":1,\"t\":2,\"p\":{\"x\":1,\"y\":2},\"v\":NaN}\n{\"id\":1,\"t\":3,\"removed\":true}\n",
    r#"{"header":{},"entity":[{"id":"1","vehicle":{"position":{"latitude":1,"longitude":2},"timestamp":"1714557600"}}]}"#,
    r#"[["id","t","x","y"],["a",1,"1,234.5",2]]"#,
    r#"{"type":"Feature","geometry":{"type":"LineString","coordinates":[[1,2,3],[3,4,5]]},"properties":{"datetimes":[1,2],"v":[1]}}"#,
    r#"{"type":"Feature","id":1,"crs":{"properties":{"name":"EPSG:3857"}},"geometry":{"type":"Polygon","coordinates":[[[1,2],[3,4]]]},"properties":{"date":"1 Jun 2018"}}"#,
    "<?xml version='1.0' encoding='latin1'?><!DOCTYPE a><gpx><trk><name>&#65;&amp;</name><trkseg><trkpt lat='1' lon='2'><ele>3</ele><time>2024-05-01T10:00:00Z</time></trkpt></trkseg></trk></gpx>",
    "<kml><Placemark><gx:Track><when>2024-05-01T10:00:00Z</when><gx:coord>1 2 3</gx:coord><gx:SimpleArrayData name='a'><gx:value>1</gx:value></gx:SimpleArrayData></gx:Track></Placemark></kml>",
    "<TrainingCenterDatabase><Lap><Track><Trackpoint><Time>2024-05-01</Time><LatitudeDegrees>1</LatitudeDegrees><LongitudeDegrees>2</LongitudeDegrees></Trackpoint></Track></Lap></TrainingCenterDatabase>",
    "$GPGGA,100000,3130.0,S,06015.0,W,1,05,1.6,9.8,M,,M,,\n$GPRMC,100000,A,3130.0,S,06015.0,W,1,2,010524,,\n\\c:1714557600\\!AIVDM,1,1,,A,139>JhOP000cO=0O2dL00001P000,0\n!AIVDM,2,1,1,A,539>Jh,0\n",
    "AXXX\nHFDTE010524\nI013638LAD\nB1000003130000S06015000WA0058700558012\n",
    "a\nWGS 84\nAltitude is in Feet\nb\nc\n0\n1,2,1,492,45356.4166666667,,\n",
    "Year,Month,Day,Time,tz,id,Lat,N/S,Lon W,valid\n,,,,,,deg,,deg,\n24,5,1,10:00,+02:00,1.0,3°30',S,4,true\n",
    r#"{"vehicle_id":1,"a":{"b":[{"time":"20240501","lon":1,"lat":2}]}}"#,
    r#"{"id":{"0":1},"t":{"0":2},"x":{"0":3},"y":{"0":4}}"#,
    r#"{"icao":"a","timestamp":1714557600,"trace":[[0.5,1,2,"ground"]]}"#,
    r#"[{"startTime":"2024-05-01","timelinePath":[{"point":"geo:1,2","durationMinutesOffsetFromStartTime":5}]}]"#,
    "2024-05-01T10:00:00Z\t*\t{\"_type\":\"location\",\"tst\":1714557600,\"lat\":1,\"lon\":2}\n",
];

/// GTFS-realtime, and FIT with no checksum.
const BINARY_SAMPLES: [&[u8]; 2] = [
    b"\x0a\x0b\x0a\x032.0\x18\xa0\xda\x9b\xaf\x06\x12\x11\x0a\x01a\x22\x0c\x12\x0a\x0d\0\0\x80\x3f\x15\0\0\x80\x3f",
    b"\x0c\x10\x64\0\x1c\0\0\0.FIT\x40\0\0\x14\0\x03\xfd\x04\x86\0\x04\x85\x01\x04\x85\0\0\0\0\x40\0\0\0\x10\0\0\0\x10",
];

fn read(bytes: &[u8]) -> Result<Preview> {
    let mut options = ImportOptions::default();
    (options.skip_bad_rows, options.keep_invalid) = (true, true);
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

/// A workbook that is not compressed, so that a change reaches its cells.
fn workbook() -> Vec<u8> {
    let cell = |text: &str| {
        format!(
            "<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let row = |cells: [&str; 4]| {
        format!("<table:table-row>{}</table:table-row>", cells.map(cell).concat())
    };
    let sheet = format!(
        "<table:table table:name='s'>{}{}</table:table>",
        row(["id", "t", "x", "y"]),
        row(["1"; 4])
    );
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("mimetype", kind), ("META-INF/manifest.xml", ""), ("content.xml", &sheet)]
    {
        archive
            .start_file(
                name,
                zip::write::SimpleFileOptions::default()
                    .compression_method(zip::CompressionMethod::Stored),
            )
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn seeds() -> Vec<Vec<u8>> {
    // The fuzzer's hook would abort at a panic that the import turns into a refusal.
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !sest_formats::is_caught(panic) {
            abort(panic);
        }
    }));
    let first = read(SAMPLES[0].as_bytes()).expect("the sample is good");
    let written = Format::ALL.iter().filter_map(|format| write(&first, *format));
    let utf16 = SAMPLES[0].encode_utf16().flat_map(u16::to_le_bytes).collect();
    let own = SAMPLES.map(Vec::from).into_iter().chain(BINARY_SAMPLES.map(Vec::from));
    let seeds: Vec<_> = own.chain([utf16, workbook()]).collect();
    seeds.iter().for_each(|seed| drop(read(seed).expect("a seed must reach its reader")));
    seeds.into_iter().chain(written).collect()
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
