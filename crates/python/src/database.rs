//! An open file, and one commit of it.

use std::path::{self, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use pyo3::prelude::*;
use sest::{CheckReport, Durability, Options, ReadTransaction, Tuning};

use crate::failure::{Failure, Result};
use crate::handle::{Handle, State};
use crate::options::Keywords;
use crate::transaction::Transaction;
use crate::work::{interruption, run};

/// A century, since a deadline further off may not fit the system's clock.
const LONGEST_WAIT: f64 = 3e9;

#[derive(Clone, Copy, FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Opening {
    create: bool,
    read_only: bool,
    lock_timeout: f64,
    durable: bool,
    page_size: Option<u32>,
    cache_bytes: Option<usize>,
    threads: Option<usize>,
}

impl Opening {
    fn open(self, path: &path::Path) -> Result<sest::Database> {
        let timeout = Duration::try_from_secs_f64(self.lock_timeout.clamp(-1.0, LONGEST_WAIT));
        let timeout = timeout.map_err(|_| Failure::input("lock_timeout must be 0 or more"))?;
        let options = Options::new().cancel_on(interruption()).lock_timeout(timeout);
        let options = self.page_size.into_iter().fold(options, Options::page_size);
        let options = self.cache_bytes.into_iter().fold(options, Options::cache_bytes);
        let options = self.threads.into_iter().fold(options, Options::threads);
        let relaxed = (!self.durable).then_some(Durability::Relaxed);
        let options = relaxed.into_iter().fold(options, Options::durability);
        Ok(match self.create && !self.read_only {
            true => options.create(path),
            false => options.read_only(self.read_only).open(path),
        }?)
    }
}

#[pyclass(frozen, weakref, module = "sest._sest")]
pub struct Database {
    handle: Handle<sest::Database>,
    /// How another process opens the same file. It never makes one.
    reopening: (PathBuf, Opening),
}

impl Database {
    pub fn handle(&self, py: Python<'_>) -> PyResult<Arc<sest::Database>> {
        match self.handle.state(py) {
            State::Open(database) => Ok(database),
            State::Closed => Err(Failure::ended("the database is closed").into()),
            State::Inherited => {
                let (path, opening) = &self.reopening;
                self.handle.renew(py, run(py, || opening.open(path))?);
                self.handle(py)
            }
        }
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&sest::Database) -> sest::Result<T> + Send,
    ) -> PyResult<T> {
        let database = self.handle(py)?;
        run(py, move || Ok(work(&database)?))
    }
}

#[pymethods]
impl Database {
    #[new]
    fn open(py: Python<'_>, path: PathBuf, opening: Opening) -> PyResult<Self> {
        let handle = Handle::new(run(py, || opening.open(&path))?);
        let path = path.canonicalize().or_else(|_| path::absolute(path))?;
        Ok(Self { handle, reopening: (path, Opening { create: false, ..opening }) })
    }

    /// The arguments with which another process opens the same file.
    fn reopening(&self, py: Python<'_>) -> PyResult<(PathBuf, Opening)> {
        self.handle(py).map(|_| self.reopening.clone())
    }

    fn forked(&self, py: Python<'_>) {
        self.handle.forked(py);
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, |database| database.begin_read()?.collection_names())
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Snapshot> {
        Ok(Snapshot(Handle::new(self.with(py, sest::Database::begin_read)?)))
    }

    fn begin(&self, py: Python<'_>) -> PyResult<Transaction> {
        self.with(py, sest::Database::begin_write).map(Transaction::new)
    }

    fn compact(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, sest::Database::compact)
    }

    /// `cleared` are the settings that become none.
    fn change_settings(
        &self,
        py: Python<'_>,
        name: &str,
        keywords: Keywords,
        cleared: Vec<String>,
    ) -> PyResult<()> {
        let database = self.handle(py)?;
        run(py, move || {
            let mut base = database.begin_read()?.collection(name)?.settings();
            let is_kept = |setting: &str| !cleared.iter().any(|it| it == setting);
            base.max_gap = base.max_gap.filter(|_| is_kept("max_gap"));
            base.hold = base.hold.filter(|_| is_kept("hold"));
            base.crs = base.crs.filter(|_| is_kept("crs"));
            let mut wanted = keywords.settings(Some(base))?;
            if wanted.method != base.method {
                wanted.tuning = Tuning::new();
            }
            Ok(database.change_settings(name, |_| wanted)?)
        })
    }

    fn backup(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with(py, |database| database.backup(path))
    }

    fn check(&self, py: Python<'_>) -> PyResult<(u64, u64, Vec<String>)> {
        let CheckReport { pages, reports, problems, .. } = self.with(py, sest::Database::check)?;
        Ok((pages, reports, problems))
    }

    /// Work in progress on other threads keeps the file open.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        let Some(database) = self.handle.close(py) else { return Ok(()) };
        run(py, || {
            Ok(Arc::try_unwrap(database)
                .map_or_else(|shared| shared.sync(), |last| last.close())?)
        })
    }
}

#[pyclass(frozen, weakref, module = "sest._sest")]
pub struct Snapshot(Handle<ReadTransaction>);

impl Snapshot {
    pub fn transaction(&self, py: Python<'_>) -> Result<Arc<ReadTransaction>> {
        self.0.open(py, "snapshot")
    }
}

#[pymethods]
impl Snapshot {
    fn forked(&self, py: Python<'_>) {
        self.0.forked(py);
    }

    fn names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let transaction = self.transaction(py)?;
        run(py, move || Ok(transaction.collection_names()?))
    }

    fn close(&self, py: Python<'_>) {
        let transaction = self.0.close(py);
        py.detach(|| drop(transaction));
    }
}
