//! A packed 2D R-tree of every position, without its time (8.3.3 of the thesis).

use std::collections::HashSet;

use anyhow::Result;
use sest_rtree::RTree;
use sest_workload::Thesis;

use super::file::File;
use super::tracks::Tracks;
use super::{point, rect};
use crate::comparison::query::{Answer, Query, Run, Window};

type Tree = RTree<f32, u32, 2>;

pub fn capacity(payload_size: usize) -> usize {
    Tree::leaf_capacity(payload_size)
}

pub fn run(thesis: Thesis, page_size: u32, tracks: &Tracks, queries: &[Query]) -> Result<Run> {
    let points = thesis.reports().map(|report| point(&report)).collect();
    let (file, tree) = File::build(page_size, |txn| Ok(Tree::bulk_load(txn, points)?))?;
    let answers = queries.iter().map(|query| answer(&file, tree, tracks, super::windows(query)?));
    Ok(Run {
        name: format!("2D R-tree, {}", capacity(file.payload_size())),
        pages: file.pages() + tracks.pages(),
        index_pages: file.pages(),
        answers: answers.collect::<Result<_>>()?,
    })
}

/// Intersects the windows' objects, and like our planner stops once the tracks cost less.
fn answer(file: &File, tree: Tree, tracks: &Tracks, windows: &[Window]) -> Result<Answer> {
    let (reader, mut candidates) = (file.reader(), HashSet::new());
    for (done, &window) in (0..).zip(windows) {
        let inside = tree.search(&reader, rect(window)).map(|entry| Ok(entry?.value));
        let inside = inside.collect::<Result<HashSet<_>>>()?;
        candidates = if done == 0 { inside } else { &candidates & &inside };
        if candidates.len() as u64 <= reader.reads() / (done + 1) {
            break;
        }
    }
    tracks.verify(candidates, windows, reader.reads())
}
