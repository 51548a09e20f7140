//! The ids of consecutive numbers, in memory.

use crate::cpu::prefetch;
use crate::model::id_sort_key;

#[derive(Clone, Copy)]
struct IdRef {
    sort_key: u64,
    start: u32,
    end: u32,
}

/// A vacant number has an empty id.
#[derive(Clone, Default)]
pub struct IdChunk {
    text: String,
    ids: Vec<IdRef>,
}

/// One id of a chunk.
#[derive(Clone, Copy)]
pub struct Name<'a>(&'a IdChunk, &'a IdRef);

impl IdChunk {
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn text_bytes(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Name<'_>> {
        self.ids.get(index).map(|id| Name(self, id))
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.ids.iter().map(|id| Name(self, id).text())
    }

    /// Replaces an id, or adds the next.
    pub fn set(&mut self, index: usize, id: &str) {
        if index == self.ids.len() {
            let end = self.text.len() as u32;
            self.ids.push(IdRef { sort_key: 0, start: end, end });
        }
        let IdRef { start, end, .. } = self.ids[index];
        self.text.replace_range(start as usize..end as usize, id);
        let new_end = start + id.len() as u32;
        self.ids[index] = IdRef { sort_key: id_sort_key(id), start, end: new_end };
        for later in &mut self.ids[index + 1..] {
            (later.start, later.end) = (later.start - end + new_end, later.end - end + new_end);
        }
    }
}

impl<'a> Name<'a> {
    #[inline]
    pub fn text(self) -> &'a str {
        self.0.text.get(self.1.start as usize..self.1.end as usize).unwrap_or_default()
    }

    /// Orders names as their ids do, wherever two keys differ.
    #[inline]
    pub fn sort_key(self) -> u64 {
        self.1.sort_key
    }

    /// Ids are short, so a loop is quicker than a call to compare memory.
    #[inline]
    pub fn is(self, id: &str) -> bool {
        let own =
            self.0.text.as_bytes().get(self.1.start as usize..self.1.end as usize).unwrap_or(&[]);
        let differences = own.iter().zip(id.as_bytes()).fold(0, |all, (a, b)| all | (a ^ b));
        own.len() == id.len() && differences == 0 && !id.is_empty()
    }

    #[inline]
    pub fn prefetch_key(self) {
        prefetch(self.1);
    }

    #[inline]
    pub fn prefetch_text(self) {
        self.0.text.as_bytes().get(self.1.start as usize).into_iter().for_each(prefetch);
    }
}
