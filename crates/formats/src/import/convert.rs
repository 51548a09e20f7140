//! Turns a row of text into a report, a removal, or the reason why it is neither.

use sest::{Motion, Tick, limits};

use super::FileSummary;
use super::batch::{Batch, Id, Place};
use super::breaks::Breaks;
use crate::guess::{Coordinates, Plan, without_point};
use crate::read::{Kind, Label, Row, Unprinted};
use crate::text::{is_false, is_true, says_none};
use crate::time::{TimeForm, TimeReader, Zone};
use crate::{BadRow, number};

/// The id of a receiver's own fixes on a stream that has no name.
const RECEIVER: &str = "receiver";

pub(super) struct Converter<'a> {
    pub label: &'a Label,
    pub plan: Plan,
    /// Whether the collection may have ids as the first release spelled them.
    is_old: bool,
    times: TimeReader,
    /// The cell that gave `times` its zone.
    zone: Option<String>,
    joined: String,
    breaks: Breaks,
    /// How many reports there were so far, and the sum of their x.
    sum: (u64, f64),
}

pub(super) type Result<T> = std::result::Result<T, Box<BadRow>>;

impl<'a> Converter<'a> {
    pub fn new(label: &'a Label, plan: Plan, is_old: bool) -> Self {
        let times = TimeReader::new(plan.times.form.clone(), plan.times.zone.clone());
        let (joined, breaks) = Default::default();
        Self { label, plan, is_old, times, zone: None, joined, breaks, sum: (0, 0.0) }
    }

    /// The columns that it can take as they come: those with no other use than place or time.
    pub fn unprinted(&self) -> Unprinted {
        let Plan { columns, times, declared, .. } = &self.plan;
        let (time, places) = (columns.time, columns.coordinates.columns());
        let attributes = columns.attributes.iter().map(|attribute| &attribute.column);
        let others = columns.ids.column.iter().chain(&columns.removed);
        let uses = others.chain(time.all()).chain(places).chain(attributes);
        let has_one_use =
            |column: &usize| uses.clone().filter(|other| *other == column).count() == 1;
        let floats = match columns.coordinates {
            Coordinates::Geometry(..) | Coordinates::Pair(..) => &[],
            Coordinates::OnRoad(_) => &places[1..],
            _ => places,
        };
        let is_plain = matches!(times.form, TimeForm::Utc { .. }) && time.all().len() == 1;
        Unprinted {
            floats: floats.iter().copied().filter(has_one_use).collect(),
            instants: (is_plain && declared.time.is_none())
                .then_some(time.first())
                .filter(has_one_use),
            is_utc: times.zone == Zone::default() && times.zone_column.is_none(),
        }
    }

    /// Adds the row to `batch`, or counts why it is skipped. A bad row is left to the caller.
    pub fn convert(
        &mut self,
        row: &Row,
        batch: &mut Batch,
        counts: &mut FileSummary,
    ) -> Result<()> {
        counts.rows += 1;
        match &row.flaw {
            Some(flaw) if flaw.is_noise => counts.skip(*self.bad(row, flaw.column, &flaw.reason)),
            Some(flaw) => return Err(self.bad(row, flaw.column, &flaw.reason)),
            None if self.plan.declared.time.is_some()
                && row.cell(self.plan.columns.time.first()).is_empty() =>
            {
                counts.without_time += 1;
            }
            None if self.is_removal(row)? => {
                batch.push_removal(row.line, self.id(row)?, self.time(row)?)
            }
            None => match (self.place(row), self.plan.columns.validity.disowns(row)) {
                (Ok(None), _) => counts.without_position += 1,
                (_, true) => counts.invalid += 1,
                (place, _) => {
                    place?.into_iter().try_for_each(|it| self.report(row, it, batch, counts))?
                }
            },
        }
        Ok(())
    }

    fn report(
        &mut self,
        row: &Row,
        place: Place<&str>,
        batch: &mut Batch,
        counts: &mut FileSummary,
    ) -> Result<()> {
        let (id, time) = (self.id(row)?, self.time(row)?);
        if let Place::Shape(shape) = place {
            if self.is_total(id.now, shape.bounds().xmin) {
                return Err(self.bad(
                    row,
                    self.plan.columns.ids.column,
                    "marks the sum of the rows above",
                ));
            }
            counts.doubts.note(shape, time, &self.plan);
        }
        // Under step motion nothing moves between two reports anyway.
        if row.segment != 0 && self.plan.settings.motion == Motion::Linear {
            self.breaks.note(id, row, time);
        }
        let Plan { columns, has_decimal_commas, .. } = &self.plan;
        let values = columns.attributes.iter().map(|it| it.value(row, *has_decimal_commas));
        batch.push_report(row.line, (id, time, place), values);
        Ok(())
    }

    /// Adds a removal for each break between the segments that it has seen.
    pub fn finish(&mut self, batch: &mut Batch, counts: &mut FileSummary) {
        counts.doubts.breaks += std::mem::take(&mut self.breaks).store(batch);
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
        let cell = row.cell(column);
        if is_true(cell) || is_false(cell) || says_none(cell) {
            return Ok(is_true(cell));
        }
        let reason =
            "is neither true nor false; if the column does not mark removals, say --removed none";
        Err(self.bad(row, Some(column), reason))
    }

    fn id<'r>(&self, row: &'r Row) -> Result<Id<&'r str>>
    where
        'a: 'r,
    {
        let (ids, declared) = (&self.plan.columns.ids, &self.plan.declared);
        let (now, former) = match ids.column.map(|column| (column, row.cell(column))) {
            Some((column, "")) if declared.has_no_ids && declared.id == Some(column) => {
                (Some(&*self.label.id).filter(|id| !id.is_empty()).unwrap_or(RECEIVER), "")
            }
            // A typed column of whole numbers turns into floats as soon as one is missing.
            Some((column, cell)) if declared.has_no_lines && row.kind(column) == Kind::Number => {
                (cell.strip_suffix(".0").unwrap_or(cell), "")
            }
            Some((_, cell)) if ids.are_floats => (without_point(cell).unwrap_or(cell), cell),
            Some((_, cell)) => (cell, ""),
            None => (&*self.label.id, &*self.label.stem),
        };
        if !(1..=limits::ID_BYTES).contains(&now.len()) {
            let reason = format!("is not an id, which has 1 to {} bytes", limits::ID_BYTES);
            return Err(self.bad(row, ids.column, &reason));
        }
        let former = ids.former.map_or(former, |column| row.cell(column));
        Ok(Id { now, former: if self.is_old && former != now { former } else { "" } })
    }

    fn time(&mut self, row: &Row) -> Result<Tick> {
        let first = self.plan.columns.time.first();
        if let Kind::Instant(tick) = row.kind(first) {
            return Ok(tick);
        }
        if self.plan.has_decimal_commas
            && number::may_have_thousands(&row.cell(first).replace('.', ","))
        {
            return Err(self.bad(
                row,
                Some(first),
                "has a mark that may be for decimals or thousands",
            ));
        }
        if let Some(column) =
            self.plan.times.zone_column.filter(|it| self.zone.as_deref() != Some(row.cell(*it)))
        {
            let reason = "is no zone such as Europe/Vienna, +02:00 or -7 hours; --timezone names one for all rows";
            let zone = Zone::of_cell(row.cell(column))
                .ok_or_else(|| self.bad(row, Some(column), reason))?;
            self.times.set_zone(zone);
            self.zone = Some(row.cell(column).to_owned());
        }
        self.times.read(self.plan.columns.time.text(row, &mut self.joined)).map_err(|why| {
            let mut bad =
                self.bad(row, Some(first), &format!("{why}{}", TimeReader::way_out(&why)));
            if let (Some((_, value)), [_, _, ..]) = (&mut bad.cell, self.plan.columns.time.all()) {
                value.clone_from(&self.joined);
            }
            bad
        })
    }

    #[cold]
    pub fn bad(&self, row: &Row, column: Option<usize>, reason: &str) -> Box<BadRow> {
        let cell = |column: usize| {
            Some((self.plan.columns.names.get(column)?.clone(), row.printed(column)))
        };
        let (file, reason) = (self.label.name.clone(), reason.to_owned());
        let unit = self.plan.line_unit();
        Box::new(BadRow { file, line: row.line, cell: column.and_then(cell), reason, unit })
    }
}
