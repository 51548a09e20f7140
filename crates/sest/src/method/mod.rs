//! Access methods: how a segment's pieces lie on pages, and how they are found by place and time.
//!
//! A method knows nothing of transactions, late data or queries. It is given runs once, and lays
//! them out as *parts* under one R-tree (see `tree`). Later it gives back the runs of a part that
//! may touch a box during a span. Each tick of an object is in one part.

mod cells;
mod dstar;
pub mod epochs;
mod frame;
mod i3;
pub mod imon;
mod kdb;
pub mod moves;
mod online;
pub mod periods;
mod sest_index;
pub mod sest_l;
pub mod time_array;
pub mod trails;
pub mod tree;

use std::cell::Cell;

use sest_pager::{BTree, PageId, ReadPages, WriteTxn};

use crate::codec::block::{Found, Scales, Wanted};
use crate::codec::{Decoded, Malformed, OnPage, Put, Reader, ensure};
use crate::model::{Entry, Method, Object, Rect, Rules, Run, Span, Tick, Tracks, Tuning};
use crate::{Cancel, Error, Result};
use frame::Frame;
pub use tree::Node;
use tree::PartTree;

/// A key that sorts by number, in the B+tree that a letter names.
pub fn number_key(tree: u8, number: u32) -> [u8; 5] {
    let [a, b, c, d] = number.to_be_bytes();
    [tree, a, b, c, d]
}

/// What an index is built from.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub tracks: &'a Tracks,
    /// From the first tick of any run to the last.
    pub span: Span,
    /// A sorted sample of the times of the tracks, ending with the last.
    pub times: &'a [Tick],
    pub rules: Rules,
    pub method: Method,
    pub tuning: Tuning,
    pub scales: Scales,
    pub payload: usize,
    pub cancel: &'a Cancel,
}

impl<'a> Job<'a> {
    /// Every piece as a run of its own, by object and time.
    fn stays(&self) -> Vec<Run<'a>> {
        self.tracks.runs().flat_map(|run| run.stays(self.rules)).collect()
    }
}

/// What a method has written.
#[derive(Default)]
struct Layout {
    parts: Vec<Node>,
    /// A part that stands outside the R-tree.
    loose: Option<Node>,
    /// Trails or a time array.
    side: BTree,
}

/// The work on an index that can be done beside writing the tracks, since it needs no pages.
pub struct Draft<'a> {
    job: Job<'a>,
    logs: sest_l::Logs,
}

impl<'a> Draft<'a> {
    pub fn new(job: Job<'a>) -> Result<Self> {
        let logs = if job.method == Method::SestL { sest_l::draft(&job)? } else { Vec::new() };
        Ok(Self { job, logs })
    }

    /// Returns the index, and a rectangle around every piece.
    pub fn write(self, txn: &mut WriteTxn) -> Result<(SpaceIndex, Rect)> {
        let (job, method) = (&self.job, self.job.method);
        let Layout { parts, loose, side } = match method {
            Method::SestL => sest_l::write(txn, self.logs),
            Method::SestLOnline => online::write(txn, job),
            Method::SestIndex => sest_index::write(txn, job),
            Method::SestKdb => kdb::write(txn, job),
            Method::DstarRtree => dstar::write(txn, job),
            Method::I3Rtree => i3::write(txn, job),
            Method::ImonTree => imon::write(txn, job),
        }?;
        let bounds =
            parts.iter().chain(&loose).fold(Rect::NOWHERE, |all, part| all.union(&part.bounds));
        // Lower trees are found through the network, and are no parts.
        let bounds = if method == Method::ImonTree { Rect::EVERYWHERE } else { bounds };
        let tree = PartTree::write(txn, Frame::of(job.times), &parts, loose)?;
        Ok((SpaceIndex { method, tree, side }, bounds))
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

    /// Gives every run of a part that may touch the window, cut to the span. The runs tell
    /// positions and the times of the reports they own, and no more. `entries` is room to work in.
    pub fn read(
        &self,
        pages: &dyn ReadPages,
        part: &Node,
        wanted: Wanted<'_>,
        entries: &mut Vec<Entry>,
        found: &mut Found<'_>,
    ) -> Result<()> {
        match self.method {
            Method::SestL => sest_l::read(pages, part, wanted, entries, found),
            Method::I3Rtree => i3::read(pages, part, wanted, entries, found),
            _ => epochs::read(pages, part.page, wanted, found),
        }
    }

    /// The time array, if the method has one log of whole events.
    pub fn time_array(&self) -> Option<time_array::TimeArray> {
        (self.method == Method::SestIndex && !self.side.root().is_none())
            .then_some(time_array::TimeArray(self.side))
    }

    /// The trails, if the method links each object's reports.
    pub fn trails(&self) -> Option<trails::Trails> {
        matches!(self.method, Method::DstarRtree | Method::I3Rtree)
            .then_some(trails::Trails(self.side))
    }

    /// The lower trees, if the method is the one on roads.
    pub fn lower_trees(&self) -> Option<imon::LowerTrees> {
        (self.method == Method::ImonTree)
            .then_some(imon::LowerTrees { roads: self.side, frame: self.tree.frame })
    }

    /// Every page, after verifying the trees.
    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let mut all = self.tree.pages(pages)?;
        all.extend(self.side.check(pages)?);
        all.extend(self.lower_trees().map_or(Ok(Vec::new()), |trees| trees.pages(pages))?);
        for part in self.tree.parts(pages)? {
            all.extend(match self.method {
                Method::SestL => sest_l::pages(pages, part.page)?,
                Method::I3Rtree => moves::chain(pages, part.page, crate::kind::STAYS)?,
                _ => epochs::pages(pages, part.page)?,
            });
            ensure(all.len() <= pages.page_count() as usize, "its index lists pages twice")
                .on_page(part.page)?;
        }
        Ok(all)
    }

    /// Gives every run, each from the snapshot before it, and verifies the ways that lead to it.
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
        for (part, reaches) in self.tree.parts_and_reach(pages)? {
            let audited = self.audit_part(pages, &part, rules, &mut |run| {
                found(run);
                let linked = run.owned().iter().filter(|_| self.trails().is_some());
                reports.extend(linked.map(|entry| (entry.object, entry.time)));
                let covered = part.bounds.contains(&run.bounds(rules))
                    && part.span.covers(run.span)
                    && reaches(run.span);
                ensure(covered, "a run lies outside its part's box").on_page(part.page)
            });
            sound &= audited.map_err(&mut *failed).is_ok();
        }
        self.time_array().map_or(Ok(()), |array| array.audit(pages, rules))?;
        self.trails().filter(|_| sound).map_or(Ok(()), |trails| trails.audit(pages, reports, rules))
    }

    fn audit_part(
        &self,
        pages: &dyn ReadPages,
        part: &Node,
        rules: Rules,
        found: &mut Found<'_>,
    ) -> Result<()> {
        let spans = match self.method {
            Method::SestL => vec![sest_l::audit(pages, part.page)?],
            Method::I3Rtree => vec![i3::audit(pages, part.page)?],
            _ => epochs::audit(pages, part.page, rules)?,
        };
        let window = &Cell::new(Rect::EVERYWHERE);
        let mut read = |span| {
            self.read(pages, part, Wanted::runs(window, span, rules), &mut Vec::new(), found)
        };
        spans.into_iter().try_for_each(&mut read)
    }
}
