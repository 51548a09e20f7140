//! Writes an answer: a [`Schema`], then rows of [`Cell`]s. A format of text is an [`Encoder`].

mod backlog;
mod csv;
mod encounters;
mod format;
mod json;
#[cfg(feature = "parquet")]
mod parquet;
mod record;
mod roads;
mod table;
mod terminal;
mod tracks;

use std::io::{self, Write};

use sest::{Clock, Point, Shape, Tick, Value};

pub use self::format::Format;
pub(crate) use self::record::shape_names;
pub use self::record::{Quantity, Record, Schema};
pub use self::terminal::Terminal;
use self::tracks::{Gpx, Lines, MovingFeatures, Tracks};
use crate::number::FloatText;
use crate::time;

/// How much is gathered before it is written.
const BUFFER_BYTES: usize = 64 << 10;

/// One value of a row.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// An id, a word, a count or an attribute.
    Value(Value<'a>),
    /// A time on the schema's clock, or none.
    Time(Option<Tick>),
    /// All the columns of the schema's shape. A removal has none.
    Shape(Option<Shape>),
    /// The row's [outline](Schema::outline), as a line. It fills no column.
    Line(&'a [Point]),
    /// The same, as a convex polygon whose last point is its first.
    Ring(&'a [Point]),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Value(Value::Text(text))
    }
}

impl From<u64> for Cell<'_> {
    fn from(count: u64) -> Self {
        Self::Value(count.try_into().map_or(Value::Float(count as f64), Value::Int))
    }
}

/// Appends a format's bytes to `out`. A row has one cell for each of the schema's fields.
trait Encoder {
    fn begin(&mut self, out: &mut Vec<u8>);
    fn row(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>);
    fn end(&mut self, out: &mut Vec<u8>);
    /// Appends the rows that it has held back, if it can.
    fn flush(&mut self, _out: &mut Vec<u8>) {}
    /// By default rows are printed as they come, on the caller's thread.
    fn use_threads(&mut self, _threads: usize, _out: &mut Vec<u8>) {}
}

/// Writes rows in a format, in bounded memory. It buffers, and must be [finished](Self::finish).
///
/// ```
/// use sest_formats::{Format, Schema, Writer};
///
/// let mut text = Vec::new();
/// let schema = Schema::new(sest::Clock::Ticks).column("id").column("count");
/// let mut writer = Writer::new(&mut text, Format::JsonLines, schema);
/// writer.write_cells(["007".into(), 3.into()])?;
/// writer.finish()?;
/// assert_eq!(text, b"{\"id\":\"007\",\"count\":3}\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Writer<W: Write> {
    out: W,
    buffer: Vec<u8>,
    body: Body,
    schema: Schema,
}

enum Body {
    Text(Box<dyn Encoder>),
    #[cfg(feature = "parquet")]
    Parquet(Box<parquet::Parquet>),
    /// Why the format cannot hold the schema.
    Unfit(String),
}

impl Body {
    fn new(format: Format, schema: &Schema, guards: bool) -> Self {
        if let Err(error) = format.check(schema) {
            return Self::Unfit(error.to_string());
        }
        Self::Text(match (format, schema.of_reports_with()) {
            #[cfg(feature = "parquet")]
            (Format::Parquet, _) => return Self::Parquet(Box::new(parquet::Parquet::new(schema))),
            #[cfg(not(feature = "parquet"))]
            (Format::Parquet, _) => return Self::Unfit("this build leaves Parquet out".to_owned()),
            (Format::Table, _) => Box::new(table::Table::new(schema, None)),
            (Format::Csv, _) => Box::new(csv::Csv::new(schema, guards)),
            (Format::Json, _) => Box::new(json::Json::new(schema, json::Layout::Array)),
            (Format::JsonLines, _) => Box::new(json::Json::new(schema, json::Layout::Lines)),
            (Format::GeoJson, _) | (_, None) => {
                Box::new(json::Json::new(schema, json::Layout::Features))
            }
            (Format::GeoJsonLines | Format::GeoJsonTrips, Some(settings)) => {
                Box::new(Tracks::new(Lines::new(format == Format::GeoJsonTrips), schema, settings))
            }
            (Format::MfJson, Some(settings)) => {
                Box::new(Tracks::new(MovingFeatures::default(), schema, settings))
            }
            (Format::Gpx, Some(settings)) => Box::new(Tracks::new(Gpx, schema, settings)),
        })
    }

    fn row(
        &mut self,
        schema: &Schema,
        cells: &mut dyn Iterator<Item = Cell<'_>>,
        out: &mut Vec<u8>,
    ) -> io::Result<()> {
        match self {
            Self::Text(encoder) => encoder.row(cells, out),
            #[cfg(feature = "parquet")]
            Self::Parquet(parquet) => parquet.row(schema, cells)?,
            Self::Unfit(why) => {
                return Err(io::Error::new(io::ErrorKind::InvalidInput, why.clone()));
            }
        }
        Ok(())
    }
}

impl<W: Write> Writer<W> {
    /// Starts an answer. In CSV, text that a spreadsheet would run gets a leading `'`.
    pub fn new(out: W, format: Format, schema: Schema) -> Self {
        Self::with_guards(out, format, schema, true)
    }

    /// Starts an answer whose text is written as it is.
    pub fn verbatim(out: W, format: Format, schema: Schema) -> Self {
        Self::with_guards(out, format, schema, false)
    }

    /// Starts a table for people at a terminal.
    pub fn for_terminal(out: W, schema: Schema, terminal: Terminal) -> Self {
        let body = Body::Text(Box::new(table::Table::new(&schema, Some(terminal))));
        Self { out, buffer: Vec::new(), body, schema }
    }

    /// Lets CSV be printed by so many threads, or with 0 by one for each core. The bytes are the
    /// same, but reach the output some thousand rows at a time.
    pub fn use_threads(&mut self, threads: usize) {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        if let Body::Text(encoder) = &mut self.body {
            encoder.use_threads(if threads == 0 { cores() } else { threads }, &mut self.buffer);
        }
    }

    fn with_guards(out: W, format: Format, schema: Schema, guards: bool) -> Self {
        let (mut body, mut buffer) = (Body::new(format, &schema, guards), Vec::new());
        if let Body::Text(encoder) = &mut body {
            encoder.begin(&mut buffer);
        }
        Self { out, buffer, body, schema }
    }

    /// Writes one of the engine's answers, under the schema that [`Record::schema`] gave.
    ///
    /// # Errors
    ///
    /// Here and in the other methods: the output's own, or that of [`Format::check`].
    pub fn write(&mut self, record: &impl Record) -> io::Result<()> {
        self.body.row(&self.schema, &mut record.cells(&self.schema), &mut self.buffer)?;
        self.drain()
    }

    /// Writes a row with one cell for each column that was added to the schema.
    pub fn write_cells<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> io::Result<()> {
        self.body.row(&self.schema, &mut cells.into_iter(), &mut self.buffer)?;
        self.drain()
    }

    /// Passes on the rows so far, in a format that has a row to a line. A table's widths are then those
    /// of these rows.
    pub fn flush(&mut self) -> io::Result<()> {
        if let Body::Text(encoder) = &mut self.body {
            encoder.flush(&mut self.buffer);
        }
        self.out.write_all(&self.buffer)?;
        self.buffer.clear();
        self.out.flush()
    }

    /// Ends the answer, and flushes.
    pub fn finish(mut self) -> io::Result<()> {
        match self.body {
            Body::Text(mut encoder) => encoder.end(&mut self.buffer),
            #[cfg(feature = "parquet")]
            Body::Parquet(parquet) => parquet.finish(&self.schema, &mut self.out)?,
            Body::Unfit(why) => return Err(io::Error::new(io::ErrorKind::InvalidInput, why)),
        }
        self.out.write_all(&self.buffer)?;
        self.out.flush()
    }

    fn drain(&mut self) -> io::Result<()> {
        if self.buffer.len() >= BUFFER_BYTES {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }
}

/// The value of one flat column, as the text formats need it.
#[derive(Clone, Copy)]
enum Scalar<'a> {
    Null,
    Text(&'a str),
    Bool(bool),
    Int(i64),
    Float(f64),
    Coordinate(f64),
    Utc(Tick),
}

impl Scalar<'_> {
    /// Appends its plain text.
    fn print(self, out: &mut Vec<u8>) {
        let mut put = |text: &str| out.extend_from_slice(text.as_bytes());
        match self {
            Self::Null => {}
            Self::Text(text) => put(text),
            Self::Bool(value) => put(if value { "true" } else { "false" }),
            Self::Int(value) => put(itoa::Buffer::new().format(value)),
            Self::Float(value) => put(FloatText::new().float(value)),
            Self::Coordinate(value) => put(FloatText::new().coordinate(value)),
            // Writing to memory cannot fail.
            Self::Utc(tick) => drop(write!(out, "{}", time::display(tick, Clock::Utc))),
        }
    }
}

/// Spreads cells over a schema's flat columns.
#[derive(Clone, Copy)]
struct Flattener {
    clock: Clock,
    shape_columns: usize,
}

impl Flattener {
    fn spread<'a>(self, cell: Cell<'a>, mut each: impl FnMut(Scalar<'a>)) {
        match cell {
            Cell::Value(Value::Text(text)) => each(Scalar::Text(text)),
            Cell::Value(Value::Bool(value)) => each(Scalar::Bool(value)),
            Cell::Value(Value::Int(value)) => each(Scalar::Int(value)),
            Cell::Value(Value::Float(value)) => each(Scalar::Float(value)),
            Cell::Value(_) | Cell::Time(None) => each(Scalar::Null),
            Cell::Time(Some(tick)) if self.clock == Clock::Utc => each(Scalar::Utc(tick)),
            Cell::Time(Some(tick)) => each(Scalar::Int(tick)),
            Cell::Line(_) | Cell::Ring(_) => {}
            Cell::Shape(None) => (0..self.shape_columns).for_each(|_| each(Scalar::Null)),
            Cell::Shape(Some(shape)) => {
                let bounds = shape.bounds();
                let corners = [bounds.xmin, bounds.ymin, bounds.xmax, bounds.ymax];
                corners.into_iter().take(self.shape_columns).map(Scalar::Coordinate).for_each(each);
            }
        }
    }
}
