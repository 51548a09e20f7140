//! The exact tests that the peers' indexes leave to their user. None of it is SEST's code, so that
//! agreeing answers mean something.

mod nearest;
mod piece;

pub use nearest::{Closest, DistanceFrom, DistanceKey, NEIGHBOURS};
pub use piece::{Piece, contains};
