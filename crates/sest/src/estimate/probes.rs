//! The queries of a trial. Each is centred on a report, so they fall where and when the data is.

use super::excerpt::Excerpt;
use super::sample::{mean, seeded_rng};
use super::{Question, Workload};
use crate::error::refuse;
use crate::model::{Entry, Region, Space, Tick};
use crate::{Collection, Pattern, Period, Result, Rows, Step};

/// How many queries give a mean. It takes the fewest if they read more pages than the budget.
const MOST_QUERIES: usize = 256;
const FEWEST_QUERIES: usize = 16;
const PAGE_BUDGET: u64 = 4096;
/// One report in this many, at each end of an axis, is a stray that does not widen the area.
const STRAYS: usize = 200;

pub struct Probes(Vec<Probe>);

struct Probe {
    window: Region,
    tick: Tick,
    interval: Period,
    id: String,
    /// Windows along the track of the report's object.
    route: Vec<Region>,
}

impl Probes {
    pub fn new(excerpt: &Excerpt, workload: &Workload, space: Space) -> Result<Self> {
        let mut reports: Vec<_> = excerpt.reports().collect();
        if reports.is_empty() {
            // Everyone in the stretch stands still, where an earlier report has put them.
            let entries = excerpt.tracks.entries().iter().chain(excerpt.tails.entries());
            reports.extend(entries.filter(|entry| entry.is_report()));
            reports.sort_by_key(|report| report.object);
        }
        if reports.is_empty() {
            refuse!("the sample of the collection has no reports to estimate from");
        }
        let reach = [0, 1].map(|axis| workload.window * half_side(&reports, axis));
        let around = |report: &Entry| window(report.rect.middle(), reach, space);
        let ticks = workload.interval.saturating_mul(workload.observed.instant_ticks) - 1;
        let (span, steps, mut rng) = (excerpt.cut.span, workload.steps as usize, seeded_rng());
        let probe = |_| {
            let report = reports[rng.u64(..reports.len() as u64) as usize];
            let tick = report.time.max(span.first);
            // An interval that ran past the end of a stretch would come too cheap.
            let from = tick.min(span.last.saturating_sub_unsigned(ticks));
            let track = track_of(&reports, report);
            Probe {
                window: around(report),
                tick,
                interval: (from..=from.saturating_add_unsigned(ticks)).into(),
                id: excerpt.ids[rng.u64(..excerpt.ids.len() as u64) as usize].clone(),
                route: (0..steps).map(|step| around(track[step * track.len() / steps])).collect(),
            }
        };
        Ok(Self((0..MOST_QUERIES).map(probe).collect()))
    }

    /// The mean pages that a question reads in a layout of the excerpt.
    pub fn reads(&self, collection: &Collection, question: Question) -> Result<f64> {
        let most = if question == Question::Join { 1 } else { MOST_QUERIES };
        let mut reads = Vec::new();
        for probe in &self.0[..most] {
            reads.push(probe.reads(collection, question)?);
            if reads.len() >= FEWEST_QUERIES && reads.iter().sum::<u64>() > PAGE_BUDGET {
                break;
            }
        }
        Ok(mean(reads.into_iter().map(|pages| pages as f64)))
    }
}

impl Probe {
    fn reads(&self, collection: &Collection, question: Question) -> Result<u64> {
        match question {
            Question::Slice => pages(collection.slice(&self.window, self.tick)?),
            Question::Interval => pages(collection.interval(&self.window, self.interval)?),
            Question::Events => pages(collection.events(&self.window, Period::at(self.tick))?),
            Question::Trajectory => pages(collection.trajectory(&self.id, ..)?),
            // It reads what a join does, without comparing every pair in a depot.
            Question::Join => pages(collection.interval(&Region::everywhere(), ..)?),
            Question::Pattern => {
                let steps = self.route.iter().cloned().map(Step::inside);
                pages(collection.pattern(&steps.fold(Pattern::new(), Pattern::then))?)
            }
        }
    }
}

fn pages<T>(mut rows: Rows<'_, T>) -> Result<u64> {
    rows.by_ref().try_for_each(|row| row.map(drop))?;
    Ok(rows.stats().pages_read())
}

/// All the reports of one's object. `reports` are by object.
fn track_of<'r, 'e>(reports: &'r [&'e Entry], one: &Entry) -> &'r [&'e Entry] {
    let rest = &reports[reports.partition_point(|report| report.object < one.object)..];
    &rest[..rest.partition_point(|report| report.object == one.object)]
}

/// Half the area's side along an axis. The whole side may be too large for a float.
fn half_side(reports: &[&Entry], axis: usize) -> f64 {
    let mut places: Vec<_> = reports.iter().map(|report| report.rect.middle()[axis]).collect();
    places.sort_unstable_by(f64::total_cmp);
    let strays = places.len() / STRAYS;
    places[places.len() - 1 - strays] / 2.0 - places[strays] / 2.0
}

fn window([x, y]: [f64; 2], reach: [f64; 2], space: Space) -> Region {
    let limit = if space == Space::Geographic { 90.0 } else { f64::MAX };
    let [west, east] = [x - reach[0], x + reach[0]].map(|x| x.clamp(-f64::MAX, f64::MAX));
    let [south, north] = [y - reach[1], y + reach[1]].map(|y| y.clamp(-limit, limit));
    Region::bbox(west, south, east, north)
}
