//! A bounded list of problems, shared by `check`, `salvage` and `inspect`.

use std::collections::HashSet;

use crate::{Error, Result};

/// Past this many problems, the rest are only counted.
const MAX_PROBLEMS: usize = 10_000;

/// Distinct problems, as sentences.
#[derive(Default)]
pub(crate) struct Problems {
    list: Vec<String>,
    seen: HashSet<String>,
    pub(super) omitted: u64,
}

impl Problems {
    pub fn add(&mut self, problem: impl ToString) {
        let problem = problem.to_string();
        if self.list.len() == MAX_PROBLEMS {
            self.omitted += 1;
        } else if self.seen.insert(problem.clone()) {
            self.list.push(problem);
        }
    }

    pub fn absorb(&mut self, later: Self) {
        later.list.into_iter().for_each(|problem| self.add(problem));
        self.omitted += later.omitted;
    }

    /// Returns the value, or records the error.
    pub fn note<T>(&mut self, result: Result<T, impl Into<Error>>) -> Option<T> {
        result.map_err(|error| self.add(error.into())).ok()
    }

    pub fn into_list(mut self) -> Vec<String> {
        self.list.extend((self.omitted > 0).then(|| format!("and {} more", self.omitted)));
        self.list
    }
}
