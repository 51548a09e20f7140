//! The R-tree over an index's parts, in (x, y, time).
//!
//! A *part* is what a method reads as one: a log page, a region's log, a page of stays. The entries
//! of the tree's root are stored in the segment's record, which saves every query a page.

use sest_pager::{PageId, ReadPages, WriteTxn};
use sest_rtree::{RTree, Target};

use super::frame::{Frame, Volume};
use crate::Result;
use crate::codec::{Decoded, OnPage, Put, Reader, ensure};
use crate::model::{Area, Rect, Rules, Span};

/// So few parts need no tree: the record lists them, which saves a page and a read.
pub const MAX_PARTS_IN_RECORD: usize = 12;

pub type PageTree = RTree<f32, u32, 3>;

/// A part, or a page of the tree, with a box around all that it leads to.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub bounds: Rect,
    pub span: Span,
    pub page: PageId,
    /// 0 for a part, and otherwise one more than its page's level.
    pub height: u8,
}

impl Node {
    pub fn part(bounds: Rect, span: Span, page: PageId) -> Self {
        Self { bounds, span, page, height: 0 }
    }

    pub fn is_part(&self) -> bool {
        self.height == 0
    }

    /// Whether something in it may cross the antimeridian. Its box then goes round the globe.
    pub fn may_wrap(&self, rules: Rules) -> bool {
        rules.geographic && self.bounds.xmin <= -180.0 && self.bounds.xmax >= 180.0
    }
}

/// An entry of the tree's root, stored in the segment's record.
#[derive(Clone, Copy, Debug)]
struct RootEntry {
    volume: Volume,
    page: PageId,
    height: u8,
}

#[derive(Clone, Debug)]
pub struct PartTree {
    pub(super) frame: Frame,
    /// The root's entries, or the root itself if it is a leaf; and any part outside the tree.
    root_entries: Vec<RootEntry>,
}

impl PartTree {
    pub fn write(
        txn: &mut WriteTxn,
        frame: Frame,
        parts: &[Node],
        unindexed: Option<Node>,
    ) -> Result<Self> {
        let root_entry = |part: &Node| RootEntry {
            volume: frame.volume(&part.bounds, part.span),
            page: part.page,
            height: 0,
        };
        let mut root_entries: Vec<_> = unindexed.iter().map(root_entry).collect();
        if parts.len() <= MAX_PARTS_IN_RECORD {
            root_entries.extend(parts.iter().map(root_entry));
            return Ok(Self { frame, root_entries });
        }
        let entry =
            |RootEntry { volume, page, .. }| sest_rtree::Entry { rect: volume, value: page.get() };
        let tree = PageTree::bulk_load(txn, parts.iter().map(root_entry).map(entry).collect())?;
        let root = PageTree::node(txn, tree.root())?;
        if root.level == 0 {
            root_entries.push(RootEntry { volume: root.bounds(), page: tree.root(), height: 1 });
        } else {
            txn.free(tree.root())?;
            let height = root.level;
            root_entries.extend(root.entries().map(|entry| RootEntry {
                volume: entry.rect,
                page: page_of(entry.value),
                height,
            }));
        }
        Ok(Self { frame, root_entries })
    }

    /// The frame, a varint count of root entries, and each one's six floats, page and height.
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.frame.encode(out);
        out.put_varint(self.root_entries.len() as u64);
        for RootEntry { volume, page, height } in &self.root_entries {
            volume.min.iter().chain(&volume.max).for_each(|end| out.put_slice(&end.to_le_bytes()));
            out.put_page(*page);
            out.push(*height);
        }
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let (frame, mut root_entries) = (Frame::decode(reader)?, Vec::new());
        for _ in 0..reader.varint()? {
            let mut volume = Volume { min: [0.0; 3], max: [0.0; 3] };
            for end in volume.min.iter_mut().chain(&mut volume.max) {
                *end = f32::from_bits(reader.u32()?);
            }
            ensure(volume.intersects(&volume), "a box is inside out or not a number")?;
            root_entries.push(RootEntry { volume, page: reader.page()?, height: reader.byte()? });
        }
        Ok(Self { frame, root_entries })
    }

    pub fn root_entries(&self) -> impl Iterator<Item = Node> {
        self.root_entries_during(Span::ALL)
    }

    pub fn root_entries_during(&self, span: Span) -> impl Iterator<Item = Node> {
        let Volume { min: [.., first], max: [.., last] } =
            self.frame.volume(&Rect::EVERYWHERE, span);
        self.root_entries
            .iter()
            .filter(move |RootEntry { volume, .. }| volume.min[2] <= last && first <= volume.max[2])
            .map(|root_entry| self.node(&root_entry.volume, root_entry.page, root_entry.height))
    }

    #[inline]
    fn node(&self, volume: &Volume, page: PageId, height: u8) -> Node {
        let (bounds, span) = self.frame.around(volume);
        Node { bounds, span, page, height }
    }

    /// Yields the children of a node that may touch `window` during `span`.
    pub fn children(
        &self,
        pages: &dyn ReadPages,
        parent: &Node,
        (window, span): (&Rect, Span),
        found: &mut impl FnMut(Node),
    ) -> Result<()> {
        let (window, height) = (self.frame.volume(window, span), parent.height - 1);
        let emit = |entry: sest_rtree::Entry<_, _, 3>| {
            found(self.node(&entry.rect, page_of(entry.value), height))
        };
        let level = PageTree::scan_node(pages, parent.page, &window, emit)?;
        ensure(level == height, "its R-tree node is at the wrong level").on_page(parent.page)
    }

    /// Yields each part that may touch `area` during `span`, once.
    pub fn search(
        &self,
        pages: &dyn ReadPages,
        area: &Area,
        span: Span,
        found: &mut impl FnMut(Node) -> Result<()>,
    ) -> Result<()> {
        let mut searched = None;
        for window in area.boxes().iter().map(|rect| self.frame.volume(rect, span)) {
            let mut emit = |volume: &Volume, page| match searched {
                Some(earlier) if volume.intersects(&earlier) => Ok(()),
                _ => found(self.node(volume, page, 0)),
            };
            for root_entry in
                self.root_entries.iter().filter(|root_entry| root_entry.volume.intersects(&window))
            {
                if root_entry.height == 0 {
                    emit(&root_entry.volume, root_entry.page)?;
                    continue;
                }
                for entry in PageTree::at(root_entry.page).search(pages, window) {
                    let entry = entry?;
                    emit(&entry.rect, PageId::new(entry.value))?;
                }
            }
            searched = Some(window);
        }
        Ok(())
    }

    pub fn parts(&self, pages: &dyn ReadPages) -> Result<Vec<Node>> {
        let mut parts = Vec::new();
        self.search(pages, &Area::EVERYWHERE, Span::ALL, &mut |part| {
            parts.push(part);
            Ok(())
        })?;
        Ok(parts)
    }

    /// Each part, with a test of whether a search for any tick of a span reaches it. A node's own
    /// span cannot decide that, as it is rounded outward.
    pub fn parts_and_reach(
        &self,
        pages: &dyn ReadPages,
    ) -> Result<Vec<(Node, impl Fn(Span) -> bool)>> {
        let (everything, mut parts) = (self.frame.volume(&Rect::EVERYWHERE, Span::ALL), Vec::new());
        for root_entry in &self.root_entries {
            if root_entry.height == 0 {
                parts.push((root_entry.volume, root_entry.page));
                continue;
            }
            for entry in PageTree::at(root_entry.page).search(pages, everything) {
                parts.push(entry.map(|entry| (entry.rect, PageId::new(entry.value)))?);
            }
        }
        let describe = |(volume, page): (Volume, PageId)| {
            let reaches = move |span| {
                let Volume { min, max } = self.frame.volume(&Rect::EVERYWHERE, span);
                volume.min[2] <= min[2] && max[2] <= volume.max[2]
            };
            (self.node(&volume, page, 0), reaches)
        };
        Ok(parts.into_iter().map(describe).collect())
    }

    /// The tree's own pages, after verifying them.
    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let mut all = Vec::new();
        for &RootEntry { volume, page, height } in
            self.root_entries.iter().filter(|root_entry| root_entry.height > 0)
        {
            let node = PageTree::node(pages, page)?;
            let listed = node.bounds() == volume && node.level == height - 1;
            ensure(listed, "its R-tree node is not as its segment says").on_page(page)?;
            all.extend(PageTree::at(page).check(pages)?);
        }
        Ok(all)
    }
}

pub fn page_of(target: Target<u32>) -> PageId {
    match target {
        Target::Value(page) => PageId::new(page),
        Target::Child(page) => page,
    }
}
