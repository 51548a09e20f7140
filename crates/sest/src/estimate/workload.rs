//! The description of a workload.

use crate::model::Motion;

/// Objects that move in a square, and the queries about them. Lengths are shares of its side.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Workload {
    /// How many objects are present at a time: the thesis's `N`.
    pub objects: u64,
    /// At how many instants they can report, the first included: `nt`.
    pub instants: u64,
    /// The share of them that report at an instant: `p`.
    pub mobility: f64,
    /// The longest step along an axis, which is twice the mean.
    pub step: f64,
    /// The longest side of an object, which is twice the mean; 0 for points.
    pub size: f64,
    /// The decimal digits needed to distinguish the positions along a side, up to 16.
    pub digits: f64,
    /// What happens between two reports.
    pub motion: Motion,
    /// The file's page size.
    pub page_size: u32,
    /// The side of a query's window: `q`.
    pub window: f64,
    /// The instants of an interval: `ai`.
    pub interval: u64,
    /// The windows of a pattern: `m`.
    pub steps: u32,
    pub(super) observed: Observed,
}

impl Workload {
    /// Points of six digits in step motion, a tenth of which step up to 0.02 at each instant, on
    /// pages of 4 KiB. Windows are 0.06 wide, intervals have 10 instants and patterns 5 steps.
    pub fn new(objects: u64, instants: u64) -> Self {
        Self {
            objects,
            instants,
            mobility: 0.1,
            step: 0.02,
            size: 0.0,
            digits: 6.0,
            motion: Motion::Step,
            page_size: 4096,
            window: 0.06,
            interval: 10,
            steps: 5,
            observed: Observed::default(),
        }
    }
}

/// One observed move: its duration over the mean duration, and its displacement over the workload's
/// step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stride {
    pub wait: f64,
    pub way: [f64; 2],
}

/// What a sampled collection adds to a workload's figures.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observed {
    /// Samples follow these, since real objects keep to a schedule and often stand still.
    pub strides: Vec<Stride>,
    /// How many objects are absent for each that is present.
    pub absent: f64,
    /// The mean bytes of an id, and of a report's attributes.
    pub id_bytes: Option<f64>,
    pub attribute_bytes: f64,
    /// The ticks from one instant to the next.
    pub instant_ticks: u64,
}
