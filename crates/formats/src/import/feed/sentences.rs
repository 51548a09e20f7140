//! A feed of NMEA or AIS. What one line means depends on those before it, so one receiver hears them all.

use sest::{Settings, Tick};

use super::reading::{Reading, lines_of};
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::import::FileSummary;
use crate::import::batch::Batch;
use crate::read::{Label, Receiver};

/// The columns of every such feed are those of this sentence, and any that turn up later.
const PATTERN: &[u8] = b"$GPRMC,000000,A,0100.0,N,00100.0,E,,,010120,,\n";

pub(super) struct Sentences<'a> {
    receiver: Receiver,
    pub reading: Reading<'a>,
    lines: u64,
}

impl<'a> Sentences<'a> {
    pub fn new(
        label: &'a Label,
        options: &ImportOptions,
        existing: Option<(Settings, usize)>,
        summary: &mut FileSummary,
    ) -> Result<Self, FileError> {
        let Some(reading) = Reading::plan(PATTERN, label, options, existing)? else {
            return refuse("is NMEA or AIS, which these options cannot read");
        };
        reading.describe(summary);
        Ok(Self { receiver: Receiver::new(options)?, reading, lines: 0 })
    }

    /// `times` say when each line came.
    pub fn read(
        &mut self,
        text: &[u8],
        times: &[Tick],
        summary: &mut FileSummary,
    ) -> Result<Vec<Batch>, FileError> {
        for (line, time) in lines_of(text).zip(times) {
            self.lines += 1;
            self.receiver.hear(String::from_utf8_lossy(line).trim_end(), self.lines, Some(*time));
        }
        self.receiver.settle();
        let (batches, counts) = self.reading.convert(&mut self.receiver, 0)?;
        summary.absorb(counts);
        summary.attributes = self.reading.attributes().to_vec();
        Ok(batches)
    }
}
