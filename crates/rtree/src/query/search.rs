//! Window search: depth first, testing each node's entries in place on its page.

use sest_pager::ReadPages;

use super::answers;
use crate::page::{Layout, NodeLink};
use crate::visited::Visited;
use crate::{Coord, Entry, Payload, RTree, Rect, Result};

/// Room for what a small window finds, so that its two stacks are allocated once.
const USUAL_HITS: usize = 16;

impl<C: Coord, V: Payload, const D: usize> RTree<C, V, D> {
    /// The entries that intersect the window, borders included, in no particular order. The
    /// [crate's example](crate) uses it.
    ///
    /// # Errors
    ///
    /// The iterator ends with an error if the window is invalid, or a page is damaged or cannot be read.
    pub fn search<'a>(
        &self,
        pages: &'a dyn ReadPages,
        window: Rect<C, D>,
    ) -> impl Iterator<Item = Result<Entry<C, V, D>>> + use<'a, C, V, D> {
        let mut pending = Vec::with_capacity(USUAL_HITS);
        pending.extend((!self.is_empty()).then_some(NodeLink::root(self.root)));
        let mut search = Search {
            window,
            pending,
            found: Vec::with_capacity(USUAL_HITS),
            visited: Visited::default(),
        };
        answers(move || search.advance(pages))
    }
}

struct Search<C, V, const D: usize> {
    window: Rect<C, D>,
    /// Nodes that intersect the window and are yet to be read.
    pending: Vec<NodeLink>,
    /// What is left of the last leaf's answers.
    found: Vec<Entry<C, V, D>>,
    visited: Visited,
}

impl<C: Coord, V: Payload, const D: usize> Search<C, V, D> {
    #[inline]
    fn advance(&mut self, pages: &dyn ReadPages) -> Result<Option<Entry<C, V, D>>> {
        while self.found.is_empty() {
            self.window.validate()?;
            let Some(link) = self.pending.pop() else { break };
            self.scan(pages, link)?;
        }
        Ok(self.found.pop())
    }

    fn scan(&mut self, pages: &dyn ReadPages, link: NodeLink) -> Result<()> {
        self.visited.visit(link.page)?;
        let node = Layout::<C, V, D>::read(pages, link)?;
        Layout::<C, V, D>::columns(&node).for_each_in(&self.window, |slot| match node.level {
            0 => self.found.push(slot.entry()),
            level => self.pending.push(slot.link(level)),
        })
    }
}
