//! Any text as UTF-8.
//!
//! The encoding is that of a byte-order mark; else the user's; else what XML declares. Without
//! these, the first bytes past ASCII choose between UTF-8 and Windows-1252, however late they come.
//! UTF-8 passes unchanged, so that a stray byte is reported with its line rather than replaced.

use std::io::{self, Cursor, Read, Seek};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{HEAD_BYTES, Rewindable};
use crate::error::{FileError, refuse};
use crate::text::quoted;

const CHUNK_BYTES: u64 = 64 << 10;

pub(crate) struct Text<'a> {
    bytes: &'a mut dyn Read,
    state: State,
    /// Decoded, and not yet given out.
    ready: Cursor<Vec<u8>>,
    is_guessed: bool,
    /// The number of the line that it starts with.
    pub first_line: u64,
}

enum State {
    AsciiSoFar,
    Utf8,
    Decoding(Decoder),
}

impl<'a> Text<'a> {
    pub fn open(bytes: &'a mut Rewindable<'_>, label: Option<&str>) -> Result<Self, FileError> {
        bytes.rewind()?;
        let mut head = Vec::new();
        bytes.take(HEAD_BYTES).read_to_end(&mut head)?;
        let (encoding, mark) = match (Encoding::for_bom(&head), label) {
            (Some((encoding, mark)), _) => (Some(encoding), mark),
            (None, Some(label)) => (Some(named(label)?), 0),
            (None, None) => (shown_by(&head), 0),
        };
        let state = match encoding {
            None => State::AsciiSoFar,
            Some(encoding) if encoding == UTF_8 => State::Utf8,
            Some(encoding) => State::Decoding(encoding.new_decoder_without_bom_handling()),
        };
        let mut text =
            Self { bytes, state, ready: Cursor::default(), is_guessed: false, first_line: 1 };
        text.decode(head.split_off(mark))?;
        Ok(text)
    }

    /// What follows so many lines, of which there may be none.
    pub fn skipping(mut self, lines: Option<u64>) -> Result<Self, FileError> {
        let Some(mut left) = lines else { return Ok(self) };
        self.first_line = self.first_line.saturating_add(left);
        let (mut chunk, mut has_ended) = (Vec::new(), false);
        while !has_ended && (left > 0 || chunk.len() < HEAD_BYTES as usize) {
            has_ended = self.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)? == 0;
            // A return at the very end may have a line feed after it.
            let settled = chunk.len() - usize::from(!has_ended && chunk.ends_with(b"\r"));
            let breaks = memchr::memchr2_iter(b'\n', b'\r', &chunk[..settled]);
            let ends = breaks.filter(|at| !chunk[*at..].starts_with(b"\r\n")).take(left as usize);
            let (count, end) = ends.fold((0, 0), |(count, _), at| (count + 1, at + 1));
            left -= count;
            chunk.drain(..if left > 0 { settled } else { end });
        }
        self.ready.read_to_end(&mut chunk)?;
        self.ready = Cursor::new(chunk);
        Ok(self)
    }

    /// The start of the text, before any is read.
    pub fn head(&self) -> &[u8] {
        self.ready.get_ref()
    }

    pub fn note(&self) -> Option<String> {
        let note = "it is not UTF-8, so it was read as windows-1252; --encoding names another";
        self.is_guessed.then(|| note.to_owned())
    }

    /// An empty `raw` is the end.
    fn decode(&mut self, mut raw: Vec<u8>) -> io::Result<()> {
        if matches!(self.state, State::AsciiSoFar) && !raw.is_ascii() {
            self.bytes.take(CHUNK_BYTES).read_to_end(&mut raw)?;
            self.is_guessed = is_windows_1252(&raw);
            self.state = match self.is_guessed {
                true => State::Decoding(WINDOWS_1252.new_decoder_without_bom_handling()),
                false => State::Utf8,
            };
        }
        if let State::Decoding(decoder) = &mut self.state {
            let room = decoder.max_utf8_buffer_length(raw.len()).unwrap_or_default();
            let mut text = String::with_capacity(room);
            // With that much room it takes everything.
            let _ = decoder.decode_to_string(&raw, &mut text, raw.is_empty());
            if raw.is_empty() {
                self.state = State::Utf8;
            }
            raw = text.into_bytes();
        }
        self.ready = Cursor::new(raw);
        Ok(())
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let count = self.bytes.read(buffer)?;
            match self.state {
                State::Utf8 => return Ok(count),
                State::AsciiSoFar if buffer[..count].is_ascii() => return Ok(count),
                _ => self.decode(buffer[..count].to_vec())?,
            }
        }
    }
}

fn named(label: &str) -> Result<&'static Encoding, FileError> {
    let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) else {
        let label = quoted(label);
        return refuse(format!(
            "cannot be read as {label}: --encoding takes names such as windows-1252"
        ));
    };
    Ok(encoding)
}

/// UTF-16 that starts with ASCII, or what an XML declaration names.
fn shown_by(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..0x80, 0, 1..0x80, 0, ..] => return Some(UTF_16LE),
        [0, 1..0x80, 0, 1..0x80, ..] => return Some(UTF_16BE),
        _ => {}
    }
    let declaration =
        head.trim_ascii_start().strip_prefix(b"<?xml")?.split(|c| *c == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|c| matches!(c, b'"' | b'\'')).nth(1)?;
    // Having been read as ASCII, it is not UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label).map(Encoding::output_encoding)
}

/// Western text has few letters past ASCII in a row, and hardly any that happen to make UTF-8.
/// Other scripts' code pages fail this, and are then refused as broken UTF-8.
fn is_windows_1252(raw: &[u8]) -> bool {
    let (mut characters, mut strays) = (0, 0);
    for chunk in raw.utf8_chunks() {
        characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += usize::from(!chunk.invalid().is_empty());
    }
    let is_western = |run: &[u8]| {
        run.len() <= 3 && !run.iter().any(|c| matches!(c, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d))
    };
    strays > 10 * characters && raw.split(u8::is_ascii).all(is_western)
}
