//! The lower level of I+MON-Tree: for each road, the movements that start on it.
//!
//! A busy road has an R-tree in (fraction, time) over pages of its own. The tree of a road with
//! little traffic would be a single leaf and index no time, so neighbours by number share pages, which
//! are cut by time alone. A B+tree leads from a road to its tree, or lists those pages with their
//! times. Nothing here knows the network, so no change to a road touches a segment.

use std::cell::Cell;
use std::sync::Arc;

use sest_pager::{BTree, PageId, ReadPages};

use super::epochs::SnapshotTree as LowerTree;
use super::frame::{Frame, Volume};
use super::moves::MovePage;
use super::road_ranges::RoadRanges;
use crate::codec::block::{RunFilter, RunSink, Search};
use crate::codec::unpacked::Unpacked;
use crate::codec::{Decoded, Malformed, OnPage, Put, Reader, ensure};
use crate::model::road::RoadNumber;
use crate::model::{ObjectSet, Piece, Rect, Rules, Run, Span, Tick};
use crate::{Result, kind};

/// The fraction assigned to a movement that leaves its road, since its path depends on the network.
/// Every search includes it.
const EXIT: f64 = 2.0;

/// A page of movements, with its box in fraction and time.
pub(super) type Leaf = sest_rtree::Entry<f32, u32, 2>;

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

/// Where the movements of some roads are.
#[derive(Clone, Debug)]
pub enum Lower {
    Page(PageId),
    /// The root of one road's R-tree.
    Tree(PageId),
    /// Pages whose boxes have every fraction.
    ByTime(Vec<Leaf>),
}

/// What the B+tree has for the roads `first..=last`.
#[derive(Clone, Debug)]
pub struct LowerEntry {
    pub first: RoadNumber,
    pub last: RoadNumber,
    pub lower: Lower,
}

impl LowerEntry {
    pub const TREE: u8 = b'L';

    /// Describes a cell for `inspect`, if its key is of this tree.
    pub fn describe(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
        if key.len() != 5 || key[0] != Self::TREE {
            return Ok(None);
        }
        let Self { first, last, lower } = Self::decode(value)?;
        let (what, pages) = match lower {
            Lower::Page(page) => ("movements", format!("page {page}")),
            Lower::Tree(page) => ("R-tree", format!("page {page}")),
            Lower::ByTime(leaves) => {
                let pages: Vec<_> = leaves.iter().map(|leaf| leaf.value.to_string()).collect();
                ("movements", format!("pages {}", pages.join(", ")))
            }
        };
        Ok(Some(format!("the {what} of roads {first} to {last} on {pages}")))
    }

    pub(super) fn key(road: RoadNumber) -> [u8; 5] {
        super::keys::number_key(Self::TREE, road)
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut out = vec![match self.lower {
            Lower::Page(_) => 0,
            Lower::Tree(_) => 1,
            Lower::ByTime(_) => 2,
        }];
        [self.first, self.last].into_iter().for_each(|road| out.put_varint(road.into()));
        match &self.lower {
            Lower::Page(page) | Lower::Tree(page) => out.put_page(*page),
            Lower::ByTime(leaves) => {
                for Leaf { rect, value } in leaves {
                    let words = [rect.min[1].to_bits(), rect.max[1].to_bits(), *value];
                    out.extend(words.into_iter().flat_map(u32::to_le_bytes));
                }
            }
        }
        out
    }

    pub fn decode(bytes: &[u8]) -> Decoded<Self> {
        let reader = &mut Reader(bytes);
        let (kind, first, last) = (reader.byte()?, reader.number()?, reader.number()?);
        let lower = match kind {
            0 => Lower::Page(reader.page()?),
            1 => Lower::Tree(reader.page()?),
            2 => Lower::ByTime(decode_leaves(reader.0)?),
            _ => return Err(Malformed("the index of a road is of an unknown kind")),
        };
        ensure(first <= last, "a range of roads is empty").map(|()| Self { first, last, lower })
    }
}

fn decode_leaves(bytes: &[u8]) -> Decoded<Vec<Leaf>> {
    let (leaves, rest) = bytes.as_chunks::<12>();
    let leaf = |bytes: &[u8; 12]| {
        let [from, to, value] = [0, 1, 2].map(|at| u32::from_le_bytes(bytes.as_chunks().0[at]));
        let (min, max) = ([0.0, f32::from_bits(from)], [EXIT as f32, f32::from_bits(to)]);
        Leaf { rect: sest_rtree::Rect { min, max }, value }
    };
    let leaves: Vec<_> = leaves.iter().map(leaf).collect();
    let are_spans = leaves.iter().all(|leaf| leaf.rect.min[1] <= leaf.rect.max[1]);
    ensure(rest.is_empty() && are_spans, "a list of pages by time is malformed").map(|()| leaves)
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

    /// The pages at which a search of an entry starts, each with the ticks that it may have.
    pub fn entry_pages(&self, lower: &Lower) -> Vec<(PageId, Span)> {
        let with_span = |leaf: &Leaf| {
            let (min, max) = ([0.0, 0.0, leaf.rect.min[1]], [0.0, 0.0, leaf.rect.max[1]]);
            (PageId::new(leaf.value), self.frame.around(&Volume { min, max }).1)
        };
        match lower {
            Lower::Page(page) | Lower::Tree(page) => vec![(*page, Span::ALL)],
            Lower::ByTime(leaves) => leaves.iter().map(with_span).collect(),
        }
    }

    /// The pages with anything in some ranges of fractions, or that leaves its road.
    fn leaves(
        &self,
        pages: &dyn ReadPages,
        lower: Lower,
        cuts: impl Iterator<Item = [f64; 2]>,
        span: Span,
    ) -> Result<Vec<Leaf>> {
        let whole = |span| area(&self.frame, [0.0, EXIT], span);
        match lower {
            Lower::Page(page) => Ok(vec![Leaf { rect: whole(Span::ALL), value: page.get() }]),
            Lower::ByTime(mut leaves) => {
                let wanted = whole(span);
                leaves.retain(|leaf| leaf.rect.intersects(&wanted));
                Ok(leaves)
            }
            Lower::Tree(root) => {
                let areas = cuts.chain([[EXIT; 2]]).map(|cut| area(&self.frame, cut, span));
                let found = areas.flat_map(|area| LowerTree::at(root).search(pages, area));
                let mut leaves = found.collect::<Result<Vec<_>, _>>()?;
                leaves.sort_by_key(|leaf| leaf.value);
                leaves.dedup_by_key(|leaf| leaf.value);
                Ok(leaves)
            }
        }
    }

    fn all_leaves(&self, pages: &dyn ReadPages, lower: Lower) -> Result<Vec<Leaf>> {
        self.leaves(pages, lower, [[0.0, 1.0]].into_iter(), Span::ALL)
    }

    /// Yields a superset of the runs that `cuts` selects, clipped to `span`; all runs if it is
    /// `None`. Those of `known` objects may be left out.
    pub fn read(
        &self,
        pages: &dyn ReadPages,
        (cuts, known): (Option<&RoadRanges>, Option<&ObjectSet>),
        span: Span,
        rules: Rules,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        // A report is the point (road, fraction), so a box can rule out roads by their numbers.
        let (first, last) =
            cuts.and_then(RoadRanges::roads).unwrap_or(0..=RoadNumber::MAX).into_inner();
        let window = Cell::new(Rect::new(first.into(), 0.0, last.into(), 1.0));
        let (wanted, entries) =
            (RunFilter { known, ..RunFilter::runs(&window, span, rules) }, &mut Vec::new());
        let next_start = |road| cuts.map_or(Some(road), |cuts| cuts.next_start(road));
        let mut next = next_start(0);
        while let Some(entry) = next.and_then(|road| self.since(pages, road).next()).transpose()? {
            if let Some(road) = next_start(entry.first).filter(|&road| road <= entry.last) {
                let all = cuts.is_none().then_some([0.0, 1.0]);
                let own = cuts.into_iter().flat_map(|cuts| cuts.on(road)).chain(all);
                for leaf in self.leaves(pages, entry.lower, own, span)? {
                    let page = PageId::new(leaf.value);
                    search_page(pages, Search { page, wanted, wraps: false, entries, found })?;
                }
            }
            next = entry.last.checked_add(1).and_then(next_start);
        }
        Ok(())
    }

    /// Every page but those of the B+tree.
    pub(super) fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        let mut all = Vec::new();
        for entry in self.since(pages, 0) {
            let lower = entry?.lower;
            if let Lower::Tree(root) = lower {
                all.extend(LowerTree::at(root).check(pages)?);
            }
            all.extend(self.all_leaves(pages, lower)?.iter().map(|leaf| PageId::new(leaf.value)));
            ensure(all.len() <= pages.page_count() as usize, "its index lists pages twice")
                .on_page(self.roads.root())?;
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
        for entry in self.since(pages, 0) {
            let LowerEntry { first, last, lower } = entry?;
            for leaf in self.all_leaves(pages, lower)? {
                let page = PageId::new(leaf.value);
                let mut audit = |run: Run<'_>| {
                    found(run);
                    let listed =
                        run.pieces(rules).all(|piece| (first..=last).contains(&piece.from.road()));
                    let covered = leaf.rect.contains(&area_of(&self.frame, run, rules));
                    ensure(listed && covered, "a movement lies where it is not looked for")
                        .on_page(page)
                };
                audit_page(pages, page, rules, &mut audit).unwrap_or_else(&mut *failed);
            }
        }
        Ok(())
    }
}

fn audit_page(
    pages: &dyn ReadPages,
    page: PageId,
    rules: Rules,
    found: &mut RunSink<'_>,
) -> Result<()> {
    let (bytes, window) = (pages.read(page, kind::MOVEMENTS)?, Rect::EVERYWHERE.into());
    let Some(block) = MovePage::parse(page, &bytes)?.ins else { return Ok(()) };
    let wanted = RunFilter::runs(&window, Span::ALL, rules);
    Search { page, wanted, wraps: false, entries: &mut Vec::new(), found }.run(&block)?;
    block.check_order(Tick::MIN).on_page(page).map(drop)
}

fn search_page(pages: &dyn ReadPages, search: Search<'_, '_>) -> Result<()> {
    let page = pages.read(search.page, kind::MOVEMENTS)?;
    if let Some(unpacked) = page.decoded::<Unpacked>() {
        return unpacked.search(search);
    }
    let Some(block) = MovePage::parse(search.page, &page)?.ins else { return Ok(()) };
    if page.is_worth_decoding() {
        let unpacked = Unpacked::new(&block, search.wanted.rules).on_page(search.page)?;
        let bytes = unpacked.bytes();
        pages.keep_decoded(search.page, Arc::new(unpacked), bytes);
    }
    search.run(&block)
}
