//! A B+tree of byte strings, for catalogues and dictionaries.
//!
//! All leaves are at one depth and no node is empty. Nodes are freed when they empty, and are not
//! merged before that.

mod check;
mod insert;
pub(crate) mod node;
mod remove;
mod scan;
mod tree;

pub use scan::Entry;
pub use tree::BTree;
