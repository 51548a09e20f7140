//! Choices, from a seed or from a fuzzer's bytes.

/// A source of choices.
pub struct Dice(Source);

enum Source {
    Seeded(fastrand::Rng),
    Bytes(std::vec::IntoIter<u8>),
}

impl Dice {
    /// Choices that never run out.
    pub fn seeded(seed: u64) -> Self {
        Self(Source::Seeded(fastrand::Rng::with_seed(seed)))
    }

    /// Choices that each take a byte or two, and are the least possible once those run out.
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self(Source::Bytes(bytes.into_iter()))
    }

    /// Whether the bytes have run out.
    pub fn is_spent(&self) -> bool {
        matches!(&self.0, Source::Bytes(bytes) if bytes.len() == 0)
    }

    /// A number below `count`.
    pub fn below(&mut self, count: usize) -> usize {
        match &mut self.0 {
            Source::Seeded(rng) => rng.usize(..count),
            Source::Bytes(bytes) => {
                let taken = bytes.take(if count > 256 { 2 } else { 1 });
                taken.fold(0, |number, byte| number << 8 | usize::from(byte)) % count
            }
        }
    }

    /// A number from `least` to `most`.
    pub fn within(&mut self, least: i64, most: i64) -> i64 {
        least + self.below((most - least) as usize + 1) as i64
    }

    /// True once in `count` times.
    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// The seeds that a test runs: `usual`, or those that `SEST_SEEDS` names, as in `500..2000`.
pub fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("SEST_SEEDS") else { return usual };
    let range =
        text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    range.expect("SEST_SEEDS is a range such as 500..2000")
}
