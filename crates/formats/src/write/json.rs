//! JSON, JSON Lines and GeoJSON, a row to a line. Ids are always strings. JSON has no NaN or
//! infinity, so such an attribute is null.

use sest::{Crs, Point, Settings, Shape, Space};

use super::{Cell, Encoder, Flattener, Scalar, Schema};
use crate::geometry::rings;
use crate::outline::Outline;
use crate::stamp;

pub(super) const END_OF_FEATURES: &[u8] = b"\n]}\n";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Array,
    Lines,
    /// The shape is the geometry, and the other columns are properties.
    Features,
}

pub(super) struct Json {
    layout: Layout,
    /// `"name":` for each member of a row's object.
    keys: Vec<Vec<u8>>,
    flattener: Flattener,
    stamp: Option<Settings>,
    crs: Option<Crs>,
    space: Space,
    has_rows: bool,
}

impl Json {
    pub fn new(schema: &Schema, layout: Layout) -> Self {
        let is_member =
            |column: &usize| layout != Layout::Features || !schema.shape.contains(column);
        let key = |column: usize| {
            let mut text = Vec::new();
            key(&schema.names()[column], &mut text);
            text
        };
        let keys = (0..schema.names().len()).filter(is_member).map(key).collect();
        let (flattener, stamp) = (schema.flattener(), schema.of_reports_with());
        let crs = schema.settings.and_then(|settings| settings.crs);
        Self { layout, keys, flattener, stamp, crs, space: schema.space(), has_rows: false }
    }

    /// Appends a row's object, and gives the geometry if that is left out of it.
    fn object<'a>(
        &self,
        cells: &mut dyn Iterator<Item = Cell<'a>>,
        out: &mut Vec<u8>,
    ) -> Option<Cell<'a>> {
        let (mut keys, mut separator, mut geometry) = (self.keys.iter(), None, None);
        out.push(b'{');
        for cell in cells {
            match cell {
                Cell::Shape(_) | Cell::Line(_) | Cell::Ring(_)
                    if self.layout == Layout::Features =>
                {
                    geometry = Some(cell)
                }
                _ => self.flattener.spread(cell, |scalar| {
                    if let Some(key) = keys.next() {
                        out.extend(separator.replace(b','));
                        out.extend_from_slice(key);
                        value(scalar, out);
                    }
                }),
            }
        }
        out.push(b'}');
        geometry
    }
}

impl Encoder for Json {
    fn begin(&mut self, out: &mut Vec<u8>) {
        match self.layout {
            Layout::Array => out.push(b'['),
            Layout::Lines => {}
            Layout::Features => begin_features_in(self.crs, self.stamp, out),
        }
    }

    fn row(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        if self.layout != Layout::Lines {
            next_line(&mut self.has_rows, out);
        }
        if self.layout == Layout::Features {
            out.extend_from_slice(br#"{"type":"Feature","properties":"#);
        }
        let left_out = self.object(cells, out);
        match self.layout {
            Layout::Array => {}
            Layout::Lines => out.push(b'\n'),
            Layout::Features => {
                out.extend_from_slice(br#","geometry":"#);
                match left_out {
                    Some(Cell::Shape(shape)) => geometry(shape, out),
                    other => outline(other.and_then(|cell| Outline::of(cell, self.space)), out),
                }
                out.push(b'}');
            }
        }
    }

    fn end(&mut self, out: &mut Vec<u8>) {
        out.extend_from_slice(match self.layout {
            Layout::Array => b"\n]\n",
            Layout::Lines => b"",
            Layout::Features => END_OF_FEATURES,
        });
    }
}

pub(super) fn begin_features(settings: Option<Settings>, out: &mut Vec<u8>) {
    begin_features_in(settings.and_then(|settings| settings.crs), settings, out);
}

/// The `crs` member is that of GeoJSON before 2016, which GDAL and MF-JSON still read.
fn begin_features_in(crs: Option<Crs>, settings: Option<Settings>, out: &mut Vec<u8>) {
    out.extend_from_slice(br#"{"type":"FeatureCollection","#);
    if let Some(crs) = crs {
        out.extend_from_slice(br#""crs":{"type":"name","properties":{"name":"#);
        value(Scalar::Text(crs.as_str()), out);
        out.extend_from_slice(b"}},");
    }
    if let Some(settings) = settings {
        key(stamp::KEY, out);
        out.extend_from_slice(stamp::write(settings).as_bytes());
        out.push(b',');
    }
    out.extend_from_slice(br#""features":["#);
}

/// Starts the line of an array's next item.
pub(super) fn next_line(has_items: &mut bool, out: &mut Vec<u8>) {
    out.extend_from_slice(if std::mem::replace(has_items, true) { b",\n" } else { b"\n" });
}

pub(super) fn key(name: &str, out: &mut Vec<u8>) {
    value(Scalar::Text(name), out);
    out.push(b':');
}

pub(super) fn value(scalar: Scalar<'_>, out: &mut Vec<u8>) {
    match scalar {
        Scalar::Null => out.extend_from_slice(b"null"),
        Scalar::Float(value) if !value.is_finite() => out.extend_from_slice(b"null"),
        // Writing a string to memory cannot fail.
        Scalar::Text(text) => drop(serde_json::to_writer(out, text)),
        Scalar::Utc(_) => {
            out.push(b'"');
            scalar.print(out);
            out.push(b'"');
        }
        _ => scalar.print(out),
    }
}

fn geometry(shape: Option<Shape>, out: &mut Vec<u8>) {
    let Some(shape) = shape else { return out.extend_from_slice(b"null") };
    let polygon =
        |ring, out: &mut Vec<u8>| list([ring], out, |ring, out| list(ring, out, position));
    if let Shape::Point(Point { x, y }) = shape {
        out.extend_from_slice(br#"{"type":"Point","coordinates":"#);
        position([x, y], out);
    } else if let [ring] = rings(shape.bounds())[..] {
        out.extend_from_slice(br#"{"type":"Polygon","coordinates":"#);
        polygon(ring, out);
    } else {
        out.extend_from_slice(br#"{"type":"MultiPolygon","coordinates":"#);
        list(rings(shape.bounds()), out, polygon);
    }
    out.push(b'}');
}

fn outline(outline: Option<Outline>, out: &mut Vec<u8>) {
    let Some(outline) = outline else { return out.extend_from_slice(b"null") };
    let line = |points: &Vec<_>, out: &mut Vec<u8>| list(points.iter().copied(), out, position);
    let part = |points, out: &mut Vec<u8>| match outline.is_closed {
        true => list([points], out, line),
        false => line(points, out),
    };
    out.extend([r#"{"type":""#, outline.type_name(), r#"","coordinates":"#].concat().bytes());
    match &outline.parts[..] {
        [only] => part(only, out),
        parts => list(parts, out, part),
    }
    out.push(b'}');
}

pub(super) fn position(xy: [f64; 2], out: &mut Vec<u8>) {
    list(xy, out, |value, out| Scalar::Coordinate(value).print(out));
}

pub(super) fn list<T>(
    items: impl IntoIterator<Item = T>,
    out: &mut Vec<u8>,
    each: impl Fn(T, &mut Vec<u8>),
) {
    out.push(b'[');
    for (index, item) in items.into_iter().enumerate() {
        out.extend((index > 0).then_some(b','));
        each(item, out);
    }
    out.push(b']');
}
