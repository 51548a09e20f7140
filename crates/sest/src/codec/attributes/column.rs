//! One column of a block's attributes.
//!
//! Equal neighbours form a *streak*, so a value that an object keeps costs nothing until it changes.
//! A column is a varint of streaks, and sequences of integers (see `integers`): the streaks' lengths,
//! their tags, and then the values of the whole numbers, of the floats and of the texts.
//!
//! Each of the three starts with a *reference* for each streak of its type: 0 for a new value, or
//! how many new values back the same one is. The new values follow: whole numbers as they are,
//! floats as a scale, integers and residuals, and texts not at all, as they are the block's next.

use hashbrown::HashMap;

use super::Texts;
use crate::codec::{Decoded, Malformed, Put, Reader, Scale, ensure, integers};
use crate::model::Value;
use crate::model::row::tag;

/// Numbers that take fewer bits than this are not searched for repeats.
const COSTLY_BITS: usize = 8;

/// A value as plain bits. Those of a text are its place.
#[derive(Clone, Copy, PartialEq)]
pub struct Cell {
    tag: u8,
    bits: i64,
}

impl Cell {
    pub const NULL: Self = Self { tag: tag::NULL, bits: 0 };

    pub fn new<'a>(value: Value<'a>, place_of: impl FnOnce(&'a str) -> usize) -> Self {
        let bits = match value {
            Value::Null | Value::Bool(_) => 0,
            Value::Int(value) => value,
            Value::Float(value) => value.to_bits() as i64,
            Value::Text(text) => place_of(text) as i64,
        };
        Self { tag: value.tag(), bits }
    }

    #[inline]
    pub fn value(self, texts: &Texts) -> Option<Value<'_>> {
        Some(match self.tag {
            tag::NULL => Value::Null,
            tag::FALSE => Value::Bool(false),
            tag::TRUE => Value::Bool(true),
            tag::INT => Value::Int(self.bits),
            tag::FLOAT => Value::Float(f64::from_bits(self.bits as u64)),
            tag::TEXT => Value::Text(texts.get(self.bits as usize)?),
            _ => return None,
        })
    }
}

#[derive(Default)]
pub struct Cells {
    /// Each streak's value and length.
    streaks: Vec<(Cell, usize)>,
    len: usize,
}

impl Cells {
    /// Repeats `cell` until there are `len` cells.
    pub fn extend_to(&mut self, len: usize, cell: Cell) {
        let more = len - std::mem::replace(&mut self.len, len);
        match self.streaks.last_mut() {
            Some((last, length)) if *last == cell => *length += more,
            _ => self.streaks.extend((more > 0).then_some((cell, more))),
        }
    }

    pub fn into_each(self) -> impl Iterator<Item = Cell> {
        self.streaks.into_iter().flat_map(|(cell, length)| std::iter::repeat_n(cell, length))
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        let each =
            |field: fn(&(Cell, usize)) -> i64| Vec::from_iter(self.streaks.iter().map(field));
        let of_type = |tag| -> Vec<_> {
            self.streaks.iter().filter(|(cell, _)| cell.tag == tag).map(|it| it.0.bits).collect()
        };
        out.put_varint(self.streaks.len() as u64);
        integers::encode(out, &each(|streak| streak.1 as i64));
        integers::encode(out, &each(|streak| streak.0.tag.into()));
        encode_numbers(out, &of_type(tag::INT), integers::encode);
        encode_numbers(out, &of_type(tag::FLOAT), encode_floats);
        integers::encode(out, &references(&of_type(tag::TEXT)).0);
    }

    /// `next_text` is the place of the first text that no earlier column has used.
    pub fn decode(reader: &mut Reader<'_>, len: usize, next_text: &mut i64) -> Decoded<Self> {
        let count = reader.at_most(len)?;
        let (lengths, tags) = (integers::decode(reader, count)?, integers::decode(reader, count)?);
        let streak = |(tag, length): (i64, i64)| {
            let cell = Cell { tag: u8::try_from(tag).unwrap_or(u8::MAX), bits: 0 };
            (cell, (length as usize).min(len + 1))
        };
        let mut cells = Self { streaks: tags.into_iter().zip(lengths).map(streak).collect(), len };
        let total: usize = cells.streaks.iter().map(|streak| streak.1).sum();
        ensure(total == len, "a column is not as long as its block")?;
        cells.fill(reader, tag::INT, integers::decode)?;
        cells.fill(reader, tag::FLOAT, decode_floats)?;
        cells.fill(reader, tag::TEXT, |_, new| {
            *next_text += new as i64;
            Ok((*next_text - new as i64..*next_text).collect())
        })?;
        Ok(cells)
    }

    /// Decodes the values of one type. `decode_new` reads so many new ones.
    fn fill(
        &mut self,
        reader: &mut Reader<'_>,
        tag: u8,
        decode_new: impl FnOnce(&mut Reader<'_>, usize) -> Decoded<Vec<i64>>,
    ) -> Decoded<()> {
        let cells = self.streaks.iter_mut().map(|(cell, _)| cell).filter(|cell| cell.tag == tag);
        let cells: Vec<_> = cells.collect();
        let references = integers::decode(reader, cells.len())?;
        let new = decode_new(reader, references.iter().filter(|&&back| back == 0).count())?;
        let mut used = 0_usize;
        for (cell, back) in cells.into_iter().zip(references) {
            used += usize::from(back == 0);
            let place = used.checked_sub((back as usize).max(1));
            cell.bits =
                new[place.ok_or(Malformed("an attribute repeats one that is not there"))?];
        }
        Ok(())
    }
}

/// Each value's reference, and the new values.
fn references(values: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let (mut places, mut new) = (HashMap::with_capacity(values.len()), Vec::new());
    let reference = |&value: &i64| {
        let back = new.len() - *places.entry(value).or_insert(new.len());
        new.extend((back == 0).then_some(value));
        back as i64
    };
    (values.iter().map(reference).collect(), new)
}

/// Refers to repeats only if that is shorter than coding each value anew.
fn encode_numbers(out: &mut Vec<u8>, values: &[i64], encode_new: fn(&mut Vec<u8>, &[i64])) {
    let encode = |(references, new): (&[i64], &[i64])| {
        let mut bytes = Vec::new();
        integers::encode(&mut bytes, references);
        encode_new(&mut bytes, new);
        bytes
    };
    let plain = encode((&vec![0; values.len()], values));
    let referring = (8 * plain.len() > COSTLY_BITS * values.len())
        .then(|| references(values))
        .filter(|(_, new)| new.len() < values.len())
        .map(|(references, new)| encode((&references, &new)));
    out.extend(referring.filter(|bytes| bytes.len() < plain.len()).unwrap_or(plain));
}

fn encode_floats(out: &mut Vec<u8>, bits: &[i64]) {
    if bits.is_empty() {
        return;
    }
    let floats = bits.iter().map(|&bits| f64::from_bits(bits as u64));
    let scale = Scale::choose(&floats.clone().step_by(bits.len() / 64 + 1).collect::<Vec<_>>());
    let parts = floats.map(|value| scale.split(value));
    let (whole, residuals): (Vec<_>, Vec<_>) = parts.map(|(n, rest)| (n, rest as i64)).unzip();
    out.push(scale.code());
    integers::encode(out, &whole);
    integers::encode(out, &residuals);
}

fn decode_floats(reader: &mut Reader<'_>, count: usize) -> Decoded<Vec<i64>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let scale = Scale::from_code(reader.byte()?)?;
    let parts = integers::decode(reader, count)?.into_iter().zip(integers::decode(reader, count)?);
    Ok(parts.map(|(whole, rest)| scale.join(whole, rest as u64).to_bits() as i64).collect())
}
