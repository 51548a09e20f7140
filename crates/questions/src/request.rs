//! A question with its arguments, and with what it is asked of.

use sest::{Collection, Settings, Zones};

use crate::arguments::{Arguments, Narrowing};
use crate::error::{Error, Result};
use crate::parameter::SHOW;
use crate::query::{Given, Query};
use crate::question::Question;
use crate::sharding::Shards;

/// A question that has been put to a collection. It owns the selections and the zones, which its
/// [`Query`] and that one's rows borrow.
#[derive(Debug)]
pub struct Request {
    question: Question,
    pub(crate) arguments: Arguments,
    /// The collection, or its shards. Neither this nor the partners' list is empty.
    pub(crate) shards: Vec<Collection>,
    pub(crate) partners: Option<Vec<Collection>>,
    /// The whole collection, if the partners are a second selection of it.
    pub(crate) whole: Option<Collection>,
    pub(crate) zones: Option<Zones>,
}

impl Request {
    pub(crate) fn new(
        question: Question,
        arguments: Arguments,
        shards: &[Collection],
        partners: Option<&[Collection]>,
    ) -> Result<Self> {
        if shards.is_empty() || partners.is_some_and(<[_]>::is_empty) {
            return Err(Error::Usage("a question needs at least one shard".into()));
        }
        let [own_names, other_names] = &arguments.expected_attributes;
        let own = with_columns(shards, own_names)?;
        let other = partners.map(|it| with_columns(it, other_names)).transpose()?;
        let (selection, second) = (arguments.selection()?, arguments.partner_selection()?);
        let whole = (other.is_none() && second.is_some()).then_some(&own);
        let narrow = |all: &[Collection], by: Option<&Narrowing>| -> Result<Vec<_>> {
            all.iter().map(|it| arguments.narrow(it, by)).collect()
        };
        let partners = other.as_ref().or(whole);
        let mut partners =
            partners.map(|it| narrow(it, second.as_ref().or(selection.as_ref()))).transpose()?;
        let mut shards = narrow(&own, selection.as_ref())?;
        if let Some(partners) = &mut partners {
            shards = sharing_shown(&arguments, &shards, &partners[0])?;
            *partners = sharing_shown(&arguments, partners, &shards[0])?;
        }
        let (zones, whole) = (arguments.zones(own[0].settings())?, whole.map(|it| it[0].clone()));
        Ok(Self { question, arguments, shards, partners, whole, zones })
    }

    /// The collections that it asks: its own, and any of its partners.
    pub fn collections(&self) -> impl Iterator<Item = &Collection> {
        self.shards.iter().chain(self.partners.iter().flatten().filter(|_| self.whole.is_none()))
    }

    pub(crate) fn side(&self, is_of_partners: bool) -> &[Collection] {
        self.partners.as_ref().filter(|_| is_of_partners).unwrap_or(&self.shards)
    }

    /// Reads the rest of its arguments.
    ///
    /// # Errors
    /// [`Error::Usage`] if they make no sense, or [`Error::File`].
    pub fn query(&self) -> Result<Query<'_>> {
        let Self { arguments, shards, partners, zones, .. } = self;
        let collection = &shards[0];
        let settings @ Settings { space, clock, .. } = collection.settings();
        let given = Given {
            request: self,
            arguments,
            collection,
            partners: partners.as_ref().map(|it| &it[0]),
            zones: zones.as_ref(),
            space,
            clock,
            region: arguments.region(settings)?,
            period: arguments.slab.map_or_else(|| arguments.period(collection), Ok)?,
            sharding: Default::default(),
            undrawable: None,
        };
        let query = (self.question.prepare)(given)?;
        let is_spread = shards.len() > 1 || partners.as_ref().is_some_and(|it| it.len() > 1);
        if is_spread && query.sharding().shards != Shards::ByTime {
            return Err(Error::Usage(format!("{} asks one shard at a time", self.question.name)));
        }
        Ok(query)
    }
}

fn with_columns(shards: &[Collection], names: &[impl AsRef<str>]) -> Result<Vec<Collection>> {
    shards.iter().map(|it| Ok(it.with_columns(names)?)).collect()
}

/// An attribute to show that only `other` has is null on this side.
fn sharing_shown(
    arguments: &Arguments,
    own: &[Collection],
    other: &Collection,
) -> Result<Vec<Collection>> {
    let lacking = arguments.list(&SHOW).filter(|name| own[0].find_column(name).is_err());
    let names: Vec<_> =
        lacking.filter_map(|name| other.columns().get(other.find_column(name).ok()?)).collect();
    with_columns(own, &names)
}
