//! Regions that are the leaves of an R-tree, and grow to hold each shape placed in them.

use std::ops::Range;

use super::generations::Partition;
use crate::model::{Extent, Rect, Span, tile};

/// An R-tree of two levels whose boxes only grow.
pub struct GrowingTree {
    branches: Vec<Rect>,
    /// Which of the leaves each branch has.
    children: Vec<Range<usize>>,
    leaves: Vec<Rect>,
}

fn around(shapes: &[Rect]) -> Rect {
    shapes.iter().fold(Rect::NOWHERE, |all, shape| all.union(shape))
}

/// Guttman's choose-leaf on one node: grows the box that needs it least, or else the smallest.
fn grow(boxes: &mut [Rect], shape: &Rect) -> usize {
    let mut best = (0, (f64::INFINITY, f64::INFINITY));
    for (index, rect) in boxes.iter().enumerate() {
        let cost = (rect.union(shape).area() - rect.area(), rect.area());
        if cost < best.1 {
            best = (index, cost);
        }
    }
    boxes[best.0] = boxes[best.0].union(shape);
    best.0
}

impl Partition for GrowingTree {
    fn of(shapes: &mut [Rect], count: usize) -> Self {
        let extent = |&rect: &Rect| Extent { rect, span: Span::at(0) };
        let mut tree = Self { branches: Vec::new(), children: Vec::new(), leaves: Vec::new() };
        let branches = count.isqrt();
        for shapes in tile(shapes, branches, &extent) {
            let start = tree.leaves.len();
            tree.branches.push(around(shapes));
            let leaves = tile(shapes, (count + branches / 2) / branches, &extent);
            tree.leaves.extend(leaves.iter().map(|shapes| around(shapes)));
            tree.children.push(start..tree.leaves.len());
        }
        tree
    }

    fn regions(&self) -> usize {
        self.leaves.len()
    }

    fn place(&mut self, shape: &Rect) -> usize {
        let leaves = self.children[grow(&mut self.branches, shape)].clone();
        leaves.start + grow(&mut self.leaves[leaves], shape)
    }

    fn density(&self) -> f64 {
        let all = around(&self.branches).area();
        // Objects that start at one spot or on one line count as tiled, so that growth is noticed.
        if all > 0.0 { self.leaves.iter().map(Rect::area).sum::<f64>() / all } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_without_area_have_a_density_to_compare_with() {
        let mut tree = GrowingTree::of(&mut [Rect::at(3.0, 4.0); 8], 4);
        assert_eq!(tree.density(), 1.0);
        tree.place(&Rect::at(5.0, 6.0));
        tree.place(&Rect::at(1.0, 2.0));
        assert_eq!(tree.density(), 0.5);
    }
}
