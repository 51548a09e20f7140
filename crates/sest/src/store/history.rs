//! The in-memory state of a collection as of one commit.

use std::sync::{Arc, OnceLock};

use sest_pager::{Chain, ReadPages};

use super::catalog::Record;
use super::dictionary::Dictionary;
use super::dictionary::journal::Change;
use super::edit::MergeAhead;
use super::head::Head;
use super::latest::{self, LatestReader};
use super::network::RoadList;

use super::Patch;
use super::segment::Segment;
use super::segment::track_page::RowCache;
use super::selection::Selected;
use crate::codec::{OnPage, ensure};
use crate::error::refuse;
use crate::model::road::RoadNumber;
use crate::model::{ColumnTypes, Entry, Object, Rules, ShapeKind, Span, Tracks};
use crate::{Error, Result, kind};

/// Cheap to copy, and to bring up to a later commit.
#[derive(Clone)]
pub struct History {
    pub record: Record,
    /// The rules of the stored runs, and of those that searches yield. They differ only on roads.
    pub rules: Rules,
    pub placed: Rules,
    pub dictionary: Arc<Dictionary>,
    /// By the start of their windows.
    pub segments: Arc<Vec<Arc<Segment>>>,
    pub head: Head,
    pub road_list: Arc<RoadList>,
    /// The merge that is due next, if it is being prepared. Nothing depends on its being here.
    pub merge_ahead: Option<Arc<MergeAhead>>,
    /// What searches and track readers keep to. Only a query's own copy has one.
    pub selection: Option<Arc<Selected>>,
    pub sampled_types: Arc<OnceLock<ColumnTypes>>,
}

impl History {
    /// The state of a collection with no data.
    pub fn empty(record: Record) -> Self {
        Self {
            rules: record.settings.rules(),
            placed: record.settings.placed_rules(),
            dictionary: Arc::new(Dictionary::default().with_ids(record.ids)),
            segments: Arc::default(),
            head: Head::default(),
            road_list: Arc::default(),
            merge_ahead: None,
            selection: None,
            sampled_types: Arc::default(),
            record,
        }
    }

    /// Loads the state that `record` describes, reusing what is still valid of `known`, an earlier
    /// state.
    pub fn load(pages: &dyn ReadPages, record: Record, known: Option<&Self>) -> Result<Self> {
        let known = known.filter(|known| known.record.stamp <= record.stamp);
        record.ids.check_count(pages)?;
        let mut history = Self::empty(record.clone());
        known.iter().for_each(|known| history.sampled_types = known.sampled_types.clone());
        if let Some(known) = known
            .filter(|known| record.road_stamp > 0 && known.record.road_stamp == record.road_stamp)
        {
            history.road_list = known.road_list.clone();
        }
        let (mut dictionary, mut head) = (Chain::EMPTY, Chain::EMPTY);
        if let Some(known) = known.filter(|known| {
            (known.record.dictionary_stamp, known.record.ids)
                == (record.dictionary_stamp, record.ids)
        }) {
            (history.dictionary, dictionary) = (known.dictionary.clone(), known.record.dictionary);
        }
        match known.filter(|known| known.record.seal_stamp == record.seal_stamp) {
            Some(known) => {
                (history.segments, history.merge_ahead) =
                    (known.segments.clone(), known.merge_ahead.clone());
                (history.head, head) = (known.head.clone(), known.record.head);
            }
            None => history.load_segments(pages)?,
        }
        if dictionary != record.dictionary {
            Arc::make_mut(&mut history.dictionary).catch_up(
                pages,
                &record.dictionary,
                &dictionary,
            )?;
        }
        let log = record.head.read_since(pages, kind::HEAD_LOG, &head)?;
        history.head.replay(log, record.head.head(), history.rules)?;
        Ok(history)
    }

    pub fn load_segments(&mut self, pages: &dyn ReadPages) -> Result<()> {
        let mut segments = Vec::new();
        self.record.segments.scan(pages, |key, value, page| {
            let segment = Segment::decode(value, self.rules).on_page(page)?;
            let is_right = key == segment.key() && segment.owner.segment < self.record.next_segment;
            segments.push(Arc::new(segment));
            ensure(is_right, "a segment has the wrong number").on_page(page)
        })?;
        segments.sort_by_key(|segment| segment.window);
        self.segments = Arc::new(segments);
        Ok(())
    }

    /// Changes what is in memory. The journal is the caller's to keep.
    pub fn change_dictionary(&mut self, change: Change<'_>) -> Result<()> {
        match change {
            Change::Assign(_, id) => self.record.numbers_reused |= !id.is_empty(),
            Change::Column(_) => self.record.types.add_column(self.dictionary.columns().len()),
            Change::Append(_) | Change::Road(..) => {}
        }
        Arc::make_mut(&mut self.dictionary).apply(change).on_page(self.record.dictionary.head())
    }

    #[inline]
    pub fn id(&self, pages: &dyn ReadPages, object: Object) -> Result<&str> {
        self.dictionary.load(pages, object)?;
        self.loaded_id(object)
    }

    /// The id of an object that has been sorted by it, or loaded in another way.
    #[inline]
    pub fn loaded_id(&self, object: Object) -> Result<&str> {
        self.dictionary.loaded_id(object).ok_or_else(|| {
            Error::corrupt(self.record.dictionary.head(), format!("object {object} has no id"))
        })
    }

    pub fn road_id(&self, road: RoadNumber) -> Result<&str> {
        let missing =
            || Error::corrupt(self.record.dictionary.head(), format!("road {road} has no id"));
        self.dictionary.roads().loaded_id(road).ok_or_else(missing)
    }

    #[inline]
    pub fn is_on_roads(&self) -> bool {
        self.record.settings.shape == ShapeKind::OnRoad
    }

    pub fn require_roads(&self) -> Result<()> {
        if !self.is_on_roads() {
            refuse!(not_on_roads());
        }
        Ok(())
    }

    /// The error for overlapping runs, which only a damaged file has.
    pub fn overlap_error(&self) -> Error {
        Error::corrupt(self.record.segments.tree.root(), "two runs cover one object at one tick")
    }

    /// The visible runs of `segments` within `span`, with attributes and with `patch` applied.
    pub fn gather(
        &self,
        pages: &dyn ReadPages,
        segments: &[Arc<Segment>],
        patch: &Patch,
        span: Span,
    ) -> Result<Tracks> {
        let mut parts = Vec::new();
        for segment in segments {
            let mut part = Tracks::with_capacity(segment.weight_within(span).min(1 << 22) as usize);
            segment.scan(pages, span, Some(&mut RowCache::default()), &mut |run| {
                run.each_outside(patch.claims.of(run.object()), self.rules, |run| {
                    part.precedes(&run).then(|| part.push(run)).ok_or_else(|| self.overlap_error())
                })
            })?;
            parts.push(part);
        }
        let patched = patch.tracks.runs().filter_map(|run| run.clip(span, self.rules));
        let runs = parts.iter().flat_map(Tracks::runs).chain(patched).collect();
        Tracks::merge(runs).ok_or_else(|| self.overlap_error())
    }

    pub fn latest_reader(&self) -> LatestReader<'_> {
        LatestReader::new(&self.record.latest, self.rules)
    }

    /// An object's last entry, without attributes.
    pub fn latest(
        &self,
        pages: &dyn ReadPages,
        sealed: &mut LatestReader<'_>,
        object: Object,
    ) -> Result<Option<Entry>> {
        let (unsealed, is_last) = self.head.last_entry(object)?;
        if is_last {
            return Ok(unsealed);
        }
        Ok(sealed.get(pages, object)?.into_iter().chain(unsealed).max_by_key(|entry| entry.time))
    }

    /// Every object's last entry, without attributes, by object.
    pub fn all_latest(&self, pages: &dyn ReadPages) -> Result<Vec<Entry>> {
        let mut entries: Vec<_> = self.head.to_patch(self.rules)?.last_entries().collect();
        entries.extend(latest::all(&self.record.latest, pages, self.rules)?);
        // The sort is stable, so the head wins a tie.
        entries.sort_by_key(|entry| (entry.object, std::cmp::Reverse(entry.time)));
        entries.dedup_by_key(|entry| entry.object);
        Ok(entries)
    }
}
