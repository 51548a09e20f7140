//! The tree against brute force, through its public API, on the smallest pages.

#![allow(clippy::unwrap_used, clippy::panic, reason = "the helpers fail a test as the tests do")]

/// Runs a test, generic over the tree's types, for the smallest entries, the largest, and two between.
macro_rules! for_each_type {
    ($($test:ident),+) => {$(
        mod $test {
            #[test]
            fn f32_u32_2d() {
                super::$test::<f32, u32, 2>();
            }

            #[test]
            fn f32_u32_3d() {
                super::$test::<f32, u32, 3>();
            }

            #[test]
            fn f64_u32_2d() {
                super::$test::<f64, u32, 2>();
            }

            #[test]
            fn f64_u64_3d() {
                super::$test::<f64, u64, 3>();
            }
        }
    )+};
}

mod damage;
mod join;
mod nearest;
mod pack;
mod search;
mod support;
mod update;
