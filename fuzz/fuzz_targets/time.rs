//! Any text as a time or a duration. What is taken for one prints as text that reads back the same.

#![no_main]

use sest::Clock;
use sest_formats::time::{self, Duration, Zone};
use sest_fuzz::plant;

const SAMPLES: [&str; 10] = [
    "2020-06-30T13:05:00.25Z",
    "2020-06-30T15:05:00+02:00[Europe/Vienna]",
    "2018-10-28 02:30 Europe/Vienna",
    "Tue, 30 Jun 2020 13:05:00 GMT",
    "June 30, 2020 1:05pm",
    "30.06.2020 24:00:00 UTC+2",
    "20161231T235960",
    "-000001-01-01T00:00:00Z",
    "1.5935223e9",
    "1.5h",
];

libfuzzer_sys::fuzz_target!(init: plant("time", SAMPLES.map(Vec::from)), |bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let zones = [Zone::default(), "America/St_Johns".parse().unwrap()];
    for clock in [Clock::Utc, Clock::Ticks] {
        for zone in zones.iter().chain(&text.parse().ok()) {
            if let Ok(tick) = time::parse(&text, clock, zone) {
                let printed = time::display(tick, clock).to_string();
                assert_eq!(time::parse(&printed, clock, zone).ok(), Some(tick), "{printed}");
            }
        }
        if let Ok(ticks) = text.parse::<Duration>().and_then(|it| it.ticks(clock)) {
            let printed = Duration::display(ticks, clock).to_string();
            assert_eq!(printed.parse::<Duration>().unwrap().ticks(clock).unwrap(), ticks);
        }
    }
});
