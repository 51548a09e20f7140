//! A segment's summaries: for each object, the bounds of its attributes (see `codec::summary`).
//!
//! Their groups end the attribute chain, and each is read when it is first needed. The segment's
//! record ends with the tick that leads count from, and with each group's first object, page,
//! offset and length. A segment of few pages, or of format 1, stores none: they are worked out from
//! its tracks when they are first needed.

use std::sync::{Arc, OnceLock};

use sest_pager::{Chain, ChainPos, PageId, ReadPages, WriteTxn};

use super::Segment;
use super::track_page::RowCache;
use crate::codec::attributes::MAX_ROW_BYTES;
use crate::codec::summary::{self, Group, ObjectSummary};
use crate::codec::{Decoded, OnPage, Put, Reader, ensure};
use crate::model::{Object, RowBounds, Span, Tick, Tracks};
use crate::{Result, kind};

/// Reading up to so many track pages is quick, and a small file is better off without the bytes.
pub const UNSUMMARISED_PAGES: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Summaries(Arc<OnceLock<Groups>>);

#[derive(Debug)]
struct Groups {
    start: Tick,
    /// By their first objects.
    all: Vec<LazyGroup>,
}

#[derive(Debug)]
struct LazyGroup {
    first: Object,
    /// Where its bytes are, and how many. None if it was worked out.
    place: Option<(ChainPos, usize)>,
    decoded: OnceLock<Group>,
}

impl LazyGroup {
    #[inline]
    fn get(&self, pages: &dyn ReadPages) -> Result<Option<&Group>> {
        if let (None, Some((at, len))) = (self.decoded.get(), self.place) {
            let bytes = Chain::read_at(pages, kind::ATTRIBUTES, at, len)?;
            let _ = self.decoded.set(Group::decode(&bytes).on_page(at.page)?);
        }
        Ok(self.decoded.get())
    }
}

impl Summaries {
    /// Appends encoded groups to a segment's attributes.
    pub fn write(
        txn: &mut WriteTxn,
        chain: &mut Chain,
        groups: &[(Object, Vec<u8>)],
        start: Tick,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for (first, bytes) in groups {
            let place = Some((chain.append(txn, kind::ATTRIBUTES, bytes)?, bytes.len()));
            all.push(LazyGroup { first: *first, place, decoded: OnceLock::new() });
        }
        Ok(Self::stored(start, all))
    }

    fn stored(start: Tick, all: Vec<LazyGroup>) -> Self {
        if all.is_empty() { Self::default() } else { Self(Arc::new(Groups { start, all }.into())) }
    }

    pub fn are_stored(&self) -> bool {
        self.0.get().is_some_and(|groups| groups.all.iter().any(|group| group.place.is_some()))
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        let Some(Groups { start, all }) = self.0.get().filter(|_| self.are_stored()) else {
            return;
        };
        out.put_signed(*start);
        for (first, (at, len)) in all.iter().filter_map(|group| Some((group.first, group.place?))) {
            out.put_varint(first.into());
            out.put_page(at.page);
            out.put_varint(at.offset.into());
            out.put_varint(len as u64);
        }
    }

    /// Reads all that is left.
    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let (start, mut all) = (if reader.is_empty() { 0 } else { reader.signed()? }, Vec::new());
        while !reader.is_empty() {
            let (first, at) =
                (reader.number()?, ChainPos { page: reader.page()?, offset: reader.number()? });
            let place = Some((at, reader.at_most(2 * MAX_ROW_BYTES)?));
            all.push(LazyGroup { first, place, decoded: OnceLock::new() });
        }
        ensure(all.is_sorted_by(|a, b| a.first < b.first), "summaries are out of order")?;
        Ok(Self::stored(start, all))
    }
}

impl Segment {
    /// None if it has nothing of the object.
    #[inline]
    pub fn summary(
        &self,
        pages: &dyn ReadPages,
        object: Object,
    ) -> Result<Option<ObjectSummary<'_>>> {
        let Some(Groups { start, all }) = self.summary_groups(pages)? else {
            let bounds = (!self.is_dormant()).then_some(RowBounds::exactly(&[]));
            return Ok(
                (object <= self.last_object).then_some(ObjectSummary { since: Tick::MIN, bounds })
            );
        };
        let Some(group) = all[..all.partition_point(|group| group.first <= object)].last() else {
            return Ok(None);
        };
        Ok(group.get(pages)?.and_then(|group| group.get(object, *start)))
    }

    /// A superset of its objects, ascending, and below `numbers`.
    pub fn objects(&self, pages: &dyn ReadPages, numbers: usize) -> Result<Vec<Object>> {
        let Some(groups) = self.summary_groups(pages)? else {
            return Ok((0..=self.last_object).take(numbers).collect());
        };
        let groups = groups.all.iter().map(|group| group.get(pages)).collect::<Result<Vec<_>>>()?;
        Ok(groups.into_iter().flatten().flat_map(Group::objects).collect())
    }

    /// None if it has no attributes.
    #[inline]
    fn summary_groups(&self, pages: &dyn ReadPages) -> Result<Option<&Groups>> {
        if self.summaries.0.get().is_none() && self.attributes != Chain::EMPTY {
            let _ = self.summaries.0.set(self.summarise(pages)?);
        }
        Ok(self.summaries.0.get())
    }

    /// Sums up all that it stores, since snapshots that see more of it share the result.
    #[cold]
    fn summarise(&self, pages: &dyn ReadPages) -> Result<Groups> {
        let whole = Self { window: Span::ALL, hidden: Default::default(), ..self.clone() };
        let mut tracks = Tracks::default();
        whole.scan(pages, Span::ALL, Some(&mut RowCache::default()), &mut |run| {
            ensure(tracks.precedes(&run), "its runs are out of order")
                .on_page(self.attributes.head())?;
            tracks.push(run);
            Ok(())
        })?;
        let start = tracks.hull().map_or(0, |hull| hull.first);
        let group = |(first, bytes): (Object, Vec<u8>)| {
            let decoded = Group::decode(&bytes).on_page(PageId::HEADER)?.into();
            Ok(LazyGroup { first, place: None, decoded })
        };
        let groups = summary::encode(&Vec::from_iter(tracks.runs()), start);
        Ok(Groups { start, all: groups.into_iter().map(group).collect::<Result<_>>()? })
    }
}
