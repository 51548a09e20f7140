//! Work on a whole file: compaction, conversion, backup and the integrity check.

use std::path::Path;

use super::Database;
use super::shared::{Shared, no_collection};
#[cfg(doc)]
use crate::Error;
use crate::method::check_settings;
use crate::store::edit::Editor;
use crate::store::{History, catalog};
use crate::{CheckReport, Method, Result, Settings, Tuning};

impl Database {
    /// Rewrites the database as small as it can be, in one transaction, and shrinks the file.
    /// Afterwards no byte of anything deleted or expired is left in it or its log.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.delete("ferry", ..)?;
    /// txn.commit()?;
    /// db.compact()?;
    /// db.close()?;
    /// assert!(!std::fs::read(&path)?.windows(5).any(|bytes| bytes == b"ferry"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`begin_write`](Self::begin_write) and [`commit`](crate::WriteTransaction::commit). It
    /// also fails as locked if a reader of an earlier commit outlasts the lock timeout: old bytes
    /// then remain until it is run again. Queries give the same answers after any failure.
    pub fn compact(&self) -> Result<()> {
        self.rewrite(None)
    }

    /// [Compacts](Self::compact) the database, and lays one collection out by another access
    /// method.
    ///
    /// ```
    #[doc = example!(db)]
    /// db.convert("boats", Method::SestIndex, Tuning::new())?;
    /// assert_eq!(db.begin_read()?.collection("boats")?.settings().method, Method::SestIndex);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`compact`](Self::compact). [`Error::NoCollection`], or [`Error::Invalid`] if the method
    /// does not have those parameters or take the collection's shapes; nothing is changed then.
    pub fn convert(&self, collection: &str, method: Method, tuning: Tuning) -> Result<()> {
        self.change_settings(collection, |old| old.with_method(method).with_tuning(tuning))
    }

    /// [Compacts](Self::compact) the database, and gives one collection the settings that `change`
    /// makes of its own. Its answers are then those of a fresh import with them.
    ///
    /// The motion, the max gap, the hold, the method and its tuning can change. A reference system
    /// can be named or forgotten, but not replaced.
    ///
    /// ```
    #[doc = example!(db)]
    /// db.change_settings("boats", |settings| settings.with_hold(0))?;
    /// let boats = db.begin_read()?.collection("boats")?;
    /// // The tug's one report no longer holds for ever.
    /// assert_eq!(boats.position("tug", 1)?.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`compact`](Self::compact). [`Error::NoCollection`], or [`Error::Invalid`] if a setting is
    /// out of range or cannot change; nothing is changed then.
    pub fn change_settings(
        &self,
        collection: &str,
        change: impl Fn(Settings) -> Settings,
    ) -> Result<()> {
        self.rewrite(Some((collection, &change)))
    }

    fn rewrite(&self, change: Option<(&str, &dyn Fn(Settings) -> Settings)>) -> Result<()> {
        let Shared { pager, sizes, .. } = &*self.shared;
        let mut txn = pager.begin_write()?;
        let old = txn.restart()?;
        let records = catalog::list(&old, old.root())?;
        let mut settings: Vec<_> = records.iter().map(|(_, record)| record.settings).collect();
        if let Some((name, change)) = change {
            let at = records.iter().position(|(other, _)| other == name);
            let own = &mut settings[at.ok_or_else(|| no_collection(name))?];
            let wanted = change(*own);
            check_settings(&wanted)?;
            own.changed_toward(wanted).require(&wanted, name)?;
            *own = wanted;
        }
        for ((name, record), settings) in records.into_iter().zip(settings) {
            let history = History::load(&old, record, None)?;
            Editor::copy_of((&history, &old), settings, &mut txn, *sizes, self.shared.cancel())?
                .save(&mut txn, &name)?;
        }
        drop(old);
        txn.commit()?;
        Ok(pager.checkpoint()?)
    }

    /// Copies the last commit to a new file, while writes go on.
    ///
    /// ```
    #[doc = example!(db)]
    /// let copy = dir.path().join("copy.sest");
    /// db.backup(&copy)?;
    /// assert!(Database::open(&copy)?.begin_read()?.collection("boats")?.contains("ferry"));
    /// assert!(db.backup(&copy).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Storage`] if `path` exists or cannot be written, or a page is damaged; or
    /// [`Error::Cancelled`]. The database itself is not changed.
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        let (snapshot, cancel) = (self.shared.pager.begin_read()?, self.shared.cancel());
        let copied = snapshot.backup_while(path.as_ref(), &|| !cancel.is_cancelled());
        copied.or_else(|error| cancel.check().and(Err(error.into())))
    }

    /// Verifies every page of the last commit, and lists all that is wrong.
    ///
    /// ```
    #[doc = example!(db)]
    /// let report = db.check()?;
    /// assert_eq!((report.reports, report.problems.len()), (6, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`begin_read`](Self::begin_read), or [`Error::Cancelled`]. Damage is not an error: it is
    /// listed in the report.
    pub fn check(&self) -> Result<CheckReport> {
        let (snapshot, threads) = (self.shared.pager.begin_read()?, self.shared.sizes.threads);
        crate::check::run(&snapshot, &self.shared.cancel(), threads)
    }
}
