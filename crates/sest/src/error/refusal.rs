//! The kinds of refused input.

/// Why input was refused, from [`Error::refusal`](crate::Error::refusal).
///
/// A refusal keeps its kind in later releases, even if its message is reworded. Only those that
/// are [`Other`](Self::Other) may get a kind of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Refusal {
    /// An id, or the name of a collection, column or road, is empty or too long.
    Name,
    /// A coordinate or a fraction of a road is out of range, or a box is inside out.
    Coordinate,
    /// The collection holds another [kind of shape](crate::ShapeKind) than the call needs.
    Shape,
    /// A polygon or a road's polyline is malformed.
    Geometry,
    /// A period ends before it starts.
    Period,
    /// A distance or a radius is negative or not finite.
    Distance,
    /// A report names a column twice, or names another collection's column.
    Attribute,
    /// The network has no road of that name.
    NoRoad,
    /// A pattern is empty, or its steps do not fit together.
    Pattern,
    /// A setting or a tuning parameter is unknown, out of range, or does not suit the method.
    Setting,
    /// Settings differ from an existing collection's, or two collections differ in space or clock.
    Conflict,
    /// A count or a size is past one of the [`limits`](crate::limits).
    Limit,
    /// Any other refusal.
    Other,
    /// A condition is malformed, or a name in it or in a list to show is no attribute.
    Condition,
    /// A watcher's cursor is damaged, or belongs to another file or question.
    Cursor,
}
