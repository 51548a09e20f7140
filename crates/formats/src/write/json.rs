//! JSON, JSON Lines and GeoJSON, a row to a line. Ids are always strings. JSON has no NaN or
//! infinity, so such an attribute is null.

use sest::{Rect, Shape};

use super::{Cell, Encoder, Flattener, Scalar, Schema};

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
    has_rows: bool,
}

impl Json {
    pub fn new(schema: &Schema, layout: Layout) -> Self {
        let is_member =
            |column: &usize| layout != Layout::Features || !schema.shape.contains(column);
        let key = |column: usize| {
            let mut key = Vec::new();
            value(Scalar::Text(&schema.names()[column]), &mut key);
            key.push(b':');
            key
        };
        let keys = (0..schema.names().len()).filter(is_member).map(key).collect();
        Self { layout, keys, flattener: schema.flattener(), has_rows: false }
    }

    /// Appends a row's object, and gives the shape if that is left out of it.
    fn object(
        &self,
        cells: &mut dyn Iterator<Item = Cell<'_>>,
        out: &mut Vec<u8>,
    ) -> Option<Shape> {
        let (mut keys, mut separator, mut geometry) = (self.keys.iter(), None, None);
        out.push(b'{');
        for cell in cells {
            match cell {
                Cell::Shape(shape) if self.layout == Layout::Features => geometry = shape,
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
        out.extend_from_slice(match self.layout {
            Layout::Array => b"[",
            Layout::Lines => b"",
            Layout::Features => br#"{"type":"FeatureCollection","features":["#,
        });
    }

    fn row(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        if self.layout != Layout::Lines {
            out.extend_from_slice(if self.has_rows { b",\n" } else { b"\n" });
        }
        self.has_rows = true;
        if self.layout == Layout::Features {
            out.extend_from_slice(br#"{"type":"Feature","properties":"#);
        }
        let shape = self.object(cells, out);
        match self.layout {
            Layout::Array => {}
            Layout::Lines => out.push(b'\n'),
            Layout::Features => {
                out.extend_from_slice(br#","geometry":"#);
                geometry(shape, out);
                out.push(b'}');
            }
        }
    }

    fn end(&mut self, out: &mut Vec<u8>) {
        out.extend_from_slice(match self.layout {
            Layout::Array => b"\n]\n",
            Layout::Lines => b"",
            Layout::Features => b"\n]}\n",
        });
    }
}

fn value(scalar: Scalar<'_>, out: &mut Vec<u8>) {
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
    let Rect { xmin, ymin, xmax, ymax, .. } = shape.bounds();
    // The outer ring runs anticlockwise (RFC 7946, 3.1.6).
    let polygon = |[west, east]: [f64; 2], out: &mut Vec<u8>| {
        let ring = [[west, ymin], [east, ymin], [east, ymax], [west, ymax], [west, ymin]];
        list([ring], out, |ring, out| list(ring, out, position));
    };
    if matches!(shape, Shape::Point(_)) {
        out.extend_from_slice(br#"{"type":"Point","coordinates":"#);
        position([xmin, ymin], out);
    } else if xmin <= xmax {
        out.extend_from_slice(br#"{"type":"Polygon","coordinates":"#);
        polygon([xmin, xmax], out);
    } else {
        // Cut at the antimeridian (3.1.9).
        out.extend_from_slice(br#"{"type":"MultiPolygon","coordinates":"#);
        list([[xmin, 180.0], [-180.0, xmax]], out, polygon);
    }
    out.push(b'}');
}

fn position(xy: [f64; 2], out: &mut Vec<u8>) {
    list(xy, out, |value, out| Scalar::Coordinate(value).print(out));
}

fn list<T, const N: usize>(items: [T; N], out: &mut Vec<u8>, each: impl Fn(T, &mut Vec<u8>)) {
    for (index, item) in items.into_iter().enumerate() {
        out.push(if index == 0 { b'[' } else { b',' });
        each(item, out);
    }
    out.push(b']');
}
