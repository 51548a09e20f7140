//! From page number to its newest version in the log.
//!
//! A radix tree whose nodes are shared between copies. So a snapshot keeps its own index for the
//! price of a reference count, and reads it without a lock, while a commit copies only its paths.

use std::sync::Arc;

use super::log::{Commit, Location};
use crate::format::PageId;

const BITS: u32 = 5;
const FAN: usize = 1 << BITS;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Version {
    /// Zero marks an empty place in a leaf: the first commit is 1.
    pub commit: u64,
    pub location: Location,
}

#[derive(Clone)]
enum Node {
    Branch(Arc<[Option<Node>; FAN]>),
    Leaf(Arc<[Version; FAN]>),
}

impl Node {
    fn empty(height: u32) -> Node {
        if height == 0 {
            let none = Version { commit: 0, location: Location { slot: 0, checksum: 0 } };
            Node::Leaf(Arc::new([none; FAN]))
        } else {
            Node::Branch(Arc::default())
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct WalIndex {
    root: Option<Node>,
    /// Levels of branches above the leaves.
    height: u32,
    len: usize,
}

fn digit(id: PageId, height: u32) -> usize {
    (id.get() >> (BITS * height)) as usize % FAN
}

impl WalIndex {
    pub fn len(&self) -> usize {
        self.len
    }

    fn reaches(&self, id: PageId) -> bool {
        u64::from(id.get()) >> (BITS * (self.height + 1)) == 0
    }

    #[inline]
    pub fn get(&self, id: PageId) -> Option<Version> {
        let mut node = self.root.as_ref().filter(|_| self.reaches(id))?;
        let mut height = self.height;
        loop {
            match node {
                Node::Branch(children) => node = children[digit(id, height)].as_ref()?,
                Node::Leaf(versions) => {
                    return Some(versions[digit(id, 0)]).filter(|v| v.commit != 0);
                }
            }
            height -= 1;
        }
    }

    pub fn apply(&mut self, commit: &Commit) {
        for &(id, location) in &commit.pages {
            self.insert(id, Version { commit: commit.meta.commit, location });
        }
    }

    fn insert(&mut self, id: PageId, version: Version) {
        while !self.reaches(id) {
            let mut children: [Option<Node>; FAN] = Default::default();
            children[0] = self.root.take();
            self.root = Some(Node::Branch(Arc::new(children)));
            self.height += 1;
        }
        let mut place = &mut self.root;
        for height in (0..=self.height).rev() {
            match place.get_or_insert_with(|| Node::empty(height)) {
                Node::Branch(children) => place = &mut Arc::make_mut(children)[digit(id, height)],
                Node::Leaf(versions) => {
                    let entry = &mut Arc::make_mut(versions)[digit(id, 0)];
                    self.len += usize::from(entry.commit == 0);
                    *entry = version;
                    return;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn copies_keep_their_own_contents() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut index, mut model) = (WalIndex::default(), HashMap::new());
        let mut copies = Vec::new();
        for commit in 1..2000 {
            let id = PageId::new(rng.u32(..) >> rng.u32(31 - (commit as u32 / 50).min(31)..32));
            index.insert(id, Version { commit, location: Location { slot: 0, checksum: 0 } });
            model.insert(id, commit);
            if commit % 100 == 0 {
                copies.push((index.clone(), model.clone()));
            }
        }
        for (copy, then) in copies {
            assert_eq!(copy.len(), then.len());
            for id in model.keys() {
                assert_eq!(copy.get(*id).map(|version| version.commit), then.get(id).copied());
            }
        }
    }
}
