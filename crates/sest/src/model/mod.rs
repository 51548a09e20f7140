//! Ids, time, geometry and what they mean together. Nothing here does I/O.

mod approach;
mod area;
mod distance;
mod entry;
#[cfg(feature = "geo-types")]
mod geo;
mod id;
mod object_set;
mod outline;
mod piece;
mod polygon;
mod region;
pub(crate) mod road;
pub(crate) mod row;
mod run;
mod settings;
mod shape;
mod tiles;
mod time;
mod tracks;
mod travel;
mod tuning;

pub(crate) use approach::Approach;
pub(crate) use area::Area;
pub(crate) use distance::check_distance;
pub(crate) use entry::Entry;
pub use id::compare_ids;
pub(crate) use id::{Object, check_id, check_name, id_sort_key};
pub(crate) use object_set::ObjectSet;
pub(crate) use piece::Piece;
pub use region::Region;
pub use row::{Attributes, Column, Value};
pub(crate) use run::{Rules, Run};
pub use settings::{Clock, Method, Motion, Settings, ShapeKind, Space};
pub use shape::{Point, Rect, Shape};
pub(crate) use tiles::{BoxTree, Extent, Matcher, longest_axis, partition, tile};
pub use time::{Period, Tick};
pub(crate) use time::{Span, SpanSet};
pub(crate) use tracks::Tracks;
pub(crate) use travel::Stage;
pub use tuning::Tuning;
