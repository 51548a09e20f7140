//! What the head has of one object.

use std::sync::Arc;

use crate::codec::block::RUN_REPORTS;
use crate::model::{Entry, Rules, Run, Span, Tracks};

/// The head's claims and runs for one object.
#[derive(Clone, Default)]
pub struct Timeline {
    /// Sorted and disjoint.
    pub(super) claims: Vec<Span>,
    /// In time order, each with a few dozen entries, so that a change copies little.
    pub(super) chunks: Vec<Arc<Tracks>>,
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
    pub(super) fn splice<'a>(
        &mut self,
        claim: Span,
        runs: impl Iterator<Item = Run<'a>>,
        rules: Rules,
    ) {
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
