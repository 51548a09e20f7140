//! That the engine keeps data: through power cuts, failing disks, killed processes and damage.
//!
//! `SEST_SEEDS=0..2000` runs more stories, and `--nocapture` shows the counts.

mod crashes;
mod failures;
mod support;
