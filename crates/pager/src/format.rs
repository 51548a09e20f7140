//! The numbers that the file format is built from: its version, page numbers and page kinds.

use std::fmt;

use byteorder::{ByteOrder, LE};

/// The version of the whole file format, the engine's pages included. A file of an earlier version
/// is read as it is, and gets this one just before its first write.
pub const FORMAT_VERSION: u32 = 2;

/// The number of a page: its position in the file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PageId(u32);

impl PageId {
    /// Page 0. Nothing links to the header, so in a link this means "none".
    pub const HEADER: PageId = PageId(0);

    /// The page of that number.
    pub const fn new(number: u32) -> PageId {
        PageId(number)
    }

    /// The page's number.
    pub const fn get(self) -> u32 {
        self.0
    }

    /// Whether this is 0, which in a link means "none".
    pub const fn is_none(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn offset(self, page_size: usize) -> u64 {
        u64::from(self.0) * page_size as u64
    }

    pub(crate) fn decode(bytes: &[u8]) -> PageId {
        PageId(LE::read_u32(bytes))
    }
}

impl fmt::Display for PageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What a page holds. Kinds below 8 are the pager's; callers use the rest, up to [`Self::COUNT`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PageKind(u8);

impl PageKind {
    /// How many kinds there can be.
    pub const COUNT: usize = 32;
    /// Page 0.
    pub const HEADER: PageKind = PageKind(0);
    /// A list of free pages.
    pub const FREE_LIST: PageKind = PageKind(1);
    /// An inner node of a [`BTree`](crate::BTree).
    pub const BTREE_BRANCH: PageKind = PageKind(2);
    /// A leaf of a [`BTree`](crate::BTree).
    pub const BTREE_LEAF: PageKind = PageKind(3);
    /// Part of a value too large for its leaf.
    pub const OVERFLOW: PageKind = PageKind(4);
    /// A page that was freed before it held anything. Other free pages keep their last kind.
    pub const BLANK: PageKind = PageKind(5);

    /// The kind of that number. Only those below [`Self::COUNT`] can be written.
    pub const fn new(number: u8) -> PageKind {
        PageKind(number)
    }

    /// The kind's number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The name of one of the pager's own kinds.
    pub fn name(self) -> Option<&'static str> {
        let names = ["header", "free_list", "btree_branch", "btree_leaf", "overflow", "blank"];
        names.get(usize::from(self.0)).copied()
    }

    pub(crate) fn is_storable(self) -> bool {
        self != Self::HEADER && usize::from(self.0) < Self::COUNT
    }
}

impl fmt::Display for PageKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.pad(name),
            None => self.0.fmt(f),
        }
    }
}
