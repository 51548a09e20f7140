//! A slab's pieces by place: leaves of close neighbours, each with a filter of their boxes.

use crate::Result;
use crate::codec::block::{Need, RunFilter, RunSink};
use crate::codec::box_filter::BoxFilter;
use crate::cpu::prefetch;
use crate::model::{Extent, Rect, Rules, Run, Span, Tracks, tile};

const LEAF_PIECES: usize = 512;

#[derive(Clone, Copy)]
struct PieceRef {
    span: Span,
    /// Its report's place among the entries of the tracks.
    entry: u32,
    looks_ahead: bool,
}

struct Leaf {
    boxes: BoxFilter,
    pieces: Vec<PieceRef>,
}

pub struct Places {
    /// Around each leaf.
    extents: Vec<Extent>,
    leaves: Vec<Leaf>,
}

impl Places {
    pub fn new(tracks: &Tracks, rules: Rules) -> Self {
        let (mut pieces, mut start) = (Vec::with_capacity(tracks.entries().len()), 0);
        for run in tracks.runs() {
            pieces.extend((0..run.entries.len()).filter_map(|at| {
                let (piece, entry) = (run.piece(at, rules)?, (start + at) as u32);
                let own = PieceRef { span: piece.span, entry, looks_ahead: piece.to.is_some() };
                Some((piece.bounds(), own))
            }));
            start += run.entries.len();
        }
        let extent = |&(rect, own): &(Rect, PieceRef)| Extent { rect, span: own.span };
        let (count, mut places) =
            (pieces.len().div_ceil(LEAF_PIECES), Self { extents: Vec::new(), leaves: Vec::new() });
        for leaf in tile(&mut pieces, count, &extent) {
            let boxes: Vec<_> = leaf.iter().map(extent).collect();
            let Some(all) = boxes.iter().copied().reduce(Extent::union) else { continue };
            let pieces = leaf.iter().map(|&(_, own)| own).collect();
            places.extents.push(all);
            places.leaves.push(Leaf { boxes: BoxFilter::new(&boxes), pieces });
        }
        places
    }

    /// Yields each piece that may touch the window as a run, clipped to the span.
    pub fn search(
        &self,
        tracks: &Tracks,
        wanted: RunFilter<'_>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let touches = |&at: &usize| {
            let Extent { rect, span } = self.extents[at];
            wanted.window.get().overlaps(&rect) & span.overlaps(wanted.span)
        };
        let nearest = match wanted.need {
            Need::Nearest(point) => {
                self.nearest_leaf(point, (0..self.leaves.len()).filter(touches))
            }
            Need::Runs | Need::Presence => None,
        };
        let others = (0..self.leaves.len()).filter(|&at| touches(&at) && Some(at) != nearest);
        nearest
            .into_iter()
            .chain(others)
            .try_for_each(|at| self.leaves[at].search(tracks, wanted, found))
    }

    /// The leaf that a point is deepest within, or least far outside.
    fn nearest_leaf(&self, [x, y]: [f64; 2], leaves: impl Iterator<Item = usize>) -> Option<usize> {
        let gap = |at: usize| {
            let Rect { xmin, ymin, xmax, ymax } = self.extents[at].rect;
            ((xmin - x).max(x - xmax).max(ymin - y).max(y - ymax), at)
        };
        leaves.map(gap).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at)
    }
}

impl Leaf {
    fn search(
        &self,
        tracks: &Tracks,
        wanted: RunFilter<'_>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let entries = tracks.entries();
        self.boxes.prefetch();
        self.boxes.search(wanted, |numbers| {
            let mut pieces = numbers.iter().map(|&number| &self.pieces[number as usize]);
            pieces.clone().for_each(prefetch);
            pieces.clone().for_each(|piece| prefetch(&entries[piece.entry as usize]));
            pieces.try_for_each(|&PieceRef { span, entry, looks_ahead }| {
                let Some(span) = span.intersect(wanted.span) else { return Ok(()) };
                let entries = &entries[entry as usize..=entry as usize + usize::from(looks_ahead)];
                found(Run { span, entries, rows: &[] })
            })
        })
    }
}
