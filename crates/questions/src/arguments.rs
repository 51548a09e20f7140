//! What a user gave for a question's parameters, and how that text is read.

use std::fmt::Display;
use std::fs::File;
use std::io;

use sest::{
    Clock, Collection, Pattern, Period, Point, Region, Selection, Settings, Space, Tick, Zones,
};
use sest_formats::region::RegionReader;
use sest_formats::text::{near_miss, quoted};
use sest_formats::time::{self, Duration, Timeline, Zone};
use sest_formats::{StepReader, distance, ids, region};

use crate::error::{Error, Result};
use crate::parameter::{AT, BBOX, CIRCLE, Choice, END, Group, Kind, POLYGON, Parameter};
use crate::parameter::{
    IDS, IDS_FILE, MIN_DWELL, START, TIMEZONE, WHERE, WITH_IDS, WITH_WHERE, ZONE_NAME, ZONES,
};

/// A selection, and the parameter that has its condition.
pub(crate) type Narrowing = (Selection, Parameter);

/// The text of each parameter that was given. It is read once the collection is known, since a time
/// depends on its clock and a distance on its space.
#[derive(Debug, Clone)]
#[must_use]
pub struct Arguments {
    given: Vec<(String, String)>,
    spelling: fn(&Parameter) -> &'static str,
    opens_files: bool,
    pub(crate) expects_removals: bool,
    pub(crate) expected_period: Option<Period>,
    pub(crate) expected_attributes: [Vec<String>; 2],
    pub(crate) slab: Option<Period>,
    /// Each one's name, the form of a region, and its text.
    zones: Vec<[String; 3]>,
    now: Tick,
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
        Self {
            given: Vec::new(),
            spelling,
            opens_files: false,
            expects_removals: false,
            expected_period: None,
            expected_attributes: Default::default(),
            slab: None,
            zones: Vec::new(),
            now: time::now(),
        }
    }

    /// Gives a parameter its text; or a repeatable one another.
    pub fn with(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.given.push((name.into(), text.into()));
        self
    }

    /// Gives the parameter `zones` a region of a zone, in place of GeoJSON. `form` is `bbox`, `circle`
    /// or `polygon`.
    pub fn with_zone(mut self, name: &str, form: &str, text: &str) -> Self {
        self.zones.push([name, form, text].map(String::from));
        if self.zones.len() == 1 { self.with(ZONES.name, "") } else { self }
    }

    /// Sets the time that `now` stands for. By default it is when they were made.
    pub fn as_of(self, now: Tick) -> Self {
        Self { now, ..self }
    }

    /// Gives the collection, and its partners, these attributes even if they lack them, as a shard must
    /// when another has them.
    pub fn expecting_attributes(self, own: Vec<String>, partners: Vec<String>) -> Self {
        Self { expected_attributes: [own, partners], ..self }
    }

    /// Sets what errors call a parameter.
    pub fn spelled(self, spelling: fn(&Parameter) -> &'static str) -> Self {
        Self { spelling, ..self }
    }

    /// Lets a polygon, zones or a list of ids be the name of a file. Not for arguments that come from strangers.
    pub fn with_files(self) -> Self {
        Self { opens_files: true, ..self }
    }

    /// Gives reports the column `removed` even if the collection has no removal, as a shard must
    /// when another has one.
    pub fn expecting_removals(self) -> Self {
        Self { expects_removals: true, ..self }
    }

    /// Sets what stands for the collection's [reported period](Collection::reported_period), as a
    /// shard needs that of all shards.
    pub fn expecting_period(self, period: Period) -> Self {
        Self { expected_period: Some(period), ..self }
    }

    /// Asks about one of the period's [slabs](sest::Shards::cut) in its place.
    pub fn in_slab(self, slab: Period) -> Self {
        Self { slab: Some(slab), ..self }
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
            if !parameter.kind.is_list() && self.texts(parameter).count() > 1 {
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
    pub fn region(&self, settings: Settings) -> Result<Region> {
        let given = [BBOX, CIRCLE, POLYGON].into_iter().find(|parameter| self.has(parameter));
        given.map_or(Ok(Region::everywhere()), |form| {
            self.read(&form, |text| self.region_reader(settings).named_form(form.name, text))
        })
    }

    fn region_reader(&self, settings: Settings) -> RegionReader {
        RegionReader::new(settings).with_files(self.opens_files)
    }

    pub(crate) fn zones(&self, settings: Settings) -> Result<Option<Zones>> {
        let (reader, property) = (self.region_reader(settings), self.texts(&ZONE_NAME).next());
        if property.is_some() && !(self.has(&ZONES) && self.zones.is_empty()) {
            return Err(
                self.refusal(&ZONE_NAME, format!("it needs {} from GeoJSON", self.spell(&ZONES)))
            );
        }
        if self.zones.is_empty() {
            return self.if_given(&ZONES, |it| self.read(it, |text| reader.zones(text, property)));
        }
        let zone = |[name, form, text]: &[String; 3]| match reader.named_form(form, text) {
            Ok(region) => Ok((name.clone(), region)),
            Err(error) => {
                Err(self.refusal(&ZONES, format!("in the zone {}, {error}", quoted(name))))
            }
        };
        let zones = Zones::new(self.zones.iter().map(zone).collect::<Result<Vec<_>>>()?);
        zones.map(Some).map_err(|error| self.refusal(&ZONES, error))
    }

    /// Narrows a collection by [`Group::SELECTION`], if any of that is given.
    ///
    /// # Errors
    /// [`Error::Usage`], [`Error::File`] for a file of ids, or the engine's.
    pub fn select(&self, collection: &Collection) -> Result<Collection> {
        self.narrow(collection, self.selection()?.as_ref())
    }

    /// It reads any file of ids, which may be standard input, and so is called once.
    pub(crate) fn selection(&self) -> Result<Option<Narrowing>> {
        let read_ids = |name: &str| match name {
            _ if !self.opens_files => {
                Err(sest_formats::Error::Invalid("no file may be read here".into()))
            }
            "-" => ids::read(io::stdin().lock(), "standard input"),
            _ => match File::open(name) {
                Ok(file) => ids::read(file, name),
                Err(source) => Err(sest_formats::Error::Io { file: name.into(), source }),
            },
        };
        self.narrowing(&WHERE, &IDS, self.if_given(&IDS_FILE, |it| self.read(it, read_ids))?)
    }

    pub(crate) fn partner_selection(&self) -> Result<Option<Narrowing>> {
        self.narrowing(&WITH_WHERE, &WITH_IDS, None)
    }

    fn narrowing(
        &self,
        condition: &Parameter,
        ids: &Parameter,
        more: Option<Vec<String>>,
    ) -> Result<Option<Narrowing>> {
        let parse =
            |it: &Parameter| self.text(it)?.parse().map_err(|error| self.refusal(it, error));
        let (parsed, has_ids) = (self.if_given(condition, parse)?, self.has(ids) || more.is_some());
        if parsed.is_none() && !has_ids {
            return Ok(None);
        }
        let selection = parsed.into_iter().fold(Selection::new(), Selection::matching);
        let listed = self.list(ids).map(String::from).chain(more.into_iter().flatten());
        Ok(Some((if has_ids { selection.ids(listed) } else { selection }, *condition)))
    }

    pub(crate) fn narrow(
        &self,
        collection: &Collection,
        by: Option<&Narrowing>,
    ) -> Result<Collection> {
        let Some((selection, condition)) = by else { return Ok(collection.clone()) };
        collection.select(selection).map_err(|error| self.blaming(condition, error))
    }

    /// Blames a parameter for an error of the engine, if that is a refusal.
    pub(crate) fn blaming(&self, parameter: &Parameter, error: sest::Error) -> Error {
        match error {
            sest::Error::Invalid(reason) => self.refusal(parameter, reason),
            other => other.into(),
        }
    }

    /// The items of a list.
    pub(crate) fn list(&self, parameter: &Parameter) -> impl Iterator<Item = &str> + use<'_> {
        self.texts(parameter).filter(|text| !text.is_empty())
    }

    /// Reads [`Group::PERIOD`]. If none of it is given, that is all time.
    ///
    /// # Errors
    /// [`Error::Usage`].
    pub fn period(&self, timeline: impl Into<Timeline>) -> Result<Period> {
        let (zone, timeline) = (self.zone()?, timeline.into());
        let tick = |parameter| self.if_given(parameter, |it| self.time_in(it, timeline, &zone));
        match (tick(&AT)?, tick(&START)?, tick(&END)?) {
            (Some(at), ..) => Ok(Period::at(at)),
            (_, Some(first), Some(last)) if first > last => {
                let [first, last] = [first, last].map(|tick| time::display(tick, timeline.clock()));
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

    pub(crate) fn time(&self, parameter: &Parameter, collection: &Collection) -> Result<Tick> {
        self.time_in(parameter, collection.into(), &self.zone()?)
    }

    fn time_in(&self, parameter: &Parameter, timeline: Timeline, zone: &Zone) -> Result<Tick> {
        self.read(parameter, |text| timeline.parse(text, zone, self.now))
    }

    pub(crate) fn duration(&self, parameter: &Parameter, clock: Clock) -> Result<u64> {
        self.read(parameter, |text| text.parse::<Duration>()?.ticks(clock))
    }

    /// 0 if it is left out.
    pub(crate) fn min_dwell(&self, clock: Clock) -> Result<u64> {
        Ok(self.if_given(&MIN_DWELL, |it| self.duration(it, clock))?.unwrap_or(0))
    }

    pub(crate) fn distance(&self, parameter: &Parameter, space: Space) -> Result<f64> {
        self.read(parameter, |text| distance::parse(text, space))
    }

    pub(crate) fn speed(
        &self,
        parameter: &Parameter,
        Settings { space, clock, .. }: Settings,
    ) -> Result<f64> {
        self.read(parameter, |text| distance::parse_speed(text, space, clock))
    }

    pub(crate) fn size(&self, parameter: &Parameter) -> Result<f64> {
        let text = self.text(parameter)?;
        let reason =
            || format!("{} is not a bare number, in the unit of the coordinates", quoted(text));
        text.trim().parse().map_err(|_| self.refusal(parameter, reason()))
    }

    pub(crate) fn point(&self, parameter: &Parameter, space: Space) -> Result<Point> {
        self.read(parameter, |text| region::point(text, space))
    }

    pub(crate) fn pattern(&self, steps: &Parameter, collection: &Collection) -> Result<Pattern> {
        let settings = collection.settings();
        let reader = StepReader::new(settings.space, settings.clock).with_zone(self.zone()?);
        let reader = reader.with_crs(settings.crs).as_of(collection.into(), self.now);
        let reader = if self.opens_files { reader.with_files() } else { reader };
        reader.read(self.texts(steps)).map_err(|error| self.refusal(steps, error))
    }
}
