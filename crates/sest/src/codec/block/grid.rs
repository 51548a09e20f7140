//! The common factor of a block's times, found and divided out by multiplying.

/// A number of ticks, as a power of two and an odd number.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    ticks: u64,
    twos: u32,
    /// Of the odd number, modulo 2^64.
    inverse: u64,
    /// The largest quotient there can be.
    most: u64,
}

impl Grid {
    /// `ticks` is not 0.
    pub fn new(ticks: u64) -> Self {
        let twos = ticks.trailing_zeros();
        let odd = ticks >> twos;
        // Each of Newton's steps doubles the three bits that an odd number has of its own inverse.
        let refine = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
        Self { ticks, twos, inverse: (0..5).fold(odd, refine), most: u64::MAX / ticks }
    }

    /// The coarsest grid that has `grid` and all of `values` on it; `None` if they are all zero.
    pub fn common(mut grid: Option<Self>, values: impl Iterator<Item = u64>) -> Option<Self> {
        if grid.is_some_and(|grid| grid.ticks == 1) {
            return grid;
        }
        values.filter(|&value| value != 0).for_each(|value| {
            if grid.is_none_or(|grid| grid.divide(value) > grid.most) {
                grid = Some(Self::new(gcd(grid.map_or(0, Self::ticks), value)));
            }
        });
        grid
    }

    pub fn ticks(self) -> u64 {
        self.ticks
    }

    /// The quotient of a multiple. Any other number gives more than the largest quotient.
    #[inline]
    pub fn divide(self, multiple: u64) -> u64 {
        multiple.wrapping_mul(self.inverse).rotate_right(self.twos)
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_grid_is_the_greatest_divisor() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..2000 {
            let factor = (rng.u64(..) >> rng.u32(8..64)).max(1);
            let values = [0; 4].map(|_| factor * rng.u64(..256));
            let grid = Grid::common(None, values.into_iter());
            assert_eq!(grid.map_or(0, Grid::ticks), values.into_iter().fold(0, gcd));
            assert!(
                grid.is_none_or(|grid| values.iter().all(|&v| grid.divide(v) == v / grid.ticks()))
            );
        }
    }
}
