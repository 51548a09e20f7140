//! Turns a row of text into a report, a removal, or the reason why it is neither.

use sest::{Point, Rect, Shape, ShapeKind, Space, Tick, limits};

use super::batch::{Batch, Place};
use crate::guess::{Coordinates, Plan};
use crate::read::{Kind, Row, Unprinted};
use crate::time::{TimeForm, TimeReader, Zone};
use crate::{BadRow, geometry, number};

/// AIS sends this latitude when it has none.
const AIS_NO_LATITUDE: f64 = 91.0;

pub(super) enum Outcome {
    Stored,
    NoPosition,
    NoTime,
}

pub(super) struct Converter<'a> {
    file: &'a str,
    pub plan: Plan,
    /// The id of every row, if no column has it.
    file_id: &'a str,
    times: TimeReader,
    joined: String,
    /// How many reports there were so far, and the sum of their x.
    sum: (u64, f64),
}

type Result<T> = std::result::Result<T, Box<BadRow>>;

impl<'a> Converter<'a> {
    pub fn new(file: &'a str, file_id: &'a str, plan: Plan, zone: Zone) -> Self {
        let times = TimeReader::new(plan.time_form.clone(), zone);
        Self { file, plan, file_id, times, joined: String::new(), sum: (0, 0.0) }
    }

    /// The columns that it can take as they come: those with no other use than place or time.
    pub fn unprinted(&self, zone: &Zone) -> Unprinted {
        let Plan { columns, time_form, declared, .. } = &self.plan;
        let (time, places) = (columns.time, columns.coordinates.columns());
        let roles = [columns.id, columns.removed, Some(time.first), time.second];
        let uses = || roles.iter().flatten().chain(places).chain(&columns.attributes);
        let has_one_use = |column: &usize| uses().filter(|other| *other == column).count() == 1;
        let floats = match columns.coordinates {
            Coordinates::Geometry(..) => &[],
            Coordinates::OnRoad(_) => &places[1..],
            _ => places,
        };
        let is_plain = matches!(time_form, TimeForm::Utc { .. }) && time.second.is_none();
        Unprinted {
            floats: floats.iter().copied().filter(has_one_use).collect(),
            instants: (is_plain && declared.time.is_none())
                .then_some(time.first)
                .filter(has_one_use),
            is_utc: *zone == Zone::default(),
        }
    }

    pub fn convert(&mut self, row: &Row, batch: &mut Batch) -> Result<Outcome> {
        if let Some(flaw) = &row.flaw {
            return Err(self.bad(row, flaw.column, &flaw.reason));
        }
        if self.plan.declared.time.is_some() && row.cell(self.plan.columns.time.first).is_empty() {
            return Ok(Outcome::NoTime);
        }
        if self.is_removal(row)? {
            batch.push_removal(row.line, self.id(row)?, self.time(row)?);
            return Ok(Outcome::Stored);
        }
        let place = match self.plan.columns.coordinates {
            Coordinates::OnRoad(columns) => self.on_road(row, columns)?,
            _ => self.shape(row)?.map(Place::Shape),
        };
        let Some(place) = place else { return Ok(Outcome::NoPosition) };
        let report = (self.id(row)?, self.time(row)?, place);
        if matches!(report.2, Place::Shape(shape) if self.is_total(report.0, shape.bounds().xmin)) {
            return Err(self.bad(row, self.plan.columns.id, "marks the sum of the rows above"));
        }
        let value = |column: &usize| match row.kind(*column) {
            Kind::Untyped if self.plan.has_decimal_commas => {
                number::with_decimal_comma(row.cell(*column))
            }
            _ => row.value(*column),
        };
        batch.push_report(row.line, report, self.plan.columns.attributes.iter().map(value));
        Ok(Outcome::Stored)
    }

    /// Whether this is a spreadsheet's row of totals, which could otherwise pass for a report.
    fn is_total(&mut self, id: &str, x: f64) -> bool {
        let (rows, sum) = self.sum;
        self.sum = (rows + 1, sum + x);
        (x - sum).abs() < 1e-6 * sum.abs()
            && rows > 1
            && ["total", "totals", "grand total", "sum"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(id))
    }

    fn is_removal(&self, row: &Row) -> Result<bool> {
        let Some(column) = self.plan.columns.removed else { return Ok(false) };
        let is_one_of =
            |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(row.cell(column)));
        if is_one_of(&["false", "", "0", "no", "f", "n", "na", "null"]) {
            Ok(false)
        } else if is_one_of(&["true", "1", "yes", "t", "y"]) {
            Ok(true)
        } else {
            let reason = "is neither true nor false; if the column does not mark removals, say --removed none";
            Err(self.bad(row, Some(column), reason))
        }
    }

    fn id<'r>(&self, row: &'r Row) -> Result<&'r str>
    where
        'a: 'r,
    {
        let column = self.plan.columns.id;
        let id = column.map_or(self.file_id, |column| row.cell(column));
        // A typed column of whole numbers turns into floats as soon as one is missing.
        let is_float = |column| self.plan.declared.has_no_lines && row.kind(column) == Kind::Number;
        let id = id.strip_suffix(".0").filter(|_| column.is_some_and(is_float)).unwrap_or(id);
        if !(1..=limits::ID_BYTES).contains(&id.len()) {
            let reason = format!("is not an id, which has 1 to {} bytes", limits::ID_BYTES);
            return Err(self.bad(row, column, &reason));
        }
        Ok(id)
    }

    fn time(&mut self, row: &Row) -> Result<Tick> {
        let columns = self.plan.columns.time;
        if let Kind::Instant(tick) = row.kind(columns.first) {
            return Ok(tick);
        }
        if self.plan.has_decimal_commas
            && number::may_have_thousands(&row.cell(columns.first).replace('.', ","))
        {
            let reason = "has a mark that may be for decimals or thousands";
            return Err(self.bad(row, Some(columns.first), reason));
        }
        self.times.read(columns.text(row, &mut self.joined)).map_err(|why| {
            let mut bad =
                self.bad(row, Some(columns.first), &format!("{why}{}", TimeReader::way_out(&why)));
            if let (Some((_, value)), Some(_)) = (&mut bad.cell, columns.second) {
                value.clone_from(&self.joined);
            }
            bad
        })
    }

    /// None if the row says that it has no position. A road may be named `NA`, so the fraction decides.
    fn on_road<'r>(
        &self,
        row: &'r Row,
        [road, fraction]: [usize; 2],
    ) -> Result<Option<Place<&'r str>>> {
        Ok(self
            .coordinate(row, fraction, 0)?
            .map(|fraction| Place::OnRoad(row.cell(road), fraction)))
    }

    /// None if the row says that it has no position.
    fn shape(&self, row: &Row) -> Result<Option<Shape>> {
        let coordinates = self.plan.columns.coordinates;
        if let Coordinates::Geometry([column], kind) = coordinates {
            return self.geometry(row, column, kind);
        }
        let columns = coordinates.columns();
        let mut values = [0.0; 4];
        let mut is_missing = false;
        for (index, (value, column)) in values.iter_mut().zip(columns).enumerate() {
            match self.coordinate(row, *column, index % 2)? {
                Some(number) => *value = number,
                None => is_missing = true,
            }
        }
        let [x, y, c, d] = values;
        if is_missing || self.is_geographic() && y == AIS_NO_LATITUDE {
            return Ok(None);
        }
        if self.is_geographic() && y.abs() > 90.0 {
            let hint = if y.abs() <= 180.0 {
                "are longitude and latitude swapped? Say which is which with --x and --y"
            } else {
                "if these are not degrees, say --space planar"
            };
            let reason = format!("is not a latitude, which lies in -90 to 90; {hint}");
            return Err(self.bad(row, Some(columns[1]), &reason));
        }
        Ok(Some(match coordinates {
            Coordinates::Corners(_) => Rect::new(x, y, c, d).into(),
            Coordinates::CornerAndSize(_) => Rect::new(x, y, x + c, y + d).into(),
            _ => Point::new(x, y).into(),
        }))
    }

    fn geometry(&self, row: &Row, column: usize, kind: ShapeKind) -> Result<Option<Shape>> {
        let bad = |reason| Err(self.bad(row, Some(column), reason));
        let shape = match geometry::parse(row.cell(column)) {
            Ok(Some(shape)) => shape,
            Err(_) if !says_none(row.cell(column)) => {
                return bad("is neither a point nor a polygon");
            }
            _ => return Ok(None),
        };
        let (is_point, rect) = (matches!(shape, Shape::Point(_)), shape.bounds());
        if self.is_geographic() && is_point && rect.ymin == AIS_NO_LATITUDE {
            Ok(None)
        } else if self.is_geographic() && rect.ymin.abs().max(rect.ymax.abs()) > 90.0 {
            bad(
                "has a latitude outside -90 to 90; are longitude and latitude swapped? If these are not degrees, say --space planar",
            )
        } else if kind == ShapeKind::Rectangle {
            Ok(Some(rect.into()))
        } else if is_point {
            Ok(Some(shape))
        } else {
            bad("is a polygon, but the collection holds points")
        }
    }

    fn coordinate(&self, row: &Row, column: usize, axis: usize) -> Result<Option<f64>> {
        let cell = row.cell(column);
        if self.plan.has_decimal_commas
            && !self.is_geographic()
            && cell.contains('.')
            && !cell.contains(',')
        {
            let reason = "has a point, though the file marks its decimals with commas";
            return Err(self.bad(row, Some(column), reason));
        }
        let number = match row.kind(column) {
            Kind::Float(number) => Some(number),
            _ => number::float(cell).or_else(|| self.written_by_hand(cell, axis)),
        };
        match number {
            Some(number) if f64::is_finite(number) => Ok(Some(number)),
            Some(_) => Err(self.bad(row, Some(column), "is not a finite number")),
            None if says_none(cell) => Ok(None),
            None if cell.contains(',') => {
                Err(self.bad(row, Some(column), "has a comma that may mark decimals or thousands"))
            }
            None => Err(self.bad(row, Some(column), "is not a number")),
        }
    }

    /// Reads a typographic minus, a decimal comma, thousands, and degrees like `52.5°N`.
    #[cold]
    fn written_by_hand(&self, cell: &str, axis: usize) -> Option<f64> {
        let text = cell.trim().replace('\u{2212}', "-");
        if !self.is_geographic() {
            if let Some(number) = number::grouped(&text) {
                return Some(number);
            }
            let is_ambiguous = number::may_have_thousands(&text) && !self.plan.has_decimal_commas;
            return text.replace(',', ".").parse().ok().filter(|_| !is_ambiguous);
        }
        let [positive, negative] = [['E', 'W'], ['N', 'S']][axis];
        let number = text.trim_matches([positive, negative, '°', ' ']);
        let degrees: f64 = number.replace(',', ".").parse().ok()?;
        let letters = |text: &str| text.matches([positive, negative]).count();
        match letters(&text) - letters(number) {
            0 => Some(degrees),
            1 if !number.starts_with('-') => {
                Some(if text.contains(negative) { -degrees } else { degrees })
            }
            _ => None,
        }
    }

    fn is_geographic(&self) -> bool {
        self.plan.settings.space == Space::Geographic
    }

    #[cold]
    fn bad(&self, row: &Row, column: Option<usize>, reason: &str) -> Box<BadRow> {
        let cell = |column: usize| {
            Some((self.plan.columns.names.get(column)?.clone(), row.printed(column)))
        };
        let (file, reason) = (self.file.to_owned(), reason.to_owned());
        let unit = self.plan.line_unit();
        Box::new(BadRow { file, line: row.line, cell: column.and_then(cell), reason, unit })
    }
}

fn says_none(cell: &str) -> bool {
    ["", "na", "n/a", "#n/a", "null", "none", r"\N"]
        .iter()
        .any(|none| none.eq_ignore_ascii_case(cell.trim()))
}
