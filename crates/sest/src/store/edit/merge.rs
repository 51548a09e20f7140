//! Merging segments as they come, so that a query needs few of them.
//!
//! - A layer is merged into what it overlaps in the layer below once it has a quarter of that
//!   weight. So the segments at any one tick are logarithmically few.
//! - Neighbours in a layer are merged once that makes the largest 2.5 times as large, up to the
//!   size of a segment. So an entry is rewritten only a few times.
//! - A segment with many hidden spans is rewritten without them.
//!
//! A small commit that fills the head leaves large merges to later ones, which do one each when the
//! next head is well on its way. Meanwhile another thread prepares it (see `ahead`).

use std::sync::Arc;

use sest_pager::WriteTxn;

use super::{Editor, MergeAhead};
use crate::Result;
use crate::model::{Span, Tick};
use crate::store::segment::Segment;
use crate::store::{Patch, Sizes};

type Segments = Vec<Arc<Segment>>;

enum MergeAction {
    /// The segments overlap nothing in that layer, and only have to be listed there.
    Move(Segments, u32),
    Merge(Segments, u32),
}

/// The shares of a full head, in eighths, at which a deferred merge is done.
pub(super) const MERGE_MARKS: [u64; 3] = [5, 6, 7];
/// A lighter merge is over before a thread would help.
const AHEAD_WEIGHT: u64 = 1 << 13;

impl Editor {
    pub(super) fn merge_as_needed(&mut self, txn: &mut WriteTxn) -> Result<()> {
        self.merge_up_to(txn, usize::MAX)
    }

    /// Does what is needed, until a merge is due that is larger than a head and `large` such have
    /// been done.
    pub(super) fn merge_up_to(&mut self, txn: &mut WriteTxn, mut large: usize) -> Result<()> {
        // Each action removes a layer, a segment or hidden spans. Weights are estimates, so the
        // loop is bounded.
        for _ in 0..4 * self.history.segments.len() {
            match next_action(&self.history.segments, self.sizes) {
                None => break,
                Some(MergeAction::Merge(segments, layer)) => {
                    let cost = usize::from(weight(&segments) > self.sizes.head);
                    self.has_deferred = cost > large;
                    let Some(left) = large.checked_sub(cost) else { break };
                    large = left;
                    self.merge(txn, segments, layer)?;
                }
                Some(MergeAction::Move(segments, layer)) => {
                    segments.iter().try_for_each(|segment| {
                        self.put_segment(txn, Segment { layer, ..Segment::clone(segment) })
                    })?
                }
            }
        }
        Ok(())
    }

    pub(super) fn prepare_next_merge(&mut self, txn: &WriteTxn) -> Result<()> {
        if let Some(MergeAction::Merge(segments, _)) =
            next_action(&self.history.segments, self.sizes)
            && self.sizes.threads.count() > 1
            && weight(&segments) >= AHEAD_WEIGHT
            && windows(&segments, self.sizes) == [Span::ALL]
        {
            let ahead = MergeAhead::start(&self.history, txn, segments, self.blueprint(txn))?;
            self.history.merge_ahead = ahead.map(Arc::new);
        }
        Ok(())
    }

    fn merge(&mut self, txn: &mut WriteTxn, mut segments: Segments, layer: u32) -> Result<()> {
        // Any change to the segments clears it, so it is this very merge.
        if let Some(prepared) =
            self.history.merge_ahead.take().and_then(|ahead| ahead.take(&self.cancel))
        {
            segments.iter().try_for_each(|spent| self.drop_segment(txn, spent))?;
            return self.add_prepared(txn, layer, prepared);
        }
        for window in windows(&segments, self.sizes) {
            self.cancel.check()?;
            let tracks = self.history.gather(txn, &segments, &Patch::default(), window)?;
            for spent in segments.extract_if(.., |segment| segment.window.last <= window.last) {
                self.drop_segment(txn, &spent)?;
            }
            self.add_segment(txn, layer, tracks)?;
        }
        Ok(())
    }
}

fn weight(segments: &[Arc<Segment>]) -> u64 {
    segments.iter().map(|segment| segment.weight()).sum()
}

/// Cuts all of time into windows in which `segments` have about a segment's weight, or less.
fn windows(segments: &[Arc<Segment>], sizes: Sizes) -> Vec<Span> {
    let total = weight(segments);
    let count = sizes.segments_for(total);
    let mut ticks: Vec<Tick> =
        segments.iter().flat_map(|segment| segment.profile.ticks()).collect();
    ticks.sort_unstable();
    let weight_until = |last| -> u64 {
        segments.iter().map(|segment| segment.weight_within(Span { first: Tick::MIN, last })).sum()
    };
    let cut = |index| {
        ticks.get(ticks.partition_point(|&tick| weight_until(tick) < total / count * index))
    };
    windows_starting((1..count.min(ticks.len() as u64)).filter_map(cut).copied())
}

/// All of time, cut before each of some sorted ticks. Those are times of reports, so each window
/// starts on their grid, and its blocks need no finer one.
pub(super) fn windows_starting(ticks: impl Iterator<Item = Tick>) -> Vec<Span> {
    let mut lasts: Vec<_> = ticks.filter_map(|tick| tick.checked_sub(1)).collect();
    lasts.push(Tick::MAX);
    lasts.dedup();
    let firsts = std::iter::once(Tick::MIN).chain(lasts.iter().map(|last| last.saturating_add(1)));
    firsts.zip(&lasts).map(|(first, &last)| Span { first, last }).collect()
}

fn next_action(segments: &[Arc<Segment>], sizes: Sizes) -> Option<MergeAction> {
    let mut sorted = segments.to_vec();
    sorted.sort_by_key(|segment| segment.layer);
    let layers: Vec<_> = sorted.chunk_by(|a, b| a.layer == b.layer).collect();
    // Anything this small is merged at once: it costs a few pages, and would cost each query one.
    let merge_threshold = sizes.head / 16;
    let overlapping = || {
        layers
            .windows(2)
            .rev()
            .filter(|pair| !pair[1][0].is_dormant())
            .find_map(|pair| merge_down(pair[1], pair[0], merge_threshold))
    };
    let neighbouring =
        || layers.iter().find_map(|layer| merge_neighbours(layer, merge_threshold, sizes.segment));
    let too_many_hidden = || {
        let segment =
            segments.iter().find(|s| s.hidden.count() > merge_threshold.max(s.weight() / 32))?;
        Some(MergeAction::Merge(vec![segment.clone()], segment.layer))
    };
    overlapping().or_else(neighbouring).or_else(too_many_hidden)
}

fn merge_down(
    upper: &[Arc<Segment>],
    lower: &[Arc<Segment>],
    merge_threshold: u64,
) -> Option<MergeAction> {
    let (hull, layer) = (upper.iter().map(|s| s.window).reduce(Span::hull)?, lower[0].layer);
    let mut under: Segments = lower.iter().filter(|s| s.window.overlaps(hull)).cloned().collect();
    if under.is_empty() {
        return Some(MergeAction::Move(upper.to_vec(), layer));
    }
    (weight(&under) <= merge_threshold.max(4 * weight(upper))).then(|| {
        under.extend_from_slice(upper);
        MergeAction::Merge(under, layer)
    })
}

/// The longest sequence of neighbours worth merging, among those that start earliest.
fn merge_neighbours(
    layer: &[Arc<Segment>],
    merge_threshold: u64,
    most: u64,
) -> Option<MergeAction> {
    (0..layer.len()).find_map(|start| {
        let (mut total, mut largest, mut best) = (0, 0, None);
        for (end, segment) in layer.iter().enumerate().skip(start) {
            (total, largest) = (total + segment.weight(), largest.max(segment.weight()));
            if total > most {
                break;
            }
            if end > start && (total <= merge_threshold || 2 * total >= 5 * largest) {
                best = Some(end);
            }
        }
        best.map(|end| MergeAction::Merge(layer[start..=end].to_vec(), layer[start].layer))
    })
}
