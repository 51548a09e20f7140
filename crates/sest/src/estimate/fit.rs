//! Describing a collection as a workload, from the tracks of some of its objects.

use sest_pager::ReadPages;

use super::Workload;
use super::excerpt::Excerpt;
use super::sample::mean;
use super::workload::Stride;
use crate::codec::block::{Grid, Scales};
use crate::error::refuse;
use crate::model::{Entry, Extent, Object, Rect, Span, Tick, tile};
use crate::store::{History, TrackReader};
use crate::{Collection, Result};

/// How many objects are looked at, and how many of each one's reports are kept.
const OBJECTS: usize = 256;
const REPORTS_EACH: usize = 512;
/// A track is read up to this many entries. After them, presence is tested at a few ticks.
const MOST_READ: usize = 8192;
const TESTED_TICKS: u64 = 16;

impl Workload {
    /// The uniform workload that is most like a collection. An instant is the greatest common
    /// divisor of the sampled times, and an interval is the mean time between an object's reports.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if it has no reports or is on roads, and
    /// [`Error::Storage`](crate::Error::Storage) if a page cannot be read.
    pub fn of(collection: &Collection) -> Result<Self> {
        let (scope, summary) = (collection.scope()?, collection.summary()?);
        if scope.history.is_on_roads() {
            let method = collection.settings().method;
            refuse!(
                "there is no method to choose: a collection on roads always has {method}, and \
                 estimates are for objects that move freely"
            );
        }
        let span = summary.first.zip(summary.last).and_then(|(first, last)| Span::new(first, last));
        let (entries, share_present) = match span {
            Some(span) => sample(scope.history, scope.snapshot, span)?,
            None => Default::default(),
        };
        let (Some(span), false) = (span, entries.is_empty()) else {
            refuse!("the collection has no reports to estimate from");
        };
        let times = entries.iter().map(|entry| entry.time.abs_diff(span.first));
        let unit = Grid::common(None, times).map_or(1, Grid::ticks);
        let instants = (span.last.abs_diff(span.first) / unit).saturating_add(1);
        let (all, reports) = (summary.objects as f64, summary.reports as f64);
        let objects = (all * share_present).round().max(1.0);
        let mut workload = Self::new(objects as u64, instants);
        workload.mobility =
            ((reports / objects - 1.0) / (instants as f64 - 1.0).max(1.0)).clamp(0.0, 1.0);
        workload.interval = (workload.mobility.recip().round() as u64).min(instants);
        workload.motion = collection.settings().motion;
        workload.page_size = scope.snapshot.payload_size().next_power_of_two() as u32;
        workload.take_geometry(&entries, unit, scope.history.rules.rectangles);
        let History { segments, .. } = scope.history;
        workload.observed.instant_ticks = unit;
        workload.observed.absent = (all / objects - 1.0).max(0.0);
        workload.observed.id_bytes = Some(id_bytes(scope.history, scope.snapshot)? / all);
        workload.observed.attribute_bytes =
            segments.iter().map(|s| s.attributes.len() as f64).sum::<f64>() / reports;
        Ok(workload)
    }

    /// The same movement, with only the objects and the reports of an excerpt.
    pub(super) fn part(&self, excerpt: &Excerpt) -> Self {
        let (mut part, all) = (self.clone(), excerpt.ids.len() as u64);
        part.objects = (self.objects / excerpt.cut.stride).min(all).max(1);
        part.observed.absent = (all as f64 / part.objects as f64 - 1.0).max(0.0);
        let entries: usize = excerpt.tracks.runs().map(|run| run.len()).sum();
        let moves = entries as f64 / part.objects as f64 - 1.0;
        part.instants = ((1.0 + moves / self.mobility).round() as u64).clamp(1, self.instants);
        part
    }

    fn take_geometry(&mut self, entries: &[Entry], unit: u64, rectangles: bool) {
        let pairs = entries.windows(2).filter(|pair| pair[0].object == pair[1].object);
        let stride = |pair: &[Entry]| Stride {
            wait: (pair[1].time.abs_diff(pair[0].time) / unit) as f64,
            way: [0, 1].map(|axis| pair[1].rect.centre()[axis] - pair[0].rect.centre()[axis]),
        };
        let mut strides: Vec<_> = pairs.map(stride).collect();
        let wait = mean(strides.iter().map(|stride| stride.wait));
        let step = mean(strides.iter().map(|stride| stride.way[0].abs() + stride.way[1].abs()));
        let size = mean(entries.iter().map(|entry| half_perimeter(&entry.rect)));
        let grain = Scales::choose(entries).grain(entries);
        let side = occupied_side(entries).max(step).max(size).max(grain);
        // Coordinates near the ends of the floats' range give no lengths.
        let share = |length: f64| if (length / side).is_finite() { length / side } else { 1.0 };
        (self.step, self.digits) = (share(step), share(grain).recip().log10().min(16.0));
        self.size = if rectangles { share(size).max(f64::MIN_POSITIVE) } else { 0.0 };
        for stride in &mut strides {
            let way =
                stride.way.map(|way| way / step).map(|way| if way.is_finite() { way } else { 0.0 });
            *stride = Stride { wait: stride.wait / wait, way };
        }
        self.observed.strides = strides;
    }
}

/// About the room that all ids take.
fn id_bytes(history: &History, pages: &dyn ReadPages) -> Result<f64> {
    let tree = history.record.ids.tree.check(pages)?;
    Ok((history.dictionary.journal_bytes() + tree.len() * pages.payload_size()) as f64)
}

/// The first reports of some objects, and the share of `span` for which those are present.
fn sample(history: &History, pages: &dyn ReadPages, span: Span) -> Result<(Vec<Entry>, f64)> {
    let (mut entries, mut presences) = (Vec::new(), Vec::new());
    let stride = history.dictionary.len().div_ceil(OBJECTS).max(1);
    for (object, _) in history.dictionary.objects(pages)?.step_by(stride) {
        let (mut reader, most) =
            (TrackReader::new(history, object, span), entries.len() + REPORTS_EACH);
        let (mut ticks, mut read) = (0.0, 0);
        while let Some(run) = reader.next(pages, None)? {
            ticks += run.pieces(history.rules).map(|piece| piece.span.ticks() as f64).sum::<f64>();
            let reports = run.owned().iter().filter(|entry| !entry.is_removal());
            entries.extend(reports.take(most - entries.len()));
            read += run.len();
            if read >= MOST_READ {
                let rest = Span::after(run.span.last).and_then(|rest| rest.intersect(span));
                ticks +=
                    rest.map_or(Ok(0.0), |rest| ticks_present(history, pages, object, rest))?;
                break;
            }
        }
        presences.push(ticks / span.ticks() as f64);
    }
    Ok((entries, mean(presences.into_iter())))
}

/// About how many ticks of `span` an object is present at.
fn ticks_present(
    history: &History,
    pages: &dyn ReadPages,
    object: Object,
    span: Span,
) -> Result<f64> {
    let (gap, mut present) = (span.ticks() / TESTED_TICKS, 0.0);
    for at in 0..TESTED_TICKS {
        let tick = span.first.saturating_add_unsigned(at * gap + gap / 2);
        let mut reader = TrackReader::new(history, object, Span::at(tick));
        let run = reader.next(pages, None)?;
        present += run.map_or(0, |run| run.pieces(history.rules).count()) as f64;
    }
    Ok(span.ticks() as f64 * present / TESTED_TICKS as f64)
}

/// The side of a square that is as crowded all over as the typical object's surroundings.
fn occupied_side(entries: &[Entry]) -> f64 {
    let spot = |entry: &Entry| entry.rect.centre();
    let mut spots: Vec<_> = entries.iter().map(spot).map(|[x, y]| Rect::at(x, y)).collect();
    let count = (entries.chunk_by(|a, b| a.object == b.object).count() / 16).max(1);
    let tiles = tile(&mut spots, count, &|&rect| Extent { rect, span: Span::at(Tick::MIN) });
    let around = |spots: &[Rect]| spots.iter().fold(spots[0], |all, spot| all.union(spot));
    let mut sides: Vec<_> =
        tiles.iter().map(|spots| half_perimeter(&around(spots)) / 2.0).collect();
    sides.sort_by(f64::total_cmp);
    sides[sides.len() / 2] * (sides.len() as f64).sqrt()
}

fn half_perimeter(rect: &Rect) -> f64 {
    rect.width() + rect.ymax - rect.ymin
}
