//! Cost models: the size of a file and the pages that queries read, before anything is stored.
//!
//! They are those of Gutiérrez Retamal's thesis, "Métodos de Acceso y Procesamiento de Consultas
//! Espacio-Temporales", whose equations the source cites. Like it they assume objects that are
//! spread evenly and move at random. What a page holds is found by encoding samples. History is
//! taken to be compacted.
//!
//! Real objects are seldom like that. For a stored collection, a [`Trial`] measures the methods.
//!
//! ```
//! use sest::estimate::{Question, Workload};
//! use sest::{Method, Tuning};
//!
//! let mut workload = Workload::new(20_000, 200);
//! workload.mobility = 0.05;
//! let one_log = workload.estimate(Method::SestIndex, Tuning::new())?;
//! let best = workload.recommend(Question::Slice)?[0];
//! assert_eq!(best.method, Method::SestL);
//! assert!(best.reads(Question::Slice) < one_log.reads(Question::Slice));
//! # Ok::<(), sest::Error>(())
//! ```

mod epochs;
mod excerpt;
mod fit;
mod layout;
mod memory;
mod probes;
mod recommend;
mod regions;
mod sample;
mod stays;
mod tracks;
mod trees;
mod trial;
mod whole;
mod workload;

use std::fmt;

use crate::model::{Method, Tuning};
pub use trial::Trial;
pub use workload::Workload;

/// What is asked of a [`Workload`], with its window, interval and steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// The objects in a window at an instant.
    Slice,
    /// The objects in a window during an interval.
    Interval,
    /// The objects that enter or leave a window at an instant.
    Events,
    /// All of one object's reports.
    Trajectory,
    /// All meetings, over all space and time. A join of two collections reads the sum of their
    /// figures.
    Join,
    /// The objects that pass through some windows in order, at any time.
    Pattern,
}

impl Question {
    /// Every value.
    pub const ALL: &'static [Self] =
        &[Self::Slice, Self::Interval, Self::Events, Self::Trajectory, Self::Join, Self::Pattern];
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Slice => "slice",
            Self::Interval => "interval",
            Self::Events => "events",
            Self::Trajectory => "trajectory",
            Self::Join => "join",
            Self::Pattern => "pattern",
        })
    }
}

/// What a [`Workload`] or a [`Trial`]'s collection would cost under one method.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The method.
    pub method: Method,
    /// Its parameters.
    pub tuning: Tuning,
    /// The size of a file with this collection alone.
    pub file_bytes: u64,
    reads: [f64; Question::ALL.len()],
}

impl Estimate {
    /// The mean of [`Stats::pages_read`](crate::Stats::pages_read) over queries. A [`Workload`]
    /// places them evenly, and a [`Trial`] where the reports are.
    pub fn reads(&self, question: Question) -> f64 {
        self.reads[question as usize]
    }

    /// What a recommendation makes least.
    fn cost(&self, question: Question) -> f64 {
        self.file_bytes as f64 * self.reads(question)
    }
}

/// A method's model of one segment.
trait IndexModel {
    fn pages(&self) -> f64;

    /// The reads to find who is in the window during so many instants, up to all of the segment's.
    fn search(&self, instants: f64) -> f64;

    /// The reads to find every stay.
    fn scan(&self) -> f64;

    /// The reads for the events of an instant, if it needs no search.
    fn events(&self) -> Option<f64> {
        None
    }

    /// The reads for an object's reports, if it links them.
    fn trajectory(&self) -> Option<f64> {
        None
    }
}
