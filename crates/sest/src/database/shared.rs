//! The state that a database handle shares with its transactions and collections.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use sest_pager::{PageId, Pager, ReadPages, Snapshot};

use crate::store::{History, Sizes, catalog};
use crate::{Cancel, Error, Result};

pub(super) struct Shared {
    pub pager: Pager,
    pub sizes: Sizes,
    pub cancel: Option<Cancel>,
    /// The newest committed state of each collection that this handle has opened, with the
    /// [lineage](sest_pager::Snapshot::lineage) of its commit.
    pub histories: Mutex<HashMap<String, (u64, Arc<History>)>>,
}

impl Shared {
    pub fn cancel(&self) -> Cancel {
        self.cancel.clone().unwrap_or_default()
    }

    /// Loads a collection as of the commit that `pages` reads, reusing what is cached.
    pub fn history(
        &self,
        pages: &dyn ReadPages,
        root: PageId,
        lineage: u64,
        name: &str,
    ) -> Result<Option<Arc<History>>> {
        let Some(record) = catalog::find(pages, root, name)? else { return Ok(None) };
        let known = self.histories.lock().get(name).cloned();
        let known =
            known.and_then(|(its_lineage, known)| (its_lineage == lineage).then_some(known));
        if known.as_ref().is_some_and(|known| known.record == record) {
            return Ok(known);
        }
        let history = Arc::new(History::load(pages, record, known.as_deref())?);
        self.remember(name, lineage, history.clone());
        Ok(Some(history))
    }

    pub fn remember(&self, name: &str, lineage: u64, history: Arc<History>) {
        let mut histories = self.histories.lock();
        let age = (lineage, history.record.stamp);
        if histories.get(name).is_none_or(|(lineage, known)| (*lineage, known.record.stamp) < age) {
            let outdated = histories.insert(name.into(), (lineage, history));
            // Freeing a state takes time, which readers should not wait for.
            drop((histories, outdated));
        }
    }
}

pub(super) fn no_collection(name: &str) -> Error {
    Error::NoCollection { name: name.into() }
}

/// What a read transaction and its collections share. The snapshot is dropped first, so that it
/// does not keep the pager from closing.
pub(super) struct ReadState {
    pub snapshot: Snapshot,
    pub shared: Arc<Shared>,
}
