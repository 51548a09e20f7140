//! Narrowing a collection where its runs leave the store, so that no query knows of it.
//!
//! An object that is not selected has no runs. Under a condition an object's runs have *holes*: the
//! ticks at which its report fails. Summaries mostly show that all of an object's reports in a
//! stretch pass, or that none does; only otherwise are its track and attributes read.

mod holes;
mod plan;

use sest_pager::ReadPages;

use self::holes::HoleCache;
pub use self::plan::IndexCost;
use super::History;
use crate::Result;
use crate::codec::block::RunSink;
use crate::model::{Bounds, Condition, Object, Predicate, RowBounds, Run, Span, Verdict};

/// A selection that has been bound to one state of a collection.
pub struct Selected {
    /// Sorted. None if there is no list of ids.
    objects: Option<Vec<Object>>,
    predicates: Vec<Predicate>,
    cache: HoleCache,
}

impl Selected {
    pub fn has(&self, object: Object) -> bool {
        self.objects.as_ref().is_none_or(|objects| objects.binary_search(&object).is_ok())
    }

    pub fn has_condition(&self) -> bool {
        !self.predicates.is_empty()
    }

    pub fn uses_speed(&self) -> bool {
        self.predicates.iter().any(|predicate| predicate.uses_speed)
    }

    fn uses_attributes(&self) -> bool {
        self.predicates.iter().any(|predicate| predicate.uses_attributes)
    }

    /// What the summaries say of the reports of `object` that hold during `span`.
    #[inline]
    fn verdict(
        &self,
        history: &History,
        pages: &dyn ReadPages,
        object: Object,
        span: Span,
    ) -> Result<Verdict> {
        if !self.has(object) {
            return Ok(Verdict::FAIL);
        }
        if !self.has_condition() {
            return Ok(Verdict::PASS);
        }
        let judge = |row| Predicate::judge_all(&self.predicates, row, Bounds::Anything);
        if !self.uses_attributes() {
            return Ok(judge(RowBounds::exactly(&[])));
        }
        let mut verdict = Verdict::VACUOUS;
        history.each_bounds(pages, object, span, &mut |row| verdict = verdict.union(judge(row)))?;
        Ok(verdict)
    }

    /// Yields what is selected of a stored run. Its holes are sought for all of `period`, since the
    /// search is likely to find more of the object there.
    #[inline]
    pub(super) fn filter(
        &self,
        (history, pages): (&History, &dyn ReadPages),
        period: Span,
        run: Run<'_>,
        found: &mut RunSink<'_>,
    ) -> Result<()> {
        match self.verdict(history, pages, run.object(), run.span)? {
            verdict if verdict.none_passes() => Ok(()),
            verdict if verdict.all_pass() => found(run),
            _ => {
                let holes =
                    self.cached_holes(history, pages, run.object(), period.hull(run.span))?;
                run.each_outside(&holes, history.rules, found)
            }
        }
    }
}

impl History {
    /// The same state, narrowed to those of its objects that have `ids`, and by `conditions`.
    pub fn narrowed(
        &self,
        pages: &dyn ReadPages,
        ids: Option<&[String]>,
        conditions: &[Condition],
    ) -> Result<Self> {
        let earlier = self.selection.as_deref();
        let mut predicates = earlier.map_or(Vec::new(), |it| it.predicates.clone());
        for condition in conditions {
            predicates.push(Predicate::new(
                condition,
                self.dictionary.columns(),
                &self.record.settings,
            )?);
        }
        let listed = ids.map(|ids| self.objects_of(pages, ids)).transpose()?;
        let objects = listed.or_else(|| earlier?.objects.clone());
        let selection = Selected { objects, predicates, cache: HoleCache::default() };
        Ok(Self { selection: Some(selection.into()), ..self.clone() })
    }

    fn objects_of(&self, pages: &dyn ReadPages, ids: &[String]) -> Result<Vec<Object>> {
        let mut objects = Vec::new();
        for id in ids {
            objects.extend(self.dictionary.find(pages, id)?.filter(|&object| self.has(object)));
        }
        objects.sort_unstable();
        objects.dedup();
        Ok(objects)
    }

    /// Whether an object is on the selection's list, if there is one.
    pub fn has(&self, object: Object) -> bool {
        self.selection.as_ref().is_none_or(|selection| selection.has(object))
    }

    /// A removal has no attributes, and so passes no condition.
    pub fn has_condition(&self) -> bool {
        self.selection.as_ref().is_some_and(|selection| selection.has_condition())
    }

    /// The objects that it [has](Self::has), in the order of their ids.
    pub fn objects_by_id(&self, pages: &dyn ReadPages) -> Result<Vec<Object>> {
        match self.selection.as_ref().and_then(|selection| selection.objects.as_ref()) {
            Some(objects) => Ok(self.dictionary.by_id(pages, objects, |&object| object)?.collect()),
            None => self.dictionary.all_by_id(pages),
        }
    }
}
