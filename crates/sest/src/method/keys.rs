//! Keys of the methods' B+trees. The first byte is a letter that names the tree.

use crate::model::Tick;

/// A key that sorts by number, in the B+tree that a letter names.
pub fn number_key(tree: u8, number: u32) -> [u8; 5] {
    let [a, b, c, d] = number.to_be_bytes();
    [tree, a, b, c, d]
}

/// A key that sorts by tick, in one of a method's B+trees.
pub fn tick_key(tree: u8, tick: Tick) -> [u8; 9] {
    let mut key = [tree; 9];
    key[1..].copy_from_slice(&(tick ^ Tick::MIN).to_be_bytes());
    key
}

/// The tick whose key ends with these eight bytes.
pub fn tick_of(key: u64) -> Tick {
    key as Tick ^ Tick::MIN
}
