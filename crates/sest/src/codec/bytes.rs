//! Byte-aligned values. Fixed-width ones are little-endian; a varint is LEB128, and a signed one
//! is zigzagged first.

use byteorder::{ByteOrder, LittleEndian};
use sest_pager::{Chain, PageId};

use super::bits::{unzigzag, zigzag};
use super::{Decoded, Malformed};
use crate::model::{Rect, Span};

pub trait Put {
    fn put_varint(&mut self, value: u64);
    fn put_slice(&mut self, bytes: &[u8]);

    fn put_signed(&mut self, value: i64) {
        self.put_varint(zigzag(value));
    }

    /// A varint length, then the bytes.
    fn put_counted(&mut self, bytes: &[u8]) {
        self.put_varint(bytes.len() as u64);
        self.put_slice(bytes);
    }

    fn put_page(&mut self, page: PageId) {
        self.put_slice(&page.get().to_le_bytes());
    }

    fn put_chain(&mut self, chain: Chain) {
        self.put_slice(&chain.to_bytes());
    }

    fn put_span(&mut self, span: Span) {
        self.put_span_from(0, span);
    }

    /// The first tick less `base`, then how many ticks it has, or 0 if it never ends.
    fn put_span_from(&mut self, base: i64, span: Span) {
        self.put_signed(span.first.wrapping_sub(base));
        self.put_varint(if span.last == i64::MAX { 0 } else { span.ticks() });
    }

    fn put_rect(&mut self, rect: Rect) {
        rect.edges().iter().for_each(|edge| self.put_slice(&edge.to_le_bytes()));
    }
}

impl Put for Vec<u8> {
    fn put_varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.push(value as u8);
    }

    fn put_slice(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

/// Reads what [`Put`] wrote.
#[derive(Clone, Debug)]
pub struct Reader<'a>(pub &'a [u8]);

const CUT_SHORT: Malformed = Malformed("a record is cut short");
const OUT_OF_RANGE: Malformed = Malformed("a number is out of range");

impl<'a> Reader<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn slice(&mut self, len: usize) -> Decoded<&'a [u8]> {
        self.0.split_off(..len).ok_or(CUT_SHORT)
    }

    #[inline]
    pub fn byte(&mut self) -> Decoded<u8> {
        self.0.split_off_first().copied().ok_or(CUT_SHORT)
    }

    #[inline]
    pub fn u32(&mut self) -> Decoded<u32> {
        self.slice(4).map(LittleEndian::read_u32)
    }

    #[inline]
    pub fn varint(&mut self) -> Decoded<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(OUT_OF_RANGE)
    }

    /// A varint that must fit a narrower type.
    #[inline]
    pub fn number<T: TryFrom<u64>>(&mut self) -> Decoded<T> {
        T::try_from(self.varint()?).map_err(|_| OUT_OF_RANGE)
    }

    /// A varint that must not pass `limit`.
    #[inline]
    pub fn at_most(&mut self, limit: usize) -> Decoded<usize> {
        self.number().and_then(|value| if value <= limit { Ok(value) } else { Err(OUT_OF_RANGE) })
    }

    #[inline]
    pub fn signed(&mut self) -> Decoded<i64> {
        self.varint().map(unzigzag)
    }

    pub fn counted(&mut self) -> Decoded<&'a [u8]> {
        let len = self.number()?;
        self.slice(len)
    }

    pub fn text(&mut self, len: usize) -> Decoded<&'a str> {
        str::from_utf8(self.slice(len)?).map_err(|_| Malformed("text is not UTF-8"))
    }

    #[inline]
    pub fn page(&mut self) -> Decoded<PageId> {
        self.u32().map(PageId::new)
    }

    pub fn chain(&mut self) -> Decoded<Chain> {
        self.slice(16)?.try_into().map(Chain::from_bytes).map_err(|_| CUT_SHORT)
    }

    #[inline]
    pub fn span(&mut self) -> Decoded<Span> {
        self.span_from(0)
    }

    #[inline]
    pub fn span_from(&mut self, base: i64) -> Decoded<Span> {
        let first = self.signed()?.wrapping_add(base);
        let last = match self.varint()? {
            0 => i64::MAX,
            ticks => first.checked_add_unsigned(ticks - 1).ok_or(OUT_OF_RANGE)?,
        };
        Ok(Span { first, last })
    }

    pub fn rect(&mut self) -> Decoded<Rect> {
        let mut edges = [0.0; 4];
        LittleEndian::read_f64_into(self.slice(32)?, &mut edges);
        Ok(Rect::from_edges(edges))
    }
}
