//! Geometries as the shapes that are stored: a point as it is, a polygon as its rectangle.
//!
//! In a row, a geometry is text: WKT, hexadecimal WKB, or PostGIS's `BOX(xmin ymin,xmax ymax)`,
//! which is how the readers hand a polygon on.

use std::borrow::Cow;
use std::str::FromStr;

use sest::{Point, Rect, Shape};
use wkt::Wkt;

use crate::number::{self, FloatText};

const WKB_POINT: u32 = 1;
const WKB_POLYGON: u32 = 3;
const WKB_MULTIPOLYGON: u32 = 6;
const EWKB_HAS_SRID: u32 = 1 << 29;

/// A geometry that is broken, or of another kind.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct NoShape;

/// None is an empty geometry.
pub(crate) type Parsed = Result<Option<Shape>, NoShape>;

pub(crate) fn parse(text: &str) -> Parsed {
    let text = split_srid(text).1;
    let inside = |start| text.strip_prefix(start)?.strip_suffix(')');
    if let Some([x, y]) = inside("POINT(").and_then(pair) {
        return Ok((!x.is_nan() && !y.is_nan()).then(|| Point::new(x, y).into()));
    }
    if let Some((low, high)) = inside("BOX(").and_then(|both| both.split_once(',')) {
        let ([xmin, ymin], [xmax, ymax]) = pair(low).zip(pair(high)).ok_or(NoShape)?;
        return Ok(Some(Rect::new(xmin, ymin, xmax, ymax).into()));
    }
    match from_hex(text) {
        Some(bytes) => from_wkb(&bytes),
        None => from_wkt(&with_dimensions_named(text.trim())),
    }
}

/// The code of the reference system that PostGIS's WKT or WKB names. There, 0 means that it is unknown.
pub(crate) fn srid(text: &str) -> Option<u32> {
    match split_srid(text).0 {
        Some(code) => code.parse().ok().filter(|code| *code != 0),
        None => srid_of_wkb(&from_hex(text.get(..18)?)?),
    }
}

pub(crate) fn srid_of_wkb(bytes: &[u8]) -> Option<u32> {
    let (order, rest) = bytes.split_first()?;
    let mut wkb = Wkb { rest, is_little_endian: *order == 1, extra_dimensions: 0 };
    wkb.count().filter(|word| word & EWKB_HAS_SRID != 0)?;
    wkb.count().filter(|code| *code != 0)
}

/// PostGIS writes `POINT(1 2 3)` and `POINTM(1 2 3)` where ISO has a `Z` or an `M` as a word.
fn with_dimensions_named(text: &str) -> Cow<'_, str> {
    let Some((kind, rest)) = text.split_once('(') else { return text.into() };
    let first = rest.trim_start_matches(['(', ' ']).split([',', ')']).next().unwrap_or_default();
    let bare = kind.trim_end().trim_end_matches(['Z', 'z', 'M', 'm', ' ']);
    match first.split_whitespace().count() {
        3 => format!("{bare} Z({rest}").into(),
        4 => format!("{bare} ZM({rest}").into(),
        _ => text.into(),
    }
}

pub(crate) fn split_srid(text: &str) -> (Option<&str>, &str) {
    let parts = text.strip_prefix("SRID=").and_then(|rest| rest.split_once(';'));
    parts.map_or((None, text), |(code, wkt)| (Some(code), wkt))
}

fn pair(text: &str) -> Option<[f64; 2]> {
    let (x, y) = text.split_once(' ')?;
    Some([number::float(x)?, number::float(y)?])
}

/// Appends the text that [`parse`] reads back.
pub(crate) fn print(shape: Shape, out: &mut String) {
    let Rect { xmin, ymin, xmax, ymax } = shape.bounds();
    let parts: &[_] = match shape {
        Shape::Point(_) => &[("POINT(", xmin), (" ", ymin)],
        _ => &[("BOX(", xmin), (" ", ymin), (",", xmax), (" ", ymax)],
    };
    for (before, value) in parts {
        out.extend([*before, FloatText::new().coordinate(*value)]);
    }
    out.push(')');
}

fn from_wkt(text: &str) -> Parsed {
    // Only these, since a collection may nest deeply enough to overflow the parser's stack.
    let starts =
        |word: &str| text.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    if !["POINT", "POLYGON", "MULTIPOLYGON"].into_iter().any(starts) {
        return Err(NoShape);
    }
    let outline = |polygon: &wkt::types::Polygon| {
        bounds(polygon.rings().first()?.coords().iter().map(|it| [it.x, it.y]))
    };
    match Wkt::from_str(text).map_err(|_| NoShape)? {
        Wkt::Point(point) => Ok(point.coord().map(|it| Point::new(it.x, it.y).into())),
        Wkt::Polygon(polygon) => Ok(outline(&polygon).map(Shape::from)),
        Wkt::MultiPolygon(all) => Ok(around(all.polygons().iter().filter_map(outline).collect())),
        _ => Err(NoShape),
    }
}

/// The least rectangle around some positions. A NaN among them stays, to be refused.
pub(crate) fn bounds(positions: impl IntoIterator<Item = [f64; 2]>) -> Option<Rect> {
    positions.into_iter().map(|[x, y]| Rect::new(x, y, x, y)).reduce(union)
}

pub(crate) fn union(a: Rect, b: Rect) -> Rect {
    let least = |a: f64, b: f64| if b < a || b.is_nan() { b } else { a };
    let (xmax, ymax) = (-least(-a.xmax, -b.xmax), -least(-a.ymax, -b.ymax));
    Rect::new(least(a.xmin, b.xmin), least(a.ymin, b.ymin), xmax, ymax)
}

/// The rectangle around a multipolygon's parts. If it was cut at the antimeridian, that is the one
/// that crosses there and leaves out the widest gap between them.
pub(crate) fn around(mut parts: Vec<Rect>) -> Option<Shape> {
    let mut all = parts.iter().copied().reduce(union)?;
    if (all.xmin, all.xmax) == (-180.0, 180.0) {
        parts.sort_by(|a, b| a.xmin.total_cmp(&b.xmin));
        let (mut reached, mut widest) = (-180.0, 0.0);
        for part in parts {
            if part.xmin - reached > widest {
                (widest, all.xmin, all.xmax) = (part.xmin - reached, part.xmin, reached);
            }
            reached = part.xmax.max(reached);
        }
    }
    Some(all.into())
}

/// A rectangle's outline, anticlockwise: one, or two where it crosses the antimeridian
/// (RFC 7946, 3.1.6 and 3.1.9).
pub(crate) fn rings(rect: Rect) -> Vec<[[f64; 2]; 5]> {
    let Rect { xmin, ymin, xmax, ymax } = rect;
    let ring = |west, east| [[west, ymin], [east, ymin], [east, ymax], [west, ymax], [west, ymin]];
    if xmin <= xmax { vec![ring(xmin, xmax)] } else { vec![ring(xmin, 180.0), ring(-180.0, xmax)] }
}

/// Appends little-endian WKB, and gives the name of its type.
pub(crate) fn to_wkb(shape: Shape, out: &mut Vec<u8>) -> &'static str {
    let mut put = |header: &[u32], positions: &[[f64; 2]]| {
        out.push(1);
        out.extend(header.iter().flat_map(|number| number.to_le_bytes()));
        out.extend(positions.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
    };
    if let Shape::Point(Point { x, y }) = shape {
        put(&[WKB_POINT], &[[x, y]]);
        return "Point";
    }
    let rings = rings(shape.bounds());
    if rings.len() > 1 {
        put(&[WKB_MULTIPOLYGON, rings.len() as u32], &[]);
    }
    rings.iter().for_each(|ring| put(&[WKB_POLYGON, 1, ring.len() as u32], ring));
    if rings.len() > 1 { "MultiPolygon" } else { "Polygon" }
}

/// Reads ISO's WKB and PostGIS's. Heights and measures are dropped.
pub(crate) fn from_wkb(bytes: &[u8]) -> Parsed {
    let mut wkb = Wkb { rest: bytes, is_little_endian: true, extra_dimensions: 0 };
    wkb.shape().filter(|_| wkb.rest.is_empty()).ok_or(NoShape)
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |c: &u8| char::from(*c).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(pair.first()?)? * 16 + digit(pair.get(1)?)?) as u8);
    text.starts_with('0').then(|| text.as_bytes().chunks(2).map(byte).collect())?
}

struct Wkb<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
    extra_dimensions: u32,
}

impl Wkb<'_> {
    fn shape(&mut self) -> Option<Option<Shape>> {
        match self.header()? {
            // An empty point is written as NaNs.
            WKB_POINT => self.position().map(|[x, y]| (!x.is_nan()).then(|| (x, y).into())),
            WKB_POLYGON => Some(self.polygon()?.map(Shape::from)),
            WKB_MULTIPOLYGON => {
                let mut parts = Vec::new();
                for _ in 0..self.count()? {
                    self.header().filter(|kind| *kind == WKB_POLYGON)?;
                    parts.extend(self.polygon()?);
                }
                Some(around(parts))
            }
            _ => None,
        }
    }

    /// ISO adds thousands to the type for Z and M. PostGIS sets high bits for them, and for an SRID.
    fn header(&mut self) -> Option<u32> {
        self.is_little_endian = *self.rest.split_off_first().filter(|order| **order < 2)? == 1;
        let word = self.count()?;
        let code = word & 0x0fff_ffff;
        self.extra_dimensions = (word >> 30).count_ones() + (code / 1000).count_ones();
        if word & EWKB_HAS_SRID != 0 {
            self.count()?;
        }
        Some(code % 1000)
    }

    fn polygon(&mut self) -> Option<Option<Rect>> {
        let mut positions = Vec::new();
        for _ in 0..self.count()? {
            for _ in 0..self.count()? {
                positions.push(self.position()?);
            }
        }
        Some(bounds(positions))
    }

    fn position(&mut self) -> Option<[f64; 2]> {
        let position = [self.take()?, self.take()?].map(f64::from_le_bytes);
        self.rest.split_off(..8 * self.extra_dimensions as usize)?;
        Some(position)
    }

    fn count(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes: [u8; N] = self.rest.split_off(..N)?.try_into().ok()?;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Some(bytes)
    }
}
