//! A pattern's steps, checked against a collection, with their periods as narrow as the order allows.

use super::builder::{Relation, Step};
use crate::error::refuse;
use crate::model::{Area, Space, Span, Tick, check_distance};
use crate::{Result, limits};

pub struct Leg {
    pub region: Option<(Relation, Area)>,
    pub stay: u64,
    pub within: Option<f64>,
    pub during: Span,
    /// The fewest and the most ticks since the leg before.
    pub after: [u64; 2],
}

impl Leg {
    /// The ticks of its period that can follow some of `earlier`.
    pub fn following(&self, earlier: Span) -> Option<Span> {
        let first = earlier.first.checked_add_unsigned(self.after[0])?;
        Span::new(first, earlier.last.saturating_add_unsigned(self.after[1]))?
            .intersect(self.during)
    }

    /// The ticks whose positions tell whether it holds at those of `span`.
    pub fn telling(&self, span: Span) -> Span {
        Span {
            first: span.first.saturating_sub(1),
            last: span.last.saturating_add_unsigned(self.stay),
        }
    }

    /// What the ticks at which it starts to hold are to the next leg.
    pub fn ends(&self, starts: Span) -> Option<Span> {
        let first = starts.first.checked_add_unsigned(self.stay)?;
        Some(Span { first, last: starts.last.saturating_add_unsigned(self.stay) })
    }
}

/// None if the periods alone rule out every object.
pub fn legs(steps: &[(usize, Step)], space: Space) -> Result<Option<Vec<Leg>>> {
    if steps.len() > limits::PATTERN_STEPS {
        refuse!(too_many_steps(limits::PATTERN_STEPS));
    }
    let (mut legs, mut pinned) = (Vec::new(), false);
    for (number, step) in steps {
        if legs.is_empty() && (step.within.is_some() || step.after.is_some()) {
            refuse!(pattern_first_step());
        }
        if step.within.is_some() && !pinned {
            refuse!(pattern_within(*number));
        }
        let [fewest, most] = step.after.unwrap_or([0, u64::MAX]);
        if fewest > most {
            refuse!(pattern_after(*number));
        }
        let region = step
            .region
            .as_ref()
            .map(|(relation, region)| region.resolve(space).map(|area| (*relation, area)));
        let leg = Leg {
            region: region.transpose()?,
            stay: step.stay,
            within: step.within.map(check_distance).transpose()?,
            during: step.during.span()?,
            after: [fewest.max(1), most],
        };
        let is_event = matches!(leg.region, Some((Relation::Enter | Relation::Leave, _)));
        pinned = is_event || leg.during.first == leg.during.last || (pinned && fewest == most);
        legs.push(leg);
    }
    let in_order = legs.iter().all(|leg| leg.after[1] > 0);
    Ok(narrow(&mut legs).filter(|()| in_order).map(|()| legs))
}

fn narrow(legs: &mut [Leg]) -> Option<()> {
    for at in 1..legs.len() {
        legs[at].during = legs[at].following(legs[at - 1].ends(legs[at - 1].during)?)?;
    }
    for at in (1..legs.len()).rev() {
        let (Span { first, last }, [fewest, most], stay) =
            (legs[at].during, legs[at].after, legs[at - 1].stay);
        let back = |tick: Tick, ticks: u64| {
            tick.saturating_sub_unsigned(ticks).saturating_sub_unsigned(stay)
        };
        legs[at - 1].during =
            legs[at - 1].during.intersect(Span::new(back(first, most), back(last, fewest))?)?;
    }
    Some(())
}
