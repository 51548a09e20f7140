//! What an import would do.

use sest::{Settings, Value};

use super::FileSummary;
use super::batch::Batch;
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
            move |(id, time, shape, mut values)| {
                values.resize(count, Value::Null);
                let removed = has_removals.then_some(Value::Bool(shape.is_none()));
                let values = removed.into_iter().chain(values).map(Cell::Value);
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
