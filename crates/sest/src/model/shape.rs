//! Points and rectangles.

/// A position: `x` and `y`, or longitude and latitude in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// The first coordinate, or the longitude.
    pub x: f64,
    /// The second coordinate, or the latitude.
    pub y: f64,
}

impl Point {
    /// The point at `x`, `y`.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }
}

impl From<(f64, f64)> for Point {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y }
    }
}

impl From<[f64; 2]> for Point {
    fn from([x, y]: [f64; 2]) -> Self {
        Self { x, y }
    }
}

/// An axis-aligned rectangle, borders included.
///
/// In geographic space, one with `xmin > xmax` crosses the antimeridian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    /// The left or western edge.
    pub xmin: f64,
    /// The lower or southern edge.
    pub ymin: f64,
    /// The right or eastern edge.
    pub xmax: f64,
    /// The upper or northern edge.
    pub ymax: f64,
}

impl Rect {
    pub(crate) const EVERYWHERE: Self = Self::new(-f64::MAX, -f64::MAX, f64::MAX, f64::MAX);
    /// Changes nothing in a [`union`](Self::union), and overlaps nothing.
    pub(crate) const NOWHERE: Self =
        Self::new(f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY);

    /// The rectangle with these edges.
    pub const fn new(xmin: f64, ymin: f64, xmax: f64, ymax: f64) -> Self {
        Self { xmin, ymin, xmax, ymax }
    }

    pub(crate) const fn at(x: f64, y: f64) -> Self {
        Self::new(x, y, x, y)
    }

    pub(crate) fn from_edges([xmin, ymin, xmax, ymax]: [f64; 4]) -> Self {
        Self { xmin, ymin, xmax, ymax }
    }

    pub(crate) fn edges(&self) -> [f64; 4] {
        [self.xmin, self.ymin, self.xmax, self.ymax]
    }

    pub(crate) fn centre(&self) -> [f64; 2] {
        [self.xmin * 0.5 + self.xmax * 0.5, self.ymin * 0.5 + self.ymax * 0.5]
    }

    /// Its centre, also if it crosses the antimeridian.
    #[inline]
    pub(crate) fn middle(&self) -> [f64; 2] {
        let [x, y] = self.centre();
        [if self.crosses_antimeridian() { wrap_longitude(x + 180.0) } else { x }, y]
    }

    pub(crate) fn crosses_antimeridian(&self) -> bool {
        self.xmin > self.xmax
    }

    /// The smallest rectangle around this one that does not cross the antimeridian.
    pub(crate) fn unwrapped(&self) -> Self {
        if self.crosses_antimeridian() { self.around_the_globe() } else { *self }
    }

    pub(crate) fn around_the_globe(&self) -> Self {
        Self { xmin: -180.0, xmax: 180.0, ..*self }
    }

    /// Neither may cross the antimeridian.
    pub(crate) fn union(&self, other: &Self) -> Self {
        // Plain comparisons: `f64::min` pays for NaN, which coordinates never are.
        let min = |a: f64, b: f64| if a < b { a } else { b };
        let max = |a: f64, b: f64| if a > b { a } else { b };
        Self {
            xmin: min(self.xmin, other.xmin),
            ymin: min(self.ymin, other.ymin),
            xmax: max(self.xmax, other.xmax),
            ymax: max(self.ymax, other.ymax),
        }
    }

    /// Neither may cross the antimeridian.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        (self.xmin <= other.xmax)
            & (other.xmin <= self.xmax)
            & (self.ymin <= other.ymax)
            & (other.ymin <= self.ymax)
    }

    /// Neither may cross the antimeridian.
    pub(crate) fn contains(&self, other: &Self) -> bool {
        self.union(other) == *self
    }

    pub(crate) fn area(&self) -> f64 {
        self.width() * (self.ymax - self.ymin)
    }

    pub(crate) fn width(&self) -> f64 {
        self.xmax - self.xmin
    }

    pub(crate) fn shifted(&self, x: f64) -> Self {
        Self { xmin: self.xmin + x, xmax: self.xmax + x, ..*self }
    }

    /// The rectangle itself, or its two halves on either side of the antimeridian.
    #[inline]
    pub(crate) fn halves(self) -> impl Iterator<Item = Self> {
        let east = self.crosses_antimeridian().then_some(Self { xmin: -180.0, ..self });
        std::iter::once(east.map_or(self, |_| Self { xmax: 180.0, ..self })).chain(east)
    }

    /// The same rectangle with its longitudes in -180..=180.
    pub(crate) fn wrapped(&self) -> Self {
        if self.xmax - self.xmin >= 360.0 {
            return self.around_the_globe();
        }
        Self { xmin: wrap_longitude(self.xmin), xmax: wrap_longitude(self.xmax), ..*self }
    }
}

/// The same meridian, in -180..=180. The result is exact.
pub fn wrap_longitude(longitude: f64) -> f64 {
    if longitude.abs() <= 180.0 {
        return longitude;
    }
    let rest = longitude % 360.0;
    if rest.abs() > 180.0 { rest - 360f64.copysign(rest) } else { rest }
}

/// What a report says about where an object is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// The shape of objects in a collection of points.
    Point(Point),
    /// The shape of objects in a collection of rectangles.
    Rect(Rect),
}

impl Shape {
    /// The rectangle that it covers; a point's has no width or height.
    #[inline]
    pub fn bounds(&self) -> Rect {
        match *self {
            Self::Point(Point { x, y }) => Rect::at(x, y),
            Self::Rect(rect) => rect,
        }
    }

    /// Its middle, also if it crosses the antimeridian.
    pub fn centre(&self) -> Point {
        self.bounds().middle().into()
    }
}

impl From<Point> for Shape {
    fn from(point: Point) -> Self {
        Self::Point(point)
    }
}

impl From<(f64, f64)> for Shape {
    fn from((x, y): (f64, f64)) -> Self {
        Self::Point(Point { x, y })
    }
}

impl From<Rect> for Shape {
    fn from(rect: Rect) -> Self {
        Self::Rect(rect)
    }
}
