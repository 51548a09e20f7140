//! The formats of receivers, sports devices, flight recorders and transit feeds.

pub(super) mod fit;
pub(super) mod gtfs;
pub(super) mod igc;
pub(super) mod nmea;
