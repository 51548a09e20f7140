//! Any text as a point, a distance and each kind of region. What is accepted can be asked about.

#![no_main]

use sest_formats::{distance, region};
use sest_fuzz::{plant, walkers};

const SEEDS: [&str; 7] = [
    "2nm",
    "179.5,89,3km",
    "170,-5,-170,5",
    "SRID=4326;POLYGON((0 0,9 0,9 9,0 9,0 0),(2 2,3 2,2 3,2 2))",
    "GEOMETRYCOLLECTION(POLYGON EMPTY,MULTIPOLYGON Z(((170 0 1,190 0 1,180 90 1))))",
    r#"{"type":"GeometryCollection","geometries":[{"type":"Polygon","coordinates":[[[0,0],[9,0],[0,9]]]}]}"#,
    r#"{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"a":1},
        "geometry":{"type":"MultiPolygon","coordinates":[[[[0,0,1],[9,0,1],[0,9,1]]]]}}]}"#,
];

libfuzzer_sys::fuzz_target!(init: plant("region", SEEDS.map(Vec::from)), |text: &str| {
    for collection in walkers() {
        let space = collection.settings().space;
        if let Ok(distance) = distance::parse(text, space) {
            assert!(distance.is_finite() && distance >= 0.0);
        }
        if let Ok(point) = region::point(text, space) {
            collection.nearest(point, 2, ..).unwrap().for_each(|row| _ = row.unwrap());
        }
        let regions = [region::bbox, region::circle, region::polygons].map(|read| read(text, space));
        for region in regions.iter().flatten() {
            let visits = collection.visits(region, ..).unwrap();
            let mut visitors: Vec<_> = visits.map(|visit| visit.unwrap().id).collect();
            visitors.dedup();
            assert!(collection.interval(region, ..).unwrap().map(Result::unwrap).eq(visitors));
        }
    }
});
