//! An excerpt written as a database in memory, by the code that writes any other.

use std::sync::Arc;

use sest_pager::WriteTxn;

use super::excerpt::Excerpt;
use super::memory::MemoryVfs;
use crate::model::Settings;
use crate::query::Scope;
use crate::store::catalog::Record;
use crate::store::dictionary::journal::Change;
use crate::store::edit::Editor;
use crate::store::latest::{self, Update};
use crate::store::segment::DORMANT_LAYER;
use crate::store::{History, Sizes};
use crate::{Collection, Database, Result};

/// Of the file, and of its one collection.
const NAME: &str = "trial";

pub struct Layout {
    pub collection: Collection,
    pub bytes: u64,
}

impl Layout {
    /// `source` is the collection that the excerpt is of.
    pub fn new(source: Scope<'_>, excerpt: &Excerpt, settings: Settings) -> Result<Self> {
        let vfs = Arc::new(MemoryVfs::default());
        let page_size = source.snapshot.payload_size().next_power_of_two() as u32;
        let options = sest_pager::Options::new().create(true).page_size(page_size);
        let pager = options.vfs(vfs.clone()).open(NAME)?;
        let mut txn = pager.begin_write()?;
        write(&mut txn, source, excerpt, settings)?;
        txn.commit()?;
        pager.close()?;
        let options = Database::options().read_only(true).vfs(vfs);
        let database = options.cancel_on(source.control.cancel.clone().unwrap_or_default());
        let database = database.open(NAME)?;
        let collection = database.begin_read()?.collection(NAME)?;
        Ok(Self { collection, bytes: database.file_bytes()? })
    }
}

fn write(
    txn: &mut WriteTxn,
    source: Scope<'_>,
    excerpt: &Excerpt,
    settings: Settings,
) -> Result<()> {
    let mut record = Record::new(0, settings, txn.commit_number());
    // The source's removals and columns decide whether trajectories follow links.
    record.tally.removals = source.history.record.tally.removals;
    record.tally.reports = excerpt.reports().count() as u64;
    let updates: Vec<_> = excerpt.latest().into_iter().map(Update::Set).collect();
    latest::update(&mut record.latest, txn, settings.rules(), &updates)?;
    let sizes = Sizes { threads: source.threads, ..Sizes::default() };
    let cancel = source.control.cancel.clone().unwrap_or_default();
    let mut editor = Editor::new(History::empty(record), txn, sizes, cancel);
    source.history.dictionary.names().try_for_each(|name| editor.change_dictionary(name))?;
    excerpt.ids.iter().try_for_each(|id| editor.change_dictionary(Change::Append(id)))?;
    editor.add_segment(txn, 0, excerpt.tracks.clone())?;
    editor.add_segment(txn, DORMANT_LAYER, excerpt.tails.clone())?;
    editor.save(txn, NAME)
}
