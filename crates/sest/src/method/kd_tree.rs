//! A k-d tree: cells that do not overlap, and together are all of space.

#[derive(Clone, Copy)]
enum KdNode {
    /// The lower side is the next node.
    Split {
        axis: usize,
        border: f64,
        upper: usize,
    },
    Cell(usize),
}

/// A cell's lower and upper bound on each axis.
type CellBounds = [[f64; 2]; 2];

#[derive(Default)]
pub struct KdTree {
    nodes: Vec<KdNode>,
    reaches: Vec<CellBounds>,
}

impl KdTree {
    /// Splits `items` at the median, recursively, while `axis` returns an axis to split on.
    pub fn new<T>(
        items: &mut [T],
        at: impl Fn(&T) -> [f64; 2],
        axis: impl Fn(&[T]) -> Option<usize>,
    ) -> Self {
        let mut tree = Self::default();
        tree.divide(items, [[f64::NEG_INFINITY, f64::INFINITY]; 2], &at, &axis);
        tree
    }

    fn divide<T>(
        &mut self,
        items: &mut [T],
        reach: CellBounds,
        at: &impl Fn(&T) -> [f64; 2],
        axis_of: &impl Fn(&[T]) -> Option<usize>,
    ) {
        let Some(axis) = axis_of(items).filter(|_| items.len() > 1) else {
            self.nodes.push(KdNode::Cell(self.reaches.len()));
            return self.reaches.push(reach);
        };
        let middle = items.len() / 2;
        items.select_nth_unstable_by(middle, |a, b| at(a)[axis].total_cmp(&at(b)[axis]));
        let border = at(&items[middle])[axis];
        let (mut lower, mut upper) = (reach, reach);
        (lower[axis][1], upper[axis][0]) = (border, border);
        let node = self.nodes.len();
        self.nodes.push(KdNode::Cell(0));
        self.divide(&mut items[..middle], lower, at, axis_of);
        self.nodes[node] = KdNode::Split { axis, border, upper: self.nodes.len() };
        self.divide(&mut items[middle..], upper, at, axis_of);
    }

    pub fn len(&self) -> usize {
        self.reaches.len()
    }

    #[inline]
    pub fn cell_of(&self, at: [f64; 2]) -> usize {
        let mut node = 0;
        loop {
            match self.nodes[node] {
                KdNode::Cell(cell) => return cell,
                KdNode::Split { axis, border, upper } => {
                    node = if at[axis] < border { node + 1 } else { upper };
                }
            }
        }
    }

    #[inline]
    pub fn holds(&self, cell: usize, at: [f64; 2]) -> bool {
        let within = |axis: usize| {
            let [low, high] = self.reaches[cell][axis];
            (low <= at[axis]) & (at[axis] < high)
        };
        within(0) & within(1)
    }
}
