//! Who met whom at sea: the closest calls, and the ships that lay side by side for long.
//!
//! `cargo run -p sest --example encounters`

use sest::{Clock, Database, Motion, Region, Settings, Space, Tick};

/// The second, the longitude and the latitude.
type Report = (Tick, f64, f64);

const SHIPS: [(&str, &[Report]); 4] = [
    ("ferry", &[(0, 10.0, 57.5), (7200, 10.6, 57.5)]),
    ("tanker", &[(0, 10.302, 57.3), (7200, 10.302, 57.7)]),
    ("trawler", &[(0, 10.0, 57.2), (2400, 10.1, 57.3), (6000, 10.11, 57.3), (7200, 10.0, 57.3)]),
    ("reefer", &[(0, 10.2, 57.2), (2400, 10.101, 57.3), (6000, 10.111, 57.3), (7200, 10.2, 57.3)]),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let database = Database::create(folder.path().join("sea.sest"))?;
    let mut transaction = database.begin_write()?;
    // With linear motion, ships also meet between their reports.
    let settings = Settings::new(Space::Geographic, Clock::Ticks).with_motion(Motion::Linear);
    let mut ships = transaction.create_collection("ships", settings)?;
    for (ship, reports) in SHIPS {
        reports.iter().try_for_each(|&(time, lon, lat)| ships.insert(ship, time, (lon, lat)))?;
    }
    ships.seal()?;
    transaction.commit()?;

    let ships = database.begin_read()?.collection("ships")?;
    println!("The closest calls:");
    for pair in ships.pairs(3, ..)? {
        let pair = pair?;
        println!("  {} and {}: {:.0} m at {} s", pair.a, pair.b, pair.distance, pair.time);
    }

    println!("Within 200 m of each other:");
    let mut meetings = ships.join(200.0, &Region::everywhere(), ..=7200)?;
    for meeting in meetings.by_ref() {
        let meeting = meeting?;
        let seconds = meeting.until.unwrap_or(7201) - meeting.from;
        let kind = if seconds >= 1800 { "a rendezvous" } else { "in passing" };
        println!("  {} and {}: {seconds} s from {} s, {kind}", meeting.a, meeting.b, meeting.from);
    }
    println!("That took {} page reads.", meetings.stats().pages_read());
    Ok(())
}
