//! A pattern's steps, checked against a collection, with their periods as narrow as the order
//! allows.

use super::builder::{Relation, Step};
use crate::error::refuse;
use crate::model::{Area, Rect, Space, Span, Tick, check_distance};
use crate::{Result, limits};

pub struct PlannedStep {
    pub region: Option<(Relation, Area)>,
    pub stay: u64,
    pub within: Option<f64>,
    pub heading: Option<[f64; 2]>,
    pub closest: Option<Rect>,
    pub during: Span,
    /// The fewest and the most ticks since the step before.
    pub after: [u64; 2],
}

impl PlannedStep {
    /// The ticks of its period that can follow some of `earlier`.
    pub fn following(&self, earlier: Span) -> Option<Span> {
        let first = earlier.first.checked_add_unsigned(self.after[0])?;
        Span::new(first, earlier.last.saturating_add_unsigned(self.after[1]))?
            .intersect(self.during)
    }

    /// Whether it takes a leg with this heading. 0 and 360 are one direction.
    pub fn faces(&self, heading: f64) -> bool {
        self.heading.is_none_or(|[from, to]| {
            let width = if from <= to { to - from } else { to - from + 360.0 };
            (heading - from).rem_euclid(360.0) <= width
        })
    }

    /// The ticks whose positions decide whether the step holds at the ticks of `span`.
    pub fn ticks_needed(&self, span: Span) -> Span {
        Span {
            first: span.first.saturating_sub(1),
            last: span.last.saturating_add_unsigned(self.stay),
        }
    }

    /// Maps the ticks at which the step starts to hold to those from which the next step counts.
    pub fn ends(&self, starts: Span) -> Option<Span> {
        let first = starts.first.checked_add_unsigned(self.stay)?;
        Some(Span { first, last: starts.last.saturating_add_unsigned(self.stay) })
    }
}

/// `None` if the periods alone rule out every object.
pub fn plan(steps: &[(usize, Step)], space: Space) -> Result<Option<Vec<PlannedStep>>> {
    if steps.len() > limits::PATTERN_STEPS {
        refuse!(too_many_steps(limits::PATTERN_STEPS));
    }
    let (mut plan, mut pinned) = (Vec::new(), false);
    for (number, step) in steps {
        if plan.is_empty() && (step.within.is_some() || step.after.is_some()) {
            refuse!(pattern_first_step());
        }
        if step.within.is_some() && !pinned {
            refuse!(pattern_within(*number));
        }
        let [fewest, most] = step.after.unwrap_or([0, u64::MAX]);
        if fewest > most {
            refuse!(pattern_after(*number));
        }
        if step.heading.iter().flatten().any(|angle| !(0.0..=360.0).contains(angle)) {
            refuse!(pattern_heading(*number));
        }
        let region = step
            .region
            .as_ref()
            .map(|(relation, region)| region.resolve(space).map(|area| (*relation, area)));
        let planned = PlannedStep {
            region: region.transpose()?,
            stay: step.stay,
            within: step.within.map(check_distance).transpose()?,
            heading: step.heading,
            closest: step.closest.map(|at| space.validate(Rect::at(at.x, at.y))).transpose()?,
            during: step.during.span()?,
            after: [fewest.max(1), most],
        };
        let is_event = matches!(planned.region, Some((Relation::Enter | Relation::Leave, _)));
        pinned =
            is_event || planned.during.first == planned.during.last || (pinned && fewest == most);
        plan.push(planned);
    }
    let in_order = plan.iter().all(|planned| planned.after[1] > 0);
    Ok(narrow(&mut plan).filter(|()| in_order).map(|()| plan))
}

fn narrow(plan: &mut [PlannedStep]) -> Option<()> {
    for at in 1..plan.len() {
        plan[at].during = plan[at].following(plan[at - 1].ends(plan[at - 1].during)?)?;
    }
    for at in (1..plan.len()).rev() {
        let (Span { first, last }, [fewest, most], stay) =
            (plan[at].during, plan[at].after, plan[at - 1].stay);
        let back = |tick: Tick, ticks: u64| {
            tick.saturating_sub_unsigned(ticks).saturating_sub_unsigned(stay)
        };
        plan[at - 1].during =
            plan[at - 1].during.intersect(Span::new(back(first, most), back(last, fewest))?)?;
    }
    Some(())
}
