//! The columns of an answer. Each is declared together with the way to read it from a row, so that
//! its name, its type and its cells cannot disagree.

mod measures;

use sest::{
    Attributes, Collection, OnRoad, Settings, Shape, ShapeKind, Space, Tick, Value, ValueType,
    Zoned,
};
use sest_formats::{Cell, Quantity, Schema};

use crate::request::Request;
use crate::shown::{IdReader, Lookup, Moment, picked, places};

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
    /// In place of that, the last time of the span.
    Last,
    /// A total of seconds, as a float.
    Seconds,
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
    /// Whether its ids or its attribute are the partners', if there are any.
    pub is_of_partners: bool,
    /// The attribute that it holds, if it holds one.
    pub attribute: Option<AttributeOf>,
}

/// The attribute in a column.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttributeOf {
    /// Its name in its collection.
    pub name: String,
    /// Its type, once the query is [typed](crate::Query::typed), if it has one.
    pub kind: Option<ValueType>,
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
    pub lookups: Vec<Lookup<'a, T>>,
    pub moment: Moment<'a, T>,
    pub attributes: Option<fn(&T) -> &Attributes<'_>>,
}

/// A column of ids.
struct IdColumn<'a, T> {
    name: &'static str,
    read: IdReader<'a, T>,
    is_of_partners: bool,
}

/// The columns of rows of type `T`, being declared.
#[must_use]
pub(crate) struct Columns<'a, T> {
    collection: &'a Collection,
    layout: Layout,
    readers: Readers<'a, T>,
    ids: Vec<IdColumn<'a, T>>,
}

pub(crate) const REQUIRED: bool = false;
pub(crate) const NULLABLE: bool = true;

fn value(value: Option<Value<'_>>) -> Cell<'_> {
    Cell::Value(value.unwrap_or(Value::Null))
}

impl<'a, T: 'a> Columns<'a, T> {
    pub fn of(collection: &'a Collection) -> Self {
        let schema = Schema::new(collection.settings().clock);
        let layout = Layout { schema, columns: Vec::new(), has_attributes: false };
        let readers = Readers {
            cells: Vec::new(),
            lookups: Vec::new(),
            moment: Moment::Last,
            attributes: None,
        };
        Self { collection, layout, readers, ids: Vec::new() }
    }

    pub fn into_parts(self) -> (Layout, Readers<'a, T>) {
        (self.layout, self.readers)
    }

    /// The same columns for the rows of a query over zones, and then `zone`.
    pub fn zoned(self) -> Columns<'a, Zoned<'a, T>> {
        let Self { collection, layout, readers: Readers { cells, moment, .. }, ids } = self;
        let cell =
            |read: Reader<'a, T>| -> Reader<'a, Zoned<'a, T>> { Box::new(move |it| read(&it.row)) };
        let id =
            |IdColumn { name, read, is_of_partners }: IdColumn<'a, T>| IdColumn::<Zoned<'a, T>> {
                name,
                read: Box::new(move |it| read(&it.row)),
                is_of_partners,
            };
        let moment = match moment {
            Moment::At(tick) => Moment::At(Box::new(move |it: &Zoned<'a, T>| tick(&it.row))),
            Moment::Last => Moment::Last,
        };
        let readers = Readers {
            cells: cells.into_iter().map(cell).collect(),
            lookups: Vec::new(),
            moment,
            attributes: None,
        };
        Columns { collection, layout, readers, ids: ids.into_iter().map(id).collect() }
            .text("zone", |it| it.zone)
    }

    /// Ends the rows with their attributes: those that `names` lists, or if it is none, all that a
    /// report has.
    pub fn ending(mut self, names: Option<Vec<&str>>, request: &'a Request) -> sest::Result<Self> {
        let (collection, ids) = (self.collection, std::mem::take(&mut self.ids));
        let Some(names) = names else {
            self.layout.has_attributes = self.readers.attributes.is_some();
            let all = collection.columns().iter().filter(|_| self.layout.has_attributes);
            return Ok(all
                .collect::<Vec<_>>()
                .into_iter()
                .fold(self, |it, name| it.attribute(name, name, false)));
        };
        if let Some(read) = self.readers.attributes.take() {
            return places(collection, &names)?.into_iter().try_fold(self, |columns, at| {
                let name = &collection.columns()[at];
                let columns = columns.attribute(name, name, false);
                Ok(columns.read_by(move |row| Cell::Value(picked(Some(read(row)), at))))
            });
        }
        let is_pair = ids.len() > 1;
        for IdColumn { name: side, read: id, is_of_partners } in ids {
            let lookup = Lookup::new(id, request.side(is_of_partners), &names)?;
            for name in lookup.names() {
                let heading = if is_pair { format!("{side}_{name}") } else { name.clone() };
                self = self.attribute(&heading, name, is_of_partners);
            }
            self.readers.lookups.push(lookup);
        }
        Ok(self)
    }

    fn attribute(self, heading: &str, name: &str, is_of_partners: bool) -> Self {
        self.named(heading, ColumnType::Attribute, NULLABLE).amending_last(|column| {
            column.attribute = Some(AttributeOf { name: name.into(), kind: None });
            column.is_of_partners = is_of_partners;
        })
    }

    fn amending_last(mut self, amend: impl FnOnce(&mut Column)) -> Self {
        if let Some(column) = self.layout.columns.last_mut() {
            amend(column);
        }
        self
    }

    /// Gives a type to each column that `add` adds to the schema.
    fn declare(
        mut self,
        (kind, is_nullable): (ColumnType, bool),
        add: impl FnOnce(Schema) -> Schema,
    ) -> Self {
        self.layout.schema = add(self.layout.schema);
        let added = self.layout.schema.names()[self.layout.columns.len()..].iter().cloned();
        self.layout.columns.extend(added.map(|name| Column {
            name,
            kind,
            is_nullable,
            is_of_partners: false,
            attribute: None,
        }));
        self
    }

    fn read_by(mut self, read: impl for<'r> Fn(&'r T) -> Cell<'r> + Send + 'a) -> Self {
        self.readers.cells.push(Box::new(read));
        self
    }

    fn named(self, name: &str, kind: ColumnType, is_nullable: bool) -> Self {
        self.declare((kind, is_nullable), |schema| schema.column(name))
    }

    fn measuring(mut self, quantity: Quantity) -> Self {
        self.layout.schema = self.layout.schema.measuring(quantity);
        self
    }

    pub fn id(self, name: &'static str, read: fn(&T) -> &str) -> Self {
        self.id_of(name, read, false)
    }

    /// An id of the partners, if there are any.
    pub fn partner_id(self, name: &'static str, read: fn(&T) -> &str) -> Self {
        self.id_of(name, read, true)
    }

    fn id_of(mut self, name: &'static str, read: fn(&T) -> &str, is_of_partners: bool) -> Self {
        self.ids.push(IdColumn { name, read: Box::new(read), is_of_partners });
        let columns = self.named(name, ColumnType::Id, REQUIRED);
        columns
            .amending_last(|it| it.is_of_partners = is_of_partners)
            .read_by(move |row| read(row).into())
    }

    /// Sets the tick whose attributes are shown. By default it is the row's time, or its span's start.
    pub fn shown_at(mut self, tick: impl Fn(&T) -> Tick + Send + 'a) -> Self {
        self.readers.moment = Moment::At(Box::new(tick));
        self
    }

    /// `distance`, in the collection's space.
    pub fn distance(self, read: fn(&T) -> f64) -> Self {
        let is_geographic = self.collection.settings().space == Space::Geographic;
        self.float("distance", read).measuring(if is_geographic {
            Quantity::Metres
        } else {
            Quantity::Number
        })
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
        columns.read_by(move |row| Cell::Time(Some(read(row)))).shown_at(read)
    }

    /// `from` and `until`, of which either may be open.
    pub fn span(self, read: fn(&T) -> (Option<Tick>, Option<Tick>)) -> Self {
        self.named("from", ColumnType::Start, NULLABLE)
            .read_by(move |row| Cell::Time(read(row).0))
            .named("until", ColumnType::End, NULLABLE)
            .read_by(move |row| Cell::Time(read(row).1))
            .measuring(Quantity::SpanEnd)
            .shown_at(move |row| read(row).0.unwrap_or(Tick::MIN))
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
            .measuring(Quantity::Number)
    }

    /// The row is a report, which ends with its own attributes.
    pub fn attributes(mut self, read: fn(&T) -> &Attributes<'_>) -> Self {
        self.readers.attributes = Some(read);
        self
    }
}
