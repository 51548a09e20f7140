//! A measured cost beside the model's prediction.

use std::fmt;

use sest::estimate::Question;
use sest::{Method, Tuning};

use crate::report::table::number;

#[derive(Clone, Copy)]
pub struct Figure {
    pub measured: f64,
    pub predicted: f64,
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", number(self.measured), number(self.predicted))
    }
}

pub struct Forecast {
    pub method: Method,
    pub tuning: Tuning,
    /// None for the file's size.
    pub question: Option<Question>,
    pub figure: Figure,
}
