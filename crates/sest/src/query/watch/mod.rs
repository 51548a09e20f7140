//! Watching: telling each event once, as soon as it is settled.
//!
//! An object's positions are final up to its newest entry, unless late data changes them. So each
//! object is *followed* by itself, from where it was left to there. What is kept of it is that tick
//! and the visits that were open then. That depends neither on commits nor on pages, and needs none
//! of the history before it, so sealing, merging, expiry and compaction leave it valid.

mod cursor;
mod follow;
mod meetings;

use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::sync::Arc;

use hashbrown::HashMap;

pub use self::cursor::Origin;
use crate::model::{Tick, ZoneIndex, ZoneNumber, Zones, compare_ids};

/// What a watcher has to tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum AlertKind {
    /// It is inside at this tick and was not at the one before. Appearing counts.
    Enter,
    /// It was inside at the tick before and is not at this one. Vanishing counts.
    Leave,
    /// Its last report was inside, and as long ago as the watch allows.
    Silent,
    /// It and another are within the watch's distance, both inside, and were not at the tick before.
    Meet,
    /// They no longer are.
    Part,
}

impl AlertKind {
    const ALL: [Self; 5] = [Self::Enter, Self::Leave, Self::Silent, Self::Meet, Self::Part];

    /// Its name, in lower case.
    pub fn as_str(self) -> &'static str {
        ["enter", "leave", "silent", "meet", "part"][self as usize]
    }
}

impl fmt::Display for AlertKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// One thing that a [`Watcher`](crate::Watcher) tells. It owns its text, so it holds no snapshot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alert {
    /// The object; of a pair, the one with the smaller id.
    pub id: String,
    /// The tick of the event.
    pub time: Tick,
    /// What happened.
    pub kind: AlertKind,
    /// Where, if zones are watched.
    pub zone: Option<String>,
    /// The second object of a pair.
    pub other: Option<String>,
}

/// What is watched for.
pub struct Criteria {
    pub index: Arc<ZoneIndex>,
    /// None for a single region.
    pub zones: Option<Zones>,
    /// At least 1.
    pub min_dwell: u64,
    pub silence: Option<u64>,
    pub distance: Option<f64>,
}

impl Criteria {
    fn alert(&self, id: &str, time: Tick, kind: AlertKind, zone: ZoneNumber) -> Alert {
        let zone = self.zones.as_ref().map(|zones| zones.name(zone).to_owned());
        Alert { id: id.to_owned(), time, kind, zone, other: None }
    }
}

/// How far one object has been followed.
#[derive(Clone, Debug, PartialEq)]
struct Followed {
    /// The time of its newest entry.
    newest: Tick,
    /// That is a report, after which no silence has been told.
    may_fall_silent: bool,
    /// All that was settled by this tick has been told.
    done: Option<Tick>,
    /// The zones that it was in at that tick, each since when. None if that was never worked out.
    open: Option<Vec<(ZoneNumber, Tick)>>,
}

/// All that a watcher needs to go on.
#[derive(Default)]
pub struct WatchState {
    /// No earlier event is told.
    from: Option<Tick>,
    objects: HashMap<Arc<str>, Followed>,
    /// Those that may fall silent, by their newest reports; if silences are told.
    reporting: BTreeSet<(Tick, Arc<str>)>,
    /// Settled, and not yet told.
    pub ready: VecDeque<Alert>,
}

impl WatchState {
    pub fn starting_at(from: Option<Tick>) -> Self {
        Self { from, ..Self::default() }
    }

    /// Whether it has seen an object's entry of that time as its newest.
    pub fn is_at(&self, id: &str, newest: Tick) -> bool {
        self.objects.get(id).is_some_and(|followed| followed.newest == newest)
    }

    pub fn ids(&self) -> impl Iterator<Item = &Arc<str>> {
        self.objects.keys()
    }

    fn take(&mut self, id: &str) -> (Arc<str>, Option<Followed>) {
        let Some((id, followed)) = self.objects.remove_entry(id) else { return (id.into(), None) };
        self.reporting.remove(&(followed.newest, id.clone()));
        (id, Some(followed))
    }

    fn put(&mut self, id: Arc<str>, followed: Followed, criteria: &Criteria) {
        if followed.may_fall_silent && criteria.silence.is_some() {
            self.reporting.insert((followed.newest, id.clone()));
        }
        self.objects.insert(id, followed);
    }

    /// An object whose newest report is older at `now` than the criteria allow, and whose silence
    /// has not been told.
    pub fn next_silent(&self, criteria: &Criteria, now: Tick) -> Option<Arc<str>> {
        let ((newest, id), silence) = self.reporting.first().zip(criteria.silence)?;
        (newest.saturating_add_unsigned(silence) < now).then(|| id.clone())
    }

    /// Sorts what is ready by time, id and zone.
    pub fn sort(&mut self) {
        let by_name = |a: &Option<String>, b: &Option<String>| {
            compare_ids(a.as_deref().unwrap_or_default(), b.as_deref().unwrap_or_default())
        };
        self.ready.make_contiguous().sort_by(|a, b| {
            (a.time.cmp(&b.time).then_with(|| compare_ids(&a.id, &b.id)))
                .then_with(|| by_name(&a.zone, &b.zone).then(a.kind.cmp(&b.kind)))
                .then_with(|| by_name(&a.other, &b.other))
        });
    }
}
