//! What a question takes, and the parameters that most of them share.

/// How a parameter's text is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// On if it is given. Its text is ignored.
    Switch,
    /// A whole number, 0 or more.
    Count,
    /// An object's id.
    Id,
    /// An instant on the collection's clock.
    Time,
    /// The zone of times that name none.
    TimeZone,
    /// A length of time.
    Duration,
    /// A length in the collection's space.
    Distance,
    /// A length in the unit of the coordinates, and so in degrees in geographic space.
    Size,
    /// A speed in the collection's space and on its clock.
    Speed,
    /// `X,Y`.
    Point,
    /// A box, a circle or polygons, as the parameter's name says.
    Region,
    /// A step of a pattern. It may be given many times.
    Step,
    /// An object's id, one of a list that may be empty. It is given once for each, and an empty text
    /// stands for none.
    Ids,
    /// The name of a file of ids, or `-` for standard input.
    IdsFile,
    /// An attribute's name, one of a list.
    Attributes,
    /// A condition on reports.
    Condition,
    /// GeoJSON of named polygons. See also [`Arguments::with_zone`](crate::Arguments::with_zone).
    Zones,
    /// The name of a property of GeoJSON's features.
    Property,
}

impl Kind {
    /// Whether it is a list, and so may be given many times.
    pub fn is_list(self) -> bool {
        matches!(self, Self::Step | Self::Ids | Self::Attributes)
    }
}

/// One parameter of a question.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name in [`Arguments`](crate::Arguments), and as a keyword.
    pub name: &'static str,
    /// Its name on the command line, with the dashes.
    pub flag: &'static str,
    /// How its text is read.
    pub kind: Kind,
    /// What stands for its value in help, such as `X,Y`.
    pub placeholder: &'static str,
    /// A line of help, and perhaps more after an empty line.
    pub help: &'static str,
    /// Whether it must be given.
    pub is_required: bool,
    /// The text that it has if it is left out.
    pub default: Option<&'static str>,
    /// The names of the parameters that cannot be given with it.
    pub excludes: &'static [&'static str],
}

impl Parameter {
    /// An optional one.
    pub(crate) const fn new(name: &'static str, flag: &'static str, kind: Kind) -> Self {
        let placeholder = match kind {
            Kind::Switch | Kind::Region => "",
            Kind::Count => "K",
            Kind::Id => "ID",
            Kind::Time => "T",
            Kind::TimeZone => "ZONE",
            Kind::Duration | Kind::Distance => "D",
            Kind::Size => "SIZE",
            Kind::Speed => "V",
            Kind::Point => "X,Y",
            Kind::Step => "WORDS",
            Kind::Ids | Kind::Attributes => "A,B",
            Kind::IdsFile | Kind::Zones => "FILE",
            Kind::Condition => "CONDITION",
            Kind::Property => "PROPERTY",
        };
        let (help, is_required, default, excludes) = ("", false, None, &[]);
        Self { name, flag, kind, placeholder, help, is_required, default, excludes }
    }

    pub(crate) const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub(crate) const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(crate) const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    const fn region(name: &'static str, flag: &'static str, placeholder: &'static str) -> Self {
        Self { placeholder, ..Self::new(name, flag, Kind::Region) }
    }
}

/// How many of a group's parameters may be given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// Any of them.
    Any,
    /// One, or none.
    AtMostOne,
    /// One.
    ExactlyOne,
}

/// Parameters that belong together.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Group {
    /// What help lists them under, unless they are the question's own.
    pub heading: Option<&'static str>,
    /// How many of them may be given.
    pub choice: Choice,
    /// Its parameters.
    pub parameters: &'static [Parameter],
}

impl Group {
    /// `bbox`, `circle` or `polygon`, which [`Arguments::region`](crate::Arguments::region) reads.
    pub const REGION: Self = Self {
        heading: Some("Region (borders included; by default everywhere)"),
        ..Self::one_of(&[BBOX, CIRCLE, POLYGON]).optional()
    };

    /// A [region](Self::REGION), or in its place `zones`.
    pub(crate) const PLACES: Self =
        Self { parameters: &[BBOX, CIRCLE, POLYGON, ZONES], ..Self::REGION };

    pub(crate) const ZONE_NAME: Self =
        Self { heading: Self::REGION.heading, ..Self::of(&[ZONE_NAME]) };

    /// `where`, `ids` and `ids_file`, which [`Arguments::select`](crate::Arguments::select) reads.
    pub const SELECTION: Self =
        Self { heading: Some("Selection"), ..Self::of(&[WHERE, IDS, IDS_FILE]) };

    pub(crate) const PARTNERS: Self =
        Self { parameters: &[WITH_WHERE, WITH_IDS], ..Self::SELECTION };

    pub(crate) const SHOW: Self = Self { parameters: &[SHOW], ..Self::SELECTION };

    /// `at`, or `start` and `end`, which [`Arguments::period`](crate::Arguments::period) reads.
    pub const PERIOD: Self = Self {
        heading: Some("Period (by default all time)"),
        ..Self::of(&[AT, START, END, TIMEZONE])
    };

    /// The zone of times, alone.
    pub const TIMEZONE: Self = Self::of(&[TIMEZONE]);

    pub(crate) const INSTANT: Self =
        Self { heading: Some("Time"), ..Self::of(&[INSTANT, TIMEZONE]) };

    pub(crate) const OBJECT: Self = Self::of(&[ID]);

    pub(crate) const fn of(parameters: &'static [Parameter]) -> Self {
        Self { heading: None, choice: Choice::Any, parameters }
    }

    pub(crate) const fn one_of(parameters: &'static [Parameter]) -> Self {
        Self { choice: Choice::ExactlyOne, ..Self::of(parameters) }
    }

    const fn optional(self) -> Self {
        Self { choice: Choice::AtMostOne, ..self }
    }
}

pub(crate) const BBOX: Parameter = Parameter::region("bbox", "--bbox", "W,S,E,N")
    .help("A box. In degrees, W > E crosses the antimeridian");
pub(crate) const CIRCLE: Parameter = Parameter::region("circle", "--circle", "X,Y,R")
    .help("A circle. In degrees, R is metres, or 500m, 3km, 2nm, 5mi, 300ft");
pub(crate) const POLYGON: Parameter = Parameter::region("polygon", "--polygon", "TEXT|FILE")
    .help("Polygons, with any holes: WKT or GeoJSON, or a file of either");

pub(crate) const INSTANT: Parameter = Parameter::new("at", "--at", Kind::Time)
    .help("RFC 3339, a date, a date and time, Unix seconds, now or -7d; on a ticks clock, a tick")
    .required();
pub(crate) const AT: Parameter = Parameter {
    excludes: &["start", "end"],
    ..Parameter::new("at", "--at", Kind::Time).help(
        "One instant: RFC 3339, a date, a date and time, Unix seconds, now or -7d; on a ticks clock, a tick",
    )
};
pub(crate) const START: Parameter =
    Parameter::new("start", "--from", Kind::Time).help("The first instant");
pub(crate) const END: Parameter =
    Parameter::new("end", "--to", Kind::Time).help("The last instant. A date means its midnight");
pub(crate) const TIMEZONE: Parameter = Parameter::new("timezone", "--timezone", Kind::TimeZone)
    .help("The zone of times that name none, and of those on a terminal, such as Europe/Vienna or +02:00 [default: UTC]");

pub(crate) const ID: Parameter =
    Parameter::new("id", "--id", Kind::Id).help("The object").required();

pub(crate) const MIN_DWELL: Parameter = Parameter::new("min_dwell", "--min-dwell", Kind::Duration)
    .help("Leave out shorter stays: 90s, 10m, 1h30m, 2d, or a number of ticks");

pub(crate) const ZONES: Parameter = Parameter::new("zones", "--zones", Kind::Zones)
    .help("Each polygon feature of a GeoJSON file, in one pass. It adds the column zone");
pub(crate) const ZONE_NAME: Parameter = Parameter::new("zone_name", "--zone-name", Kind::Property)
    .help("The property that names a zone [default: name, or else the feature's id]");

pub(crate) const WHERE: Parameter = Parameter::new("where", "--where", Kind::Condition).help(
    "\
Only while an object's report passes, as in \"type between 80 and 89 and speed() > 10kn\"

A condition is written as in SQL, with = != < <= > >=, in (...), between, like, is null, and, or, \
not and parentheses. Text is in 'single quotes'. A name is an attribute, in \"double quotes\" if need \
be. speed() is that of the leg that starts at the report: in geographic space m/s, or kn, kmh or mph",
);
pub(crate) const IDS: Parameter =
    Parameter::new("ids", "--ids", Kind::Ids).help("Only these objects");
pub(crate) const IDS_FILE: Parameter = Parameter::new("ids_file", "--ids-file", Kind::IdsFile)
    .help("Only the objects in a file: one id a line, or an earlier answer. `-` is standard input");
pub(crate) const WITH_WHERE: Parameter =
    Parameter::new("with_where", "--with-where", Kind::Condition).help(
        "The condition of column b, or of the neighbours, which then have a selection of their own",
    );
pub(crate) const WITH_IDS: Parameter = Parameter::new("with_ids", "--with-ids", Kind::Ids)
    .help("The objects of column b, or the neighbours");
pub(crate) const SHOW: Parameter = Parameter::new("show", "--show", Kind::Attributes)
    .help("Add these attributes as the last columns; of an answer that has all, keep only these");
