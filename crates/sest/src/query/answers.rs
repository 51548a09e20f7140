//! The rows that queries give. Ids are borrowed from the collection, so a row costs no allocation.

use std::fmt;

use crate::model::{Attributes, Shape, Tick};

/// Where an object is at some tick.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position<'a> {
    /// The object.
    pub id: &'a str,
    /// Its shape then.
    pub shape: Shape,
}

/// A longest span that an object spends in a region, cut to the period asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Visit<'a> {
    /// The object.
    pub id: &'a str,
    /// Its first tick inside.
    pub from: Tick,
    /// Its first tick outside; none if it is still inside at the end of the period.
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
    /// When.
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
    /// What it says; none for a removal.
    pub shape: Option<Shape>,
    /// The values that came with it.
    pub attributes: Attributes<'a>,
}
