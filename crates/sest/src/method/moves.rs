//! The page of moves: the one form of the published methods' snapshots, event logs and stays.
//!
//! It is the number of the next page in its chain; a counted block of move-outs and one of move-ins,
//! either of which may be empty; and a counted list of `u32` links, one for each move-in or none.
//!
//! A *move-in* is a piece: the report that holds and, under linear motion, the one that it is moving
//! to. A *move-out* has the shape that was left, or is a bare removal. A *link* is the page with the
//! same object's move-in before this one.

use byteorder::{ByteOrder, LittleEndian};
use sest_pager::{PageId, PageKind, ReadPages};

use super::job::BuildJob;
use crate::codec::block::{Block, BlockWriter, Scales};
use crate::codec::{Decoded, OnPage, Put, Reader, ensure};
use crate::model::{Entry, Extent, Object, Piece, Rules, Run, Span, partition};
use crate::{Result, kind};

/// The most that a page takes besides its blocks and links.
const FRAMING_BYTES: usize = 4 + 3 * 3;
const LINK_BYTES: usize = 4;

pub struct MoveWriter {
    rules: Rules,
    outs: BlockWriter,
    ins: BlockWriter,
    /// The bytes of the two blocks that were planned last.
    sizes: [usize; 2],
    linked: bool,
    pub payload: usize,
}

impl MoveWriter {
    pub fn new(job: &BuildJob<'_>, linked: bool) -> Self {
        Self::with(job.rules, job.scales, job.payload, linked)
    }

    pub fn with(rules: Rules, scales: Scales, payload: usize, linked: bool) -> Self {
        let block = || BlockWriter::new(rules, scales).for_positions();
        Self { rules, outs: block(), ins: block(), sizes: [0; 2], linked, payload }
    }

    /// Plans a page, and returns its size in bytes.
    pub fn plan(&mut self, outs: &[Run<'_>], ins: &[Run<'_>]) -> usize {
        let size = |block: &mut BlockWriter, runs: &[Run<'_>]| {
            if runs.is_empty() { 0 } else { block.plan(runs) }
        };
        self.sizes = [size(&mut self.outs, outs), size(&mut self.ins, ins)];
        FRAMING_BYTES
            + self.sizes[0]
            + self.sizes[1]
            + if self.linked { LINK_BYTES * ins.len() } else { 0 }
    }

    /// The page that was planned last.
    pub fn page(&self, next: PageId, links: &[PageId]) -> Vec<u8> {
        let mut page = Vec::with_capacity(self.payload);
        page.put_page(next);
        for (block, size) in [&self.outs, &self.ins].into_iter().zip(self.sizes) {
            page.put_varint(size as u64);
            if size > 0 {
                block.write(&mut page);
            }
        }
        page.put_varint((LINK_BYTES * links.len()) as u64);
        links.iter().for_each(|&link| page.put_page(link));
        page
    }

    /// Cuts move-ins into groups that lie close together and fit a page each, sorted by time.
    pub fn pack<'s, 'a>(&mut self, stays: &'s mut [Run<'a>]) -> Vec<&'s mut [Run<'a>]> {
        pack(stays, self.payload, self.rules, |stays| self.plan(&[], stays))
    }
}

/// Cuts stays into groups that lie close together and whose `size` fits, each sorted by time.
pub fn pack<'s, 'a>(
    stays: &'s mut [Run<'a>],
    capacity: usize,
    rules: Rules,
    mut size: impl FnMut(&[Run<'a>]) -> usize,
) -> Vec<&'s mut [Run<'a>]> {
    const SAMPLE: usize = 2048;
    let (mut open, mut packed) = (vec![stays], Vec::new());
    while let Some(stays) = open.pop().filter(|stays| !stays.is_empty()) {
        let sample: Vec<_> = stays.iter().copied().step_by(stays.len().div_ceil(SAMPLE)).collect();
        let bytes = size(&sample) * stays.len() / sample.len();
        if bytes <= capacity * 5 / 4 && size(stays) <= capacity {
            stays.sort_unstable_by_key(|stay| (stay.span.first, stay.object()));
            packed.push(stays);
            continue;
        }
        let pages = bytes.div_ceil(capacity - capacity / 16).max(2);
        let low = (stays.len() * (pages / 2) / pages).max(1);
        partition(stays, low, &|stay| extent(stay, rules));
        let (low, high) = stays.split_at_mut(low);
        open.extend([high, low]);
    }
    packed
}

/// The extent of a run's first piece.
pub fn extent(stay: &Run<'_>, rules: Rules) -> Extent {
    let rect = stay.piece(0, rules).map_or(stay.entries[0].rect, |piece| piece.bounds());
    Extent { rect, span: stay.span }
}

/// The extent around `stays`, which must not be empty.
pub fn extent_of_all(stays: &[Run<'_>], rules: Rules) -> Extent {
    stays.iter().fold(extent(&stays[0], rules), |all, stay| all.union(extent(stay, rules)))
}

pub struct MovePage<'a> {
    id: PageId,
    pub next: PageId,
    pub outs: Option<Block<'a>>,
    pub ins: Option<Block<'a>>,
    links: &'a [u8],
}

/// One event of a page.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// From the tick of the event. Only a stay knows its end; otherwise this has none.
    pub span: Span,
    pub out: bool,
    pub from: Entry,
    pub to: Option<Entry>,
    pub link: PageId,
}

impl Move {
    pub fn piece(&self, span: Span, rules: Rules) -> Piece<'_> {
        Piece { span, from: &self.from, to: self.to.as_ref(), geographic: rules.geographic }
    }
}

impl<'a> MovePage<'a> {
    pub fn parse(id: PageId, payload: &'a [u8]) -> Result<Self> {
        let parse = |reader: &mut Reader<'a>| {
            let next = reader.page()?;
            let mut block = || {
                Some(reader.counted()?)
                    .filter(|bytes| !bytes.is_empty())
                    .map(Block::parse)
                    .transpose()
            };
            Ok(Self { id, next, outs: block()?, ins: block()?, links: reader.counted()? })
        };
        parse(&mut Reader(payload)).on_page(id)
    }

    /// Its events by time, with those that move out first at each tick.
    pub fn moves(&self, rules: Rules) -> Result<Vec<Move>> {
        self.moves_of(None, rules)
    }

    /// Like [`moves`](Self::moves), for one object if one is given.
    pub fn moves_of(&self, object: Option<Object>, rules: Rules) -> Result<Vec<Move>> {
        let mut moves = Vec::new();
        for (block, out) in [(&self.outs, true), (&self.ins, false)] {
            let decoded =
                block.as_ref().map(|block| self.decode(block, out, object, rules, &mut moves));
            decoded.transpose().on_page(self.id)?;
        }
        moves.sort_by_key(|event| event.span.first);
        Ok(moves)
    }

    fn decode(
        &self,
        block: &Block<'_>,
        out: bool,
        object: Option<Object>,
        rules: Rules,
        moves: &mut Vec<Move>,
    ) -> Decoded<()> {
        let (rules, mut entries) = (Rules { max_gap: None, ..rules }, Vec::new());
        let mut links = self.links.chunks_exact(LINK_BYTES).map(LittleEndian::read_u32);
        for slot in block.slots() {
            let link = links.next().filter(|_| !out).map_or(PageId::HEADER, PageId::new);
            if object.is_none_or(|object| object == block.object(slot))
                && let Some(Run { span, entries, .. }) =
                    block.run(slot, Span::ALL, rules, None, &mut entries)?
            {
                ensure(out || !entries[0].is_removal(), "a move-in has no shape")?;
                moves.push(Move { span, out, from: entries[0], to: entries.get(1).copied(), link });
            }
        }
        Ok(())
    }
}

/// Visits the pages of a chain in order, while `visit` returns true.
pub fn follow(
    pages: &dyn ReadPages,
    mut id: PageId,
    kind: PageKind,
    mut visit: impl FnMut(PageId, &MovePage<'_>) -> Result<bool>,
) -> Result<()> {
    for _ in 0..pages.page_count() {
        if id.is_none() {
            return Ok(());
        }
        let page = pages.read(id, kind)?;
        let page = MovePage::parse(id, &page)?;
        id = if visit(id, &page)? { page.next } else { PageId::HEADER };
    }
    ensure(false, "its chain runs in a circle").on_page(id)
}

/// The pages of a chain.
pub fn chain(pages: &dyn ReadPages, first: PageId, kind: PageKind) -> Result<Vec<PageId>> {
    let mut all = Vec::new();
    follow(pages, first, kind, |id, _| {
        all.push(id);
        Ok(true)
    })?;
    Ok(all)
}

/// Whether pages of a kind are pages of moves.
pub fn is_kind(kind: PageKind) -> bool {
    [kind::SNAPSHOT, kind::EVENT_LOG, kind::STAYS].contains(&kind)
}
