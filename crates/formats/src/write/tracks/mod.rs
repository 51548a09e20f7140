//! The formats that hold tracks rather than rows. They take reports sorted by id and time.
//!
//! A track is a stretch in which its object is present, so it ends at a removal or after the max
//! gap. A very long one is continued by another that starts with its last report, which keeps the
//! memory of writer and reader bounded.

mod gpx;
mod lines;
mod moving;

use sest::{Settings, Shape, Tick, Value};

pub(super) use self::gpx::Gpx;
pub(super) use self::lines::Lines;
pub(super) use self::moving::MovingFeatures;
use super::json::{self, value};
use super::{Cell, Encoder, Flattener, Scalar, Schema};
use crate::stamp;

const TRACK_REPORTS: usize = 50_000;
const TRACK_BYTES: usize = 4 << 20;

/// How a format lays tracks out.
pub(super) trait Layout {
    fn begin(&self, settings: Settings, out: &mut Vec<u8>) {
        json::begin_features(Some(settings), out);
    }

    /// The track has a report, a removal, or both.
    fn track(&mut self, track: &Track, out: &mut Vec<u8>);

    fn end(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(json::END_OF_FEATURES);
    }
}

pub(super) struct Track {
    settings: Settings,
    flattener: Flattener,
    /// The attributes' names.
    names: Vec<String>,
    id: String,
    reports: Vec<(Tick, Shape)>,
    removed_at: Option<Tick>,
    /// Each attribute of each report as JSON, end to end, and where each ends.
    values: Vec<u8>,
    ends: Vec<usize>,
}

impl Track {
    fn value(&self, report: usize, attribute: usize) -> &[u8] {
        let index = report * self.names.len() + attribute;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.values[start..self.ends[index]]
    }

    fn time(&self, tick: Tick, out: &mut Vec<u8>) {
        self.flattener.spread(Cell::Time(Some(tick)), |time| value(time, out));
    }

    /// The members `"id"` and, if it is wanted and there is one, the time of the removal.
    fn identify(&self, with_removal: bool, out: &mut Vec<u8>) {
        json::key("id", out);
        value(Scalar::Text(&self.id), out);
        if let Some(tick) = self.removed_at.filter(|_| with_removal) {
            out.push(b',');
            json::key(stamp::REMOVED_AT, out);
            self.time(tick, out);
        }
    }

    fn push<'a>(&mut self, time: Tick, shape: Shape, cells: &mut dyn Iterator<Item = Cell<'a>>) {
        self.reports.push((time, shape));
        for _ in &self.names {
            let cell = cells.next().unwrap_or(Cell::Value(Value::Null));
            self.flattener.spread(cell, |scalar| value(scalar, &mut self.values));
            self.ends.push(self.values.len());
        }
    }

    /// Forgets all but its last `kept` reports.
    fn forget(&mut self, kept: usize) {
        self.reports.drain(..self.reports.len() - kept);
        let dropped = self.ends.drain(..self.ends.len() - kept * self.names.len()).next_back();
        self.values.drain(..dropped.unwrap_or(0));
        self.ends.iter_mut().for_each(|end| *end -= dropped.unwrap_or(0));
        self.removed_at = None;
    }
}

/// Gathers rows into tracks.
pub(super) struct Tracks<L> {
    layout: L,
    track: Track,
    marks_removals: bool,
}

impl<L: Layout> Tracks<L> {
    pub fn new(layout: L, schema: &Schema, settings: Settings) -> Self {
        let marks_removals = schema.marks_removals;
        let track = Track {
            settings,
            flattener: schema.flattener(),
            names: schema.names()[schema.shape.end + usize::from(marks_removals)..].to_vec(),
            id: String::new(),
            reports: Vec::new(),
            removed_at: None,
            values: Vec::new(),
            ends: Vec::new(),
        };
        Self { layout, track, marks_removals }
    }

    fn flush(&mut self, kept: usize, out: &mut Vec<u8>) {
        if !self.track.reports.is_empty() || self.track.removed_at.is_some() {
            self.layout.track(&self.track, out);
        }
        self.track.forget(kept);
    }
}

impl<L: Layout> Encoder for Tracks<L> {
    fn begin(&mut self, out: &mut Vec<u8>) {
        self.layout.begin(self.track.settings, out);
    }

    fn row(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        let (
            Some(Cell::Value(Value::Text(id))),
            Some(Cell::Time(Some(time))),
            Some(Cell::Shape(shape)),
        ) = (cells.next(), cells.next(), cells.next())
        else {
            return;
        };
        if id != self.track.id {
            self.flush(0, out);
            id.clone_into(&mut self.track.id);
        }
        let Some(shape) = shape else {
            self.track.removed_at = Some(time);
            return self.flush(0, out);
        };
        let Track { reports, values, settings, .. } = &self.track;
        let gap = reports.last().map(|(last, _)| time.abs_diff(*last));
        if settings.max_gap.is_some_and(|max| gap > Some(max)) {
            self.flush(0, out);
        } else if reports.len() >= TRACK_REPORTS || values.len() >= TRACK_BYTES {
            self.flush(1, out);
        }
        self.track.push(time, shape, &mut cells.skip(usize::from(self.marks_removals)));
    }

    fn end(&mut self, out: &mut Vec<u8>) {
        self.flush(0, out);
        self.layout.end(out);
    }
}
