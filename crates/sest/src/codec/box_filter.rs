//! Boxes in space and time, rounded outward to a byte an edge, so that 32 are tested at once.

use super::block::{Need, RunFilter};
use crate::Result;
use crate::cpu::prefetch_lines;
use crate::model::{Extent, Rect, Span, Tick};

const LANES: usize = 32;
/// A search for the nearest visits this many first. They shrink its window enough.
const NEAREST_FIRST: usize = 14;

/// Maps an axis to the cells 1 to 254, and what lies outside to 0 and 255. It is monotonic.
#[derive(Clone, Copy)]
struct Axis {
    least: f64,
    factor: f64,
}

impl Axis {
    fn over(values: impl Iterator<Item = f64>) -> Self {
        let (least, most) =
            values.fold((f64::MAX, f64::MIN), |(least, most), it| (least.min(it), most.max(it)));
        let factor = 253.0 / (most - least);
        Self { least, factor: if factor.is_finite() { factor.max(0.0) } else { 1.0 } }
    }

    #[inline(always)]
    fn place(self, value: f64) -> f64 {
        (value - self.least) * self.factor + 1.0
    }

    #[inline(always)]
    fn cell(self, value: f64) -> u8 {
        // A factor of 0 maps all alike, also what is infinitely far.
        if self.factor == 0.0 { 1 } else { self.place(value) as u8 }
    }
}

/// For `x`, `y` and time, the low edges of some boxes; then their high ones.
type Group = [[u8; LANES]; 6];

pub struct BoxFilter {
    axes: [Axis; 3],
    len: usize,
    groups: Box<[Group]>,
}

impl BoxFilter {
    pub fn new(boxes: &[Extent]) -> Self {
        let edges = |axis: usize| {
            let both = move |own: &Extent| [axis, axis + 2].map(|edge| own.rect.edges()[edge]);
            Axis::over(boxes.iter().flat_map(both))
        };
        let ticks = boxes.iter().flat_map(|own| [own.span.first, own.span.last]);
        let time = Axis::over(ticks.filter(|&tick| tick < Tick::MAX).map(|tick| tick as f64));
        let axes = [edges(0), edges(1), time];
        let group = |boxes: &[Extent]| {
            let mut group = [[0; LANES]; 6];
            for (lane, own) in boxes.iter().enumerate() {
                let cells = cells(&axes, &own.rect, own.span);
                group.iter_mut().zip(cells).for_each(|(edges, cell)| edges[lane] = cell);
            }
            group
        };
        Self { axes, len: boxes.len(), groups: boxes.chunks(LANES).map(group).collect() }
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch_lines(&self.groups, 24);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.groups)
    }

    /// Gives `visit` the numbers of the boxes that may be wanted, in one batch or two. It may
    /// overwrite them.
    #[inline(always)]
    pub fn search(
        &self,
        wanted: RunFilter<'_>,
        mut visit: impl FnMut(&mut [u32]) -> Result<()>,
    ) -> Result<()> {
        let (mut found, mut done) =
            (Vec::with_capacity(self.len.min(256)), None::<[u32; NEAREST_FIRST]>);
        // A loop, so that `visit` is inlined once.
        loop {
            found.clear();
            self.overlapping(&wanted.window.get(), wanted.span, &mut found);
            let is_last = match (done, wanted.need) {
                (None, Need::Nearest(point)) if found.len() > NEAREST_FIRST => {
                    let nearest = done.insert(self.nearest(point, wanted.rules.geographic, &found));
                    found.splice(.., *nearest);
                    false
                }
                (Some(done), _) => {
                    found.retain(|number| done.iter().fold(true, |new, it| new & (it != number)));
                    true
                }
                (None, _) => true,
            };
            visit(&mut found)?;
            if is_last {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn overlapping(&self, rect: &Rect, span: Span, found: &mut Vec<u32>) {
        let window = cells(&self.axes, rect, span);
        for (group, first) in self.groups.iter().zip((0..).step_by(LANES)) {
            let mut lanes = overlaps(group, window);
            while lanes != 0 {
                found.push(first + lanes.trailing_zeros());
                lanes &= lanes - 1;
            }
        }
        found.truncate(found.partition_point(|&number| (number as usize) < self.len));
    }

    /// Those of some boxes whose centres are nearest to a point, roughly in that order.
    fn nearest(&self, point: [f64; 2], geographic: bool, numbers: &[u32]) -> [u32; NEAREST_FIRST] {
        let narrowing = if geographic { 1.0 - (point[1] / 90.0).powi(2) } else { 1.0 };
        let aspect = (narrowing * self.axes[1].factor / self.axes[0].factor) as f32;
        let [x, y] = [0, 1].map(|axis| (2.0 * self.axes[axis].place(point[axis]) - 1.0) as f32);
        let key = |&number: &u32| {
            let (group, lane) = (&self.groups[number as usize / LANES], number as usize % LANES);
            let twice =
                |axis: usize| f32::from(group[axis][lane]) + f32::from(group[3 + axis][lane]);
            let (across, up) = ((twice(0) - x) * aspect, twice(1) - y);
            u64::from((across * across + up * up).to_bits()) << 32 | u64::from(number)
        };
        let mut keys: Vec<_> = numbers.iter().map(key).collect();
        keys.select_nth_unstable(NEAREST_FIRST).0.sort_unstable();
        std::array::from_fn(|at| keys[at] as u32)
    }
}

#[inline(always)]
fn cells([x, y, time]: &[Axis; 3], rect: &Rect, span: Span) -> [u8; 6] {
    let (first, last) = (time.cell(span.first as f64), time.cell(span.last as f64));
    [x.cell(rect.xmin), y.cell(rect.ymin), first, x.cell(rect.xmax), y.cell(rect.ymax), last]
}

/// A bit for each box of the group that overlaps the window. The compiler makes vector code of it.
#[inline(always)]
fn overlaps(group: &Group, window: [u8; 6]) -> u32 {
    let mut hits = [0; LANES];
    for (lane, hit) in hits.iter_mut().enumerate() {
        let gap = |axis: usize| {
            group[axis][lane].saturating_sub(window[3 + axis])
                | window[axis].saturating_sub(group[3 + axis][lane])
        };
        *hit = u8::from(gap(0) | gap(1) | gap(2) == 0);
    }
    super::bits::gather_ones(&hits) as u32
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::model::Rules;

    #[test]
    fn it_finds_each_overlapping_box_once_and_few_others() {
        let mut rng = fastrand::Rng::with_seed(1);
        let rules = Rules { rectangles: true, ..Rules::PLAIN };
        for scale in [1e-300, 1.0, 1e6, f64::MAX / 2.0].repeat(50) {
            let count = rng.usize(1..300);
            let mut draw = |size: f64| {
                let [x, y] = [(); 2].map(|()| (rng.f64() * 3.0 - 1.5) * scale);
                let first = rng.i64(-500..500);
                let last = if rng.bool() { first + rng.i64(0..99) } else { Tick::MAX };
                let rect = Rect::new(x, y, x + size * scale, y + size * scale);
                Extent { rect, span: Span { first, last } }
            };
            let (boxes, asked) = (Vec::from_iter((0..count).map(|_| draw(0.01))), draw(0.4));
            let hits =
                |own: &Extent| own.rect.overlaps(&asked.rect) && own.span.overlaps(asked.span);
            for need in [Need::Runs, Need::Nearest([0.0; 2])] {
                let (window, mut visits) = (&Cell::new(asked.rect), vec![0; count]);
                let visit = |numbers: &mut [u32]| {
                    numbers.iter().for_each(|&number| visits[number as usize] += 1);
                    Ok(())
                };
                let wanted = RunFilter { window, span: asked.span, rules, need, known: None };
                BoxFilter::new(&boxes).search(wanted, visit).unwrap();
                assert!(boxes.iter().zip(&visits).all(|(own, &n)| n == 1 || n == 0 && !hits(own)));
                let others =
                    visits.iter().sum::<usize>() - boxes.iter().filter(|it| hits(it)).count();
                assert!(others <= 5 || scale > 1e300);
            }
        }
    }
}
