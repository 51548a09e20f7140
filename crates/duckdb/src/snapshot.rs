//! `sest_snapshot`, whose one row names a collection at the statement's commit, for scalar functions.
//! Those are not told which statement calls them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use sest::{Collection, Value};

use crate::host::{Bound, Call, Datum, Scan, TableFunction, Type};
use crate::question::COLLECTION;
use crate::statement::{Execution, Statement};
use crate::{Result, arguments};

const PREFIX: &str = "sest_snapshot:";

static LENT: Mutex<BTreeMap<String, Collection>> = Mutex::new(BTreeMap::new());
static COUNT: AtomicU64 = AtomicU64::new(0);

/// The name that stands for a collection until this is dropped.
struct Loan {
    name: String,
    _execution: Arc<Execution>,
}

impl Loan {
    fn new(collection: Collection, execution: Arc<Execution>) -> Self {
        let name = format!("{PREFIX}{}", COUNT.fetch_add(1, Ordering::Relaxed));
        LENT.lock().insert(name.clone(), collection);
        Self { name, _execution: execution }
    }

    fn scan(self) -> Scan {
        let mut is_told = false;
        Box::new(move |output| {
            let Self { name, .. } = &self;
            match std::mem::replace(&mut is_told, true) {
                true => Ok(()),
                false => output.push([Datum::Plain(Value::Text(name))]),
            }
        })
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        LENT.lock().remove(&self.name);
    }
}

pub fn function() -> TableFunction {
    let parameters = vec![(COLLECTION, Type::Text)];
    TableFunction { name: "sest_snapshot".into(), parameters, bind: Box::new(bind) }
}

fn bind(Call { file, mut named }: Call) -> Result<Bound> {
    let name = named.pop().map(|(_, it)| arguments::text(it)).transpose()?;
    let statement = Statement::being_bound();
    let start = move || {
        let execution = statement.execution();
        Ok(Loan::new(execution.collection(&file, name.as_deref())?, execution).scan())
    };
    Ok(Bound { columns: vec![("snapshot".into(), Type::Text)], start: Box::new(start) })
}

/// What a snapshot names; or the one collection of a file, at its latest commit.
pub fn collection(source: &str) -> Result<Collection> {
    if !source.starts_with(PREFIX) {
        return Execution::alone().collection(source, None);
    }
    Ok(LENT.lock().get(source).cloned().ok_or("a snapshot lasts only as long as its statement")?)
}
