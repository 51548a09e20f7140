//! Finding how many items fill a page, when their size is known only by encoding them.

/// How full a page must be, as the divisor of the share that may stay empty. A tighter fit takes more trials.
#[derive(Clone, Copy, Debug, Default)]
pub enum Fit {
    #[default]
    Quick = 80,
    Tight = 1000,
}

/// Fills page after page, guessing each from the one before.
pub struct PageFitter {
    capacity: usize,
    guess: usize,
    fit: Fit,
}

impl PageFitter {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, guess: capacity / 6, fit: Fit::default() }
    }

    pub fn with(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// A count from `least` to `most` whose `size` nearly fills the page, or none if even `least`
    /// is too large. The last call of `size` is for the count returned.
    pub fn fit(
        &mut self,
        least: usize,
        most: usize,
        mut size: impl FnMut(usize) -> usize,
    ) -> Option<usize> {
        let full_enough = self.capacity - self.capacity / self.fit as usize;
        let aim = (self.capacity + full_enough) / 2;
        // The counts still in question are `low..high`.
        let (mut low, mut high) = (least, most + 1);
        let (mut count, mut best) = (self.guess, None);
        for attempt in 0.. {
            count = count.clamp(low, high - 1);
            let bytes = size(count);
            let scaled = count.max(1).saturating_mul(aim) / bytes.max(1);
            if bytes > self.capacity {
                high = count;
            } else if bytes >= full_enough || count + 1 == high {
                self.guess = if count < most { scaled } else { self.guess };
                return Some(count);
            } else {
                (low, best) = (count + 1, Some(count));
            }
            if low == high {
                break;
            }
            // Sizes grow in steps, so proportional guesses may never converge. Bisection does.
            count = if attempt < 3 { scaled } else { low.midpoint(high.min(4 * low + 4)) };
        }
        best.inspect(|&count| {
            self.guess = count;
            size(count);
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_count_fits_and_is_full_or_the_largest_that_does() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut fitter = PageFitter::new(1000);
        for _ in 0..500 {
            let (fixed, each, step) = (rng.usize(..1100), rng.usize(1..40), rng.usize(1..50));
            let size = |count: usize| fixed + count / step * step * each;
            let (most, mut last) = (rng.usize(1..2000), 0);
            let count = fitter.fit(1, most, |count| {
                last = count;
                size(count)
            });
            match count {
                None => assert!(size(1) > 1000),
                Some(count) => {
                    assert!(count == last && size(count) <= 1000);
                    assert!(size(count) >= 980 || count == most || size(count + 1) > 1000);
                }
            }
        }
    }
}
