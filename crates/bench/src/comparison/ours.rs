//! Our methods as contenders.

use std::fmt;

use anyhow::Result;
use sest::{Collection, Method, Pattern, Period, Region, Rows, Step, Tuning};
use sest_workload::Thesis;

use super::query::{Answer, Query, Run, Search, Window};
use crate::sealed::Sealed;

#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    method: Method,
    d: Option<u32>,
    adjusted: bool,
}

impl Layout {
    pub const DEFAULT: Self = Self::of(Method::SestL);

    pub const fn of(method: Method) -> Self {
        Self { method, d: None, adjusted: false }
    }

    pub const fn with_d(method: Method, d: u32) -> Self {
        Self { d: Some(d), ..Self::of(method) }
    }

    pub const fn adjusted(self) -> Self {
        Self { adjusted: true, ..self }
    }

    pub fn store(self, thesis: Thesis, page_size: u32) -> Result<Stored> {
        let tuning = Tuning::new().with_adjusted(self.adjusted);
        let tuning = self.d.into_iter().fold(tuning, Tuning::with_log_pages);
        let file = Sealed::new(thesis, page_size, self.method, tuning)?;
        Ok(Stored { layout: self, thesis, page_size, usage: file.txn.usage()?, file })
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let d = self.d.map(|d| format!(", d = {d}")).unwrap_or_default();
        write!(f, "{}{d}{}", self.method, if self.adjusted { ", adjusted" } else { "" })
    }
}

pub struct Stored {
    pub layout: Layout,
    thesis: Thesis,
    page_size: u32,
    usage: Vec<(&'static str, u64)>,
    file: Sealed,
}

impl Stored {
    pub fn run(&self, queries: &[Query]) -> Result<Run> {
        let (collection, pages) =
            (self.file.collection()?, self.file.bytes / u64::from(self.page_size));
        Ok(Run {
            name: self.layout.to_string(),
            pages,
            index_pages: pages - self.pages_of(&["track", "track_directory", "dictionary"]),
            answers: queries.iter().map(|query| ask(&collection, query)).collect::<Result<_>>()?,
        })
    }

    /// The mean of the stays on a page of stays, or of the events on a page of log.
    pub fn entries_a_page(&self) -> usize {
        let reports = self.thesis.report_count();
        let (entries, kind) = match self.layout.method {
            Method::I3Rtree => (reports, "stays"),
            // Each report after the first tick is a move-out and a move-in.
            _ => (2 * (reports - self.thesis.ticks(1).report_count()), "event_log"),
        };
        entries.div_ceil(self.pages_of(&[kind]).max(1)) as usize
    }

    fn pages_of(&self, kinds: &[&str]) -> u64 {
        let bytes = self.usage.iter().filter(|(kind, _)| kinds.contains(kind)).map(|it| it.1);
        bytes.sum::<u64>() / u64::from(self.page_size)
    }
}

fn ask(objects: &Collection, query: &Query) -> Result<Answer> {
    let region = |window: &Window| Region::bbox(window[0], window[1], window[2], window[3]);
    match query {
        Query::Search(Search::Interval(window, [first, last])) if first == last => {
            answer(objects.slice(&region(window), *first)?, |row| row.id)
        }
        Query::Search(Search::Interval(window, [first, last])) => {
            answer(objects.interval(&region(window), *first..=*last)?, |id| id)
        }
        Query::Search(Search::Events(window, tick)) => {
            answer(objects.events(&region(window), Period::at(*tick))?, |row| row.id)
        }
        Query::Pattern(windows) => {
            let steps = windows.iter().map(region).map(Step::inside);
            answer(objects.pattern(&steps.fold(Pattern::new(), Pattern::then))?, |row| row.id)
        }
    }
}

fn answer<'a, T>(mut rows: Rows<'a, T>, id: impl Fn(T) -> &'a str) -> Result<Answer> {
    let objects = rows.by_ref().map(|row| Ok(id(row?).parse()?)).collect::<Result<_>>()?;
    Ok(Answer::new(objects, rows.stats().pages_read()))
}
