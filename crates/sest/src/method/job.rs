//! The input and the output of building one segment's index.

use sest_pager::BTree;

use super::tree::Node;
use crate::Cancel;
use crate::codec::Fit;
use crate::codec::block::Scales;
use crate::model::{Rules, Run, Span, Tick, Tracks, Tuning};
use crate::threads::Threads;

/// What an index is built from.
#[derive(Clone, Copy)]
pub struct BuildJob<'a> {
    pub tracks: &'a Tracks,
    /// From the first tick of any run to the last.
    pub span: Span,
    /// A sorted sample of the times of the tracks, ending with the last.
    pub times: &'a [Tick],
    pub rules: Rules,
    pub tuning: Tuning,
    pub scales: Scales,
    pub payload: usize,
    pub fit: Fit,
    pub cancel: &'a Cancel,
    pub threads: Threads,
}

impl<'a> BuildJob<'a> {
    /// Every piece as a run of its own, by object and time.
    pub fn stays(&self) -> Vec<Run<'a>> {
        self.tracks.runs().flat_map(|run| run.stays(self.rules)).collect()
    }
}

/// What a method has written.
#[derive(Default)]
pub struct Layout {
    /// The parts to put under the segment's R-tree.
    pub parts: Vec<Node>,
    /// A part that the segment's record lists directly, outside the R-tree.
    pub unindexed: Option<Node>,
    /// The B+tree of the method's side index, or an empty one.
    pub side: BTree,
}
