//! Changing a tree one entry at a time, after Beckmann, Kriegel, Schneider and Seeger, "The R*-tree: An Efficient
//! and Robust Access Method for Points and Rectangles".

mod choose;
mod insert;
mod remove;
mod split;

use crate::Node;

/// The branches from the root down to a node, each with the index of the slot that leads on.
type Path<C, V, const D: usize> = Vec<(Node<C, V, D>, usize)>;

/// The candidate of least cost. Later costs break ties in earlier ones, and the first candidate wins a full tie.
fn cheapest<T, const N: usize>(candidates: impl Iterator<Item = ([f64; N], T)>) -> Option<T> {
    candidates
        .reduce(|best, next| if next.0 < best.0 { next } else { best })
        .map(|(_, candidate)| candidate)
}
