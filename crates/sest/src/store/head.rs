//! The head: the patches since the last seal, by object.
//!
//! On disk it is one page chain (see `head_log`).
//! In memory it is a persistent structure: a commit copies the few parts that it touches, and
//! snapshots share the rest.

use std::sync::Arc;

use super::{Patch, head_log};
use crate::Result;
use crate::codec::block::{RUN_REPORTS, RunFilter, RunSink};
use crate::codec::{Decoded, Reader};
use crate::model::{Entry, Object, Rect, Rules, Run, Span, Tracks};

const BUCKETS: usize = 256;

#[derive(Clone, Default)]
pub struct Head {
    /// None, or [`BUCKETS`] of them. Each is sorted by object.
    buckets: Vec<Arc<Vec<HeadObject>>>,
    /// Around every claim.
    hull: Option<Span>,
    weight: u64,
}

#[derive(Clone)]
struct HeadObject {
    object: Object,
    /// Around every piece that the timeline has had.
    bounds: Rect,
    timeline: Arc<Timeline>,
}

/// The head's claims and runs for one object.
#[derive(Clone, Default)]
pub struct Timeline {
    /// Sorted and disjoint.
    claims: Vec<Span>,
    /// In time order, each with a few dozen entries, so that a change copies little.
    chunks: Vec<Arc<Tracks>>,
}

impl Head {
    pub fn weight(&self) -> u64 {
        self.weight
    }

    pub fn hull(&self) -> Option<Span> {
        self.hull
    }

    pub fn overlaps(&self, span: Span) -> bool {
        self.hull.is_some_and(|hull| hull.overlaps(span))
    }

    fn objects(&self) -> impl Iterator<Item = &HeadObject> {
        self.buckets.iter().flat_map(|bucket| bucket.iter())
    }

    pub fn bounds(&self) -> Rect {
        self.objects().fold(Rect::NOWHERE, |all, own| all.union(&own.bounds))
    }

    #[inline]
    pub fn timeline(&self, object: Object) -> Option<&Timeline> {
        let bucket = self.buckets.get(object as usize % BUCKETS)?;
        let at = bucket.binary_search_by_key(&object, |own| own.object).ok()?;
        Some(&bucket[at].timeline)
    }

    /// The spans in which the head overrules the segments.
    #[inline]
    pub fn claims(&self, object: Object) -> &[Span] {
        self.timeline(object).map_or(&[], |timeline| &timeline.claims)
    }

    /// Each object's last entry in the head, in no order.
    pub fn last_entries(&self) -> impl Iterator<Item = Entry> {
        self.objects().filter_map(|own| own.timeline.last_entry())
    }

    pub fn apply(&mut self, patch: &Patch, rules: Rules) {
        self.buckets.resize_with(BUCKETS, Arc::default);
        self.weight += patch.tracks.weight();
        for (object, claim, runs) in patch.by_claim() {
            self.hull = Some(self.hull.map_or(claim, |hull| hull.hull(claim)));
            let bucket = Arc::make_mut(&mut self.buckets[object as usize % BUCKETS]);
            let at = bucket.binary_search_by_key(&object, |own| own.object).unwrap_or_else(|at| {
                bucket.insert(
                    at,
                    HeadObject { object, bounds: Rect::NOWHERE, timeline: Arc::default() },
                );
                at
            });
            let HeadObject { bounds, timeline, .. } = &mut bucket[at];
            let runs = runs.inspect(|run| *bounds = bounds.union(&run.bounds(rules)));
            Arc::make_mut(timeline).splice(claim, runs, rules);
        }
    }

    /// Applies a stretch of the log.
    pub fn replay(&mut self, log: &[u8], rules: Rules) -> Decoded<()> {
        let reader = &mut Reader(log);
        while !reader.is_empty() {
            let (_, patch) = head_log::read_record(reader)?;
            self.apply(&Patch::decode(patch, rules)?, rules);
        }
        Ok(())
    }

    /// Yields every run that may touch the window, clipped to the span.
    pub fn search(
        &self,
        RunFilter { window, span, rules, .. }: RunFilter<'_>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        for own in self.objects().filter(|own| window.get().overlaps(&own.bounds)) {
            let runs = own.timeline.chunks_within(span).iter().flat_map(|chunk| chunk.runs());
            runs.filter_map(|run| run.clip(span, rules)).try_for_each(&mut *found)?;
        }
        Ok(())
    }

    /// All of it, as one patch.
    pub fn to_patch(&self) -> Patch {
        let mut objects: Vec<_> = self.objects().collect();
        objects.sort_unstable_by_key(|own| own.object);
        let mut patch = Patch::default();
        for HeadObject { object, timeline, .. } in objects {
            timeline.claims.iter().for_each(|&claim| patch.claims.push(*object, claim));
            let runs = timeline.chunks.iter().flat_map(|chunk| chunk.runs());
            runs.for_each(|run| patch.tracks.push(run));
        }
        patch
    }
}

impl Timeline {
    pub fn last_entry(&self) -> Option<Entry> {
        let mut runs = self.chunks.iter().flat_map(|chunk| chunk.runs()).rev();
        runs.find_map(|run| run.owned().last().map(|entry| entry.without_row()))
    }

    pub fn chunks_within(&self, span: Span) -> &[Arc<Tracks>] {
        &self.chunks[self.chunk_range(span)]
    }

    fn chunk_range(&self, span: Span) -> std::ops::Range<usize> {
        let ended = |chunk: &Arc<Tracks>| chunk.last().is_none_or(|run| run.span.last < span.first);
        let begun =
            |chunk: &Arc<Tracks>| chunk.get(0).is_none_or(|run| run.span.first <= span.last);
        let start = self.chunks.partition_point(ended);
        start..start + self.chunks[start..].partition_point(begun)
    }

    /// Replaces everything within `claim` by `runs`.
    fn splice<'a>(&mut self, claim: Span, runs: impl Iterator<Item = Run<'a>>, rules: Rules) {
        self.claim(claim);
        let (before, after) = (Span::before(claim.first), Span::after(claim.last));
        // The newest report of an object only cuts its last run short.
        if let (Some(chunk), Some(before)) = (self.chunks.last_mut(), before)
            && chunk
                .last()
                .is_some_and(|run| run.span.first < claim.first && run.span.last <= claim.last)
        {
            Arc::make_mut(chunk).clip_last(before, rules);
            return runs.for_each(|run| self.append(run, rules));
        }
        let touched = self.chunk_range(claim);
        let later = self.chunks.split_off(touched.end);
        let touched = self.chunks.split_off(touched.start);
        let kept = |side: Option<Span>| {
            touched
                .iter()
                .flat_map(|chunk| chunk.runs())
                .filter_map(move |run| run.clip(side?, rules))
        };
        kept(before).for_each(|run| self.append(run, rules));
        runs.for_each(|run| self.append(run, rules));
        kept(after).for_each(|run| self.append(run, rules));
        self.chunks.extend(later);
    }

    fn claim(&mut self, claim: Span) {
        let start = self.claims.partition_point(|other| !other.reaches(claim));
        let met = self.claims[start..].partition_point(|&other| claim.reaches(other));
        let joined = self.claims.drain(start..start + met).fold(claim, Span::hull);
        self.claims.insert(start, joined);
    }

    fn append(&mut self, run: Run<'_>, rules: Rules) {
        for run in run.split(RUN_REPORTS, rules) {
            if self.chunks.last().is_none_or(|chunk| chunk.entries().len() >= RUN_REPORTS) {
                self.chunks.push(Arc::default());
            }
            if let Some(chunk) = self.chunks.last_mut() {
                Arc::make_mut(chunk).push(run);
            }
        }
    }
}
