//! A region that has been checked against a space, and the test of what is inside it.

use std::sync::Arc;

use super::polygon::Polygons;
use super::{Approach, Entry, Piece, Rect, Space, Span};

#[derive(Clone, Debug)]
pub struct Area {
    /// The first `len` cover the area, and none crosses the antimeridian.
    boxes: [Rect; 2],
    len: usize,
    /// The exact form within the boxes; `None` if the boxes are exact.
    form: Option<(Form, Space)>,
}

#[derive(Clone, Debug)]
enum Form {
    /// All within a distance of a shape.
    Around(Rect, f64),
    Polygons(Arc<Polygons>),
}

impl Area {
    pub const EVERYWHERE: Self =
        Self { boxes: [Rect::EVERYWHERE, Rect::NOWHERE], len: 1, form: None };

    pub fn around(shape: Rect, distance: f64, space: Space) -> Self {
        Self {
            form: Some((Form::Around(shape, distance), space)),
            ..Self::of_box(space.around(&shape, distance), space)
        }
    }

    /// `bounds` are those of the polygons, wrapped.
    pub fn of_polygons(polygons: Arc<Polygons>, bounds: Rect, space: Space) -> Self {
        Self { form: Some((Form::Polygons(polygons), space)), ..Self::of_box(bounds, space) }
    }

    pub fn of_box(rect: Rect, space: Space) -> Self {
        // 180 and -180 are one meridian: a box that ends on it touches the other side too.
        let (west, east) = match (rect.xmin, rect.xmax) {
            ends if space == Space::Planar => ends,
            (-180.0, east) if east < 180.0 => (180.0, east),
            (west, 180.0) if west > -180.0 => (west, -180.0),
            ends => ends,
        };
        if west <= east {
            return Self { boxes: [rect, Rect::NOWHERE], len: 1, form: None };
        }
        let boxes =
            [Rect { xmin: west, xmax: 180.0, ..rect }, Rect { xmin: -180.0, xmax: east, ..rect }];
        Self { boxes, len: 2, form: None }
    }

    pub fn boxes(&self) -> &[Rect] {
        &self.boxes[..self.len]
    }

    pub fn is_everywhere(&self) -> bool {
        self.boxes[0] == Rect::EVERYWHERE && self.form.is_none()
    }

    pub fn is_one_box(&self) -> bool {
        self.len == 1 && self.form.is_none()
    }

    /// Whether something within `bounds`, which does not cross the antimeridian, may be inside.
    pub fn may_touch(&self, bounds: &Rect) -> bool {
        self.boxes[0].overlaps(bounds) | self.boxes[1].overlaps(bounds)
    }

    /// Whether it certainly holds all of a box; None if it holds none of it.
    pub fn coverage(&self, rect: &Rect) -> Option<bool> {
        self.may_touch(rect).then_some(())?;
        match &self.form {
            None => Some(self.boxes().iter().any(|own| own.contains(rect))),
            Some((Form::Around(..), _)) => Some(false),
            Some((Form::Polygons(polygons), _)) => self.holds(rect).then(|| polygons.cover(rect)),
        }
    }

    /// The share of `bounds` that its boxes cover.
    pub fn share_of(&self, bounds: &Rect) -> f64 {
        // Along an axis on which `bounds` have no extent the ratio is NaN, and counts as 1.
        let along =
            |low: f64, high: f64, whole: f64| ((high - low) / whole).clamp(0.0, 1.0).min(1.0);
        let share = |rect: &Rect| {
            let [xmin, ymin] = [rect.xmin.max(bounds.xmin), rect.ymin.max(bounds.ymin)];
            along(xmin, rect.xmax.min(bounds.xmax), bounds.width())
                * along(ymin, rect.ymax.min(bounds.ymax), bounds.ymax - bounds.ymin)
        };
        self.boxes().iter().map(share).sum()
    }

    /// One box around all of the area that lies within `bounds`.
    pub fn window(&self, bounds: &Rect) -> Rect {
        match self.boxes.map(|rect| rect.overlaps(bounds)) {
            [true, true] => self.boxes[0].union(&self.boxes[1]),
            [false, true] => self.boxes[1],
            _ => self.boxes[0],
        }
    }

    #[inline(always)]
    pub fn holds(&self, shape: &Rect) -> bool {
        match self.is_one_box() && !shape.crosses_antimeridian() {
            true => self.boxes[0].overlaps(shape),
            false => self.holds_in_general(shape),
        }
    }

    fn holds_in_general(&self, shape: &Rect) -> bool {
        let in_boxes = match shape.crosses_antimeridian() {
            true => shape.halves().any(|half| self.may_touch(&half)),
            false => self.may_touch(shape),
        };
        in_boxes && self.form.as_ref().is_none_or(|(form, space)| form.holds(shape, *space))
    }

    /// Whether a piece is inside at any of its ticks.
    #[inline]
    pub fn is_visited_by(&self, piece: &Piece<'_>) -> bool {
        if !self.may_touch(&piece.bounds()) {
            return false;
        }
        let mut inside = self.holds(&piece.at(piece.span.first));
        if !inside && piece.moves() {
            self.spans_inside(piece, &mut |_| inside = true);
        }
        inside
    }

    /// Yields the spans in which a piece is inside, in order. Two may follow without a break.
    pub fn spans_inside(&self, piece: &Piece<'_>, found: &mut impl FnMut(Span)) {
        if !piece.moves() || piece.span.first == piece.span.last {
            if self.holds(&piece.at(piece.span.first)) {
                found(piece.span);
            }
        } else if self.may_touch(&piece.bounds()) {
            match &self.form {
                None => self.bisect(piece, piece.span, found),
                Some((form, space)) => form.spans_inside(piece, *space, found),
            }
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

impl Form {
    fn holds(&self, shape: &Rect, space: Space) -> bool {
        match self {
            Self::Around(centre, distance) => space.distance(centre, shape) <= *distance,
            Self::Polygons(polygons) => polygons.hold(shape, space == Space::Geographic),
        }
    }

    fn spans_inside(&self, piece: &Piece<'_>, space: Space, found: &mut impl FnMut(Span)) {
        match self {
            Self::Around(centre, distance) => {
                let a = Piece {
                    from: &Entry::report(0, piece.span.first, *centre),
                    to: None,
                    ..*piece
                };
                Approach { a, b: *piece, space }.spans_within(piece.span, *distance, found);
            }
            Self::Polygons(polygons) => polygons.spans_inside(piece, found),
        }
    }
}
