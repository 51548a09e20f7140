//! The page manager of SEST.
