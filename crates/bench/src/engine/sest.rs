//! SEST, through its public API.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sest::{Collection, CollectionMut, Database, Options, Region};
use sest_workload::Report;

use super::{Answer, Kind, Load, Reader, Store};
use crate::dataset::{Dataset, Query};
use crate::measure::timed;
use crate::scratch::Scratch;

/// The name that `sest import` gives a file's first collection.
pub const COLLECTION: &str = "main";

pub fn path(dataset: &Dataset, scratch: &Scratch) -> PathBuf {
    scratch.file(&format!("{}.sest", dataset.name))
}

pub fn load(dataset: &Dataset, options: &Options, path: &Path) -> Result<Load> {
    let ((), seconds) = timed(|| {
        let database = options.create(path)?;
        let mut transaction = database.begin_write()?;
        let mut collection = transaction.create_collection(COLLECTION, dataset.settings)?;
        insert(&mut collection, &dataset.ids, &dataset.reports)?;
        collection.seal()?;
        transaction.commit()?;
        Ok(database.close()?)
    })?;
    Ok(Load { seconds, bytes: path.metadata()?.len(), reused: false })
}

fn insert(collection: &mut CollectionMut<'_>, ids: &[String], reports: &[Report]) -> Result<()> {
    for &Report { object, time, x, y } in reports {
        collection.insert(&ids[object as usize], time, (x, y))?;
    }
    Ok(())
}

pub struct Sest<'a> {
    database: Database,
    ids: &'a [String],
}

impl<'a> Sest<'a> {
    pub fn open(dataset: &'a Dataset, options: &Options, path: &Path) -> Result<Self> {
        Ok(Self { database: options.open(path)?, ids: &dataset.ids })
    }
}

impl Store for Sest<'_> {
    fn reader(&self) -> Result<Box<dyn Reader + '_>> {
        let collection = self.database.begin_read()?.collection(COLLECTION)?;
        Ok(Box::new(SestReader { store: self, collection }))
    }
}

struct SestReader<'a> {
    store: &'a Sest<'a>,
    collection: Collection,
}

impl Reader for SestReader<'_> {
    fn answers(&self, _: Kind) -> bool {
        true
    }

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
            Kind::Trajectory => {
                for row in self.collection.trajectory(&self.store.ids[query.object as usize], ..)? {
                    let row = row?;
                    let point = row.shape.context("SEST gave a removal, but stored none")?.bounds();
                    answer.report(row.time, point.xmin, point.ymin);
                }
            }
        }
        Ok(())
    }

    fn pages(&mut self, kind: Kind, query: &Query) -> Result<Option<u64>> {
        let before = self.store.database.stats().pages_read();
        self.ask(kind, query, &mut Answer::Dropped)?;
        Ok(Some(self.store.database.stats().pages_read() - before))
    }
}
