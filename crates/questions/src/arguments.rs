//! What a user gave for a question's parameters, and how that text is read.

use std::fmt::Display;

use sest::{Clock, Pattern, Period, Point, Region, Settings, Space, Tick};
use sest_formats::text::{near_miss, quoted};
use sest_formats::time::{self, Duration, Zone};
use sest_formats::{StepReader, distance, region};

use crate::error::{Error, Result};
use crate::parameter::{AT, BBOX, CIRCLE, Choice, END, Group, Kind, POLYGON, Parameter};
use crate::parameter::{START, TIMEZONE};

/// The text of each parameter that was given. It is read once the collection is known, since a time
/// depends on its clock and a distance on its space.
#[derive(Debug, Clone)]
#[must_use]
pub struct Arguments {
    given: Vec<(String, String)>,
    spelling: fn(&Parameter) -> &'static str,
    opens_files: bool,
    pub(crate) expects_removals: bool,
}

impl Default for Arguments {
    fn default() -> Self {
        Self::new()
    }
}

impl Arguments {
    /// None yet. Errors call parameters by their names, and no argument may name a file.
    pub fn new() -> Self {
        let spelling = |parameter: &Parameter| parameter.name;
        Self { given: Vec::new(), spelling, opens_files: false, expects_removals: false }
    }

    /// Gives a parameter its text; or a repeatable one another.
    pub fn with(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.given.push((name.into(), text.into()));
        self
    }

    /// Sets what errors call a parameter.
    pub fn spelled(self, spelling: fn(&Parameter) -> &'static str) -> Self {
        Self { spelling, ..self }
    }

    /// Lets a polygon be the name of a file. Not for arguments that come from strangers.
    pub fn with_files(self) -> Self {
        Self { opens_files: true, ..self }
    }

    /// Gives reports the column `removed` even if the collection has no removal, as a shard must
    /// when another has one.
    pub fn expecting_removals(self) -> Self {
        Self { expects_removals: true, ..self }
    }

    /// Checks that these are arguments for those parameters, without reading their text.
    ///
    /// # Errors
    /// [`Error::Usage`] if one is unknown, missing or repeated, or two exclude each other.
    pub fn check(&self, groups: &[Group]) -> Result<()> {
        let all = || groups.iter().flat_map(|group| group.parameters);
        for (name, _) in &self.given {
            let Some(parameter) = all().find(|parameter| parameter.name == name) else {
                let hint = near_miss(name, all().map(|parameter| parameter.name));
                return Err(Error::Usage(format!("there is no parameter {}.{hint}", quoted(name))));
            };
            let excluded = all().filter(|other| parameter.excludes.contains(&other.name));
            for other in excluded {
                self.check_choice(Choice::AtMostOne, &[*parameter, *other])?;
            }
            if parameter.kind != Kind::Step && self.texts(parameter).count() > 1 {
                return Err(Error::Usage(format!("{} is given twice", self.spell(parameter))));
            }
        }
        all()
            .filter(|parameter| parameter.is_required)
            .try_for_each(|it| self.text(it).map(drop))?;
        groups.iter().try_for_each(|group| self.check_choice(group.choice, group.parameters))
    }

    fn check_choice(&self, choice: Choice, parameters: &[Parameter]) -> Result<()> {
        let either = |parameters: &mut dyn Iterator<Item = &Parameter>| {
            parameters.map(|parameter| self.spell(parameter)).collect::<Vec<_>>().join(" or ")
        };
        let mut given = parameters.iter().filter(|parameter| self.has(parameter));
        match (choice, given.clone().count()) {
            (Choice::ExactlyOne, 0) => {
                Err(Error::Usage(format!("give {}", either(&mut parameters.iter()))))
            }
            (Choice::ExactlyOne | Choice::AtMostOne, 2..) => {
                Err(Error::Usage(format!("give {}, not both", either(&mut given.by_ref().take(2)))))
            }
            _ => Ok(()),
        }
    }

    /// Reads [`Group::REGION`]. If none of it is given, that is everywhere.
    ///
    /// # Errors
    /// [`Error::Usage`], or [`Error::File`] for a polygon's file.
    pub fn region(&self, space: Space) -> Result<Region> {
        let polygons = if self.opens_files { region::polygons_or_file } else { region::polygons };
        let forms =
            [BBOX, CIRCLE, POLYGON].into_iter().zip([region::bbox, region::circle, polygons]);
        let mut given = forms.filter(|(parameter, _)| self.has(parameter));
        given.next().map_or(Ok(Region::everywhere()), |(parameter, read)| {
            self.read(&parameter, |text| read(text, space))
        })
    }

    /// Reads [`Group::PERIOD`]. If none of it is given, that is all time.
    ///
    /// # Errors
    /// [`Error::Usage`].
    pub fn period(&self, clock: Clock) -> Result<Period> {
        let zone = self.zone()?;
        let tick = |parameter| self.if_given(parameter, |it| self.time_in(it, clock, &zone));
        match (tick(&AT)?, tick(&START)?, tick(&END)?) {
            (Some(at), ..) => Ok(Period::at(at)),
            (_, Some(first), Some(last)) if first > last => {
                let [first, last] = [first, last].map(|tick| time::display(tick, clock));
                let (start, end) = (self.spell(&START), self.spell(&END));
                Err(Error::Usage(format!("{start} {first} is after {end} {last}")))
            }
            (_, first, last) => Ok(Period::new(first, last)),
        }
    }

    /// Reads [`Group::TIMEZONE`]. If it is not given, that is UTC.
    ///
    /// # Errors
    /// [`Error::Usage`].
    pub fn zone(&self) -> Result<Zone> {
        Ok(self.if_given(&TIMEZONE, |it| self.read(it, str::parse))?.unwrap_or_default())
    }

    pub(crate) fn spell(&self, parameter: &Parameter) -> &'static str {
        (self.spelling)(parameter)
    }

    /// Blames a parameter for something.
    pub(crate) fn refusal(&self, parameter: &Parameter, reason: impl Display) -> Error {
        Error::Usage(self.blame(parameter, reason))
    }

    fn blame(&self, parameter: &Parameter, reason: impl Display) -> String {
        // A reason that starts by quoting the text reads on from the name.
        let reason = reason.to_string();
        let reads_on = reason.starts_with('"') && matches!(parameter.kind, Kind::Time | Kind::Step);
        format!("{}{} {reason}", self.spell(parameter), if reads_on { "" } else { ":" })
    }

    pub(crate) fn has(&self, parameter: &Parameter) -> bool {
        self.texts(parameter).next().is_some()
    }

    /// Reads a parameter that may be left out and has no default.
    pub(crate) fn if_given<T>(
        &self,
        parameter: &Parameter,
        read: impl FnOnce(&Parameter) -> Result<T>,
    ) -> Result<Option<T>> {
        self.has(parameter).then(|| read(parameter)).transpose()
    }

    fn texts(&self, parameter: &Parameter) -> impl Iterator<Item = &str> + use<'_> {
        let wanted = parameter.name;
        self.given.iter().filter(move |(name, _)| name == wanted).map(|(_, text)| text.as_str())
    }

    pub(crate) fn text(&self, parameter: &Parameter) -> Result<&str> {
        let text = self.texts(parameter).next().or(parameter.default);
        text.ok_or_else(|| Error::Usage(format!("give {}", self.spell(parameter))))
    }

    fn read<T>(
        &self,
        parameter: &Parameter,
        read: impl FnOnce(&str) -> sest_formats::Result<T>,
    ) -> Result<T> {
        read(self.text(parameter)?).map_err(|error| match error {
            sest_formats::Error::Invalid(_) => self.refusal(parameter, error),
            _ => Error::File(self.blame(parameter, error)),
        })
    }

    pub(crate) fn count(&self, parameter: &Parameter) -> Result<usize> {
        let text = self.text(parameter)?;
        let reason = || format!("{} is not a whole number of 0 or more", quoted(text));
        text.parse().map_err(|_| self.refusal(parameter, reason()))
    }

    pub(crate) fn time(&self, parameter: &Parameter, clock: Clock) -> Result<Tick> {
        self.time_in(parameter, clock, &self.zone()?)
    }

    fn time_in(&self, parameter: &Parameter, clock: Clock, zone: &Zone) -> Result<Tick> {
        self.read(parameter, |text| time::parse(text, clock, zone))
    }

    pub(crate) fn duration(&self, parameter: &Parameter, clock: Clock) -> Result<u64> {
        self.read(parameter, |text| text.parse::<Duration>()?.ticks(clock))
    }

    pub(crate) fn distance(&self, parameter: &Parameter, space: Space) -> Result<f64> {
        self.read(parameter, |text| distance::parse(text, space))
    }

    pub(crate) fn point(&self, parameter: &Parameter, space: Space) -> Result<Point> {
        self.read(parameter, |text| region::point(text, space))
    }

    pub(crate) fn pattern(&self, steps: &Parameter, settings: Settings) -> Result<Pattern> {
        let reader = StepReader::new(settings.space, settings.clock).with_zone(self.zone()?);
        let reader = if self.opens_files { reader.with_files() } else { reader };
        reader.read(self.texts(steps)).map_err(|error| self.refusal(steps, error))
    }
}
