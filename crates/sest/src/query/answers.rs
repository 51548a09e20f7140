//! The rows that queries give. Ids are borrowed from the collection, so a row costs no allocation.

use std::fmt;

use crate::model::{Attributes, Direction, Point, Rect, Shape, Tick};

/// Where an object is at some tick.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position<'a> {
    /// The object.
    pub id: &'a str,
    /// Its shape then.
    pub shape: Shape,
    /// The same place on its road, in a collection on roads.
    pub on_road: Option<OnRoad<'a>>,
}

/// A maximal span that an object spends in a region, clipped to the period asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Visit<'a> {
    /// The object.
    pub id: &'a str,
    /// Its first tick inside.
    pub from: Tick,
    /// Its first tick outside; `None` if it is still inside at the end of the period.
    pub until: Option<Tick>,
}

/// What an object did in a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// It is inside at this tick and was not at the one before. Appearing counts.
    Enter,
    /// It was inside at the tick before and is not at this one. Vanishing counts.
    Leave,
    /// It reported at this tick, and is inside both then and at the one before.
    Move,
}

impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Enter => "enter",
            Self::Leave => "leave",
            Self::Move => "move",
        })
    }
}

/// An object entering, leaving or moving in a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event<'a> {
    /// The object.
    pub id: &'a str,
    /// The tick of the event.
    pub time: Tick,
    /// What it did.
    pub kind: EventKind,
}

/// A stored report or removal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report<'a> {
    /// The object.
    pub id: &'a str,
    /// When it was made.
    pub time: Tick,
    /// The reported shape; `None` for a removal.
    pub shape: Option<Shape>,
    /// The reported road and fraction, in a collection on roads. `shape` is then that place on the
    /// road's version at the time, or on the last version before if the road was closed.
    pub on_road: Option<OnRoad<'a>>,
    /// The values that came with it.
    pub attributes: Attributes<'a>,
}

/// An object that came close to a point or to another object.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour<'a> {
    /// The object.
    pub id: &'a str,
    /// The least distance that it had.
    pub distance: f64,
    /// The first tick of that distance.
    pub time: Tick,
}

/// Two objects that came close to each other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair<'a> {
    /// The object of the first collection; within one collection, the smaller id.
    pub a: &'a str,
    /// The other object.
    pub b: &'a str,
    /// The least distance that they had.
    pub distance: f64,
    /// The first tick of that distance.
    pub time: Tick,
}

/// A maximal span in which two objects are close, clipped to the period asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Meeting<'a> {
    /// The object of the first collection; within one collection, the smaller id.
    pub a: &'a str,
    /// The other object.
    pub b: &'a str,
    /// Their first tick together.
    pub from: Tick,
    /// Their first tick apart; `None` if they are still together at the end of the period.
    pub until: Option<Tick>,
}

/// An object that follows a [`Pattern`](crate::Pattern).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Match<'a> {
    /// The object.
    pub id: &'a str,
    /// In a ranked pattern, the sum of its least distances.
    pub distance: Option<f64>,
}

/// A place on a road.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OnRoad<'a> {
    /// The road.
    pub road: &'a str,
    /// How far along it, from 0 to 1 of its length.
    pub fraction: f64,
}

/// A maximal span that an object spends on one road, clipped to the period asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Passage<'a> {
    /// The road.
    pub road: &'a str,
    /// The object's first tick on it.
    pub from: Tick,
    /// Its first tick off it; `None` if it is still there at the end of the period.
    pub until: Option<Tick>,
}

/// A road's polyline for some time, clipped to the period asked about.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RoadVersion<'a> {
    /// The road.
    pub road: &'a str,
    /// Its first tick; `None` if it has always been there.
    pub from: Option<Tick>,
    /// The first tick after it; `None` if it is still there at the end of the period.
    pub until: Option<Tick>,
    /// The polyline.
    pub points: Vec<Point>,
    /// Which way it may be driven.
    pub direction: Direction,
}

/// An unbroken portion of the motion between two reports, on one road, within a region and a
/// period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Movement<'a> {
    /// The object.
    pub id: &'a str,
    /// The road.
    pub road: &'a str,
    /// Its first tick.
    pub from: Tick,
    /// The first tick after it; `None` if it lasts to the end of the period.
    pub until: Option<Tick>,
    /// The fraction of the road at its first tick.
    pub first_fraction: f64,
    /// The fraction at its last tick.
    pub last_fraction: f64,
}

/// Ticks during which an object stands still, or moves straight and evenly from one shape to
/// another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leg {
    /// The time of the report that holds. It is no later than `first`.
    pub reported: Tick,
    /// Its first tick.
    pub first: Tick,
    /// Its last tick.
    pub last: Tick,
    /// The shape at its first tick.
    pub start: Shape,
    /// The shape at its last tick.
    pub end: Shape,
}

/// A part of the index that is read as one: by the default method a page, and on roads a lower tree.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct IndexRegion {
    /// A rectangle around all that it holds.
    pub bounds: Rect,
    /// Its first tick, clipped to the period asked about.
    pub from: Tick,
    /// The first tick after it; `None` if it lasts to the end of the period.
    pub until: Option<Tick>,
    /// Whether a query of a [traced](crate::Collection::traced) handle has read it.
    pub was_read: bool,
}

/// A row of a query [over zones](crate::Collection::in_zones).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Zoned<'a, T> {
    /// The zone's name.
    pub zone: &'a str,
    /// The row that the zone would give alone.
    pub row: T,
}
