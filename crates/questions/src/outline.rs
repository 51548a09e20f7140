//! The line or the ring of a row, which is worked out only where it is wanted.

use sest::{Point, Space};
use sest_formats::{Cell, outline_wkt};

use crate::parameter::{Kind, Parameter};

pub(crate) const WKT: Parameter = Parameter::new("wkt", "--wkt", Kind::Switch)
    .help("Add the column wkt: each row's geometry, as text");

#[derive(Default)]
pub(crate) struct Outline {
    points: Vec<Point>,
    is_ring: bool,
    pub wkt: Option<String>,
}

impl Outline {
    pub fn cell(&self) -> Cell<'_> {
        if self.is_ring { Cell::Ring(&self.points) } else { Cell::Line(&self.points) }
    }
}

/// Makes the outlines that are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Outliner {
    /// The space, if they are wanted as text too.
    pub wkt_in: Option<Space>,
}

impl Outliner {
    pub fn line(self, points: Vec<Point>) -> Outline {
        self.with_text(Outline { points, is_ring: false, wkt: None })
    }

    pub fn ring(self, points: Vec<Point>) -> Outline {
        self.with_text(Outline { points, is_ring: true, wkt: None })
    }

    fn with_text(self, outline: Outline) -> Outline {
        Outline { wkt: self.wkt_in.and_then(|space| outline_wkt(outline.cell(), space)), ..outline }
    }
}
