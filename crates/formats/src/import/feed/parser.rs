//! Waits for a feed's first rows, and plans by them how to read the rest.

use sest::{Settings, Tick};

use super::lines::Arrived;
use super::reading::{Reading, lines_of};
#[cfg(feature = "devices")]
use super::sentences::Sentences;
use crate::error::FileError;
use crate::import::batch::Batch;
use crate::import::{FileSummary, Summary};
use crate::read::{Label, is_in_sentences};
use crate::{ImportOptions, Result, guess};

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
    /// When those came.
    times: Vec<Tick>,
    reading: Option<Reading<'a>>,
    #[cfg(feature = "devices")]
    sentences: Option<Sentences<'a>>,
    pub summary: FileSummary,
}

impl<'a> Parser<'a> {
    pub fn new(
        label: &'a Label,
        options: ImportOptions,
        existing: Option<(Settings, usize)>,
    ) -> Self {
        let summary = FileSummary::new(&label.name, Vec::new());
        Self {
            label,
            options,
            existing,
            waiting: Vec::new(),
            times: Vec::new(),
            reading: None,
            #[cfg(feature = "devices")]
            sentences: None,
            summary,
        }
    }

    /// None until a row has been understood.
    pub fn settings(&self) -> Option<Settings> {
        #[cfg(feature = "devices")]
        if let Some(sentences) = &self.sentences {
            return Some(sentences.reading.settings());
        }
        self.reading.as_ref().map(Reading::settings)
    }

    /// The outcome of a feed that brought no row, if its collection exists.
    pub fn nothing_new(&self) -> Option<Summary> {
        Some(Summary {
            files: vec![self.summary.clone()],
            settings: self.existing?.0,
            added: 0,
            replaced: 0,
            matched: None,
        })
    }

    pub fn parse(&mut self, arrived: &Arrived) -> Result<Vec<Batch>> {
        self.try_parse(arrived).map_err(|error| error.in_file(&self.label.name))
    }

    fn try_parse(&mut self, arrived: &Arrived) -> Result<Vec<Batch>, FileError> {
        let Arrived { text, times, is_last } = arrived;
        #[cfg(feature = "devices")]
        if let Some(sentences) = &mut self.sentences {
            return sentences.read(text, times, &mut self.summary);
        }
        if let Some(reading) = &mut self.reading {
            return Ok(reading.read(text, &mut self.summary));
        }
        self.waiting.extend(text);
        self.times.extend(times);
        let waiting = std::mem::take(&mut self.waiting);
        if is_in_sentences(&waiting, &self.options, &guess::recogniser(&self.options))? {
            #[cfg(feature = "devices")]
            return {
                let sentences =
                    Sentences::new(self.label, &self.options, self.existing, &mut self.summary)?;
                self.sentences.insert(sentences).read(&waiting, &self.times, &mut self.summary)
            };
        }
        match self.understand(&waiting) {
            Ok(Some((reading, start))) => {
                Ok(self.reading.insert(reading).begin(&waiting, start, &mut self.summary))
            }
            Err(error) if *is_last || lines_of(&waiting).count() > LINES_TO_UNDERSTAND => {
                Err(error)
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
