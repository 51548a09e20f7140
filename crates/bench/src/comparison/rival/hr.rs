//! The HR-tree (3.4.3 of the thesis): an R-tree for each tick, which shares its unchanged nodes
//! with the one before.
//!
//! Our R*-tree changes its pages in place. So one follows the objects in a file of its own, and
//! after each tick its new nodes are copied to the history.

use std::collections::HashMap;

use anyhow::Result;
use sest_pager::{PageId, ReadPages, WriteTxn};
use sest_rtree::{Entry, RTree, Rect, Target};
use sest_workload::Thesis;

use super::file::{File, KIND};
use super::{point, rect};
use crate::comparison::query::{Query, Run};

type Tree = RTree<f32, u32, 2>;

pub fn capacity(payload_size: usize) -> usize {
    Tree::leaf_capacity(payload_size)
}

pub fn run(thesis: Thesis, page_size: u32, queries: &[Query]) -> Result<Run> {
    let (file, roots) = File::build(page_size, |history| {
        Ok(File::build(page_size, |present| replay(thesis, present, history))?.1)
    })?;
    let answers = file.answers(queries, |pages, window, [first, last]| {
        let mut found = Vec::new();
        for &root in &roots[first as usize..=last as usize] {
            search(pages, root, &rect(window), &mut found)?;
        }
        Ok(found)
    })?;
    let name = format!("HR-tree, {}", capacity(file.payload_size()));
    Ok(Run { name, pages: file.pages(), index_pages: file.pages(), answers })
}

/// Returns the root of each tick.
fn replay(thesis: Thesis, present: &mut WriteTxn, history: &mut WriteTxn) -> Result<Vec<PageId>> {
    let reports: Vec<_> = thesis.reports().collect();
    let mut ticks = reports.chunk_by(|a, b| a.time == b.time);
    let mut entries: Vec<_> = ticks.next().unwrap_or_default().iter().map(point).collect();
    let mut tree = Tree::bulk_load(present, entries.clone())?;
    let mut archive = Archive { txn: history, pages: HashMap::new() };
    let mut roots = vec![archive.copy(present, tree.root())?];
    for moves in ticks {
        for entry in moves.iter().map(point) {
            tree.remove(present, &std::mem::replace(&mut entries[entry.value as usize], entry))?;
            tree.insert(present, entry)?;
        }
        roots.push(archive.copy(present, tree.root())?);
    }
    Ok(roots)
}

/// A node is words of four bytes: its level, its count, and for each entry a rectangle and a link.
struct Archive<'a> {
    txn: &'a mut WriteTxn,
    /// Where each node that was ever written is.
    pages: HashMap<Vec<u8>, PageId>,
}

impl Archive<'_> {
    fn copy(&mut self, present: &WriteTxn, page: PageId) -> Result<PageId> {
        let (node, mut entries) = (Tree::node(present, page)?, Vec::new());
        for Entry { rect: Rect { min, max }, value } in node.entries() {
            let link = match value {
                Target::Value(object) => object,
                Target::Child(child) => self.copy(present, child)?.get(),
            };
            let [a, b, c, d] = [min[0], min[1], max[0], max[1]].map(f32::to_bits);
            entries.push([a, b, c, d, link]);
        }
        // A node that was only reordered is shared too.
        entries.sort_unstable();
        let words = [&[node.level.into(), entries.len() as u32], entries.as_flattened()].concat();
        self.store(words.into_iter().flat_map(u32::to_le_bytes).collect())
    }

    fn store(&mut self, node: Vec<u8>) -> Result<PageId> {
        if let Some(&page) = self.pages.get(&node) {
            return Ok(page);
        }
        let page = self.txn.allocate()?;
        self.txn.write(page, KIND, &node)?;
        self.pages.insert(node, page);
        Ok(page)
    }
}

fn search(
    pages: &dyn ReadPages,
    page: PageId,
    window: &Rect<f32, 2>,
    found: &mut Vec<u32>,
) -> Result<()> {
    let node = pages.read(page, KIND)?;
    let words = node.as_chunks().0;
    let [level, count] = [words[0], words[1]].map(u32::from_le_bytes);
    for &[a, b, c, d, link] in &words[2..].as_chunks().0[..count as usize] {
        let [min, max] = [[a, b], [c, d]].map(|corner| corner.map(f32::from_le_bytes));
        match (window.intersects(&Rect { min, max }), level) {
            (false, _) => {}
            (true, 0) => found.push(u32::from_le_bytes(link)),
            (true, _) => search(pages, PageId::new(u32::from_le_bytes(link)), window, found)?,
        }
    }
    Ok(())
}
