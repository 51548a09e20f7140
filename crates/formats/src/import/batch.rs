//! Typed reports on their way from the reading thread to the engine, with no allocation per row.

use std::ops::Range;
use std::sync::Arc;

use sest::{CollectionMut, Settings, Shape, Tick, Value};

use super::FileSummary;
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
    id: Id<Range<usize>>,
    time: Tick,
    /// None for a removal.
    place: Option<Place<Range<usize>>>,
    line: u64,
}

/// An id, and how the first release spelled it if that differs and may be in the collection.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Id<T> {
    pub now: T,
    pub former: T,
}

impl<T> Id<T> {
    #[inline]
    pub fn map<U>(self, mut each: impl FnMut(T) -> U) -> Id<U> {
        Id { now: each(self.now), former: each(self.former) }
    }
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

    pub fn push_removal(&mut self, line: u64, id: Id<&str>, time: Tick) {
        let id = id.map(|text| self.hold(text));
        self.entries.push(Entry { id, time, place: None, line });
    }

    pub fn push_report<'a>(
        &mut self,
        line: u64,
        (id, time, place): (Id<&str>, Tick, Place<&str>),
        attributes: impl Iterator<Item = Value<'a>>,
    ) {
        let (id, place) = (id.map(|text| self.hold(text)), Some(place.map(|road| self.hold(road))));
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
            (&self.text[entry.id.now.clone()], entry.time, self.place(entry), attributes)
        })
    }

    /// Gives each row to the engine. Those that it refuses fail the batch, unless it `skips` them.
    /// Rows that are to be matched go to `staged` instead.
    pub fn store<'t>(
        &self,
        (collection, mut staged): (&mut CollectionMut<'t>, Option<&mut CollectionMut<'t>>),
        snap: Option<f64>,
        skips: bool,
        counts: &mut FileSummary,
    ) -> Result<()> {
        let mut attributes = Vec::new();
        for name in &self.file.attributes {
            let column = collection.column(name).map_err(|error| self.bad_column(error))?;
            let column = staged.as_mut().map_or(Ok(column), |staged| staged.column(name))?;
            attributes.push((column, Value::Null));
        }
        let mut values = self.values();
        for entry in &self.entries {
            let (id, time) = (self.id(entry, collection, counts)?, entry.time);
            let stored = match self.place(entry) {
                None => staged.as_deref_mut().unwrap_or(collection).remove(id, time).map(|()| true),
                Some(place) => {
                    attributes.iter_mut().zip(&mut values).for_each(|(slot, value)| slot.1 = value);
                    insert(
                        (collection, staged.as_deref_mut()),
                        (id, time, place),
                        snap,
                        &attributes,
                    )
                }
            };
            match stored {
                Err(sest::Error::Invalid(reason)) => {
                    let (file, unit) = (self.file.name.clone(), self.file.line_unit);
                    counts.skip_or_fail(
                        BadRow { file, line: entry.line, cell: None, reason, unit },
                        skips,
                    )?;
                }
                other => counts.off_road += u64::from(!other?),
            }
        }
        Ok(())
    }

    /// A script that feeds a collection goes on reaching the objects that it has.
    #[inline]
    fn id(
        &self,
        entry: &Entry,
        collection: &mut CollectionMut<'_>,
        counts: &mut FileSummary,
    ) -> Result<&str> {
        let Id { now, former } = entry.id.clone().map(|range| &self.text[range]);
        let is_former =
            !former.is_empty() && !collection.contains(now)? && collection.contains(former)?;
        counts.doubts.old_ids += u64::from(is_former);
        Ok(if is_former { former } else { now })
    }

    fn bad_column(&self, error: sest::Error) -> Error {
        let sest::Error::Invalid(why) = error else { return error.into() };
        let reason =
            format!("has a column that cannot be stored: {why}; choose the attributes with --keep");
        Error::File { file: self.file.name.clone(), reason }
    }
}

/// False for a point with no road within the distance to `snap`.
#[inline]
fn insert(
    (collection, staged): (&mut CollectionMut<'_>, Option<&mut CollectionMut<'_>>),
    (id, time, place): (&str, Tick, Place<&str>),
    snap: Option<f64>,
    attributes: &[(sest::Column, Value<'_>)],
) -> sest::Result<bool> {
    match (place, snap) {
        (Place::OnRoad(road, at), _) => {
            collection.insert_on_road(id, time, road, at, attributes)?
        }
        (Place::Shape(Shape::Point(point)), Some(distance)) => {
            let Some(found) = collection.snap(point, time, distance)? else { return Ok(false) };
            if let Some(staged) = staged {
                return staged.insert_with(id, time, point, attributes).map(|()| true);
            }
            let (road, at) = (found.road.to_owned(), found.fraction);
            collection.insert_on_road(id, time, &road, at, attributes)?;
        }
        (Place::Shape(shape), _) => collection.insert_with(id, time, shape, attributes)?,
    }
    Ok(true)
}
