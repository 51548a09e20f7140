//! A watcher's state as bytes. `docs/file-format.md` has the layout.

use super::{Alert, AlertKind, Criteria, Followed, WatchState};
use crate::Result;
use crate::codec::{Decoded, Malformed, Put, Reader, ensure, fnv};
use crate::error::{messages, refuse};
use crate::model::Tick;

const MAGIC: &[u8; 8] = b"SEST\0cur";
const VERSION: u8 = 1;

/// What a cursor belongs to, and where the collection stood when it was made.
#[derive(Clone, Copy)]
pub struct Origin {
    pub database: u64,
    /// The hash of the collection's name and of all that is watched for.
    pub question: u64,
    pub commit: u64,
    /// The collection's count of late entries when the watch began.
    pub late_before: u64,
}

impl WatchState {
    pub fn encode(&self, origin: Origin) -> Vec<u8> {
        let mut out = [&MAGIC[..], &[VERSION]].concat();
        for number in [origin.database, origin.question, origin.commit, origin.late_before] {
            out.put_varint(number);
        }
        out.put_signed(self.from.unwrap_or(Tick::MIN));
        out.put_varint(self.objects.len() as u64);
        for (id, followed) in &self.objects {
            out.put_counted(id.as_bytes());
            followed.encode(&mut out);
        }
        for Alert { id, time, kind, zone, other } in &self.ready {
            out.push(*kind as u8);
            out.put_signed(*time);
            for text in [Some(id), zone.as_ref(), other.as_ref()] {
                out.put_counted(text.map_or(&[], |text| text.as_bytes()));
            }
        }
        out.extend(fnv(&out).to_le_bytes());
        out
    }

    /// `own` is the origin of a cursor that would be made now.
    pub fn decode(bytes: &[u8], own: Origin, criteria: &Criteria) -> Result<(Self, Origin)> {
        let [version, body @ ..] = bytes.strip_prefix(MAGIC).unwrap_or_default() else {
            refuse!(not_a_cursor());
        };
        if *version > VERSION {
            refuse!(newer_cursor(*version, VERSION));
        }
        let is_whole =
            |(_, sum): &(_, &[u8; 8])| fnv(&bytes[..bytes.len() - 8]).to_le_bytes() == **sum;
        let Some((body, _)) = body.split_last_chunk().filter(is_whole) else {
            refuse!(damaged_cursor())
        };
        let reader = &mut Reader(body);
        let origin = read_origin(reader).map_err(|_| messages::damaged_cursor())?;
        if origin.database != own.database || origin.commit > own.commit {
            refuse!(cursor_of_another_file());
        } else if origin.question != own.question {
            refuse!(cursor_of_another_question());
        }
        Ok((Self::read(reader, criteria).map_err(|_| messages::damaged_cursor())?, origin))
    }

    fn read(reader: &mut Reader<'_>, criteria: &Criteria) -> Decoded<Self> {
        let mut state = Self::starting_at(Some(reader.signed()?));
        let zones = criteria.zones.as_ref().map_or(1, |zones| zones.names().len());
        for _ in 0..reader.varint()? {
            state.put(read_text(reader)?.into(), Followed::read(reader, zones)?, criteria);
        }
        while !reader.is_empty() {
            let kind = *AlertKind::ALL
                .get(usize::from(reader.byte()?))
                .ok_or(Malformed("an unknown alert"))?;
            let (time, id) = (reader.signed()?, read_text(reader)?.to_owned());
            let mut optional =
                || read_text(reader).map(|it| (!it.is_empty()).then(|| it.to_owned()));
            state.ready.push_back(Alert { id, time, kind, zone: optional()?, other: optional()? });
        }
        Ok(state)
    }
}

fn read_origin(reader: &mut Reader<'_>) -> Decoded<Origin> {
    let (database, question) = (reader.varint()?, reader.varint()?);
    Ok(Origin { database, question, commit: reader.varint()?, late_before: reader.varint()? })
}

fn read_text<'a>(reader: &mut Reader<'a>) -> Decoded<&'a str> {
    let len = reader.number()?;
    reader.text(len)
}

impl Followed {
    /// Other ticks count back from the newest.
    fn encode(&self, out: &mut Vec<u8>) {
        let flags = [self.may_fall_silent, self.done.is_some(), self.open.is_some()];
        out.push((0..).zip(flags).map(|(bit, is_set)| u8::from(is_set) << bit).sum());
        out.put_signed(self.newest);
        self.done.into_iter().for_each(|done| out.put_signed(self.newest.wrapping_sub(done)));
        self.open.iter().for_each(|open| out.put_varint(open.len() as u64));
        for &(zone, since) in self.open.iter().flatten() {
            out.put_varint(zone.into());
            out.put_signed(self.newest.wrapping_sub(since));
        }
    }

    fn read(reader: &mut Reader<'_>, zones: usize) -> Decoded<Self> {
        let (flags, newest) = (reader.byte()?, reader.signed()?);
        let done = (flags & 2 != 0)
            .then(|| reader.signed())
            .transpose()?
            .map(|it| newest.wrapping_sub(it));
        let mut open = (flags & 4 != 0).then(Vec::new);
        if let Some(open) = &mut open {
            for _ in 0..reader.at_most(zones)? {
                let (zone, since) = (reader.number()?, newest.wrapping_sub(reader.signed()?));
                ensure((zone as usize) < zones && Some(since) <= done, "a visit is out of range")?;
                open.push((zone, since));
            }
        }
        Ok(Self { newest, may_fall_silent: flags & 1 != 0, done, open })
    }
}
