//! A region that has been checked against a space, and the test of what is inside it.

use super::{Piece, Rect, Space, Span};

#[derive(Clone, Debug)]
pub struct Area {
    /// The first `len` cover the area, and none crosses the antimeridian.
    boxes: [Rect; 2],
    len: usize,
}

impl Area {
    pub const EVERYWHERE: Self = Self { boxes: [Rect::EVERYWHERE, Rect::NOWHERE], len: 1 };

    pub fn of_box(rect: Rect, space: Space) -> Self {
        // 180 and -180 are one meridian: a box that ends on it touches the other side too.
        let (west, east) = match (rect.xmin, rect.xmax) {
            ends if space == Space::Planar => ends,
            (-180.0, east) if east < 180.0 => (180.0, east),
            (west, 180.0) if west > -180.0 => (west, -180.0),
            ends => ends,
        };
        if west <= east {
            return Self { boxes: [rect, Rect::NOWHERE], len: 1 };
        }
        let boxes =
            [Rect { xmin: west, xmax: 180.0, ..rect }, Rect { xmin: -180.0, xmax: east, ..rect }];
        Self { boxes, len: 2 }
    }

    pub fn boxes(&self) -> &[Rect] {
        &self.boxes[..self.len]
    }

    pub fn is_everywhere(&self) -> bool {
        self.boxes[0] == Rect::EVERYWHERE
    }

    /// Whether something within `bounds`, which does not cross the antimeridian, may be inside.
    pub fn may_touch(&self, bounds: &Rect) -> bool {
        self.boxes[0].overlaps(bounds) | self.boxes[1].overlaps(bounds)
    }

    pub fn holds(&self, shape: &Rect) -> bool {
        if shape.crosses_antimeridian() {
            return self.may_touch(&Rect { xmax: 180.0, ..*shape })
                || self.may_touch(&Rect { xmin: -180.0, ..*shape });
        }
        self.may_touch(shape)
    }

    /// Whether a piece is inside at any of its ticks.
    #[inline]
    pub fn is_visited_by(&self, piece: &Piece<'_>) -> bool {
        let mut inside = self.holds(&piece.at(piece.span.first));
        if !inside && piece.moves() {
            self.spans_inside(piece, &mut |_| inside = true);
        }
        inside
    }

    /// Gives the spans in which a piece is inside, in order. Two may follow without a break.
    pub fn spans_inside(&self, piece: &Piece<'_>, found: &mut impl FnMut(Span)) {
        if !piece.moves() || piece.span.first == piece.span.last {
            if self.holds(&piece.at(piece.span.first)) {
                found(piece.span);
            }
        } else if self.may_touch(&piece.bounds()) {
            self.bisect(piece, piece.span, found);
        }
    }

    /// Each edge of a moving shape passes each border of a box at most once, rounding included.
    /// So between two ticks on the same sides of all borders, nothing changes.
    fn bisect(&self, piece: &Piece<'_>, span: Span, found: &mut impl FnMut(Span)) {
        let (first, last) = (piece.at(span.first), piece.at(span.last));
        if self.sides(&first) != self.sides(&last) || piece.wraps_between(&first, &last) {
            let (early, late) = span.halves();
            self.bisect(piece, early, found);
            self.bisect(piece, late, found);
        } else if self.holds(&first) {
            found(span);
        }
    }

    fn sides(&self, shape: &Rect) -> [[bool; 4]; 2] {
        self.boxes.map(|b| {
            [shape.xmin <= b.xmax, shape.xmax >= b.xmin, shape.ymin <= b.ymax, shape.ymax >= b.ymin]
        })
    }
}
