//! The messages of AIS that tell where a vessel is and what it is, by Recommendation ITU-R M.1371-5.
//!
//! They are a table of bit fields, which is kept here: the crates for them round positions to `f32`,
//! or read a message that is cut short as zeros.

use std::collections::HashMap;

use sest::{Tick, Value};

/// No message is longer than five slots, of at most this many characters in all.
const MOST_CHARACTERS: usize = 200;

pub(super) struct Position {
    pub lon_lat: Option<[f64; 2]>,
    /// Knots and degrees.
    sog: Option<f64>,
    cog: Option<f64>,
    heading: Option<u32>,
    status: Option<u32>,
}

/// What a vessel has said of itself.
#[derive(Clone, Default)]
pub(super) struct Particulars {
    name: Option<String>,
    call_sign: Option<String>,
    destination: Option<String>,
    ship_type: Option<u32>,
    imo: Option<u32>,
    /// Length and width in metres.
    size: [Option<u32>; 2],
    draught: Option<f64>,
}

/// A whole message, with six bits to each byte.
pub(super) struct Message {
    sextets: Vec<u8>,
    pub time: Option<Tick>,
}

/// Joins the sentences of a message. They share a sequence number and a channel.
#[derive(Default)]
pub(super) struct Fragments(HashMap<[Option<u8>; 2], (u8, Message)>);

impl Fragments {
    /// Takes the fields of a VDM or VDO sentence. The inner none is for one that more must follow.
    pub fn add(&mut self, fields: &str, time: Option<Tick>) -> Option<Option<Message>> {
        let mut fields = fields.split(',');
        let [count, number, sequence, channel, payload, fill] = [(); 6].map(|()| fields.next());
        let (count, number): (u8, u8) = (count?.parse().ok()?, number?.parse().ok()?);
        let key = [sequence?, channel?].map(|field| field.bytes().next());
        let mut message = match number {
            1 => Message { sextets: Vec::new(), time },
            _ => self.0.remove(&key).filter(|(last, _)| number.checked_sub(1) == Some(*last))?.1,
        };
        message.time = message.time.or(time);
        for c in payload.filter(|it| !it.is_empty() && fill.is_some())?.bytes() {
            message.sextets.push(match c {
                b'0'..=b'W' => c - b'0',
                b'`'..=b'w' => c - b'0' - 8,
                _ => return None,
            });
        }
        if number < count && message.sextets.len() < MOST_CHARACTERS {
            self.0.insert(key, (number, message));
            return Some(None);
        }
        (number == count).then_some(Some(message))
    }
}

impl Message {
    fn kind(&self) -> u32 {
        self.unsigned(0, 6)
    }

    pub fn mmsi(&self) -> u32 {
        self.unsigned(8, 30)
    }

    /// Whether it has the bits that its kind needs. Some senders leave the last few out.
    pub fn is_whole(&self) -> bool {
        let bits = match self.kind() {
            1..=3 | 9 | 18 | 24 => 160,
            5 => 420,
            19 => 304,
            27 => 96,
            _ => 0,
        };
        self.sextets.len() * 6 >= bits
    }

    /// Base stations and aids to navigation do not move, and are left out.
    pub fn position(&self) -> Option<Position> {
        let tenths = |at, bits, none| self.known(at, bits, none).map(|it| f64::from(it) / 10.0);
        let (status, sog, at) = match self.kind() {
            1..=3 => (self.known(38, 4, 15), tenths(50, 10, 1023), 61),
            9 => (None, self.known(50, 10, 1023).map(f64::from), 61),
            18 | 19 => (None, tenths(46, 10, 1023), 57),
            27 => return Some(self.long_range()),
            _ => return None,
        };
        let heading = self.known(at + 67, 9, 360).filter(|_| self.kind() != 9);
        let lon_lat = self.lon_lat(at, 28, 600_000.0);
        Some(Position { lon_lat, sog, cog: tenths(at + 55, 12, 3600), heading, status })
    }

    fn long_range(&self) -> Position {
        let [sog, cog] =
            [self.known(79, 6, 63), self.known(85, 9, 360)].map(|it| it.map(f64::from));
        Position {
            lon_lat: self.lon_lat(44, 18, 600.0),
            sog,
            cog,
            heading: None,
            status: self.known(40, 4, 15),
        }
    }

    pub fn has_particulars(&self) -> bool {
        [5, 19, 24].contains(&self.kind())
    }

    /// Adds what it says of its vessel.
    pub fn describe(&self, vessel: &mut Particulars) {
        let positive = |at, bits| Some(self.unsigned(at, bits)).filter(|it| *it > 0);
        let size = |at| {
            let sum = |at, bits| self.unsigned(at, bits) + self.unsigned(at + bits, bits);
            [sum(at, 9), sum(at + 18, 6)].map(|metres| Some(metres).filter(|it| *it > 0))
        };
        match (self.kind(), self.unsigned(38, 2)) {
            (5, _) => {
                (vessel.imo, vessel.call_sign) = (positive(40, 30), self.text(70, 7));
                (vessel.name, vessel.ship_type) = (self.text(112, 20), positive(232, 8));
                vessel.draught = positive(294, 8).map(|tenths| f64::from(tenths) / 10.0);
                (vessel.size, vessel.destination) = (size(240), self.text(302, 20));
            }
            (19, _) => {
                (vessel.name, vessel.ship_type, vessel.size) =
                    (self.text(143, 20), positive(263, 8), size(271))
            }
            (24, 0) => vessel.name = self.text(40, 20),
            (24, 1) => {
                (vessel.ship_type, vessel.call_sign) = (positive(40, 8), self.text(90, 7));
                // A tender has its mother ship's number there.
                vessel.size = if self.mmsi() / 10_000_000 == 98 { [None; 2] } else { size(132) };
            }
            _ => {}
        }
    }

    /// The latitude follows the longitude, and has a bit less. 181 and 91 say that there is none.
    fn lon_lat(&self, at: usize, bits: usize, to_a_degree: f64) -> Option<[f64; 2]> {
        let degrees = |at, bits| {
            let signed = (self.unsigned(at, bits) << (32 - bits)) as i32 >> (32 - bits);
            f64::from(signed) / to_a_degree
        };
        Some([degrees(at, bits), degrees(at + bits, bits - 1)])
            .filter(|[lon, lat]| lon.abs() <= 180.0 && lat.abs() <= 90.0)
    }

    /// Values from `none` up say that it is not known.
    fn known(&self, at: usize, bits: usize, none: u32) -> Option<u32> {
        Some(self.unsigned(at, bits)).filter(|value| *value < none)
    }

    fn unsigned(&self, at: usize, bits: usize) -> u32 {
        let bit = |at: usize| self.sextets.get(at / 6).map_or(0, |it| it >> (5 - at % 6) & 1);
        (at..at + bits).fold(0, |value, at| value << 1 | u32::from(bit(at)))
    }

    /// In six-bit ASCII, where `@` ends it.
    fn text(&self, at: usize, length: usize) -> Option<String> {
        let codes = (at..).step_by(6).take(length).map(|at| self.unsigned(at, 6) as u8);
        let characters =
            codes.take_while(|code| *code > 0).map(|it| if it < 32 { it + 64 } else { it });
        Some(characters.map(char::from).collect::<String>().trim().to_owned())
            .filter(|it| !it.is_empty())
    }
}

fn int(value: Option<u32>) -> Option<Value<'static>> {
    value.map(|it| Value::Int(it.into()))
}

impl Position {
    pub fn attributes(&self) -> [(&str, Option<Value<'_>>); 4] {
        let [sog, cog] = [self.sog, self.cog].map(|it| it.map(Value::Float));
        [("sog", sog), ("cog", cog), ("heading", int(self.heading)), ("status", int(self.status))]
    }
}

impl Particulars {
    pub fn attributes(&self) -> [(&str, Option<Value<'_>>); 8] {
        [
            ("name", self.name.as_deref().map(Value::Text)),
            ("ship_type", int(self.ship_type)),
            ("call_sign", self.call_sign.as_deref().map(Value::Text)),
            ("imo", int(self.imo)),
            ("length", int(self.size[0])),
            ("width", int(self.size[1])),
            ("draught", self.draught.map(Value::Float)),
            ("destination", self.destination.as_deref().map(Value::Text)),
        ]
    }
}
