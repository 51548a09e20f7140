//! The watcher: it looks at each new commit, and sleeps in between.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use hashbrown::HashSet;
use sest_pager::Changes;

use super::shared::Shared;
use super::{Collection, Database, ReadTransaction, Selection, Watch};
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::model::{Clock, Entry, Tick};
use crate::query::{Alert, Criteria, Origin, Scope, WatchState};
use crate::store::Mark;

/// A commit shows only after its last write has been synced. So a watcher that is woken by a write
/// looks again soon, and then ever more seldom.
const SHORTEST_PAUSE: Duration = Duration::from_micros(500);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);
/// The longest where the system does not tell of writes.
const POLLING_PAUSE: Duration = Duration::from_millis(10);

/// Tells each event of a [`Watch`] once, as soon as it is *settled*: when its object has an entry at
/// or after its tick, or with `speed()` in the condition, after it.
///
/// If each object's reports arrive in time order, its alerts are exactly the rows of
/// [`events`](Collection::events), however they are split into commits and wherever it is
/// [resumed](Database::resume). A report that is older than its object's newest alerts nobody, and is
/// [counted](Self::late). An object that is expired or deleted whole leaves then.
///
/// The writer may be in another process. A watcher holds a snapshot only within a call, and never
/// while it waits. As an iterator it waits for ever, or until the database's handle is
/// [cancelled](crate::Options::cancel_on).
pub struct Watcher {
    shared: Arc<Shared>,
    name: String,
    /// The watch's conditions. Its ids are tested by themselves, so that no look pays for their number.
    conditions: Selection,
    ids: Option<Vec<String>>,
    criteria: Criteria,
    state: WatchState,
    origin: Origin,
    /// None until it has compared its state with every object.
    mark: Option<Mark>,
    /// Objects that have changed, and have not been followed yet.
    pending: Vec<Arc<str>>,
    /// The time of the collection's newest entry, and when that was first seen.
    newest: Option<(Tick, Instant)>,
    clock: Clock,
    late: u64,
    changes: Changes,
    pause: Duration,
}

impl Database {
    /// Starts watching a collection.
    ///
    /// ```
    #[doc = example!(db)]
    /// # use std::time::Duration;
    /// let mut watcher = db.watch("boats", &Watch::region(Region::bbox(14.0, -1.0, 16.0, 1.0)))?;
    /// let mut txn = db.begin_write()?;
    /// txn.collection("boats")?.insert("ferry", 20, (20.0, 0.0))?;
    /// txn.commit()?;
    ///
    /// let alert = watcher.next_within(Duration::from_secs(1))?;
    /// assert_eq!(alert.map(|it| (it.time, it.kind)), Some((14, AlertKind::Enter)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NoCollection`]; [`Error::Invalid`] if a region, the condition, the silence or the
    /// distance makes no sense; or a [read error](Collection#read-errors).
    pub fn watch(&self, collection: &str, watch: &Watch) -> Result<Watcher> {
        let (mut watcher, collection) = Watcher::new(self, collection, watch)?;
        if watch.from.is_none() {
            watcher.pass_over_all(collection.scope()?)?;
        }
        Ok(watcher)
    }

    /// Goes on from a watcher's [`cursor`](Watcher::cursor), wherever `watch` would start.
    ///
    /// ```
    #[doc = example!(db)]
    /// let watch = Watch::region(Region::bbox(4.0, -1.0, 6.0, 1.0)).starting_at(0);
    /// let mut watcher = db.watch("boats", &watch)?;
    /// assert_eq!(watcher.next().transpose()?.map(|it| it.time), Some(4));
    /// let cursor = watcher.cursor();
    /// drop(watcher);
    ///
    /// db.compact()?;
    /// assert_eq!(db.resume("boats", &watch, &cursor)?.next().transpose()?.map(|it| it.time), Some(7));
    /// assert!(db.resume("boats", &watch.with_min_dwell(3), &cursor).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`watch`](Self::watch), and [`Error::Invalid`] if the cursor is damaged, or is that of
    /// another file, of a later commit than this file has, or of another question.
    pub fn resume(&self, collection: &str, watch: &Watch, cursor: &[u8]) -> Result<Watcher> {
        let (mut watcher, _) = Watcher::new(self, collection, watch)?;
        (watcher.state, watcher.origin) =
            WatchState::decode(cursor, watcher.origin, &watcher.criteria)?;
        Ok(watcher)
    }
}

impl Watcher {
    fn new(database: &Database, name: &str, watch: &Watch) -> Result<(Self, Collection)> {
        let (shared, changes) = (database.shared.clone(), database.shared.pager.changes());
        let conditions = Selection { ids: None, conditions: watch.selection.conditions.clone() };
        let collection = database.begin_read()?.collection(name)?.select(&conditions)?;
        let (snapshot, late) = (&collection.view.snapshot, collection.history.record.late);
        let watcher = Self {
            origin: Origin {
                database: snapshot.database_id(),
                question: watch.fingerprint(name),
                commit: snapshot.commit_number(),
                late_before: late,
            },
            criteria: watch.criteria(collection.settings().space)?,
            state: WatchState::starting_at(watch.from),
            ids: watch.selection.ids.clone(),
            name: name.to_owned(),
            mark: None,
            pending: Vec::new(),
            newest: None,
            clock: collection.settings().clock,
            pause: SHORTEST_PAUSE,
            shared,
            conditions,
            late,
            changes,
        };
        Ok((watcher, collection))
    }

    /// The next alert, or `None` if none is settled within `timeout`. With no time to wait, `None`
    /// means that it has caught up. Each object's alerts come in the order in which they settle.
    ///
    /// # Errors
    /// A [read error](Collection#read-errors). No alert is lost by it, and it may be asked again.
    pub fn next_within(&mut self, timeout: Duration) -> Result<Option<Alert>> {
        let start = Instant::now();
        while self.state.ready.is_empty() {
            self.shared.cancel().check()?;
            let looked = self.look();
            self.state.sort();
            looked?;
            if self.state.ready.is_empty() && self.pending.is_empty() {
                let Some(left) = timeout.checked_sub(start.elapsed()).filter(|it| !it.is_zero())
                else {
                    break;
                };
                self.sleep(left);
            }
        }
        Ok(self.state.ready.pop_front())
    }

    /// Takes back an alert that could not be dealt with. It is the next again, also after resuming.
    pub fn put_back(&mut self, alert: Alert) {
        self.state.ready.push_front(alert);
    }

    /// Bytes from which [`Database::resume`] goes on after the last alert that this has given. Store
    /// them only once that alert has been dealt with. They hold each object's id, and about a dozen
    /// bytes more for it.
    pub fn cursor(&self) -> Vec<u8> {
        self.state.encode(self.origin)
    }

    /// How many entries the collection has been given, since the watch first began, that were older
    /// than their objects' newest. It counts those of all objects, selected or not.
    pub fn late(&self) -> u64 {
        self.late.saturating_sub(self.origin.late_before)
    }

    /// The number of the last commit that it has looked at.
    pub fn commit_number(&self) -> u64 {
        self.origin.commit
    }

    fn sleep(&mut self, most: Duration) {
        let longest = if self.changes.are_told() { LONGEST_PAUSE } else { POLLING_PAUSE };
        if self.changes.wait(self.pause.min(most)) {
            std::thread::sleep(SHORTEST_PAUSE);
            self.pause = SHORTEST_PAUSE;
        } else {
            self.pause = longest.min(2 * self.pause);
        }
    }

    /// Follows what has changed, until enough is ready. It is the only place with a snapshot.
    fn look(&mut self) -> Result<()> {
        let snapshot = self.shared.pager.begin_read()?;
        let (commit, lineage) = (snapshot.commit_number(), snapshot.lineage());
        let is_new = commit != self.origin.commit || self.mark.is_none();
        if !is_new && self.pending.is_empty() && self.next_silent().is_none() {
            return Ok(());
        }
        let collection =
            ReadTransaction::new(self.shared.clone(), snapshot).collection(&self.name)?;
        let collection = collection.select(&self.conditions)?;
        let scope = collection.scope()?;
        if is_new {
            self.note_changes(scope, lineage)?;
            (self.origin.commit, self.late) = (commit, scope.history.record.late);
        }
        self.follow_pending(scope)?;
        while let Some(id) = self.next_silent().filter(|_| self.pending.is_empty()) {
            scope.tell_silence(scope.snapshot, (&mut self.state, &self.criteria), &id)?;
        }
        Ok(())
    }

    fn follow_pending(&mut self, scope: Scope<'_>) -> Result<()> {
        let (history, pages, mut sealed) =
            (scope.history, scope.snapshot, scope.history.latest_reader());
        while let Some(id) =
            self.pending.last().filter(|_| self.state.ready.len() <= scope.budget / 4)
        {
            let object = history.dictionary.find(pages, id)?;
            match object.map(|it| history.latest(pages, &mut sealed, it)).transpose()?.flatten() {
                Some(newest) => {
                    scope.follow(pages, (&mut self.state, &self.criteria), (id, &newest))?
                }
                None => scope.forget(&mut self.state, &self.criteria, id),
            }
            self.pending.pop();
        }
        Ok(())
    }

    /// The head log says which objects have changed. After a seal, the newest entries of all do.
    fn note_changes(
        &mut self,
        Scope { history, snapshot: pages, .. }: Scope<'_>,
        lineage: u64,
    ) -> Result<()> {
        let logged =
            self.mark.map(|mark| history.logged_since(pages, mark, lineage)).transpose()?.flatten();
        let is_all = logged.is_none();
        let entries = logged.map_or_else(|| history.all_latest(pages), Ok)?;
        let ids =
            entries.iter().map(|it| history.id(pages, it.object)).collect::<Result<Vec<_>>>()?;
        if is_all {
            let present: HashSet<_> = ids.iter().copied().collect();
            self.pending =
                self.state.ids().filter(|id| !present.contains(&***id)).cloned().collect();
        }
        for (entry, id) in entries.iter().zip(ids).rev() {
            if self.is_selected(id) && !self.state.is_at(id, entry.time) {
                self.pending.push(id.into());
            }
        }
        self.note_newest(&entries, is_all);
        self.mark = Some(history.mark(lineage));
        Ok(())
    }

    fn pass_over_all(&mut self, scope: Scope<'_>) -> Result<()> {
        let entries = scope.history.all_latest(scope.snapshot)?;
        self.note_newest(&entries, true);
        let now = self.now().unwrap_or(Tick::MIN);
        for entry in &entries {
            let id = scope.history.id(scope.snapshot, entry.object)?;
            if self.is_selected(id) {
                scope.pass_over(&mut self.state, &self.criteria, (id, entry), now);
            }
        }
        Ok(())
    }

    fn is_selected(&self, id: &str) -> bool {
        self.ids.as_ref().is_none_or(|ids| ids.binary_search_by(|it| it.as_str().cmp(id)).is_ok())
    }

    fn note_newest(&mut self, entries: &[Entry], is_all: bool) {
        let (known, newest) = (self.newest.map(|it| it.0), entries.iter().map(|it| it.time).max());
        if newest > known || (is_all && newest != known) {
            self.newest = newest.map(|tick| (tick, Instant::now()));
        }
    }

    /// The present, for silences.
    fn now(&self) -> Option<Tick> {
        let (newest, seen) = self.newest?;
        let micros = |time: Duration| Tick::try_from(time.as_micros()).unwrap_or(Tick::MAX);
        let system = SystemTime::UNIX_EPOCH.elapsed().map_or(0, micros);
        Some(match self.clock {
            Clock::Utc => newest.saturating_add(micros(seen.elapsed())).min(system),
            _ => newest,
        })
    }

    fn next_silent(&self) -> Option<Arc<str>> {
        self.state.next_silent(&self.criteria, self.now()?)
    }
}

impl Iterator for Watcher {
    type Item = Result<Alert>;

    fn next(&mut self) -> Option<Result<Alert>> {
        self.next_within(Duration::MAX).transpose()
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").field("collection", &self.name).finish_non_exhaustive()
    }
}
