//! Distances from a point, and the objects with the least.

use crate::dataset::Dataset;

/// How many objects a nearest query asks for.
pub const NEIGHBOURS: usize = 10;

const EARTH_RADIUS: f64 = 6_371_008.8;

/// A cheap sort key for a distance: its square, or on the globe its haversine. It is held as
/// the bits of a float that is never negative, which sort as the float does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DistanceKey(u64);

impl DistanceKey {
    pub const INFINITE: Self = Self::new(f64::INFINITY);

    const fn new(value: f64) -> Self {
        Self(value.to_bits())
    }
}

/// Measures from one point.
pub struct DistanceFrom {
    point: [f64; 2],
    /// Of the point's latitude; none in the plane.
    cosine: Option<f64>,
}

impl DistanceFrom {
    pub fn new(dataset: &Dataset, point: [f64; 2]) -> Self {
        Self { point, cosine: dataset.is_geographic().then(|| point[1].to_radians().cos()) }
    }

    pub fn to(&self, [x, y]: [f64; 2]) -> DistanceKey {
        let (dx, dy) = (x - self.point[0], y - self.point[1]);
        DistanceKey::new(match self.cosine {
            None => dx * dx + dy * dy,
            Some(cosine) => haversine(dy) + cosine * y.to_radians().cos() * haversine(dx),
        })
    }

    /// No more than to any point of the box, without trigonometry.
    #[inline]
    pub fn at_least(&self, [xmin, ymin, xmax, ymax]: [f64; 4]) -> DistanceKey {
        let [x, y] = self.point;
        let (dx, dy) = ((xmin - x).max(x - xmax).max(0.0), (ymin - y).max(y - ymax).max(0.0));
        let Some(cosine) = self.cosine else { return DistanceKey::new(dx * dx + dy * dy) };
        let dx = dx.min(360.0 - (xmax - x).max(x - xmin)).max(0.0);
        // A cosine falls no faster than its angle changes, and a sine is above its series' start.
        let least_cosine = (cosine - (ymax - y).max(y - ymin).to_radians()).max(0.0);
        let least_haversine = |degrees: f64| {
            let half = degrees.to_radians() / 2.0;
            (half - half.powi(3) / 6.0).powi(2)
        };
        let least = least_haversine(dy) + cosine * least_cosine * least_haversine(dx);
        DistanceKey::new(least * (1.0 - 1e-12))
    }

    /// A box around a circle, and the key of its rim. On the globe the radius is in degrees.
    pub fn circle(&self, radius: f64) -> ([f64; 4], DistanceKey) {
        let [x, y] = self.point;
        let (width, rim) = match self.cosine {
            None => (radius, radius * radius),
            Some(_) if radius >= 180.0 => (f64::INFINITY, f64::INFINITY),
            Some(cosine) => {
                let width = (radius.to_radians().sin() / cosine).asin().to_degrees();
                let is_plain = y.abs() + radius < 90.0 && x.abs() + width < 180.0;
                (if is_plain { width } else { f64::INFINITY }, haversine(radius))
            }
        };
        ([x - width, y - radius, x + width, y + radius], DistanceKey::new(rim))
    }

    fn distance(&self, distance_key: DistanceKey) -> f64 {
        let root = f64::from_bits(distance_key.0).sqrt();
        self.cosine.map_or(root, |_| 2.0 * EARTH_RADIUS * root.min(1.0).asin())
    }
}

fn haversine(degrees: f64) -> f64 {
    (degrees.to_radians() / 2.0).sin().powi(2)
}

/// The nearest objects so far, in order. Ties go by number, and so by id.
pub struct Closest([(DistanceKey, u32); NEIGHBOURS]);

impl Closest {
    const VACANT: (DistanceKey, u32) = (DistanceKey::INFINITE, u32::MAX);

    pub fn new() -> Self {
        Self([Self::VACANT; NEIGHBOURS])
    }

    pub fn offer(&mut self, distance_key: DistanceKey, object: u32) {
        if let Some(place) = self.0.iter().position(|&known| (distance_key, object) < known) {
            self.0.copy_within(place..NEIGHBOURS - 1, place + 1);
            self.0[place] = (distance_key, object);
        }
    }

    /// Whether everything at this distance is too far to be among them.
    pub fn rules_out(&self, distance_key: DistanceKey) -> bool {
        self.0[NEIGHBOURS - 1].0 < distance_key
    }

    /// Returns each object with its distance.
    pub fn each(&self, ruler: &DistanceFrom, mut give: impl FnMut(usize, f64)) {
        for &(distance_key, object) in self.0.iter().take_while(|&&known| known != Self::VACANT) {
            give(object as usize, ruler.distance(distance_key));
        }
    }
}
