//! Looks at a footer before the `parquet` crate does, which builds the schema by recursion and so
//! would overflow the stack on a deep one.
//!
//! The footer is in Thrift's compact protocol. Its field 2 lists the schema's elements depth first,
//! and an element's field 5 counts its children.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use crate::error::{FileError, refuse};
use crate::limits::DEPTH;

const SCHEMA: i64 = 2;
const CHILDREN: i64 = 5;

pub(super) fn check(mut file: &File) -> Result<(), FileError> {
    let damaged = || refuse("is Parquet, but its footer is damaged or cut off");
    let Some(end) = file.metadata()?.len().checked_sub(8) else { return damaged() };
    let mut tail = [0; 8];
    file.seek(SeekFrom::Start(end))?;
    file.read_exact(&mut tail)?;
    let [length @ .., b'P', b'A', b'R', b'1'] = tail else { return damaged() };
    let length = u64::from(u32::from_le_bytes(length));
    let Some(start) = end.checked_sub(length) else { return damaged() };
    let mut footer = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(length).read_to_end(&mut footer)?;
    match Thrift(&footer).schema_depth() {
        Some(0..=DEPTH) => Ok(()),
        Some(_) => refuse(format!("has columns that are nested deeper than the limit of {DEPTH}")),
        None => damaged(),
    }
}

struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn schema_depth(&mut self) -> Option<usize> {
        // For each open group, how many of its children are still to come.
        let (mut open, mut deepest) = (Vec::<i64>::new(), 0);
        self.fields(|footer, id, kind| {
            if id != SCHEMA {
                return footer.skip(kind, 0);
            }
            for _ in 0..footer.list()?.0 {
                let children = footer.children()?;
                open.last_mut().into_iter().for_each(|left| *left -= 1);
                open.push(children);
                deepest = deepest.max(open.len());
                while open.pop_if(|left| *left <= 0).is_some() {}
            }
            Some(())
        })?;
        Some(deepest)
    }

    fn children(&mut self) -> Option<i64> {
        let mut children = 0;
        self.fields(|element, id, kind| match id {
            CHILDREN => element.signed().map(|count| children = count),
            _ => element.skip(kind, 0),
        })?;
        Some(children)
    }

    /// Has `each` take the value of each field of a struct, given the field's id and type.
    fn fields(&mut self, mut each: impl FnMut(&mut Self, i64, u8) -> Option<()>) -> Option<()> {
        let mut id = 0_i64;
        loop {
            let header = *self.0.split_off_first()?;
            id = match header {
                0 => return Some(()),
                1..0x10 => self.signed()?,
                _ => id.checked_add((header >> 4).into())?,
            };
            each(self, id, header & 0xf)?;
        }
    }

    /// A list's length, and the type of its items.
    fn list(&mut self) -> Option<(u64, u8)> {
        let header = *self.0.split_off_first()?;
        Some((if header >= 0xf0 { self.unsigned()? } else { (header >> 4).into() }, header & 0xf))
    }

    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        let bytes = match kind {
            _ if depth > DEPTH => return None,
            // A boolean field's value is its type.
            1 | 2 => 0,
            3 => 1,
            4..=6 => return self.unsigned().map(drop),
            7 => 8,
            8 => self.unsigned()?.try_into().ok()?,
            9 | 10 => {
                let (length, kind) = self.list()?;
                // A boolean in a list takes a byte.
                return (0..length).try_for_each(|_| self.skip(kind.max(3), depth + 1));
            }
            12 => return self.fields(|inner, _, kind| inner.skip(kind, depth + 1)),
            _ => return None,
        };
        self.0.split_off(..bytes).map(drop)
    }

    fn unsigned(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|byte| *byte < 0x80)? + 1;
        let groups = self.0.split_off(..length)?.iter().rev();
        Some(groups.fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f)))
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }
}
