//! NMEA 0183: a receiver's own fixes, and the positions of vessels in AIS.
//!
//! Rows wait in a queue, because a date, or a vessel's name, may come after the first positions.

mod ais;
mod gnss;
mod sentence;

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use sest::Tick;

use self::ais::{Fragments, Message, Particulars, Position};
use self::gnss::{Fix, Said};
use self::sentence::{Sentence, Stamps};
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::read::bytes::Text;
use crate::read::fixes::Fixes;
use crate::read::lines::Lines;
use crate::read::{Declared, Row, Source};
use crate::time::{self, DAY, HOUR};

/// How many rows of a file wait.
const LOOK_AHEAD: usize = 1 << 16;
/// With more vessels than this, their particulars are forgotten until they are sent again.
const VESSELS: usize = 1 << 20;

/// Takes lines, and gives the rows that they make.
pub(crate) struct Receiver {
    fixes: Fixes,
    stamps: Stamps,
    fragments: Fragments,
    vessels: HashMap<u32, Rc<Particulars>>,
    /// The fix that further sentences may add to, and whether it is in the queue as it stands.
    open: Option<(Heard, bool)>,
    queue: VecDeque<Heard>,
    /// The first and the latest time that the receiver itself told.
    clock: Option<(Tick, Tick)>,
}

#[derive(Clone)]
struct Heard {
    line: u64,
    /// When it was received, if that is known.
    time: Option<Tick>,
    what: What,
}

#[derive(Clone)]
enum What {
    Own(Fix),
    Vessel(u32, Rc<Position>, Option<Rc<Particulars>>),
    Noise(&'static str),
}

impl Receiver {
    pub fn new(options: &ImportOptions) -> Result<Self, FileError> {
        let mut fixes = Fixes::new()?;
        fixes.id_column("mmsi")?;
        let (fragments, vessels, queue) = Default::default();
        Ok(Self {
            fixes,
            stamps: Stamps::new(options),
            fragments,
            vessels,
            open: None,
            queue,
            clock: None,
        })
    }

    /// `received` is when the line of a live feed arrived.
    pub fn hear(&mut self, text: &str, line: u64, received: Option<Tick>) {
        let heard = Sentence::parse(text).and_then(|sentence| {
            let Some(sentence) = sentence else { return Ok(()) };
            let stamp = self.stamps.of(&sentence);
            if ["VDM", "VDO"].contains(&sentence.kind) {
                let message = self.fragments.add(sentence.fields, stamp);
                let message = message.filter(|it| it.as_ref().is_none_or(Message::is_whole));
                let message = message.ok_or("the AIS message is incomplete")?;
                message.into_iter().for_each(|it| self.message(&it, line, received));
                return Ok(());
            }
            match gnss::read(&sentence).ok_or("the sentence is malformed")? {
                Said::Fix(fix) => self.fix(fix, line, stamp.or(received)),
                Said::Time(now) => self.set_clock(now),
                Said::Nothing => {}
            }
            Ok(())
        });
        self.queue.extend(heard.err().map(|why| Heard {
            line,
            time: None,
            what: What::Noise(why),
        }));
    }

    /// Queues the open fix. If more of it comes after all, it is queued again.
    pub fn settle(&mut self) {
        if let Some((heard, is_queued @ false)) = &mut self.open {
            self.queue.push_back(heard.clone());
            *is_queued = true;
        }
    }

    fn set_clock(&mut self, now: Tick) {
        self.clock = Some((self.clock.map_or(now, |(first, _)| first), now));
    }

    fn fix(&mut self, mut fix: Fix, line: u64, time: Option<Tick>) {
        let carried =
            self.clock.zip(fix.time_of_day).map(|((_, last), it)| time::next_at(last - HOUR, it));
        // Before its first fix, a receiver may tell any date.
        if let Some(now) = fix.time.or(carried).filter(|_| !fix.is_invalid) {
            self.set_clock(now);
        }
        if let Some((Heard { what: What::Own(open), .. }, is_queued)) = &mut self.open {
            let before = open.clone();
            if open.absorb(&fix) {
                open.time = fix.time.or(open.time);
                *is_queued &= *open == before;
                return;
            }
        }
        self.settle();
        fix.time = fix.time.or(carried);
        self.open = Some((Heard { line, time, what: What::Own(fix) }, false));
    }

    fn message(&mut self, message: &Message, line: u64, received: Option<Tick>) {
        let mmsi = message.mmsi();
        if message.has_particulars() {
            if self.vessels.len() == VESSELS {
                self.vessels.clear();
            }
            message.describe(Rc::make_mut(self.vessels.entry(mmsi).or_default()));
        }
        if let Some(position) = message.position() {
            let time = message.time.or(received).or(self.clock.map(|(_, last)| last));
            let what = What::Vessel(mmsi, Rc::new(position), self.vessels.get(&mmsi).cloned());
            self.queue.push_back(Heard { line, time, what });
        }
    }

    /// An undated fix lies before the first date, or else close to when it was received.
    fn time_of(&self, heard: &Heard) -> Option<Tick> {
        let What::Own(fix) = &heard.what else { return heard.time };
        let earliest =
            self.clock.map(|(first, _)| first + HOUR - DAY).or(heard.time.map(|it| it - DAY / 2));
        fix.time.or_else(|| Some(time::next_at(earliest?, fix.time_of_day?)))
    }

    /// Refuses a file in whose first rows no position has a time.
    fn require_times(&self) -> Result<(), FileError> {
        let first = self.queue.iter().find(|heard| !matches!(heard.what, What::Noise(_)));
        match first.filter(|_| self.queue.iter().all(|heard| self.time_of(heard).is_none())) {
            Some(Heard { what: What::Vessel(..), .. }) => refuse(
                "is raw AIS with no times, and its messages hold none: record it with a tag block or a time before each sentence, or pipe the receiver into `sest import DB - --commit-every 1s`",
            ),
            Some(_) => refuse(
                "is NMEA with no date: that takes an RMC or ZDA sentence, or a time before each line",
            ),
            None => Ok(()),
        }
    }
}

impl Source for Receiver {
    fn columns(&self) -> &[String] {
        self.fixes.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        let Some(heard) = self.queue.pop_front() else { return Ok(false) };
        let time = self.time_of(&heard);
        row.clear();
        row.line = heard.line;
        match &heard.what {
            What::Own(fix) => {
                row.is_invalid = fix.is_invalid;
                self.fixes.set(row, time, fix.position)?;
                self.fixes.set_values(row, fix.attributes())?;
            }
            What::Vessel(mmsi, position, known) => {
                self.fixes.set_id(row, "mmsi", &mmsi.to_string())?;
                self.fixes.set(row, time, position.lon_lat)?;
                let particulars = known.as_ref().or(self.vessels.get(mmsi));
                let particulars = particulars.into_iter().flat_map(|it| it.attributes());
                self.fixes.set_values(row, position.attributes().into_iter().chain(particulars))?;
            }
            What::Noise(why) => {
                row.spoil(None, *why);
                row.flaw.iter_mut().for_each(|flaw| flaw.is_noise = true);
            }
        }
        Ok(true)
    }

    fn declared(&self) -> Declared {
        self.fixes.declared
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A file of sentences.
struct Log<'a> {
    lines: Lines<'a>,
    receiver: Receiver,
}

pub(in crate::read) fn open<'a>(
    text: Text<'a>,
    options: &ImportOptions,
) -> Result<impl Source + use<'a>, FileError> {
    if options.columns.is_some() {
        return refuse(
            "is NMEA 0183, which is read without --columns; if it is a table after all, say --delimiter too",
        );
    }
    let mut log = Log { lines: Lines::new(text), receiver: Receiver::new(options)? };
    log.fill()?;
    log.receiver.require_times().map(|()| log)
}

impl Log<'_> {
    fn fill(&mut self) -> Result<(), FileError> {
        while self.receiver.queue.len() < LOOK_AHEAD {
            let Some((text, line)) = self.lines.read()? else {
                self.receiver.settle();
                break;
            };
            self.receiver.hear(&text, line, None);
        }
        Ok(())
    }
}

impl Source for Log<'_> {
    fn columns(&self) -> &[String] {
        self.receiver.columns()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        self.fill()?;
        self.receiver.read(row)
    }

    fn declared(&self) -> Declared {
        self.receiver.declared()
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}
