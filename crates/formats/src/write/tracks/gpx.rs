//! GPX 1.1, with a `trk` for each track.
//!
//! What GPX has no place for is in extensions, as JSON, which can hold the characters that XML
//! cannot: `sest:settings` has the stamp, `sest:track` the exact id and the time of a removal, and
//! `sest:attributes` a point's attributes.

use std::io::Write;

use quick_xml::escape::partial_escape;
use sest::Settings;

use super::{Layout, Track};
use crate::stamp;
use crate::text::printable;
use crate::write::Scalar;
use crate::write::json::key;

pub(crate) struct Gpx;

const START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="SEST" xmlns="http://www.topografix.com/GPX/1/1" xmlns:sest="urn:sest:gpx:1">
<metadata>"#;

impl Layout for Gpx {
    fn begin(&self, settings: Settings, out: &mut Vec<u8>) {
        out.extend_from_slice(START.as_bytes());
        extension("settings", stamp::write(settings).as_bytes(), out);
        out.extend_from_slice(b"</metadata>\n");
    }

    fn track(&mut self, track: &Track, out: &mut Vec<u8>) {
        out.extend_from_slice(b"<trk><name>");
        text(&printable(&track.id), out);
        out.extend_from_slice(b"</name>");
        let mut json = b"{".to_vec();
        track.identify(true, &mut json);
        json.push(b'}');
        extension("track", &json, out);
        out.extend_from_slice(b"<trkseg>\n");
        let elevation =
            track.names.iter().position(|it| ["elevation", "ele"].contains(&it.as_str()));
        (0..track.reports.len()).for_each(|report| point(track, report, elevation, out));
        out.extend_from_slice(b"</trkseg></trk>\n");
    }

    fn end(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"</gpx>\n");
    }
}

/// The schema's decimals have no exponent, as Rust prints floats, and its longitudes stop short of
/// 180. Writing to memory cannot fail.
fn point(track: &Track, report: usize, elevation: Option<usize>, out: &mut Vec<u8>) {
    let (time, shape) = track.reports[report];
    let (lon, lat) = (shape.bounds().xmin, shape.bounds().ymin);
    _ = write!(out, r#"<trkpt lat="{lat}" lon="{}">"#, if lon == 180.0 { -lon } else { lon });
    let number =
        |attribute| str::from_utf8(track.value(report, attribute)).ok()?.parse::<f64>().ok();
    if let Some(metres) = elevation.and_then(number) {
        _ = write!(out, "<ele>{metres}</ele>");
    }
    out.extend_from_slice(b"<time>");
    Scalar::Utc(time).print(out);
    out.extend_from_slice(b"</time>");
    if !track.names.is_empty() {
        let mut json = Vec::new();
        for (attribute, name) in track.names.iter().enumerate() {
            json.push(if attribute == 0 { b'{' } else { b',' });
            key(name, &mut json);
            json.extend_from_slice(track.value(report, attribute));
        }
        json.push(b'}');
        extension("attributes", &json, out);
    }
    out.extend_from_slice(b"</trkpt>\n");
}

fn extension(name: &str, json: &[u8], out: &mut Vec<u8>) {
    _ = write!(out, "<extensions><sest:{name}>");
    text(&String::from_utf8_lossy(json), out);
    _ = write!(out, "</sest:{name}></extensions>");
}

/// `text` has no control characters. XML forbids two more, which are written as JSON would.
fn text(text: &str, out: &mut Vec<u8>) {
    let allowed = text.replace('\u{fffe}', r"\ufffe").replace('\u{ffff}', r"\uffff");
    out.extend_from_slice(partial_escape(allowed).as_bytes());
}
