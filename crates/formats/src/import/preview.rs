//! What an import would do.

use sest::{Collection, Database, Durability, Matched, Region, Settings, ShapeKind, Value};
use tempfile::TempDir;

use super::batch::{Batch, Place};
use super::{FileSummary, Review, summary};
use crate::error::FileError;
use crate::{Cell, Result, Schema};

const ROWS: usize = 10;

/// The outcome of [`Import::preview`](super::Import::preview) and of
/// [`Import::dry_run`](super::Import::dry_run).
pub struct Preview {
    /// One for each input, or for each file in it if it is an archive, in order.
    pub files: Vec<FileSummary>,
    /// The settings that the collection has, or would get.
    pub settings: Settings,
    /// After a dry run, what the rows amount to.
    pub review: Option<Review>,
    /// After a dry run with matching, what that did.
    pub matched: Option<Matched>,
    pub(super) first: Option<Batch>,
}

impl Preview {
    /// As [`Summary::notes`](super::Summary::notes).
    pub fn notes(&self) -> Vec<String> {
        summary::notes(&self.files)
    }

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

/// A temporary database.
pub(super) struct Scratch {
    pub database: Database,
    pub name: String,
    _folder: TempDir,
}

impl Scratch {
    /// With all that decides whether `existing` would take a row, but none of its reports.
    pub fn like(existing: Option<&Collection>) -> Result<Self> {
        let folder =
            tempfile::tempdir().map_err(|it| FileError::Io(it).in_file("the temporary folder"))?;
        let database = Database::options()
            .durability(Durability::Relaxed)
            .create(folder.path().join("dry.sest"))?;
        let name = existing.map_or("main", Collection::name).to_owned();
        if let Some(existing) = existing {
            let mut transaction = database.begin_write()?;
            let mut copy = transaction.create_collection(&name, existing.settings())?;
            existing.columns().iter().try_for_each(|column| copy.column(column).map(drop))?;
            let (is_on_roads, everywhere) =
                (existing.settings().shape == ShapeKind::OnRoad, Region::everywhere());
            for version in is_on_roads
                .then(|| existing.roads(&everywhere, ..))
                .transpose()?
                .into_iter()
                .flatten()
            {
                let version = version?;
                copy.set_directed_road(
                    version.road,
                    version.from,
                    version.points,
                    version.direction,
                )?;
                version.until.map(|until| copy.close_road(version.road, until)).transpose()?;
            }
            transaction.commit()?;
        }
        Ok(Self { database, name, _folder: folder })
    }
}
