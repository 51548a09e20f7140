//! The types that a tree can store.

use std::fmt::Debug;

/// A coordinate: `f32` or `f64`.
pub trait Coord: sealed::Stored + PartialOrd + Into<f64> {}

impl Coord for f32 {}
impl Coord for f64 {}

/// An entry's value: `u32` or `u64`.
pub trait Payload: sealed::Stored + sealed::Narrow + Eq + Into<u64> {}

impl Payload for u32 {}
impl Payload for u64 {}

pub(crate) mod sealed {
    /// A number of fixed width, little-endian on the page.
    pub trait Stored: Copy + super::Debug + Send + Sync + 'static {
        type Bytes: Copy + AsRef<[u8]>;

        /// Views bytes as a column of numbers, wherever they are aligned.
        fn column(bytes: &[u8]) -> &[Self::Bytes];
        fn decode(bytes: Self::Bytes) -> Self;
        fn encode(self) -> Self::Bytes;
    }

    /// Undoes `Into<u64>`.
    pub trait Narrow {
        fn narrow(word: u64) -> Self;
    }
}

macro_rules! stored {
    ($($number:ty),*) => {$(
        impl sealed::Stored for $number {
            type Bytes = [u8; size_of::<$number>()];

            #[inline]
            fn column(bytes: &[u8]) -> &[Self::Bytes] {
                bytes.as_chunks().0
            }

            #[inline]
            fn decode(bytes: Self::Bytes) -> Self {
                Self::from_le_bytes(bytes)
            }

            #[inline]
            fn encode(self) -> Self::Bytes {
                self.to_le_bytes()
            }
        }
    )*};
}

stored!(f32, f64, u32, u64);

impl sealed::Narrow for u32 {
    fn narrow(word: u64) -> Self {
        word as u32
    }
}

impl sealed::Narrow for u64 {
    fn narrow(word: u64) -> Self {
        word
    }
}
