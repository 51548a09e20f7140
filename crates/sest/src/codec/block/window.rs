//! A query's box in the integer coordinates of one block.

use super::read::Block;
use crate::model::Rect;

/// A box in a block's integers. It is conservative: a shape that it rejects is outside the box.
pub(super) struct IntegerWindow {
    pub low: [i64; 2],
    pub high: [i64; 2],
}

impl IntegerWindow {
    /// What one of a shape's coordinates must lie within. A rectangle's far edges must reach the
    /// box's low sides, and its near edges the high ones.
    #[inline(always)]
    pub fn limits<const N: usize>(&self, coordinate: usize) -> [i64; 2] {
        [
            if coordinate >= N - 2 { self.low[coordinate % 2] } else { i64::MIN },
            if coordinate < 2 { self.high[coordinate] } else { i64::MAX },
        ]
    }

    #[inline(always)]
    pub fn holds<const N: usize>(&self, at: &[i64; N]) -> bool {
        let within = |axis: usize| {
            at[axis].wrapping_sub(self.low[axis]) as u64
                <= self.high[axis].wrapping_sub(self.low[axis]) as u64
        };
        if N == 2 { within(0) & within(1) } else { self.sides(at) == 0 }
    }

    /// The window shrunk by one unit. A shape that it accepts is in the box, despite rounding.
    pub fn interior(&self) -> Self {
        let [low, high] = [(self.low, 1), (self.high, -1)]
            .map(|(edges, inward)| edges.map(|edge| edge.saturating_add(inward)));
        Self { low, high }
    }

    /// A bit for each side of the box that a shape is beyond.
    #[inline(always)]
    pub fn sides<const N: usize>(&self, at: &[i64; N]) -> u8 {
        u8::from(at[N - 2] < self.low[0])
            | u8::from(at[N - 1] < self.low[1]) << 1
            | u8::from(at[0] > self.high[0]) << 2
            | u8::from(at[1] > self.high[1]) << 3
    }
}

impl Block<'_> {
    pub(super) fn int_window(&self, rect: &Rect, wraps: bool) -> IntegerWindow {
        let [x, y] = self.scales;
        let (west, east) =
            if wraps { (i64::MIN, i64::MAX) } else { (x.integer(rect.xmin), x.integer(rect.xmax)) };
        IntegerWindow { low: [west, y.integer(rect.ymin)], high: [east, y.integer(rect.ymax)] }
    }
}
