//! Workbooks. Each sheet becomes text with tabs between its cells, and is then read as any other.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};
use std::sync::Arc;

use calamine::{
    Data, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx,
};

use super::bytes::{Container, Rewindable};
use super::guard::guarded;
use super::input::Body;
use super::{Label, Opened};
use crate::Result;
use crate::error::{FileError, refuse};
use crate::limits::CELLS;
use crate::number::FloatText;
use crate::text::needs_guard;

type Book = Sheets<BufReader<File>>;
type Opener = fn(BufReader<File>) -> Result<Book, calamine::Error>;

/// Gives `each` the sheets that are shown and not empty.
pub(super) fn sheets(
    file: File,
    mut label: Label,
    each: &mut dyn FnMut(Opened<'_>) -> Result<()>,
) -> Result<()> {
    let sheets = read(&file).map_err(|error| error.in_file(&label.name))?;
    let is_optional = sheets.len() > 1;
    for (name, text) in sheets {
        let [stem, id] = [&label.stem, &label.id]
            .map(|own| if is_optional { format!("{own}/{name}") } else { own.clone() });
        let notes = std::mem::take(&mut label.notes);
        let sheet = Label { name: label.name.clone(), stem, id, notes, is_optional };
        let bytes = Rewindable::file(text, Arc::default());
        let mut opened = Opened::new(sheet, Body::Bytes(Container::Workbook, bytes));
        opened.label.name = format!("{}/{name}", label.name);
        each(opened)?;
    }
    Ok(())
}

fn read(file: &File) -> Result<Vec<(String, File)>, FileError> {
    let (mut book, mut sheets) = (open(file)?, Vec::new());
    for sheet in book.sheets_metadata().to_vec() {
        if (sheet.typ, sheet.visible) == (SheetType::WorkSheet, SheetVisible::Visible) {
            let mut text = SheetText { out: BufWriter::new(tempfile::tempfile()?), last: None };
            guarded(|| copy(&mut book, &sheet.name, &mut text))?;
            if text.last.is_some() {
                sheets.push((sheet.name, text.out.into_inner().map_err(io::Error::from)?));
            }
        }
    }
    if sheets.is_empty() { refuse("is a workbook with nothing in it") } else { Ok(sheets) }
}

fn open(file: &File) -> Result<Book, FileError> {
    let kinds: [Opener; 4] = [
        |bytes| Ok(Sheets::Xlsx(Xlsx::new(bytes)?)),
        |bytes| Ok(Sheets::Ods(Ods::new(bytes)?)),
        |bytes| Ok(Sheets::Xls(Xls::new(bytes)?)),
        |bytes| Ok(Sheets::Xlsb(Xlsb::new(bytes)?)),
    ];
    for kind in kinds {
        let mut bytes = BufReader::new(file.try_clone()?);
        bytes.rewind()?;
        if let Ok(book) = guarded(|| kind(bytes)) {
            return Ok(book);
        }
    }
    refuse(
        "is an office document, but no workbook that can be read: it may be damaged or have a password",
    )
}

/// Without the empty columns on its left. A sheet of xlsx is read a cell at a time; the others only
/// come whole.
fn copy(book: &mut Book, name: &str, text: &mut SheetText) -> Result<(), calamine::Error> {
    if let Sheets::Xlsx(book) = book {
        let mut cells = book.worksheet_cells_reader(name)?;
        let left = cells.dimensions().start.1;
        while let Some(cell) = cells.next_cell()? {
            let (row, column) = cell.get_position();
            text.add((row, column.wrapping_sub(left)), &cell.get_value().clone().into())?;
        }
        return Ok(());
    }
    let range = book.worksheet_range(name)?;
    let top = range.start().unwrap_or_default().0;
    for (row, column, value) in range.used_cells() {
        text.add((top + row as u32, column as u32), value)?;
    }
    Ok(())
}

struct SheetText {
    out: BufWriter<File>,
    /// The row and the column of the last cell.
    last: Option<(u32, u32)>,
}

impl SheetText {
    fn add(&mut self, (row, column): (u32, u32), value: &Data) -> io::Result<()> {
        let Some(cell) = written(value) else { return Ok(()) };
        if self.last >= Some((row, column)) || column as usize >= CELLS || row >= 1 << 24 {
            return Err(io::Error::other("a cell is out of place"));
        }
        let (last_row, last_column) = self.last.replace((row, column)).unwrap_or_default();
        let tabs = if row == last_row { column - last_column } else { column };
        let (breaks, tabs) = ("\n".repeat((row - last_row) as usize), "\t".repeat(tabs as usize));
        write!(self.out, "{breaks}{tabs}{cell}")
    }
}

fn written(value: &Data) -> Option<String> {
    Some(match value {
        Data::Empty | Data::Error(_) => return None,
        Data::Float(float) => FloatText::new().coordinate(*float).to_owned(),
        Data::DateTime(time) => date_and_time(time),
        // OpenDocument writes a time of day as `PT10H05M00S`.
        Data::DurationIso(time) => time.trim_matches(['P', 'T', 'S']).replace(['H', 'M'], ":"),
        Data::String(text) => {
            let (text, guard) = (text.trim(), if needs_guard(text.trim()) { "'" } else { "" });
            format!("\"{guard}{}\"", text.replace('"', "\"\""))
        }
        other => other.to_string(),
    })
}

/// A value of less than a day is a time of day. Midnight is left out, so that a date may be joined to one.
fn date_and_time(value: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, milli) = value.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let fraction = if milli == 0 { String::new() } else { format!(".{milli:03}") };
    let time = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
    match value.as_f64() {
        0.0..1.0 => time,
        days if value.is_duration() => days.to_string(),
        _ if time == "00:00:00" => date,
        _ => format!("{date}T{time}"),
    }
}
