//! A live tracker: one thread commits positions as they come, and a watcher tells who enters or
//! leaves a geofence, and who falls silent there. It could as well be in another process.
//!
//! `cargo run -p sest --example tracker`

use std::thread;
use std::time::Duration;

use sest::{Clock, Database, Motion, Region, Settings, Space, Tick, Watch};

const DEPOT: (f64, f64) = (12.57, 55.68);
const SECONDS: Tick = 60;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let database = Database::create(folder.path().join("vans.sest"))?;
    let mut transaction = database.begin_write()?;
    let settings = Settings::new(Space::Geographic, Clock::Ticks).with_motion(Motion::Linear);
    transaction.create_collection("vans", settings)?;
    transaction.commit()?;

    let watch = Watch::region(Region::circle(DEPOT, 300.0)).telling_silence(10);
    let mut watcher = database.watch("vans", &watch)?;
    thread::scope(|threads| {
        let feed = threads.spawn(|| drive(&database));
        loop {
            let has_ended = feed.is_finished();
            match watcher.next_within(Duration::from_millis(50))? {
                Some(alert) => println!("{:>3} s  {:6}  {}", alert.time, alert.kind, alert.id),
                None if has_ended => {
                    return Ok(feed.join().map_err(|_| "the feed broke off")??);
                }
                None => {}
            }
        }
    })
}

/// Stands in for a feed. Three vans drive east past the depot, and the last falls silent there. They
/// report every five seconds, so each crossing lies in time that has passed when it becomes known.
fn drive(database: &Database) -> sest::Result<()> {
    for now in (0..SECONDS).step_by(5) {
        let mut transaction = database.begin_write()?;
        let mut vans = transaction.collection("vans")?;
        for (van, arrival, end) in [("red", 15, SECONDS), ("green", 25, SECONDS), ("blue", 40, 38)]
        {
            if now < end {
                vans.insert(van, now, (DEPOT.0 + (now - arrival) as f64 * 4e-4, DEPOT.1))?;
            }
        }
        transaction.commit()?;
        thread::sleep(Duration::from_millis(100));
    }
    Ok(())
}
