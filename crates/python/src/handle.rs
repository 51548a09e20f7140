//! What a Python object holds of the engine, until it is closed or its process forks.

use std::sync::Arc;

use parking_lot::Mutex;
use pyo3::Python;

use crate::failure::{Failure, Result};

pub enum State<T> {
    Open(Arc<T>),
    Closed,
    /// It was open in the process that forked this one.
    Inherited,
}

/// Its mutex is taken only with the GIL. A fork needs that too, so no child finds it locked.
pub struct Handle<T>(Mutex<State<T>>);

impl<T> Handle<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(State::Open(Arc::new(value))))
    }

    pub fn state(&self, _: Python<'_>) -> State<T> {
        match &*self.0.lock() {
            State::Open(value) => State::Open(value.clone()),
            State::Closed => State::Closed,
            State::Inherited => State::Inherited,
        }
    }

    /// `what` is its name in errors.
    pub fn open(&self, py: Python<'_>, what: &str) -> Result<Arc<T>> {
        match self.state(py) {
            State::Open(value) => Ok(value),
            State::Closed => Err(Failure::ended(format!("the {what} is closed"))),
            State::Inherited => Err(Failure::ended(format!(
                "the {what} belongs to the process that forked this one: begin another here"
            ))),
        }
    }

    pub fn close(&self, _: Python<'_>) -> Option<Arc<T>> {
        match std::mem::replace(&mut *self.0.lock(), State::Closed) {
            State::Open(value) => Some(value),
            State::Closed | State::Inherited => None,
        }
    }

    /// In a forked child: lets go of the parent's files, whose locks would outlive the parent.
    pub fn forked(&self, _: Python<'_>) {
        let mut state = self.0.lock();
        if matches!(*state, State::Open(_)) {
            *state = State::Inherited;
        }
    }

    /// Takes `value` in place of an inherited one, unless another thread was quicker.
    pub fn renew(&self, _: Python<'_>, value: T) {
        let mut state = self.0.lock();
        if matches!(*state, State::Inherited) {
            *state = State::Open(Arc::new(value));
        }
    }
}
