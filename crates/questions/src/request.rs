//! A question with its arguments, and with what it is asked of.

use sest::{Collection, Settings, Zones};

use crate::arguments::Arguments;
use crate::error::Result;
use crate::parameter::SHOW;
use crate::query::{Given, Query};
use crate::question::Question;

/// A question that has been put to a collection. It owns the selections and the zones, which its
/// [`Query`] and that one's rows borrow.
#[derive(Debug)]
pub struct Request {
    question: Question,
    pub(crate) arguments: Arguments,
    pub(crate) collection: Collection,
    pub(crate) partners: Option<Collection>,
    /// The whole collection, if the partners are a second selection of it.
    pub(crate) whole: Option<Collection>,
    pub(crate) zones: Option<Zones>,
}

impl Request {
    pub(crate) fn new(
        question: Question,
        arguments: Arguments,
        collection: &Collection,
        partners: Option<&Collection>,
    ) -> Result<Self> {
        let [own_names, other_names] = &arguments.expected_attributes;
        let own = collection.with_columns(own_names)?;
        let other = partners.map(|it| it.with_columns(other_names)).transpose()?;
        let (selection, second) = (arguments.selection()?, arguments.partner_selection()?);
        let whole = (other.is_none() && second.is_some()).then(|| own.clone());
        let narrow = |it: &Collection| arguments.narrow(it, second.as_ref().or(selection.as_ref()));
        let mut partners = other.as_ref().or(whole.as_ref()).map(narrow).transpose()?;
        let mut collection = arguments.narrow(&own, selection.as_ref())?;
        if let Some(partners) = &mut partners {
            share_shown(&arguments, &mut collection, partners)?;
            share_shown(&arguments, partners, &collection)?;
        }
        let zones = arguments.zones(collection.settings())?;
        Ok(Self { question, arguments, collection, partners, whole, zones })
    }

    /// The collections that it asks: one, or that and its partners.
    pub fn collections(&self) -> impl Iterator<Item = &Collection> {
        [&self.collection]
            .into_iter()
            .chain(self.partners.as_ref().filter(|_| self.whole.is_none()))
    }

    /// Reads the rest of its arguments.
    ///
    /// # Errors
    /// [`Error::Usage`](crate::Error::Usage) if they make no sense, or
    /// [`Error::File`](crate::Error::File).
    pub fn query(&self) -> Result<Query<'_>> {
        let Self { arguments, collection, partners, zones, .. } = self;
        let settings @ Settings { space, clock, .. } = collection.settings();
        let (region, period) = (arguments.region(settings)?, arguments.period(collection)?);
        let (partners, zones) = (partners.as_ref(), zones.as_ref());
        let given = Given {
            request: self,
            arguments,
            collection,
            partners,
            zones,
            space,
            clock,
            region,
            period,
            sharding: Default::default(),
            undrawable: None,
        };
        (self.question.prepare)(given)
    }
}

/// An attribute to show that only `other` has is null on this side.
fn share_shown(arguments: &Arguments, own: &mut Collection, other: &Collection) -> Result<()> {
    let lacking = arguments.list(&SHOW).filter(|name| own.find_column(name).is_err());
    let names: Vec<_> =
        lacking.filter_map(|name| other.columns().get(other.find_column(name).ok()?)).collect();
    *own = own.with_columns(names)?;
    Ok(())
}
