//! A bounded part of a collection's history: all of a small one, and otherwise a stretch of time.
//!
//! A stretch keeps the crowding and the pace that decide a layout. Objects are left out only where
//! so many are present that each would get too few reports.

use crate::Result;
use crate::model::{Entry, Object, Run, Span, Tick, Tracks};
use crate::query::Scope;
use crate::store::segment::track_page::RowCache;
use crate::store::{History, Patch};

/// An excerpt has at most so many entries, and with their attributes so much weight.
const MOST_ENTRIES: usize = 400_000;
const MOST_WEIGHT: u64 = 2_000_000;
/// A stretch is planned for this many. Segments' profiles are coarse, so it may come out longer.
const PLANNED_ENTRIES: u64 = MOST_ENTRIES as u64 / 2;
/// The reports that a stretch should have of each object.
const REPORTS_EACH: u64 = 16;
/// The weight that a stretch may have before objects are left out. All of that is read.
const MOST_SCANNED: u64 = 1 << 24;

pub struct Excerpt {
    /// Its objects are numbered from 0, in the order of `ids`.
    pub tracks: Tracks,
    /// The runs from dormant segments, which a layout keeps apart too.
    pub tails: Tracks,
    pub ids: Vec<String>,
    pub cut: Cut,
}

/// Which history is taken.
#[derive(Clone, Copy, PartialEq)]
pub struct Cut {
    pub span: Span,
    /// One object in so many.
    pub stride: u64,
}

impl Cut {
    pub const WHOLE: Self = Self { span: Span::ALL, stride: 1 };

    /// `present` is how many objects there are at a time.
    fn plan(history: &History, present: u64) -> Self {
        let (entries, weight) = (history.record.tally.total(), weight_until(history, Tick::MAX));
        if entries <= MOST_ENTRIES as u64 && weight <= MOST_WEIGHT {
            return Self::WHOLE;
        }
        let stride = (present * REPORTS_EACH).div_ceil(PLANNED_ENTRIES).max(1);
        let each = (weight / entries.max(1)).clamp(1, MOST_WEIGHT / MOST_ENTRIES as u64);
        let span = middle_stretch(history, (stride * PLANNED_ENTRIES * each).min(MOST_SCANNED));
        Self { span, stride }
    }

    /// A hash, since every second or tenth object may be of one kind.
    fn takes(self, object: Object) -> bool {
        u64::from(object).wrapping_mul(0x9e37_79b9_7f4a_7c15) <= u64::MAX / self.stride
    }

    /// About half as much, given the entries that did not fit.
    fn halved(self, parts: &[Tracks]) -> Self {
        let entries = parts.iter().flat_map(Tracks::entries);
        let mut times: Vec<_> = entries.clone().map(|entry| entry.time).collect();
        let mut objects: Vec<_> = entries.map(|entry| entry.object).collect();
        times.sort_unstable();
        objects.sort_unstable();
        objects.dedup();
        let is_long = times.len() / objects.len() >= 2 * REPORTS_EACH as usize;
        let shorter = Span::new(self.span.first, times[times.len() / 2]);
        match shorter.filter(|span| is_long && span.last < self.span.last) {
            Some(span) => Self { span, ..self },
            None => Self { stride: self.stride.saturating_mul(2), ..self },
        }
    }
}

fn weight_until(history: &History, last: Tick) -> u64 {
    history.segments.iter().map(|it| it.weight_within(Span { first: Tick::MIN, last })).sum()
}

/// The ticks around the middle of the sealed history that have about this weight.
fn middle_stretch(history: &History, weight: u64) -> Span {
    let mut marks: Vec<_> = history.segments.iter().flat_map(|it| it.profile.ticks()).collect();
    marks.sort_unstable();
    let count_within = |most| marks.partition_point(|&mark| weight_until(history, mark) <= most);
    let before = weight_until(history, Tick::MAX).saturating_sub(weight) / 2;
    let first = marks[..count_within(before)].last().copied().unwrap_or(Tick::MIN);
    let last = marks.get(count_within(weight_until(history, first) + weight));
    Span { first, last: last.copied().unwrap_or(Tick::MAX) }
}

/// The runs of a cut from each segment and the head, until they are too many.
struct Gathering {
    cut: Cut,
    parts: Vec<Tracks>,
    dormant: Vec<Tracks>,
    entries: usize,
    weight: u64,
}

impl Gathering {
    fn of(scope: Scope<'_>, head: &Patch, cut: Cut) -> Result<Self> {
        let (history, rules) = (scope.history, scope.history.rules);
        let mut all = Self { cut, parts: Vec::new(), dormant: Vec::new(), entries: 0, weight: 0 };
        for segment in history.segments.iter() {
            scope.control.cancel.iter().try_for_each(crate::Cancel::check)?;
            let mut part = Tracks::default();
            if !all.is_full() {
                let cache = Some(&mut RowCache::default());
                segment.scan(scope.snapshot, cut.span, cache, &mut |run| {
                    let claims = head.claims.of(run.object());
                    run.each_outside(claims, rules, |run| all.add(history, &mut part, run))
                })?;
            }
            if segment.is_dormant() { &mut all.dormant } else { &mut all.parts }.push(part);
        }
        let mut part = Tracks::default();
        for run in head.tracks.runs().filter_map(|run| run.clip(cut.span, rules)) {
            all.add(history, &mut part, run)?;
        }
        all.parts.push(part);
        Ok(all)
    }

    fn add(&mut self, history: &History, part: &mut Tracks, run: Run<'_>) -> Result<()> {
        if self.is_full() || !self.cut.takes(run.object()) {
            return Ok(());
        }
        let before = part.weight();
        part.precedes(&run).then(|| part.push(run)).ok_or_else(|| history.overlap_error())?;
        self.weight += part.weight().saturating_sub(before);
        // A carried report counts only in a stretch, which opens with everyone who is present.
        self.entries += run.owned().len() + usize::from(run.span.first == self.cut.span.first);
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.entries > MOST_ENTRIES || self.weight > MOST_WEIGHT
    }
}

impl Excerpt {
    /// `present` is how many objects the collection has at a time.
    pub fn of(scope: Scope<'_>, present: u64) -> Result<Self> {
        let history = scope.history;
        let head = history.head.to_patch(history.rules)?;
        let mut found = Gathering::of(scope, &head, Cut::plan(history, present))?;
        while found.is_full() {
            found.parts.append(&mut found.dormant);
            found = Gathering::of(scope, &head, found.cut.halved(&found.parts))?;
        }
        let merge = |parts: &[Tracks]| {
            Tracks::merge(parts.iter().flat_map(Tracks::runs).collect())
                .ok_or_else(|| history.overlap_error())
        };
        let (tracks, tails) = (merge(&found.parts)?, merge(&found.dormant)?);
        Self { tracks, tails, ids: Vec::new(), cut: found.cut }.renumbered(scope)
    }

    fn renumbered(mut self, scope: Scope<'_>) -> Result<Self> {
        let objects: Vec<_> = self.latest().iter().map(|entry| entry.object).collect();
        for &object in &objects {
            self.ids.push(scope.history.id(scope.snapshot, object)?.into());
        }
        for tracks in [&mut self.tracks, &mut self.tails] {
            tracks.renumber(|old| Result::<_>::Ok(objects.partition_point(|&it| it < old) as _))?;
        }
        Ok(self)
    }

    /// Each object's last entry, by object.
    pub fn latest(&self) -> Vec<Entry> {
        let runs = self.tracks.runs().chain(self.tails.runs());
        let mut latest: Vec<_> = runs.map(|run| run.entries[run.len() - 1].without_row()).collect();
        latest.sort_by_key(|entry| (entry.object, std::cmp::Reverse(entry.time)));
        latest.dedup_by_key(|entry| entry.object);
        latest
    }

    /// The reports that were made within its span, by object and time.
    pub fn reports(&self) -> impl Iterator<Item = &Entry> {
        self.tracks.runs().flat_map(|run| run.owned()).filter(|entry| entry.is_report())
    }

    pub fn drop_attributes(&mut self) {
        let mut bare = Tracks::with_capacity(self.tracks.entries().len());
        for run in self.tracks.runs() {
            let entries: Vec<_> = run.entries.iter().map(|entry| entry.without_row()).collect();
            bare.push(Run { span: run.span, entries: &entries, rows: &[] });
        }
        self.tracks = bare;
    }
}
