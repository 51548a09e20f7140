//! The catalogue: a B+tree at the pager's root, from each collection's name to its [`Record`].

use sest_pager::{BTree, Chain, PageId, ReadPages};

use super::dictionary::IdTree;
use super::metadata::Metadata;
use super::network::Network;
use super::table::Table;
use crate::codec::{Decoded, Malformed, OnPage, Put, Reader, ensure};
use crate::method::check_settings;
use crate::model::{Clock, ColumnTypes, Method, Motion, Settings, ShapeKind, Space, Tuning};
use crate::{Error, Result};

pub type SegmentTable = Table<4>;
pub type LatestTable = Table<24>;

/// The tags of the sections that may follow a record's fixed fields. Format 1 has none.
const SEGMENTS: u8 = 1;
const LATEST: u8 = 2;
const IDS: u8 = 3;
const TYPES: u8 = 4;
const LATE: u8 = 5;
const ROAD_STAMP: u8 = 6;
const METADATA: u8 = 7;

/// The flags that end the settings. Format 1 has only the first.
const IS_ADJUSTED: u8 = 1;
const HAS_HOLD: u8 = 2;
const HAS_CRS: u8 = 4;

/// How many reports and removals there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EntryCounts {
    pub reports: u64,
    pub removals: u64,
}

impl EntryCounts {
    pub fn count(&mut self, entry: &crate::model::Entry) {
        *if entry.is_removal() { &mut self.removals } else { &mut self.reports } += 1;
    }

    pub fn total(self) -> u64 {
        self.reports.saturating_add(self.removals)
    }

    pub fn change(&mut self, gained: Self, lost: Self) {
        self.reports = self.reports.saturating_add(gained.reports).saturating_sub(lost.reports);
        self.removals = self.removals.saturating_add(gained.removals).saturating_sub(lost.removals);
    }
}

/// A collection's settings and the roots of its structures.
///
/// The stamps are commit numbers. While a structure's stamp is unchanged it has only been appended
/// to, so a reader that has it in memory reads only the new bytes.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// Marks the collection's pages, for salvage.
    pub number: u32,
    pub settings: Settings,
    pub stamp: u64,
    pub dictionary_stamp: u64,
    /// The stamp of the segments and the head log together.
    pub seal_stamp: u64,
    /// The last commit that changed the network. Format 1 does not tell, and has 0.
    pub road_stamp: u64,
    pub next_segment: u64,
    pub tally: EntryCounts,
    /// How many entries have ever come after a newer one of their object.
    pub late: u64,
    /// An object's number has gone to a second id, so salvage cannot trust an earlier one.
    pub numbers_reused: bool,
    pub dictionary: Chain,
    /// The ids that have left the dictionary's journal.
    pub ids: IdTree,
    pub types: ColumnTypes,
    pub metadata: Metadata,
    pub head: Chain,
    pub segments: SegmentTable,
    pub latest: LatestTable,
    /// Empty, and not stored, unless it is on roads.
    pub network: Network,
}

impl Record {
    pub fn new(number: u32, settings: Settings, stamp: u64) -> Self {
        Self {
            number,
            settings,
            stamp,
            dictionary_stamp: stamp,
            seal_stamp: stamp,
            road_stamp: if settings.shape == ShapeKind::OnRoad { stamp } else { 0 },
            next_segment: 0,
            tally: EntryCounts::default(),
            late: 0,
            numbers_reused: false,
            dictionary: Chain::EMPTY,
            head: Chain::EMPTY,
            ids: IdTree::default(),
            types: ColumnTypes::default(),
            metadata: Metadata::default(),
            segments: Table::default(),
            latest: Table::default(),
            network: Network::EMPTY,
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        out.put_varint(self.number.into());
        encode_settings(&mut out, &self.settings);
        let EntryCounts { reports, removals } = self.tally;
        let stamps = [self.stamp, self.dictionary_stamp, self.seal_stamp];
        for number in stamps.into_iter().chain([self.next_segment, reports, removals]) {
            out.put_varint(number);
        }
        out.push(self.numbers_reused.into());
        out.put_chain(self.dictionary);
        out.put_chain(self.head);
        out.put_page(self.segments.tree.root());
        out.put_page(self.latest.tree.root());
        if self.settings.shape == ShapeKind::OnRoad {
            self.network.encode(&mut out);
        }
        let unless_zero = |number: u64| {
            let mut section = Vec::new();
            if number > 0 {
                section.put_varint(number);
            }
            section
        };
        let sections = [
            (SEGMENTS, self.segments.encode_inline()),
            (LATEST, self.latest.encode_inline()),
            (IDS, self.ids.encode()),
            (TYPES, self.types.0.clone()),
            (LATE, unless_zero(self.late)),
            (ROAD_STAMP, unless_zero(self.road_stamp)),
            (METADATA, self.metadata.encode()),
        ];
        for (tag, section) in sections.iter().filter(|(_, section)| !section.is_empty()) {
            out.push(*tag);
            out.put_counted(section);
        }
        out
    }

    pub fn decode(bytes: &[u8]) -> Decoded<Self> {
        let reader = &mut Reader(bytes);
        let (number, settings) = (reader.number()?, decode_settings(reader)?);
        let mut record = Self {
            number,
            settings,
            stamp: reader.varint()?,
            dictionary_stamp: reader.varint()?,
            seal_stamp: reader.varint()?,
            road_stamp: 0,
            next_segment: reader.varint()?,
            tally: EntryCounts { reports: reader.varint()?, removals: reader.varint()? },
            late: 0,
            numbers_reused: reader.byte()? != 0,
            dictionary: reader.chain()?,
            head: reader.chain()?,
            ids: IdTree::default(),
            types: ColumnTypes::default(),
            metadata: Metadata::default(),
            segments: Table::at(reader.page()?),
            latest: Table::at(reader.page()?),
            network: if settings.shape == ShapeKind::OnRoad {
                Network::decode(reader)?
            } else {
                Network::EMPTY
            },
        };
        while !reader.is_empty() {
            let (tag, section) = (reader.byte()?, &mut Reader(reader.counted()?));
            match tag {
                SEGMENTS => record.segments.decode_inline(section)?,
                LATEST => record.latest.decode_inline(section)?,
                IDS => record.ids = IdTree::decode(section)?,
                TYPES => record.types = ColumnTypes(section.0.to_vec()),
                LATE => record.late = section.varint()?,
                METADATA => record.metadata = Metadata::decode(section)?,
                ROAD_STAMP => record.road_stamp = section.varint()?,
                _ => return Err(Malformed("a collection's record has an unknown section")),
            }
        }
        Ok(record)
    }
}

pub fn encode_settings(out: &mut Vec<u8>, settings: &Settings) {
    let Settings { space, clock, shape, motion, method, decimals, max_gap, hold, crs, tuning } =
        *settings;
    out.extend([space as u8, clock as u8, shape as u8, motion as u8, method as u8]);
    out.push(decimals.unwrap_or(u8::MAX));
    out.put_varint(max_gap.unwrap_or(0));
    let Tuning { log_pages, level, adjusted, density } = tuning;
    let [ls, li] = density.unwrap_or_default();
    [log_pages.unwrap_or(0), ls, li].into_iter().for_each(|value| out.put_varint(value.into()));
    let flags = [(adjusted, IS_ADJUSTED), (hold.is_some(), HAS_HOLD), (crs.is_some(), HAS_CRS)];
    out.extend([level.unwrap_or(0), flags.iter().map(|&(is, flag)| u8::from(is) * flag).sum()]);
    hold.into_iter().for_each(|hold| out.put_varint(hold));
    crs.into_iter().for_each(|crs| out.put_counted(crs.as_str().as_bytes()));
}

pub fn decode_settings(reader: &mut Reader<'_>) -> Decoded<Settings> {
    fn choice<T: Copy>(reader: &mut Reader<'_>, all: &[T]) -> Decoded<T> {
        all.get(usize::from(reader.byte()?)).copied().ok_or(Malformed("a setting is unknown"))
    }
    let mut settings = Settings {
        space: choice(reader, Space::ALL)?,
        clock: choice(reader, Clock::ALL)?,
        shape: choice(reader, ShapeKind::ALL)?,
        motion: choice(reader, Motion::ALL)?,
        method: choice(reader, Method::ALL)?,
        decimals: Some(reader.byte()?).filter(|&decimals| decimals != u8::MAX),
        max_gap: Some(reader.varint()?).filter(|&gap| gap != 0),
        hold: None,
        crs: None,
        tuning: Tuning {
            log_pages: Some(reader.number()?).filter(|&pages| pages != 0),
            density: Some([reader.number()?, reader.number()?]).filter(|&limits| limits != [0; 2]),
            level: Some(reader.byte()?).filter(|&level| level != 0),
            adjusted: false,
        },
    };
    let flags = reader.byte()?;
    ensure(flags < 2 * HAS_CRS, "a setting is unknown")?;
    settings.tuning.adjusted = flags & IS_ADJUSTED != 0;
    settings.hold = (flags & HAS_HOLD != 0).then(|| reader.varint()).transpose()?;
    if flags & HAS_CRS != 0 {
        let len = reader.number()?;
        let crs = reader.text(len)?.parse().map_err(|_| Malformed("a setting is out of range"))?;
        settings.crs = Some(crs);
    }
    ensure(check_settings(&settings).is_ok(), "a setting is out of range").map(|()| settings)
}

pub fn find(pages: &dyn ReadPages, root: PageId, name: &str) -> Result<Option<Record>> {
    let Some(entry) = BTree::at(root).scan(pages, name.as_bytes()).next().transpose()? else {
        return Ok(None);
    };
    (entry.key == name.as_bytes())
        .then(|| Record::decode(&entry.value).on_page(entry.page))
        .transpose()
}

/// Every collection, by name.
pub fn list(pages: &dyn ReadPages, root: PageId) -> Result<Vec<(String, Record)>> {
    let decode = |entry: sest_pager::Entry| {
        let name = String::from_utf8(entry.key)
            .map_err(|_| Error::corrupt(entry.page, "a collection's name is not UTF-8"))?;
        Ok((name, Record::decode(&entry.value).on_page(entry.page)?))
    };
    BTree::at(root).scan(pages, &[]).map(|entry| decode(entry?)).collect()
}
