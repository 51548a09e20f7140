//! D*R-Tree: R-tree snapshots of all space and one log, whose entries have only the new shape and
//! link back to their object's previous one.

use sest_pager::WriteTxn;

use super::epochs::{EpochWriter, MoveOuts, Style};
use super::trails::TrailWriter;
use super::{Job, Layout};
use crate::Result;

pub(super) fn write(txn: &mut WriteTxn, job: &Job<'_>) -> Result<Layout> {
    let style = Style { trails: Some(TrailWriter::default()), ..Style::plain(MoveOuts::Needed) };
    let mut writer = EpochWriter::new(txn, job, style);
    let loose = writer.write(job.stays(), job.span)?;
    let side = writer.style.trails.unwrap_or_default().write(txn)?;
    Ok(Layout { loose, side, ..Layout::default() })
}
