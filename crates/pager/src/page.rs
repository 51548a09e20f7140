//! Pages. The *image* of a page is its envelope and its payload:
//!
//! ```text
//! 0  u32  CRC-32 of the page number and of the rest of the image
//! 4  u8   kind
//! 5       three zero bytes
//! 8       payload
//! ```
//!
//! Page 0, the header, has a layout of its own. Integers are little-endian throughout.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use byteorder::{ByteOrder, LE};

use crate::{Error, Result};

pub(crate) const ENVELOPE: usize = 8;
const KIND: usize = 4;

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

    /// Whether this link leads nowhere.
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

/// What a page holds. Kinds below 8 are the pager's; the rest, up to [`Self::COUNT`], its users'.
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

/// A page whose checksum was right. It dereferences to its payload.
#[derive(Clone)]
pub struct Page<'a> {
    image: Image<'a>,
    id: PageId,
    /// Whether this read went to the disk.
    pub(crate) loaded: bool,
}

#[derive(Clone)]
enum Image<'a> {
    Borrowed(&'a [u8]),
    Shared(Arc<[u8]>),
}

impl<'a> Page<'a> {
    pub(crate) fn borrowed(id: PageId, image: &'a [u8], loaded: bool) -> Self {
        Page { image: Image::Borrowed(image), id, loaded }
    }

    pub(crate) fn shared(id: PageId, image: Arc<[u8]>, loaded: bool) -> Self {
        Page { image: Image::Shared(image), id, loaded }
    }

    /// The page's number.
    #[inline]
    pub fn id(&self) -> PageId {
        self.id
    }

    /// What the page holds.
    #[inline]
    pub fn kind(&self) -> PageKind {
        kind_of(self.image())
    }

    pub(crate) fn into_owned(self) -> Page<'static> {
        match self.image {
            Image::Borrowed(image) => Page::shared(self.id, image.into(), self.loaded),
            Image::Shared(image) => Page::shared(self.id, image, self.loaded),
        }
    }

    #[inline]
    fn image(&self) -> &[u8] {
        match &self.image {
            Image::Borrowed(image) => image,
            Image::Shared(image) => image,
        }
    }
}

impl Deref for Page<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.image()[ENVELOPE..]
    }
}

impl fmt::Debug for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Page").field("id", &self.id).field("kind", &self.kind()).finish()
    }
}

/// One consistent state of the database, to read pages from.
pub trait ReadPages {
    /// The bytes in a page's payload.
    fn payload_size(&self) -> usize;

    /// The number of pages, the header and free ones included.
    fn page_count(&self) -> u32;

    /// Reads a page of any kind. The header's payload is empty space.
    ///
    /// # Errors
    /// [`Error::Corrupt`] if the page is damaged or past the end; [`Error::Io`].
    fn read_any(&self, id: PageId) -> Result<Page<'_>>;

    /// Reads a page that must be of `kind`.
    ///
    /// # Errors
    /// As [`read_any`](Self::read_any), and [`Error::Corrupt`] if it is of another kind.
    #[inline]
    fn read(&self, id: PageId, kind: PageKind) -> Result<Page<'_>> {
        let page = self.read_any(id)?;
        if page.kind() == kind { Ok(page) } else { Err(wrong_kind(&page, kind)) }
    }
}

#[cold]
fn wrong_kind(page: &Page<'_>, wanted: PageKind) -> Error {
    Error::corrupt(page.id, format!("it is of kind {}, where {wanted} was expected", page.kind()))
}

#[cold]
pub(crate) fn past_the_end(id: PageId) -> Error {
    Error::corrupt(id, "it lies past the end of the file")
}

/// An image of zeros.
pub(crate) fn zeroed(page_size: usize) -> Arc<[u8]> {
    std::iter::repeat_n(0, page_size).collect()
}

/// Fills in everything but the checksum.
pub(crate) fn compose(image: &mut [u8], kind: PageKind, payload: &[u8]) {
    image[KIND] = kind.0;
    let (used, rest) = image[ENVELOPE..].split_at_mut(payload.len());
    used.copy_from_slice(payload);
    rest.fill(0);
}

#[inline]
pub(crate) fn kind_of(image: &[u8]) -> PageKind {
    PageKind(image[KIND])
}

pub(crate) fn stored_checksum(image: &[u8]) -> u32 {
    LE::read_u32(image)
}

fn checksum(id: PageId, image: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&id.0.to_le_bytes());
    crc.update(&image[KIND..]);
    crc.finalize()
}

/// Stores the checksum, and returns it.
pub(crate) fn seal(id: PageId, image: &mut [u8]) -> u32 {
    let crc = checksum(id, image);
    LE::write_u32(image, crc);
    crc
}

/// Checks that `image` is a version of page `id`: the one with checksum `expected`, if given.
pub(crate) fn verify(id: PageId, image: &[u8], expected: Option<u32>) -> Result<()> {
    let stored = stored_checksum(image);
    if stored != checksum(id, image) {
        Err(Error::corrupt(id, "its checksum is wrong"))
    } else if expected.is_some_and(|crc| crc != stored) {
        Err(Error::corrupt(id, "it is not the version that was last written"))
    } else if !kind_of(image).is_storable() {
        Err(Error::corrupt(id, format!("it cannot be of kind {}", kind_of(image))))
    } else {
        Ok(())
    }
}
