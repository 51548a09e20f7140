//! The columns of an answer. Each is declared together with the way to read it from a row, so that
//! its name, its type and its cells cannot disagree.

use sest::{Attributes, Collection, OnRoad, Settings, Shape, ShapeKind, Tick, Value};
use sest_formats::{Cell, Schema};

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// An object's id. A row about a pair has two.
    Id,
    /// Other text.
    Text,
    /// True or false.
    Bool,
    /// A whole number.
    Count,
    /// A 64-bit float.
    Float,
    /// One coordinate of the row's shape, as a float.
    Coordinate,
    /// The time at which the row holds.
    Instant,
    /// The first time of the span in which it holds.
    Start,
    /// The first time after that span.
    End,
    /// An attribute, whose values may be of any type.
    Attribute,
}

/// One column of an answer.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// No other column of the answer has it.
    pub name: String,
    /// What it holds.
    pub kind: ColumnType,
    /// Whether a typed output must leave room for nulls.
    pub is_nullable: bool,
}

/// The columns, as writers and as typed outputs need them.
pub(crate) struct Layout {
    pub schema: Schema,
    pub columns: Vec<Column>,
    /// Whether the rows end with all attributes, of which there may be none.
    pub has_attributes: bool,
}

type Reader<'a, T> = Box<dyn for<'r> Fn(&'r T) -> Cell<'r> + Send + 'a>;

/// How to take the cells from a row of type `T`.
pub(crate) struct Readers<'a, T> {
    pub cells: Vec<Reader<'a, T>>,
    pub attributes: Option<fn(&T) -> &Attributes<'_>>,
}

/// The columns of rows of type `T`, being declared.
#[must_use]
pub(crate) struct Columns<'a, T> {
    collection: &'a Collection,
    layout: Layout,
    readers: Readers<'a, T>,
}

const REQUIRED: bool = false;
const NULLABLE: bool = true;

fn value(value: Option<Value<'_>>) -> Cell<'_> {
    Cell::Value(value.unwrap_or(Value::Null))
}

impl<'a, T: 'a> Columns<'a, T> {
    pub fn of(collection: &'a Collection) -> Self {
        let schema = Schema::new(collection.settings().clock);
        let layout = Layout { schema, columns: Vec::new(), has_attributes: false };
        Self { collection, layout, readers: Readers { cells: Vec::new(), attributes: None } }
    }

    pub fn into_parts(self) -> (Layout, Readers<'a, T>) {
        (self.layout, self.readers)
    }

    /// Gives a type to each column that `add` adds to the schema.
    fn declare(
        mut self,
        (kind, is_nullable): (ColumnType, bool),
        add: impl FnOnce(Schema) -> Schema,
    ) -> Self {
        self.layout.schema = add(self.layout.schema);
        let added = self.layout.schema.names()[self.layout.columns.len()..].iter().cloned();
        self.layout.columns.extend(added.map(|name| Column { name, kind, is_nullable }));
        self
    }

    fn read_by(mut self, read: impl for<'r> Fn(&'r T) -> Cell<'r> + Send + 'a) -> Self {
        self.readers.cells.push(Box::new(read));
        self
    }

    fn named(self, name: &str, kind: ColumnType, is_nullable: bool) -> Self {
        self.declare((kind, is_nullable), |schema| schema.column(name))
    }

    pub fn id(self, name: &str, read: fn(&T) -> &str) -> Self {
        self.named(name, ColumnType::Id, REQUIRED).read_by(move |row| read(row).into())
    }

    pub fn text(self, name: &str, read: fn(&T) -> &str) -> Self {
        self.named(name, ColumnType::Text, REQUIRED).read_by(move |row| read(row).into())
    }

    pub fn nullable_text(self, name: &str, read: fn(&T) -> Option<&str>) -> Self {
        let columns = self.named(name, ColumnType::Text, NULLABLE);
        columns.read_by(move |row| value(read(row).map(Value::Text)))
    }

    pub fn count(self, name: &str, read: fn(&T) -> u64) -> Self {
        self.named(name, ColumnType::Count, REQUIRED).read_by(move |row| read(row).into())
    }

    pub fn float(self, name: &str, read: fn(&T) -> f64) -> Self {
        let columns = self.named(name, ColumnType::Float, REQUIRED);
        columns.read_by(move |row| Cell::Value(Value::Float(read(row))))
    }

    pub fn nullable_float(self, name: &str, read: fn(&T) -> Option<f64>) -> Self {
        let columns = self.named(name, ColumnType::Float, NULLABLE);
        columns.read_by(move |row| value(read(row).map(Value::Float)))
    }

    /// `time`.
    pub fn time(self, read: fn(&T) -> Tick) -> Self {
        let columns = self.named("time", ColumnType::Instant, REQUIRED);
        columns.read_by(move |row| Cell::Time(Some(read(row))))
    }

    /// `from` and `until`, of which either may be open.
    pub fn span(self, read: fn(&T) -> (Option<Tick>, Option<Tick>)) -> Self {
        self.named("from", ColumnType::Start, NULLABLE)
            .read_by(move |row| Cell::Time(read(row).0))
            .named("until", ColumnType::End, NULLABLE)
            .read_by(move |row| Cell::Time(read(row).1))
    }

    /// The coordinates that the collection's shapes have.
    pub fn shape(self, read: fn(&T) -> Option<Shape>) -> Self {
        let settings = self.collection.settings();
        self.declare((ColumnType::Coordinate, NULLABLE), |schema| schema.shape(settings))
            .read_by(move |row| Cell::Shape(read(row)))
    }

    /// `removed`, which follows the shape.
    pub fn removed(self, read: fn(&T) -> bool) -> Self {
        self.declare((ColumnType::Bool, REQUIRED), Schema::removed)
            .read_by(move |row| Cell::Value(Value::Bool(read(row))))
    }

    /// `road` and `fraction`, if the collection is on roads.
    pub fn place_on_road(self, read: fn(&T) -> Option<OnRoad<'_>>) -> Self {
        let Settings { shape: ShapeKind::OnRoad, .. } = self.collection.settings() else {
            return self;
        };
        self.named("road", ColumnType::Text, NULLABLE)
            .read_by(move |row| value(read(row).map(|place| Value::Text(place.road))))
            .named("fraction", ColumnType::Float, NULLABLE)
            .read_by(move |row| value(read(row).map(|place| Value::Float(place.fraction))))
    }

    /// All of the collection's attributes. They come last.
    pub fn attributes(mut self, read: fn(&T) -> &Attributes<'_>) -> Self {
        (self.layout.has_attributes, self.readers.attributes) = (true, Some(read));
        let names = self.collection.columns().iter();
        names.fold(self, |columns, name| columns.named(name, ColumnType::Attribute, NULLABLE))
    }
}
