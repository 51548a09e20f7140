//! Asking about some objects, and showing their attributes.

use std::sync::Arc;

use sest_pager::Meter;

use super::Collection;
#[cfg(doc)]
use crate::Error;
use crate::model::{Condition, ValueType, resolve_column};
use crate::query::Shown;
use crate::{Result, Stats};

/// Which part of a collection to [ask about](Collection::select). All that is added to it must hold.
///
/// ```
/// use sest::{Operand, Selection};
///
/// let two_ships = Selection::new().ids(["367000140", "367000150"]);
/// let under_way = two_ships.matching(Operand::speed().gt(0.5));
/// let tankers = Selection::new().matching("type between 80 and 89".parse()?);
/// # Ok::<(), sest::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Selection {
    /// Sorted.
    pub(super) ids: Option<Vec<String>>,
    pub(super) conditions: Vec<Condition>,
}

impl Selection {
    /// All of it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only the objects with these ids exist. An id that the collection lacks is no error.
    pub fn ids(self, ids: impl IntoIterator<Item: Into<String>>) -> Self {
        let mut ids: Vec<String> = ids.into_iter().map(Into::into).collect();
        ids.retain(|id| self.ids.as_ref().is_none_or(|earlier| earlier.binary_search(id).is_ok()));
        ids.sort_unstable();
        Self { ids: Some(ids), ..self }
    }

    /// An object is absent at each tick at which its report fails the condition. Its other ticks
    /// keep their positions. Queries of reports give those that pass, and no removals.
    pub fn matching(mut self, condition: Condition) -> Self {
        self.conditions.push(condition);
        self
    }
}

impl Collection {
    /// A handle on which every query sees only what is selected. Its [`summary`](Self::summary),
    /// settings and columns stay those of the whole collection.
    ///
    /// In a query over two selections of one collection, no object meets itself.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let moving = boats.select(&Selection::new().matching("speed() > 0".parse()?))?;
    /// let rows = moving.visits(&Region::everywhere(), ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.id, row.from, row.until)).collect();
    /// assert_eq!(found, [("ferry", 0, Some(10))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if a condition names no attribute of the collection, nests too deeply, or
    /// has a unit that does not suit it. Otherwise only a [read error](Self#read-errors).
    pub fn select(&self, selection: &Selection) -> Result<Self> {
        let meter = Meter::new(self.scope()?.snapshot);
        let history =
            self.history.narrowed(&meter, selection.ids.as_deref(), &selection.conditions)?;
        let open_stats = self.open_stats + Stats(meter.counts());
        Ok(Self { history: Arc::new(history), open_stats, ..self.clone() })
    }

    /// A handle that also has these columns, null in every report, where it lacks them. So one
    /// condition can be put to several collections that hold parts of the same data.
    ///
    /// ```
    #[doc = example!(read boats)]
    /// let unnamed = Selection::new().matching("name is null".parse()?);
    /// assert!(boats.select(&unnamed).is_err());
    /// assert!(boats.with_columns(["name"])?.select(&unnamed).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if a name is empty or too long, or that makes too many columns.
    pub fn with_columns(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        let mut history = self.history.clone();
        for name in names {
            if let (_, Some(change)) = history.dictionary.plan_column(name.as_ref())? {
                Arc::make_mut(&mut history).change_dictionary(change)?;
            }
        }
        Ok(Self { history, ..self.clone() })
    }

    /// Prepares to look up some attributes for the rows of an answer. The names match as for
    /// [`find_column`](Self::find_column).
    ///
    /// ```
    #[doc = example!(write boats)]
    /// let name = boats.column("name")?;
    /// boats.insert_with("tug", 0, (5.0, 3.0), &[(name, Value::Text("Hercules"))])?;
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// let mut shown = boats.show(["name"])?;
    /// assert_eq!(shown.at("tug", 7)?.get("name"), Value::Text("Hercules"));
    /// assert_eq!(shown.at("ferry", 7)?.get("name"), Value::Null);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if a name is no attribute's.
    pub fn show(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Shown<'_>> {
        self.scope()?.show(names)
    }

    /// The place among [`columns`](Self::columns) of the one that has this name exactly or, failing
    /// that, in any case.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// boats.column("VesselName")?;
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// assert_eq!(boats.find_column("vesselname")?, 0);
    /// assert!(boats.find_column("name").unwrap_err().to_string().contains("VesselName"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if none has it, or several do. The message suggests the nearest.
    pub fn find_column(&self, name: &str) -> Result<usize> {
        resolve_column(self.columns(), name)
    }

    /// The type of each of [`columns`](Self::columns); `None` for one that has had no value. A new
    /// value may widen a type, and only compaction narrows one. In a collection that was written
    /// in format 1, they come from a sample until it is compacted.
    ///
    /// ```
    #[doc = example!(write boats)]
    /// let draught = boats.column("draught")?;
    /// boats.insert_with("tug", 1, (5.0, 3.0), &[(draught, Value::Int(4))])?;
    /// boats.insert_with("tug", 2, (5.0, 3.0), &[(draught, Value::Float(4.2))])?;
    /// txn.commit()?;
    ///
    /// let boats = db.begin_read()?.collection("boats")?;
    /// assert_eq!(boats.column_types()?, [Some(ValueType::Float)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Only a [read error](Self#read-errors).
    pub fn column_types(&self) -> Result<Vec<Option<ValueType>>> {
        let types = self.history.column_types(self.scope()?.snapshot)?;
        Ok((0..self.columns().len()).map(|column| types.get(column)).collect())
    }
}
