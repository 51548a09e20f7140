//! Segments: sealed history, stored twice. The tracks have it by object, with attributes, and the
//! access method has it by place.
//!
//! A segment's pages never change. Its *visible* history can shrink: its window may be cut at
//! either end, and spans of single objects may be hidden.

mod directory;
mod hidden;
mod prepared;
pub mod profile;
mod summaries;
pub mod track_page;

use sest_pager::{Chain, PageId, ReadPages, WriteTxn};

use crate::codec::block::{RunFilter, RunSink};
use crate::codec::{Decoded, OnPage, Put, Reader};
use crate::method::road_ranges::RoadRanges;
use crate::method::trails::Trails;
use crate::method::{Node, SpaceIndex};
use crate::model::{Entry, Object, ObjectSet, Rect, Rules, Run, Span};
use crate::{Result, kind};
pub use directory::{Directory, decode_page as decode_directory_page};
pub use hidden::{Hidden, decode as decode_hidden};
pub use prepared::{Blueprint, Prepared};
pub use profile::{Profile, sample_times};
pub use summaries::Summaries;
use track_page::{Owner, RowCache, TrackPage};

/// The layer of the segments that a takeover leaves alone. They may overlap in time.
pub const DORMANT_LAYER: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Segment {
    pub owner: Owner,
    /// The segments of one layer do not overlap in time. Only merging looks at layers.
    pub layer: u32,
    /// Nothing outside these ticks is visible.
    pub window: Span,
    pub bounds: Rect,
    pub profile: Profile,
    /// No object with a higher number is in it.
    pub last_object: Object,
    pub directory: Directory,
    pub attributes: Chain,
    pub space: SpaceIndex,
    pub hidden: Hidden,
    pub summaries: Summaries,
    pub rules: Rules,
}

impl Segment {
    /// Whether it holds the last positions of objects that have fallen silent.
    pub fn is_dormant(&self) -> bool {
        self.layer == DORMANT_LAYER
    }

    /// Its key in the collection's B+tree of segments.
    pub fn key(&self) -> [u8; 8] {
        self.owner.segment.to_be_bytes()
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.owner.encode(&mut out);
        out.put_varint(self.layer.into());
        out.put_span(self.window);
        out.put_rect(self.bounds);
        self.profile.encode(&mut out);
        out.put_varint(self.last_object.into());
        self.directory.encode(&mut out);
        out.put_chain(self.attributes);
        self.space.encode(&mut out);
        self.hidden.encode(&mut out);
        self.summaries.encode(&mut out);
        out
    }

    pub fn decode(bytes: &[u8], rules: Rules) -> Decoded<Self> {
        let reader = &mut Reader(bytes);
        Ok(Self {
            owner: Owner::decode(reader)?,
            layer: reader.number()?,
            window: reader.span()?,
            bounds: reader.rect()?,
            profile: Profile::decode(reader)?,
            last_object: reader.number()?,
            directory: Directory::decode(reader)?,
            attributes: reader.chain()?,
            space: SpaceIndex::decode(reader)?,
            hidden: Hidden::decode(reader)?,
            summaries: Summaries::decode(reader)?,
            rules,
        })
    }

    /// An estimate of its weight within `span`, which errs high.
    pub fn weight_within(&self, span: Span) -> u64 {
        self.window.intersect(span).map_or(0, |span| self.profile.weight_within(span))
    }

    pub fn weight(&self) -> u64 {
        self.weight_within(Span::ALL)
    }

    /// Yields the visible runs of a part that may touch the window, clipped to the span.
    pub fn read_part(
        &self,
        pages: &dyn ReadPages,
        part: &Node,
        wanted: RunFilter<'_>,
        entries: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let Some(span) = self.window.intersect(wanted.span) else { return Ok(()) };
        let (hidden, wanted) = (self.hidden.spans(pages)?, RunFilter { span, ..wanted });
        if hidden.len() == 0 {
            return self.space.read(pages, part, wanted, entries, found);
        }
        self.space.read(pages, part, wanted.despite_holes(), entries, &mut |run| {
            run.each_outside(hidden.of(run.object()), self.rules, &mut *found)
        })
    }

    /// Yields the visible runs of a segment on roads that `cuts` may select, clipped to `span`.
    pub fn read_roads(
        &self,
        pages: &dyn ReadPages,
        wanted: (Option<&RoadRanges>, Option<&ObjectSet>),
        span: Span,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let (Some(span), Some(trees)) = (self.window.intersect(span), self.space.lower_trees())
        else {
            return Ok(());
        };
        let hidden = self.hidden.spans(pages)?;
        trees.read(pages, wanted, span, self.rules, &mut |run| {
            run.each_outside(hidden.of(run.object()), self.rules, &mut *found)
        })
    }

    /// The track pages that may have something visible of `object` within `span`, in time order.
    pub fn pages_of(
        &self,
        pages: &dyn ReadPages,
        object: Object,
        span: Span,
    ) -> Result<Vec<PageId>> {
        match self.window.intersect(span).filter(|_| object <= self.last_object) {
            Some(span) => self.directory.find(pages, (object, span.first), (object, span.last)),
            None => Ok(Vec::new()),
        }
    }

    /// Yields a track page's visible runs, of one object or of all, clipped to `span`. They have
    /// their attributes if there is a cache for them.
    pub fn read_page(
        &self,
        pages: &dyn ReadPages,
        id: PageId,
        object: Option<Object>,
        span: Span,
        cache: Option<&mut RowCache>,
        found: &mut impl FnMut(Run<'_>) -> Result<()>,
    ) -> Result<()> {
        let Some(span) = self.window.intersect(span) else { return Ok(()) };
        let hidden = self.hidden.spans(pages)?;
        let page = pages.read(id, kind::TRACK)?;
        let page = TrackPage::parse(id, &page)?;
        crate::codec::ensure(page.owner == self.owner, "it belongs to another segment")
            .on_page(id)?;
        page.read(pages, object, span, self.rules, cache, &mut |run| {
            run.each_outside(hidden.of(run.object()), self.rules, &mut *found)
        })
    }

    /// Yields each visible report of `object` within `span` as a run of one tick.
    pub fn read_trail(
        &self,
        pages: &dyn ReadPages,
        trails: Trails,
        object: Object,
        span: Span,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let Some(span) = self.window.intersect(span) else { return Ok(()) };
        let hidden = self.hidden.spans(pages)?.of(object);
        trails.reports(pages, object, span, self.rules)?.chunks(1).try_for_each(|entries| {
            let run = Run { span: Span::at(entries[0].time), entries, rows: &[] };
            run.each_outside(hidden, self.rules, &mut *found)
        })
    }

    /// Yields every visible run, clipped to `span`, by object and time.
    pub fn scan(
        &self,
        pages: &dyn ReadPages,
        span: Span,
        mut cache: Option<&mut RowCache>,
        found: &mut impl FnMut(Run<'_>) -> Result<()>,
    ) -> Result<()> {
        if !self.window.overlaps(span) {
            return Ok(());
        }
        let ids = self.directory.track_pages(pages)?;
        ids.into_iter()
            .try_for_each(|id| self.read_page(pages, id, None, span, cache.as_deref_mut(), found))
    }

    /// Whether a stored run of `object` has a tick in `span` that is not yet hidden, even one
    /// in a gap between its reports.
    pub fn covers(&self, pages: &dyn ReadPages, object: Object, span: Span) -> Result<bool> {
        let Some(span) = self.window.intersect(span) else { return Ok(false) };
        let hidden = self.hidden.spans(pages)?.of(object);
        for id in self.pages_of(pages, object, span)? {
            let page = pages.read(id, kind::TRACK)?;
            let block = TrackPage::parse(id, &page)?.block;
            for own in block.spans_of(object) {
                let shared = own.on_page(id)?.intersect(span);
                if shared.is_some_and(|shared| shared.without(hidden).next().is_some()) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Its pages, grouped by structure. Listing a structure verifies it.
    pub fn page_groups(&self, pages: &dyn ReadPages) -> [(&'static str, Result<Vec<PageId>>); 5] {
        let [tracks, directory, attributes, hidden] = self.scanned_page_groups(pages);
        [tracks, directory, attributes, ("regions", self.space.pages(pages)), hidden]
    }

    /// Those that a [`scan`](Self::scan) may read.
    pub fn scanned_page_groups(
        &self,
        pages: &dyn ReadPages,
    ) -> [(&'static str, Result<Vec<PageId>>); 4] {
        [
            ("tracks", self.directory.track_pages(pages)),
            ("track directory", Ok(self.directory.own_pages())),
            ("attributes", self.attributes.pages(pages, kind::ATTRIBUTES).map_err(Into::into)),
            ("hidden spans", self.hidden.pages(pages)),
        ]
    }

    pub fn free(&self, txn: &mut WriteTxn) -> Result<()> {
        for (_, ids) in self.page_groups(txn) {
            ids?.into_iter().try_for_each(|id| txn.free(id))?;
        }
        Ok(())
    }
}
