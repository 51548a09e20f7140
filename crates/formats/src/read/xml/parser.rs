//! XML as elements and their text, with lines and within the limits. A document type is passed
//! over, so no entity but XML's own five is ever expanded, and none is fetched.

use std::io::{self, BufRead, BufReader, Read};

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{FileError, refuse};
use crate::limits::{DEPTH, LINE_BYTES};
use crate::read::bytes::Text;
use crate::text::{count_lines, quoted};

pub(super) struct Element {
    /// Without its prefix.
    pub name: String,
    pub line: u64,
    /// Those of its attributes that are in [`WANTED`].
    attributes: [Option<String>; 3],
}

const WANTED: [&str; 3] = ["lon", "lat", "name"];

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes[WANTED.iter().position(|it| *it == name)?].as_deref()
    }
}

pub(super) struct Xml<'a> {
    reader: Reader<Metered<'a>>,
    buffer: Vec<u8>,
    depth: usize,
    /// The text since the last start of an element.
    text: String,
}

impl<'a> Xml<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let metered = Metered {
            line: text.first_line,
            text: BufReader::new(text),
            was_return: false,
            taken: 0,
        };
        let mut reader = Reader::from_reader(metered);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, buffer: Vec::new(), depth: 0, text: String::new() }
    }

    pub fn note(&self) -> Option<String> {
        self.reader.get_ref().text.get_ref().note()
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// After the end of an element with no children, its text.
    pub fn text(&self) -> &str {
        self.text.trim()
    }

    /// Enters the next child of the open element. If it has no more, leaves it and gives none.
    pub fn child(&mut self) -> Result<Option<Element>, FileError> {
        self.reader.get_mut().taken = 0;
        loop {
            self.buffer.clear();
            let line = self.reader.get_ref().line;
            let event = self.reader.read_event_into(&mut self.buffer);
            match event.or_else(|error| broken(error, line))? {
                Event::Start(_) if self.depth == DEPTH => {
                    return refuse(format!(
                        "is nested deeper than the limit of {DEPTH}, in line {line}"
                    ));
                }
                Event::Start(tag) => {
                    self.depth += 1;
                    self.text.clear();
                    return element(&tag, line).map(Some).or_else(|error| broken(error, line));
                }
                Event::End(_) => {
                    self.depth -= 1;
                    return Ok(None);
                }
                Event::Eof if self.depth == 0 => return Ok(None),
                Event::Eof => return refuse(format!("is cut short in line {line}")),
                Event::Text(text) => self.text.push_str(&text.xml10_content()),
                Event::CData(text) => self.text.push_str(&text.xml10_content()),
                Event::GeneralRef(entity) => resolve(&entity, &mut self.text),
                _ => {}
            }
        }
    }

    /// Leaves the open element, and gives `each` the name, depth below it and text of the elements in
    /// it that have text and no children. A link's are left out.
    pub fn leaves(
        &mut self,
        mut each: impl FnMut(&str, usize, &str) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        let depth = self.depth;
        // The element last entered, until another starts or ends.
        let mut leaf = None;
        while self.depth >= depth {
            match self.child()? {
                Some(element) if element.name == "link" => self.skip()?,
                Some(element) => leaf = Some(element.name),
                None => {
                    if let Some(name) = leaf.take().filter(|_| !self.text().is_empty()) {
                        each(&name, self.depth + 1 - depth, self.text())?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Leaves the open element.
    pub fn skip(&mut self) -> Result<(), FileError> {
        let depth = self.depth;
        while self.depth >= depth {
            self.child()?;
        }
        Ok(())
    }
}

fn element(tag: &BytesStart<'_>, line: u64) -> quick_xml::Result<Element> {
    let name = tag.local_name().into_inner().to_owned();
    let mut attributes = [None, None, None];
    for attribute in tag.attributes().take_while(|_| name == "trkpt" || name.ends_with("Data")) {
        let attribute = attribute?;
        if let Some(at) = WANTED.iter().position(|it| *it == attribute.key.into_inner()) {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            attributes[at] = Some(value.trim().to_owned());
        }
    }
    Ok(Element { name, line, attributes })
}

/// An unknown entity stays as it is written.
fn resolve(entity: &BytesRef<'_>, text: &mut String) {
    match (entity.resolve_char_ref(), resolve_xml_entity(entity)) {
        (Ok(Some(c)), _) => text.push(c),
        (_, Some(known)) => text.push_str(known),
        _ => text.extend(["&", entity, ";"]),
    }
}

fn broken<T>(error: quick_xml::Error, line: u64) -> Result<T, FileError> {
    match error {
        quick_xml::Error::Io(error) => Err(io::Error::new(error.kind(), error.to_string()).into()),
        quick_xml::Error::Encoding(_) => {
            refuse(format!("has text, in line {line}, that {}", crate::error::NOT_UTF_8))
        }
        _ if error.to_string().len() > 200 => {
            refuse(format!("is not valid XML in line {line}: {}", quoted(&error.to_string())))
        }
        _ => refuse(format!("is not valid XML in line {line}: {error}")),
    }
}

/// Counts lines, and stops the parser from gathering text without end.
struct Metered<'a> {
    text: BufReader<Text<'a>>,
    line: u64,
    was_return: bool,
    /// Bytes since the last start or end of an element.
    taken: usize,
}

impl BufRead for Metered<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken > LINE_BYTES {
            let (line, limit) = (self.line, LINE_BYTES >> 20);
            let reason = format!("a tag or a text is past the limit of {limit} MiB in line {line}");
            return Err(io::Error::other(reason));
        }
        self.text.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        let taken = &self.text.buffer()[..count];
        self.line += count_lines(taken) - u64::from(self.was_return && taken.starts_with(b"\n"));
        self.was_return = taken.last().map_or(self.was_return, |last| *last == b'\r');
        self.taken += count;
        self.text.consume(count);
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
