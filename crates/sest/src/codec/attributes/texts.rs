//! The distinct texts of each of a block's columns, in the order of their first use.
//!
//! They are a varint count, their lengths as integers, and their bytes, counted. If those are fewer
//! than the lengths add up to, they are compressed with DEFLATE.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use miniz_oxide::{deflate, inflate};

use super::MAX_ROW_BYTES;
use crate::codec::{Decoded, Malformed, Put, Reader, ensure, integers};

/// Fewer bytes than this do not repay setting up the compressor.
const LEAST_COMPRESSED: usize = 128;
const LEVEL: u8 = 4;

/// How hard to compress.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// For what will soon be rewritten.
    Quick,
    Thorough,
}

#[derive(Default)]
pub(super) struct TextWriter<'a> {
    places: HashMap<(u16, &'a str), usize>,
    columns: BTreeMap<u16, Vec<&'a str>>,
}

impl<'a> TextWriter<'a> {
    /// The place of a text among those of its column.
    pub fn place_of(&mut self, column: u16, text: &'a str) -> usize {
        *self.places.entry((column, text)).or_insert_with(|| {
            let own = self.columns.entry(column).or_default();
            own.push(text);
            own.len() - 1
        })
    }

    pub fn encode(self, out: &mut Vec<u8>, effort: Effort) {
        let texts: Vec<_> = self.columns.into_values().flatten().collect();
        out.put_varint(texts.len() as u64);
        integers::encode(out, &texts.iter().map(|text| text.len() as i64).collect::<Vec<_>>());
        let plain = texts.concat().into_bytes();
        let packed = (effort == Effort::Thorough && plain.len() >= LEAST_COMPRESSED)
            .then(|| deflate::compress_to_vec(&plain, LEVEL))
            .filter(|packed| packed.len() < plain.len());
        out.put_counted(&packed.unwrap_or(plain));
    }
}

pub struct Texts {
    joined: String,
    /// Where each starts, and the last one ends.
    borders: Vec<usize>,
}

impl Texts {
    /// `unpack` gives their bytes, when told how many there should be.
    pub fn new(lengths: &[i64], unpack: impl FnOnce(usize) -> Option<Vec<u8>>) -> Decoded<Self> {
        let (mut borders, mut end) = (vec![0], 0);
        for &len in lengths {
            end = (len as usize).saturating_add(end);
            ensure(end <= MAX_ROW_BYTES, "a block's attributes are too large")?;
            borders.push(end);
        }
        let joined = unpack(end).and_then(|bytes| String::from_utf8(bytes).ok());
        Ok(Self {
            joined: joined.ok_or(Malformed("the text of attributes is unreadable"))?,
            borders,
        })
    }

    pub(super) fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let count = reader.at_most(MAX_ROW_BYTES / 4)?;
        let (lengths, bytes) = (integers::decode(reader, count)?, reader.counted()?);
        Self::new(&lengths, |len| match bytes.len() < len {
            true => inflate::decompress_to_vec_with_limit(bytes, len).ok(),
            false => Some(bytes.to_vec()),
        })
    }

    pub fn get(&self, place: usize) -> Option<&str> {
        let &[start, end] = self.borders.get(place..)?.first_chunk()?;
        self.joined.get(start..end)
    }
}
