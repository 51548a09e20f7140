//! A brute-force model of SEST, random histories to run on both, and the comparison of the two.
//!
//! The model shares no code with the engine: it keeps reports in maps, and answers by working out
//! where every object is at every tick. A disagreement panics.

mod compare;
mod dice;
mod encounters;
mod exercise;
mod geometry;
mod measures;
mod model;
mod patterns;
mod power;
mod roads;
mod sample;
mod script;
mod selections;
mod story;
mod watching;
mod world;
mod zones;

pub use compare::{compare_everything, compare_queries, stored};
pub use dice::{Dice, seeds};
pub use encounters::compare_encounters;
pub use exercise::{ask_everything, exercise, inspect, rescue};
pub use measures::compare_measures;
pub use model::{Cell, Model, Stored, Zone};
pub use patterns::compare_pattern;
pub use power::{CrashPoints, DB, PowerCuts, WAL};
pub use roads::{Line, Network};
pub use sample::{PAGE, Sample, contents, disk_with, open};
pub use script::{Change, compare_selections, run_script};
pub use selections::select;
pub use story::{Act, Player, Story, Verdict};
pub use watching::run_feed;
pub use world::World;
pub use zones::compare_zones;
