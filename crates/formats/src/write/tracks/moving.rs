//! OGC Moving Features JSON (19-045r3), as a Prism for each track.

use sest::{Motion, Rect, Shape};

use super::{Layout, Track};
use crate::geometry::rings;
use crate::text::free_name;
use crate::write::Scalar;
use crate::write::json::{self, key, list, position, value};

#[derive(Default)]
pub(crate) struct MovingFeatures {
    has_features: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Measure,
    Text,
}

impl Type {
    /// None for null.
    fn of(json: &[u8]) -> Option<Self> {
        match json.first()? {
            b'n' => None,
            b'"' | b't' | b'f' => Some(Self::Text),
            _ => Some(Self::Measure),
        }
    }
}

impl Layout for MovingFeatures {
    fn track(&mut self, track: &Track, out: &mut Vec<u8>) {
        json::next_line(&mut self.has_features, out);
        out.extend_from_slice(br#"{"type":"Feature","id":"#);
        value(Scalar::Text(&track.id), out);
        out.extend_from_slice(br#","properties":{"#);
        track.identify(true, out);
        out.extend_from_slice(br#"},"temporalGeometry":{"type":"#);
        out.extend_from_slice(match track.reports.first() {
            None => return out.extend_from_slice(br#""MovingGeometryCollection","prisms":[]}}"#),
            Some((_, Shape::Point(_))) => br#""MovingPoint","#,
            Some(_) => br#""MovingPolygon","#,
        });
        datetimes(track, out);
        out.extend_from_slice(br#","coordinates":"#);
        list(&track.reports, out, |(_, shape), out| leaf(*shape, out));
        out.extend_from_slice(match track.settings.motion {
            Motion::Step => br#","interpolation":"Step"}"#,
            _ => br#","interpolation":"Linear"}"#,
        });
        if !track.names.is_empty() {
            out.extend_from_slice(br#","temporalProperties":"#);
            properties(track, out);
        }
        out.push(b'}');
    }
}

fn datetimes(track: &Track, out: &mut Vec<u8>) {
    key("datetimes", out);
    list(&track.reports, out, |(time, _), out| track.time(*time, out));
}

/// A leaf is one polygon, so one that crosses the antimeridian runs on past 180.
fn leaf(shape: Shape, out: &mut Vec<u8>) {
    let rect = shape.bounds();
    if matches!(shape, Shape::Point(_)) {
        return position([rect.xmin, rect.ymin], out);
    }
    let xmax = if rect.xmin > rect.xmax { rect.xmax + 360.0 } else { rect.xmax };
    list(rings(Rect { xmax, ..rect }), out, |ring, out| list(ring, out, position));
}

/// A property holds numbers or text. So of an attribute with both, the text is in a second group.
fn properties(track: &Track, out: &mut Vec<u8>) {
    let values = |attribute| (0..track.reports.len()).map(move |it| track.value(it, attribute));
    let (mut all, mut mixed) = (Vec::new(), Vec::new());
    for attribute in 0..track.names.len() {
        let has = |wanted| values(attribute).any(|it| Type::of(it) == Some(wanted));
        let (has_numbers, has_text) = (has(Type::Measure), has(Type::Text));
        all.push((attribute, if has_numbers { Type::Measure } else { Type::Text }));
        mixed.extend((has_numbers && has_text).then_some((attribute, Type::Text)));
    }
    list([all, mixed].into_iter().filter(|group| !group.is_empty()), out, |group, out| {
        out.push(b'{');
        datetimes(track, out);
        for (attribute, kind) in group {
            out.push(b',');
            key(&free_name(&track.names[attribute], |name| name == "datetimes"), out);
            out.extend_from_slice(match kind {
                Type::Measure => br#"{"type":"Measure","values":"#,
                Type::Text => br#"{"type":"Text","values":"#,
            });
            list(values(attribute), out, |json, out| {
                out.extend_from_slice(if Type::of(json) == Some(kind) { json } else { b"null" });
            });
            out.extend_from_slice(br#","interpolation":"Discrete"}"#);
        }
        out.push(b'}');
    });
}
