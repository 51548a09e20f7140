//! Measures. Most are folds over each object's reports and legs, which [`fixes`] streams.

mod density;
mod fixes;
mod flows;
mod resample;
mod spikes;
mod stops;
mod travel;
mod trips;

pub use density::{Density, Grid, Squares};
pub use flows::Flow;
pub use resample::{Census, Sample};
pub(crate) use stops::Dwell;
pub use stops::Stop;
pub use travel::Travel;
pub use trips::Trip;

use std::sync::atomic::{AtomicUsize, Ordering};

use sest_pager::{Meter, ReadPages};

use super::{Rows, Scope};
use crate::Result;
use crate::model::{Area, Object, Span};
use crate::store::PageCache;
use crate::threads::Threads;

/// Neighbours share their pages, so a thread takes up to so many objects at a time.
const OBJECTS_TO_A_TASK: usize = 64;
/// Fewer objects than that make about so many tasks.
const TASKS: usize = 64;

/// Objects, by id, to be measured in batches that grow while their rows fit the budget.
struct Batches {
    objects: Vec<Object>,
    done: usize,
    size: usize,
}

impl Batches {
    fn new(objects: Vec<Object>) -> Self {
        Self { objects, done: 0, size: 2 }
    }

    /// The rows that `measure` adds for the next objects, in order.
    fn next<T: Send>(
        &mut self,
        (scope, meter): (&Scope<'_>, &Meter<'_>),
        measure: &(impl Fn(&dyn ReadPages, Object, &mut Vec<T>) -> Result<()> + Sync),
    ) -> Result<Option<Vec<T>>> {
        let (all, first) = (self.objects.len(), self.done);
        if first == all {
            return Ok(None);
        }
        self.done = all.min(first + self.size);
        let begun = AtomicUsize::new(first);
        let shares =
            scope.measuring_threads().map(tasks(&self.objects[first..self.done]), |task| {
                let (mut rows, meter) = (Vec::new(), scope.meter());
                scope.run_task(&meter, task, (&begun, all), |pages, it| {
                    measure(pages, it, &mut rows)
                })?;
                Ok::<_, crate::Error>((rows, meter))
            })?;
        shares.iter().for_each(|(_, own)| meter.absorb(own));
        let rows: Vec<_> = shares.into_iter().flat_map(|(rows, _)| rows).collect();
        let fitting = self.size.saturating_mul(scope.budget / 4) / rows.len().max(1);
        self.size = fitting.clamp(2, self.size.saturating_mul(4));
        Ok(Some(rows))
    }
}

fn tasks(objects: &[Object]) -> Vec<&[Object]> {
    objects.chunks((objects.len() / TASKS).clamp(1, OBJECTS_TO_A_TASK)).collect()
}

impl<'a> Scope<'a> {
    /// The rows that `measure` adds for each object, by id.
    fn for_each_object<T: Send + 'a>(
        self,
        span: Span,
        measure: impl Fn(&dyn ReadPages, Object, &mut Vec<T>) -> Result<()> + Send + Sync + 'a,
    ) -> Result<Rows<'a, T>> {
        let meter = self.meter();
        let mut batches = Batches::new(self.measured_objects(&meter, &Area::EVERYWHERE, span)?);
        Ok(Rows::lazy(meter, move |meter| batches.next((&self, meter), &measure)))
    }

    /// By id, at least those that are inside during `span`, or report then.
    fn measured_objects(&self, meter: &Meter<'_>, area: &Area, span: Span) -> Result<Vec<Object>> {
        let leaves_some_out = self.history.segments.iter().any(|it| !it.window.overlaps(span));
        // No search finds a report on a closed road.
        if area.is_everywhere() && (self.history.is_on_roads() || !leaves_some_out) {
            return self.history.objects_by_id(meter);
        }
        Ok(self.by_id(meter, &self.objects_inside(meter, area, span)?, |&it| it)?.collect())
    }

    /// `progress` is the count of the objects that have been begun, and that of all.
    fn run_task(
        &self,
        meter: &Meter<'_>,
        objects: &[Object],
        (begun, all): (&AtomicUsize, usize),
        mut measure: impl FnMut(&dyn ReadPages, Object) -> Result<()>,
    ) -> Result<()> {
        let pages = PageCache::new(meter);
        objects.iter().try_for_each(|&object| {
            self.control.reach(begun.fetch_add(1, Ordering::Relaxed) + 1, all)?;
            measure(&pages, object)
        })
    }

    fn measuring_threads(&self) -> Threads {
        self.threads.unless(self.history.record.tally.reports < self.budget as u64 / 16)
    }

    /// `span`, with an open end at the collection's first or last report. None if no tick is left.
    fn closed(&self, pages: &dyn ReadPages, span: Span) -> Result<Option<Span>> {
        let is_open = [span.first == Span::ALL.first, span.last == Span::ALL.last];
        if is_open == [false; 2] {
            return Ok(Some(span));
        }
        Ok(self.history.reported_span(pages)?.and_then(|reported| {
            let first = if is_open[0] { reported.first } else { span.first };
            Span::new(first, if is_open[1] { reported.last } else { span.last })
        }))
    }
}
