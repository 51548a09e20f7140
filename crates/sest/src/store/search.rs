//! Finding a collection's runs by place and time, in the head and the segments alike.

use std::cell::Cell;

use sest_pager::{PageId, ReadPages};

use super::History;
use super::Roads;
use super::segment::Segment;
use super::selection::IndexCost;
use crate::Result;
use crate::codec::block::{RunFilter, RunSink};
use crate::codec::{OnPage, ensure};
use crate::method::Node;
use crate::method::time_array::TimeArray;
use crate::model::{Area, Entry, ObjectSet, Piece, Rect, Run, Span, Stage};

/// Where runs are.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Head,
    Segment(&'a Segment),
}

/// A node of a segment's index. The head counts as one part, and so does a segment on roads.
#[derive(Clone, Copy)]
pub struct SourceNode<'a> {
    source: Source<'a>,
    /// Its span is cut to the one that was asked about.
    pub node: Node,
    /// All that the search wants of the source.
    period: Span,
    /// It stands for a whole segment, of which only the selected objects' tracks are read.
    by_tracks: bool,
}

impl<'a> SourceNode<'a> {
    fn within(source: Source<'a>, node: Node, span: Span) -> Option<Self> {
        Self { source, node, period: span, by_tracks: false }.narrowed(node, span)
    }

    /// Another node of the same search.
    fn narrowed(&self, node: Node, span: Span) -> Option<Self> {
        Some(Self { node: Node { span: node.span.intersect(span)?, ..node }, ..*self })
    }

    /// Splits a node that stands for a whole segment into time ranges that each fit in memory. Any
    /// other node is returned as it is.
    pub fn slabs(self) -> Vec<Self> {
        const SLAB_WEIGHT: u64 = 1 << 18;
        let mut ticks: Vec<_> = match self.source {
            Source::Segment(segment)
                if self.node.page.is_none() && segment.weight() > SLAB_WEIGHT =>
            {
                segment.profile.ticks().take(16).step_by(2).collect()
            }
            _ => return vec![self],
        };
        self.node
            .span
            .cut_at(&mut ticks)
            .filter_map(|span| self.narrowed(self.node, span))
            .collect()
    }

    /// Fails if a traversal has opened more nodes than the file has pages.
    pub fn check_opened(&self, opened: u32, pages: &dyn ReadPages) -> Result<()> {
        ensure(opened <= pages.page_count(), "its R-tree has several links to one page")
            .on_page(self.node.page)
    }

    /// Yields the children that may touch `window`. The node must not be a part.
    pub fn open(
        &self,
        pages: &dyn ReadPages,
        window: &Rect,
        found: &mut impl FnMut(Self),
    ) -> Result<()> {
        let (Source::Segment(segment), span) = (self.source, self.node.span) else { return Ok(()) };
        segment.space.tree.children(pages, &self.node, (window, span), &mut |node| {
            self.narrowed(node, span).into_iter().for_each(&mut *found);
        })
    }
}

impl History {
    /// Where anything within `span` may be: the head, then segments by the start of their windows.
    /// Each comes with the ticks that it may have.
    pub fn sources(&self, span: Span) -> impl Iterator<Item = (Source<'_>, Span)> {
        let head = self.head.hull().map(|hull| (Source::Head, hull));
        let segments =
            self.segments.iter().map(|segment| (Source::Segment(segment), segment.window));
        head.into_iter()
            .chain(segments)
            .filter_map(move |(source, own)| Some((source, own.intersect(span)?)))
    }

    /// Yields the root entries of every source within `span`.
    pub fn root_entries<'a>(
        &'a self,
        pages: &dyn ReadPages,
        span: Span,
        found: &mut impl FnMut(SourceNode<'a>),
    ) -> Result<()> {
        for (source, span) in self.sources(span) {
            if let Some(tracks) = self.cheaper_tracks(pages, (source, span), IndexCost::Nearest)? {
                found(tracks);
                continue;
            }
            let mut emit =
                |node| SourceNode::within(source, node, span).into_iter().for_each(&mut *found);
            match source {
                Source::Segment(segment) if !self.is_on_roads() => {
                    segment.space.tree.root_entries_during(span).for_each(emit)
                }
                _ => self.whole(span).into_iter().for_each(&mut emit),
            }
        }
        Ok(())
    }

    /// The tracks of a segment as one part, if a selection makes them cheaper than its index.
    fn cheaper_tracks<'a>(
        &self,
        pages: &dyn ReadPages,
        (source, span): (Source<'a>, Span),
        cost: IndexCost,
    ) -> Result<Option<SourceNode<'a>>> {
        let (Some(selection), Source::Segment(segment)) = (&self.selection, source) else {
            return Ok(None);
        };
        let bounds = if self.is_on_roads() { self.record.network.extent } else { segment.bounds };
        let node = Node::part(bounds, span, PageId::HEADER);
        let is_cheaper = bounds != Rect::NOWHERE
            && selection.prefers_tracks((self, pages), (segment, span), cost)?;
        Ok(is_cheaper.then_some(SourceNode { source, node, period: span, by_tracks: true }))
    }

    /// Yields the parts of a source that may touch `area` during `span`.
    #[inline]
    pub fn parts<'a>(
        &self,
        source: (Source<'a>, Span),
        pages: &dyn ReadPages,
        area: &Area,
        found: &mut impl FnMut(SourceNode<'a>) -> Result<()>,
    ) -> Result<()> {
        match self.selection {
            None => self.index_parts(source, pages, area, found),
            Some(_) => self.cheapest_parts(source, pages, area)?.into_iter().try_for_each(found),
        }
    }

    fn cheapest_parts<'a>(
        &self,
        source: (Source<'a>, Span),
        pages: &dyn ReadPages,
        area: &Area,
    ) -> Result<Vec<SourceNode<'a>>> {
        let mut parts = Vec::new();
        self.index_parts(source, pages, area, &mut |part| {
            parts.push(part);
            Ok(())
        })?;
        let cost = match &parts[..] {
            [whole] if self.is_on_roads() => IndexCost::Share(area.share_of(&whole.node.bounds)),
            parts => IndexCost::Pages(parts.len()),
        };
        Ok(self.cheaper_tracks(pages, source, cost)?.map_or(parts, |tracks| vec![tracks]))
    }

    /// Those of its index, whatever the selection.
    pub fn index_parts<'a>(
        &self,
        (source, span): (Source<'a>, Span),
        pages: &dyn ReadPages,
        area: &Area,
        found: &mut impl FnMut(SourceNode<'a>) -> Result<()>,
    ) -> Result<()> {
        let mut emit = |node| SourceNode::within(source, node, span).map_or(Ok(()), &mut *found);
        match source {
            Source::Segment(segment) if !self.is_on_roads() => {
                segment.space.tree.search(pages, area, span, &mut emit)
            }
            _ => {
                self.whole(span).filter(|whole| area.may_touch(&whole.bounds)).map_or(Ok(()), emit)
            }
        }
    }

    /// A source as one part.
    fn whole(&self, span: Span) -> Option<Node> {
        let bounds = if self.is_on_roads() { self.record.network.extent } else { Rect::EVERYWHERE };
        (bounds != Rect::NOWHERE).then_some(Node::part(bounds, span, PageId::HEADER))
    }

    /// Yields a superset of the legs of a part on roads that touch `window`. Those of `known` objects
    /// may be left out.
    pub fn read_legs(
        &self,
        pages: &dyn ReadPages,
        part: &SourceNode<'_>,
        (window, known): (&Rect, Option<&ObjectSet>),
        found: &mut impl FnMut(&Stage, Run<'_>) -> Result<()>,
    ) -> Result<()> {
        let (roads, span, rules) = (Roads::new(self, pages), part.node.span, self.rules);
        let cuts = roads.cuts(window, span)?;
        let is_wanted = |object, piece: &Piece<'_>| {
            cuts.as_ref().is_none_or(|cuts| cuts.want(piece))
                && !known.is_some_and(|it| it.contains(object))
        };
        let mut place =
            |run: Run<'_>| roads.place(run, |piece| is_wanted(run.object(), piece), found);
        self.selected(pages, part, &mut place, |found| match part.source {
            Source::Head => {
                self.head.search(RunFilter::runs(&Rect::EVERYWHERE.into(), span, rules), found)
            }
            Source::Segment(segment) => {
                segment.read_roads(&roads.pages, (cuts.as_ref(), known), span, &mut |run| {
                    self.head.each_unclaimed(0, run, rules, found)
                })
            }
        })
    }

    /// Yields what is selected of a part's stored runs, which `search` finds by its index.
    #[inline]
    fn selected(
        &self,
        pages: &dyn ReadPages,
        part: &SourceNode<'_>,
        found: &mut RunSink<'_>,
        search: impl FnOnce(&mut RunSink<'_>) -> Result<()>,
    ) -> Result<()> {
        let Some(selection) = &self.selection else { return search(found) };
        let mut filter = |run: Run<'_>| selection.filter((self, pages), part.period, run, found);
        match part.source {
            Source::Segment(segment) if part.by_tracks => {
                selection.read_tracks((self, pages), (segment, part.node.span), &mut filter)
            }
            _ => search(&mut filter),
        }
    }

    /// The time array of a single log that holds all of `span` just as queries see it, under step
    /// motion, if there is one.
    pub fn sole_log(&self, span: Span) -> Option<TimeArray> {
        let mut sources = self.sources(span);
        let (Some((Source::Segment(segment), own)), None) = (sources.next(), sources.next()) else {
            return None;
        };
        let is_whole = own == span && segment.hidden.count() == 0 && self.selection.is_none();
        segment.space.time_array().filter(|_| is_whole && !self.placed.linear)
    }

    /// The filter for all runs of a part that may touch `window`.
    #[inline]
    pub fn filter<'a>(&self, part: &SourceNode<'_>, window: &'a Cell<Rect>) -> RunFilter<'a> {
        RunFilter::runs(window, part.node.span, self.rules)
    }

    /// Yields the visible runs of a part that pass its [`filter`](Self::filter). `entries` is a
    /// scratch buffer.
    pub fn read(
        &self,
        pages: &dyn ReadPages,
        part: &SourceNode<'_>,
        wanted: RunFilter<'_>,
        entries: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        if self.is_on_roads() {
            return self.read_legs(
                pages,
                part,
                (&wanted.window.get(), wanted.known),
                &mut |_, leg| found(leg),
            );
        }
        let wanted = if self.has_condition() { wanted.despite_holes() } else { wanted };
        self.selected(pages, part, found, |found| match part.source {
            Source::Head => self.head.search(wanted, found),
            Source::Segment(segment) if self.head.overlaps(wanted.span) => {
                segment.read_part(pages, &part.node, wanted.despite_holes(), entries, &mut |run| {
                    self.head.each_unclaimed(0, run, self.rules, found)
                })
            }
            Source::Segment(segment) => {
                segment.read_part(pages, &part.node, wanted, entries, found)
            }
        })
    }
}
