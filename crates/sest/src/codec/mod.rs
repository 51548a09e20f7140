//! Lossless encodings. Decoders trust nothing: any bytes give a value or [`Malformed`].

pub mod attributes;
mod bits;
pub mod block;
pub mod box_filter;
mod bytes;
mod fit;
mod format1;
mod gamma;
pub mod ids;
mod integers;
mod packed_rows;
pub mod road;
pub mod runs;
mod scale;
pub mod summary;
#[cfg(test)]
mod tests;
pub mod unpacked;

pub use bytes::{Put, Reader};
pub use fit::{Fit, PageFitter};
pub use scale::Scale;

use sest_pager::PageId;

use crate::{Error, Result};

/// What is wrong with some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed(pub &'static str);

pub type Decoded<T> = Result<T, Malformed>;

pub fn ensure(holds: bool, otherwise: &'static str) -> Decoded<()> {
    if holds { Ok(()) } else { Err(Malformed(otherwise)) }
}

pub trait OnPage<T> {
    /// Turns malformed bytes into a corruption error for `page`.
    fn on_page(self, page: PageId) -> Result<T>;
}

impl<T> OnPage<T> for Decoded<T> {
    #[inline]
    fn on_page(self, page: PageId) -> Result<T> {
        self.map_err(|Malformed(reason)| Error::corrupt(page, reason))
    }
}

/// 64-bit FNV-1a.
#[inline]
pub fn fnv(bytes: &[u8]) -> u64 {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}
