//! What an import would do.

use sest::{Settings, ShapeKind, Value};

use super::FileSummary;
use super::batch::{Batch, Place};
use crate::{Cell, Schema};

const ROWS: usize = 10;

/// The outcome of [`Import::preview`](super::Import::preview).
pub struct Preview {
    /// One for each input, or for each file in it if it is an archive, in order.
    pub files: Vec<FileSummary>,
    /// The settings that the collection has, or would get.
    pub settings: Settings,
    pub(super) first: Option<Batch>,
}

impl Preview {
    /// The columns of [`rows`](Self::rows).
    pub fn schema(&self) -> Schema {
        let attributes = self.first.iter().flat_map(|batch| &batch.file.attributes);
        Schema::with_attributes(self.settings, self.has_removals(), attributes)
    }

    /// The first file's first reports and removals, up to ten, as they were read.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Cell<'_>>> {
        let (has_removals, count) =
            (self.has_removals(), self.first.as_ref().map_or(0, |it| it.file.attributes.len()));
        self.first.iter().flat_map(Batch::rows).take(ROWS).map(
            move |(id, time, place, mut values)| {
                values.resize(count, Value::Null);
                let removed = has_removals.then_some(Value::Bool(place.is_none()));
                let (shape, on_road) = match place {
                    Some(Place::OnRoad(road, at)) => (None, [Value::Text(road), Value::Float(at)]),
                    Some(Place::Shape(shape)) => (Some(shape), [Value::Null; 2]),
                    None => (None, [Value::Null; 2]),
                };
                let on_road =
                    on_road.into_iter().filter(|_| self.settings.shape == ShapeKind::OnRoad);
                let values = removed.into_iter().chain(on_road).chain(values).map(Cell::Value);
                [id.into(), Cell::Time(Some(time)), Cell::Shape(shape)]
                    .into_iter()
                    .chain(values)
                    .collect()
            },
        )
    }

    fn has_removals(&self) -> bool {
        self.first.iter().flat_map(Batch::rows).take(ROWS).any(|(_, _, shape, _)| shape.is_none())
    }
}
