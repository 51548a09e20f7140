//! What is left of tracks between their stops.

use super::fixes::Fix;
use super::stops::Phase;
use super::{Dwell, Sample};
use crate::Result;
use crate::model::Span;
use crate::query::{Rows, Scope};

/// A longest run of legs, none of which lies inside a stop.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trip<'a> {
    /// The object.
    pub id: &'a str,
    /// Its first report.
    pub first: Sample<'a>,
    /// Its last report.
    pub last: Sample<'a>,
    /// The length of its legs.
    pub distance: f64,
}

/// The first and the latest fix of a trip, and the length between them.
#[derive(Default)]
struct OpenTrip(Option<(Fix, Fix, f64)>);

impl OpenTrip {
    #[inline]
    fn reach(&mut self, fix: Fix) {
        match &mut self.0 {
            None => self.0 = Some((fix, fix, 0.0)),
            Some((_, latest, length)) => {
                *length += std::mem::replace(latest, fix).leg.map_or(0.0, |leg| leg.length);
            }
        }
    }

    /// The trip that `phase` ends, if it has a leg.
    #[inline]
    fn follow(&mut self, phase: Phase) -> Option<(Fix, Fix, f64)> {
        let ended = match phase {
            Phase::End => self.0.take(),
            Phase::Stopped(first, last) if first.time() < last.time() => {
                self.reach(first);
                self.0.replace((last, last, 0.0))
            }
            Phase::Passing(fix) | Phase::Stopped(fix, _) => {
                self.reach(fix);
                None
            }
        };
        ended.filter(|(first, last, _)| first.time() < last.time())
    }
}

impl<'a> Scope<'a> {
    pub fn trips(self, dwell: Option<Dwell>, span: Span) -> Result<Rows<'a, Trip<'a>>> {
        self.for_each_object(span, move |pages, object, rows| {
            let mut trip = OpenTrip::default();
            self.each_phase(pages, (object, span), dwell, |phase| {
                if let Some((first, last, distance)) = trip.follow(phase) {
                    let (first, last) = (self.sample(&first)?, self.sample(&last)?);
                    rows.push(Trip { id: first.id, first, last, distance });
                }
                Ok(())
            })
        })
    }
}
