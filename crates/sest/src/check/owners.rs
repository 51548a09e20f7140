//! Which part of the database each page belongs to.

use sest_pager::{BTree, FreePages, PageId, ReadPages};

use super::Problems;
use crate::store::{History, catalog};
use crate::{Result, kind};

pub const FREE: &str = "free space";

/// Each part's name and pages, and whether every part could be listed.
pub fn list(
    pages: &dyn ReadPages,
    root: PageId,
    free: Result<FreePages>,
    problems: &mut Problems,
) -> (Vec<(String, Vec<PageId>)>, bool) {
    let mut parts = vec![("the header".into(), Ok(vec![PageId::HEADER]))];
    let mut add = |name: String, ids: Result<Vec<PageId>>| parts.push((name, ids));
    add("the catalogue".into(), BTree::at(root).check(pages).map_err(Into::into));
    match free {
        Ok(FreePages { list, free, .. }) => {
            add("the free list".into(), Ok(list));
            add(FREE.into(), Ok(free));
        }
        Err(error) => add(FREE.into(), Err(error)),
    }
    match catalog::list(pages, root) {
        Ok(records) => {
            records.iter().for_each(|(name, record)| of_collection(pages, name, record, &mut add))
        }
        Err(error) => add("the collections".into(), Err(error)),
    }
    let count = parts.len();
    let listed: Vec<_> =
        parts.into_iter().filter_map(|(name, ids)| Some((name, problems.note(ids)?))).collect();
    let complete = listed.len() == count;
    (listed, complete)
}

fn of_collection(
    pages: &dyn ReadPages,
    name: &str,
    record: &catalog::Record,
    add: &mut impl FnMut(String, Result<Vec<PageId>>),
) {
    let parts = [
        ("dictionary", record.dictionary.pages(pages, kind::DICTIONARY)),
        ("ids", record.ids.tree.check(pages)),
        ("head log", record.head.pages(pages, kind::HEAD_LOG)),
        ("list of segments", record.segments.tree.check(pages)),
        ("latest reports", record.latest.tree.check(pages)),
    ];
    for (part, ids) in parts {
        add(format!("{name}: {part}"), ids.map_err(Into::into));
    }
    add(format!("{name}: roads"), record.network.pages(pages));
    let mut history = History::empty(catalog::Record { ids: Default::default(), ..record.clone() });
    if let Err(error) = history.load_segments(pages) {
        add(format!("{name}: segments"), Err(error));
    }
    for segment in history.segments.iter() {
        for (part, ids) in segment.page_groups(pages) {
            add(format!("{name}: segment {} {part}", segment.owner.segment), ids);
        }
    }
}
