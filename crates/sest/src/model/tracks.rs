//! Runs held in memory.

use std::ops::Range;

use super::{Entry, Object, Rect, Rules, Run, Span, Tick};

/// Runs in the order of their objects and then their times, in three flat buffers.
#[derive(Clone, Debug, Default)]
pub struct Tracks {
    /// Each run's span, and where its entries start.
    runs: Vec<(Span, usize)>,
    entries: Vec<Entry>,
    rows: Vec<u8>,
}

impl Tracks {
    pub fn with_capacity(entries: usize) -> Self {
        Self { entries: Vec::with_capacity(entries), ..Self::default() }
    }

    /// Puts runs in order. None if two of them cover the same object at the same tick.
    pub fn merge(mut runs: Vec<Run<'_>>) -> Option<Self> {
        runs.sort_by_key(|run| (run.object(), run.span.first));
        let mut merged = Self::with_capacity(runs.iter().map(|run| run.entries.len()).sum());
        for run in runs {
            merged.precedes(&run).then(|| merged.push(run))?;
        }
        Some(merged)
    }

    /// Gives each object a new number. Their order must stay as it is.
    pub fn renumber<E>(&mut self, number: impl Fn(Object) -> Result<Object, E>) -> Result<(), E> {
        for own in self.entries.chunk_by_mut(|a, b| a.object == b.object) {
            let new = number(own[0].object)?;
            own.iter_mut().for_each(|entry| entry.object = new);
        }
        Ok(())
    }

    pub fn run_count(&self) -> usize {
        self.runs.len()
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn has_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    /// The memory that it takes, counted in entries. Heads and segments are limited by this.
    pub fn weight(&self) -> u64 {
        (self.entries.len() + self.rows.len() / size_of::<Entry>()) as u64
    }

    pub fn get(&self, index: usize) -> Option<Run<'_>> {
        let &(span, start) = self.runs.get(index)?;
        let end = self.runs.get(index + 1).map_or(self.entries.len(), |&(_, start)| start);
        Some(Run { span, entries: &self.entries[start..end], rows: &self.rows })
    }

    pub fn last(&self) -> Option<Run<'_>> {
        self.get(self.runs.len().checked_sub(1)?)
    }

    pub fn runs(&self) -> impl DoubleEndedIterator<Item = Run<'_>> + Clone {
        (0..self.runs.len()).filter_map(|index| self.get(index))
    }

    /// From the first tick of any run to the last.
    pub fn hull(&self) -> Option<Span> {
        self.runs.iter().map(|&(span, _)| span).reduce(Span::hull)
    }

    /// A rectangle around every piece.
    pub fn bounds(&self, rules: Rules) -> Rect {
        self.runs().fold(Rect::NOWHERE, |all, run| all.union(&run.bounds(rules)))
    }

    pub fn clear(&mut self) {
        self.runs.clear();
        self.entries.clear();
        self.rows.clear();
    }

    /// Whether `run` sorts after all of these, without sharing a tick with any of its object's.
    pub fn precedes(&self, run: &Run<'_>) -> bool {
        self.last()
            .is_none_or(|last| (last.object(), last.span.last) < (run.object(), run.span.first))
    }

    /// Adds a run that sorts after all others. One that continues the last is joined to it.
    pub fn push(&mut self, run: Run<'_>) {
        let continued = self.last().filter(|last| {
            last.object() == run.object() && last.span.last.checked_add(1) == Some(run.span.first)
        });
        let mut entries = run.entries;
        match continued.map(|last| last.span) {
            Some(span) => {
                self.end_last_run(span.last, run.span.last);
                entries = &entries[usize::from(entries[0].time < run.span.first)..];
            }
            None => self.runs.push((run.span, self.entries.len())),
        }
        if run.rows.is_empty() {
            return self.entries.extend_from_slice(entries);
        }
        self.entries.extend(entries.iter().map(|entry| match run.span.contains(entry.time) {
            true => entry.moved(run.rows, &mut self.rows),
            false => entry.without_row(),
        }));
    }

    /// Drops the last run's entries after `keep`, and lets its span end at `last`.
    fn end_last_run(&mut self, keep: Tick, last: Tick) {
        if let Some((span, start)) = self.runs.last_mut() {
            let kept = self.entries[*start..].partition_point(|entry| entry.time <= keep);
            self.entries.truncate(*start + kept);
            span.last = last;
        }
    }

    /// The place among all entries of the last one that a run owns.
    pub fn last_owned(&self, run: usize) -> Option<usize> {
        let own = self.get(run).filter(|run| !run.owned().is_empty())?;
        Some(self.runs[run].1 + own.len() - 1)
    }

    /// The first of some runs of one object that has not ended before `tick`.
    pub fn first_lasting(&self, runs: Range<usize>, tick: Tick) -> Option<Run<'_>> {
        let ended = self.runs[runs.clone()].partition_point(|(span, _)| span.last < tick);
        self.get(runs.clone().nth(ended)?)
    }

    /// Ends each run before the tick that `end_of` gives, if any, and drops it if nothing is left.
    /// The tick must be after its last entry.
    pub fn end_runs(&mut self, mut end_of: impl FnMut(Run<'_>) -> Option<Tick>) {
        let (mut runs, mut entries) = (Vec::with_capacity(self.runs.len()), 0);
        for index in 0..self.runs.len() {
            let Some(run) = self.get(index) else { break };
            let (start, len) = (self.runs[index].1, run.entries.len());
            let kept = end_of(run).map_or(Some(Span::ALL), Span::before);
            if let Some(span) = kept.and_then(|kept| kept.intersect(run.span)) {
                runs.push((span, entries));
                self.entries.copy_within(start..start + len, entries);
                entries += len;
            }
        }
        self.entries.truncate(entries);
        self.runs = runs;
    }
}
