//! The columns of a format that says itself what is the time and what the position, in UTC and degrees.

use sest::{Clock, Space, Tick, Value};

use super::names::Names;
use super::{Declared, Kind, Row};
use crate::error::FileError;
use crate::number::FloatText;
use crate::time;

type Outcome<T = ()> = Result<T, FileError>;

#[derive(Default)]
pub(super) struct Fixes {
    pub names: Names,
    pub declared: Declared,
}

impl Fixes {
    /// With the columns of the time, the longitude and the latitude.
    pub fn new() -> Outcome<Self> {
        let mut fixes = Self::default();
        fixes.columns().map(|_| fixes)
    }

    /// Those three, which are added if they are missing.
    pub fn columns(&mut self) -> Outcome<[usize; 3]> {
        if let Declared { time: Some(time), point: Some([lon, lat]), .. } = self.declared {
            return Ok([time, lon, lat]);
        }
        let mut reserve = |name| self.names.reserve(name);
        let (time, lon, lat) = (reserve("time")?, reserve("lon")?, reserve("lat")?);
        self.declared = Declared {
            has_no_ids: true,
            time: Some(time),
            point: Some([lon, lat]),
            space: Some(Space::Geographic),
            clock: Some(Clock::Utc),
            is_open_ended: true,
            ..self.declared
        };
        Ok([time, lon, lat])
    }

    pub fn set(&mut self, row: &mut Row, time: Option<Tick>, lon_lat: Option<[f64; 2]>) -> Outcome {
        let [time_column, lon, lat] = self.columns()?;
        if let Some(tick) = time {
            row.set(time_column, Kind::Text, &time::display(tick, Clock::Utc).to_string());
        }
        for (column, degrees) in [lon, lat].into_iter().zip(lon_lat.into_iter().flatten()) {
            row.set(column, Kind::Number, FloatText::new().coordinate(degrees));
        }
        Ok(())
    }

    /// The time, the longitude and the latitude as the file writes them.
    pub fn set_written(&mut self, row: &mut Row, cells: [&str; 3]) -> Outcome {
        self.columns()?.into_iter().zip(cells).for_each(|(at, cell)| row.set(at, Kind::Text, cell));
        Ok(())
    }

    /// The column of ids, which gets this name if it is new.
    pub fn id_column(&mut self, name: &str) -> Outcome<usize> {
        let column = self.declared.id.map_or_else(|| self.names.reserve(name), Ok)?;
        Ok(*self.declared.id.insert(column))
    }

    pub fn set_id(&mut self, row: &mut Row, name: &str, id: &str) -> Outcome {
        self.id_column(name).map(|column| row.set(column, Kind::Text, id))
    }

    /// An empty cell brings no column.
    pub fn set_cell(&mut self, row: &mut Row, name: &str, kind: Kind, cell: &str) -> Outcome {
        if !cell.is_empty() {
            row.set(self.names.column(name)?, kind, cell);
        }
        Ok(())
    }

    pub fn set_values<'v>(
        &mut self,
        row: &mut Row,
        values: impl IntoIterator<Item = (&'v str, Option<Value<'v>>)>,
    ) -> Outcome {
        values.into_iter().try_for_each(|(name, value)| match value {
            Some(Value::Text(text)) => self.set_cell(row, name, Kind::Text, text),
            Some(Value::Float(float)) if float.is_finite() => {
                self.set_cell(row, name, Kind::Number, FloatText::new().float(float))
            }
            Some(plain @ (Value::Int(_) | Value::Bool(_))) => {
                self.set_cell(row, name, Kind::Untyped, &plain.to_string())
            }
            _ => Ok(()),
        })
    }
}

/// By its own shortest digits: 42.3518 rather than 42.35179901123047.
pub(super) fn widened(float: f32) -> f64 {
    zmij::Buffer::new().format(float).parse().unwrap_or(f64::NAN)
}
