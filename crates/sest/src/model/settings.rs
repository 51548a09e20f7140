//! What is chosen when a collection is made.

use std::fmt;
use std::str::FromStr;

use super::{Crs, Point, Rect, Rules, Shape, Tuning};
use crate::error::refuse;
use crate::{Error, Result};

/// Declares a setting with named values. A value's place in the list is its code in the file.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $what:literal { $($(#[$about:meta])* $value:ident = $text:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* $value,)+
        }

        impl $name {
            /// Every value.
            pub const ALL: &'static [Self] = &[$(Self::$value),+];
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$value => $text,)+ })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text {
                    $($text => Ok(Self::$value),)+
                    _ => refuse!(unknown_choice(text, $what, &one_of(&[$($text),+]))),
                }
            }
        }
    };
}

fn one_of(names: &[&str]) -> String {
    let (others, last) = names.split_at(names.len().saturating_sub(1));
    [others.join(", "), last.concat()].join(" or ")
}

choice! {
    /// What coordinates and distances mean.
    Space, "space" {
        /// Euclidean `x` and `y`.
        Planar = "planar",
        /// Longitude and latitude in degrees, with distances in metres.
        Geographic = "geographic",
    }
}

choice! {
    /// What a [`Tick`](crate::Tick) is.
    Clock, "clock" {
        /// A plain count, such as frames or simulation steps.
        Ticks = "ticks",
        /// Microseconds since 1970-01-01T00:00:00Z.
        Utc = "utc",
    }
}

choice! {
    /// Which [`Shape`] a collection's reports have.
    ShapeKind, "shape" {
        /// [`Shape::Point`].
        Point = "point",
        /// [`Shape::Rect`].
        Rectangle = "rectangle",
        /// A road and a fraction of it. Queries give [`Shape::Point`]. See [`Settings::on_roads`].
        OnRoad = "road",
    }
}

choice! {
    /// What happens between two reports.
    Motion, "motion" {
        /// The object stays where it was until the next report.
        Step = "step",
        /// The object moves straight to the next report at constant speed.
        Linear = "linear",
    }
}

choice! {
    /// How history lies on pages. It never changes an answer.
    Method, "method" {
        /// Logs of snapshots and events for regions that are chosen at sealing.
        SestL = "sest-l",
        /// A log for each leaf of an R-tree of the first snapshot. Leaves grow until a global
        /// snapshot replaces them.
        SestLOnline = "sest-l-online",
        /// R-tree snapshots of all space, and one log.
        SestIndex = "sest-index",
        /// Logs for regions that never overlap. For points only.
        SestKdb = "sest-kdb",
        /// R-tree snapshots of all space, and one log that links each object's reports.
        DstarRtree = "dstar-rtree",
        /// A three-dimensional R-tree of the stays that have ended, and an index of the others.
        I3Rtree = "i3-rtree",
        /// An index of road versions, and one of each road's movements. It is the only method on
        /// roads.
        ImonTree = "imon-tree",
    }
}

/// The settings of a collection.
///
/// ```
/// use sest::{Clock, Motion, Settings, Space};
///
/// let ten_minutes = 600_000_000;
/// let ships = Settings::new(Space::Geographic, Clock::Utc)
///     .with_motion(Motion::Linear)
///     .with_max_gap(ten_minutes);
/// assert_eq!(ships.decimals, None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// What coordinates mean.
    pub space: Space,
    /// What a tick is.
    pub clock: Clock,
    /// Points, rectangles or places on roads.
    pub shape: ShapeKind,
    /// What happens between two reports.
    pub motion: Motion,
    /// The longest silence, in ticks, across which two reports are joined; if `None`, any.
    pub max_gap: Option<u64>,
    /// For how many ticks a report stays valid if it is not joined to a next one; if `None`, for
    /// the max gap. With 0 it is valid at its own tick only.
    pub hold: Option<u64>,
    /// The reference system of planar coordinates, if it is known.
    pub crs: Option<Crs>,
    /// The decimals to which coordinates are rounded; if `None`, they come back bit for bit.
    pub decimals: Option<u8>,
    /// How history lies on pages.
    pub method: Method,
    /// The method's parameters.
    pub tuning: Tuning,
}

impl Settings {
    /// The defaults: points, step motion, no rounding and no max gap.
    pub fn new(space: Space, clock: Clock) -> Self {
        Self {
            space,
            clock,
            shape: ShapeKind::Point,
            motion: Motion::Step,
            max_gap: None,
            hold: None,
            crs: None,
            decimals: None,
            method: Method::SestL,
            tuning: Tuning::new(),
        }
    }

    /// Objects that move along the roads of a network, which the collection keeps too. Motion is
    /// linear. [`decimals`](Self::with_decimals) round the roads' points, and not the fractions.
    pub fn on_roads(space: Space, clock: Clock) -> Self {
        Self {
            shape: ShapeKind::OnRoad,
            motion: Motion::Linear,
            method: Method::ImonTree,
            ..Self::new(space, clock)
        }
    }

    /// Sets the shape.
    #[must_use]
    pub fn with_shape(self, shape: ShapeKind) -> Self {
        Self { shape, ..self }
    }

    /// Sets the motion.
    #[must_use]
    pub fn with_motion(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// Sets the max gap, which must be at least one tick.
    #[must_use]
    pub fn with_max_gap(self, ticks: u64) -> Self {
        Self { max_gap: Some(ticks), ..self }
    }

    /// Sets the hold, which must be no longer than the max gap.
    #[must_use]
    pub fn with_hold(self, ticks: u64) -> Self {
        Self { hold: Some(ticks), ..self }
    }

    /// Sets the reference system. Only planar space has one.
    #[must_use]
    pub fn with_crs(self, crs: Crs) -> Self {
        Self { crs: Some(crs), ..self }
    }

    /// Rounds coordinates on the way in, to at most 12 decimals.
    #[must_use]
    pub fn with_decimals(self, decimals: u8) -> Self {
        Self { decimals: Some(decimals), ..self }
    }

    /// Sets the access method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the access method's parameters.
    #[must_use]
    pub fn with_tuning(self, tuning: Tuning) -> Self {
        Self { tuning, ..self }
    }

    /// The settings of `wanted` that compaction can change, and its own for the others. A reference
    /// system can be named or forgotten, but not replaced.
    pub(crate) fn changed_toward(self, wanted: Self) -> Self {
        let Self { motion, max_gap, hold, method, tuning, .. } = wanted;
        let crs = wanted.crs.and(self.crs.or(wanted.crs));
        Self { motion, max_gap, hold, crs, method, tuning, ..self }
    }

    /// Refuses other settings for the collection `name`, which has these.
    pub(crate) fn require(&self, wanted: &Self, name: &str) -> Result<()> {
        let difference = |own: &Self| {
            let mut pairs = own.describe().into_iter().zip(wanted.describe());
            pairs
                .find(|(own, other)| own != other)
                .map(|((what, own), (_, other))| (what, own, other))
        };
        if let Some((setting, has, wanted)) = difference(&self.changed_toward(*wanted)) {
            refuse!(setting_differs(setting, name, &has, &wanted));
        }
        if let Some((setting, has, wanted)) = difference(self) {
            refuse!(setting_needs_compaction(setting, name, &has, &wanted));
        }
        match (self.crs, wanted.crs) {
            (Some(has), Some(wanted)) if has != wanted => {
                refuse!(crs_differs(name, has.as_str(), wanted.as_str()))
            }
            (None, Some(wanted)) => refuse!(crs_needs_compaction(name, wanted.as_str())),
            _ => Ok(()),
        }
    }

    /// The name and value of each setting but the reference system, for people.
    pub(crate) fn describe(&self) -> [(&'static str, String); 9] {
        let or_none = |value: Option<u64>| value.map_or("none".into(), |value| value.to_string());
        let duration = |ticks: Option<u64>| match (ticks, self.clock) {
            (Some(ticks), Clock::Utc) => {
                format!("{}.{:06}", ticks / 1_000_000, ticks % 1_000_000)
                    .trim_end_matches('0')
                    .trim_end_matches('.')
                    .to_owned()
                    + "s"
            }
            _ => or_none(ticks),
        };
        [
            ("space", self.space.to_string()),
            ("clock", self.clock.to_string()),
            ("shape", self.shape.to_string()),
            ("motion", self.motion.to_string()),
            ("max gap", duration(self.max_gap)),
            ("hold", duration(self.hold.or(self.max_gap))),
            ("decimals", or_none(self.decimals.map(u64::from))),
            ("method", self.method.to_string()),
            ("tuning", self.tuning.to_string()),
        ]
    }

    /// The rules of the stored runs. On roads their coordinates are road numbers and fractions.
    pub(crate) fn rules(&self) -> Rules {
        Rules {
            linear: self.motion == Motion::Linear,
            geographic: self.space == Space::Geographic && self.shape != ShapeKind::OnRoad,
            rectangles: self.shape == ShapeKind::Rectangle,
            max_gap: self.max_gap,
            hold: self.hold.map(|hold| hold.max(1)).filter(|&hold| Some(hold) != self.max_gap),
        }
    }

    /// The rules of the runs that queries see. On roads those are legs, with real coordinates.
    pub(crate) fn placed_rules(&self) -> Rules {
        let max_gap = self.max_gap.filter(|_| self.shape != ShapeKind::OnRoad);
        Rules { geographic: self.space == Space::Geographic, max_gap, ..self.rules() }
    }

    /// A reported shape as it is stored: checked, wrapped and rounded.
    #[inline]
    pub(crate) fn validate(&self, shape: Shape) -> Result<Rect> {
        match (self.shape, shape) {
            (ShapeKind::Point, Shape::Rect(_)) => {
                refuse!(rectangle_among_points())
            }
            (ShapeKind::Rectangle, Shape::Point(_)) => {
                refuse!(point_among_rectangles())
            }
            (ShapeKind::OnRoad, _) => {
                refuse!(coordinates_on_roads())
            }
            _ => self.validate_rect(shape.bounds()),
        }
    }

    #[inline]
    pub(crate) fn validate_rect(&self, rect: Rect) -> Result<Rect> {
        let rect = self.space.validate(rect)?;
        Ok(match self.decimals {
            Some(decimals) => Rect::from_edges(rect.edges().map(|edge| round(edge, decimals))),
            None => rect,
        })
    }

    pub(crate) fn shape_of(&self, rect: Rect) -> Shape {
        match self.shape {
            ShapeKind::Point | ShapeKind::OnRoad => Shape::Point(Point::new(rect.xmin, rect.ymin)),
            ShapeKind::Rectangle => Shape::Rect(rect),
        }
    }
}

impl Clock {
    /// A length of time in seconds, or on a clock without them in ticks.
    pub(crate) fn duration(self, ticks: f64) -> f64 {
        if self == Self::Utc { ticks / 1e6 } else { ticks }
    }
}

impl Space {
    /// Checks a rectangle and wraps its longitudes.
    #[inline]
    pub(crate) fn validate(self, rect: Rect) -> Result<Rect> {
        if let Some(edge) = rect.edges().iter().find(|edge| !edge.is_finite()) {
            refuse!(not_finite(*edge));
        }
        if rect.ymin > rect.ymax {
            refuse!(box_upside_down(rect.ymin, rect.ymax));
        }
        if self == Self::Planar {
            if rect.xmin > rect.xmax {
                refuse!(box_reversed(rect.xmin, rect.xmax));
            }
            return Ok(rect);
        }
        if let Some(latitude) = [rect.ymin, rect.ymax].iter().find(|y| y.abs() > 90.0) {
            refuse!(latitude(*latitude));
        }
        Ok(rect.wrapped())
    }
}

/// Rounds halves away from zero.
fn round(value: f64, decimals: u8) -> f64 {
    let factor = 10u64.pow(decimals.into()) as f64;
    let scaled = value * factor;
    // From 2^53 on there is no fraction left to drop. Adding zero turns -0 into 0.
    if scaled.abs() < (1u64 << 53) as f64 { scaled.round() / factor + 0.0 } else { value }
}
