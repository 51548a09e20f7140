//! GeoJSON with a line for each track. Its times are in `coordTimes` and its attributes in
//! `coordinateProperties`, as togeojson has them.
//!
//! A line is cut where it crosses the antimeridian (RFC 7946, 3.1.9), and has at least two
//! positions (3.1.4). The positions that this adds are listed in `fillers`.

use sest::{Space, Tick};

use super::{Layout, Track};
use crate::outline::crossing;
use crate::stamp;
use crate::write::Scalar;
use crate::write::json::{self, key, list};

pub(crate) struct Lines {
    /// Whether positions carry their times. kepler.gl plays no MultiLineString, so each part of such
    /// a line is a feature.
    is_trips: bool,
    has_features: bool,
}

#[derive(Clone, Copy)]
struct Vertex {
    xy: [f64; 2],
    time: Tick,
    /// None for a filler.
    report: Option<usize>,
}

impl Lines {
    pub fn new(is_trips: bool) -> Self {
        Self { is_trips, has_features: false }
    }

    fn feature(&mut self, track: &Track, parts: &[Vec<Vertex>], is_last: bool, out: &mut Vec<u8>) {
        json::next_line(&mut self.has_features, out);
        out.extend_from_slice(br#"{"type":"Feature","properties":{"#);
        track.identify(is_last, out);
        if parts.is_empty() {
            return out.extend_from_slice(br#"},"geometry":null}"#);
        }
        properties(track, parts, out);
        out.extend_from_slice(match parts {
            [_] => br#"},"geometry":{"type":"LineString","coordinates":"#,
            _ => br#"},"geometry":{"type":"MultiLineString","coordinates":"#,
        });
        along(parts, out, |vertex, out| match self.is_trips {
            true => timed_position(vertex, out),
            false => json::position(vertex.xy, out),
        });
        out.extend_from_slice(b"}}");
    }
}

impl Layout for Lines {
    fn track(&mut self, track: &Track, out: &mut Vec<u8>) {
        let parts = parts(track);
        if !self.is_trips || parts.is_empty() {
            return self.feature(track, &parts, true, out);
        }
        for (index, part) in parts.chunks(1).enumerate() {
            self.feature(track, part, index + 1 == parts.len(), out);
        }
    }
}

fn properties(track: &Track, parts: &[Vec<Vertex>], out: &mut Vec<u8>) {
    let fillers = parts.iter().flatten().zip(0..).filter(|(vertex, _)| vertex.report.is_none());
    if fillers.clone().next().is_some() {
        out.push(b',');
        key(stamp::FILLERS, out);
        list(fillers, out, |(_, index), out| Scalar::Int(index).print(out));
    }
    out.extend_from_slice(br#","coordTimes":"#);
    along(parts, out, |vertex, out| track.time(vertex.time, out));
    for (attribute, name) in track.names.iter().enumerate() {
        out.extend_from_slice(if attribute == 0 { br#","coordinateProperties":{"# } else { b"," });
        key(name, out);
        along(parts, out, |vertex, out| {
            out.extend_from_slice(vertex.report.map_or(b"null", |it| track.value(it, attribute)));
        });
    }
    out.extend((!track.names.is_empty()).then_some(b'}'));
}

/// A list with an item for each vertex, nested as the line's coordinates are.
fn along(parts: &[Vec<Vertex>], out: &mut Vec<u8>, each: impl Fn(&Vertex, &mut Vec<u8>)) {
    match parts {
        [part] => list(part, out, each),
        _ => list(parts, out, |part, out| list(part, out, &each)),
    }
}

/// kepler.gl takes seconds with at most three decimals.
fn timed_position(vertex: &Vertex, out: &mut Vec<u8>) {
    let seconds = vertex.time.div_euclid(1_000) as f64 / 1e3;
    let [x, y] = vertex.xy;
    list([x, y, 0.0, seconds], out, |value, out| Scalar::Coordinate(value).print(out));
}

fn parts(track: &Track) -> Vec<Vec<Vertex>> {
    let (mut parts, mut part) = (Vec::new(), Vec::<Vertex>::new());
    for (report, (time, shape)) in track.reports.iter().enumerate() {
        let bounds = shape.bounds();
        let vertex = Vertex { xy: [bounds.xmin, bounds.ymin], time: *time, report: Some(report) };
        if let Some(last) = part.last()
            && track.settings.space == Space::Geographic
            && let Some((xy, share)) = crossing(last.xy, vertex.xy)
        {
            let time = last.time.saturating_add((share * time.abs_diff(last.time) as f64) as Tick);
            let cut = Vertex { xy, time, report: None };
            part.push(cut);
            let [x, y] = cut.xy;
            parts.push(std::mem::replace(&mut part, vec![Vertex { xy: [-x, y], ..cut }]));
        }
        part.push(vertex);
    }
    if let [only] = part[..] {
        part.push(Vertex { report: None, ..only });
    }
    parts.extend((!part.is_empty()).then_some(part));
    parts
}
