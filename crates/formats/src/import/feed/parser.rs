//! Waits for a feed's first rows, and plans by them how to read the rest.

use sest::Settings;

use super::reading::{Reading, lines_of};
use crate::error::FileError;
use crate::import::batch::Batch;
use crate::import::{FileSummary, Summary};
use crate::read::{Label, require_lines};
use crate::{ImportOptions, Result};

/// So many lines may arrive before the columns are understood. They may be a title, or the rest of a
/// line that began before the feed was joined.
const LINES_TO_UNDERSTAND: usize = 20;

pub(super) struct Parser<'a> {
    label: &'a Label,
    options: ImportOptions,
    /// The collection's settings, and how many columns it had.
    existing: Option<(Settings, usize)>,
    /// The lines that wait for a plan.
    waiting: Vec<u8>,
    reading: Option<Reading<'a>>,
    pub summary: FileSummary,
}

impl<'a> Parser<'a> {
    pub fn new(
        label: &'a Label,
        options: ImportOptions,
        existing: Option<(Settings, usize)>,
    ) -> Self {
        let summary = FileSummary::new(&label.name, Vec::new());
        Self { label, options, existing, waiting: Vec::new(), reading: None, summary }
    }

    /// None until a row has been understood.
    pub fn settings(&self) -> Option<Settings> {
        self.reading.as_ref().map(Reading::settings)
    }

    /// The outcome of a feed that brought no row, if its collection exists.
    pub fn nothing_new(&self) -> Option<Summary> {
        Some(Summary {
            files: vec![self.summary.clone()],
            settings: self.existing?.0,
            added: 0,
            replaced: 0,
        })
    }

    pub fn parse(&mut self, text: &[u8], is_last: bool) -> Result<Vec<Batch>> {
        if let Some(reading) = &mut self.reading {
            return Ok(reading.read(text, &mut self.summary));
        }
        self.waiting.extend(text);
        let waiting = std::mem::take(&mut self.waiting);
        require_lines(&waiting).map_err(|error| error.in_file(&self.label.name))?;
        match self.understand(&waiting) {
            Ok(Some((reading, start))) => {
                Ok(self.reading.insert(reading).begin(&waiting, start, &mut self.summary))
            }
            Err(error) if is_last || lines_of(&waiting).count() > LINES_TO_UNDERSTAND => {
                Err(error.in_file(&self.label.name))
            }
            _ => {
                self.waiting = waiting;
                Ok(Vec::new())
            }
        }
    }

    /// A way to read `text` from some offset on. None if it has no row yet.
    ///
    /// It tries all lines; then ever fewer, since a bad one may spoil them; and then the same without
    /// the first.
    fn understand(&self, text: &[u8]) -> Result<Option<(Reading<'a>, usize)>, FileError> {
        let plan = |lines: &[u8]| Reading::plan(lines, self.label, &self.options, self.existing);
        let failure = match plan(text) {
            Err(failure) => failure,
            planned => return Ok(planned?.map(|reading| (reading, 0))),
        };
        let ends: Vec<_> = memchr::memchr_iter(b'\n', text).map(|at| at + 1).collect();
        for (skipped, &start) in
            [0].iter().chain(&ends).take(LINES_TO_UNDERSTAND.min(ends.len())).enumerate()
        {
            let fewer =
                |&count: &usize| (count > 1).then(|| if count > 8 { count / 2 } else { count - 1 });
            let mut counts = std::iter::successors(Some(ends.len() - skipped), fewer);
            if let Some(reading) =
                counts.find_map(|count| plan(&text[start..ends[skipped + count - 1]]).ok()?)
            {
                return Ok(Some((reading, start)));
            }
        }
        Err(failure)
    }
}
