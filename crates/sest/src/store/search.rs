//! Finding a collection's runs by place and time, in the head and the segments alike.

use std::cell::Cell;

use sest_pager::{PageId, ReadPages};

use super::History;
use super::segment::Segment;
use crate::Result;
use crate::codec::block::{Found, Wanted};
use crate::codec::{OnPage, ensure};
use crate::method::Node;
use crate::model::{Area, Entry, Rect, Span};

/// Where runs are.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Head,
    Segment(&'a Segment),
}

/// A node of a segment's index; or the head, which counts as one part.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    source: Source<'a>,
    /// Its span is cut to the one that was asked about.
    pub node: Node,
}

impl<'a> Place<'a> {
    fn within(source: Source<'a>, node: Node, span: Span) -> Option<Self> {
        Some(Self { source, node: Node { span: node.span.intersect(span)?, ..node } })
    }

    /// Fails if a traversal has opened more places than a sound file has.
    pub fn check_opened(&self, opened: u32, pages: &dyn ReadPages) -> Result<()> {
        ensure(opened <= pages.page_count(), "its R-tree has several links to one page")
            .on_page(self.node.page)
    }

    /// Gives what it leads to, if it is no part.
    pub fn open(&self, pages: &dyn ReadPages, found: &mut impl FnMut(Self)) -> Result<()> {
        let (Source::Segment(segment), span) = (self.source, self.node.span) else { return Ok(()) };
        segment.space.tree.children(pages, &self.node, span, &mut |node| {
            Self::within(self.source, node, span).into_iter().for_each(&mut *found);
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

    /// Gives the places from which all others within `span` are reached.
    pub fn tops<'a>(&'a self, span: Span, found: &mut impl FnMut(Place<'a>)) {
        for (source, span) in self.sources(span) {
            let mut give =
                |node| Place::within(source, node, span).into_iter().for_each(&mut *found);
            match source {
                Source::Head => give(Node::part(Rect::EVERYWHERE, span, PageId::HEADER)),
                Source::Segment(segment) => segment.space.tree.tops().for_each(give),
            }
        }
    }

    /// Gives the parts of a source that may touch `area` during `span`.
    pub fn parts<'a>(
        (source, span): (Source<'a>, Span),
        pages: &dyn ReadPages,
        area: &Area,
        found: &mut impl FnMut(Place<'a>) -> Result<()>,
    ) -> Result<()> {
        let mut give = |node| Place::within(source, node, span).map_or(Ok(()), &mut *found);
        match source {
            Source::Head => give(Node::part(Rect::EVERYWHERE, span, PageId::HEADER)),
            Source::Segment(segment) => segment.space.tree.search(pages, area, span, &mut give),
        }
    }

    /// Gives every visible run of a part that may touch `window`. `entries` is room to work in.
    pub fn read(
        &self,
        pages: &dyn ReadPages,
        part: &Place<'_>,
        window: &Cell<Rect>,
        entries: &mut Vec<Entry>,
        found: &mut Found<'_>,
    ) -> Result<()> {
        let wanted = Wanted { window, span: part.node.span, rules: self.rules };
        match part.source {
            Source::Head => self.head.search(wanted, found),
            Source::Segment(segment) if self.head.overlaps(wanted.span) => {
                segment.read_part(pages, &part.node, wanted, entries, &mut |run| {
                    run.each_part(self.head.claims(run.object()), self.rules, &mut *found)
                })
            }
            Source::Segment(segment) => {
                segment.read_part(pages, &part.node, wanted, entries, found)
            }
        }
    }
}
