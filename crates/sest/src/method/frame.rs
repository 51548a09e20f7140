//! Space and time as the R-tree's 32-bit floats.

use crate::codec::{Decoded, Put, Reader};
use crate::model::{Rect, Span, Tick};

pub type Volume = sest_rtree::Rect<f32, 3>;

/// Maps the boxes of pages and of queries alike. The mapping is monotonic, so two boxes that touch
/// still do after rounding.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// A tick in the middle of the data, near which floats are most precise.
    pub origin: Tick,
    /// Later ticks are clamped to this one, which gives open-ended spans a finite size.
    pub horizon: Tick,
}

impl Frame {
    /// `times` is a sorted sample of the data's times, ending with the last.
    pub fn of(times: &[Tick]) -> Self {
        Self { origin: times[times.len() / 2], horizon: times[times.len() - 1].saturating_add(1) }
    }

    pub fn volume(&self, rect: &Rect, span: Span) -> Volume {
        let time = |tick: Tick| tick.min(self.horizon).saturating_sub(self.origin) as f32;
        Volume {
            min: [rect.xmin as f32, rect.ymin as f32, time(span.first)],
            max: [rect.xmax as f32, rect.ymax as f32, time(span.last)],
        }
    }

    /// The least box and span around all that maps into a volume.
    #[inline]
    pub fn around(&self, Volume { min, max }: &Volume) -> (Rect, Span) {
        let low = |axis: usize| f64::from(min[axis].next_down()).max(f64::MIN);
        let high = |axis: usize| f64::from(max[axis].next_up()).min(f64::MAX);
        let up = |time: f64| (time as Tick).saturating_add((time > time as Tick as f64).into());
        let down = |time: f64| (time as Tick).saturating_sub((time < time as Tick as f64).into());
        // Casts saturate, and so has `volume`: at either end, the tick may be anywhere beyond.
        let (first, last) = (up(low(2)), down(high(2)));
        let first = if first == Tick::MIN { first } else { self.origin.saturating_add(first) };
        let open = last == Tick::MAX || self.origin.saturating_add(last) >= self.horizon;
        let last = if open { Tick::MAX } else { self.origin.saturating_add(last) };
        (Rect::new(low(0), low(1), high(0), high(1)), Span { first: first.min(self.horizon), last })
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        out.put_signed(self.origin);
        out.put_signed(self.horizon);
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        Ok(Self { origin: reader.signed()?, horizon: reader.signed()? })
    }
}
