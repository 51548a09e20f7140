//! OpenStreetMap's PBF, in files that are put together here byte by byte.

use std::io::Write;

use sest::{Direction, Region, Space};
use sest_formats::ImportOptions;

use crate::support::*;

fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 128 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    [bytes, vec![value as u8]].concat()
}

fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

fn number(field: u64, value: u64) -> Vec<u8> {
    [varint(field << 3), varint(value)].concat()
}

fn bytes(field: u64, value: impl AsRef<[u8]>) -> Vec<u8> {
    let value = value.as_ref();
    [&varint(field << 3 | 2), &varint(value.len() as u64), value].concat()
}

fn deltas(field: u64, values: &[i64]) -> Vec<u8> {
    let steps = values.iter().zip([0].iter().chain(values)).map(|(next, last)| next - last);
    bytes(field, Vec::from_iter(steps.flat_map(|step| varint(zigzag(step)))))
}

fn block(kind: &str, blob: Vec<u8>) -> Vec<u8> {
    let header = [bytes(1, kind), number(3, blob.len() as u64)].concat();
    [(header.len() as u32).to_be_bytes().to_vec(), header, blob].concat()
}

fn zlib(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    [number(2, data.len() as u64), bytes(3, encoder.finish().unwrap())].concat()
}

fn header(feature: &str) -> Vec<u8> {
    block("OSMHeader", zlib(&[bytes(4, "OsmSchema-V0.6"), bytes(4, feature)].concat()))
}

/// Nodes 1 to 4 are dense and compressed. Node 5 is plain, with its own granularity and offsets.
fn nodes() -> Vec<u8> {
    let dense = [
        deltas(1, &[1, 2, 3, 4]),
        deltas(8, &[556_000_000, 556_000_000, 556_010_001, 556_010_001]),
        deltas(9, &[-10_000, 10_000, 10_000, -10_000]),
    ];
    let plain = [number(1, zigzag(5)), number(8, zigzag(602_000)), number(9, zigzag(-3))].concat();
    let scale = [number(17, 1_000), number(19, 55_000_000_000), number(20, -1_000_i64 as u64)];
    let plain = [bytes(2, bytes(1, plain)), scale.concat()].concat();
    [block("OSMData", zlib(&bytes(2, bytes(2, dense.concat())))), block("OSMData", bytes(1, plain))]
        .concat()
}

/// A block with one way, which has `more` fields.
fn way_with(id: u64, tags: &str, nodes: &[i64], more: &[u8]) -> Vec<u8> {
    let words: Vec<_> = [""].into_iter().chain(tags.split([' ', '='])).collect();
    let indexes = |first| Vec::from_iter((first..words.len() as u8).step_by(2));
    let way = [
        number(1, id),
        bytes(2, indexes(1)),
        bytes(3, indexes(2)),
        deltas(8, nodes),
        more.to_vec(),
    ];
    let strings = Vec::from_iter(words.iter().flat_map(|word| bytes(1, word)));
    block("OSMData", bytes(1, [bytes(1, strings), bytes(2, bytes(3, way.concat()))].concat()))
}

fn way(id: u64, tags: &str, nodes: &[i64]) -> Vec<u8> {
    way_with(id, tags, nodes, &[])
}

fn file(ways: &[Vec<u8>]) -> Vec<u8> {
    [header("DenseNodes"), block("Other", vec![0xff]), nodes(), ways.concat()].concat()
}

type Road = (String, Direction, Vec<(f64, f64)>);

fn roads(file: impl AsRef<[u8]>) -> Result<(Vec<Road>, Vec<String>), String> {
    let store = Store::new();
    let imported = store.import_roads(file, &ImportOptions::default(), None)?;
    assert_eq!(imported.settings.space, Space::Geographic);
    let cars = store.collection();
    let versions = cars.roads(&Region::everywhere(), ..).unwrap().map(Result::unwrap);
    let roads = versions.map(|it| {
        (it.road.into(), it.direction, it.points.iter().map(|at| (at.x, at.y)).collect())
    });
    Ok((roads.collect(), imported.notes))
}

#[test]
fn a_way_has_the_exact_places_of_its_nodes() {
    let pbf = file(&[way(9_000_000_000, "highway=residential", &[3, 1, 5])]);
    let points = vec![(0.001, 55.6010001), (-0.001, 55.6), (-0.000004, 55.602)];
    let expected = Ok((vec![("9000000000".to_owned(), Direction::Both, points)], Vec::new()));
    assert_eq!(roads(&pbf), expected);
    assert_eq!(roads(zip(&[("city.osm.pbf", &pbf)])), expected);

    let places =
        [deltas(9, &[10_000_000, 20_000_000]), deltas(10, &[30_000_000, 40_000_000])].concat();
    let located = [header("DenseNodes"), way_with(7, "highway=road", &[8, 9], &places)].concat();
    assert_eq!(roads(located).unwrap().0[0].2, [(3.0, 1.0), (4.0, 2.0)]);
}

#[test]
fn tags_say_what_is_a_road_and_which_way_it_goes() {
    use Direction::{Backward, Both, Forward};
    let cases = [
        ("highway=primary", Some(Both)),
        ("oneway=yes highway=primary_link", Some(Forward)),
        ("highway=service oneway=-1", Some(Backward)),
        ("highway=motorway", Some(Forward)),
        ("highway=motorway oneway=no", Some(Both)),
        ("highway=tertiary junction=roundabout", Some(Forward)),
        ("highway=footway", None),
        ("highway=service area=yes", None),
        ("building=yes", None),
    ];
    let ways: Vec<_> = cases.iter().zip(0..).map(|(case, id)| way(id, case.0, &[1, 2])).collect();
    let (found, _) = roads(file(&ways)).unwrap();
    for (id, (tags, direction)) in cases.into_iter().enumerate() {
        assert_eq!(
            found.iter().find(|it| it.0 == id.to_string()).map(|it| it.1),
            direction,
            "{tags}"
        );
    }
}

#[test]
fn a_way_is_cut_where_nodes_are_missing_and_a_ring_is_halved() {
    let ways = [
        way(1, "highway=road", &[1, 2, 77, 3, 4, 5, 78, 1]),
        way(2, "highway=road", &[1, 2, 3, 4, 1]),
    ];
    let (found, notes) = roads(file(&ways)).unwrap();
    let sizes: Vec<_> = found.iter().map(|it| (it.0.as_str(), it.2.len())).collect();
    assert_eq!(sizes, [("1", 2), ("2", 3), ("1-2", 3), ("2-2", 3)]);
    assert!(notes[0].contains("lacks nodes of 1 of its ways"), "{notes:?}");
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let street = way(1, "highway=road", &[1, 2]);
    let too_large = [bytes(1, "OSMData"), number(3, 1 << 31)].concat();
    let cases = [
        ([header("HistoricalInformation"), street.clone()].concat(), "\"HistoricalInformation\""),
        (file(&[]), "has no roads"),
        (file(&[street.clone(), street.clone()]), "two roads with the id"),
        (file(&[block("OSMData", bytes(4, "lzma"))]), "neither zlib nor zstd"),
        (file(&[block("OSMData", [zlib(b""), number(2, 5)].concat())]), "not of the size"),
        (file(&[vec![0, 0, 0, too_large.len() as u8], too_large]), "larger than the format"),
        (file(&[way(1, "highway=road oneway", &[1, 2])]), "tags of way 1"),
        (file(&[way_with(1, "highway=road", &[1, 2], &deltas(9, &[1]))]), "differ in number"),
    ];
    for (pbf, words) in cases {
        let message = roads(pbf).unwrap_err();
        assert!(message.starts_with("streets ") && message.contains(words), "{message}");
    }
    assert_refused(file(&[street]), &["OpenStreetMap", "sest roads import"]);
}

#[test]
fn a_file_that_is_cut_or_changed_never_panics() {
    let (whole, store) = (file(&[way(1, "highway=road oneway=yes", &[1, 2, 5])]), Store::new());
    let import = |pbf: &[u8]| store.import_roads(pbf, &ImportOptions::default(), None);
    for at in 0..whole.len() {
        assert!(import(&whole[..at]).is_err(), "{at}");
        for mask in [1, 0x80, 0xff] {
            let mut changed = whole.clone();
            changed[at] ^= mask;
            let _ = import(&changed);
        }
    }
    assert_eq!(store.database.check().unwrap().problems, [""; 0]);
}
