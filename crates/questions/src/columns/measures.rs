//! The columns that only measures have.

use sest::{Clock, OnRoad, Rect, Settings, Shape, ShapeKind, Space, Tick, Value};
use sest_formats::{Cell, Quantity, Schema};

use super::{ColumnType, Columns, NULLABLE, REQUIRED, value};
use crate::arguments::Arguments;
use crate::outline::{Outline, WKT};

/// A shape, and the same place on its road.
type Place<'r> = (Shape, Option<OnRoad<'r>>);

impl<'a, T: 'a> Columns<'a, T> {
    /// `first` and `last`: the times of two reports.
    pub fn first_and_last(
        self,
        is_nullable: bool,
        read: fn(&T) -> (Option<Tick>, Option<Tick>),
    ) -> Self {
        self.named("first", ColumnType::Start, is_nullable)
            .read_by(move |row| Cell::Time(read(row).0))
            .named("last", ColumnType::Last, is_nullable)
            .read_by(move |row| Cell::Time(read(row).1))
            .measuring(Quantity::SpanEnd)
            .shown_at(move |row| read(row).0.unwrap_or(Tick::MIN))
    }

    pub fn speed(self, name: &str, read: fn(&T) -> Option<f64>) -> Self {
        let Settings { space, clock, .. } = self.collection.settings();
        let has_unit = (space, clock) == (Space::Geographic, Clock::Utc);
        self.nullable_float(name, read).measuring(if has_unit {
            Quantity::MetresPerSecond
        } else {
            Quantity::Number
        })
    }

    /// `duration`: some ticks, which on a `utc` clock are given as seconds.
    pub fn duration(self, read: fn(&T) -> u128) -> Self {
        if self.collection.settings().clock != Clock::Utc {
            let ticks = move |row: &T| {
                i64::try_from(read(row)).map_or(Value::Float(read(row) as f64), Value::Int)
            };
            return self
                .named("duration", ColumnType::Count, REQUIRED)
                .read_by(move |row| Cell::Value(ticks(row)));
        }
        self.named("duration", ColumnType::Seconds, REQUIRED)
            .read_by(move |row| Cell::Value(Value::Float(read(row) as f64 / 1e6)))
            .measuring(Quantity::Seconds)
    }

    /// `xmin`, `ymin`, `xmax` and `ymax`, of a box that is not the row's shape.
    pub fn edges(self, read: fn(&T) -> Rect) -> Self {
        self.coordinates("", &["xmin", "ymin", "xmax", "ymax"], read)
    }

    /// The columns of a place that is not the row's shape, each with a prefix.
    pub fn place(self, prefix: &str, read: fn(&T) -> Place<'_>) -> Self {
        let settings = self.collection.settings();
        let shape = Schema::new(settings.clock).shape(settings);
        let columns = self.coordinates(prefix, shape.names(), move |row| read(row).0.bounds());
        if settings.shape != ShapeKind::OnRoad {
            return columns;
        }
        columns
            .named(&format!("{prefix}road"), ColumnType::Text, REQUIRED)
            .read_by(move |row| value(read(row).1.map(|place| Value::Text(place.road))))
            .named(&format!("{prefix}fraction"), ColumnType::Float, REQUIRED)
            .read_by(move |row| value(read(row).1.map(|place| Value::Float(place.fraction))))
            .measuring(Quantity::Number)
    }

    fn coordinates(
        self,
        prefix: &str,
        names: &[impl AsRef<str>],
        read: impl Fn(&T) -> Rect + Copy + Send + 'a,
    ) -> Self {
        names.iter().enumerate().fold(self, |columns, (at, name)| {
            let edge = move |Rect { xmin, ymin, xmax, ymax }| [xmin, ymin, xmax, ymax][at];
            columns
                .named(&format!("{prefix}{}", name.as_ref()), ColumnType::Float, REQUIRED)
                .read_by(move |row| Cell::Value(Value::Float(edge(read(row)))))
                .measuring(Quantity::Coordinate)
        })
    }

    /// The row's geometry, which comes after all that is declared. It takes no column but `wkt`, if
    /// that is asked for.
    pub fn outline(mut self, arguments: &Arguments, read: fn(&T) -> &Outline) -> Self {
        if arguments.has(&WKT) {
            self = self.named(WKT.name, ColumnType::Text, NULLABLE);
            self = self.read_by(move |row| value(read(row).wkt.as_deref().map(Value::Text)));
        }
        self.layout.schema = self.layout.schema.outline(self.collection.settings());
        self.read_by(move |row| read(row).cell())
    }
}
