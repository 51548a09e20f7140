//! A run of transactions drawn beforehand, so that it can be interrupted anywhere and taken up again.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use sest::{Database, Error, Method, Options, ReadTransaction, Result, Settings};

use crate::{Change, Dice, Model, World, compare_queries, stored};

/// What went wrong, if anything.
pub type Verdict<T = ()> = std::result::Result<T, String>;

/// One thing that a user does to a database.
#[derive(Clone, Debug)]
pub enum Act {
    /// Closes it if it is open, and opens or makes it.
    Open,
    /// Commits a transaction.
    Commit(Vec<Change>),
    /// Drops a transaction.
    RollBack(Vec<Change>),
    /// Compacts it.
    Compact,
    /// Gives the collection these settings.
    Convert(Settings),
    /// Closes it.
    Close,
}

/// Acts from the making of a database to its closing, and what it holds between them.
#[derive(Clone, Debug)]
pub struct Story {
    /// What they are drawn from.
    pub world: World,
    /// The world's options, with frequent checkpoints and no waiting for locks.
    pub options: Options,
    /// The acts.
    pub acts: Vec<Act>,
    /// State `n` is the collection `main` after `n` acts.
    pub states: Vec<Model>,
}

impl Story {
    /// The story of a seed. Seeds take the access methods in turn, so that a few cover them all.
    pub fn seeded(seed: u64, length: usize) -> Self {
        let (dice, method) =
            (&mut Dice::seeded(seed), Method::ALL[seed as usize % Method::ALL.len()]);
        let world = match method {
            Method::ImonTree => Some(World::draw(dice).on_roads(dice)),
            _ => (0..1000).map(|_| World::draw(dice)).find(|world| world.settings.method == method),
        };
        Self::draw(world.expect("worlds have every method"), dice, length)
    }

    /// Draws up to `length` acts, besides the first and the last.
    pub fn draw(mut world: World, dice: &mut Dice, length: usize) -> Self {
        let options = world.options.clone().lock_timeout(Duration::ZERO);
        let options = options.checkpoint_pages(dice.pick(&[24, 6, 120]));
        let first = [world.network(dice), Change::draw(&mut world, dice)].concat();
        let mut acts = vec![Act::Open, Act::Commit(first)];
        while acts.len() <= length && !dice.is_spent() {
            acts.push(match dice.below(13) {
                9 => Act::RollBack(Change::draw(&mut world, dice)),
                10 => Act::Compact,
                11 => Act::Open,
                12 => Act::Convert(world.clone().convert(dice)),
                _ => Act::Commit(Change::draw(&mut world, dice)),
            });
        }
        acts.push(Act::Close);
        Self::of(world, options, acts)
    }

    /// Works out the states between given acts.
    pub fn of(world: World, options: Options, acts: Vec<Act>) -> Self {
        let mut states = vec![Model::new(world.settings)];
        for act in &acts {
            let mut model = states[states.len() - 1].clone();
            match act {
                Act::Commit(changes) => {
                    changes.iter().for_each(|change| _ = change.apply_to_model(&mut model));
                }
                Act::Convert(settings) => model.settings = *settings,
                _ => {}
            }
            states.push(model);
        }
        Self { world, options, acts, states }
    }

    /// The state after the last act.
    pub fn end(&self) -> &Model {
        &self.states[self.acts.len()]
    }

    /// The last of the `allowed` states that a snapshot equals.
    pub fn identify(
        &self,
        txn: &ReadTransaction,
        allowed: RangeInclusive<usize>,
    ) -> Verdict<usize> {
        let found = match txn.collection("main") {
            Err(Error::NoCollection { .. }) => Ok(None),
            collection => collection.and_then(|collection| stored(&collection)).map(Some),
        };
        let found = found.map_err(|error| error.to_string())?;
        // The first commit makes the collection, even if it stores nothing.
        let making = self.acts.iter().position(|act| matches!(act, Act::Commit(_)));
        let is_found = |&state: &usize| {
            let exists = making.is_some_and(|making| state > making);
            self.states.get(state).is_some_and(|model| exists.then_some(model) == found.as_ref())
        };
        allowed.clone().rfind(is_found).ok_or_else(|| {
            let state = (0..self.states.len()).rfind(is_found);
            format!("the state is {state:?}, where {allowed:?} are allowed")
        })
    }

    /// Asks a snapshot of `state` each query once. A wrong answer panics.
    pub fn question(&self, txn: &ReadTransaction, state: usize, dice: &mut Dice) -> Result<()> {
        match txn.collection("main") {
            Err(Error::NoCollection { .. }) if self.states[state].is_empty() => Ok(()),
            collection => compare_queries(&collection?, &self.states[state], &self.world, dice),
        }
    }

    /// As [`identify`](Self::identify), for a database that must also pass its check.
    pub fn verify(&self, database: &Database, allowed: RangeInclusive<usize>) -> Verdict<usize> {
        let txn = database.begin_read().map_err(|error| error.to_string())?;
        let state = self.identify(&txn, allowed)?;
        let report = database.check().map_err(|error| error.to_string())?;
        report.problems.first().cloned().map_or(Ok(state), Err)
    }
}

/// Does a story's acts to a database.
pub struct Player<'a> {
    story: &'a Story,
    options: Options,
    path: PathBuf,
    database: Option<Database>,
}

impl<'a> Player<'a> {
    /// A player that has opened nothing yet.
    pub fn new(story: &'a Story, options: Options, path: impl AsRef<Path>) -> Self {
        Self { story, options, path: path.as_ref().into(), database: None }
    }

    /// Its handle, which is opened if need be.
    pub fn database(&mut self) -> Result<&Database> {
        let database = self.database.take().map_or_else(|| self.options.create(&self.path), Ok)?;
        Ok(self.database.insert(database))
    }

    /// Does the act that leads from `state` to the next.
    pub fn play(&mut self, state: usize) -> Result<()> {
        match &self.story.acts[state] {
            Act::Open => self.close().and_then(|()| self.database().map(drop)),
            Act::Commit(changes) => self.transact(state, changes, true),
            Act::RollBack(changes) => self.transact(state, changes, false),
            Act::Compact => self.database()?.compact(),
            Act::Convert(to) => self.database()?.change_settings("main", |_| *to),
            Act::Close => self.database().map(drop).and_then(|()| self.close()),
        }
    }

    /// Closes its handle, if it has one.
    pub fn close(&mut self) -> Result<()> {
        self.database.take().map_or(Ok(()), Database::close)
    }

    fn transact(&mut self, state: usize, changes: &[Change], keep: bool) -> Result<()> {
        let mut txn = self.database()?.begin_write()?;
        let mut collection = txn.create_collection("main", self.story.states[state].settings)?;
        match changes.iter().try_for_each(|change| change.apply(&mut collection).map(drop)) {
            Ok(()) if keep => txn.commit(),
            Ok(()) => Ok(()),
            Err(error) => {
                let ignored = txn.commit();
                assert!(matches!(ignored, Err(Error::Aborted)), "{ignored:?} after: {error}");
                Err(error)
            }
        }
    }
}
