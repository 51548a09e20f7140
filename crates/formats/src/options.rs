use std::str::FromStr;

use sest::{Clock, Crs, Method, Motion, Space, Tuning};

use crate::Error;
use crate::text::quoted;
use crate::time::{DateOrder, Duration, TimeUnit, Zone};

/// What the user says about an import. Whatever is left out is guessed from each file.
///
/// A column is named as in the file, whatever its case and punctuation, or by its number from 1.
///
/// ```
/// let mut options = sest_formats::ImportOptions::default();
/// options.id = Some("Boat".into());
/// options.max_gap = Some("10m".parse()?);
/// # Ok::<(), sest_formats::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The column of ids.
    pub id: Option<String>,
    /// Takes the file's name, less its extension, as the id of all its rows.
    pub id_from_file: bool,
    /// The column of times; `DATE,TIME` for two columns; or `YEAR,MONTH,DAY[,HOUR[,MINUTE[,SECOND]]]`.
    pub time: Option<String>,
    /// The columns of coordinates.
    pub shape: ShapeColumns,
    /// For a collection on roads: moves each point to the closest road within this [distance](crate::distance::parse).
    pub snap: Option<String>,
    /// For a collection on roads: stores each track as its likeliest way over them.
    pub matching: Matching,
    /// The column that is true in the rows that are removals, or `none`.
    pub removed: Option<String>,
    /// Names for the first columns of a file with no header.
    pub columns: Option<Vec<String>>,
    /// The attributes to store.
    pub keep: Keep,
    /// The columns whose cells stay as they are written, even if they look like numbers.
    pub text: Vec<String>,

    /// Times are numbers of this unit since 1970.
    pub time_unit: Option<TimeUnit>,
    /// Times follow this `strftime` pattern.
    pub time_format: Option<String>,
    /// The zone of times that name none.
    pub zone: Zone,
    /// Whether 01/06/2018 is in June or in January.
    pub date_order: Option<DateOrder>,

    /// The encoding of text with no byte-order mark, by its WHATWG label. If none, UTF-8 or Windows-1252.
    pub encoding: Option<String>,
    /// What stands between the cells of a row. The file is then delimited text.
    pub delimiter: Option<Delimiter>,
    /// How many lines come before the header, or before the first row if there is none.
    pub skip_lines: Option<u64>,
    /// The list that holds the records of a JSON file, such as `result.track`.
    pub records: Option<String>,
    /// Stores the rows that their file marks as invalid or as outliers.
    pub keep_invalid: bool,
    /// Leaves the `'` before a cell that a spreadsheet would run.
    pub verbatim: bool,
    /// Skips and counts unreadable rows instead of failing.
    pub skip_bad_rows: bool,

    /// The collection's space. Like the settings below, it must agree with an existing collection.
    pub space: Option<Space>,
    /// The collection's clock.
    pub clock: Option<Clock>,
    /// What happens between two reports.
    pub motion: Option<Motion>,
    /// The longest silence across which two reports are joined.
    pub max_gap: Option<Duration>,
    /// How long a report stays valid if it is not joined to a next one.
    pub hold: Option<Duration>,
    /// The reference system of the coordinates. It sets the space too.
    pub crs: Option<Crs>,
    /// The decimals that coordinates are rounded to.
    pub decimals: Option<u8>,
    /// How history is laid out on pages.
    pub method: Option<Method>,
    /// The method's parameters.
    pub tuning: Option<Tuning>,
}

impl ImportOptions {
    pub(crate) fn puts_points_on_roads(&self) -> bool {
        self.snap.is_some() || self.matching != Matching::Off
    }

    pub(crate) fn named_space(&self) -> Option<Space> {
        self.space.or(self.crs.map(|crs| crate::crs::space_of(crs.as_str())))
    }
}

/// Whether tracks of points are [matched](sest::CollectionMut::match_tracks) to roads.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Matching {
    /// They are not.
    #[default]
    Off,
    /// To the roads within 50 m. It is for geographic space.
    On,
    /// To the roads within this [distance](crate::distance::parse), about five times the usual error.
    Within(String),
}

/// Which columns hold the coordinates.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShapeColumns {
    /// Whichever their names suggest.
    #[default]
    Guessed,
    /// A point's x and y. One that is left out is guessed.
    Point([Option<String>; 2]),
    /// A rectangle's xmin, ymin, xmax and ymax.
    Corners([String; 4]),
    /// A rectangle's xmin, ymin, width and height.
    CornerAndSize([String; 4]),
    /// One column of points or polygons, as WKT, WKB or GeoJSON.
    Geometry(String),
    /// One column with a latitude and then a longitude in each cell.
    LatLon(String),
    /// One column with a longitude and then a latitude in each cell.
    LonLat(String),
    /// A road and a fraction of it. One that is left out is the column of that name.
    OnRoad([Option<String>; 2]),
}

/// Which columns are stored as attributes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// Every column that has no other role.
    #[default]
    Others,
    /// Just these, which may be none.
    Only(Vec<String>),
}

/// What stands between cells. It is parsed from one ASCII character, or from `tab`, `\t` or `space`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delimiter(pub(crate) u8);

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.as_bytes() {
            b"tab" | br"\t" => Ok(Self(b'\t')),
            b"space" => Ok(Self(b' ')),
            [c] if !b"\"\r\n".contains(c) => Ok(Self(*c)),
            _ => Err(Error::Invalid(format!(
                "{} is not one ASCII character other than a quote, nor `tab` or `space`",
                quoted(text)
            ))),
        }
    }
}
