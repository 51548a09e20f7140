//! Draws a collection's history as one web page, which needs no server and no network.
//!
//! ```
//! use sest::{Clock, Database, Region, Settings, Space};
//! use sest_view::Map;
//!
//! # let folder = tempfile::tempdir()?;
//! let database = Database::create(folder.path().join("harbour.sest"))?;
//! let mut transaction = database.begin_write()?;
//! let settings = Settings::new(Space::Geographic, Clock::Ticks);
//! let mut ships = transaction.create_collection("ships", settings)?;
//! ships.insert("ferry", 0, (-74.07, 40.64))?;
//! ships.insert("ferry", 25, (-74.01, 40.70))?;
//! transaction.commit()?;
//!
//! let ships = database.begin_read()?.collection("ships")?;
//! let pier = Region::circle((-74.01, 40.70), 500.0);
//! let page = Map::of_window(&ships, pier, ..)?.draw()?;
//! assert_eq!((page.objects, page.positions), (1, 3));
//! std::fs::write(folder.path().join("map.html"), page.html)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The page's script and styles are in `page/`, and `scene` says what they are given.

mod answer;
mod atlas;
mod attributes;
mod background;
mod colouring;
mod figure;
mod grid;
mod html;
mod overlay;
mod role;
mod scene;
mod simplify;
mod thinning;
mod timeline;
mod track;
mod zones;

use sest::{Collection, Period, Point, Region, Result, Rows, Stats, Zones};
use sest_formats::Record;
use sest_questions::{Error, Focus, Query};

pub use self::answer::Answer;
pub use self::background::Background;
use self::html::Tiles;
use self::scene::Scene;

/// How many positions a page holds unless [`Map::positions`] says otherwise.
pub const POSITIONS: usize = 500_000;

/// What a page is to show.
#[derive(Debug)]
#[must_use]
pub struct Map {
    collection: Collection,
    title: String,
    regions: Vec<Region>,
    zones: Option<Zones>,
    landmarks: Vec<Point>,
    subjects: Vec<String>,
    period: Period,
    answer: Option<Answer>,
    positions: usize,
    tiles: Option<String>,
    y_down: bool,
    backgrounds: Vec<Background>,
    colour_by: Option<String>,
}

/// A map that has been drawn.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Page {
    /// The whole page.
    pub html: String,
    /// How many objects it has.
    pub objects: u64,
    /// How many of their positions it has.
    pub positions: u64,
    /// How many rows the answer has that it shows.
    pub rows: u64,
    /// What it leaves out, as sentences. The page shows them too.
    pub notes: Vec<String>,
    /// What the query cost whose answer it shows.
    pub stats: Stats,
}

impl Map {
    /// Every object of a collection, at all times.
    pub fn new(collection: &Collection) -> Self {
        Self {
            collection: collection.clone(),
            title: collection.name().to_owned(),
            regions: Vec::new(),
            zones: None,
            landmarks: Vec::new(),
            subjects: Vec::new(),
            period: (..).into(),
            answer: None,
            positions: POSITIONS,
            tiles: None,
            y_down: false,
            backgrounds: Vec::new(),
            colour_by: None,
        }
    }

    /// The map of who is in a region: a slice if the period is one tick, and else an interval.
    /// Everywhere is no question, and lights nobody up.
    ///
    /// # Errors
    /// Those of the query.
    pub fn of_window(
        collection: &Collection,
        region: Region,
        period: impl Into<Period>,
    ) -> Result<Self> {
        fn answer<T: Record>(name: &str, of: &Collection, mut rows: Rows<'_, T>) -> Result<Answer> {
            Answer::read(name, &T::schema(of), &mut rows, usize::MAX)
        }
        let (traced, period) = (collection.traced(), period.into());
        if region == Region::everywhere() {
            return Ok(Self::new(collection).period(period));
        }
        let answer = match timeline::instant(period) {
            Some(tick) => answer("slice", &traced, traced.slice(&region, tick)?),
            None => answer("interval", &traced, traced.interval(&region, period)?),
        }?;
        Ok(Self::new(&traced).period(period).region(region).answer(answer))
    }

    /// The map of a query, under this name, and of up to `limit` rows of its answer. If the query's
    /// collection is [traced](Collection::traced), the index shows what it read.
    ///
    /// # Errors
    /// Those of the query, and [`Error::Usage`] if no map can show its rows.
    pub fn of_query(name: &str, query: Query<'_>, limit: usize) -> sest_questions::Result<Self> {
        let Focus { regions, zones, period, landmarks, subject, undrawable, .. } =
            query.focus().clone();
        if let Some(reason) = undrawable {
            return Err(Error::Usage(reason));
        }
        let map = Self { zones, landmarks, period, ..Self::new(query.collection()) };
        let map =
            subject.into_iter().fold(regions.into_iter().fold(map, Self::region), Self::subject);
        Ok(map.answer(Answer::of_query(name, query, limit)?))
    }

    /// Sets the heading. By default it is the collection's name.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Draws a region, and adds the objects that come within its own width or height of it.
    /// Without a region or an answer, the page has every object.
    pub fn region(mut self, region: Region) -> Self {
        self.regions.extend(Some(region).filter(|region| *region != Region::everywhere()));
        self
    }

    /// Marks a point.
    pub fn landmark(mut self, point: impl Into<Point>) -> Self {
        self.landmarks.push(point.into());
        self
    }

    /// Adds an object that the question is about.
    pub fn subject(mut self, id: impl Into<String>) -> Self {
        self.subjects.push(id.into());
        self
    }

    /// Keeps to a period. If that is one tick, the page has all time and opens at that tick.
    pub fn period(self, period: impl Into<Period>) -> Self {
        Self { period: period.into(), ..self }
    }

    /// Lists an answer and lights up its objects. If the collection is the
    /// [traced](Collection::traced) handle that gave it, the index shows what it read.
    pub fn answer(self, answer: Answer) -> Self {
        Self { answer: Some(answer), ..self }
    }

    /// Sets past how many positions tracks are thinned; at least 100. The page then has at most a
    /// tenth as many objects.
    pub fn positions(self, positions: usize) -> Self {
        Self { positions: positions.max(100), ..self }
    }

    /// Sets where street tiles come from once the viewer turns them on, such as
    /// `https://tiles.example/{z}/{x}/{y}.png`. By default they are OpenStreetMap's.
    pub fn tiles(self, url: impl Into<String>) -> Self {
        Self { tiles: Some(url.into()), ..self }
    }

    /// Has a planar `y` grow downward, as in images.
    pub fn y_down(self, y_down: bool) -> Self {
        Self { y_down, ..self }
    }

    /// Draws a background under the objects, and over those that were added before.
    pub fn background(mut self, background: Background) -> Self {
        self.backgrounds.push(background);
        self
    }

    /// Has the page open with its objects coloured by an attribute, or else by `speed` or `id`.
    /// `speed()` is the speed even where an attribute has that name. By default the colours show
    /// the answer, or without one the speed.
    pub fn colour_by(self, name: impl Into<String>) -> Self {
        Self { colour_by: Some(name.into()), ..self }
    }

    /// Reads the history, and makes the page.
    ///
    /// # Errors
    /// [`Error::Invalid`](sest::Error::Invalid) if a region, the period, the tiles' address or the
    /// name to colour by makes no sense, and the errors of queries.
    pub fn draw(&self) -> Result<Page> {
        let tiles = Tiles::new(self.tiles.as_deref())?;
        let colour_by = self.colour_by.as_deref();
        let colour_by = colour_by.map(|name| colouring::resolve(name, self.collection.columns()));
        let colour_by = colour_by.transpose()?.unwrap_or_default();
        let Scene { mut data, objects, positions, notes } = Scene::of(self)?;
        data["tiles"] = tiles.describe();
        data["colourBy"] = colour_by;
        let stats = self.answer.as_ref().map(|answer| answer.stats).unwrap_or_default();
        let rows = self.answer.as_ref().map_or(0, Answer::rows);
        Ok(Page { html: html::page(&data, &tiles), objects, positions, rows, notes, stats })
    }
}
