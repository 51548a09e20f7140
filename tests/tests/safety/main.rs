//! That the engine keeps data: through power cuts, failing disks, killed processes and damage.
//!
//! `SEST_SEEDS=0..2000` runs more stories, and `--nocapture` shows the counts.

mod backup;
mod check;
mod crashes;
mod damage;
mod erasure;
mod failures;
mod fixtures;
mod handles;
mod limits;
mod processes;
mod salvage;
mod support;
