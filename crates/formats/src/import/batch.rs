//! Typed reports on their way from the reading thread to the engine, with no allocation per row.

use std::ops::Range;
use std::sync::Arc;

use sest::{CollectionMut, Settings, Shape, Tick, Value};

use crate::{BadRow, Error, Result};

const ROWS: usize = 4_096;
const BYTES: usize = 256 << 10;

/// What the batches of one file share.
#[derive(Debug, Clone)]
pub(super) struct FileInfo {
    pub name: String,
    pub line_unit: &'static str,
    pub settings: Settings,
    /// The attributes' names in the collection.
    pub attributes: Vec<String>,
}

pub(super) struct Batch {
    pub file: Arc<FileInfo>,
    /// The ids and the text values, end to end.
    text: String,
    entries: Vec<Entry>,
    /// One for each attribute of each report. A removal has none.
    values: Vec<Held>,
}

struct Entry {
    id: Range<usize>,
    time: Tick,
    /// None for a removal.
    place: Option<Place<Range<usize>>>,
    line: u64,
}

/// Where a row says that its object is. `R` stands for a road's id.
#[derive(Clone)]
pub(super) enum Place<R> {
    Shape(Shape),
    OnRoad(R, f64),
}

impl<R> Place<R> {
    #[inline]
    fn map<S>(self, road: impl FnOnce(R) -> S) -> Place<S> {
        match self {
            Self::Shape(shape) => Place::Shape(shape),
            Self::OnRoad(id, fraction) => Place::OnRoad(road(id), fraction),
        }
    }
}

enum Held {
    Text(Range<usize>),
    Plain(Value<'static>),
}

impl Batch {
    pub fn new(file: Arc<FileInfo>) -> Self {
        Self { file, text: String::new(), entries: Vec::with_capacity(ROWS), values: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn times(&self) -> impl Iterator<Item = Tick> {
        self.entries.iter().map(|entry| entry.time)
    }

    pub fn is_full(&self) -> bool {
        self.len() >= ROWS || self.text.len() + size_of_val(&self.values[..]) >= BYTES
    }

    pub fn push_removal(&mut self, line: u64, id: &str, time: Tick) {
        let id = self.hold(id);
        self.entries.push(Entry { id, time, place: None, line });
    }

    pub fn push_report<'a>(
        &mut self,
        line: u64,
        (id, time, place): (&str, Tick, Place<&str>),
        attributes: impl Iterator<Item = Value<'a>>,
    ) {
        let (id, place) = (self.hold(id), Some(place.map(|road| self.hold(road))));
        self.entries.push(Entry { id, time, place, line });
        for value in attributes {
            let held = match value {
                Value::Text(text) => Held::Text(self.hold(text)),
                Value::Bool(value) => Held::Plain(Value::Bool(value)),
                Value::Int(value) => Held::Plain(Value::Int(value)),
                Value::Float(value) => Held::Plain(Value::Float(value)),
                _ => Held::Plain(Value::Null),
            };
            self.values.push(held);
        }
    }

    fn hold(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }

    fn values(&self) -> impl Iterator<Item = Value<'_>> {
        self.values.iter().map(|held| match held {
            Held::Text(range) => Value::Text(&self.text[range.clone()]),
            Held::Plain(value) => *value,
        })
    }

    #[inline]
    fn place(&self, entry: &Entry) -> Option<Place<&str>> {
        entry.place.clone().map(|place| place.map(|road| &self.text[road]))
    }

    /// Each row's id, time, place and attributes. A removal has neither of the last two.
    pub fn rows(&self) -> impl Iterator<Item = (&str, Tick, Option<Place<&str>>, Vec<Value<'_>>)> {
        let mut values = self.values();
        self.entries.iter().map(move |entry| {
            let count = entry.place.as_ref().map_or(0, |_| self.file.attributes.len());
            let attributes = values.by_ref().take(count).collect();
            (&self.text[entry.id.clone()], entry.time, self.place(entry), attributes)
        })
    }

    /// Gives each row to the engine, and those that it refuses to `on_refusal`. Returns how many
    /// points had no road within the distance to `snap`.
    pub fn store(
        &self,
        collection: &mut CollectionMut<'_>,
        snap: Option<f64>,
        mut on_refusal: impl FnMut(BadRow) -> Result<()>,
    ) -> Result<u64> {
        let mut attributes = Vec::new();
        for name in &self.file.attributes {
            attributes.push((
                collection.column(name).map_err(|error| self.bad_column(error))?,
                Value::Null,
            ));
        }
        let (mut values, mut off_road) = (self.values(), 0);
        for entry in &self.entries {
            let (id, time, place) = (&self.text[entry.id.clone()], entry.time, self.place(entry));
            if place.is_some() {
                attributes.iter_mut().zip(&mut values).for_each(|(slot, value)| slot.1 = value);
            }
            let stored = match (place, snap) {
                (None, _) => collection.remove(id, time),
                (Some(Place::OnRoad(road, at)), _) => {
                    collection.insert_on_road(id, time, road, at, &attributes)
                }
                (Some(Place::Shape(Shape::Point(point))), Some(distance)) => {
                    let found = collection
                        .snap(point, time, distance)
                        .map(|found| found.map(|at| (at.road.to_owned(), at.fraction)));
                    off_road += u64::from(matches!(found, Ok(None)));
                    found.and_then(|found| {
                        found.map_or(Ok(()), |(road, at)| {
                            collection.insert_on_road(id, time, &road, at, &attributes)
                        })
                    })
                }
                (Some(Place::Shape(shape)), _) => {
                    collection.insert_with(id, time, shape, &attributes)
                }
            };
            match stored {
                Err(sest::Error::Invalid(reason)) => {
                    on_refusal(BadRow {
                        file: self.file.name.clone(),
                        line: entry.line,
                        cell: None,
                        reason,
                        unit: self.file.line_unit,
                    })?;
                }
                other => other?,
            }
        }
        Ok(off_road)
    }

    fn bad_column(&self, error: sest::Error) -> Error {
        let sest::Error::Invalid(why) = error else { return error.into() };
        let reason =
            format!("has a column that cannot be stored: {why}; choose the attributes with --keep");
        Error::File { file: self.file.name.clone(), reason }
    }
}
