//! The integrity check: checksums, structure, who owns each page, and that the copies agree.

mod content;
pub(crate) mod owners;
mod problems;

use sest_pager::{PageId, ReadPages, Snapshot};

use crate::store::{History, catalog};
use crate::threads::Threads;
use crate::{Cancel, Error, Result};
pub(crate) use problems::Problems;

/// A file of fewer pages is checked on one thread.
const PARALLEL_PAGES: u32 = 512;

/// What [`Database::check`](crate::Database::check) found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckReport {
    /// The pages of the file.
    pub pages: u64,
    /// The reports that were read.
    pub reports: u64,
    /// What is wrong, as sentences; nothing if the database is sound.
    pub problems: Vec<String>,
}

pub(crate) fn run(snapshot: &Snapshot, cancel: &Cancel, threads: Threads) -> Result<CheckReport> {
    let threads = threads.unless(snapshot.page_count() < PARALLEL_PAGES);
    let mut problems = Problems::default();
    check_pages(snapshot, cancel, &mut problems)?;
    let mut reports = 0;
    for (name, record) in
        problems.note(catalog::list(snapshot, snapshot.root())).unwrap_or_default()
    {
        // Handles use the stamps to decide whether their cached state is current.
        let stamps = [record.dictionary_stamp.max(record.seal_stamp), record.stamp];
        if !stamps.into_iter().chain([snapshot.commit_number()]).is_sorted() {
            problems.add(format!("{name}: it names a commit that came after its last"));
        }
        if let Some(history) = problems.note(History::load(snapshot, record, None)) {
            let checker =
                content::Checker { history: &history, name: &name, pages: snapshot, cancel };
            reports += content::check(checker, threads, &mut problems)?;
        }
    }
    Ok(CheckReport { pages: snapshot.page_count().into(), reports, problems: problems.into_list() })
}

/// Checks that every page has exactly one owner, and passes its checksum on disk unless it is free.
fn check_pages(snapshot: &Snapshot, cancel: &Cancel, problems: &mut Problems) -> Result<()> {
    let free = snapshot.free_pages().map_err(Error::from);
    let (parts, complete) = owners::list(snapshot, snapshot.root(), free, problems);
    let mut owners = std::collections::HashMap::new();
    for (owner, ids) in &parts {
        for id in ids {
            if let Some(other) = owners.insert(*id, owner) {
                problems.add(format!("page {id} belongs both to {other} and to {owner}"));
            }
            if id.get() >= snapshot.page_count() {
                problems.add(format!("page {id} of {owner} lies past the end of the file"));
            }
        }
    }
    for id in (0..snapshot.page_count()).map(PageId::new) {
        cancel.check()?;
        match owners.get(&id) {
            Some(owner) if *owner == owners::FREE => {}
            // Behind a damaged page, others seem to have no owner.
            None if complete => problems.add(format!("page {id} belongs to nothing")),
            _ => drop(problems.note(snapshot.verify(id))),
        }
        if problems.omitted > 0 {
            break;
        }
    }
    Ok(())
}
