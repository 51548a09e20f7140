//! Access methods: how a segment's pieces lie on pages, and how they are found by place and time.
//!
//! A method knows nothing of transactions, late data or queries. It is given runs once, and later
//! gives back those that may touch an area during a span.

mod frame;
pub mod sest_l;

pub use sest_l::{Draft, SpaceIndex};
