//! The head: the patches since the last seal, by object and by place.
//!
//! On disk it is one page chain (see `head_log`).
//! In memory it is a persistent structure: a commit copies the few parts that it touches, and
//! snapshots share the rest.

mod index;
mod timeline;

use index::{Leaf, ObjectIndex};
pub use timeline::Timeline;

use super::{Patch, head_log};
use crate::Result;
use crate::cache::prefetch;
use crate::codec::block::{Need, RunFilter, RunSink};
use crate::codec::{Decoded, Reader};
use crate::model::{Entry, Object, Rect, Rules, Run, Span};

#[derive(Clone, Default)]
pub struct Head {
    index: ObjectIndex,
    /// Around every claim.
    hull: Option<Span>,
    weight: u64,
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

    pub fn bounds(&self) -> Rect {
        self.index.leaves().iter().fold(Rect::NOWHERE, |all, leaf| all.union(&leaf.bounds))
    }

    #[inline]
    pub fn timeline(&self, object: Object) -> Option<&Timeline> {
        self.index.get(object).map(|own| &*own.timeline)
    }

    /// The spans in which the head overrules the segments.
    #[inline]
    pub fn claims(&self, object: Object) -> &[Span] {
        self.index.get(object).map_or(&[], |own| own.claims())
    }

    /// Each object's last entry in the head, in no order.
    pub fn last_entries(&self) -> impl Iterator<Item = Entry> {
        self.index.objects().filter_map(|own| own.timeline.last_entry())
    }

    pub fn apply(&mut self, patch: &Patch, rules: Rules) {
        self.weight += patch.tracks.weight();
        patch.by_claim().for_each(|(object, claim, runs)| self.splice(object, claim, runs, rules));
    }

    fn splice<'a>(
        &mut self,
        object: Object,
        claim: Span,
        runs: impl Iterator<Item = Run<'a>> + Clone,
        rules: Rules,
    ) {
        self.hull = Some(self.hull.map_or(claim, |hull| hull.hull(claim)));
        let bounds = runs.clone().fold(Rect::NOWHERE, |all, run| all.union(&run.bounds(rules)));
        self.index.change(object, bounds, |timeline| timeline.splice(claim, runs, rules));
    }

    /// Applies a stretch of the log.
    pub fn replay(&mut self, log: &[u8], rules: Rules) -> Decoded<()> {
        let (reader, mut patches) = (&mut Reader(log), Vec::new());
        while !reader.is_empty() {
            let (_, patch) = head_log::read_record(reader)?;
            patches.push(Patch::decode(patch, rules)?);
        }
        self.weight += patches.iter().map(|patch| patch.tracks.weight()).sum::<u64>();
        // Object by object, each timeline is built while it is in the processor's cache.
        let claims: Vec<_> = patches.iter().flat_map(Patch::by_claim).collect();
        let mut order: Vec<_> = claims.iter().map(|claim| claim.0).zip(0_u32..).collect();
        order.sort_unstable();
        for (_, at) in order {
            let (object, claim, runs) = claims[at as usize].clone();
            self.splice(object, claim, runs, rules);
        }
        Ok(())
    }

    /// Yields every run that may touch the window, clipped to the span.
    pub fn search(&self, filter: RunFilter<'_>, found: &mut RunSink<'_>) -> Result<()> {
        let leaves = self.index.leaves();
        let first = match filter.need {
            Need::Nearest(point) => Vec::from_iter(self.index.leaves_around(point)),
            Need::Runs | Need::Presence => Vec::new(),
        };
        first.iter().try_for_each(|&at| search_leaf(&leaves[at], filter, found))?;
        let mut window = filter.window.get();
        for (at, leaf) in leaves.iter().enumerate() {
            if window.overlaps(&leaf.bounds) && !first.contains(&at) {
                search_leaf(leaf, filter, found)?;
                window = filter.window.get();
            }
        }
        Ok(())
    }

    /// All of it, as one patch.
    pub fn to_patch(&self) -> Patch {
        let mut objects: Vec<_> = self.index.objects().collect();
        objects.sort_unstable_by_key(|own| own.object);
        let mut patch = Patch::default();
        for own in objects {
            own.claims().iter().for_each(|&claim| patch.claims.push(own.object, claim));
            let runs = own.timeline.chunks.iter().flat_map(|chunk| chunk.runs());
            runs.for_each(|run| patch.tracks.push(run));
        }
        patch
    }
}

fn search_leaf(leaf: &Leaf, filter: RunFilter<'_>, found: &mut RunSink<'_>) -> Result<()> {
    let RunFilter { window, span, rules, .. } = filter;
    // Without a branch for each object, and so that the timelines are fetched side by side.
    let (mut wanted, rect) = (0_u64, window.get());
    for (place, own) in leaf.objects.iter().enumerate() {
        wanted |= u64::from(rect.overlaps(&own.bounds) & own.hull.overlaps(span)) << place;
    }
    let wanted = std::iter::successors(Some(wanted), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| &leaf.objects[rest.trailing_zeros() as usize]);
    wanted.clone().for_each(|own| prefetch(&*own.timeline));
    for own in wanted.filter(|own| window.get().overlaps(&own.bounds)) {
        let runs = own.timeline.chunks_within(span).iter().flat_map(|chunk| chunk.runs());
        runs.filter_map(|run| run.clip(span, rules)).try_for_each(&mut *found)?;
    }
    Ok(())
}
