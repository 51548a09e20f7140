//! The names that we know, for each role that a column can have.

use super::name::Name;

pub(super) struct Role {
    /// What a message calls it.
    pub noun: &'static str,
    /// How a user settles it.
    pub flag: &'static str,
    /// The first tier with a match decides; within a tier, the earlier name.
    tiers: &'static [Tier],
}

enum Tier {
    Whole(&'static [&'static str]),
    /// Names that end so, unless they have one of the second list's words.
    Ending(&'static [&'static str], &'static [&'static str]),
}

use Tier::{Ending, Whole};

const WELL_KNOWN_IDS: &[&str] = &[
    "mmsi",
    "icao24",
    "individuallocalidentifier",
    "vehicleid",
    "deviceid",
    "trajectoryid",
    "trajid",
    "trackid",
    "vesselid",
    "shipid",
    "aircraftid",
    "animalid",
    "individualid",
    "taxiid",
    "busid",
    "trackerid",
    "imei",
    "taglocalidentifier",
    "objectid",
    "uid",
];
/// An id of one of these is the row's, or another object's.
const NOT_THE_OBJECT: &[&str] = &[
    "row",
    "record",
    "event",
    "message",
    "msg",
    "point",
    "position",
    "fix",
    "report",
    "frame",
    "lead",
    "leader",
    "preceding",
    "following",
    "parent",
    "next",
    "previous",
    "prev",
    "class",
    "type",
    "category",
    "stop",
    "route",
    "lane",
    "road",
];

const FIX_TIMES: &[&str] = &[
    "fixtime",
    "basedatetime",
    "gpstime",
    "positiontime",
    "timeposition",
    "timestamp",
    "datetime",
    "time",
    "t",
    "ts",
    "recordedattime",
    "recordedat",
    "devicetime",
];
/// A time of one of these is not when the position was taken.
const RECEIVED: &[&str] = &[
    "received",
    "receive",
    "receipt",
    "reception",
    "recv",
    "rx",
    "server",
    "feed",
    "header",
    "created",
    "inserted",
    "insert",
    "ingest",
    "ingestion",
    "updated",
    "upload",
    "processed",
];
/// A time of one of these is not the row's at all.
const OTHER_TIMES: &[&str] = &[
    "eta",
    "arrival",
    "departure",
    "start",
    "end",
    "birth",
    "travel",
    "dwell",
    "wait",
    "delta",
    "scheduled",
    "expiry",
    "deploy",
];

pub(super) const ID: Role = Role {
    noun: "id",
    flag: "--id COLUMN, or --id-from-file for a file of one object",
    tiers: &[
        Whole(WELL_KNOWN_IDS),
        Ending(WELL_KNOWN_IDS, NOT_THE_OBJECT),
        Whole(&["id"]),
        Whole(&["ssvid", "sid", "hex", "icao", "deployid", "ptt", "wmo", "platformnumber"]),
        Ending(&["id"], NOT_THE_OBJECT),
    ],
};

/// The last tier of [`ID`], by which the first release chose where the tier before it now does.
pub(super) const ANY_ID: Role = Role { tiers: &[Ending(&["id"], NOT_THE_OBJECT)], ..ID };

/// What may name the object, where the id turns out to number the rows.
pub(super) const OWNER: Role = Role {
    tiers: &[Ending(
        &[
            "id",
            "user",
            "name",
            "vehicle",
            "device",
            "tag",
            "animal",
            "individual",
            "vessel",
            "callsign",
        ],
        NOT_THE_OBJECT,
    )],
    ..ID
};

pub(super) const TIME: Role = Role {
    noun: "time",
    flag: "--time COLUMN",
    tiers: &[
        Whole(FIX_TIMES),
        Ending(&["fixtime", "timestamp", "datetime"], OTHER_TIMES),
        Whole(&["date", "epoch", "unixtime", "tick", "frame", "timestep", "step"]),
        Ending(&["time", "date", "ts", "frameid"], OTHER_TIMES),
        Whole(&["trackedat", "tst", "observedat", "measuredat", "acquiredat", "utc", "when"]),
    ],
};

pub(super) const DATE: Role = Role {
    noun: "date",
    flag: "--time DATE,TIME",
    tiers: &[Whole(&["date", "day"]), Ending(&["date"], OTHER_TIMES)],
};

pub(super) const HOUR: Role = Role {
    noun: "time of day",
    flag: "--time DATE,TIME",
    tiers: &[Whole(&["time", "timeofday", "hour"]), Ending(&["time"], OTHER_TIMES)],
};

/// The names of a year, a month, a day, an hour, a minute and a second.
pub(super) const TIME_PARTS: [&[&str]; 6] = [
    &["year", "yr", "yyyy", "yy"],
    &["month", "mon", "mo", "mm"],
    &["day", "dd", "dy"],
    &["hour", "hours", "hr", "hh", "time"],
    &["minute", "minutes", "min", "mi", "mn"],
    &["second", "seconds", "sec", "ss"],
];

const LONGITUDES: &[&str] = &["longitude", "lon", "lng", "long"];
const LATITUDES: &[&str] = &["latitude", "lat"];

pub(super) const LON_LAT: [Role; 2] = [
    Role {
        noun: "longitude",
        flag: "--x COLUMN",
        tiers: &[Whole(LONGITUDES), Ending(LONGITUDES, &[])],
    },
    Role {
        noun: "latitude",
        flag: "--y COLUMN",
        tiers: &[Whole(LATITUDES), Ending(LATITUDES, &[])],
    },
];

/// An x of one of these is not a place.
const NOT_A_PLACE: &[&str] = &[
    "v",
    "vel",
    "velocity",
    "speed",
    "a",
    "acc",
    "accel",
    "acceleration",
    "gyro",
    "mag",
    "size",
    "delta",
];

pub(super) const X_Y: [Role; 2] = [
    Role {
        noun: "x",
        flag: "--x COLUMN",
        tiers: &[Whole(&["x", "easting"]), Ending(&["x", "easting"], NOT_A_PLACE)],
    },
    Role {
        noun: "y",
        flag: "--y COLUMN",
        tiers: &[Whole(&["y", "northing"]), Ending(&["y", "northing"], NOT_A_PLACE)],
    },
];

const BOX: &str = "--box XMIN,YMIN,XMAX,YMAX";

pub(super) const CORNERS: [Role; 4] = [
    Role { noun: "xmin", flag: BOX, tiers: &[Whole(&["xmin", "minx"]), Ending(&["xmin"], &[])] },
    Role { noun: "ymin", flag: BOX, tiers: &[Whole(&["ymin", "miny"]), Ending(&["ymin"], &[])] },
    Role { noun: "xmax", flag: BOX, tiers: &[Whole(&["xmax", "maxx"]), Ending(&["xmax"], &[])] },
    Role { noun: "ymax", flag: BOX, tiers: &[Whole(&["ymax", "maxy"]), Ending(&["ymax"], &[])] },
];

/// One cell with both coordinates, the longitude first or the latitude.
pub(super) const PAIRS: [Role; 2] = [
    Role {
        noun: "position",
        flag: "--lon-lat COLUMN",
        tiers: &[Ending(&["lonlat", "lnglat"], &[])],
    },
    Role {
        noun: "position",
        flag: "--lat-lon COLUMN",
        tiers: &[Ending(&["latlon", "latlng", "latlong"], &[])],
    },
];

pub(super) const GEOMETRY: Role = Role {
    noun: "geometry",
    flag: "--geometry COLUMN",
    tiers: &[Ending(&["geometry", "geom", "wkt", "wkb"], &[])],
};

pub(super) const REMOVED: Role =
    Role { noun: "removal", flag: "--removed COLUMN", tiers: &[Whole(&["removed"])] };

impl Role {
    /// How well a name fits: the less, the better. A time of receipt is the last resort.
    pub fn rank(&self, name: &Name) -> Option<Rank> {
        self.tiers.iter().enumerate().find_map(|(tier, names)| {
            let place = match names {
                Whole(names) => names.iter().position(|known| name.key() == *known),
                Ending(names, but) => names
                    .iter()
                    .position(|known| name.ends_with(known))
                    .filter(|_| !name.has_any_word(but)),
            }?;
            Some(Rank { is_receipt: name.has_any_word(RECEIVED), tier, place })
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    is_receipt: bool,
    tier: usize,
    place: usize,
}

impl Rank {
    pub fn is_first_tier(self) -> bool {
        self.tier == 0
    }

    /// Of an [`ID`]: whether its name is one that only an object's id has.
    pub fn is_certain_id(self) -> bool {
        [0, 1, 3].contains(&self.tier)
    }

    /// Of an [`ID`]: whether the first release did not know its name.
    pub fn is_new_id(self) -> bool {
        self.tier == 3
    }
}
