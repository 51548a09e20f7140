//! The sizes past which input is refused.

/// The longest object id, in bytes.
pub const ID_BYTES: usize = 255;

/// The longest name of a collection, an attribute column, a road or a zone, in bytes.
pub const NAME_BYTES: usize = 255;

/// The longest name of a reference system, in bytes.
pub const CRS_BYTES: usize = 127;

/// The most attribute columns of one collection.
pub const COLUMNS: usize = 1000;

/// The most bytes that the attributes of one report take: their text, and up to 11 for each value.
pub const ATTRIBUTE_BYTES: usize = 64 * 1024;

/// The most objects that one collection holds at a time.
pub const OBJECTS: usize = 1 << 31;

/// The most vertices of a region's polygons together.
pub const POLYGON_VERTICES: usize = 4_000_000;

/// The largest size of a coordinate of a polygon. Past it, the exact tests would overflow.
pub const POLYGON_COORDINATE: f64 = 1e150;

/// The most steps of a pattern.
pub const PATTERN_STEPS: usize = 1000;

/// The longest text of a condition, in bytes.
pub const CONDITION_BYTES: usize = 64 * 1024;

/// How deeply a condition's parentheses and `not`s may nest.
pub const CONDITION_DEPTH: usize = 64;

/// The most regions of all zones together.
pub const ZONE_REGIONS: usize = 1_000_000;

/// The most points of one version of a road.
pub const ROAD_POINTS: usize = 1_000_000;

/// The most rows of one `resample`.
pub const RESAMPLED_ROWS: u64 = 100_000_000;

/// The most cells of one `density`.
pub const DENSITY_CELLS: usize = 4_000_000;

/// The most bytes of a collection's metadata, keys included.
pub const METADATA_BYTES: usize = 64 * 1024;
