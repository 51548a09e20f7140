//! A question as a table function.

use std::collections::HashSet;
use std::sync::Arc;

use sest::{Clock, Value, ValueType};
use sest_formats::Cell;
use sest_questions::{Answer, Arguments, Column, ColumnType, Query, Question, Request, Stream};

use crate::host::{Bound, Call, Datum, Output, Scan, TableFunction, Type};
use crate::statement::{Execution, Statement, real_path};
use crate::{Result, arguments};

pub const COLLECTION: &str = "collection";
const WITH_COLLECTION: &str = "with_collection";
const WITH_FILE: &str = "with_file";

pub fn function(question: &'static Question) -> TableFunction {
    let own = question.parameters().filter_map(|it| Some((it.name, arguments::type_of(it)?)));
    let partners = [WITH_COLLECTION, WITH_FILE].into_iter().filter(|_| question.takes_partners);
    let sources = [COLLECTION].into_iter().chain(partners).map(|name| (name, Type::Text));
    TableFunction {
        name: format!("sest_{}", question.name),
        parameters: own.chain(sources).collect(),
        bind: Box::new(move |call| bind(Asked::new(question, call)?)),
    }
}

/// A question with its arguments, and where its objects and their partners are.
struct Asked {
    question: &'static Question,
    arguments: Arguments,
    file: String,
    sources: Vec<(&'static str, String)>,
}

impl Asked {
    fn new(question: &'static Question, Call { file, named }: Call) -> Result<Self> {
        let (mut arguments, mut sources) = (Arguments::new().with_files(), Vec::new());
        for (name, value) in named {
            match question.parameters().find(|it| it.name == name) {
                Some(parameter) => arguments = arguments::with(arguments, parameter, value)?,
                None => sources.push((name, arguments::text(value)?)),
            }
        }
        Ok(Self { question, arguments, file, sources })
    }

    fn source(&self, name: &str) -> Option<&str> {
        self.sources.iter().find(|it| it.0 == name).map(|it| it.1.as_str())
    }

    fn request(&self, execution: &Execution) -> Result<Request> {
        let collection = execution.collection(&self.file, self.source(COLLECTION))?;
        let (file, name) = (self.source(WITH_FILE), self.source(WITH_COLLECTION));
        let is_asked = file.is_some() || name.is_some();
        let file = file.unwrap_or(&self.file);
        let partners = is_asked.then(|| execution.collection(file, name)).transpose()?;
        // Naming the collection itself is the same as naming none.
        let partners = partners.filter(|it| {
            it.name() != collection.name() || real_path(file) != real_path(&self.file)
        });
        let arguments = self.arguments.clone().as_of(execution.now);
        Ok(self.question.request(arguments, &collection, partners.as_ref())?)
    }
}

fn bind(asked: Asked) -> Result<Bound> {
    let statement = Statement::being_bound();
    let columns = columns_of(&asked.request(&statement.trial())?.query()?.typed()?);
    let bound = columns.clone();
    let start = move || {
        let execution = statement.execution();
        let request = asked.request(&execution)?;
        let query = request.query()?.typed()?;
        if columns_of(&query) != bound {
            return Err(
                "the columns have changed since the statement was prepared: prepare it again"
                    .into(),
            );
        }
        let coordinates = query.schema().shape_columns().len();
        drop(query);
        Ok(scan(request, coordinates, execution))
    };
    Ok(Bound { columns, start: Box::new(start) })
}

/// The query runs when its first rows are wanted, since DuckDB may start a scan that it never reads.
fn scan(request: Request, coordinates: usize, execution: Arc<Execution>) -> Scan {
    let (mut waiting, mut running) = (Some(request), None);
    Box::new(move |output| {
        let _held = &execution;
        let started = waiting.take().map(Stream::new).transpose()?;
        if let Some(mut stream) = started.or(running.take()) {
            stream.read(|answer| fill(output, answer, coordinates))?;
            running = output.is_full().then_some(stream);
        }
        Ok(())
    })
}

fn fill(output: &mut Output, answer: &mut Answer<'_>, coordinates: usize) -> Result<()> {
    while !output.is_full() {
        let Some(cells) = answer.next_row()? else { break };
        output.push(cells.flat_map(|cell| data(cell, coordinates)))?;
    }
    Ok(())
}

fn data(cell: Cell<'_>, coordinates: usize) -> impl Iterator<Item = Datum<'_>> {
    let (all, count) = match cell {
        Cell::Value(value) => ([Datum::Plain(value); 4], 1),
        Cell::Time(tick) => ([tick.map_or(Datum::NULL, Datum::Instant); 4], 1),
        Cell::Shape(None) => ([Datum::NULL; 4], coordinates),
        Cell::Shape(Some(shape)) => {
            let rect = shape.bounds();
            let edges = [rect.xmin, rect.ymin, rect.xmax, rect.ymax];
            (edges.map(|it| Datum::Plain(Value::Float(it))), coordinates)
        }
        _ => ([Datum::NULL; 4], 0),
    };
    all.into_iter().take(count)
}

/// SQL ignores case, so a name that differs from an earlier one only in that gets a number.
fn columns_of(query: &Query<'_>) -> Vec<(String, Type)> {
    let (clock, mut taken) = (query.collection().settings().clock, HashSet::new());
    let column = |it: &Column| {
        let numbered = (1..).map(|number| format!("{}_{number}", it.name));
        let mut names = [it.name.clone()].into_iter().chain(numbered);
        (
            names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default(),
            type_of(it, clock),
        )
    };
    query.columns().iter().map(column).collect()
}

fn type_of(column: &Column, clock: Clock) -> Type {
    use ColumnType::{Bool, Coordinate, Count, End, Float, Instant, Last, Seconds, Start};
    match (column.kind, column.attribute.as_ref().and_then(|it| it.kind)) {
        (Instant | Start | End | Last, _) if clock == Clock::Utc => Type::Instant,
        (Instant | Start | End | Last | Count, _) | (_, Some(ValueType::Int)) => Type::Int,
        (Float | Coordinate | Seconds, _) | (_, Some(ValueType::Float)) => Type::Float,
        (Bool, _) | (_, Some(ValueType::Bool)) => Type::Bool,
        _ => Type::Text,
    }
}
