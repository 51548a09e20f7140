//! Page 0, which describes the file as of its last checkpoint.
//!
//! ```text
//!  0  8    magic                      32  u64  commit number
//!  8  u32  format version             40  16   `Meta`: pages, root, free list, free pages
//! 12  u32  page size                  56  8    `FrameLink` to the first live frame of the WAL
//! 16  u64  database id                64  u32  CRC-32 of the above
//! 24  u64  salt of the WAL; 0: none
//! ```
//!
//! Until a frame precedes the link, its checksum is free to hold the nonce of the header's commit,
//! or zero if that is unknown. That tells apart two copies of a file that have each had as many
//! commits since. A WAL's salt ends in the same 32 bits, to show that the link still holds it.
//!
//! It lies within one sector, so a crash leaves the old header or the new. A spare copy in the
//! second sector is only for salvage.

use std::path::Path;

use byteorder::{ByteOrder, LE};

use crate::error::{Error, Result};
use crate::format::{FORMAT_VERSION, PageId};
use crate::page::ENVELOPE;

pub(crate) const MAGIC: [u8; 8] = *b"SEST\0db\n";
pub(crate) const SPARE_OFFSET: usize = 512;
/// Commit numbers name lock bytes, so they must leave room in a file offset.
pub(crate) const MAX_COMMIT: u64 = 1 << 60;

pub(crate) type HeaderBytes = [u8; Header::SIZE];

/// The [`payload_size`](crate::ReadPages::payload_size) of a file with pages of that size.
///
/// # Errors
/// [`Error::Invalid`] if no file has such pages.
pub fn payload_size_of(page_size: u32) -> Result<usize> {
    if is_page_size(page_size) {
        return Ok(page_size as usize - ENVELOPE);
    }
    let reason =
        format!("the page size must be a power of two from 1024 to 65536, not {page_size}");
    Err(Error::Invalid(reason))
}

pub(crate) fn is_page_size(size: u32) -> bool {
    size.is_power_of_two() && (1024..=65536).contains(&size)
}

/// What a commit says about the database as a whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Meta {
    pub commit: u64,
    pub page_count: u32,
    pub root: PageId,
    pub free_head: PageId,
    /// Free pages, with those that hold the list.
    pub free_count: u32,
}

impl Meta {
    pub fn empty(commit: u64) -> Meta {
        let none = PageId::HEADER;
        Meta { commit, page_count: 1, root: none, free_head: none, free_count: 0 }
    }

    pub fn encode(&self, out: &mut [u8]) {
        let fields = [self.page_count, self.root.get(), self.free_head.get(), self.free_count];
        LE::write_u32_into(&fields, &mut out[..16]);
    }

    pub fn decode(commit: u64, bytes: &[u8]) -> Meta {
        Meta {
            commit,
            page_count: LE::read_u32(bytes),
            root: PageId::decode(&bytes[4..]),
            free_head: PageId::decode(&bytes[8..]),
            free_count: LE::read_u32(&bytes[12..]),
        }
    }

    pub fn is_valid(&self) -> bool {
        self.commit < MAX_COMMIT
            && self.root.get().max(self.free_head.get()).max(self.free_count) < self.page_count
            && self.free_head.is_none() == (self.free_count == 0)
    }
}

/// Where the WAL's next frame lies, and the checksum that it must name as its predecessor's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct FrameLink {
    pub slot: u32,
    pub checksum: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Header {
    pub version: u32,
    pub page_size: u32,
    pub id: u64,
    pub salt: u64,
    pub meta: Meta,
    pub start: FrameLink,
}

impl Header {
    pub const SIZE: usize = 68;

    /// The header of a database that is whole without a WAL.
    pub fn standalone(page_size: u32, id: u64, meta: Meta) -> Header {
        Header {
            version: FORMAT_VERSION,
            page_size,
            id,
            salt: 0,
            meta,
            start: FrameLink::default(),
        }
    }

    /// This database, whole without a WAL after the commit of `meta`, which drew `nonce`.
    pub fn closed_at(&self, meta: Meta, nonce: u32) -> Header {
        Header { salt: 0, meta, start: FrameLink { slot: 0, checksum: nonce }, ..*self }
    }

    /// This database, with a new and empty WAL.
    pub fn with_new_wal(&self, random: u64) -> Header {
        let salt = (random >> 32).max(1) << 32 | u64::from(self.nonce());
        Header { salt, start: FrameLink { slot: 0, checksum: self.nonce() }, ..*self }
    }

    /// The nonce of its commit, or zero if it does not say.
    pub fn nonce(&self) -> u32 {
        let is_nonce = !self.has_wal() || self.salt as u32 == self.start.checksum;
        if is_nonce { self.start.checksum } else { 0 }
    }

    pub fn has_wal(&self) -> bool {
        self.salt != 0
    }

    pub fn encode(&self) -> HeaderBytes {
        let mut out = [0; Self::SIZE];
        out[..8].copy_from_slice(&MAGIC);
        LE::write_u32_into(&[self.version, self.page_size], &mut out[8..16]);
        LE::write_u64_into(&[self.id, self.salt, self.meta.commit], &mut out[16..40]);
        self.meta.encode(&mut out[40..]);
        LE::write_u32_into(&[self.start.slot, self.start.checksum], &mut out[56..64]);
        Self::seal(&mut out);
        out
    }

    pub fn seal(bytes: &mut HeaderBytes) {
        let crc = crc32fast::hash(&bytes[..64]);
        LE::write_u32(&mut bytes[64..], crc);
    }

    /// The whole of page 0.
    pub fn image(&self) -> Vec<u8> {
        let mut image = vec![0; self.page_size as usize];
        for offset in [0, SPARE_OFFSET] {
            image[offset..][..Self::SIZE].copy_from_slice(&self.encode());
        }
        image
    }

    /// The fields as they stand, right or wrong.
    pub fn fields(bytes: &HeaderBytes) -> Header {
        Header {
            version: LE::read_u32(&bytes[8..]),
            page_size: LE::read_u32(&bytes[12..]),
            id: LE::read_u64(&bytes[16..]),
            salt: LE::read_u64(&bytes[24..]),
            meta: Meta::decode(LE::read_u64(&bytes[32..]), &bytes[40..]),
            start: FrameLink {
                slot: LE::read_u32(&bytes[56..]),
                checksum: LE::read_u32(&bytes[60..]),
            },
        }
    }

    pub fn has_magic(bytes: &HeaderBytes) -> bool {
        bytes.starts_with(&MAGIC)
    }

    pub fn decode(bytes: &HeaderBytes, path: &Path) -> Result<Header> {
        let header @ Header { version, .. } = Self::fields(bytes);
        if !Self::has_magic(bytes) {
            Err(Error::NotADatabase { path: path.to_owned() })
        } else if version > FORMAT_VERSION {
            Err(Error::NewerFormat { path: path.to_owned(), version })
        } else if header.encode() != *bytes {
            Err(Error::corrupt(PageId::HEADER, "its checksum is wrong"))
        } else if version == 0 || !is_page_size(header.page_size) || !header.meta.is_valid() {
            Err(Error::corrupt(PageId::HEADER, "its fields are out of range"))
        } else {
            Ok(header)
        }
    }
}
