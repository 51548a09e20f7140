//! The kind of history that one test draws: its settings, its objects, its place and its time.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use sest::{
    Clock, Method, Motion, Options, Period, Rect, Settings, ShapeKind, Space, Tick, Tuning,
};

use crate::model::wrap;
use crate::{Cell, Change, Dice, Line, Stored, Zone};

/// How many ticks the reports of a world span.
const TICKS: i64 = 160;
const LONGEST_GAP: i64 = 40;

/// What the changes and questions of one test are drawn from.
#[derive(Clone, Debug)]
pub struct World {
    /// The collection's settings.
    pub settings: Settings,
    /// Small pages, heads and segments, so that little data meets every structure.
    pub options: Options,
    objects: usize,
    start: Tick,
    /// Most times are multiples of this, which the codec makes use of.
    grid: i64,
    /// The corner of the 16 by 16 square that things happen in.
    corner: [f64; 2],
    attributes: bool,
    /// How many roads there are, if it is on roads.
    roads: usize,
    /// Where a live feed has got to, counted from `start`.
    now: i64,
}

impl World {
    /// Draws a world.
    pub fn draw(dice: &mut Dice) -> Self {
        let space = dice.pick(Space::ALL);
        let mut settings = Settings::new(space, Clock::Ticks)
            .with_shape(dice.pick(&[ShapeKind::Point, ShapeKind::Point, ShapeKind::Rectangle]))
            .with_motion(dice.pick(Motion::ALL));
        settings =
            with_method(settings, dice.pick(&[Method::FREE, &[Method::SestL; 3]].concat()), dice);
        settings = with_silences(settings, dice);
        settings.decimals = dice.one_in(8).then_some(1);
        let options = Options::new()
            .page_size(1024)
            .cache_bytes(dice.pick(&[1 << 20, 16 << 10]))
            .head_reports(dice.pick(&[60, 8, 400]))
            .segment_reports(dice.pick(&[300, 40, 5000]));
        let corners: &[[f64; 2]] = match space {
            Space::Geographic => &[[4.0, 50.0], [172.0, -8.0], [172.0, 74.0]],
            _ => &[[0.0, 0.0], [-8.0, 4e6]],
        };
        Self {
            settings,
            options,
            objects: dice.pick(&[6, 1, 25, 25, 220]),
            start: dice.pick(&[0, -70, 1_700_000_000_000_000, Tick::MIN, Tick::MAX - TICKS]),
            grid: dice.pick(&[1, 1, 4]),
            corner: dice.pick(corners),
            attributes: dice.one_in(2),
            roads: 0,
            now: 0,
        }
    }

    /// A world whose questions are about the square from 0 to 16, from tick 0 on.
    pub fn at_origin(settings: Settings) -> Self {
        Self {
            settings,
            objects: 25,
            start: 0,
            corner: [0.0; 2],
            ..Self::draw(&mut Dice::seeded(0))
        }
    }

    /// The same world on roads, which [`network`](Self::network) makes.
    pub fn on_roads(self, dice: &mut Dice) -> Self {
        let mut settings = Settings::on_roads(self.settings.space, self.settings.clock);
        (settings.max_gap, settings.hold) = (self.settings.max_gap, self.settings.hold);
        Self { settings, roads: dice.pick(&[2, 7, 40]), ..self }
    }

    /// A first version of each road. Most have always been there.
    pub fn network(&self, dice: &mut Dice) -> Vec<Change> {
        let road = |road| {
            Change::Road(
                road,
                if dice.one_in(6) { self.tick(dice) } else { Tick::MIN },
                Some(self.line(dice)),
            )
        };
        (0..self.roads as u64).map(road).collect()
    }

    /// Now and then some roads move or close, at any tick.
    pub(crate) fn road_changes(&self, dice: &mut Dice) -> Vec<Change> {
        let count = if self.roads == 0 { 0 } else { dice.pick(&[0, 0, 0, 1, 4]) };
        let change = |_| {
            Change::Road(
                dice.below(self.roads) as u64,
                self.tick(dice),
                (!dice.one_in(3)).then(|| self.line(dice)),
            )
        };
        (0..count).map(change).collect()
    }

    /// Roads run between a few crossings, so that many meet. No length or place is round, so that
    /// rounding decides nothing.
    fn line(&self, dice: &mut Dice) -> Line {
        let (first, stride) = (dice.below(13), 1 + dice.below(12));
        let crossing = |index: usize| {
            let number = ((first + index * stride) % 13 + 1) as f64;
            [0, 1].map(|axis| {
                self.corner[axis] + (number * number * [0.377_19, 0.618_31][axis]).fract() * 15.9
            })
        };
        (0..2 + dice.below(3)).map(crossing).collect()
    }

    /// The same world with at most this many objects.
    pub fn with_at_most(self, objects: usize) -> Self {
        Self { objects: self.objects.min(objects), ..self }
    }

    /// Draws another method for its collection, and perhaps another motion, max gap and hold.
    /// Returns the new settings.
    pub fn convert(&mut self, dice: &mut Dice) -> Settings {
        if dice.one_in(2) {
            self.settings = with_silences(self.settings, dice);
        }
        if self.roads > 0 {
            return self.settings;
        }
        if dice.one_in(3) {
            self.settings.motion = dice.pick(Motion::ALL);
        }
        let other = with_method(self.settings, dice.pick(Method::FREE), dice);
        self.settings = if other.shape == self.settings.shape { other } else { self.settings };
        self.settings
    }

    /// The same place and time, for a second collection.
    pub fn neighbour(&self, dice: &mut Dice) -> Self {
        let mut settings = Self::draw(dice).settings;
        settings.space = self.settings.space;
        Self { settings, now: 0, ..self.clone() }
    }

    /// Every tick at which anything can change, and one more on each side.
    pub fn ticks(&self) -> RangeInclusive<Tick> {
        self.start.saturating_sub(1)..=self.start.saturating_add(TICKS + LONGEST_GAP + 1)
    }

    /// Numbers and text, long and short.
    pub fn id(&self, dice: &mut Dice) -> String {
        match dice.below(self.objects) {
            4 => "é".repeat(127),
            number if number % 3 == 0 => number.to_string(),
            number if number % 3 == 1 => format!("0{number}"),
            number => format!("vehicle-{number}"),
        }
    }

    /// Any tick.
    pub fn tick(&self, dice: &mut Dice) -> Tick {
        let tick = dice.within(0, TICKS);
        self.start + if dice.one_in(10) { tick } else { tick - tick % self.grid }
    }

    /// The time of a report of a live feed, which creeps forward.
    pub fn current_tick(&mut self, dice: &mut Dice) -> Tick {
        if dice.one_in(self.objects.div_ceil(2)) {
            self.now = (self.now + self.grid) % TICKS;
        }
        self.start + self.now
    }

    /// A period, and the ticks that the model must look at for it.
    pub fn period(&self, dice: &mut Dice) -> (Period, RangeInclusive<Tick>) {
        let (a, b) = (self.tick(dice), self.tick(dice));
        let (from, to) = match dice.below(6) {
            0 => (None, None),
            1 => (Some(a), None),
            2 => (None, Some(a)),
            3 => (Some(a), Some(a)),
            _ => (Some(a.min(b)), Some(a.max(b))),
        };
        let all = self.ticks();
        (Period::new(from, to), from.unwrap_or(*all.start())..=to.unwrap_or(*all.end()))
    }

    /// Mostly round numbers, so that borders are hit; some with decimals, some with every bit.
    pub fn point(&self, dice: &mut Dice) -> [f64; 2] {
        self.corner.map(|corner| {
            let fraction = match dice.below(12) {
                10 => dice.below(100) as f64 / 100.0,
                11 => dice.below(97) as f64 / 97.0,
                _ => 0.0,
            };
            corner + (dice.below(17) as f64 + fraction).min(16.0)
        })
    }

    fn rect(&self, dice: &mut Dice, longest: usize) -> Rect {
        let [x, y] = self.point(dice);
        let top = (y + dice.below(longest + 1) as f64).min(self.corner[1] + 16.0);
        Rect::new(x, y, x + dice.below(longest + 1) as f64, top)
    }

    /// An `x` as it is stored.
    pub fn wrapped(&self, x: f64) -> f64 {
        if self.settings.space == Space::Geographic { wrap(x) } else { x }
    }

    /// Touching, or a distance that rounding cannot make a tie of.
    pub fn distance(&self, dice: &mut Dice) -> f64 {
        let unit = if self.settings.space == Space::Geographic { 70_000.0 } else { 1.0 };
        // Places on roads are rounded, and so two seldom touch exactly.
        dice.pick(&[if self.roads > 0 { 0.013 } else { 0.0 }, 0.4137, 1.3719, 3.7193]) * unit
    }

    /// A ring that may cross itself. Only objects that stand still can be exactly on its edges.
    fn ring(&self, dice: &mut Dice) -> Vec<[f64; 2]> {
        let offset = if self.settings.motion == Motion::Step && dice.one_in(2) {
            [0.0; 2]
        } else {
            [0.13719, 0.27183]
        };
        let corner =
            |_| [0, 1].map(|axis| self.corner[axis] + dice.below(16) as f64 + offset[axis]);
        let mut ring: Vec<_> = (0..7).map(corner).collect();
        ring.truncate(4 + dice.below(4));
        ring
    }

    /// A region.
    pub fn zone(&self, dice: &mut Dice) -> Zone {
        let mut rect = self.rect(dice, 10);
        (rect.xmin, rect.xmax) = (self.wrapped(rect.xmin), self.wrapped(rect.xmax));
        match dice.below(8) {
            5 => Zone::Everywhere,
            6 => Zone::Circle(
                Rect::new(rect.xmin, rect.ymin, rect.xmin, rect.ymin),
                2.0 * self.distance(dice) + 0.1719,
            ),
            7 => Zone::Polygons(
                (0..=dice.below(2))
                    .map(|_| (0..=dice.below(2)).map(|_| self.ring(dice)).collect())
                    .collect(),
            ),
            _ => Zone::Box(rect),
        }
    }

    /// An [`entry`](Self::entry) that may also have a `kind`, which its object mostly keeps, and a
    /// `level`, which rises with time.
    pub fn entry_of(&self, id: &str, time: Tick, dice: &mut Dice) -> Stored {
        let mut entry = self.entry(dice);
        if self.attributes && entry.shape.is_some() {
            let own = id.bytes().map(i64::from).sum::<i64>() % 7;
            let kind = if dice.one_in(60) { dice.within(0, 9) } else { own };
            let level = own + time.abs_diff(self.start) as i64 / 40;
            let cells = [("kind", kind), ("level", level)].into_iter().filter(|_| !dice.one_in(40));
            entry.attributes.extend(cells.map(|(name, value)| (name.into(), Cell::Int(value))));
        }
        entry
    }

    /// A report or a removal.
    pub fn entry(&self, dice: &mut Dice) -> Stored {
        let mut attributes = BTreeMap::new();
        if dice.one_in(15) {
            return Stored { shape: None, attributes };
        }
        for _ in 0..if self.attributes { dice.below(4) } else { 0 } {
            attributes.insert(format!("column {}", dice.below(5)), cell(dice));
        }
        if self.roads > 0 {
            // Some roads are busy, and a quarter stay quiet.
            let road = dice.below(self.roads * 3 / 4 + 1).min(dice.pick(&[1, 99])) as f64;
            let fraction = (dice.below(13) as f64 * 0.091_7 - 0.053).clamp(0.0, 1.0);
            return Stored { shape: Some(Rect::new(road, fraction, road, fraction)), attributes };
        }
        let longest = if self.settings.shape == ShapeKind::Point { 0 } else { 3 };
        Stored { shape: Some(self.rect(dice, longest)), attributes }
    }
}

/// The settings with a max gap and a hold, or without.
fn with_silences(mut settings: Settings, dice: &mut Dice) -> Settings {
    let gap = dice.pick(&[None, None, None, Some(1), Some(6), Some(LONGEST_GAP as u64)]);
    let hold = dice.pick(&[None, None, None, Some(0), Some(0), Some(4)]);
    (settings.max_gap, settings.hold) = (gap, hold.filter(|_| gap.is_none() || hold <= gap));
    settings
}

/// The settings with a method, parameters that it has, and a shape that it takes.
fn with_method(settings: Settings, method: Method, dice: &mut Dice) -> Settings {
    let mut tuning = Tuning::new().with_adjusted(method == Method::SestLOnline && dice.one_in(2));
    tuning.log_pages =
        dice.pick(&[None, None, Some(1), Some(3)]).filter(|_| method != Method::I3Rtree);
    tuning.level =
        dice.pick(&[None, None, Some(1), Some(2)]).filter(|_| method == Method::SestIndex);
    if method == Method::SestLOnline && dice.one_in(2) {
        tuning = tuning.with_density_limits(1.0, 1.0);
    }
    let shape = if method == Method::SestKdb { ShapeKind::Point } else { settings.shape };
    settings.with_method(method).with_tuning(tuning).with_shape(shape)
}

fn cell(dice: &mut Dice) -> Cell {
    match dice.below(6) {
        0 => Cell::Bool(dice.one_in(2)),
        1 => Cell::Int(dice.pick(&[0, 7, -300, i64::MIN, i64::MAX])),
        2 => Cell::Float((dice.below(200) as f64 / 10.0).to_bits()),
        3 => Cell::Float(dice.pick(&[-0.0, f64::NAN, f64::INFINITY, 1e-300]).to_bits()),
        4 => Cell::Text(dice.pick(&["", "moored", "Tromsø"]).into()),
        _ => Cell::Text(dice.below(250).to_string().repeat(dice.pick(&[1, 1, 1, 700]))),
    }
}
