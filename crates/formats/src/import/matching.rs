//! An import that matches its points to the roads.
//!
//! Matching takes each track in order, and rows come in any. So they wait in a temporary
//! collection, which sorts them in bounded memory.

use sest::{Cancel, CollectionMut, Matched, Settings, ShapeKind, Space, WriteTransaction};

use super::preview::Scratch;
use crate::{Error, ImportOptions, Matching, Result, distance};

/// Metres: five times the error of a phone in a town.
const USUAL_DISTANCE: f64 = 50.0;

pub(super) struct Staging {
    /// How far a point may lie from its road.
    pub distance: f64,
    settings: Settings,
    cancel: Cancel,
    transaction: WriteTransaction,
    scratch: Scratch,
}

impl Staging {
    /// None unless the options ask for matching into a collection that has roads.
    pub fn new(
        options: &ImportOptions,
        existing: Option<Settings>,
        cancel: &Cancel,
    ) -> Result<Option<Self>> {
        let invalid = |why: &str| Err(Error::Invalid(why.to_owned()));
        let Some(target) = existing.filter(|it| it.shape == ShapeKind::OnRoad) else {
            return Ok(None);
        };
        let distance = match (&options.matching, target.space) {
            (Matching::Off, _) => return Ok(None),
            _ if options.snap.is_some() => {
                return invalid("give --snap DISTANCE or --match DISTANCE, not both");
            }
            (Matching::Within(text), space) => distance::parse(text, space)?,
            (Matching::On, Space::Geographic) => USUAL_DISTANCE,
            (Matching::On, _) => {
                return invalid(
                    "planar coordinates have no unit, so say how far a point may lie from its road, as in --match 50",
                );
            }
        };
        if distance == 0.0 {
            return invalid("the distance to match within must be above 0");
        }
        let (scratch, settings) = (Scratch::like(None)?, Settings::new(target.space, target.clock));
        let mut transaction = scratch.database.begin_write()?;
        transaction.cancel_on(cancel.clone());
        Ok(Some(Self { distance, settings, cancel: cancel.clone(), transaction, scratch }))
    }

    pub fn collection(&mut self) -> Result<CollectionMut<'_>> {
        Ok(self.transaction.create_collection(&self.scratch.name, self.settings)?)
    }

    /// Also gives how many rows replaced an earlier one while they waited.
    pub fn match_into(mut self, target: &mut CollectionMut<'_>) -> Result<(Matched, u64)> {
        let replaced = self.collection()?.seal()?.replaced;
        self.transaction.commit()?;
        let mut points = self.scratch.database.begin_read()?.collection(&self.scratch.name)?;
        points.cancel_on(self.cancel);
        Ok((target.match_tracks(&points, self.distance)?, replaced))
    }
}
