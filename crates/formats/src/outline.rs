//! Lines and rings as the geometry of a row. In geographic space they are cut at the antimeridian
//! (RFC 7946, 3.1.9).

use sest::{Point, Rect, Space};

use crate::Cell;
use crate::geometry::union;
use crate::number::FloatText;

type Xy = [f64; 2];

/// One or more lines, or as many polygons of one ring each.
pub(crate) struct Outline {
    pub is_closed: bool,
    pub parts: Vec<Vec<Xy>>,
}

impl Outline {
    /// None for another kind of cell, and for one without points.
    pub fn of(cell: Cell<'_>, space: Space) -> Option<Self> {
        let (points, is_closed) = match cell {
            Cell::Line(points @ [_, ..]) => (points, false),
            Cell::Ring(points @ [_, ..]) => (points, true),
            _ => return None,
        };
        let mut points: Vec<_> = points.iter().map(|&Point { x, y }| [x, y]).collect();
        // A line has at least two positions.
        points.extend((points.len() == 1).then_some(points[0]));
        let parts = match (space, is_closed) {
            (Space::Geographic, false) => cut_line(&points),
            (Space::Geographic, true) => cut_ring(&points),
            _ => vec![points],
        };
        Some(Self { is_closed, parts })
    }

    /// As GeoJSON and GeoParquet call it.
    pub fn type_name(&self) -> &'static str {
        match (self.is_closed, self.parts.len()) {
            (false, 1) => "LineString",
            (false, _) => "MultiLineString",
            (true, 1) => "Polygon",
            (true, _) => "MultiPolygon",
        }
    }

    pub fn bounds(&self) -> Option<Rect> {
        self.parts.iter().flatten().map(|&[x, y]| Rect::new(x, y, x, y)).reduce(union)
    }

    fn to_wkt(&self) -> String {
        let position = |xy: &Xy| xy.map(|it| FloatText::new().coordinate(it).to_owned()).join(" ");
        let wrapped = |items: Vec<String>| format!("({})", items.join(","));
        let part = |points: &Vec<Xy>| {
            let line = wrapped(points.iter().map(position).collect());
            if self.is_closed { wrapped(vec![line]) } else { line }
        };
        let parts: Vec<_> = self.parts.iter().map(part).collect();
        self.type_name().to_uppercase()
            + &if parts.len() > 1 { wrapped(parts) } else { parts.concat() }
    }

    /// Appends little-endian WKB.
    pub fn to_wkb(&self, out: &mut Vec<u8>) {
        let begin = |numbers: &[u32], out: &mut Vec<u8>| {
            out.push(1);
            out.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        };
        if self.parts.len() > 1 {
            begin(&[if self.is_closed { 6 } else { 5 }, self.parts.len() as u32], out);
        }
        for part in &self.parts {
            match self.is_closed {
                true => begin(&[3, 1, part.len() as u32], out),
                false => begin(&[2, part.len() as u32], out),
            }
            out.extend(part.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
        }
    }
}

/// A [`Cell::Line`] or a [`Cell::Ring`] as WKT; `None` for any other cell, and for an empty one.
///
/// ```
/// use sest::{Point, Space};
/// use sest_formats::{Cell, outline_wkt};
///
/// let line = [Point::new(179.0, 0.0), Point::new(-179.0, 2.0)];
/// let cut = outline_wkt(Cell::Line(&line), Space::Geographic);
/// assert_eq!(cut.as_deref(), Some("MULTILINESTRING((179 0,180 1),(-180 1,-179 2))"));
/// ```
pub fn outline_wkt(cell: Cell<'_>, space: Space) -> Option<String> {
    Outline::of(cell, space).map(|outline| outline.to_wkt())
}

/// Where the short way between two positions reaches the antimeridian, on the side of the first,
/// and the share of the way that lies before that. None if it does not.
pub(crate) fn crossing([x, y]: Xy, [next_x, next_y]: Xy) -> Option<(Xy, f64)> {
    let (before, after) = (180.0 - x.abs(), 180.0 - next_x.abs());
    let share = if before > 0.0 { before / (before + after) } else { 0.0 };
    ((next_x - x).abs() > 180.0).then(|| ([180_f64.copysign(x), y + share * (next_y - y)], share))
}

fn cut_line(points: &[Xy]) -> Vec<Vec<Xy>> {
    let (mut parts, mut part) = (Vec::new(), vec![points[0]]);
    for pair in points.windows(2) {
        if let Some(([x, y], _)) = crossing(pair[0], pair[1]) {
            part.push([x, y]);
            parts.push(std::mem::replace(&mut part, vec![[-x, y]]));
        }
        part.push(pair[1]);
    }
    parts.push(part);
    parts
}

/// The ring is convex. So it crosses twice, or once if it goes round a pole, or never.
fn cut_ring(points: &[Xy]) -> Vec<Vec<Xy>> {
    let mut parts = cut_line(points);
    if parts.len() == 1 {
        return parts;
    }
    let (start, last) = (parts.remove(0), parts.len() - 1);
    parts[last].extend(&start[1..]);
    for part in &mut parts {
        let (first, [x, y]) = (part[0], part[part.len() - 1]);
        if x != first[0] {
            part.extend([x, first[0]].map(|x| [x, 90_f64.copysign(y)]));
        }
        part.push(first);
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_is_cut_at_the_antimeridian_and_closed_over_a_pole() {
        let across =
            cut_ring(&[[179.0, 0.0], [-179.0, 0.0], [-179.0, 2.0], [179.0, 2.0], [179.0, 0.0]]);
        assert_eq!(
            across[0],
            [[-180.0, 0.0], [-179.0, 0.0], [-179.0, 2.0], [-180.0, 2.0], [-180.0, 0.0]]
        );
        assert_eq!(
            across[1],
            [[180.0, 2.0], [179.0, 2.0], [179.0, 0.0], [180.0, 0.0], [180.0, 2.0]]
        );
        let around = cut_ring(&[[0.0, 80.0], [120.0, 80.0], [-120.0, 80.0], [0.0, 80.0]]);
        let along = [-180.0, -120.0, 0.0, 120.0, 180.0].map(|x| [x, 80.0]);
        assert_eq!(
            around,
            [[&along[..], &[[180.0, 90.0], [-180.0, 90.0], [-180.0, 80.0]]].concat()]
        );
    }
}
