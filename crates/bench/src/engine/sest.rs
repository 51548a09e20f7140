//! SEST, through its public API.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use sest::{Collection, Database, Options, Region, WriteTransaction};
use sest_workload::Report;

use super::{Answer, AnyStore, Cache, Feed, Kind, Reader, Store};
use crate::dataset::{Dataset, Query};
use crate::geometry::NEIGHBOURS;
use crate::stopwatch::timed;

/// The name that `sest import` gives a file's first collection.
pub const COLLECTION: &str = "main";

pub fn load<'a>(
    dataset: &'a Dataset,
    options: &Options,
    path: PathBuf,
) -> Result<(AnyStore<'a>, f64)> {
    let (path, seconds) = timed(|| {
        let writer = Writer::create(dataset, options, path)?;
        writer.seal(&dataset.reports)?;
        writer.close()
    })?;
    Ok((Box::new(Sest::open(&dataset.ids, path)?), seconds))
}

pub struct Writer<'a> {
    dataset: &'a Dataset,
    database: Database,
    path: PathBuf,
}

impl<'a> Writer<'a> {
    pub fn create(dataset: &'a Dataset, options: &Options, path: PathBuf) -> Result<Self> {
        Ok(Self { dataset, database: options.create(&path)?, path })
    }

    fn insert(&self, reports: &[Report]) -> Result<WriteTransaction> {
        let mut transaction = self.database.begin_write()?;
        let mut collection = transaction.create_collection(COLLECTION, self.dataset.settings)?;
        for &Report { object, time, x, y } in reports {
            collection.insert(&self.dataset.ids[object as usize], time, (x, y))?;
        }
        Ok(transaction)
    }

    /// Commits the reports, and leaves the head log empty.
    pub fn seal(&self, reports: &[Report]) -> Result<()> {
        let mut transaction = self.insert(reports)?;
        transaction.collection(COLLECTION)?.seal()?;
        Ok(transaction.commit()?)
    }

    /// The reports in the head log.
    pub fn unsealed(&self) -> Result<u64> {
        Ok(self.database.begin_read()?.collection(COLLECTION)?.summary()?.unsealed)
    }

    pub fn close(self) -> Result<PathBuf> {
        self.database.close()?;
        Ok(self.path)
    }
}

impl<'a> Feed<'a> for Writer<'a> {
    fn commit(&mut self, reports: &[Report]) -> Result<()> {
        Ok(self.insert(reports)?.commit()?)
    }

    fn finish(self: Box<Self>) -> Result<Option<AnyStore<'a>>> {
        Ok(Some(Box::new(Sest::open(&self.dataset.ids, self.close()?)?)))
    }
}

pub struct Sest<'a> {
    shared: Arc<Database>,
    ids: &'a [String],
    path: PathBuf,
}

impl<'a> Sest<'a> {
    pub fn open(ids: &'a [String], path: PathBuf) -> Result<Self> {
        Ok(Self { shared: Arc::new(Database::open(&path)?), ids, path })
    }
}

impl Store for Sest<'_> {
    fn reader(&self, cache: Cache) -> Result<Box<dyn Reader + '_>> {
        let database = match cache {
            Cache::Ample => self.shared.clone(),
            Cache::Bytes(bytes) => Options::new().cache_bytes(bytes).open(&self.path)?.into(),
            Cache::Mapped => Options::new().memory_map(true).open(&self.path)?.into(),
        };
        let collection = database.begin_read()?.collection(COLLECTION)?;
        Ok(Box::new(SestReader { collection, database, ids: self.ids }))
    }

    fn file(&self) -> Option<&Path> {
        Some(&self.path)
    }
}

struct SestReader<'a> {
    collection: Collection,
    database: Arc<Database>,
    ids: &'a [String],
}

impl Reader for SestReader<'_> {
    fn ask(&mut self, kind: Kind, query: &Query, answer: &mut Answer) -> Result<()> {
        let [west, south, east, north] = query.bbox;
        let region = Region::bbox(west, south, east, north);
        match kind {
            Kind::Slice => {
                for row in self.collection.slice(&region, query.at)? {
                    answer.id(row?.id);
                }
            }
            Kind::Interval => {
                for id in self.collection.interval(&region, query.at..=query.until)? {
                    answer.id(id?);
                }
            }
            Kind::Nearest => {
                let [x, y] = query.point;
                for row in self.collection.nearest((x, y), NEIGHBOURS, query.at..=query.at)? {
                    let row = row?;
                    answer.neighbour(row.id, row.distance);
                }
            }
            Kind::Trajectory => {
                for row in self.collection.trajectory(&self.ids[query.object as usize], ..)? {
                    let row = row?;
                    let point = row.shape.context("SEST gave a removal, but stored none")?.bounds();
                    answer.report(row.time, point.xmin, point.ymin);
                }
            }
        }
        Ok(())
    }

    fn pages(&mut self, kind: Kind, query: &Query) -> Result<Option<u64>> {
        let before = self.database.stats().pages_read();
        self.ask(kind, query, &mut Answer::Dropped)?;
        Ok(Some(self.database.stats().pages_read() - before))
    }
}
