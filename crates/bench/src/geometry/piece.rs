//! One object between two reports.

use sest_workload::Report;

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub from: Report,
    /// The object's next report.
    pub to: Option<Report>,
    pub linear: bool,
}

impl Piece {
    /// `[xmin, ymin, xmax, ymax]` around all its positions.
    pub fn bounds(&self) -> [f64; 4] {
        let (a, b) = (self.from, self.goal().unwrap_or(self.from));
        [a.x.min(b.x), a.y.min(b.y), a.x.max(b.x), a.y.max(b.y)]
    }

    fn goal(&self) -> Option<Report> {
        self.to.filter(|_| self.linear)
    }

    pub fn covers(&self, tick: i64) -> bool {
        self.from.time <= tick && self.to.is_none_or(|to| tick < to.time)
    }

    /// The position at one of its ticks.
    pub fn at(&self, tick: i64) -> [f64; 2] {
        let from = self.from;
        let Some(to) = self.goal() else { return [from.x, from.y] };
        let (done, whole) = ((tick - from.time) as f64, (to.time - from.time) as f64);
        [(from.x, to.x), (from.y, to.y)].map(|(a, b)| a + (b - a) * done / whole)
    }

    /// Whether it is in the box at some tick of `first..=last`.
    pub fn visits(&self, bbox: [f64; 4], first: i64, last: i64) -> bool {
        let mut first = first.max(self.from.time);
        let last = self.to.map_or(last, |to| last.min(to.time - 1));
        if first > last {
            return false;
        }
        // Each coordinate only rises or only falls, so if it is ever inside, it is at the first
        // tick at which neither is still short of the box.
        let end = self.at(last);
        for axis in 0..2 {
            let (min, max) = (bbox[axis], bbox[axis + 2]);
            let start = self.at(first)[axis];
            if start < min && end[axis] >= min {
                first = first_tick(first, last, |tick| self.at(tick)[axis] >= min);
            } else if start > max && end[axis] <= max {
                first = first_tick(first, last, |tick| self.at(tick)[axis] <= max);
            }
        }
        let [x, y] = self.at(first);
        contains(bbox, [x, y, x, y])
    }
}

pub fn contains(outer: [f64; 4], inner: [f64; 4]) -> bool {
    outer[0] <= inner[0] && outer[1] <= inner[1] && inner[2] <= outer[2] && inner[3] <= outer[3]
}

/// Where `holds` turns true, which it is at `last` and not at `before`.
fn first_tick(mut before: i64, mut last: i64, holds: impl Fn(i64) -> bool) -> i64 {
    while last - before > 1 {
        let middle = before.midpoint(last);
        *(if holds(middle) { &mut last } else { &mut before }) = middle;
    }
    last
}
