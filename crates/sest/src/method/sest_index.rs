//! SEST-Index (chapters 4 and 6 of the thesis): R-tree snapshots of all space, one log and its time
//! array; or a log for each node at some level of the first snapshot's tree.

use sest_pager::WriteTxn;

use super::epochs::{EpochWriter, MoveOuts, Style};
use super::online::Grown;
use super::time_array::TimeArray;
use super::{Job, Layout, periods};
use crate::Result;

pub(super) fn write(txn: &mut WriteTxn, job: &Job<'_>) -> Result<Layout> {
    if let Some(level) = job.tuning.level {
        return periods::write::<Grown>(txn, job, level, None, MoveOuts::Whole);
    }
    let style = Style { time_array: Some(TimeArray::default()), ..Style::plain(MoveOuts::Whole) };
    let mut writer = EpochWriter::new(txn, job, style);
    let loose = writer.write(job.stays(), job.span)?;
    Ok(Layout { loose, side: writer.style.time_array.unwrap_or_default().0, ..Layout::default() })
}
