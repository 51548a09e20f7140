//! An open file, and one commit of it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use pyo3::prelude::*;
use sest::{CheckReport, Durability, Options, ReadTransaction};

use crate::failure::{Failure, Result};
use crate::transaction::Transaction;
use crate::work::{interruption, run};

/// A century, since a deadline further off may not fit the system's clock.
const LONGEST_WAIT: f64 = 3e9;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Opening {
    create: bool,
    read_only: bool,
    lock_timeout: f64,
    durable: bool,
    page_size: Option<u32>,
    cache_bytes: Option<usize>,
}

/// Work in progress on other threads keeps the file open past `close`.
#[pyclass(frozen, module = "sest._sest")]
pub struct Database(Mutex<Option<Arc<sest::Database>>>);

impl Database {
    fn handle(&self) -> Result<Arc<sest::Database>> {
        self.0.lock().clone().ok_or_else(|| Failure::ended("the database is closed"))
    }

    pub fn begin_read(&self) -> Result<Arc<ReadTransaction>> {
        Ok(Arc::new(self.handle()?.begin_read()?))
    }
}

#[pymethods]
impl Database {
    #[new]
    fn open(py: Python<'_>, path: PathBuf, opening: Opening) -> PyResult<Self> {
        run(py, || {
            let timeout =
                Duration::try_from_secs_f64(opening.lock_timeout.clamp(-1.0, LONGEST_WAIT));
            let timeout = timeout.map_err(|_| Failure::input("lock_timeout must be 0 or more"))?;
            let options = Options::new().cancel_on(interruption()).lock_timeout(timeout);
            let options = opening.page_size.into_iter().fold(options, Options::page_size);
            let options = opening.cache_bytes.into_iter().fold(options, Options::cache_bytes);
            let relaxed = (!opening.durable).then_some(Durability::Relaxed);
            let options = relaxed.into_iter().fold(options, Options::durability);
            let database = match opening.create && !opening.read_only {
                true => options.create(path),
                false => options.read_only(opening.read_only).open(path),
            };
            Ok(Self(Mutex::new(Some(Arc::new(database?)))))
        })
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        run(py, || Ok(self.begin_read()?.collection_names()?))
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Snapshot> {
        run(py, || Ok(Snapshot(Mutex::new(Some(self.begin_read()?)))))
    }

    fn begin(&self, py: Python<'_>) -> PyResult<Transaction> {
        run(py, || Ok(Transaction::new(self.handle()?.begin_write()?)))
    }

    fn compact(&self, py: Python<'_>) -> PyResult<()> {
        run(py, || Ok(self.handle()?.compact()?))
    }

    fn backup(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        run(py, || Ok(self.handle()?.backup(path)?))
    }

    fn check(&self, py: Python<'_>) -> PyResult<(u64, u64, Vec<String>)> {
        let CheckReport { pages, reports, problems, .. } =
            run(py, || Ok(self.handle()?.check()?))?;
        Ok((pages, reports, problems))
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        let last = self.0.lock().take().and_then(Arc::into_inner);
        run(py, || Ok(last.map_or(Ok(()), sest::Database::close)?))
    }
}

#[pyclass(frozen, module = "sest._sest")]
pub struct Snapshot(Mutex<Option<Arc<ReadTransaction>>>);

impl Snapshot {
    pub fn transaction(&self) -> Result<Arc<ReadTransaction>> {
        self.0.lock().clone().ok_or_else(|| Failure::ended("the snapshot is closed"))
    }
}

#[pymethods]
impl Snapshot {
    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        run(py, || Ok(self.transaction()?.collection_names()?))
    }

    fn close(&self, py: Python<'_>) {
        let transaction = self.0.lock().take();
        py.detach(|| drop(transaction));
    }
}
