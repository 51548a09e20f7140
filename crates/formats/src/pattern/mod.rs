//! The language of a pattern's steps, as `docs/queries.md` describes it.

mod words;

use sest::{Clock, Pattern, Period, Region, Space, Step};

use self::words::{Word, Words};
use crate::text::quoted;
use crate::time::{self, Duration, Timeline, Zone};
use crate::{Error, Result, distance, region};

/// Reads the steps of a [`Pattern`] for collections of one space and clock.
///
/// ```
/// use sest::{Clock, Pattern, Region, Space, Step};
/// use sest_formats::StepReader;
///
/// let steps = ["leave circle=0,0,5 during=10/..", "within=30 after=60/120"];
/// let pattern = Pattern::new()
///     .then(Step::leave(Region::circle((0.0, 0.0), 5.0)).during(10..))
///     .then(Step::within(30.0).after(60..=120));
/// assert_eq!(StepReader::new(Space::Planar, Clock::Ticks).read(steps)?, pattern);
/// # Ok::<(), sest_formats::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct StepReader {
    space: Space,
    timeline: Timeline,
    crs: Option<sest::Crs>,
    zone: Zone,
    now: sest::Tick,
    opens_files: bool,
}

impl StepReader {
    /// It takes times without a zone as UTC, and opens no file.
    pub fn new(space: Space, clock: Clock) -> Self {
        Self {
            space,
            timeline: clock.into(),
            crs: None,
            zone: Zone::default(),
            now: time::now(),
            opens_files: false,
        }
    }

    /// Sets the collection's reference system, which polygons must not contradict.
    pub fn with_crs(self, crs: Option<sest::Crs>) -> Self {
        Self { crs, ..self }
    }

    /// Sets the collection's timeline, and the time that `now` stands for. By default that is when the
    /// reader was made.
    pub fn as_of(self, timeline: Timeline, now: sest::Tick) -> Self {
        Self { timeline, now, ..self }
    }

    /// Sets the zone of times that name none.
    pub fn with_zone(self, zone: Zone) -> Self {
        Self { zone, ..self }
    }

    /// Lets `polygon=` name a file. Not for steps that come from strangers.
    pub fn with_files(self) -> Self {
        Self { opens_files: true, ..self }
    }

    /// The pattern of these steps, in turn.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], which starts with the step in quotes. Whether each step fits the one
    /// before it is for the query to say.
    pub fn read(&self, steps: impl IntoIterator<Item: AsRef<str>>) -> Result<Pattern> {
        steps.into_iter().try_fold(Pattern::new(), |pattern, step| {
            let added = Words::parse(step.as_ref()).and_then(|words| self.add(pattern, &words));
            added.map_err(|error| Error::Invalid(format!("{}: {error}", quoted(step.as_ref()))))
        })
    }

    fn add(&self, pattern: Pattern, words: &Words<'_>) -> Result<Pattern> {
        let during =
            words.during.map_or(Ok((..).into()), |word| word.read(|text| self.period(text)))?;
        let Some(near) = words.near else {
            return Ok(pattern.then(self.step(words)?.during(during)));
        };
        let Words { relation, region, stay, within, after, heading, closest, .. } = *words;
        let others = [relation, region, stay, within, after, heading, closest];
        if let Some(Word { name, .. }) = others.into_iter().flatten().next() {
            return Err(Error::Invalid(format!(
                "near= goes with during= alone: put {name} in a step of its own"
            )));
        }
        Ok(pattern.near(near.read(|text| region::point(text, self.space))?, during))
    }

    fn step(&self, words: &Words<'_>) -> Result<Step> {
        let region = words.region.map_or(Ok(Region::everywhere()), |word| self.region(word))?;
        let stay = words.stay.map(|word| word.read(|text| self.ticks(text))).transpose()?;
        let within = words.within.map(|word| word.read(|text| distance::parse(text, self.space)));
        let within = within.transpose()?;
        let step = match (words.relation.map(|word| word.name), words.region, stay, within) {
            (Some("leave"), _, Some(_), _) => {
                return Err(Error::Invalid("for= goes with inside or enter, not leave".into()));
            }
            (Some("leave"), ..) => Step::leave(region),
            (Some("enter"), ..) => Step::enter_and_stay(region, stay.unwrap_or(1)),
            (None, None, None, Some(distance)) => Step::within(distance),
            _ => Step::stay(region, stay.unwrap_or(1)),
        };
        let step = within.into_iter().fold(step, Step::and_within);
        let closest = words.closest.map(|word| word.read(|text| region::point(text, self.space)));
        let step = closest.transpose()?.into_iter().fold(step, Step::and_closest);
        let heading = words.heading.map(|word| word.read(angles)).transpose()?;
        let step = heading.into_iter().fold(step, |step, [from, to]| step.heading(from, to));
        let Some(after) = words.after else { return Ok(step) };
        let [fewest, most] = after.read(|text| range(text, |text| self.ticks(text)))?;
        Ok(step.after(fewest.unwrap_or(0)..=most.unwrap_or(u64::MAX)))
    }

    fn region(&self, word: Word<'_>) -> Result<Region> {
        let mut settings = sest::Settings::new(self.space, self.timeline.clock());
        settings.crs = self.crs;
        let reader = region::RegionReader::new(settings).with_files(self.opens_files);
        word.read(|text| reader.named_form(word.name, text))
    }

    fn period(&self, text: &str) -> Result<Period> {
        let [from, to] = range(text, |text| self.timeline.parse(text, &self.zone, self.now))?;
        Ok(Period::new(from, to))
    }

    fn ticks(&self, text: &str) -> Result<u64> {
        text.parse::<Duration>()?.ticks(self.timeline.clock())
    }
}

fn angles(text: &str) -> Result<[f64; 2]> {
    let angle = |text: &str| {
        text.trim().trim_end_matches('°').parse().ok().filter(|it| (0.0..=360.0).contains(it))
    };
    let both = text.split_once('/').and_then(|(from, to)| Some([angle(from)?, angle(to)?]));
    both.ok_or_else(|| {
        Error::Invalid(format!("{} is not two angles of 0 to 360, such as 350/10", quoted(text)))
    })
}

/// Reads `A/B`, where `..` is an open end, or one value that is both ends.
fn range<T: Ord>(text: &str, read: impl Fn(&str) -> Result<T>) -> Result<[Option<T>; 2]> {
    let invalid = |why| Err(Error::Invalid(format!("{} {why}", quoted(text))));
    let (first, last) = text.split_once('/').unwrap_or((text, text));
    let ends = [first.trim(), last.trim()];
    if last.contains('/') || ends.iter().any(|end| end.contains("..") && *end != "..") {
        return invalid("is not A/B, with .. for an open end and no other / in it");
    }
    let [first, last] = ends.map(|end| (end != "..").then(|| read(end)).transpose());
    match [first?, last?] {
        [Some(first), Some(last)] if first > last => invalid("ends before it starts"),
        ends => Ok(ends),
    }
}
