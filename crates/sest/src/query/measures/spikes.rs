//! Reports that jump away from their track and back.

use super::Sample;
use super::fixes::Fix;
use crate::Result;
use crate::error::refuse;
use crate::model::Span;
use crate::query::{Rows, Scope};

impl<'a> Scope<'a> {
    pub fn spikes(self, max_speed: f64, span: Span) -> Result<Rows<'a, Sample<'a>>> {
        if !(max_speed >= 0.0 && max_speed.is_finite()) {
            refuse!(speed(max_speed));
        }
        self.for_each_object(span, move |pages, object, rows| {
            let mut earlier = [None; 2];
            self.each_track(pages, (object, span), |fix| {
                if let ([Some(before), Some(middle)], Some(after)) = (&earlier, &fix)
                    && self.is_spike([before, middle, after], max_speed)
                {
                    rows.push(self.sample(middle)?);
                }
                earlier = [earlier[1], fix];
                Ok(())
            })
        })
    }

    fn is_spike(&self, [before, middle, after]: [&Fix; 3], max_speed: f64) -> bool {
        let is_too_fast = |length, from: &Fix, to| self.speed(length, from.time(), to) > max_speed;
        let leaves_too_fast =
            |fix: &Fix| fix.leg.is_some_and(|leg| is_too_fast(leg.length, fix, leg.end));
        leaves_too_fast(before)
            && leaves_too_fast(middle)
            && !is_too_fast(
                self.space().between_centres(&before.rect, &after.rect),
                before,
                after.time(),
            )
    }
}
