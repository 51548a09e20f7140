//! Runs with their attributes, outside the bounds of a page, as the head log keeps them.
//!
//! The encoding is a varint of blocks, then each block and its attributes, both counted.

use super::attributes::{self, Effort, MAX_ROW_BYTES, MAX_ROWS};
use super::block::{Block, BlockWriter, RUN_REPORTS, Scales};
use super::{Decoded, Put, Reader, ensure};
use crate::model::{Rules, Span, Tracks};

pub fn encode(out: &mut Vec<u8>, tracks: &Tracks, rules: Rules) {
    let runs: Vec<_> = tracks.runs().flat_map(|run| run.split(RUN_REPORTS, rules)).collect();
    let (mut entries, mut bytes) = (0, 0);
    let blocks: Vec<_> = runs
        .split_inclusive(|run| {
            entries += run.entries.len();
            bytes += attributes::rows_of(&[*run]).map(<[u8]>::len).sum::<usize>();
            // The next run, however large, must still fit.
            let full = entries >= MAX_ROWS - RUN_REPORTS || bytes >= MAX_ROW_BYTES / 2;
            if full {
                (entries, bytes) = (0, 0);
            }
            full
        })
        .collect();
    out.put_varint(blocks.len() as u64);
    let mut writer = BlockWriter::new(rules, Scales::choose(tracks.entries()));
    for runs in blocks {
        let size = writer.plan(runs);
        out.put_varint(size as u64);
        writer.write(out);
        let mut columns = Vec::new();
        attributes::encode(&mut columns, runs, Effort::Quick);
        out.put_counted(&columns);
    }
}

pub fn decode(reader: &mut Reader<'_>, rules: Rules) -> Decoded<Tracks> {
    let (mut tracks, mut entries) = (Tracks::default(), Vec::new());
    for _ in 0..reader.varint()? {
        let block = Block::parse(reader.counted()?)?;
        let rows = match reader.counted()? {
            [] => None,
            bytes => Some(attributes::decode(bytes, &block)?),
        };
        for slot in block.slots() {
            if let Some(run) = block.run(slot, Span::ALL, rules, rows.as_ref(), &mut entries)? {
                ensure(tracks.precedes(&run), "runs are out of order")?;
                tracks.push(run);
            }
        }
    }
    Ok(tracks)
}
