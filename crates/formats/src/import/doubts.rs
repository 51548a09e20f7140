//! What looks wrong about an import's rows, though each could be stored.

use sest::{Clock, Shape, Space, Tick};

use crate::guess::Plan;
use crate::text::thousands;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Doubts {
    wrapped: u64,
    at_origin: u64,
    at_epoch: u64,
    /// Of coordinates that are planar by default: whether some have fractions, and some are no degrees.
    has_fractions: bool,
    is_off_globe: bool,
    pub breaks: u64,
    /// Rows that went to an object whose id is spelled as the first release did.
    pub old_ids: u64,
}

impl Doubts {
    #[inline]
    pub fn note(&mut self, shape: Shape, time: Tick, plan: &Plan) {
        let rect = shape.bounds();
        let is_beyond = rect.xmin < -180.0 || rect.xmax > 180.0;
        if plan.settings.space == Space::Geographic {
            self.wrapped += u64::from(is_beyond);
            self.at_origin += u64::from(rect.xmin == 0.0 && rect.ymin == 0.0);
        } else if plan.is_planar_by_default && !self.is_off_globe {
            self.is_off_globe = is_beyond || rect.ymin < -90.0 || rect.ymax > 90.0;
            self.has_fractions |= rect.xmin.fract() != 0.0;
        }
        self.at_epoch += u64::from(time == 0 && plan.settings.clock == Clock::Utc);
    }

    pub fn plus(self, more: Self) -> Self {
        Self {
            wrapped: self.wrapped + more.wrapped,
            at_origin: self.at_origin + more.at_origin,
            at_epoch: self.at_epoch + more.at_epoch,
            has_fractions: self.has_fractions || more.has_fractions,
            is_off_globe: self.is_off_globe || more.is_off_globe,
            breaks: self.breaks + more.breaks,
            old_ids: self.old_ids + more.old_ids,
        }
    }

    pub fn notes(self) -> Vec<String> {
        let counted = [
            (
                self.wrapped,
                "row",
                "had a longitude beyond -180 to 180, which was wrapped; if these are not degrees, say --space planar",
            ),
            (
                self.at_origin,
                "row",
                "had the position 0,0, as receivers write when they have no fix; `sest spikes` with --max-speed and --delete removes such fixes",
            ),
            (
                self.at_epoch,
                "row",
                "had the time 0, which is the start of 1970; `sest delete` with --id and --to 1970-01-01 removes such fixes",
            ),
            (
                self.breaks,
                "break",
                "between segments went in as removals, so that no line crosses one; --motion step stores none",
            ),
            (self.old_ids, "row", "kept the former spelling of an id that the collection has"),
        ];
        let counted =
            counted.into_iter().filter(|(count, ..)| *count > 0).map(|(count, noun, rest)| {
                format!("{} {noun}{} {rest}", thousands(count), if count == 1 { "" } else { "s" })
            });
        let degrees = "the coordinates are taken as planar, but would all do as degrees; if they are, import them anew with --space geographic";
        counted
            .chain((self.has_fractions && !self.is_off_globe).then(|| degrees.to_owned()))
            .collect()
    }
}
