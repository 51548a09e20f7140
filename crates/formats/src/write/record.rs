//! Schemas, and the columns of the engine's rows for those who call it themselves.
//!
//! The front ends take their columns from `sest-questions`, whose tests hold the two equal.

use std::ops::Range;

use sest::{
    Clock, Collection, Event, EventKind, Position, Report, Settings, ShapeKind, Space, Value,
    ValueType, Visit,
};

use super::{Cell, Flattener, roads};
use crate::text::free_name;

/// The columns that hold a shape.
pub(crate) fn shape_names(space: Space, shape: ShapeKind) -> &'static [&'static str] {
    match (shape, space) {
        (ShapeKind::Rectangle, _) => &["xmin", "ymin", "xmax", "ymax"],
        (_, Space::Geographic) => &["lon", "lat"],
        _ => &["x", "y"],
    }
}

/// An answer's columns, no two with the same name.
#[derive(Debug, Clone)]
#[must_use]
pub struct Schema {
    names: Vec<String>,
    /// The columns that one [`Cell::Shape`] fills.
    pub(super) shape: Range<usize>,
    /// Those of the collection whose shape it has.
    pub(super) settings: Option<Settings>,
    clock: Clock,
    pub(super) marks_removals: bool,
    has_outline: bool,
    /// What is known of each column.
    pub(super) traits: Vec<(Option<ValueType>, Option<Quantity>)>,
}

/// What a column measures, so that a [`Terminal`](crate::Terminal) can show it readably.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A distance in geographic space.
    Metres,
    /// A speed in geographic space, on a `utc` clock.
    MetresPerSecond,
    /// A duration on a `utc` clock.
    Seconds,
    /// A computed number with no unit.
    Number,
    /// A coordinate outside the shape.
    Coordinate,
    /// The end of a span that starts in the column before.
    SpanEnd,
}

impl Schema {
    /// No columns yet. Times will be on this clock.
    pub fn new(clock: Clock) -> Self {
        Self {
            names: Vec::new(),
            shape: 0..0,
            settings: None,
            clock,
            marks_removals: false,
            has_outline: false,
            traits: Vec::new(),
        }
    }

    /// Adds a column. A name that is taken gets the suffix `_1`.
    pub fn column(mut self, name: &str) -> Self {
        self.names.push(free_name(name, |name| self.names.iter().any(|taken| taken == name)));
        self.traits.push((None, None));
        self
    }

    /// Gives a column the type that it has in typed formats, whichever values the rows have. Values
    /// that it cannot hold widen it.
    pub fn typed(mut self, column: usize, kind: ValueType) -> Self {
        self.traits.get_mut(column).into_iter().for_each(|traits| traits.0 = Some(kind));
        self
    }

    /// Says what the last column measures.
    pub fn measuring(mut self, quantity: Quantity) -> Self {
        self.traits.last_mut().into_iter().for_each(|traits| traits.1 = Some(quantity));
        self
    }

    /// Adds the columns of a collection's shape. A schema has at most one shape.
    pub fn shape(self, settings: Settings) -> Self {
        let first = self.names.len();
        let with = shape_names(settings.space, settings.shape)
            .iter()
            .fold(self, |it, name| it.column(name));
        Self { shape: first..with.names.len(), settings: Some(settings), ..with }
    }

    /// Gives each row a [`Cell::Line`] or a [`Cell::Ring`] in a collection's space, in place of a
    /// shape. It is the geometry in GeoJSON and Parquet, and other formats leave it out.
    pub fn outline(self, settings: Settings) -> Self {
        Self { has_outline: true, settings: Some(settings), ..self }
    }

    /// Whether its rows have an [outline](Self::outline).
    pub fn has_outline(&self) -> bool {
        self.has_outline
    }

    pub(super) fn space(&self) -> Space {
        self.settings.map_or(Space::Planar, |settings| settings.space)
    }

    /// Adds the column `removed`, which tells removals from reports. It must follow the shape.
    pub fn removed(self) -> Self {
        Self { marks_removals: true, ..self.column("removed") }
    }

    /// The columns' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Which of those columns one [`Cell::Shape`] fills. Every other cell fills one.
    pub fn shape_columns(&self) -> Range<usize> {
        self.shape.clone()
    }

    /// The clock of each [`Cell::Time`].
    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// The collection's settings, if the rows are reports: an id, a time and a shape.
    pub(super) fn of_reports_with(&self) -> Option<Settings> {
        self.settings.filter(|_| self.shape.start == 2 && self.names[..2] == ["id", "time"])
    }

    pub(super) fn is_on_roads(&self) -> bool {
        self.settings.is_some_and(|settings| settings.shape == ShapeKind::OnRoad)
    }

    fn with_place(self) -> Self {
        if self.is_on_roads() { self.column("road").column("fraction") } else { self }
    }

    pub(super) fn flattener(&self) -> Flattener {
        Flattener { clock: self.clock, shape_columns: self.shape.len() }
    }
}

/// A row of an answer.
pub trait Record {
    /// The columns of such rows from this collection.
    fn schema(collection: &Collection) -> Schema;

    /// Its cells, under that schema.
    fn cells(&self, schema: &Schema) -> impl Iterator<Item = Cell<'_>>;
}

fn starting_with_id(collection: &Collection) -> Schema {
    Schema::new(collection.settings().clock).column("id")
}

/// An id alone.
impl Record for &str {
    fn schema(collection: &Collection) -> Schema {
        starting_with_id(collection)
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        [(*self).into()].into_iter()
    }
}

impl Record for Position<'_> {
    fn schema(collection: &Collection) -> Schema {
        starting_with_id(collection).shape(collection.settings()).with_place()
    }

    fn cells(&self, schema: &Schema) -> impl Iterator<Item = Cell<'_>> {
        [self.id.into(), Cell::Shape(Some(self.shape))]
            .into_iter()
            .chain(roads::place(schema, self.on_road))
    }
}

impl Record for Visit<'_> {
    fn schema(collection: &Collection) -> Schema {
        starting_with_id(collection).column("from").column("until")
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        [self.id.into(), Cell::Time(Some(self.from)), Cell::Time(self.until)].into_iter()
    }
}

impl Record for Event<'_> {
    fn schema(collection: &Collection) -> Schema {
        starting_with_id(collection).column("time").column("event")
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        let kind = match self.kind {
            EventKind::Enter => "enter",
            EventKind::Leave => "leave",
            _ => "move",
        };
        [self.id.into(), Cell::Time(Some(self.time)), kind.into()].into_iter()
    }
}

impl Schema {
    /// The columns of reports among which there is no removal, such as those of `latest`.
    pub fn of_present_reports(collection: &Collection) -> Self {
        Self::of_reports(collection, false)
    }

    fn of_reports(collection: &Collection, marks_removals: bool) -> Self {
        let schema =
            Self::with_attributes(collection.settings(), marks_removals, collection.columns());
        // If the types cannot be read, neither can the rows, and those tell why.
        let types = collection.column_types().unwrap_or_default();
        let columns = (0..schema.names.len()).rev().zip(types.into_iter().rev());
        columns.fold(schema, |schema, (at, kind)| {
            kind.into_iter().fold(schema, |it, kind| it.typed(at, kind))
        })
    }

    pub(crate) fn with_attributes<'a>(
        settings: Settings,
        marks_removals: bool,
        attributes: impl IntoIterator<Item = &'a String>,
    ) -> Self {
        let mut schema = Self::new(settings.clock).column("id").column("time").shape(settings);
        if marks_removals {
            schema = schema.removed();
        }
        attributes.into_iter().fold(schema.with_place(), |schema, name| schema.column(name))
    }
}

impl Record for Report<'_> {
    fn schema(collection: &Collection) -> Schema {
        Schema::of_reports(collection, collection.has_removals())
    }

    fn cells(&self, schema: &Schema) -> impl Iterator<Item = Cell<'_>> {
        let is_removal = self.shape.is_none() && self.on_road.is_none();
        let removed = schema.marks_removals.then_some(Cell::Value(Value::Bool(is_removal)));
        let values = removed
            .into_iter()
            .chain(roads::place(schema, self.on_road))
            .chain(self.attributes.values().map(Cell::Value));
        [self.id.into(), Cell::Time(Some(self.time)), Cell::Shape(self.shape)]
            .into_iter()
            .chain(values)
    }
}
