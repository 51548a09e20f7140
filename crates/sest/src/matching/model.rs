//! The model's probabilities, as costs: their negative logarithms, less constants.
//!
//! Planar coordinates have no unit, so every length is a multiple of the radius.

use super::Fix;
use crate::model::{Clock, Point, Rect, Settings, Space};

/// The radius is this many standard deviations of a fix.
const DEVIATIONS: f64 = 5.0;
/// The share of the straight distance by which a way is typically longer.
const USUAL_DETOUR: f64 = 0.125;
/// No way is longer than twice the straight distance and this many radii.
const DETOUR_RADII: f64 = 20.0;
/// Turning back counts as this many radii, or noise would send objects into side streets and out.
const U_TURN_RADII: f64 = 2.0;
/// 250 km/h, in metres a microsecond.
const TOP_SPEED: f64 = 250.0 / 3.6e6;

pub struct Model {
    settings: Settings,
    /// How far a fix may lie from its road.
    pub radius: f64,
}

/// What is known of the way between two fixes.
pub struct Transition {
    straight: f64,
    /// The scale of the exponential distribution: β in the paper.
    scale: f64,
    /// The longest that is plausible.
    longest: f64,
}

impl Model {
    pub fn new(settings: Settings, radius: f64) -> Self {
        Self { settings, radius }
    }

    pub fn space(&self) -> Space {
        self.settings.space
    }

    pub fn distance(&self, a: Point, b: Point) -> f64 {
        self.space().distance(&Rect::at(a.x, a.y), &Rect::at(b.x, b.y))
    }

    pub fn u_turn(&self) -> f64 {
        U_TURN_RADII * self.radius
    }

    /// Whether the collection joins reports that are so far apart in time.
    pub fn joins(&self, from: Fix, to: Fix) -> bool {
        self.settings.max_gap.is_none_or(|gap| to.time.abs_diff(from.time) <= gap)
    }

    /// The cost of a fix at some distance from the true place: its noise is Gaussian.
    pub fn emission(&self, distance: f64) -> f64 {
        0.5 * (distance / self.radius * DEVIATIONS).powi(2)
    }

    pub fn transition(&self, from: Fix, to: Fix) -> Transition {
        let straight = self.distance(from.point, to.point);
        let mut longest = 2.0 * straight + DETOUR_RADII * self.radius;
        if (self.space(), self.settings.clock) == (Space::Geographic, Clock::Utc) {
            let driven = TOP_SPEED * to.time.abs_diff(from.time) as f64;
            longest = longest.min(driven + 2.0 * self.radius + self.u_turn());
        }
        Transition { straight, scale: self.radius / DEVIATIONS + USUAL_DETOUR * straight, longest }
    }
}

impl Transition {
    /// The cost of a way: its difference from the straight distance is exponential.
    pub fn cost(&self, length: f64) -> f64 {
        (length - self.straight).abs() / self.scale
    }

    /// The longest plausible way that costs no more than `budget`.
    pub fn longest_for(&self, budget: f64) -> f64 {
        self.longest.min(self.straight + budget * self.scale)
    }
}
