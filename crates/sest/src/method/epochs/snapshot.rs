//! A snapshot: pages of move-ins, under a two-dimensional R-tree if there is more than one.

use sest_pager::{PageId, ReadPages, WriteTxn};
use sest_rtree::RTree;

use crate::codec::{Decoded, Malformed, OnPage, Put, Reader, ensure};
use crate::method::moves::{Move, MovePage, MoveWriter, extent_of_all};
use crate::model::{Rect, Rules, Run, Span};
use crate::{Result, kind};

pub type SnapshotTree = RTree<f32, u32, 2>;

#[derive(Clone, Copy, Debug)]
pub enum Snapshot {
    Page(PageId),
    /// Empty if no object is present.
    Tree(SnapshotTree),
}

/// Converts to `f32`. The rounding is monotonic.
fn narrow(rect: &Rect) -> sest_rtree::Rect<f32, 2> {
    let [xmin, ymin, xmax, ymax] = rect.edges().map(|edge| edge as f32);
    sest_rtree::Rect { min: [xmin, ymin], max: [xmax, ymax] }
}

impl Snapshot {
    /// Writes the stays that hold at a tick, and calls `wrote` with each page and its stays.
    pub fn write(
        txn: &mut WriteTxn,
        writer: &mut MoveWriter,
        present: &mut [Run<'_>],
        rules: Rules,
        mut wrote: impl FnMut(PageId, &[Run<'_>]),
    ) -> Result<Self> {
        let mut leaves = Vec::new();
        for stays in writer.pack(present) {
            let id = txn.allocate()?;
            writer.plan(&[], stays);
            txn.write(id, kind::SNAPSHOT, &writer.page(PageId::HEADER, &[]))?;
            wrote(id, stays);
            leaves.push(sest_rtree::Entry {
                rect: narrow(&extent_of_all(stays, rules).rect),
                value: id.get(),
            });
        }
        Ok(match leaves[..] {
            [leaf] => Self::Page(PageId::new(leaf.value)),
            _ => Self::Tree(SnapshotTree::bulk_load(txn, leaves)?),
        })
    }

    pub fn root(&self) -> PageId {
        match self {
            Self::Page(page) => *page,
            Self::Tree(tree) => tree.root(),
        }
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        out.push(matches!(self, Self::Tree(_)).into());
        out.put_page(self.root());
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        match (reader.byte()?, reader.page()?) {
            (0, page) => Ok(Self::Page(page)),
            (1, root) => Ok(Self::Tree(SnapshotTree::at(root))),
            _ => Err(Malformed("a snapshot is of an unknown form")),
        }
    }

    /// The pages that may touch `window`, each with its box.
    fn leaves(
        &self,
        pages: &dyn ReadPages,
        window: &Rect,
    ) -> Result<Vec<sest_rtree::Entry<f32, u32, 2>>> {
        match self {
            Self::Page(page) => {
                Ok(vec![sest_rtree::Entry { rect: narrow(&Rect::EVERYWHERE), value: page.get() }])
            }
            Self::Tree(tree) => Ok(tree.search(pages, narrow(window)).collect::<Result<_, _>>()?),
        }
    }

    /// Yields the move-ins of the pages that may touch `window`.
    pub fn search(
        &self,
        pages: &dyn ReadPages,
        window: &Rect,
        rules: Rules,
        found: &mut impl FnMut(Move),
    ) -> Result<()> {
        for leaf in self.leaves(pages, window)? {
            moves_on(pages, leaf.value, rules)?.into_iter().for_each(&mut *found);
        }
        Ok(())
    }

    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let mut all = if let Self::Tree(tree) = self { tree.check(pages)? } else { Vec::new() };
        all.extend(
            self.leaves(pages, &Rect::EVERYWHERE)?.iter().map(|leaf| PageId::new(leaf.value)),
        );
        Ok(all)
    }

    /// Verifies that the tree leads to each move-in.
    pub fn audit(&self, pages: &dyn ReadPages, rules: Rules) -> Result<()> {
        for leaf in self.leaves(pages, &Rect::EVERYWHERE)? {
            let covered =
                |event: &Move| leaf.rect.contains(&narrow(&event.piece(Span::ALL, rules).bounds()));
            let all_covered = moves_on(pages, leaf.value, rules)?.iter().all(covered);
            ensure(all_covered, "a move-in lies outside its page's box")
                .on_page(PageId::new(leaf.value))?;
        }
        Ok(())
    }
}

fn moves_on(pages: &dyn ReadPages, page: u32, rules: Rules) -> Result<Vec<Move>> {
    let id = PageId::new(page);
    MovePage::parse(id, &pages.read(id, kind::SNAPSHOT)?)?.moves(rules)
}
