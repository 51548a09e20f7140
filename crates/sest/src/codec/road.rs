//! A road with all its versions.
//!
//! It is a byte that is 1 if the road is used, and then each version: its first tick (see
//! [`encode`]), a varint of points (0 if it is closed), and a scale, plus 128 if there are
//! residuals. Each coordinate follows as its integer less the one before, signed, and perhaps a
//! varint residual. A one-way version has [`ONE_WAY`] and a byte for its direction before the
//! count of points.

use super::{Decoded, Malformed, Put, Reader, Scale, ensure};
use crate::limits;
use crate::model::road::{Direction, Polyline, Road};
use crate::model::{Point, Rect, Space, Tick};

const HAS_RESIDUALS: u8 = 128;
/// It stands where a count of points would, since no line has just one.
const ONE_WAY: u8 = 1;
const FORWARD: u8 = 1;
const BACKWARD: u8 = 2;

/// A version's tick is a varint of how long after the one before it comes; the first, after the
/// earliest tick.
pub fn encode(road: &Road) -> Vec<u8> {
    let (mut out, mut previous) = (vec![road.used.into()], Tick::MIN);
    for (from, line) in &road.versions {
        out.put_varint(from.abs_diff(std::mem::replace(&mut previous, *from)));
        match line.as_ref().map(|line| line.direction) {
            Some(Direction::Forward) => out.extend([ONE_WAY, FORWARD]),
            Some(Direction::Backward) => out.extend([ONE_WAY, BACKWARD]),
            Some(Direction::Both) | None => {}
        }
        let points = line.as_ref().map_or(&[][..], Polyline::points);
        out.put_varint(points.len() as u64);
        if !points.is_empty() {
            encode_points(&mut out, points);
        }
    }
    out
}

fn encode_points(out: &mut Vec<u8>, points: &[Point]) {
    let values: Vec<_> = points.iter().flat_map(|point| [point.x, point.y]).collect();
    let scale = Scale::choose(&values[..values.len().min(64)]);
    let exact = values.iter().all(|&value| scale.split(value).1 == 0);
    out.push(scale.code() | if exact { 0 } else { HAS_RESIDUALS });
    let mut previous = [0; 2];
    for (at, &value) in values.iter().enumerate() {
        let (integer, residual) = scale.split(value);
        out.put_signed(integer - std::mem::replace(&mut previous[at % 2], integer));
        if !exact {
            out.put_varint(residual);
        }
    }
}

pub fn decode(bytes: &[u8], space: Space) -> Decoded<Road> {
    let reader = &mut Reader(bytes);
    let (mut road, mut from) =
        (Road { used: reader.byte()? != 0, versions: Vec::new() }, Tick::MIN);
    while !reader.is_empty() {
        let later = from
            .checked_add_unsigned(reader.varint()?)
            .filter(|&later| later > from || road.versions.is_empty());
        from = later.ok_or(Malformed("a road's versions are out of order"))?;
        let direction = decode_direction(reader)?;
        let count = reader.at_most(limits::ROAD_POINTS.min(reader.0.len()))?;
        let line = (count > 0).then(|| decode_line(reader, count, space)).transpose()?;
        road.versions.push((from, line.map(|line| line.directed(direction))));
    }
    Ok(road)
}

fn decode_direction(reader: &mut Reader<'_>) -> Decoded<Direction> {
    let Some(rest) = reader.0.strip_prefix(&[ONE_WAY]) else { return Ok(Direction::Both) };
    reader.0 = rest;
    match reader.byte()? {
        FORWARD => Ok(Direction::Forward),
        BACKWARD => Ok(Direction::Backward),
        _ => Err(Malformed("a road's direction is unknown")),
    }
}

fn decode_line(reader: &mut Reader<'_>, count: usize, space: Space) -> Decoded<Polyline> {
    let (code, mut integers, mut points) = (reader.byte()?, [0i64; 2], Vec::with_capacity(count));
    let scale = Scale::from_code(code & !HAS_RESIDUALS)?;
    let mut next = |axis: usize| {
        integers[axis] = integers[axis].wrapping_add(reader.signed()?);
        Ok(scale.join(integers[axis], if code & HAS_RESIDUALS == 0 { 0 } else { reader.varint()? }))
    };
    for _ in 0..count {
        let at = Rect::at(next(0)?, next(1)?);
        ensure(
            space.validate(at).is_ok_and(|validated| validated == at),
            "a road's point is out of range",
        )?;
        points.push(Point::new(at.xmin, at.ymin));
    }
    Polyline::new(points, space).ok_or(Malformed("a road is no line"))
}
