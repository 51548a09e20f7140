//! The generators against their definitions.

use std::collections::BTreeSet;

use sest_workload::{Fleet, Query, Report, Spread, Thesis};

const SECOND: i64 = 1_000_000;
const MAY_2024: i64 = 1_714_521_600 * SECOND;
const UNIT_SQUARE: [f64; 4] = [0.0, 0.0, 1.0, 1.0];
const CITY: [f64; 4] = [12.3, 55.5, 12.8, 56.0];

fn inside([xmin, ymin, xmax, ymax]: [f64; 4], x: f64, y: f64) -> bool {
    (xmin..=xmax).contains(&x) && (ymin..=ymax).contains(&y)
}

/// Checks what both workloads promise, and gives each object's reports.
fn tracks(
    reports: impl Iterator<Item = Report>,
    objects: usize,
    area: [f64; 4],
) -> Vec<Vec<Report>> {
    let reports: Vec<_> = reports.collect();
    assert!(reports.is_sorted_by(|a, b| (a.time, a.object) < (b.time, b.object)));
    let mut tracks = vec![Vec::new(); objects];
    for report in reports {
        assert!(inside(area, report.x, report.y), "{report:?}");
        assert_eq!(format!("{:.6}", report.x).parse(), Ok(report.x));
        assert_eq!(format!("{:.6}", report.y).parse(), Ok(report.y));
        tracks[report.object as usize].push(report);
    }
    tracks
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn thesis_moves_a_tenth_by_short_uniform_steps() {
    let tracks = tracks(Thesis::new().reports(), 23_268, UNIT_SQUARE);
    let mut per_tick = [0; 200];
    tracks.iter().flatten().for_each(|report| per_tick[report.time as usize] += 1);
    assert_eq!((per_tick[0], &per_tick[1..]), (23_268, &[2_327; 199][..]));
    assert!(tracks.iter().all(|track| (2..50).contains(&track.len())));

    let pairs = tracks.iter().flat_map(|track| track.windows(2));
    let steps: Vec<_> =
        pairs.flat_map(|pair| [pair[1].x - pair[0].x, pair[1].y - pair[0].y]).collect();
    assert!(steps.iter().all(|step| step.abs() < 0.020_000_1));
    assert!((root_mean_square(&steps) * 3f64.sqrt() - 0.02).abs() < 0.000_3);
}

/// Speed in metres per second, and heading.
fn velocity(from: &Report, to: &Report) -> (f64, f64) {
    let north = (to.y - from.y).to_radians() * 6_371_008.8;
    let east = (to.x - from.x).to_radians() * 6_371_008.8 * from.y.to_radians().cos();
    (east.hypot(north) / ((to.time - from.time) / SECOND) as f64, north.atan2(east))
}

#[test]
fn fleet_drives_as_defined() {
    let (mut gaps, mut surges, mut turns) = (BTreeSet::new(), Vec::new(), Vec::new());
    for track in tracks(Fleet::new().objects(300).reports(), 300, CITY) {
        assert_eq!(track.len(), 500);
        assert!((MAY_2024..MAY_2024 + 10 * SECOND).contains(&track[0].time));
        for legs in track.windows(3) {
            gaps.insert(legs[1].time - legs[0].time);
            let (before, after) = (velocity(&legs[0], &legs[1]), velocity(&legs[1], &legs[2]));
            assert!(before.0 <= 15.000_1);
            // Away from the speed limits and the border, nothing cuts the changes short.
            if (4.0..11.0).contains(&before.0)
                && inside([12.31, 55.51, 12.79, 55.99], legs[1].x, legs[1].y)
            {
                surges.push(after.0 - before.0);
                turns.push((after.1 - before.1).sin().asin());
            }
        }
    }
    assert_eq!(gaps, (8..=12).map(|seconds| seconds * SECOND).collect());
    assert!((root_mean_square(&surges) - 1.0).abs() < 0.02);
    assert!((root_mean_square(&turns) - 0.2).abs() < 0.004);
}

#[test]
fn fleet_starts_clustered() {
    let mut cells = [0; 100];
    for report in Fleet::new().reports_each(1).reports() {
        cells
            [((report.x - 12.3) * 19.999) as usize * 10 + ((report.y - 55.5) * 19.999) as usize] +=
            1;
    }
    cells.sort_unstable();
    // The 30% that start anywhere are 30 to a cell, and five hot spots cover about 20 cells.
    assert!((25..40).contains(&cells[35]), "{cells:?}");
    assert!(cells[80..].iter().sum::<u32>() > 6_800, "{cells:?}");
}

#[test]
fn a_smaller_fleet_is_part_of_a_larger_one() {
    let small = tracks(Fleet::new().objects(5).reports_each(20).reports(), 5, CITY);
    let large = tracks(Fleet::new().objects(50).reports_each(40).reports(), 50, CITY);
    assert!(small.iter().zip(&large).all(|(small, large)| small[..] == large[..20]));
}

#[test]
fn counts_hold_at_every_size() {
    assert_eq!((Thesis::new().report_count(), Fleet::new().report_count()), (486_341, 5_000_000));
    for (objects, length, thesis_count) in
        [(0, 0, 0), (0, 9, 0), (9, 0, 0), (1, 1, 1), (1, 5, 5), (11, 3, 15)]
    {
        let (thesis, fleet) = (Thesis::new().objects(objects), Fleet::new().objects(objects));
        assert_eq!(thesis.ticks(length).reports().count(), thesis_count);
        assert_eq!(fleet.reports_each(length).reports().count() as u32, objects * length);
        assert_eq!(
            thesis.ticks(length).queries(3).len() + fleet.reports_each(length).queries(3).len(),
            6
        );
    }
}

fn check_queries(
    queries: &[Query],
    area: [f64; 4],
    objects: u32,
    [first, last]: [i64; 2],
    interval: i64,
) {
    let side = area[2] - area[0];
    for query in queries {
        let [xmin, ymin, xmax, ymax] = query.bbox;
        assert!(
            inside(area, xmin, ymin)
                && inside(area, xmax, ymax)
                && inside(area, query.point[0], query.point[1])
        );
        assert!(
            (xmax - xmin - 0.06 * side).abs() < 1e-9 && (ymax - ymin - 0.06 * side).abs() < 1e-9
        );
        assert!(query.object < objects && first <= query.at && query.until <= last);
        assert_eq!(query.until - query.at, interval);
    }
    let half = |test: &dyn Fn(&Query) -> bool| {
        (450..550).contains(&queries.iter().filter(|q| test(q)).count())
    };
    assert!(half(&|query| query.bbox[0] + query.bbox[2] < area[0] + area[2]));
    assert!(half(&|query| 2.0 * query.point[1] < area[1] + area[3]));
    assert!(half(&|query| query.at + query.until < first + last));
    assert!(half(&|query| query.object < objects / 2));
}

#[test]
fn queries_are_uniform_and_of_the_defined_size() {
    check_queries(&Thesis::new().queries(1_000), UNIT_SQUARE, 23_268, [0, 199], 9);
    check_queries(
        &Fleet::new().queries(1_000),
        CITY,
        10_000,
        [MAY_2024, MAY_2024 + 4_990 * SECOND],
        600 * SECOND,
    );
}

fn fingerprint(reports: impl Iterator<Item = Report>) -> u64 {
    let words =
        reports.flat_map(|r| [r.object.into(), r.time as u64, r.x.to_bits(), r.y.to_bits()]);
    words.fold(0, |hash, word| (hash.rotate_left(5) ^ word).wrapping_mul(0x0100_0000_01b3))
}

/// Every published figure rests on these sequences.
#[test]
fn a_seed_fixes_every_bit() {
    let (thesis, fleet) = (Thesis::new(), Fleet::new().objects(500));
    assert_eq!(
        [fingerprint(thesis.reports()), fingerprint(fleet.reports())],
        [2077371098280049518, 16383150987364219830]
    );
    assert_ne!(thesis.reports().next(), thesis.seed(2).reports().next());
    assert_ne!(fleet.reports().next(), fleet.seed(2).reports().next());
}

#[test]
fn the_knobs_set_who_moves_how_far_and_how_large_they_are() {
    let thesis = Thesis::new().objects(1000).ticks(21).mobility(0.25).step(0.1).size(0.01);
    assert_eq!(thesis.reports().count(), 1000 + 20 * 250);
    let (mut last, mut longest, mut widest) = (Vec::<Report>::new(), 0.0f64, 0.0f64);
    for report in thesis.reports() {
        let [xmin, ymin, xmax, ymax] = thesis.bounds(&report);
        assert!((xmin..=xmax).contains(&report.x) && (ymin..=ymax).contains(&report.y));
        widest = widest.max(xmax - xmin);
        match last.get_mut(report.object as usize) {
            Some(last) => {
                longest = longest.max((report.x - std::mem::replace(last, report).x).abs())
            }
            None => last.push(report),
        }
    }
    assert!((0.099..0.100_001).contains(&longest) && (0.0099..0.010_001).contains(&widest));
    let query = thesis.window(0.5).interval(3).queries(1)[0];
    assert!((query.bbox[2] - query.bbox[0] - 0.5).abs() < 1e-9 && query.until == query.at + 2);
}

#[test]
fn a_drift_leads_from_one_spread_to_another() {
    let thesis = Thesis::new().objects(2000).spread(Spread::Skewed).drift_to(Spread::Gaussian);
    let median_at = |tick| {
        let mut xs = vec![0.0; 2000];
        let reports = thesis.reports().take_while(|report| report.time <= tick);
        reports.for_each(|report| xs[report.object as usize] = report.x);
        *xs.select_nth_unstable_by(1000, f64::total_cmp).1
    };
    for (tick, median) in [(0, 0.125), (100, 0.33), (199, 0.49)] {
        assert!((median_at(tick) - median).abs() < 0.04, "{} at {tick}", median_at(tick));
    }
}
