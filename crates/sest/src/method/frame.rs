//! Space and time as the R-tree's 32-bit floats.

use crate::codec::{Decoded, Put, Reader};
use crate::model::{Rect, Span, Tick};

pub type Volume = sest_rtree::Rect<f32, 3>;

/// Maps the boxes of pages and of questions alike. The mapping rounds but never reverses an order,
/// so two boxes that touch still do.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// A tick amid the data, near which floats are finest.
    pub origin: Tick,
    /// Later ticks all look like this one, which gives open ends a useful size.
    pub horizon: Tick,
}

impl Frame {
    pub fn volume(&self, rect: &Rect, span: Span) -> Volume {
        let time = |tick: Tick| tick.min(self.horizon).saturating_sub(self.origin) as f32;
        Volume {
            min: [rect.xmin as f32, rect.ymin as f32, time(span.first)],
            max: [rect.xmax as f32, rect.ymax as f32, time(span.last)],
        }
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        out.put_signed(self.origin);
        out.put_signed(self.horizon);
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        Ok(Self { origin: reader.signed()?, horizon: reader.signed()? })
    }
}
