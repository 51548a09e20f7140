//! One row, whatever it came from. Every cell is text, so that one set of rules reads ids, times and
//! coordinates, and quotes them in messages. A typed format adds what kind of value the text is.
//!
//! Printing a number only to parse it again would be most of the work of a typed import. So once the
//! columns have their roles, coordinates and instants are kept as they come.

use std::fmt::{Display, Write};
use std::ops::Range;

use jiff::Timestamp;
use sest::{Clock, Shape, Tick, Value};

use crate::number::{self, FloatText};
use crate::{geometry, time};

/// A row of a [table](crate::Input::table), which is filled from left to right.
#[derive(Debug, Clone, Default)]
pub struct Row {
    /// Where it starts, as an editor counts. In what has no lines, its number from 1.
    pub(crate) line: u64,
    /// Why it cannot be trusted, though the rows after it can.
    pub(crate) flaw: Option<Flaw>,
    /// Whether its file disowns its position.
    pub(crate) is_invalid: bool,
    /// The part of a track that it lies in, if the file has such parts; else 0.
    pub(crate) segment: u32,
    pub(super) text: String,
    pub(super) cells: Vec<Range<usize>>,
    /// Cells past its end are untyped.
    kinds: Vec<Kind>,
    /// The columns whose floats, and the one whose instants, get no text.
    pub(crate) unprinted: Unprinted,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Unprinted {
    pub floats: Vec<usize>,
    pub instants: Option<usize>,
    /// Whether times with no zone are instants too.
    pub is_utc: bool,
}

/// What is wrong with a row.
#[derive(Debug, Clone)]
pub(crate) struct Flaw {
    /// The cell to blame, if there is one. The reason then completes a sentence about it.
    pub column: Option<usize>,
    pub reason: String,
    /// Whether such rows are usual, as on a radio link, and so never stop an import.
    pub is_noise: bool,
}

/// How a cell's text becomes an attribute.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// As in CSV: it is null, a boolean or a number if it is written just like one.
    Untyped,
    Text,
    /// A number however it is written, if it is one at all.
    Number,
    /// These two have no text.
    Float(f64),
    Instant(Tick),
}

impl Row {
    /// Adds a value. Text is read as a time or a geometry if its column has that role.
    #[inline]
    pub fn push(&mut self, value: Value<'_>) {
        match value {
            Value::Text(text) => self.append(Kind::Text, text),
            Value::Int(int) => self.append(Kind::Number, itoa::Buffer::new().format(int)),
            Value::Float(float) if self.unprinted.floats.contains(&self.cells.len()) => {
                self.append(Kind::Float(float), "");
            }
            Value::Float(float) => self.append(Kind::Number, FloatText::new().float(float)),
            other => self.append_shown(Kind::Untyped, other),
        }
    }

    /// Adds an instant, in microseconds since 1970.
    pub fn push_utc(&mut self, micros: Tick) {
        let is_dated = || Timestamp::from_microsecond(micros).is_ok();
        if self.unprinted.instants == Some(self.cells.len()) && is_dated() {
            return self.append(Kind::Instant(micros), "");
        }
        self.append_shown(Kind::Text, time::display(micros, Clock::Utc));
    }

    /// Adds a date and time with no zone, in microseconds since a midnight that starts 1970.
    pub fn push_local(&mut self, micros: Tick) {
        if self.unprinted.is_utc && self.unprinted.instants == Some(self.cells.len()) {
            return self.push_utc(micros);
        }
        self.append_shown(Kind::Text, time::display(micros, Clock::Utc));
        if let Some(cell) = self.cells.last_mut() {
            cell.end -= usize::from(self.text.ends_with('Z'));
        }
    }

    /// Adds a geometry in well-known binary.
    pub fn push_wkb(&mut self, bytes: &[u8]) {
        match geometry::from_wkb(bytes) {
            Ok(Some(shape)) => self.set_with(self.cells.len(), Kind::Text, |text| {
                text.extend(geometry::srid_of_wkb(bytes).map(|code| format!("SRID={code};")));
                geometry::print(shape, text);
            }),
            Ok(None) => self.push(Value::Null),
            Err(_) => self.append(Kind::Text, "(other WKB)"),
        }
    }

    /// Adds bytes of no stated kind: as a geometry if they are well-known binary, else as text if
    /// they are UTF-8, else in hexadecimal.
    pub fn push_bytes(&mut self, bytes: &[u8]) {
        match str::from_utf8(bytes) {
            // Well-known binary starts so. Text may too.
            _ if matches!(bytes, [0 | 1, ..]) && geometry::from_wkb(bytes).is_ok() => {
                self.push_wkb(bytes);
            }
            Ok(text) => self.append(Kind::Text, text),
            Err(_) => self.append(Kind::Text, &hex(bytes)),
        }
    }

    /// A cell's text; empty past the row's end.
    #[inline]
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |range| &self.text[range.clone()])
    }

    #[inline]
    pub(crate) fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Untyped)
    }

    /// A cell as an attribute.
    #[inline]
    pub(crate) fn value(&self, column: usize) -> Value<'_> {
        let cell = self.cell(column);
        match self.kind(column) {
            Kind::Untyped => number::attribute(cell),
            Kind::Text => Value::Text(cell),
            Kind::Number => number::typed(cell),
            Kind::Float(float) => Value::Float(float),
            Kind::Instant(micros) => Value::Int(micros),
        }
    }

    /// A cell as a message quotes it.
    pub(crate) fn printed(&self, column: usize) -> String {
        match self.kind(column) {
            Kind::Float(float) => FloatText::new().float(float).to_owned(),
            _ => self.cell(column).to_owned(),
        }
    }

    pub(crate) fn cells(&self) -> impl ExactSizeIterator<Item = &str> {
        self.cells.iter().map(|range| &self.text[range.clone()])
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.cells[..])
    }

    /// How many cells it has, less the empty ones at its end.
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub(super) fn clear(&mut self) {
        (self.flaw, self.is_invalid, self.segment) = (None, false, 0);
        self.text.clear();
        self.cells.clear();
        self.kinds.clear();
    }

    /// A clone that keeps this row's buffers.
    pub(super) fn copy_from(&mut self, other: &Self) {
        (self.line, self.is_invalid, self.segment) = (other.line, other.is_invalid, other.segment);
        self.flaw.clone_from(&other.flaw);
        self.text.clone_from(&other.text);
        self.cells.clone_from(&other.cells);
        self.kinds.clone_from(&other.kinds);
    }

    #[inline]
    pub(super) fn append(&mut self, kind: Kind, text: &str) {
        self.kinds.resize(self.cells.len(), Kind::Untyped);
        self.kinds.push(kind);
        self.cells.push(self.text.len()..self.text.len() + text.len());
        self.text.push_str(text);
    }

    pub(super) fn append_shown(&mut self, kind: Kind, value: impl Display) {
        // Writing to memory cannot fail.
        self.set_with(self.cells.len(), kind, |text| _ = write!(text, "{value}"));
    }

    pub(super) fn set(&mut self, column: usize, kind: Kind, cell: &str) {
        self.set_with(column, kind, |text| text.push_str(cell));
    }

    pub(super) fn set_shape(&mut self, column: usize, shape: Shape) {
        self.set_with(column, Kind::Text, |text| geometry::print(shape, text));
    }

    /// Adds a cell before the one in `column`.
    pub(super) fn insert(&mut self, column: usize, kind: Kind, cell: &str) {
        let last = self.cells.len().max(column);
        self.set(last, kind, cell);
        self.cells[column..].rotate_right(1);
        self.kinds[column..].rotate_right(1);
        if let Some(Flaw { column: Some(blamed), .. }) = &mut self.flaw {
            *blamed += usize::from(*blamed >= column);
        }
    }

    fn set_with(&mut self, column: usize, kind: Kind, write: impl FnOnce(&mut String)) {
        let start = self.text.len();
        write(&mut self.text);
        self.cells.resize(self.cells.len().max(column + 1), 0..0);
        self.kinds.resize(self.cells.len(), Kind::Untyped);
        (self.cells[column], self.kinds[column]) = (start..self.text.len(), kind);
    }

    /// Moves each cell to its place, and drops those that have none.
    pub(crate) fn rearrange(&mut self, places: &[Option<usize>]) {
        if places.iter().zip(0..).all(|(place, at)| *place == Some(at)) {
            return;
        }
        let (cells, kinds) = (std::mem::take(&mut self.cells), std::mem::take(&mut self.kinds));
        let len = places.iter().flatten().max().map_or(0, |last| last + 1);
        (self.cells, self.kinds) = (vec![0..0; len], vec![Kind::Untyped; len]);
        for (at, (cell, place)) in cells.into_iter().zip(places).enumerate() {
            if let Some(place) = *place {
                (self.cells[place], self.kinds[place]) =
                    (cell, kinds.get(at).copied().unwrap_or(Kind::Untyped));
            }
        }
        self.flaw
            .iter_mut()
            .for_each(|flaw| flaw.column = flaw.column.and_then(|at| *places.get(at)?));
    }

    /// Marks it as bad. The first reason stands.
    pub(crate) fn spoil(&mut self, column: Option<usize>, reason: impl Into<String>) {
        self.flaw.get_or_insert_with(|| Flaw { column, reason: reason.into(), is_noise: false });
    }

    /// With a cell too few or too many, the others may have slipped into the wrong columns.
    pub(super) fn misfit(&mut self, columns: usize) {
        let cells = self.cells.len();
        let cells = if cells == 1 { "1 cell".to_owned() } else { format!("{cells} cells") };
        self.flaw = None;
        self.spoil(None, format!("the row has {cells}, but the file has {columns} columns"));
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
