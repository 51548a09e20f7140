//! Copying one collection's readable entries, oldest first, so that later ones replace them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Display;

use sest_pager::{PageId, ReadPages};

use super::names::Names;
use super::survey::{FoundCollection, Survey};
use crate::check::Problems;
use crate::codec::{OnPage, road};
use crate::model::road::RoadNumber;
use crate::model::{Column, Entry, Run, ShapeKind, Span, SpanSet, Tick, Value, row};
use crate::store::chain::follow;
use crate::store::network::Network;
use crate::store::segment::Segment;
use crate::store::segment::track_page::{Owner, RowCache, TrackPage};
use crate::store::{Patch, head_log};
use crate::{CollectionMut, Error, Result, kind};

struct Rescue<'a, 't> {
    survey: &'a Survey<'a>,
    found: &'a FoundCollection,
    names: Names,
    target: CollectionMut<'t>,
    losses: &'a mut Problems,
    /// The roads that the new database has.
    roads: HashSet<RoadNumber>,
    /// A failure of the new database, as opposed to damage in the old one.
    failure: Option<Error>,
}

/// Returns how many entries were saved.
pub fn rescue(
    survey: &Survey<'_>,
    found: &FoundCollection,
    target: CollectionMut<'_>,
    losses: &mut Problems,
) -> Result<u64> {
    let names = Names::recover(survey, found);
    let mut rescue =
        Rescue { survey, found, names, target, losses, roads: HashSet::new(), failure: None };
    for name in rescue.names.columns() {
        rescue.losses.note(rescue.target.column(name));
    }
    found.record.iter().for_each(|record| rescue.target.copy_metadata(record));
    if found.settings.shape == ShapeKind::OnRoad {
        rescue.network();
    }
    rescue.segments();
    rescue.head_log();
    if let Some(failure) = rescue.failure {
        return Err(failure);
    }
    let saved = rescue.target.seal()?.added;
    rescue.sum_up(saved);
    Ok(saved)
}

impl Rescue<'_, '_> {
    fn lose(&mut self, what: impl Display) {
        self.losses.add(format!("{}: {what}", self.found.name));
    }

    fn sum_up(&mut self, saved: u64) {
        if let (Some(first), count) =
            (self.names.placeholders.first(), self.names.placeholders.len())
        {
            self.lose(format!("the ids of {count} objects are lost: they are now like {first:?}"));
        }
        if self.names.roads_renamed > 0 {
            self.lose(format!("the ids of {} roads are lost", self.names.roads_renamed));
        }
        if self.names.ids_uncertain {
            self.lose("an object may have the id of one that was deleted or expired before it");
        }
        match self.found.record.as_ref().map(|record| record.tally.total()) {
            Some(stored) if saved < stored => {
                self.lose(format!("{} of {stored} reports and removals are lost", stored - saved));
            }
            Some(_) => {}
            None => self.lose("its count of reports is lost, so some may be missing untold"),
        }
    }

    /// Records that stale entries may have been copied. They can also mask losses in the count.
    fn note_uncertain(&mut self, why: impl Display) {
        self.lose(format!(
            "{why}: replaced or deleted reports may be back, and others may be missing"
        ));
    }

    fn network(&mut self) {
        let FoundCollection { record, settings, .. } = self.found;
        let (cells, complete) =
            self.survey.cells(record.as_ref().map(|record| record.network.roads));
        if !complete {
            self.lose("some roads may be missing, out of date, or those of another collection");
        }
        for (number, value) in
            cells.iter().filter_map(|(key, value)| Some((Network::number_of(key)?, value)))
        {
            let Ok(road) = road::decode(value, settings.space) else { continue };
            for (from, line) in road.versions {
                self.roads.insert(number);
                let changed = self.target.change_road(self.names.road(number), from, line);
                self.record_outcome(changed);
            }
        }
    }

    /// A report whose road is lost is kept on a closed one, which can be given its polyline again.
    fn copy_on_road(&mut self, entry: &Entry, cells: &[(Column, Value<'_>)]) -> Result<()> {
        let road = self.names.road(entry.road()).to_owned();
        if self.roads.insert(entry.road()) {
            self.lose(format!("the polylines of the road {road:?} are lost: it is now closed"));
            self.target.change_road(&road, Tick::MIN, None)?;
        }
        self.target.insert_on_road(
            self.names.id(entry.object),
            entry.time,
            &road,
            entry.fraction(),
            cells,
        )
    }

    fn record_outcome(&mut self, copied: Result<()>) {
        match copied {
            Ok(()) => {}
            Err(Error::Invalid(why)) => self.lose(format!("a report makes no sense: {why}")),
            Err(error) => drop(self.failure.get_or_insert(error)),
        }
    }

    fn segments(&mut self) {
        let (survey, FoundCollection { number, settings, record, .. }) = (self.survey, self.found);
        let (mut cells, complete) =
            survey.cells(record.as_ref().map(|record| record.segments.tree));
        let inline = record.iter().flat_map(|record| record.segments.inline());
        cells.extend(inline.map(|(key, value)| (key.to_vec(), value.to_vec())));
        let decoded = cells.iter().filter_map(|(key, value)| {
            Segment::decode(value, settings.rules()).ok().filter(|segment| *key == segment.key())
        });
        let known: BTreeMap<Owner, Segment> =
            decoded.map(|segment| (segment.owner, segment)).collect();
        let unlisted = survey.tracks.keys().filter(|_| !complete);
        let owners = known.keys().chain(unlisted).filter(|owner| owner.collection == *number);
        // A record from a freed leaf may point to pages that have since been reused.
        let trusted = complete || !survey.has_stale_pages;
        for owner in owners.collect::<BTreeSet<_>>() {
            self.segment(*owner, known.get(owner).filter(|_| trusted));
        }
    }

    fn segment(&mut self, owner: Owner, segment: Option<&Segment>) {
        let (file, number) = (self.survey.file, owner.segment);
        let hidden = segment.and_then(|segment| segment.hidden.spans(file).ok());
        if hidden.is_none() {
            self.note_uncertain("it is not known what some segments still showed");
        }
        let none = SpanSet::default();
        let (window, hidden) =
            (segment.map_or(Span::ALL, |segment| segment.window), hidden.unwrap_or(&none));
        let pages = self.survey.tracks.get(&owner).map_or(&[][..], Vec::as_slice);
        if let Some(segment) = segment
            && !segment.directory.track_pages(file).is_ok_and(|listed| listed.len() == pages.len())
        {
            self.lose(format!(
                "segment {number} is filled in from its region logs, which have neither attributes nor removals"
            ));
            let mut errors = Vec::new();
            let mut copy = |run: Run<'_>| self.copy(run, window, hidden);
            let read = segment
                .space
                .audit(file, segment.rules, &mut copy, &mut |error| errors.push(error));
            errors.into_iter().chain(read.err()).for_each(|error| self.losses.add(error));
        }
        for &id in pages {
            if self.track_page(id, window, hidden, Some(&mut RowCache::default())).is_err() {
                self.lose(format!("the attributes of the reports on page {id} are lost"));
                let read = self.track_page(id, window, hidden, None);
                self.losses.note(read);
            }
        }
    }

    fn track_page(
        &mut self,
        id: PageId,
        window: Span,
        hidden: &SpanSet,
        cache: Option<&mut RowCache>,
    ) -> Result<()> {
        let (file, rules) = (self.survey.file, self.found.settings.rules());
        let page = file.read(id, kind::TRACK)?;
        TrackPage::parse(id, &page)?.read(file, None, window, rules, cache, &mut |run| {
            self.copy(run, window, hidden);
            Ok(())
        })
    }

    /// Reads the log from its start, or if the chain is broken, each fragment that is left.
    fn head_log(&mut self) {
        let (file, found) = (self.survey.file, self.found);
        let chain = found.record.as_ref().map(|record| record.head);
        if let Some(chain) = chain
            && let Ok(log) = chain.read_all(file, kind::HEAD_LOG)
        {
            return self.records(&log, chain.head());
        }
        self.note_uncertain("its head log may lack commits");
        let mut read = HashSet::new();
        for &(_, id) in &self.survey.head_logs {
            if let (true, Ok(page)) = (read.insert(id), file.read(id, kind::HEAD_LOG)) {
                let (stretch, ids) = follow(file, &page, kind::HEAD_LOG);
                read.extend(ids);
                self.records(&stretch, id);
            }
        }
    }

    fn records(&mut self, stretch: &[u8], first_page: PageId) {
        let FoundCollection { number, settings, .. } = self.found;
        for (.., bytes) in
            head_log::find_records(stretch).filter(|(_, collection, _)| collection == number)
        {
            let patch =
                self.losses.note(Patch::decode(bytes, settings.rules()).on_page(first_page));
            for run in patch.iter().flat_map(|patch| patch.tracks.runs()) {
                self.copy(run, Span::ALL, &SpanSet::default());
            }
        }
    }

    /// Copies the entries that a run owns within `window`, and that are not hidden.
    fn copy(&mut self, run: Run<'_>, window: Span, hidden: &SpanSet) {
        let (object, hidden) = (run.object(), hidden.of(run.object()));
        let visible =
            |time| window.contains(time) && Span::at(time).without(hidden).next().is_some();
        for entry in run.owned().iter().filter(|entry| visible(entry.time)) {
            let cells = row::cells(entry.row(run.rows))
                .map(|(column, value)| Ok((self.target.column(self.names.column(column))?, value)));
            let copied = cells.collect::<Result<Vec<_>>>().and_then(|cells| {
                if entry.is_report() && self.found.settings.shape == ShapeKind::OnRoad {
                    return self.copy_on_road(entry, &cells);
                }
                let (id, shape) = (self.names.id(object), self.found.settings.shape_of(entry.rect));
                match entry.is_removal() {
                    true => self.target.remove(id, entry.time),
                    false => self.target.insert_with(id, entry.time, shape, &cells),
                }
            });
            self.record_outcome(copied);
        }
    }
}
