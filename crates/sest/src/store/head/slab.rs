//! A slab: some consecutive patches of the head, as one.
//!
//! Its work is done when it is first needed. A long stretch of the log is decoded by the first query
//! about its time, and pieces are indexed by place only if they are searched again and again.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use hashbrown::HashMap;
use sest_pager::PageId;

use super::places::Places;
use crate::Result;
use crate::codec::block::{Need, RunFilter, RunSink};
use crate::codec::{Decoded, OnPage, Reader};
use crate::model::{Entry, Object, Rect, Rules, Run, Span, Tick};
use crate::store::{Patch, head_log};

/// A stretch of the log up to this long is decoded at once, so that it can be merged with others.
const EAGER_BYTES: usize = 32 << 10;
/// Indexing costs about as much as ten scans.
const SCANS_BEFORE_INDEXING: u32 = 2;

pub(super) struct Slab {
    /// Around every claim.
    pub hull: Span,
    /// Its records and the page of the first, unless it was made with its content.
    log: (Vec<u8>, PageId),
    rules: Rules,
    content: OnceLock<Decoded<SlabContent>>,
}

impl Slab {
    /// None if the patch claims nothing.
    pub fn of(weight: u64, patch: Patch, rules: Rules) -> Option<Self> {
        let hull = patch.claims.spans().iter().copied().reduce(Span::hull)?;
        let content = Ok(SlabContent::new(weight, patch)).into();
        Some(Self { hull, log: Default::default(), rules, content })
    }

    pub fn of_log(log: Vec<u8>, page: PageId, rules: Rules) -> Result<Option<Self>> {
        if log.len() <= EAGER_BYTES {
            let (weight, patch) = decode(&log, rules).on_page(page)?;
            return Ok(Self::of(weight, patch, rules));
        }
        let (reader, mut hull) = (&mut Reader(&log), None::<Span>);
        while !reader.is_empty() {
            let (_, patch) = head_log::read_record(reader).on_page(page)?;
            let widen = |_, claim: Span| hull = Some(hull.map_or(claim, |hull| hull.hull(claim)));
            Patch::read_claims(&mut Reader(patch), widen).on_page(page)?;
        }
        Ok(hull.map(|hull| Self { hull, log: (log, page), rules, content: OnceLock::new() }))
    }

    #[inline]
    pub fn content(&self) -> Result<&SlabContent> {
        let (log, page) = &self.log;
        let decode =
            || decode(log, self.rules).map(|(weight, patch)| SlabContent::new(weight, patch));
        self.content.get_or_init(decode).as_ref().map_err(|fault| *fault).on_page(*page)
    }

    pub fn content_if_decoded(&self) -> Option<&SlabContent> {
        self.content.get()?.as_ref().ok()
    }
}

/// The weight of some records, and their patches as one.
fn decode(log: &[u8], rules: Rules) -> Decoded<(u64, Patch)> {
    let (reader, mut patches) = (&mut Reader(log), Vec::new());
    while !reader.is_empty() {
        patches.push(Patch::decode(head_log::read_record(reader)?.1, rules)?);
    }
    let weight = patches.iter().map(|patch| patch.tracks.weight()).sum();
    Ok((weight, Patch::overlay(&Vec::from_iter(&patches), rules)))
}

/// What a patch has of one object.
struct Ranges {
    claims: Range<u32>,
    runs: Range<u32>,
    /// Mostly its only one, which is then had without a second cache miss.
    last_claim: Span,
    /// The place of the last entry that it owns.
    last_entry: Option<u32>,
}

pub struct SlabContent {
    pub(super) patch: Patch,
    /// Of the patches as they were logged.
    pub(super) weight: u64,
    objects: HashMap<Object, Ranges>,
    bounds: OnceLock<Rect>,
    scans: AtomicU32,
    places: OnceLock<Places>,
}

impl SlabContent {
    fn new(weight: u64, patch: Patch) -> Self {
        let mut objects = HashMap::with_capacity(patch.claims.len());
        for ((object, last_claim, runs), claim) in patch.by_claim().zip(0..) {
            let last_entry = runs.clone().rev().find_map(|run| patch.tracks.last_owned(run));
            let runs = runs.start as u32..runs.end as u32;
            let first =
                Ranges { claims: claim..claim, runs: runs.clone(), last_claim, last_entry: None };
            let own = objects.entry(object).or_insert(first);
            (own.claims.end, own.runs.end, own.last_claim) = (claim + 1, runs.end, last_claim);
            own.last_entry = last_entry.map(|at| at as u32).or(own.last_entry);
        }
        Self {
            patch,
            weight,
            objects,
            bounds: OnceLock::new(),
            scans: AtomicU32::new(0),
            places: OnceLock::new(),
        }
    }

    pub(super) fn bounds(&self, rules: Rules) -> Rect {
        *self.bounds.get_or_init(|| self.patch.tracks.bounds(rules))
    }

    /// The spans in which it overrules older slabs and the segments.
    #[inline]
    pub fn claims(&self, object: Object) -> &[Span] {
        match self.objects.get(&object) {
            None => &[],
            Some(own) if own.claims.len() == 1 => std::slice::from_ref(&own.last_claim),
            Some(Ranges { claims, .. }) => {
                &self.patch.claims.spans()[claims.start as usize..claims.end as usize]
            }
        }
    }

    fn runs(&self, object: Object) -> Range<usize> {
        self.objects.get(&object).map_or(0..0, |own| own.runs.start as usize..own.runs.end as usize)
    }

    /// An object's first run that has not ended before `tick`.
    pub fn run_from(&self, object: Object, tick: Tick) -> Option<Run<'_>> {
        self.patch.tracks.first_lasting(self.runs(object), tick)
    }

    /// That one, and the object's later runs.
    pub fn runs_from(&self, object: Object, tick: Tick) -> impl Iterator<Item = Run<'_>> {
        let next = move |run: &Run<'_>| self.run_from(object, run.span.last.checked_add(1)?);
        std::iter::successors(self.run_from(object, tick), next)
    }

    /// An object's last entry, without attributes, and its last claim.
    #[inline]
    pub fn last_entry(&self, object: Object) -> Option<(Entry, Span)> {
        let own = self.objects.get(&object)?;
        Some((self.patch.tracks.entries()[own.last_entry? as usize].without_row(), own.last_claim))
    }

    /// Yields every run that may touch the window, clipped to the span.
    pub(super) fn search(&self, wanted: RunFilter<'_>, found: &mut RunSink<'_>) -> Result<()> {
        let (tracks, RunFilter { window, span, rules, need, .. }) = (&self.patch.tracks, wanted);
        let is_due = || self.scans.fetch_add(1, Ordering::Relaxed) >= SCANS_BEFORE_INDEXING;
        let wants_all = need == Need::Runs && window.get() == Rect::EVERYWHERE;
        if !wants_all && (self.places.get().is_some() || is_due()) {
            return self
                .places
                .get_or_init(|| Places::new(tracks, rules))
                .search(tracks, wanted, found);
        }
        let runs = tracks.runs().filter_map(|run| run.clip(span, rules));
        runs.filter(|run| window.get().overlaps(&run.bounds(rules))).try_for_each(found)
    }
}
