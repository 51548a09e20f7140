//! The flags that say how to read files, and what to make of them.

use clap::Args;
use sest::{Clock, Crs, Motion, Space};
use sest_formats::time::{DateOrder, Duration, TimeUnit};
use sest_formats::{Delimiter, ImportOptions, Keep, Matching, ShapeColumns};

use crate::args::{MethodArgs, ZoneArgs, list, one_of};
use crate::failure;

#[derive(Args)]
pub struct Flags {
    #[command(flatten)]
    columns: ColumnFlags,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    pub settings: SettingFlags,
    #[command(flatten)]
    method: MethodArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Columns (by name or number; usually guessed)")]
struct ColumnFlags {
    /// The object's id
    #[arg(long, value_name = "COLUMN")]
    id: Option<String>,
    /// The file's name, less its extension, is the id [default for the files of devices]
    #[arg(long, conflicts_with = "id")]
    id_from_file: bool,
    /// The time; or DATE,TIME; or YEAR,MONTH,DAY[,HOUR[,MINUTE[,SECOND]]]
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// The x coordinate, or the longitude
    #[arg(long, value_name = "COLUMN")]
    x: Option<String>,
    /// The y coordinate, or the latitude
    #[arg(long, value_name = "COLUMN")]
    y: Option<String>,
    /// A rectangle, by its corners
    #[arg(long = "box", value_name = "XMIN,YMIN,XMAX,YMAX", value_parser = four_names, conflicts_with_all = ["x", "y"])]
    corners: Option<[String; 4]>,
    /// A rectangle, by its least corner and its size
    #[arg(long, value_name = "LEFT,TOP,W,H", value_parser = four_names, conflicts_with_all = ["x", "y", "corners"])]
    box_size: Option<[String; 4]>,
    /// Points or polygons, as WKT, WKB or GeoJSON
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["x", "y", "corners", "box_size"])]
    geometry: Option<String>,
    /// Both coordinates in one cell, the latitude first
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["x", "y", "corners", "box_size", "geometry", "road", "fraction"])]
    lat_lon: Option<String>,
    /// Both coordinates in one cell, the longitude first
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["x", "y", "corners", "box_size", "geometry", "road", "fraction", "lat_lon"])]
    lon_lat: Option<String>,
    /// In a collection on roads: the road's id
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["x", "y", "corners", "box_size", "geometry", "snap"])]
    road: Option<String>,
    /// How far along the road, from 0 to 1
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["x", "y", "corners", "box_size", "geometry", "snap"])]
    fraction: Option<String>,
    /// In a collection on roads: move each point to the closest road within this distance, or skip it. Each is taken alone
    #[arg(long, value_name = "DISTANCE")]
    snap: Option<String>,
    /// In a collection on roads: store each track as its likeliest way over the roads within this distance of its points [default: 50m]
    #[arg(long = "match", value_name = "DISTANCE", conflicts_with_all = ["road", "fraction", "snap"])]
    matching: Option<Option<String>>,
    /// True in the rows that say that the object is gone, or `none`
    #[arg(long, value_name = "COLUMN")]
    removed: Option<String>,
    /// Names for the first columns of a file with no header
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    columns: Option<Vec<String>>,
    /// The attributes to store, or `none` [default: every other column]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    keep: Option<Vec<String>>,
    /// The columns that stay as they are written, even if they look like numbers
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    text: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
struct ReadingFlags {
    /// Times are numbers since 1970, of this unit
    #[arg(long, value_name = "s|ms|us|ns")]
    time_unit: Option<TimeUnit>,
    /// Times follow a pattern, such as %Y%m%d-%H%M
    #[arg(long, value_name = "STRFTIME", conflicts_with_all = ["time_unit", "day_first", "month_first"])]
    time_format: Option<String>,
    #[command(flatten)]
    zone: ZoneArgs,
    /// 01/06/2018 is the first of June
    #[arg(long)]
    day_first: bool,
    /// 01/06/2018 is the sixth of January
    #[arg(long, conflicts_with = "day_first")]
    month_first: bool,
    /// The text's encoding, such as windows-1251 [default: as the file shows: UTF-8, UTF-16 or windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// What stands between cells: a character, `tab` or `space`
    #[arg(long, value_name = "C")]
    delimiter: Option<Delimiter>,
    /// How many lines come before the header, or before the first row with --columns
    #[arg(long, value_name = "N")]
    skip_lines: Option<u64>,
    /// The list that holds the records of a JSON file, such as result.track
    #[arg(long, value_name = "PATH")]
    records: Option<String>,
    /// Store the rows that their file marks as invalid or as outliers
    #[arg(long)]
    keep_invalid: bool,
    /// Keep the ' before text that a spreadsheet would run
    #[arg(long)]
    verbatim: bool,
    /// Skip and count unreadable rows instead of failing
    #[arg(long)]
    skip_bad_rows: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Settings (of a new collection; `sest compact` changes some later)")]
pub struct SettingFlags {
    /// By default geographic if the columns are named like longitude and latitude
    #[arg(long, value_parser = one_of(Space::ALL))]
    space: Option<Space>,
    /// By default utc if the times are dates or look like Unix times
    #[arg(long, value_parser = one_of(Clock::ALL))]
    clock: Option<Clock>,
    /// Between two reports, stay put (the default) or move in a straight line
    #[arg(long, value_parser = one_of(Motion::ALL))]
    motion: Option<Motion>,
    /// The longest silence across which two reports are joined: 90s, 10m, 6h, 2d, or a number of ticks [default: any]
    #[arg(long, value_name = "D")]
    max_gap: Option<Duration>,
    /// How long a report stays valid if it is not joined to a next one; 0 is its own instant [default: the max gap]
    #[arg(long, value_name = "D")]
    hold: Option<Duration>,
    /// The reference system of the coordinates, such as EPSG:32631. Data and regions in another are refused
    #[arg(long, value_name = "NAME")]
    crs: Option<Crs>,
    /// Round coordinates, for a smaller file [default: keep every bit]
    #[arg(long, value_name = "0..12", value_parser = clap::value_parser!(u8).range(..=12))]
    decimals: Option<u8>,
    /// Of a new file: a power of two from 1024 to 65536 [default: 4096]
    #[arg(long, value_name = "BYTES")]
    pub page_size: Option<u32>,
}

impl SettingFlags {
    /// Options with just these set.
    pub fn options(&self) -> ImportOptions {
        let mut options = ImportOptions::default();
        options.space = self.space;
        options.clock = self.clock;
        options.motion = self.motion;
        options.max_gap.clone_from(&self.max_gap);
        options.hold.clone_from(&self.hold);
        options.crs = self.crs;
        options.decimals = self.decimals;
        options
    }
}

impl Flags {
    pub fn into_options(self) -> failure::Result<ImportOptions> {
        let Self { columns, reading, settings, method } = self;
        let mut options = settings.options();
        options.id = columns.id;
        options.id_from_file = columns.id_from_file;
        options.time = columns.time;
        options.shape = match (columns.corners, columns.box_size, [columns.x, columns.y]) {
            _ if columns.road.is_some() || columns.fraction.is_some() => {
                ShapeColumns::OnRoad([columns.road, columns.fraction])
            }
            (Some(names), ..) => ShapeColumns::Corners(names),
            (_, Some(names), _) => ShapeColumns::CornerAndSize(names),
            (.., [None, None]) => (columns.geometry.map(ShapeColumns::Geometry))
                .or(columns.lat_lon.map(ShapeColumns::LatLon))
                .or(columns.lon_lat.map(ShapeColumns::LonLat))
                .unwrap_or_default(),
            (.., names) => ShapeColumns::Point(names),
        };
        options.snap = columns.snap;
        options.matching = columns
            .matching
            .map_or(Matching::Off, |distance| distance.map_or(Matching::On, Matching::Within));
        options.removed = columns.removed;
        options.columns = columns.columns;
        options.keep = match columns.keep {
            None => Keep::Others,
            Some(names) if names == ["none"] => Keep::Only(Vec::new()),
            Some(names) => Keep::Only(names),
        };

        options.time_unit = reading.time_unit;
        options.time_format = reading.time_format;
        options.zone = reading.zone.zone()?;
        options.date_order = (reading.day_first.then_some(DateOrder::DayFirst))
            .or(reading.month_first.then_some(DateOrder::MonthFirst));
        options.encoding = reading.encoding;
        options.text = columns.text;
        options.delimiter = reading.delimiter;
        options.skip_lines = reading.skip_lines;
        options.records = reading.records;
        options.keep_invalid = reading.keep_invalid;
        options.verbatim = reading.verbatim;
        options.skip_bad_rows = reading.skip_bad_rows;

        options.method = method.method;
        options.tuning = method.tuning()?;
        Ok(options)
    }
}

fn four_names(text: &str) -> Result<[String; 4], String> {
    list(text, |name| Ok(name.to_owned()))
}
