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

use std::any::Any;
use std::fmt;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use byteorder::{ByteOrder, LE};

use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};

pub(crate) const ENVELOPE: usize = 8;
const KIND: usize = 4;

/// A page whose checksum was right. It dereferences to its payload.
#[derive(Clone)]
pub struct Page<'a> {
    image: Image<'a>,
    id: PageId,
    /// Whether this read went to the disk.
    pub(crate) loaded: bool,
    pub(crate) decoding: Decoding,
}

/// What the buffer pool has, or would keep, besides a page's image.
#[derive(Clone)]
pub(crate) enum Decoding {
    Unwanted,
    Wanted,
    Kept(Arc<dyn Any + Send + Sync>),
}

// A kept value is derived from an image that never changes, so a panic leaves it valid.
impl UnwindSafe for Decoding {}
impl RefUnwindSafe for Decoding {}

#[derive(Clone)]
enum Image<'a> {
    Borrowed(&'a [u8]),
    Shared(Arc<[u8]>),
}

impl<'a> Page<'a> {
    pub(crate) fn borrowed(id: PageId, image: &'a [u8], loaded: bool) -> Self {
        Page { image: Image::Borrowed(image), id, loaded, decoding: Decoding::Unwanted }
    }

    pub(crate) fn shared(id: PageId, image: Arc<[u8]>, loaded: bool) -> Self {
        Page { image: Image::Shared(image), id, loaded, decoding: Decoding::Unwanted }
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

    /// What was given to [`ReadPages::keep_decoded`] for this version of the page, if the buffer
    /// pool still has it.
    #[inline]
    pub fn decoded<T: Any>(&self) -> Option<&T> {
        match &self.decoding {
            Decoding::Kept(decoded) => decoded.downcast_ref(),
            Decoding::Unwanted | Decoding::Wanted => None,
        }
    }

    /// Whether the page is read so often that the buffer pool would keep a decoded form of it.
    #[inline]
    pub fn is_worth_decoding(&self) -> bool {
        matches!(self.decoding, Decoding::Wanted)
    }

    /// The same page, no longer tied to its transaction.
    pub fn into_owned(self) -> Page<'static> {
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

    /// Offers the buffer pool a decoded form of a page, which takes `bytes` of its budget and
    /// leaves it with the page. By default the offer is declined.
    fn keep_decoded(&self, id: PageId, decoded: Arc<dyn Any + Send + Sync>, bytes: usize) {
        let _ = (id, decoded, bytes);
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
    image[KIND] = kind.get();
    let (used, rest) = image[ENVELOPE..].split_at_mut(payload.len());
    used.copy_from_slice(payload);
    rest.fill(0);
}

#[inline]
pub(crate) fn kind_of(image: &[u8]) -> PageKind {
    PageKind::new(image[KIND])
}

pub(crate) fn stored_checksum(image: &[u8]) -> u32 {
    LE::read_u32(image)
}

fn checksum(id: PageId, image: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&id.get().to_le_bytes());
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
