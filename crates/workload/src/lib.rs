//! Seeded generators of movement, and of queries about it.
//!
//! [`Thesis`] is uniform, with synchronous ticks; [`Fleet`] is clustered, with asynchronous reports. Both stream
//! their reports by time and then object, in memory that depends only on the number of objects. A seed gives the same
//! bits on every platform, and every coordinate survives printing with six decimals and parsing again.
//! [`Trips`] has a million short-lived ids, and [`Traffic`] drives vehicles on a road [`Network`].
//!
//! ```
//! use sest_workload::Fleet;
//!
//! let fleet = Fleet::new().seed(7).objects(100).reports_each(50);
//! assert_eq!(fleet.reports().count(), 5_000);
//! for query in fleet.queries(10) {
//!     assert!(query.at < query.until && query.object < 100);
//! }
//! ```

mod axis;
mod city;
mod fleet;
mod network;
mod query;
mod random;
mod routing;
mod spread;
mod thesis;
mod traffic;
mod trips;

pub use fleet::Fleet;
pub use network::Network;
pub use query::Query;
pub use routing::Routing;
pub use spread::Spread;
pub use thesis::Thesis;
pub use traffic::{RoadReport, Traffic};
pub use trips::Trips;

/// Where an object is from one tick on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Report {
    /// Objects are numbered from 0.
    pub object: u32,
    /// A plain tick in [`Thesis`]; microseconds since 1970 in [`Fleet`].
    pub time: i64,
    /// The x coordinate, or the longitude.
    pub x: f64,
    /// The y coordinate, or the latitude.
    pub y: f64,
}
