//! The dictionary on disk: a page chain of changes.
//!
//! A change that starts with a length of 1 to 255 is an id, which gets the next number. One that
//! starts with 0 goes on with a tag. No change straddles two pages, and each page opens with a
//! [`Label`], so salvage can use any page without the others.

use sest_pager::{Chain, ReadPages, WriteTxn};

use super::Dictionary;
use crate::codec::{Decoded, Malformed, OnPage, Put, Reader};
use crate::model::road::RoadNumber;
use crate::model::{Object, Settings};
use crate::store::catalog::{Record, decode_settings, encode_settings};
use crate::{Result, kind};

const PAD: u8 = 0;
const LABEL: u8 = 1;
const VACANT: u8 = 2;
const ASSIGN: u8 = 3;
const COLUMN: u8 = 4;
const ROAD: u8 = 5;

/// An empty id makes a number vacant.
#[derive(Clone, Copy, Debug)]
pub enum Change<'a> {
    Append(&'a str),
    Assign(Object, &'a str),
    Column(&'a str),
    /// The next road's number, and its id.
    Road(RoadNumber, &'a str),
}

/// Whose page this is, and how many numbers and columns the pages before it gave out.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub collection: u32,
    pub settings: Settings,
    pub numbers: Object,
    pub columns: u16,
}

#[derive(Clone, Copy, Debug)]
pub enum Line<'a> {
    Label(Label),
    Change(Change<'a>),
}

/// The changes that a transaction has made, laid out to continue the chain.
#[derive(Debug)]
pub struct Journal {
    bytes: Vec<u8>,
    page_bytes: usize,
    /// What is left of the last page.
    room: usize,
    label: Label,
}

impl Journal {
    pub fn new(record: &Record, dictionary: &Dictionary, payload: usize) -> Self {
        let page_bytes = Chain::bytes_per_page(payload);
        let room = (record.dictionary.len().next_multiple_of(page_bytes as u64)
            - record.dictionary.len()) as usize;
        let label = Label {
            collection: record.number,
            settings: record.settings,
            numbers: dictionary.numbers as Object,
            columns: dictionary.columns.len() as u16,
        };
        Self { bytes: Vec::new(), page_bytes, room, label }
    }

    /// A journal for an empty chain, which goes on from the tree's ids. It has its label even if it
    /// has no change, since that tells salvage the settings.
    pub fn restarted(record: &Record, payload: usize) -> Self {
        let (collection, settings) = (record.number, record.settings);
        let label = Label { collection, settings, numbers: record.ids.numbers, columns: 0 };
        let (mut bytes, page_bytes) = (Vec::new(), Chain::bytes_per_page(payload));
        encode_label(&mut bytes, &label);
        Self { room: page_bytes - bytes.len(), bytes, page_bytes, label }
    }

    pub fn add(&mut self, change: Change<'_>) {
        let start = self.bytes.len();
        encode_change(&mut self.bytes, change);
        let mut len = self.bytes.len() - start;
        if len > self.room {
            self.bytes.truncate(start);
            self.bytes.resize(start + self.room, PAD);
            encode_label(&mut self.bytes, &self.label);
            encode_change(&mut self.bytes, change);
            (len, self.room) = (self.bytes.len() - start - self.room, self.page_bytes);
        }
        self.room -= len;
        self.label.numbers += Object::from(matches!(change, Change::Append(_)));
        self.label.columns += u16::from(matches!(change, Change::Column(_)));
    }

    pub fn append_to(&mut self, chain: &mut Chain, txn: &mut WriteTxn) -> Result<()> {
        chain.append(txn, kind::DICTIONARY, &std::mem::take(&mut self.bytes))?;
        Ok(())
    }
}

impl Dictionary {
    /// Applies what `chain` has gained since it was `known`.
    pub fn catch_up(&mut self, pages: &dyn ReadPages, chain: &Chain, known: &Chain) -> Result<()> {
        let bytes = chain.read_since(pages, kind::DICTIONARY, known)?;
        let applied = decode(&bytes, |line| match line {
            Line::Change(change) => self.apply(change),
            Line::Label(_) => Ok(()),
        });
        applied.on_page(chain.head())
    }
}

fn encode_label(out: &mut Vec<u8>, label: &Label) {
    out.extend([0, LABEL]);
    out.put_varint(label.collection.into());
    encode_settings(out, &label.settings);
    out.put_varint(label.numbers.into());
    out.put_varint(label.columns.into());
}

fn encode_change(out: &mut Vec<u8>, change: Change<'_>) {
    let text = match change {
        Change::Append("") => return out.extend([0, VACANT]),
        Change::Append(id) => id,
        Change::Assign(object, id) => {
            out.extend([0, ASSIGN]);
            out.put_varint(object.into());
            id
        }
        Change::Column(name) => {
            out.extend([0, COLUMN]);
            name
        }
        Change::Road(road, id) => {
            out.extend([0, ROAD]);
            out.put_varint(road.into());
            id
        }
    };
    out.push(text.len() as u8);
    out.put_slice(text.as_bytes());
}

/// Decodes the lines of a byte range of the chain that holds whole changes.
pub fn decode<'a>(bytes: &'a [u8], mut found: impl FnMut(Line<'a>) -> Decoded<()>) -> Decoded<()> {
    fn text<'a>(reader: &mut Reader<'a>) -> Decoded<&'a str> {
        let len = reader.byte()?;
        reader.text(len.into())
    }
    let reader = &mut Reader(bytes);
    while !reader.is_empty() {
        let change = match *reader.0 {
            // Padding is zeros of any number, and ends at a label or with the bytes.
            [0] | [0, PAD, ..] => {
                reader.byte()?;
                continue;
            }
            [0, ..] => match reader.slice(2)?[1] {
                LABEL => {
                    found(Line::Label(Label {
                        collection: reader.number()?,
                        settings: decode_settings(reader)?,
                        numbers: reader.number()?,
                        columns: reader.number()?,
                    }))?;
                    continue;
                }
                VACANT => Change::Append(""),
                ASSIGN => Change::Assign(reader.number()?, text(reader)?),
                COLUMN => Change::Column(text(reader)?),
                ROAD => Change::Road(reader.number()?, text(reader)?),
                _ => return Err(Malformed("a dictionary change is unknown")),
            },
            _ => Change::Append(text(reader)?),
        };
        found(Line::Change(change))?;
    }
    Ok(())
}
