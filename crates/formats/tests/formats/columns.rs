use sest_formats::{Format, Keep, ShapeColumns};

use crate::support::*;

/// The columns that were taken for id, time, x and y.
fn roles(header: &str) -> String {
    let row = vec!["1"; header.split(',').count()].join(",");
    let summary = Store::new().import(format!("{header}\n{row}\n"), options(|_| {})).unwrap();
    let names = summary.files[0].roles.iter().map(|(_, name)| name.trim_end_matches(" (ticks)"));
    format!("{} {}", names.collect::<Vec<_>>().join(","), summary.settings.space)
}

#[test]
fn columns_are_known_by_their_names() {
    for (header, wanted) in [
        ("BaseDateTime,LON,LAT,MMSI,IMO,ETA", "MMSI,BaseDateTime,LON,LAT geographic"),
        (
            "ID,ais_pos_timestamp,longitude,latitude",
            "ID,ais_pos_timestamp,longitude,latitude geographic",
        ),
        (
            "event-id,timestamp,location-long,location-lat,tag-local-identifier,individual-local-identifier",
            "individual-local-identifier,timestamp,location-long,location-lat geographic",
        ),
        (
            "id,deviceId,serverTime,deviceTime,fixTime,latitude,longitude",
            "deviceId,fixTime,longitude,latitude geographic",
        ),
        (
            "id,feed_timestamp,v.trip.trip_id,v.vehicle.id,v.timestamp,v.position.latitude,v.position.longitude",
            "v.vehicle.id,v.timestamp,v.position.longitude,v.position.latitude geographic",
        ),
        (
            "time,icao24,lat,lon,velocity,callsign,lastposupdate,lastcontact",
            "icao24,time,lon,lat geographic",
        ),
        ("id,time,lon,lat,mmsi", "mmsi,time,lon,lat geographic"),
        (
            "boat_id,Time (UTC),GPSLatitude,Longitude [deg]",
            "boat_id,Time (UTC),Longitude [deg],GPSLatitude geographic",
        ),
        ("frame,id,lead_vehicle_id,pos_x,pos_y,vel_x,vel_y", "id,frame,pos_x,pos_y planar"),
        ("uid,received_time,obs_time,x,y,home_lon,home_lat", "uid,obs_time,x,y planar"),
        ("id,t,XMIN,YMIN,XMAX,YMAX", "id,t,XMIN,YMIN,XMAX,YMAX planar"),
    ] {
        assert_eq!(roles(header), wanted);
    }
}

#[test]
fn a_column_that_cannot_be_told_is_asked_for() {
    assert_refused(
        "Boat,time,lon,lat\na,1,1,1\n",
        &["--id", "\"Boat\", \"time\", \"lon\", \"lat\""],
    );
    assert_refused("row_id,time,x,y\n1,1,1,1\n", &["--id"]);
    assert_refused(
        "id,t,from_lon,from_lat,to_lon,to_lat\na,1,1,1,2,2\n",
        &["from_lon", "to_lon", "--x"],
    );
    assert_refused("id,t,x,y,y\na,1,1,1,2\n", &["--y"]);
    assert_refused("1,1,399,182\n2,1,400,183\n", &["--columns"]);
    assert_refused("id,time,road,fraction,sim_x,sim_y\na,1,r,0.5,1,1\n", &["roads"]);
    assert_refused_with(
        "id,t,x,y\na,1,1,1\n",
        options(|o| o.time = Some("when".into())),
        &["\"when\""],
    );
}

#[test]
fn flags_name_columns_loosely_or_by_number() {
    let flags = options(|o| {
        o.id = Some("the boat".into());
        o.shape = ShapeColumns::Point([Some("4".into()), Some("lon".into())]);
        o.keep = Keep::Only(vec!["SPEED".into()]);
    });
    assert_eq!(
        read_with("The_Boat,t,lon,lat,speed,note\na,1,2,3,4,x\n", flags),
        "id,time,lon,lat,speed\na,1,3,2,4\n"
    );
}

#[test]
fn a_file_with_no_header_takes_the_users_names() {
    let flags = options(|o| {
        o.columns = Some(["time", "l", "top", "w", "h"].map(Into::into).into());
        o.shape = ShapeColumns::CornerAndSize(["l", "top", "w", "h"].map(Into::into));
        o.id_from_file = true;
    });
    assert_eq!(
        read_with("# frame, box\n#\n7  10 20  1 2 x\n", flags),
        "id,time,xmin,ymin,xmax,ymax,column_6\na,7,10,20,11,22,x\n"
    );
}

#[test]
fn attributes_never_share_a_name() {
    assert_eq!(
        read("mmsi,ID,fixTime,time,x,y,id_1,note,note,\na,1,2,3,4,5,6,7,8,\n"),
        "id,time,x,y,ID_2,time_1,id_1,note,note_1\na,2,4,5,1,3,6,7,8\n"
    );
}

#[test]
fn an_export_keeps_its_columns_whatever_its_attributes_are_called() {
    let export =
        "id,time,x,y,mmsi,timestamp,longitude,latitude\n7,1,2,3,4,5,6,7\n7,2,2,3,4,5,6,7\n";
    assert_eq!(read(export), export);
}

#[test]
fn later_files_follow_the_collection() {
    let store = Store::new();
    store.import("id,time,lon,lat\na,2020-01-01,1,1\n", options(|_| {})).unwrap();
    let summary = store.import(
        "t,id,x,y,crew\n60,b,2,2,3\n1577836800,a,5,5,\n",
        options(|o| {
            o.time_unit = "s".parse().ok();
        }),
    );
    assert_eq!(summary.map(|it| (it.added, it.replaced)), Ok((1, 1)));
    assert_eq!(
        store.export(Format::Csv),
        "id,time,lon,lat,crew\na,2020-01-01T00:00:00Z,5,5,\nb,1970-01-01T00:01:00Z,2,2,3\n"
    );
    let boxes = store.import("id,t,xmin,ymin,xmax,ymax\na,1,1,1,2,2\n", options(|_| {}));
    assert!(boxes.unwrap_err().contains("rectangles"));
    let gap = store.import("id,t,x,y\n", options(|o| o.max_gap = "5m".parse().ok()));
    assert!(gap.unwrap_err().contains("max gap"));
    assert_eq!(store.import("id,t,x,y\n", options(|_| {})).unwrap().added, 0);
}
