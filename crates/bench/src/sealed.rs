//! The thesis's workload in a temporary file, sealed by one method.

use anyhow::Result;
use sest::{
    Clock, Collection, Database, Durability, Method, ReadTransaction, Settings, Space, Tuning,
};
use sest_workload::Thesis;
use tempfile::TempDir;

pub struct Sealed {
    pub txn: ReadTransaction,
    pub bytes: u64,
    _folder: TempDir,
}

impl Sealed {
    pub fn new(thesis: Thesis, page_size: u32, method: Method, tuning: Tuning) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("trial.sest");
        let options = Database::options().page_size(page_size).durability(Durability::Relaxed);
        let (db, settings) = (options.create(&path)?, Settings::new(Space::Planar, Clock::Ticks));
        let mut txn = db.begin_write()?;
        let mut objects =
            txn.create_collection("main", settings.with_method(method).with_tuning(tuning))?;
        for report in thesis.reports() {
            objects.insert(&report.object.to_string(), report.time, (report.x, report.y))?;
        }
        objects.seal()?;
        txn.commit()?;
        db.close()?;
        let txn = options.open(&path)?.begin_read()?;
        Ok(Self { txn, bytes: path.metadata()?.len(), _folder: folder })
    }

    pub fn collection(&self) -> Result<Collection> {
        Ok(self.txn.collection("main")?)
    }
}
