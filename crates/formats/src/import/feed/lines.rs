//! The whole lines that have arrived on a stream.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use sest::{Cancel, Tick};

use crate::error::FileError;
use crate::limits::LINE_BYTES;
use crate::read::Label;
use crate::{Input, Result, time};

const READ_BYTES: usize = 64 << 10;
const QUEUED_READS: usize = 64;
/// So much is given out at once, however early.
const MOST_BYTES: usize = 2 << 20;
/// How soon a stop is noticed, and how long what is still in a pipe then has to come through.
const PATIENCE: Duration = Duration::from_millis(50);
/// It stands for a line that is longer than the limit, and is a bad row in any format.
const OVERLONG: &[u8] = b"\"(a line that is too long)";

/// The bytes of one read, and when they came.
type Chunk = io::Result<(Vec<u8>, Tick)>;

pub(super) struct Arrived {
    /// Each line ends in a line feed.
    pub text: Vec<u8>,
    /// When each line came. No two came at once.
    pub times: Vec<Tick>,
    pub is_last: bool,
}

pub(super) struct Lines {
    name: String,
    /// An empty one is the end.
    reads: Receiver<Chunk>,
    whole: Vec<u8>,
    times: Vec<Tick>,
    last_time: Tick,
    /// The start of a line. None while the rest of an overlong one is passed over.
    partial: Option<Vec<u8>>,
    /// The last byte was a return, so a line feed ends no further line.
    follows_return: bool,
    /// It is told after the lines that came before it.
    failure: Option<io::Error>,
}

impl Lines {
    pub fn open(input: Input) -> Result<(Self, Label)> {
        let ((label, open), (sender, reads)) =
            (input.into_stream()?, mpsc::sync_channel(QUEUED_READS));
        let pass_on = move || match open() {
            Ok(stream) => pass_on(stream, &sender),
            Err(error) => drop(sender.send(Err(error))),
        };
        thread::Builder::new()
            .spawn(pass_on)
            .map_err(|error| FileError::Io(error).in_file(&label.name))?;
        let (whole, partial) = (Vec::new(), Some(Vec::new()));
        Ok((
            Self {
                name: label.name.clone(),
                reads,
                whole,
                times: Vec::new(),
                last_time: Tick::MIN,
                partial,
                follows_return: false,
                failure: None,
            },
            label,
        ))
    }

    /// Waits until it is `due` and has a line, has plenty, is stopped, or the stream ends.
    pub fn take(&mut self, due: Instant, stop: &Cancel) -> Result<Arrived> {
        if let Some(error) = self.failure.take() {
            return Err(FileError::Io(error).in_file(&self.name));
        }
        let (mut end, mut is_last) = (None, false);
        while !is_last && self.failure.is_none() && (self.whole.len() < MOST_BYTES || end.is_some())
        {
            let now = Instant::now();
            end = end.or_else(|| stop.is_cancelled().then(|| now + PATIENCE));
            is_last = end.is_some_and(|end| end <= now);
            let until = end.or(Some(due).filter(|_| !self.whole.is_empty()));
            let wait = until.map_or(PATIENCE, |until| until.saturating_duration_since(now));
            match self.reads.recv_timeout(wait.min(PATIENCE)) {
                Ok(Ok((bytes, time))) if !bytes.is_empty() => self.add(&bytes, time),
                Ok(Err(error)) => self.failure = Some(error),
                Err(RecvTimeoutError::Timeout) if wait.is_zero() && end.is_none() => break,
                Err(RecvTimeoutError::Timeout) => {}
                _ => is_last = self.finish(stop),
            }
        }
        Ok(Arrived {
            text: std::mem::take(&mut self.whole),
            times: std::mem::take(&mut self.times),
            is_last,
        })
    }

    /// Ctrl-C also ends whatever feeds a pipe, perhaps in the middle of a number.
    fn finish(&mut self, stop: &Cancel) -> bool {
        if self.partial.as_ref().is_some_and(|partial| !partial.is_empty()) {
            thread::sleep(PATIENCE);
            if !stop.is_cancelled() {
                self.add(b"\n", self.last_time.max(time::now()));
            }
        }
        true
    }

    fn add(&mut self, bytes: &[u8], time: Tick) {
        for piece in bytes.split_inclusive(|byte| b"\r\n".contains(byte)) {
            let follows_return =
                std::mem::replace(&mut self.follows_return, piece.ends_with(b"\r"));
            let text = piece.strip_suffix(b"\n").or(piece.strip_suffix(b"\r"));
            self.partial.iter_mut().for_each(|partial| partial.extend(text.unwrap_or(piece)));
            self.partial.take_if(|partial| partial.len() > LINE_BYTES);
            if text.is_some() && !(follows_return && piece == b"\n") {
                self.whole.extend(self.partial.as_deref().unwrap_or(OVERLONG));
                self.whole.push(b'\n');
                self.last_time = time.max(self.last_time + 1);
                self.times.push(self.last_time);
                self.partial.get_or_insert_default().clear();
            }
        }
    }
}

/// Until the stream ends or fails, or nobody listens.
fn pass_on(mut stream: impl Read, sender: &SyncSender<Chunk>) {
    let mut buffer = vec![0; READ_BYTES];
    loop {
        let read = match stream.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other.map(|count| (buffer[..count].to_vec(), time::now())),
        };
        let goes_on = read.as_ref().is_ok_and(|(bytes, _)| !bytes.is_empty());
        if sender.send(read).is_err() || !goes_on {
            return;
        }
    }
}
