//! The bounds of each object's attributes in a segment, for a group of objects at a time.
//!
//! A group is a varint count; the objects, and their *leads*, as integers; and the two rows of each
//! one's [`RowBounds`] as attributes, first all the bases and then all the spreads, both counted.
//!
//! A lead is twice the number of bits in how long before the segment's first tick the object's
//! first report there was made, plus 1 if the segment owns any of its reports.

use super::attributes::{self, AttributeRows, Effort, MAX_ROW_BYTES};
use super::{Decoded, Put, Reader, ensure, integers};
use crate::model::{Object, RowBounds, Run, Tick};

const GROUP_OBJECTS: usize = 1024;

/// What a segment has of one object.
#[derive(Clone, Copy)]
pub struct ObjectSummary<'a> {
    /// No report that it carries is earlier.
    pub since: Tick,
    /// Those of the reports that it owns, if there are any.
    pub bounds: Option<RowBounds<'a>>,
}

#[derive(Debug)]
pub struct Group {
    objects: Vec<i64>,
    leads: Vec<i64>,
    rows: [AttributeRows; 2],
}

impl Group {
    pub fn decode(bytes: &[u8]) -> Decoded<Self> {
        let reader = &mut Reader(bytes);
        let count = reader.at_most(GROUP_OBJECTS)?;
        let (objects, leads) = (integers::decode(reader, count)?, integers::decode(reader, count)?);
        ensure(objects.is_sorted_by(|a, b| a < b), "a summary's objects are out of order")?;
        let mut rows = || match reader.counted()? {
            [] => Ok(AttributeRows::default()),
            bytes => attributes::decode_rows(bytes, count),
        };
        Ok(Self { objects, leads, rows: [rows()?, rows()?] })
    }

    pub fn objects(&self) -> impl Iterator<Item = Object> {
        self.objects.iter().map(|&object| object as Object)
    }

    /// `start` is the segment's first tick when it was summed up.
    #[inline]
    pub fn get(&self, object: Object, start: Tick) -> Option<ObjectSummary<'_>> {
        // In a fleet the numbers have no gaps.
        let guess = i64::from(object).wrapping_sub(*self.objects.first()?) as usize;
        let at = match self.objects.get(guess) == Some(&object.into()) {
            true => guess,
            false => self.objects.binary_search(&object.into()).ok()?,
        };
        let (lead, [base, spread]) = (self.leads[at], self.rows.each_ref().map(|it| it.get(at)));
        let most = !u64::MAX.unbounded_shl((lead >> 1) as u32);
        let bounds = (lead & 1 == 1).then_some(RowBounds { base, spread });
        Some(ObjectSummary { since: start.saturating_sub_unsigned(most), bounds })
    }
}

/// Each group's first object and its bytes. `runs` are by object and time, and none starts before
/// `start`.
pub fn encode(runs: &[Run<'_>], start: Tick) -> Vec<(Object, Vec<u8>)> {
    let (mut groups, mut group, mut bytes) = (Vec::new(), Vec::new(), 0);
    for own in runs.chunk_by(|a, b| a.object() == b.object()) {
        let draft = Draft::new(own, start);
        bytes += draft.rows.iter().map(Vec::len).sum::<usize>();
        group.push(draft);
        if group.len() == GROUP_OBJECTS || bytes >= MAX_ROW_BYTES / 2 {
            groups.extend(encode_group(&std::mem::take(&mut group)));
            bytes = 0;
        }
    }
    groups.extend(encode_group(&group));
    groups
}

struct Draft {
    object: Object,
    lead: i64,
    rows: [Vec<u8>; 2],
}

impl Draft {
    fn new(runs: &[Run<'_>], start: Tick) -> Self {
        let rows = RowBounds::rows_around(runs.iter().flat_map(|run| {
            run.owned().iter().filter(|entry| entry.is_report()).map(|entry| entry.row(run.rows))
        }));
        let earliest = runs.iter().map(|run| run.entries[0].time).fold(start, Tick::min);
        let bits = u64::BITS - start.abs_diff(earliest).leading_zeros();
        let lead = 2 * i64::from(bits) + i64::from(rows.is_some());
        Self { object: runs[0].object(), lead, rows: rows.unwrap_or_default() }
    }
}

fn encode_group(group: &[Draft]) -> Option<(Object, Vec<u8>)> {
    let (first, mut out) = (group.first()?.object, Vec::new());
    out.put_varint(group.len() as u64);
    integers::encode(&mut out, &Vec::from_iter(group.iter().map(|it| it.object.into())));
    integers::encode(&mut out, &Vec::from_iter(group.iter().map(|it| it.lead)));
    for half in 0..2 {
        let (rows, mut bytes) = (group.iter().map(|it| Some(&it.rows[half][..])), Vec::new());
        attributes::encode_rows(&mut bytes, rows, Effort::Thorough);
        out.put_counted(&bytes);
    }
    Some((first, out))
}
