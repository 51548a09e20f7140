//! The entries that a transaction has taken and not yet placed in history.
//!
//! A segment's worth that has come in time order is placed at once. Any other is sorted by time and
//! spilled to an unnamed temporary file, as is all that follows it. Those come back in batches of about a segment each, in time order, so memory is bounded whatever
//! the size and order of the input. Of two entries for one object and tick, the order of arrival is
//! preserved.

use byteorder::{ByteOrder, LittleEndian};
use sest_pager::{File, Pager};

use crate::model::{Entry, Object, Rect, Tick, row};
use crate::{Cancel, Error, Result};

const BUFFER_BYTES: usize = 1 << 20;
/// About how many scattered entries are fetched in one go, so that their cache misses overlap.
const GATHERED: usize = 1024;

/// Entries in the order of their arrival, and their attributes.
#[derive(Default)]
pub struct Batch {
    pub entries: Vec<Entry>,
    pub rows: Vec<u8>,
}

impl Batch {
    #[inline]
    pub fn push(&mut self, mut entry: Entry, attributes: &[u8]) {
        if !attributes.is_empty() {
            entry.row = row::store(&mut self.rows, attributes);
        }
        self.entries.push(entry);
    }

    #[inline]
    pub fn weight(&self) -> u64 {
        (self.entries.len() + self.rows.len() / size_of::<Entry>()) as u64
    }

    /// Yields each object's entries in time order, with only the last for each tick, and returns
    /// how many that replaced.
    pub fn each_object(&self, mut found: impl FnMut(&[Entry]) -> Result<()>) -> Result<u64> {
        let (order, mut gathered, mut replaced) = (self.by_object(), Vec::new(), 0);
        let mut rest = &order[..];
        while let Some(&(last, _)) = rest.get(GATHERED).or(rest.last()) {
            let places;
            (places, rest) = rest.split_at(rest.partition_point(|&(object, _)| object <= last));
            gathered.clear();
            gathered.extend(places.iter().map(|&(_, place)| self.entries[place as usize]));
            for own in gathered.chunk_by_mut(|a, b| a.object == b.object) {
                let kept = keep_last_of_each_tick(own);
                replaced += (own.len() - kept) as u64;
                found(&own[..kept])?;
            }
        }
        Ok(replaced)
    }

    /// Each entry's object and index, sorted. Dense object numbers get a counting sort.
    fn by_object(&self) -> Vec<(Object, u32)> {
        let mut places: Vec<_> = self.entries.iter().map(|entry| entry.object).zip(0..).collect();
        let numbers = places.iter().map(|&(object, _)| object as usize + 1).max().unwrap_or(0);
        if numbers > places.len() {
            places.sort_unstable();
            return places;
        }
        let (mut starts, mut sorted) = (vec![0u32; numbers], vec![(0, 0); places.len()]);
        places.iter().for_each(|&(object, _)| starts[object as usize] += 1);
        starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for (object, place) in places {
            sorted[starts[object as usize] as usize] = (object, place);
            starts[object as usize] += 1;
        }
        sorted
    }
}

/// Sorts by time, moves the last entry of each tick to the front, and returns how many those are.
fn keep_last_of_each_tick(entries: &mut [Entry]) -> usize {
    if entries.is_sorted_by(|a, b| a.time < b.time) {
        return entries.len();
    }
    entries.sort_by_key(|entry| entry.time);
    let mut last = 0;
    for at in 1..entries.len() {
        last += usize::from(entries[at].time != entries[last].time);
        entries[last] = entries[at];
    }
    last + 1
}

pub struct Pending {
    batch: Batch,
    limit: u64,
    rectangles: bool,
    spills: Option<Spills>,
}

impl Pending {
    pub fn new(limit: u64, rectangles: bool) -> Self {
        Self { batch: Batch::default(), limit, rectangles, spills: None }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry, attributes: &[u8]) {
        self.batch.push(entry, attributes);
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.batch.weight() >= self.limit
    }

    /// Whether what it holds has come in time order, by a sample, and goes on from `reached`.
    pub fn continues(&self, reached: Option<Tick>) -> bool {
        const PARTS: usize = 32;
        let median = |part: &[Entry]| {
            let mut times: Vec<_> =
                part.iter().step_by(part.len() / 15 + 1).map(|it| it.time).collect();
            times.sort_unstable();
            times[times.len() / 2]
        };
        let entries = &self.batch.entries;
        let medians: Vec<_> = entries.chunks(entries.len() / PARTS + 1).map(median).collect();
        self.spills.is_none()
            && medians.is_sorted()
            && medians.first() < medians.last()
            && reached <= medians.first().copied()
    }

    pub fn spill(&mut self, pager: &Pager) -> Result<()> {
        let spills = match &mut self.spills {
            Some(spills) => spills,
            None => {
                self.spills.insert(Spills::new(pager.scratch_file()?, self.limit, self.rectangles))
            }
        };
        spills.write(&mut self.batch).map_err(Error::Scratch)
    }

    /// Yields everything, in batches that are not empty.
    pub fn drain(
        &mut self,
        cancel: &Cancel,
        mut found: impl FnMut(Batch) -> Result<()>,
    ) -> Result<()> {
        let mut batch = std::mem::take(&mut self.batch);
        let Some(mut spills) = self.spills.take() else {
            return if batch.entries.is_empty() { Ok(()) } else { found(batch) };
        };
        spills.write(&mut batch).map_err(Error::Scratch)?;
        drop(batch);
        for last in spills.batch_ends() {
            loop {
                cancel.check()?;
                let batch = spills.read_until(last).map_err(Error::Scratch)?;
                if batch.entries.is_empty() {
                    break;
                }
                found(batch)?;
            }
        }
        Ok(())
    }
}

/// The spill file: ranges of bytes, each in time order. An entry is its time, its object, the
/// length of its attributes (or the mark of a removal), its coordinates, and its attributes.
struct Spills {
    file: Box<dyn File>,
    limit: u64,
    coordinates: usize,
    /// What is unread of each stretch, and the time of its next entry, or an earlier one.
    stretches: Vec<(std::ops::Range<u64>, Tick)>,
    /// The time of an entry at every `limit / MARKS` of weight.
    marks: Vec<Tick>,
    weight: u64,
}

impl Spills {
    const MARKS: u64 = 256;

    fn new(file: Box<dyn File>, limit: u64, rectangles: bool) -> Self {
        let coordinates = if rectangles { 4 } else { 2 };
        Self { file, limit, coordinates, stretches: Vec::new(), marks: Vec::new(), weight: 0 }
    }

    fn write(&mut self, batch: &mut Batch) -> std::io::Result<()> {
        batch.entries.sort_by_key(|entry| entry.time);
        let start = self.stretches.last().map_or(0, |(bytes, _)| bytes.end);
        let (mut end, mut buffer) = (start, Vec::new());
        let between_marks = (self.limit / Self::MARKS + 1) * size_of::<Entry>() as u64;
        let mut unmarked = 0;
        for (index, entry) in batch.entries.iter().enumerate() {
            let row = entry.row(&batch.rows);
            buffer.extend_from_slice(&entry.time.to_le_bytes());
            buffer.extend_from_slice(&entry.object.to_le_bytes());
            let len = if entry.is_removal() { Entry::REMOVAL } else { row.len() as u32 };
            buffer.extend_from_slice(&len.to_le_bytes());
            for edge in &entry.rect.edges()[..self.coordinates] {
                buffer.extend_from_slice(&edge.to_le_bytes());
            }
            buffer.extend_from_slice(row);
            unmarked += (size_of::<Entry>() + row.len()) as u64;
            while unmarked >= between_marks {
                self.marks.push(entry.time);
                unmarked -= between_marks;
            }
            if buffer.len() >= BUFFER_BYTES || index + 1 == batch.entries.len() {
                self.file.write_all_at(&buffer, end)?;
                end += buffer.len() as u64;
                buffer.clear();
            }
        }
        self.stretches.push((start..end, Tick::MIN));
        self.weight += batch.weight();
        batch.entries.clear();
        batch.rows.clear();
        Ok(())
    }

    /// The last ticks of batches of about equal weight.
    fn batch_ends(&mut self) -> Vec<Tick> {
        self.marks.sort_unstable();
        let batches = self.weight.div_ceil(self.limit) as usize;
        let ends =
            (1..batches).filter_map(|batch| self.marks.get(batch * self.marks.len() / batches));
        ends.copied().chain([Tick::MAX]).collect()
    }

    /// The unread entries up to `last`, or the earliest spilled of them if they are far too many.
    fn read_until(&mut self, last: Tick) -> std::io::Result<Batch> {
        let most = self.limit + self.limit / 4;
        let mut batch = Batch { entries: Vec::with_capacity(most as usize), rows: Vec::new() };
        let mut buffer = vec![0; BUFFER_BYTES];
        for (unread, next) in &mut self.stretches {
            while !unread.is_empty() && *next <= last && batch.weight() < most {
                let buffer =
                    &mut buffer[..(unread.end - unread.start).min(BUFFER_BYTES as u64) as usize];
                self.file.read_exact_at(buffer, unread.start)?;
                let mut rest = &buffer[..];
                while batch.weight() < most
                    && let Some((entry, row, after)) = decode(rest, self.coordinates)
                {
                    *next = entry.time;
                    if entry.time > last {
                        break;
                    }
                    batch.push(entry, row);
                    rest = after;
                }
                if rest.len() == buffer.len() && *next <= last {
                    return Err(std::io::ErrorKind::InvalidData.into());
                }
                unread.start += (buffer.len() - rest.len()) as u64;
            }
        }
        Ok(batch)
    }
}

/// The first entry of `bytes`, its attributes and what follows, unless it is cut short.
#[inline]
fn decode(bytes: &[u8], coordinates: usize) -> Option<(Entry, &[u8], &[u8])> {
    let (fixed, rest) = bytes.split_at_checked(16 + 8 * coordinates)?;
    let (time, object) = (LittleEndian::read_i64(fixed), LittleEndian::read_u32(&fixed[8..]));
    let edge = |at: usize| LittleEndian::read_f64(&fixed[16 + 8 * (at & (coordinates - 1))..]);
    match LittleEndian::read_u32(&fixed[12..]) {
        Entry::REMOVAL => Some((Entry::removal(object, time), &[], rest)),
        len => {
            let (row, rest) = rest.split_at_checked(len as usize)?;
            Some((
                Entry::report(object, time, Rect::new(edge(0), edge(1), edge(2), edge(3))),
                row,
                rest,
            ))
        }
    }
}
