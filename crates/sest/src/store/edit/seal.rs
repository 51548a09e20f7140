//! Turning a patch into segments.
//!
//! Most patches continue history. Such a patch *takes over* from a tick on: what the segments hold
//! from that tick moves into the new segment, and their windows are cut. The new segment thus
//! starts with every present object but the dormant ones (see `dormant`).
//!
//! What a patch has before that tick is late. It becomes a segment in a new top layer, and the
//! spans that it claims are hidden in the others.

use std::sync::Arc;

use sest_pager::{Chain, WriteTxn};

use super::Editor;
use super::dormant::split_tails;
use crate::model::{Rules, Run, Span, SpanSet, Tick};
use crate::store::latest::{self, Update};
use crate::store::segment::{DORMANT_LAYER, Segment};
use crate::store::{History, Patch};
use crate::{Result, kind};

impl Editor {
    pub fn seal_head(&mut self, txn: &mut WriteTxn) -> Result<()> {
        self.seal_head_without_merging(txn)?;
        self.merge_as_needed(txn)
    }

    pub(super) fn seal_head_without_merging(&mut self, txn: &mut WriteTxn) -> Result<()> {
        let History { record, head, rules, .. } = &mut self.history;
        if head.hull().is_none() {
            return Ok(());
        }
        let patch = std::mem::take(head).to_patch(*rules)?;
        std::mem::replace(&mut record.head, Chain::EMPTY).free(txn, kind::HEAD_LOG)?;
        record.seal_stamp = txn.commit_number();
        self.add_patch(txn, patch)
    }

    /// The head must be empty.
    pub(super) fn seal(&mut self, txn: &mut WriteTxn, patch: Patch) -> Result<()> {
        self.add_patch(txn, patch)?;
        self.merge_as_needed(txn)
    }

    fn add_patch(&mut self, txn: &mut WriteTxn, mut patch: Patch) -> Result<()> {
        self.update_latest(txn, &patch.last_entries().map(Update::Offer).collect::<Vec<_>>())?;
        let mut segments = self.history.segments.to_vec();
        segments.retain(|segment| !segment.is_dormant());
        let takeover = takeover_tick(&segments, &patch, self.history.rules);
        let past = takeover.map_or(Some(Span::ALL), Span::before);
        let late = past.map(|past| self.history.gather(txn, &[], &patch, past)).transpose()?;
        let adds_to = |span: Span| {
            segments.iter().any(|segment| segment.window.overlaps(span))
                || patch.tracks.hull().is_some_and(|hull| !span.covers(hull))
        };
        let current = match takeover.map(Span::since) {
            Some(span) if adds_to(span) => Some(self.history.gather(txn, &segments, &patch, span)?),
            Some(_) => Some(std::mem::take(&mut patch.tracks)),
            None => None,
        };
        let Patch { claims, tracks } = patch;
        drop(tracks);
        self.cut_windows(txn, &segments, past)?;
        self.hide(txn, &claims)?;
        if let Some(mut tracks) = current {
            let never_ends = |run: &Run<'_>| run.span.last == Tick::MAX;
            let tails = split_tails(&mut tracks, self.history.rules, self.sizes, never_ends);
            self.add_segment(txn, 0, tracks)?;
            self.add_segment(txn, DORMANT_LAYER, tails)?;
        }
        let top = segments.iter().map(|segment| segment.layer).max().unwrap_or(0);
        late.map_or(Ok(()), |late| self.add_segment(txn, (top + 1).min(DORMANT_LAYER - 1), late))
    }

    /// Hides what the segments still show within some claims.
    fn hide(&mut self, txn: &mut WriteTxn, claims: &SpanSet) -> Result<()> {
        for segment in self.history.segments.clone().iter() {
            let mut overruled = Vec::new();
            for (object, claim) in claims.iter() {
                if segment.covers(txn, object, claim)? {
                    overruled.push((object, claim));
                }
            }
            if !overruled.is_empty() {
                let hidden = segment.hidden.with(txn, &overruled)?;
                self.put_segment(txn, Segment { hidden, ..Segment::clone(segment) })?;
            }
        }
        Ok(())
    }

    pub(super) fn update_latest(&mut self, txn: &mut WriteTxn, updates: &[Update]) -> Result<()> {
        latest::update(&mut self.history.record.latest, txn, self.history.rules, updates)
    }
}

/// The earliest start of a run of the patch at which a takeover moves little data, provided that at
/// least half of the runs start then or later.
fn takeover_tick(segments: &[Arc<Segment>], patch: &Patch, rules: Rules) -> Option<Tick> {
    // A run that reaches back starts a tick after a report; cutting at the report keeps the grid.
    let start =
        |run: Run<'_>| if rules.reaches_back() { run.entries[0].time } else { run.span.first };
    let mut starts: Vec<_> = patch.tracks.runs().map(start).collect();
    starts.sort_unstable();
    let weight = patch.tracks.weight();
    let cheap = |tick: &Tick| {
        let span = Span::since(*tick);
        let later = segments.iter().filter(|segment| segment.window.overlaps(span));
        let moved: u64 = later.clone().map(|segment| segment.weight_within(span)).sum();
        let carried: u64 = later.map(|segment| segment.profile.lasting).sum();
        moved <= weight / 8 + 2 * starts.len() as u64 && carried <= 2 * weight
    };
    let first_cheap = starts.partition_point(|tick| !cheap(tick));
    starts.get(first_cheap).copied().filter(|_| first_cheap <= starts.len() / 2)
}
