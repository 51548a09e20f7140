//! A receiver's own fixes. Several sentences tell of each, and share its time of day.

use chrono::{NaiveDate, NaiveTime, Timelike};
use nmea::sentences::rmc::RmcStatusOfFix;
use nmea::sentences::{parse_gga, parse_gll, parse_gns, parse_rmc, parse_zda};
use nmea::{NmeaSentence, SentenceType};
use sest::{Tick, Value};

use super::sentence::Sentence;
use crate::read::fixes::widened;
use crate::time::SECOND;

/// What one sentence says, or all of one fix.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Fix {
    pub time_of_day: Option<i64>,
    /// None unless a sentence has a date.
    pub time: Option<Tick>,
    pub position: Option<[f64; 2]>,
    pub is_invalid: bool,
    /// In the order of [`MEASURES`].
    measures: [Option<f32>; 4],
    satellites: Option<u32>,
}

const MEASURES: [&str; 4] = ["elevation", "speed_kn", "course", "hdop"];

pub(super) enum Said {
    Fix(Fix),
    Time(Tick),
    Nothing,
}

/// None if the sentence is of a kind that we read, but malformed.
pub(super) fn read(sentence: &Sentence<'_>) -> Option<Said> {
    let Ok(message_id) = SentenceType::try_from(sentence.kind) else { return Some(Said::Nothing) };
    let raw =
        NmeaSentence { talker_id: sentence.talker, message_id, data: sentence.fields, checksum: 0 };
    Some(Said::Fix(match message_id {
        SentenceType::RMC => parse_rmc(raw).ok().map(|it| Fix {
            time: instant(it.fix_date, it.fix_time),
            is_invalid: it.status_of_fix == RmcStatusOfFix::Invalid,
            measures: [None, it.speed_over_ground, it.true_course, None],
            ..Fix::new(it.fix_time, it.lon, it.lat)
        })?,
        SentenceType::GGA => parse_gga(raw).ok().map(|it| Fix {
            is_invalid: it.fix_type == Some(nmea::sentences::FixType::Invalid),
            measures: [it.altitude, None, None, it.hdop],
            satellites: it.fix_satellites,
            ..Fix::new(it.fix_time, it.longitude, it.latitude)
        })?,
        SentenceType::GNS => parse_gns(raw).ok().map(|it| Fix {
            is_invalid: sentence
                .fields
                .split(',')
                .nth(5)
                .is_some_and(|modes| modes.chars().all(|c| c == 'N')),
            measures: [it.alt, None, None, it.hdop],
            satellites: Some(it.nsattelites.into()),
            ..Fix::new(it.fix_time, it.lon, it.lat)
        })?,
        SentenceType::GLL => parse_gll(raw).ok().map(|it| Fix {
            is_invalid: !it.valid,
            ..Fix::new(it.fix_time, it.longitude, it.latitude)
        })?,
        SentenceType::ZDA => {
            let it = parse_zda(raw).ok()?;
            return Some(instant(it.utc_date(), it.utc_time).map_or(Said::Nothing, Said::Time));
        }
        _ => return Some(Said::Nothing),
    }))
}

fn instant(date: Option<NaiveDate>, time: Option<NaiveTime>) -> Option<Tick> {
    Some(date?.and_time(time?).and_utc().timestamp_micros())
}

impl Fix {
    fn new(time: Option<NaiveTime>, lon: Option<f64>, lat: Option<f64>) -> Self {
        let micros = |it: NaiveTime| {
            i64::from(it.num_seconds_from_midnight()) * SECOND + i64::from(it.nanosecond() / 1_000)
        };
        Self {
            time_of_day: time.map(micros),
            position: lon.zip(lat).map(Into::into),
            ..Self::default()
        }
    }

    /// Takes in another sentence of the same fix. False if it is of another.
    pub fn absorb(&mut self, more: &Self) -> bool {
        let is_same = self.time_of_day == more.time_of_day;
        if is_same {
            (self.time, self.position) = (self.time.or(more.time), self.position.or(more.position));
            self.is_invalid |= more.is_invalid;
            self.satellites = self.satellites.or(more.satellites);
            self.measures.iter_mut().zip(more.measures).for_each(|(own, more)| *own = own.or(more));
        }
        is_same
    }

    pub fn attributes(&self) -> impl Iterator<Item = (&str, Option<Value<'_>>)> {
        let measures = self.measures.map(|it| it.map(|it| Value::Float(widened(it))));
        let satellites = ("satellites", self.satellites.map(|count| Value::Int(count.into())));
        MEASURES.into_iter().zip(measures).chain([satellites])
    }
}
