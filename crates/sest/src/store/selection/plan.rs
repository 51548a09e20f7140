//! Choosing, for each segment, between its index of places and the tracks of the selected objects.
//!
//! Both are costed in pages. An object whose summary leaves the matter open has its track read for
//! holes either way, but by the index only if the search comes across it.

use sest_pager::ReadPages;

use super::Selected;
use crate::Result;
use crate::codec::block::RunSink;
use crate::model::{Object, Span};
use crate::store::segment::Segment;
use crate::store::{History, PageCache};

/// Judging so many objects by their summaries takes about as long as searching a page.
const OBJECTS_TO_A_PAGE: f64 = 64.0;
/// A search for the nearest is taken to want about so many.
const USUAL_NEIGHBOURS: f64 = 16.0;

/// How much of a segment's index a search would read.
#[derive(Clone, Copy)]
pub enum IndexCost {
    Pages(usize),
    /// This share of all that it has within the span.
    Share(f64),
    /// Enough to come across a few selected objects.
    Nearest,
}

/// The objects of a segment that may be selected.
struct Candidates {
    objects: Vec<Object>,
    /// How many of them may have holes.
    undecided: usize,
}

impl Selected {
    pub(in crate::store) fn prefers_tracks(
        &self,
        (history, pages): (&History, &dyn ReadPages),
        (segment, span): (&Segment, Span),
        cost: IndexCost,
    ) -> Result<bool> {
        let share = segment.weight_within(span) as f64 / segment.weight().max(1) as f64;
        let all_pages = segment.directory.estimated_len(pages.payload_size());
        let objects = (f64::from(segment.last_object) + 1.0).min(segment.weight().max(1) as f64);
        let index_pages = |candidates: f64| match cost {
            IndexCost::Pages(pages) => pages as f64,
            IndexCost::Share(part) => all_pages * share * part,
            IndexCost::Nearest => all_pages * share * (USUAL_NEIGHBOURS / candidates).min(1.0),
        };
        let judged = self.objects.as_ref().map_or(objects, |listed| listed.len() as f64);
        if index_pages(1.0) <= 1.0 || judged > index_pages(1.0) * OBJECTS_TO_A_PAGE {
            return Ok(false);
        }
        let candidates = self.candidates(history, pages, segment, span)?;
        let tracks =
            |count: usize| (count as f64 * (1.0 + all_pages * share / objects)).min(all_pages);
        let index = index_pages(candidates.objects.len() as f64);
        let missed = (1.0 - index / (all_pages * share)).max(0.0);
        Ok(tracks(candidates.objects.len()) + tracks(candidates.undecided) * missed < index)
    }

    fn candidates(
        &self,
        history: &History,
        pages: &dyn ReadPages,
        segment: &Segment,
        span: Span,
    ) -> Result<Candidates> {
        let all = match &self.objects {
            Some(listed) => {
                listed[..listed.partition_point(|&it| it <= segment.last_object)].to_vec()
            }
            None => segment.objects(pages, history.dictionary.numbers())?,
        };
        let mut candidates = Candidates { objects: Vec::new(), undecided: 0 };
        for object in all {
            let verdict = self.verdict(history, pages, object, span)?;
            if !verdict.none_passes() {
                candidates.objects.push(object);
                candidates.undecided += usize::from(!verdict.all_pass());
            }
        }
        Ok(candidates)
    }

    /// Yields the stored runs of the objects that may be selected, from a segment's tracks.
    pub(in crate::store) fn read_tracks(
        &self,
        (history, pages): (&History, &dyn ReadPages),
        (segment, span): (&Segment, Span),
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let pages = &PageCache::new(pages);
        for object in self.candidates(history, pages, segment, span)?.objects {
            for id in segment.pages_of(pages, object, span)? {
                segment.read_page(pages, id, Some(object), span, None, &mut |run| {
                    history.head.each_unclaimed(0, run, history.rules, found)
                })?;
            }
        }
        Ok(())
    }
}
