//! Access methods: how a segment's pieces lie on pages, and how they are found by place and time.
//!
//! A method knows nothing of transactions, late data or queries. It is given runs once, and lays
//! them out as *parts* under one R-tree (see `tree`). Later it returns the runs of a part that may
//! touch a box during a span. Each tick of an object is in one part.
//!
//! | Modules | Job |
//! |---|---|
//! | `access`, `part`, `cost`, `job` | The trait `AccessMethod`, and the types that it uses |
//! | `sest_l`, `online`, `sest_index`, `kdb`, `dstar`, `i3`, `imon` | One method each |
//! | `registry` | The only `match` on a `Method` |
//! | `space_index`, `settings` | What the layers above call |
//! | The others | Page formats and structures that methods share |

mod access;
pub mod cost;
mod dstar;
pub mod epochs;
mod frame;
pub mod generations;
mod growing_tree;
mod i3;
mod imon;
mod job;
mod kd_tree;
mod kdb;
pub mod keys;
pub mod lower_trees;
pub mod moves;
mod online;
mod part;
mod registry;
pub mod road_ranges;
mod sest_index;
pub mod sest_l;
mod settings;
mod space_index;
pub mod time_array;
pub mod trails;
pub mod tree;

pub use access::PageFormat;
pub use job::BuildJob;
pub use registry::{cost_model, describe_cell, page_format};
pub use settings::check_settings;
pub use space_index::{Draft, SpaceIndex};
pub use tree::Node;
