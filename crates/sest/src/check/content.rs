//! Checking that all of a collection's structures hold the same history.

use std::hash::{BuildHasher, Hash};

use hashbrown::DefaultHashBuilder;
use sest_pager::ReadPages;

use super::Problems;
use crate::codec::{OnPage, ensure};
use crate::model::{Entry, Object, Rect, Rules, Run, Span, road};
use crate::store::catalog::EntryCounts;
use crate::store::segment::Segment;
use crate::store::segment::track_page::RowCache;
use crate::store::{History, TrackReader};
use crate::threads::Threads;
use crate::{Cancel, Result, model::row};

/// A thread takes the tracks of this many objects at a time.
const OBJECTS_AT_A_TIME: usize = 512;

/// What one thread checks at a time.
enum Share<'a> {
    Segment(&'a Segment),
    Tracks(&'a [(Object, &'a str)]),
}

#[derive(Default)]
struct Findings {
    problems: Problems,
    tally: EntryCounts,
    /// Some track could not be read, so the tally is short.
    is_partial: bool,
}

/// One collection under check.
#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub history: &'a History,
    pub name: &'a str,
    pub pages: &'a (dyn ReadPages + Sync),
    pub cancel: &'a Cancel,
}

impl Checker<'_> {
    fn share(&self, share: Share<'_>, latest: Option<&[Entry]>) -> Result<Findings> {
        let mut findings = Findings::default();
        self.cancel.check()?;
        match share {
            Share::Segment(segment) => {
                check_segment(self.history, segment, self.name, self.pages, &mut findings.problems)
            }
            Share::Tracks(objects) => {
                let mut cache = RowCache::default();
                for &object in objects {
                    self.cancel.check()?;
                    self.object(object, latest, &mut cache, &mut findings);
                }
            }
        }
        Ok(findings)
    }

    fn object(
        &self,
        (object, id): (Object, &str),
        latest: Option<&[Entry]>,
        cache: &mut RowCache,
        Findings { problems, tally, is_partial }: &mut Findings,
    ) {
        let Self { history, name, pages, .. } = *self;
        let mut complain = |fault: &str| problems.add(format!("{name}: the object {id:?} {fault}"));
        let found = history.dictionary.find(pages, id);
        if found.as_ref().is_ok_and(|&found| found != Some(object)) {
            complain("has two numbers, or is not found by its id");
        }
        match check_track(history, object, pages, cache, tally, &mut complain) {
            Ok(None) => complain("has no reports"),
            Ok(Some(last)) => {
                let indexed = |all: &[Entry]| {
                    all.binary_search_by_key(&object, |e| e.object)
                        .is_ok_and(|at| same(&all[at], &last))
                };
                if !latest.is_none_or(indexed) {
                    complain("has the wrong latest report");
                }
            }
            Err(error) => {
                *is_partial = true;
                problems.add(error);
            }
        }
        problems.note(found);
    }
}

/// Returns how many reports were read.
pub fn check(checker: Checker<'_>, threads: Threads, problems: &mut Problems) -> Result<u64> {
    let Checker { history, name, pages, .. } = checker;
    let latest = problems.note(history.all_latest(pages));
    let Some(objects) = problems.note(history.dictionary.objects(pages)) else { return Ok(0) };
    let objects: Vec<_> = objects.collect();
    if objects.len() != history.dictionary.len() {
        problems.add(format!("{name}: its ids are not as many as are counted"));
    }
    let segments = history.segments.iter().map(|segment| Share::Segment(segment));
    let shares = segments.chain(objects.chunks(OBJECTS_AT_A_TIME).map(Share::Tracks)).collect();
    let (mut tally, mut complete) = (EntryCounts::default(), true);
    for findings in threads.map(shares, |share| checker.share(share, latest.as_deref()))? {
        problems.absorb(findings.problems);
        tally.change(findings.tally, EntryCounts::default());
        complete &= !findings.is_partial;
    }
    if latest.is_some_and(|latest| latest.len() > history.dictionary.len()) {
        problems.add(format!("{name}: there are latest reports of objects that have no id"));
    }
    if complete && tally != history.record.tally {
        let (found, counted) = (tally.total(), history.record.tally.total());
        problems.add(format!(
            "{name}: {found} reports and removals are stored, but {counted} are counted"
        ));
    }
    if history.is_on_roads() {
        let (record, named) = (&history.record, history.dictionary.roads().len());
        let faults = history
            .reported_roads(pages)
            .and_then(|used| record.network.faults(pages, record.settings.space, named, used));
        problems
            .note(faults)
            .into_iter()
            .flatten()
            .for_each(|fault| problems.add(format!("{name}: {fault}")));
    }
    Ok(tally.reports)
}

fn is_possible(rect: &Rect, rules: Rules) -> bool {
    let on_globe =
        rect.edges().iter().zip([180.0, 90.0, 180.0, 90.0]).all(|(e, most)| e.abs() <= most);
    rect.ymin <= rect.ymax && if rules.geographic { on_globe } else { rect.xmin <= rect.xmax }
}

fn same(a: &Entry, b: &Entry) -> bool {
    (a.time, a.is_removal()) == (b.time, b.is_removal()) && a.rect == b.rect
}

/// Checks the copies that an object's runs keep of their neighbours' reports. Returns its last
/// entry.
fn check_track(
    history: &History,
    object: Object,
    pages: &dyn ReadPages,
    cache: &mut RowCache,
    tally: &mut EntryCounts,
    complain: &mut impl FnMut(&str),
) -> Result<Option<Entry>> {
    let (rules, columns) = (history.rules, history.dictionary.columns().len());
    let mut reader = TrackReader::new(history, object, Span::ALL);
    let (mut last, mut expected, mut reached) = (None::<Entry>, None::<Entry>, None::<i64>);
    // The tick after the runs so far, if the last report still holds then.
    let uncovered = |last: Option<Entry>, reached: Option<i64>| {
        let held = rules.last_held(&last?);
        reached?.checked_add(1).filter(|&tick| tick <= held)
    };
    while let Some(run) = reader.next(pages, Some(cache))? {
        let first = &run.entries[0];
        if first.time < run.span.first && !last.is_some_and(|last| same(&last, first)) {
            complain("has a run that starts from a report that is not stored");
        }
        let follows = reached.and_then(|tick| tick.checked_add(1)) == Some(run.span.first);
        let is_joined = |last: Entry| last.time >= first.time || rules.are_joined(&last, first);
        if !follows && (uncovered(last, reached).is_some() || last.is_some_and(is_joined)) {
            complain("has ticks that no run covers");
        }
        for entry in run.owned() {
            if let Some(last) = last.replace(*entry).filter(|last| !rules.are_joined(last, entry)) {
                let covered =
                    if entry.time > run.span.first { Some(entry.time - 1) } else { reached };
                outlasts_hold(rules, &last, covered, complain);
            }
        }
        if let Some(next) = run.owned().first()
            && expected.take().is_some_and(|expected| !same(&expected, next))
        {
            complain("has a run that moves toward a report that is not stored");
        }
        for entry in run.owned() {
            tally.count(entry);
            if !is_possible(&entry.rect, rules) {
                complain("has a report that is off the globe or inside out");
            }
            if history.is_on_roads()
                && entry.rect != road::stored(entry.road(), entry.fraction().clamp(0.0, 1.0))
            {
                complain("has a report that is no place on a road");
            }
            if row::cells(entry.row(run.rows)).any(|(column, _)| usize::from(column) >= columns) {
                complain("has an attribute in a column that has no name");
            }
        }
        (expected, reached) = (run.entries.get(run.len()).copied(), Some(run.span.last));
    }
    if uncovered(last, reached).is_some() {
        complain("has ticks that no run covers");
    }
    last.iter().for_each(|last| outlasts_hold(rules, last, reached, complain));
    if expected.is_some() {
        complain("has a run that moves toward a report that is not stored");
    }
    Ok(last)
}

/// Complains if runs cover a report that is not joined to a next one for longer than the hold.
fn outlasts_hold(
    rules: Rules,
    entry: &Entry,
    covered: Option<i64>,
    complain: &mut impl FnMut(&str),
) {
    if rules.hold.is_some() && entry.is_report() && covered > Some(rules.last_held(entry)) {
        complain("has a report that lasts longer than the hold");
    }
}

/// Checks that the tracks and the space index have the same pieces.
fn check_segment(
    history: &History,
    segment: &Segment,
    name: &str,
    pages: &dyn ReadPages,
    problems: &mut Problems,
) {
    let (number, rules) = (segment.owner.segment, history.rules);
    let mut tracks = Fingerprint { hasher: DefaultHashBuilder::default(), rules, sum: 0 };
    let (mut logs, mut errors) = (tracks.clone(), Vec::new());
    let Some(hidden) = problems.note(segment.hidden.spans(pages)) else { return };
    let Some(track_pages) = problems.note(segment.directory.track_pages(pages)) else { return };
    for id in track_pages {
        errors.extend(
            segment
                .read_page(pages, id, None, Span::ALL, None, &mut |run| {
                    tracks.add(run);
                    let (object, span) = (run.object(), run.span);
                    let found =
                        segment.pages_of(pages, object, Span::at(span.first))?.contains(&id)
                            && segment.pages_of(pages, object, Span::at(span.last))?.contains(&id);
                    ensure(found, "its directory does not lead to all of its runs").on_page(id)?;
                    history.id(pages, run.object()).map(drop)
                })
                .err(),
        );
    }
    if errors.is_empty() && segment.summaries.are_stored() {
        errors.extend(check_summaries(segment, pages).err());
    }
    let mut outside = false;
    let mut add = |run: Run<'_>| {
        let parts = run.span.without(hidden.of(run.object()));
        for run in parts.filter_map(|part| run.clip(part.intersect(segment.window)?, rules)) {
            outside |= segment.bounds.union(&run.bounds(rules)) != segment.bounds;
            logs.add(run);
        }
    };
    let audited = segment.space.audit(pages, rules, &mut add, &mut |error| errors.push(error));
    errors.extend(audited.err());
    if errors.is_empty() && (outside || tracks.sum != logs.sum) {
        problems
            .add(format!("{name}: the tracks and the region logs of segment {number} disagree"));
    }
    errors.into_iter().for_each(|error| problems.add(error));
}

/// Checks that a selection that trusts a segment's summaries misses nothing.
fn check_summaries(segment: &Segment, pages: &dyn ReadPages) -> Result<()> {
    segment.scan(pages, Span::ALL, Some(&mut RowCache::default()), &mut |run| {
        let is_right = segment.summary(pages, run.object())?.is_some_and(|summary| {
            let mut reports = run.owned().iter().filter(|entry| entry.is_report());
            let admits =
                |entry: &Entry| summary.bounds.is_some_and(|it| it.admit(entry.row(run.rows)));
            summary.since <= run.entries[0].time && reports.all(admits)
        });
        ensure(is_right, "a summary does not match its attributes")
            .on_page(segment.attributes.head())
    })
}

/// A sum over pieces that depends neither on their order nor on where they are cut.
#[derive(Clone)]
struct Fingerprint {
    hasher: DefaultHashBuilder,
    rules: Rules,
    sum: u64,
}

impl Fingerprint {
    fn hash(&self, value: impl Hash) -> u64 {
        self.hasher.hash_one(value)
    }

    fn add(&mut self, run: Run<'_>) {
        let bits = |entry: &Entry| entry.rect.edges().map(f64::to_bits);
        for mut piece in run.pieces(self.rules) {
            if piece.starts_with_report() {
                self.sum = self.sum.wrapping_add(self.hash((
                    run.object(),
                    piece.from.time,
                    bits(piece.from),
                )));
                // Where a report's own tick is cut off from the rest, it does not look ahead.
                let Some(rest) =
                    Span::after(piece.span.first).and_then(|s| s.intersect(piece.span))
                else {
                    continue;
                };
                piece.span = rest;
            }
            let motion = piece.to.map(|to| (piece.from.time, to.time, bits(to)));
            let edge = |tick: i64| self.hash((run.object(), bits(piece.from), motion, tick));
            // The cuts between two parts of a piece cancel out.
            let part = edge(piece.span.last.wrapping_add(1)).wrapping_sub(edge(piece.span.first));
            self.sum = self.sum.wrapping_add(part);
        }
    }
}
