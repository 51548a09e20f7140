//! How far each object went, and how fast.

use super::fixes::{Fix, LegOut};
use crate::Result;
use crate::model::{Span, Tick};
use crate::query::{Rows, Scope};

/// What one object did in a period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Travel<'a> {
    /// The object.
    pub id: &'a str,
    /// The time of its first report in the period; `None` if one leg spans all of that.
    pub first: Option<Tick>,
    /// The time of its last.
    pub last: Option<Tick>,
    /// How many reports it has in the period.
    pub reports: u64,
    /// The length of its legs, each by the share of its duration that lies in the period.
    pub distance: f64,
    /// The greatest speed of those legs, if there are any.
    pub max_speed: Option<f64>,
}

impl<'a> Scope<'a> {
    pub fn travel(self, span: Span) -> Result<Rows<'a, Travel<'a>>> {
        self.for_each_object(span, move |pages, object, rows| {
            let id = self.history.loaded_id(object)?;
            let mut row =
                Travel { id, first: None, last: None, reports: 0, distance: 0.0, max_speed: None };
            self.each_fix(pages, (object, span), true, |fix| {
                self.add_to_travel(&mut row, &fix, span);
                Ok(())
            })?;
            rows.extend((row.reports > 0 || row.max_speed.is_some()).then_some(row));
            Ok(())
        })
    }

    #[inline]
    fn add_to_travel(&self, row: &mut Travel<'_>, fix: &Fix, period: Span) {
        let start = fix.time();
        if start >= period.first {
            row.first.get_or_insert(start);
            (row.last, row.reports) = (Some(start), row.reports + 1);
        }
        let Some(LegOut { end, length }) = fix.leg else { return };
        let (from, to) = (start.max(period.first), end.min(period.last));
        if from < to {
            let speed = self.speed(length, start, end);
            row.distance += length * (to.abs_diff(from) as f64 / end.abs_diff(start) as f64);
            row.max_speed = Some(row.max_speed.map_or(speed, |most| most.max(speed)));
        }
    }
}
