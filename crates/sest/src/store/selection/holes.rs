//! Finding the ticks at which an object's report fails a condition.

use std::sync::Arc;

use hashbrown::HashMap;
use parking_lot::Mutex;
use sest_pager::ReadPages;

use super::Selected;
use crate::Result;
use crate::model::{Bounds, Entry, Object, Predicate, RowBounds, Span, Tick, Value};
use crate::store::segment::track_page::RowCache;
use crate::store::{History, Walk};

/// The cache is emptied when it holds about so many spans.
const CACHED_SPANS: usize = 1 << 22;
/// What an entry of the cache takes besides its holes, in spans.
const ENTRY_SPANS: usize = 4;

/// A search meets an object on many pages, and neighbours share their track pages.
#[derive(Default)]
pub(super) struct HoleCache {
    holes: Mutex<KnownHoles>,
    /// One for each thread that has needed one.
    idle_rows: Mutex<Vec<RowCache>>,
}

#[derive(Default)]
struct KnownHoles {
    by_track: HashMap<(Object, Tick, Tick), Arc<[Span]>>,
    spans: usize,
}

impl Selected {
    pub(super) fn cached_holes(
        &self,
        history: &History,
        pages: &dyn ReadPages,
        object: Object,
        span: Span,
    ) -> Result<Arc<[Span]>> {
        let key = (object, span.first, span.last);
        if let Some(holes) = self.cache.holes.lock().by_track.get(&key) {
            return Ok(holes.clone());
        }
        let holes: Arc<[Span]> = self.holes(history, pages, (object, span), None)?.into();
        let mut known = self.cache.holes.lock();
        if known.spans > CACHED_SPANS {
            *known = KnownHoles::default();
        }
        known.spans += holes.len() + ENTRY_SPANS;
        known.by_track.insert(key, holes.clone());
        Ok(holes)
    }

    /// Sorted and disjoint spans that within `span` are an object's holes. The caller's cache of
    /// attributes is used, if it has one.
    pub fn holes(
        &self,
        history: &History,
        pages: &dyn ReadPages,
        (object, span): (Object, Span),
        cache: Option<&mut RowCache>,
    ) -> Result<Vec<Span>> {
        let whole = self.verdict(history, pages, object, span)?;
        if whole.all_pass() || whole.none_passes() {
            return Ok(Vec::from_iter(whole.none_passes().then_some(span)));
        }
        let mut spare =
            cache.is_none().then(|| self.cache.idle_rows.lock().pop().unwrap_or_default());
        let mut cache = cache.or(spare.as_mut()).filter(|_| self.uses_attributes());
        let (mut holes, mut starts) = (Vec::new(), Vec::new());
        starts.extend(history.sources(span).map(|(_, own)| own.first));
        for stretch in span.cut_at(&mut starts) {
            match self.verdict(history, pages, object, stretch)? {
                verdict if verdict.none_passes() => push(&mut holes, stretch),
                verdict if verdict.all_pass() => {}
                _ => self.test_reports(
                    history,
                    pages,
                    (object, stretch),
                    cache.as_deref_mut(),
                    &mut holes,
                )?,
            }
        }
        self.cache.idle_rows.lock().extend(spare);
        Ok(holes)
    }

    fn test_reports(
        &self,
        history: &History,
        pages: &dyn ReadPages,
        (object, span): (Object, Span),
        cache: Option<&mut RowCache>,
        holes: &mut Vec<Span>,
    ) -> Result<()> {
        let uses_speed = self.uses_speed();
        let (roads, clock) = (history.roads(pages), history.record.settings.clock);
        let speed = |from: &Entry, to: &Entry| {
            let duration = clock.duration(to.time.abs_diff(from.time) as f64);
            history
                .leg_length(roads.as_ref(), from, to)
                .map(|length| Value::Float(length / duration))
        };
        let walk = Walk { cache, looks_ahead: uses_speed };
        history.each_entry(pages, (object, span), walk, &mut |entry, row, next| {
            let end = next.filter(|next| uses_speed && history.rules.are_joined(entry, next));
            let speed = Bounds::Exactly(end.map_or(Ok(Value::Null), |end| speed(entry, end))?);
            if !Predicate::judge_all(&self.predicates, RowBounds::exactly(row), speed).all_pass() {
                let own =
                    Span { first: entry.time, last: next.map_or(Tick::MAX, |it| it.time - 1) };
                own.intersect(span).into_iter().for_each(|hole| push(holes, hole));
            }
            Ok(())
        })
    }
}

fn push(holes: &mut Vec<Span>, hole: Span) {
    match holes.last_mut() {
        Some(last) if last.reaches(hole) => last.last = hole.last,
        _ => holes.push(hole),
    }
}
