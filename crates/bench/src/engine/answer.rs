//! Answers, in a form that engines can be compared by.

use std::fmt;
use std::hint::black_box;

#[derive(Clone, Debug)]
pub enum Row {
    Object(String),
    /// A time, and the bits of x and y.
    Report(i64, [u64; 2]),
    /// An object and its distance.
    Neighbour(String, f64),
}

impl Row {
    pub fn id(&self) -> &str {
        match self {
            Self::Object(id) | Self::Neighbour(id, _) => id,
            Self::Report(..) => "",
        }
    }
}

/// Exact, but for the rounding in a distance, which depends on how its formula is written.
impl PartialEq for Row {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Object(a), Self::Object(b)) => a == b,
            (Self::Report(a, at), Self::Report(b, bt)) => (a, at) == (b, bt),
            (Self::Neighbour(a, near), Self::Neighbour(b, far)) => {
                a == b && (near - far).abs() <= 1e-8 * (1.0 + near)
            }
            _ => false,
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Object(id) => write!(f, "the object {id:?}"),
            Self::Report(time, bits) => write!(f, "{:?} at {time}", bits.map(f64::from_bits)),
            Self::Neighbour(id, distance) => {
                write!(f, "the object {id:?} at a distance of {distance}")
            }
        }
    }
}

/// Where rows go. Timed queries drop them, so that no engine pays for the comparison.
pub enum Answer<'a> {
    Dropped,
    Kept(&'a mut Vec<Row>),
}

impl Answer<'_> {
    #[inline]
    pub fn id(&mut self, id: &str) {
        match self {
            Self::Dropped => _ = black_box(id),
            Self::Kept(rows) => rows.push(Row::Object(id.into())),
        }
    }

    /// Peers know objects by number, and are not made to look up their ids while timed.
    #[inline]
    pub fn object(&mut self, object: u32, ids: &[String]) {
        match self {
            Self::Dropped => _ = black_box(object),
            Self::Kept(_) => self.id(&ids[object as usize]),
        }
    }

    #[inline]
    pub fn neighbour(&mut self, id: &str, distance: f64) {
        match self {
            Self::Dropped => _ = black_box((id, distance)),
            Self::Kept(rows) => rows.push(Row::Neighbour(id.into(), distance)),
        }
    }

    #[inline]
    pub fn report(&mut self, time: i64, x: f64, y: f64) {
        match self {
            Self::Dropped => _ = black_box((time, x, y)),
            Self::Kept(rows) => rows.push(Row::Report(time, [x, y].map(f64::to_bits))),
        }
    }
}
