//! The rows of an answer that draws itself, as marks. `page/figure.js` reads them.

use sest::{Clock, Point, Tick};
use sest_questions::Figure;

const MOST_MARKS: usize = 100_000;

/// What a map takes from a row, such as a stop, a trip, a cell or a flow.
#[derive(Debug, Clone, Default)]
pub struct Mark {
    /// Its objects, or its two zones.
    pub names: Vec<String>,
    pub from: Option<Tick>,
    pub until: Option<Tick>,
    /// A stop's point or a cell's ring. A trip is drawn along its object's track.
    pub points: Vec<Point>,
    /// The last says how great it is.
    pub amounts: Vec<f64>,
}

impl Mark {
    /// Ends its span, whose length becomes an amount: seconds on a clock in UTC, and else ticks.
    pub fn end_at(&mut self, last: Tick, clock: Clock) {
        let ticks = last.abs_diff(self.from.unwrap_or(last)) as f64;
        self.amounts.push(if clock == Clock::Utc { ticks / 1e6 } else { ticks });
        self.until = last.checked_add(1);
    }
}

/// Keeps the greatest marks, in bounded memory.
#[derive(Debug, Clone)]
pub struct Marks {
    /// Their name, in the plural.
    pub kind: &'static str,
    all: Vec<Mark>,
}

impl Marks {
    /// None if the rows are not drawn as marks.
    pub fn of(figure: Figure) -> Option<Self> {
        let kind = match figure {
            Figure::Stops => "stops",
            Figure::Trips => "trips",
            Figure::Cells => "cells",
            Figure::Flows => "flows",
            _ => return None,
        };
        Some(Self { kind, all: Vec::new() })
    }

    pub fn push(&mut self, mark: Mark) {
        self.all.push(mark);
        if self.all.len() == 2 * MOST_MARKS {
            self.sort();
        }
    }

    /// Puts the greatest first.
    pub fn sort(&mut self) {
        let size = |mark: &Mark| mark.amounts.last().copied().unwrap_or(0.0);
        self.all.sort_by(|a, b| size(b).total_cmp(&size(a)));
        self.all.truncate(MOST_MARKS);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Mark> {
        self.all.iter()
    }
}
