//! The attributes that end a row: a report's own, or those of the objects that it names.

use std::collections::HashMap;

use sest::{Attributes, Collection, Report, Shown, Stats, Tick, Value};

/// When the attributes of a row's objects are taken.
pub(crate) enum Moment<'a, T> {
    At(Box<dyn Fn(&T) -> Tick + Send + 'a>),
    /// The row has no time, so it is that of the object's last selected report.
    Last,
}

/// Where the attributes of one shard's objects are found.
struct Home<'a> {
    collection: &'a Collection,
    shown: Shown<'a>,
    /// The places of the attributes among the collection's columns.
    columns: Vec<usize>,
}

pub(crate) type IdReader<'a, T> = Box<dyn for<'r> Fn(&'r T) -> &'r str + Send + 'a>;

/// The attributes to show for one of a row's ids.
pub(crate) struct Lookup<'a, T> {
    id: IdReader<'a, T>,
    homes: Vec<Home<'a>>,
    /// Of several homes, that of each id so far.
    known: HashMap<String, usize>,
    /// The home and the attributes of the present row.
    found: (usize, Option<Attributes<'a>>),
    /// What finding last reports has cost.
    stats: Stats,
}

impl<'a, T> Lookup<'a, T> {
    /// There is at least one shard.
    pub fn new(
        id: IdReader<'a, T>,
        shards: &'a [Collection],
        names: &[&str],
    ) -> sest::Result<Self> {
        let home = |collection| {
            Ok(Home {
                collection,
                columns: places(collection, names)?,
                shown: collection.show(names)?,
            })
        };
        let homes = shards.iter().map(home).collect::<sest::Result<_>>()?;
        Ok(Self { id, homes, known: HashMap::new(), found: (0, None), stats: Stats::default() })
    }

    /// The attributes' names in their collection.
    pub fn names(&self) -> impl Iterator<Item = &'a String> {
        let Home { collection, columns, .. } = &self.homes[0];
        columns.iter().map(|&at| &collection.columns()[at])
    }

    fn home_of(&mut self, id: &str) -> usize {
        if self.homes.len() == 1 {
            return 0;
        }
        self.known.get(id).copied().unwrap_or_else(|| {
            let at = self.homes.iter().position(|it| it.collection.contains(id)).unwrap_or(0);
            *self.known.entry(id.to_owned()).or_insert(at)
        })
    }

    pub fn advance(&mut self, row: &T, moment: &Moment<'_, T>) -> sest::Result<()> {
        let id = (self.id)(row);
        let at = self.home_of(id);
        let Home { collection, shown, .. } = &mut self.homes[at];
        let tick = match moment {
            Moment::At(tick) => Some(tick(row)),
            Moment::Last => {
                let mut reports = collection.trajectory(id, ..)?;
                let later = |last, it: sest::Result<Report<'_>>| {
                    it.map(|it| it.shape.map(|_| it.time).or(last))
                };
                let last = reports.by_ref().try_fold(None, later)?;
                self.stats = self.stats + reports.stats();
                last
            }
        };
        self.found = (at, tick.map(|tick| shown.at(id, tick)).transpose()?);
        Ok(())
    }

    pub fn values(&self) -> impl Iterator<Item = Value<'_>> {
        let (home, attributes) = &self.found;
        self.homes[*home].columns.iter().map(|&at| picked(attributes.as_ref(), at))
    }

    pub fn stats(&self) -> Stats {
        self.homes.iter().fold(self.stats, |all, home| all + home.shown.stats())
    }
}

/// The places of some attributes among a collection's columns, each once.
pub(crate) fn places(collection: &Collection, names: &[&str]) -> sest::Result<Vec<usize>> {
    let mut places = Vec::new();
    for name in names {
        let at = collection.find_column(name)?;
        places.extend((!places.contains(&at)).then_some(at));
    }
    Ok(places)
}

pub(crate) fn picked<'v>(attributes: Option<&'v Attributes<'_>>, column: usize) -> Value<'v> {
    attributes.and_then(|it| it.values().nth(column)).unwrap_or(Value::Null)
}
