//! A segment's index of places: built, searched and verified through the segment's method.

use std::cell::Cell;

use sest_pager::{BTree, PageId, ReadPages, WriteTxn};

use super::access::{AccessMethod, Shapes, SideIndex};
use super::frame::Frame;
use super::job::{BuildJob, Layout};
use super::lower_trees::LowerTrees;
use super::part::PartFormat;
use super::registry::{shapes, with_method};
use super::time_array::TimeArray;
use super::trails::Trails;
use super::tree::{Node, PartTree};
use crate::codec::block::{RunFilter, RunSink};
use crate::codec::{Decoded, Malformed, OnPage, Put, Reader, ensure};
use crate::model::{Entry, Method, Object, Rect, Rules, Run, Tick};
use crate::{Error, Result};

/// The [`PartFormat`] of the method `M`.
type Parts<M> = <M as AccessMethod>::Parts;
type WriteLayout = Box<dyn FnOnce(&mut WriteTxn, &BuildJob<'_>) -> Result<Layout> + Send>;

/// An index that is prepared as far as it can be without pages.
pub struct Draft {
    method: Method,
    frame: Frame,
    write: WriteLayout,
}

impl Draft {
    pub fn new(method: Method, job: &BuildJob<'_>) -> Result<Self> {
        let write = with_method!(method, M => Self::prepare::<M>(job))?;
        Ok(Self { method, frame: Frame::of(job.times), write })
    }

    fn prepare<M: AccessMethod + 'static>(job: &BuildJob<'_>) -> Result<WriteLayout> {
        let draft = M::draft(job)?;
        Ok(Box::new(move |txn, job| M::write(txn, job, draft)))
    }

    /// Returns the index, and a rectangle around every piece.
    pub fn write(self, txn: &mut WriteTxn, job: &BuildJob<'_>) -> Result<(SpaceIndex, Rect)> {
        let Layout { parts, unindexed, side } = (self.write)(txn, job)?;
        let bounds = match shapes(self.method) {
            // Positions on roads depend on the network, which can change after sealing.
            Shapes::Roads => Rect::EVERYWHERE,
            Shapes::Points | Shapes::PointsAndRectangles => parts
                .iter()
                .chain(&unindexed)
                .fold(Rect::NOWHERE, |all, part| all.union(&part.bounds)),
        };
        let tree = PartTree::write(txn, self.frame, &parts, unindexed)?;
        Ok((SpaceIndex { method: self.method, tree, side }, bounds))
    }
}

/// What finds a segment's pieces by place and time.
#[derive(Clone, Debug)]
pub struct SpaceIndex {
    method: Method,
    pub tree: PartTree,
    side: BTree,
}

impl SpaceIndex {
    pub fn encode(&self, out: &mut Vec<u8>) {
        out.push(self.method as u8);
        self.tree.encode(out);
        out.put_page(self.side.root());
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let method =
            Method::ALL.get(usize::from(reader.byte()?)).ok_or(Malformed("a method is unknown"))?;
        Ok(Self {
            method: *method,
            tree: PartTree::decode(reader)?,
            side: BTree::at(reader.page()?),
        })
    }

    /// Yields every run of a part that may touch the window, clipped to the span. The runs carry
    /// only positions, and the times of the reports that they own. `entries` is a scratch buffer.
    pub fn read(
        &self,
        pages: &dyn ReadPages,
        part: &Node,
        wanted: RunFilter<'_>,
        entries: &mut Vec<Entry>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        with_method!(self.method, M => Parts::<M>::read(pages, part, wanted, entries, found))
    }

    fn side_index(&self) -> Option<SideIndex> {
        with_method!(self.method, M => M::side_index(self.side, self.tree.frame))
    }

    /// The time array, if the method has one log of whole events.
    pub fn time_array(&self) -> Option<TimeArray> {
        let SideIndex::TimeArray(array) = self.side_index()? else { return None };
        Some(array)
    }

    /// The trails, if the method links each object's reports.
    pub fn trails(&self) -> Option<Trails> {
        let SideIndex::Trails(trails) = self.side_index()? else { return None };
        Some(trails)
    }

    /// The lower trees, if the method is for roads.
    pub fn lower_trees(&self) -> Option<LowerTrees> {
        let SideIndex::LowerTrees(trees) = self.side_index()? else { return None };
        Some(trees)
    }

    /// Every page, after verifying the trees.
    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let mut all = self.tree.pages(pages)?;
        all.extend(self.side.check(pages)?);
        all.extend(self.lower_trees().map_or(Ok(Vec::new()), |trees| trees.pages(pages))?);
        for part in self.tree.parts(pages)? {
            all.extend(with_method!(self.method, M => Parts::<M>::pages(pages, part.page))?);
            ensure(all.len() <= pages.page_count() as usize, "its index lists pages twice")
                .on_page(part.page)?;
        }
        Ok(all)
    }

    /// Yields every run, and verifies that each index leads to it.
    pub fn audit(
        &self,
        pages: &dyn ReadPages,
        rules: Rules,
        found: &mut impl FnMut(Run<'_>),
        failed: &mut impl FnMut(Error),
    ) -> Result<()> {
        if let Some(trees) = self.lower_trees() {
            return trees.audit(pages, rules, found, failed);
        }
        let (mut reports, mut sound) = (Vec::<(Object, Tick)>::new(), true);
        let trails = self.trails();
        for (part, reaches) in self.tree.parts_and_reach(pages)? {
            let audited = self.audit_part(pages, &part, rules, &mut |run| {
                found(run);
                let linked = run.owned().iter().filter(|_| trails.is_some());
                reports.extend(linked.map(|entry| (entry.object, entry.time)));
                let covered = part.bounds.contains(&run.bounds(rules))
                    && part.span.covers(run.span)
                    && reaches(run.span);
                ensure(covered, "a run lies outside its part's box").on_page(part.page)
            });
            sound &= audited.map_err(&mut *failed).is_ok();
        }
        self.time_array().map_or(Ok(()), |array| array.audit(pages, rules))?;
        trails.filter(|_| sound).map_or(Ok(()), |trails| trails.audit(pages, reports, rules))
    }

    fn audit_part(
        &self,
        pages: &dyn ReadPages,
        part: &Node,
        rules: Rules,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let spans = with_method!(self.method, M => Parts::<M>::audit(pages, part.page, rules))?;
        let window = &Cell::new(Rect::EVERYWHERE);
        let mut read = |span| {
            self.read(pages, part, RunFilter::runs(window, span, rules), &mut Vec::new(), found)
        };
        spans.into_iter().try_for_each(&mut read)
    }
}
