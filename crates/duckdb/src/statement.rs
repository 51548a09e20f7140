//! Has all the functions of one statement see one commit of each file.
//!
//! The C API names no statement. But DuckDB binds all calls of one on one thread before it starts any,
//! so those that are bound between two starts are taken for a [`Statement`]. And it keeps each scan until
//! the statement ends, so the scans hold its [`Execution`], and a prepared statement holds no commit.

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use sest::{Collection, Database, ReadTransaction, Tick};
use sest_formats::text::quoted;

use crate::Result;

thread_local!(static BEING_BOUND: RefCell<Weak<Statement>> = RefCell::default());

/// The files that a statement reads, by their real paths.
#[derive(Default)]
struct Files(Mutex<HashMap<PathBuf, Arc<Database>>>);

#[derive(Default)]
pub struct Statement {
    files: Arc<Files>,
    has_started: AtomicBool,
    running: Mutex<Weak<Execution>>,
}

impl Statement {
    pub fn being_bound() -> Arc<Self> {
        BEING_BOUND.with_borrow_mut(|current| {
            let known = current.upgrade().filter(|it| !it.has_started.load(Ordering::Relaxed));
            let statement = known.unwrap_or_default();
            *current = Arc::downgrade(&statement);
            statement
        })
    }

    /// The latest commits, to tell a call's columns from.
    pub fn trial(&self) -> Execution {
        Execution { files: self.files.clone(), ..Execution::alone() }
    }

    pub fn execution(&self) -> Arc<Execution> {
        self.has_started.store(true, Ordering::Relaxed);
        let mut running = self.running.lock();
        let execution = running.upgrade().unwrap_or_else(|| Arc::new(self.trial()));
        *running = Arc::downgrade(&execution);
        execution
    }
}

/// One run of a statement.
pub struct Execution {
    files: Arc<Files>,
    commits: Mutex<HashMap<PathBuf, ReadTransaction>>,
    /// What `now` stands for.
    pub now: Tick,
}

impl Execution {
    /// One that is part of no statement.
    pub fn alone() -> Self {
        Self { files: Arc::default(), commits: Mutex::default(), now: sest_formats::time::now() }
    }

    /// Without a name it is the file's only one.
    pub fn collection(&self, file: &str, name: Option<&str>) -> Result<Collection> {
        let mut commits = self.commits.lock();
        let commit = match commits.entry(real_path(file)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let commit = self.files.open(new.key())?.begin_read()?;
                new.insert(commit)
            }
        };
        match (name, &commit.collection_names()?[..]) {
            (Some(name), _) => Ok(commit.collection(name)?),
            (None, [only]) => Ok(commit.collection(only)?),
            (None, []) => Err(format!("{file} has no collection").into()),
            (None, names) => {
                let names: Vec<_> = names.iter().map(|it| quoted(it).to_string()).collect();
                let names = names.join(", ");
                Err(format!(
                    "{file} has several collections: name one of {names} with collection :="
                )
                .into())
            }
        }
    }
}

pub fn real_path(file: &str) -> PathBuf {
    Path::new(file).canonicalize().unwrap_or_else(|_| file.into())
}

impl Files {
    fn open(&self, path: &Path) -> Result<Arc<Database>> {
        let mut files = self.0.lock();
        if let Some(known) = files.get(path) {
            return Ok(known.clone());
        }
        let database = Arc::new(Database::options().read_only(true).open(path)?);
        Ok(files.entry(path.into()).or_insert(database).clone())
    }
}
