use serde_json::{Value, json};
use sest::Motion;

use crate::support::*;

const T1: &str = "2024-05-01T10:00:00Z";
const T2: &str = "2024-05-01T10:01:00Z";

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

fn collection(features: &[Value]) -> String {
    format!("{:#}", json!({"type": "FeatureCollection", "features": features}))
}

#[test]
fn points_have_their_time_among_their_properties() {
    let mut point = feature("Point", json!([1.5, 2, 30]), json!({"mmsi": 7, "timestamp": T1}));
    point["id"] = json!(0);
    let wanted = format!("id,time,lon,lat,feature.id,elevation\n7,{T1},1.5,2,0,30\n");
    assert_eq!(read(collection(std::slice::from_ref(&point))), wanted);
    assert_eq!(read(format!("{point}\n{point}\n")), wanted);
    point["properties"] = json!({"time": T1});
    assert!(read(point.to_string()).contains(&format!("\n0,{T1},")));
}

#[test]
fn a_crs_that_is_not_in_degrees_makes_the_space_planar() {
    let point = feature("Point", json!([1, 2]), json!({"id": "a", "t": 1}));
    for (name, axes) in [("urn:ogc:def:crs:EPSG::32633", "x,y"), ("EPSG:4326", "lon,lat")] {
        let crs = json!({"type": "name", "properties": {"name": name}});
        let file = format!(r#"{{"type":"FeatureCollection","crs":{crs},"features":[{point}]}}"#);
        assert_eq!(read(file), format!("id,time,{axes}\na,1,1,2\n"));
    }
    let projected = feature("Point", json!([500000, 4649776]), json!({"id": "a", "t": 1}));
    assert_refused(projected.to_string(), &["--space planar"]);
}

#[test]
fn the_forms_of_a_track_give_one_result() {
    let line = json!([[1, 2], [3, 4]]);
    let moving = |at: Value, times: Value| json!({"type": "MovingPoint", "coordinates": at, "datetimes": times});
    let prisms = [moving(json!([[1, 2]]), json!([T1])), moving(json!([[3, 4]]), json!([T2]))];
    for track in [
        feature("LineString", line.clone(), json!({"time": T1, "coordTimes": [T1, T2]})),
        feature("LineString", line.clone(), json!({"coordinateProperties": {"times": [T1, T2]}})),
        feature(
            "MultiLineString",
            json!([[[1, 2]], [[3, 4]]]),
            json!({"coordTimes": [[T1], [T2]]}),
        ),
        feature(
            "LineString",
            json!([[1, 2, null, 1714557600], [3, 4, null, 1714557660]]),
            json!(null),
        ),
        feature(
            "LineString",
            line.clone(),
            json!({"datetimes": [1714557600000_u64, 1714557660000_u64]}),
        ),
        json!({"type": "Feature", "temporalGeometry": moving(line.clone(), json!([T1, T2]))}),
        json!({"type": "Feature", "temporalGeometry": {"type": "MovingGeometryCollection", "prisms": prisms}}),
        moving(line, json!([T1, T2])),
    ] {
        // One track with no id goes by the name of its file.
        let plain = options(|o| {
            (o.keep, o.motion) = (sest_formats::Keep::Only(vec![]), Some(sest::Motion::Step));
        });
        let found = read_with(track.to_string(), plain);
        assert_eq!(found, format!("id,time,lon,lat\na,{T1},1,2\na,{T2},3,4\n"), "{track}");
    }
}

#[test]
fn tracks_that_could_be_misread_are_refused() {
    let line = |properties| feature("LineString", json!([[1, 2], [3, 4]]), properties);
    let timed = line(json!({"coordTimes": [T1, T2]}));
    assert_refused(collection(&[timed.clone(), timed]), &["--id"]);
    assert_refused(line(json!({"coordTimes": [T1]})).to_string(), &["2 positions, but 1 times"]);
    assert_refused(line(json!({"id": "a", "time": T1})).to_string(), &["has no times"]);
    let untimed = summary(line(json!({"time": T1, "coordTimes": [T1, null]})).to_string());
    assert_eq!((untimed.added, untimed.files[0].without_time), (1, 1));
}

#[test]
fn lists_beside_a_track_are_its_attributes() {
    let properties =
        json!({"datetimes": [T1, T2], "each": [5, 6], "id": "b", "once": ["x"], "step": [7]});
    let trajectory = feature("LineString", json!([[1, 2], [3, 4], [5, 6]]), properties)
        .to_string()
        .replace(T2, &format!("{T2}\",\"2024-05-02"))
        .replace("[5,6],\"id\"", "[5,6,7],\"id\"")
        .replace("[7]", "[8,9]");
    assert_eq!(
        read(&trajectory),
        format!(
            "id,time,lon,lat,each,step,once\nb,{T1},1,2,5,8,x\nb,{T2},3,4,6,9,x\nb,2024-05-02T00:00:00Z,5,6,7,,x\n"
        )
    );
    assert_eq!(summary(&trajectory).settings.motion, Motion::Linear);

    let prism = json!({"type": "Feature", "id": "b",
        "temporalGeometry": {"type": "MovingPoint", "coordinates": [[1, 2], [3, 4]], "datetimes": [T1, T2], "interpolation": "Step"},
        "temporalProperties": [{"datetimes": ["2024-05-01T10:00:30Z", T2], "wind": {"type": "Measure", "values": [8, 9]}}]})
    .to_string();
    assert_eq!(read(&prism), format!("id,time,lon,lat,wind\nb,{T1},1,2,\nb,{T2},3,4,9\n"));
    assert_noted(&prism, "wind between positions");
    assert_eq!(summary(&prism).settings.motion, Motion::Step);
}

#[test]
fn a_dated_polygon_is_stored_as_its_rectangle() {
    let ring = json!([[[1, 2], [5, 3], [2, 7], [1, 2]]]);
    let file = collection(&[feature("Polygon", ring, json!({"id": "fire", "date": "2024-05-01"}))]);
    assert_eq!(read(&file), "id,time,xmin,ymin,xmax,ymax\nfire,2024-05-01T00:00:00Z,1,2,5,7\n");
    assert_noted(&file, "rectangle");

    let points = Store::new();
    points.import("id,time,lon,lat\na,2024-05-01,1,1\n", options(|_| {})).unwrap();
    assert!(points.import(&file, options(|_| {})).unwrap_err().contains("holds points"));
}
