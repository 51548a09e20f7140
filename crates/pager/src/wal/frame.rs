//! The header of a frame.
//!
//! ```text
//!  0  u32  page number; 0: no page         24  u32  nonce of the transaction
//!  4  u32  checksum of the page            28  u32  checksum of the frame before
//!  8  u64  commit number                   32  u32  slot of the next frame
//! 16  u64  last durable commit             36  16   `Meta` in a commit's last frame, else zeros
//!                                          52  u32  CRC-32 of salt, slot and the above
//! ```

use byteorder::{ByteOrder, LE};

use crate::format::PageId;
use crate::header::{FrameLink, Meta};

pub(crate) type FrameBytes = [u8; Frame::SIZE];
const CHECKSUM: usize = 52;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub page: PageId,
    pub page_checksum: u32,
    pub commit: u64,
    pub durable: u64,
    /// Keeps a repeat of a lost transaction from linking up with what once followed it.
    pub nonce: u32,
    pub previous: u32,
    pub next_slot: u32,
    pub meta: Option<Meta>,
}

fn checksum(bytes: &FrameBytes, salt: u64, slot: u32) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&salt.to_le_bytes());
    crc.update(&slot.to_le_bytes());
    crc.update(&bytes[..CHECKSUM]);
    crc.finalize()
}

impl Frame {
    pub const SIZE: usize = 56;

    pub fn encode(&self, salt: u64, slot: u32) -> FrameBytes {
        let mut out = [0; Self::SIZE];
        LE::write_u32_into(&[self.page.get(), self.page_checksum], &mut out[..8]);
        LE::write_u64_into(&[self.commit, self.durable], &mut out[8..24]);
        LE::write_u32_into(&[self.nonce, self.previous, self.next_slot], &mut out[24..36]);
        if let Some(meta) = &self.meta {
            meta.encode(&mut out[36..]);
        }
        let crc = checksum(&out, salt, slot);
        LE::write_u32(&mut out[CHECKSUM..], crc);
        out
    }

    /// The fields as they stand, right or wrong.
    pub fn fields(bytes: &FrameBytes) -> Frame {
        let commit = LE::read_u64(&bytes[8..]);
        Frame {
            page: PageId::decode(bytes),
            page_checksum: LE::read_u32(&bytes[4..]),
            commit,
            durable: LE::read_u64(&bytes[16..]),
            nonce: LE::read_u32(&bytes[24..]),
            previous: LE::read_u32(&bytes[28..]),
            next_slot: LE::read_u32(&bytes[32..]),
            meta: Some(Meta::decode(commit, &bytes[36..])).filter(|meta| meta.page_count != 0),
        }
    }

    /// The frame, if these bytes were written to this slot of this log.
    pub fn decode(bytes: &FrameBytes, salt: u64, slot: u32) -> Option<Frame> {
        let frame = Self::fields(bytes);
        let intact = LE::read_u32(&bytes[CHECKSUM..]) == checksum(bytes, salt, slot);
        (intact && frame.durable < frame.commit).then_some(frame)
    }

    /// The link from the frame with these bytes to the next.
    pub fn link(bytes: &FrameBytes) -> FrameLink {
        FrameLink { slot: LE::read_u32(&bytes[32..]), checksum: LE::read_u32(&bytes[CHECKSUM..]) }
    }
}
