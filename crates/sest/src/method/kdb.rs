//! The K-D-B variant (4.4 of the thesis): a log for each leaf of a k-d tree over the first snapshot.
//! Its regions never overlap or grow, so it takes points only.

use sest_pager::WriteTxn;

use super::cells::Cells;
use super::epochs::MoveOuts;
use super::periods::{self, Partition};
use super::{Job, Layout};
use crate::Result;
use crate::model::{Extent, Rect, Span, longest_axis};

pub(super) fn write(txn: &mut WriteTxn, job: &Job<'_>) -> Result<Layout> {
    periods::write::<Cells>(txn, job, 1, None, MoveOuts::Whole)
}

impl Partition for Cells {
    fn of(shapes: &mut [Rect], count: usize) -> Self {
        // Halving gives a power of two of cells: take the one nearest to the count.
        let most = shapes.len() as f64 / count as f64 * std::f64::consts::SQRT_2;
        let axis =
            |shapes: &[Rect]| longest_axis(shapes, &|&rect| Extent { rect, span: Span::at(0) });
        Self::new(shapes, Rect::centre, |shapes| (shapes.len() as f64 > most).then(|| axis(shapes)))
    }

    fn regions(&self) -> usize {
        self.len()
    }

    fn place(&mut self, shape: &Rect) -> usize {
        self.cell_of(shape.centre())
    }

    fn density(&self) -> f64 {
        1.0
    }
}
