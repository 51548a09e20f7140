//! Rescuing what is readable of a damaged file.
//!
//! Salvage trusts as little structure as it can. It looks at every page, and finds a collection's
//! pages by the marks that they carry, so one lost page loses what was on it and no more. Reports
//! whose track page is lost come from the region logs, without their attributes.

mod collection;
mod names;
mod survey;

use std::path::Path;

use sest_pager::inspect::RawFile;
use sest_pager::{OsVfs, Vfs};

use crate::check::Problems;
use crate::error::refuse;
use crate::{Database, Result};
use survey::Survey;

/// What [`salvage`] recovered, and what was lost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Salvaged {
    /// The reports and removals in the new database.
    pub reports: u64,
    /// The damage and what it cost, as sentences; nothing if the file was sound.
    pub losses: Vec<String>,
}

/// Copies every readable report of the database at `from` into a new one at `to`.
///
/// ```
/// # use sest::*;
/// # let dir = tempfile::tempdir()?;
/// # let (from, to) = (dir.path().join("damaged.sest"), dir.path().join("rescued.sest"));
/// # let db = Database::create(&from)?;
/// # let mut txn = db.begin_write()?;
/// # let settings = Settings::new(Space::Planar, Clock::Ticks);
/// # txn.create_collection("boats", settings)?.insert("ferry", 0, (0.0, 0.0))?;
/// # txn.commit()?;
/// # db.close()?;
/// let salvaged = sest::salvage(&from, &to)?;
/// assert_eq!((salvaged.reports, salvaged.losses.len()), (1, 0));
/// assert!(Database::open(&to)?.begin_read()?.collection("boats")?.contains("ferry"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`Error::Invalid`](crate::Error::Invalid) if `to` exists, which is left as it is.
/// [`Error::Storage`](crate::Error::Storage) if `from` has no page of a database or is of a newer
/// format, or `to` cannot be written; it is then removed.
pub fn salvage(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<Salvaged> {
    let (file, to) = (RawFile::open(&from)?, to.as_ref());
    // Made first, so that it is as private as the original.
    match OsVfs.create(to, Some(from.as_ref())) {
        Ok(_) => {}
        Err(_) if to.symlink_metadata().is_ok() => {
            refuse!("{} exists already: salvage makes a new file", to.display())
        }
        Err(error) => return Err(sest_pager::Error::io("create", to, error).into()),
    }
    let salvage = || {
        let database = Database::options().page_size(file.header().page_size).create(to)?;
        let salvaged = database.salvage_from(&file)?;
        database.close().map(|()| salvaged)
    };
    salvage().inspect_err(|_| drop(Database::destroy(to)))
}

impl Database {
    /// Adds every readable report of `file` to this database, in one transaction.
    /// [`salvage`] does this for a new one.
    ///
    /// # Errors
    /// As [`begin_write`](Self::begin_write) and [`commit`](crate::WriteTransaction::commit).
    pub fn salvage_from(&self, file: &RawFile) -> Result<Salvaged> {
        let mut losses = Problems::default();
        let survey = Survey::take(file, &mut losses)?;
        let (mut txn, mut reports) = (self.begin_write()?, 0);
        for found in survey.collections(&mut losses) {
            let target = txn.create_collection(&found.name, found.settings)?;
            reports += collection::rescue(&survey, &found, target, &mut losses)?;
        }
        txn.commit()?;
        Ok(Salvaged { reports, losses: losses.into_list() })
    }
}
