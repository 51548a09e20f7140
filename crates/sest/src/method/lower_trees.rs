//! The lower level of I+MON-Tree: for each road, the movements that start on it.
//!
//! A busy road has an R-tree in (fraction, time) over pages of its own. The tree of a road with
//! little traffic would be a single leaf and index no time, so neighbours by number share one. A
//! B+tree leads from a road to its tree, or to the page if there is just one. Nothing here knows the
//! network, so no change to a road touches a segment.

use sest_pager::{BTree, PageId, ReadPages};

use super::epochs::SnapshotTree as LowerTree;
use super::frame::Frame;
use super::moves::MovePage;
use crate::codec::block::{RunFilter, RunSink, Search};
use crate::codec::{Decoded, OnPage, Put, Reader, ensure};
use crate::model::road::RoadNumber;
use crate::model::{Piece, Rect, Rules, Run, Span, Tick};
use crate::{Result, kind};

/// The fraction assigned to a movement that leaves its road, since its path depends on the network.
/// Every search includes it.
const EXIT: f64 = 2.0;

/// The ranges of fractions to search on each road. A road with no range is searched only for the
/// movements that leave it.
#[derive(Debug, Default)]
pub struct RoadRanges(pub std::collections::BTreeMap<RoadNumber, Vec<[f64; 2]>>);

impl RoadRanges {
    pub fn want(&self, piece: &Piece<'_>) -> bool {
        let [low, high] = fractions(piece);
        let touches = |cuts: &Vec<[f64; 2]>| {
            high == EXIT || cuts.iter().any(|cut| cut[0] <= high && low <= cut[1])
        };
        self.0.get(&piece.from.road()).is_some_and(touches)
    }
}

fn fractions(piece: &Piece<'_>) -> [f64; 2] {
    let (from, to) = (piece.from, piece.to.unwrap_or(piece.from));
    let (from, to) = (from.fraction(), if to.road() == from.road() { to.fraction() } else { EXIT });
    [from.min(to), from.max(to)]
}

fn area(frame: &Frame, [low, high]: [f64; 2], span: Span) -> sest_rtree::Rect<f32, 2> {
    let volume = frame.volume(&Rect::new(0.0, low, 0.0, high), span);
    sest_rtree::Rect { min: [volume.min[1], volume.min[2]], max: [volume.max[1], volume.max[2]] }
}

pub(super) fn area_of(frame: &Frame, run: Run<'_>, rules: Rules) -> sest_rtree::Rect<f32, 2> {
    let reach = run.pieces(rules).map(|piece| fractions(&piece));
    area(
        frame,
        reach.fold([EXIT, 0.0], |all, own| [all[0].min(own[0]), all[1].max(own[1])]),
        run.span,
    )
}

/// What the B+tree has for the roads `first..=last`: a page, or a tree of several.
#[derive(Clone, Copy, Debug)]
pub struct LowerEntry {
    pub first: RoadNumber,
    pub last: RoadNumber,
    pub is_tree: bool,
    pub page: PageId,
}

impl LowerEntry {
    pub const TREE: u8 = b'L';

    /// Describes a cell for `inspect`, if its key is of this tree.
    pub fn describe(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        if key.len() != 5 || key[0] != Self::TREE {
            return Ok(None);
        }
        let Self { first, last, is_tree, page } = Self::decode(value)?;
        let what = if is_tree { "R-tree" } else { "movements" };
        Ok(Some(format!("the {what} of roads {first} to {last} on page {page}")))
    }

    pub(super) fn key(road: RoadNumber) -> [u8; 5] {
        super::keys::number_key(Self::TREE, road)
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut out = vec![self.is_tree.into()];
        [self.first, self.last].into_iter().for_each(|road| out.put_varint(road.into()));
        out.put_page(self.page);
        out
    }

    pub fn decode(bytes: &[u8]) -> Decoded<Self> {
        let reader = &mut Reader(bytes);
        let lower = Self {
            is_tree: reader.byte()? != 0,
            first: reader.number()?,
            last: reader.number()?,
            page: reader.page()?,
        };
        ensure(lower.first <= lower.last, "a range of roads is empty").map(|()| lower)
    }
}

/// A segment's lower trees.
#[derive(Clone, Copy)]
pub struct LowerTrees {
    pub(super) roads: BTree,
    pub(super) frame: Frame,
}

impl LowerTrees {
    /// The lower trees of the roads from one on.
    pub fn since(
        &self,
        pages: &dyn ReadPages,
        road: RoadNumber,
    ) -> impl Iterator<Item = Result<LowerEntry>> {
        self.roads.scan(pages, &LowerEntry::key(road)).map(|entry| {
            let entry = entry?;
            let lower = LowerEntry::decode(&entry.value).on_page(entry.page)?;
            ensure(entry.key == LowerEntry::key(lower.last), "a road is listed under another")
                .on_page(entry.page)
                .map(|()| lower)
        })
    }

    /// The pages with anything in some stretches of fractions, each with its box if it has one.
    fn leaves(
        &self,
        pages: &dyn ReadPages,
        lower: &LowerEntry,
        cuts: &[[f64; 2]],
        span: Span,
    ) -> Result<Vec<Leaf>> {
        if !lower.is_tree {
            return Ok(vec![(lower.page, None)]);
        }
        let mut leaves = Vec::new();
        let own = cuts.iter().chain(&[[EXIT; 2]]);
        let cuts: Vec<_> =
            if lower.first == lower.last { own.copied().collect() } else { vec![[0.0, EXIT]] };
        for cut in cuts {
            for leaf in LowerTree::at(lower.page).search(pages, area(&self.frame, cut, span)) {
                leaves.push(leaf.map(|leaf| (PageId::new(leaf.value), Some(leaf.rect)))?);
            }
        }
        leaves.sort_by_key(|leaf| leaf.0);
        leaves.dedup_by_key(|leaf| leaf.0);
        Ok(leaves)
    }

    /// Yields a superset of the runs that `cuts` selects, clipped to `span`; all runs if it is
    /// `None`.
    pub fn read(
        &self,
        pages: &dyn ReadPages,
        cuts: Option<&RoadRanges>,
        span: Span,
        rules: Rules,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        let wanted_from =
            |road| cuts.map_or(Some(road), |cuts| cuts.0.range(road..).next().map(|cut| *cut.0));
        let mut next = wanted_from(0);
        while let Some(lower) = next.and_then(|road| self.since(pages, road).next()).transpose()? {
            if let Some(road) = wanted_from(lower.first).filter(|&road| road <= lower.last) {
                let own = cuts.map_or(&[[0.0, 1.0]][..], |cuts| &cuts.0[&road]);
                for (id, _) in self.leaves(pages, &lower, own, span)? {
                    read_page(pages, id, span, rules, found)?;
                }
            }
            next = lower.last.checked_add(1).and_then(wanted_from);
        }
        Ok(())
    }

    /// Every page but those of the B+tree.
    pub(super) fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let mut all = Vec::new();
        for lower in self.since(pages, 0) {
            let lower = lower?;
            all.extend(if lower.is_tree {
                LowerTree::at(lower.page).check(pages)?
            } else {
                Vec::new()
            });
            all.extend(
                self.leaves(pages, &lower, &[[0.0, 1.0]], Span::ALL)?.iter().map(|leaf| leaf.0),
            );
            ensure(all.len() <= pages.page_count() as usize, "its index lists pages twice")
                .on_page(lower.page)?;
        }
        Ok(all)
    }

    /// Yields every run, and verifies that the index leads to it.
    pub(super) fn audit(
        &self,
        pages: &dyn ReadPages,
        rules: Rules,
        found: &mut impl FnMut(Run<'_>),
        failed: &mut impl FnMut(crate::Error),
    ) -> Result<()> {
        for lower in self.since(pages, 0) {
            let lower = lower?;
            for (id, bounds) in self.leaves(pages, &lower, &[[0.0, 1.0]], Span::ALL)? {
                let audited = read_page(pages, id, Span::ALL, rules, &mut |run| {
                    found(run);
                    let listed = run
                        .pieces(rules)
                        .all(|piece| (lower.first..=lower.last).contains(&piece.from.road()));
                    let covered = bounds
                        .is_none_or(|bounds| bounds.contains(&area_of(&self.frame, run, rules)));
                    ensure(listed && covered, "a movement lies where it is not looked for")
                        .on_page(id)
                });
                let in_order = || {
                    with_block(pages, id, |block| {
                        block.check_order(Tick::MIN).on_page(id).map(drop)
                    })
                };
                audited.and_then(|()| in_order()).unwrap_or_else(&mut *failed);
            }
        }
        Ok(())
    }
}

type Leaf = (PageId, Option<sest_rtree::Rect<f32, 2>>);

fn with_block(
    pages: &dyn ReadPages,
    id: PageId,
    visit: impl FnOnce(&crate::codec::block::Block<'_>) -> Result<()>,
) -> Result<()> {
    MovePage::parse(id, &pages.read(id, kind::MOVEMENTS)?)?.ins.as_ref().map_or(Ok(()), visit)
}

fn read_page(
    pages: &dyn ReadPages,
    page: PageId,
    span: Span,
    rules: Rules,
    found: &mut RunSink<'_>,
) -> Result<()> {
    let window = Rect::EVERYWHERE.into();
    let wanted = RunFilter::runs(&window, span, rules);
    with_block(pages, page, |block| {
        Search { page, wanted, wraps: false, entries: &mut Vec::new(), found }.run(block)
    })
}
