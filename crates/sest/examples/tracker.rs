//! A live tracker: one thread commits positions as they come, and another tells who has entered or
//! left a geofence. Neither waits for the other.
//!
//! `cargo run -p sest --example tracker`

use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use sest::{Clock, Database, Region, Settings, Space, Tick};

const DEPOT: (f64, f64) = (12.57, 55.68);
const SECONDS: Tick = 60;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let database = Database::create(folder.path().join("vans.sest"))?;
    let (fence, (committed, commits)) = (Region::circle(DEPOT, 300.0), mpsc::channel());
    thread::scope(|threads| {
        let feed = threads.spawn(|| drive(&database, committed));
        let mut unseen = 0;
        for now in commits {
            let vans = database.begin_read()?.collection("vans")?;
            for event in vans.events(&fence, unseen..=now)? {
                let event = event?;
                println!("{:>3} s  {:5}  {}", event.time, event.kind, event.id);
            }
            unseen = now + 1;
        }
        Ok(feed.join().map_err(|_| "the feed broke off")??)
    })
}

/// Stands in for a feed. Three vans drive east past the depot, and the last falls silent there.
fn drive(database: &Database, committed: Sender<Tick>) -> sest::Result<()> {
    // After five seconds without a report a van is gone, which counts as leaving.
    let settings = Settings::new(Space::Geographic, Clock::Ticks).with_max_gap(5);
    for now in 0..SECONDS {
        let mut transaction = database.begin_write()?;
        let mut vans = transaction.create_collection("vans", settings)?;
        for (van, arrival, end) in [("red", 15, SECONDS), ("green", 25, SECONDS), ("blue", 40, 38)]
        {
            if now < end {
                vans.insert(van, now, (DEPOT.0 + (now - arrival) as f64 * 4e-4, DEPOT.1))?;
            }
        }
        transaction.commit()?;
        if committed.send(now).is_err() {
            break;
        }
        thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}
