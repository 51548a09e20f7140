//! A `sest._question.Question`, which `sest-questions` answers.

use std::collections::HashMap;

use pyo3::prelude::*;
use sest::{Clock, Collection, Period, Tick};
use sest_formats::time::{self, Timeline, Zone};
use sest_questions::{Arguments, Column, ColumnType, Kind, Merge, Parameter, Query, Request};

use crate::arrow_out::Builder;
use crate::failure::Result;
use crate::table::Table;

/// A period's first and last tick. An open end is the least or the greatest.
pub type Ends = (Tick, Tick);

pub fn ends(period: Period) -> Ends {
    (period.first().unwrap_or(Tick::MIN), period.last().unwrap_or(Tick::MAX))
}

pub fn between((first, last): Ends) -> Period {
    Period::new(Some(first).filter(|&it| it != Tick::MIN), Some(last).filter(|&it| it != Tick::MAX))
}

#[derive(FromPyObject)]
pub struct Question {
    name: String,
    arguments: HashMap<String, Vec<String>>,
    zones: Vec<(String, String, String)>,
    now: Tick,
    expects_removals: bool,
    expected_period: Option<Ends>,
    slab: Option<Ends>,
    expected_attributes: (Vec<String>, Vec<String>),
}

/// One keyword takes a region in any form.
fn keyword(parameter: &Parameter) -> &'static str {
    if parameter.kind == Kind::Region { "region" } else { parameter.name }
}

impl Question {
    pub fn arguments(&self) -> Arguments {
        let texts =
            self.arguments.iter().flat_map(|(name, all)| all.iter().map(move |it| (name, it)));
        let arguments = texts.fold(Arguments::new(), |all, (name, text)| all.with(name, text));
        let arguments = self
            .zones
            .iter()
            .fold(arguments, |all, (name, form, text)| all.with_zone(name, form, text));
        let (own, partners) = self.expected_attributes.clone();
        let arguments =
            arguments.spelled(keyword).as_of(self.now).expecting_attributes(own, partners);
        let arguments = self
            .expected_period
            .map(between)
            .into_iter()
            .fold(arguments, Arguments::expecting_period);
        let arguments = self.slab.map(between).into_iter().fold(arguments, Arguments::in_slab);
        if self.expects_removals { arguments.expecting_removals() } else { arguments }
    }

    pub fn request(&self, own: &[Collection], other: Option<&[Collection]>) -> Result<Request> {
        let question = sest_questions::Question::named(&self.name)?;
        Ok(question.request_of_shards(self.arguments(), own, other)?)
    }
}

pub fn answer(request: &Request) -> Result<Table> {
    let query = request.query()?.typed()?;
    Builder::new(&query).take(&mut query.run()?, usize::MAX)
}

/// Each question's parameters: their kinds, and whether they are required.
#[pyfunction]
pub fn parameters() -> HashMap<&'static str, HashMap<&'static str, (String, bool)>> {
    let describe = |it: &Parameter| (keyword(it), (format!("{:?}", it.kind), it.is_required));
    let all = sest_questions::Question::ALL.iter();
    let watch = sest_questions::Watching::GROUPS.iter().flat_map(|group| group.parameters);
    let all = all.map(|question| (question.name, question.parameters().map(describe).collect()));
    all.chain([("watch", watch.map(describe).collect())]).collect()
}

/// The fields of `sest.dask._asking.Sharding`.
#[derive(IntoPyObject)]
pub struct Sharding {
    empty: Table,
    shards: String,
    subject: Option<String>,
    /// The columns of ids, and those that are summed.
    ids: Vec<String>,
    sums: Vec<String>,
    /// The column that ranks the rows, and how many to keep.
    rank: Option<&'static str>,
    k: Option<usize>,
    /// Whether the sums are sorted by the other columns.
    is_sorted: bool,
    /// If spans are joined across slabs, the fewest ticks of one.
    min_ticks: Option<u64>,
    period: Ends,
    needs_period: bool,
    has_attributes: bool,
    /// Each column of an attribute: its name, the attribute's, and whether it is the partners'.
    attributes: Vec<(String, String, bool)>,
}

impl Sharding {
    pub fn of(query: &Query<'_>) -> Result<Self> {
        let named = |kinds: &[ColumnType]| {
            let columns = query.columns().iter().filter(|column| kinds.contains(&column.kind));
            columns.map(|column| column.name.clone()).collect()
        };
        let (sums, rank, k) = match query.sharding().merge {
            Merge::Best { by, k } => (Vec::new(), Some(by), k),
            Merge::Sum | Merge::SortedSum => {
                (named(&[ColumnType::Count, ColumnType::Seconds]), None, None)
            }
            _ => (Vec::new(), None, None),
        };
        let min_ticks = match query.sharding().merge {
            Merge::Spans { min_ticks } => Some(min_ticks),
            _ => None,
        };
        let attribute = |it: &Column| {
            Some((it.name.clone(), it.attribute.as_ref()?.name.clone(), it.is_of_partners))
        };
        Ok(Self {
            empty: Builder::new(query).empty()?,
            min_ticks,
            period: ends(query.focus().period),
            shards: format!("{:?}", query.sharding().shards),
            subject: query.focus().subject.clone(),
            ids: named(&[ColumnType::Id]),
            is_sorted: query.sharding().merge == Merge::SortedSum,
            needs_period: query.sharding().needs_period,
            has_attributes: query.has_attributes(),
            attributes: query.columns().iter().filter_map(attribute).collect(),
            sums,
            rank,
            k,
        })
    }
}

pub fn tick(text: &str, clock: Clock) -> Result<Tick> {
    Ok(time::parse(text, clock, &Zone::default())?)
}

/// The time of a question, where a bare year or date is refused.
pub fn moment(text: &str, timeline: impl Into<Timeline>) -> Result<Tick> {
    Ok(timeline.into().parse(text, &Zone::default(), time::now())?)
}

pub fn period([start, end]: [Option<&str>; 2], timeline: impl Into<Timeline>) -> Result<Period> {
    let ends = [("start", start), ("end", end)].into_iter();
    let given = ends.filter_map(|(name, text)| Some((name, text?)));
    Ok(given.fold(Arguments::new(), |all, (name, text)| all.with(name, text)).period(timeline)?)
}
