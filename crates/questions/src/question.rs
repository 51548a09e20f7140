//! The description of one query.

use sest::{Collection, Settings};

use crate::arguments::Arguments;
use crate::error::{Error, Result};
use crate::parameter::{Group, Parameter};
use crate::query::{Given, Query};

type Prepare = for<'a> fn(Given<'a, '_>) -> Result<Query<'a>>;

/// One of the questions that a collection answers. [`Question::ALL`] has them all.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Question {
    /// Its name in programs.
    pub name: &'static str,
    /// Its words on the command line, after `sest`.
    pub command: &'static str,
    /// What it answers, in a line.
    pub summary: &'static str,
    /// The end of its command's help: examples, and any notes.
    pub examples: &'static str,
    /// Its parameters.
    pub groups: &'static [Group],
    /// Whether some of its objects may come from a second collection.
    pub takes_partners: bool,
    prepare: Prepare,
}

impl Question {
    pub(crate) const fn new(
        name: &'static str,
        groups: &'static [Group],
        prepare: Prepare,
    ) -> Self {
        let (summary, examples, takes_partners) = ("", "", false);
        Self { name, command: name, summary, examples, groups, takes_partners, prepare }
    }

    pub(crate) const fn help(self, summary: &'static str, examples: &'static str) -> Self {
        Self { summary, examples, ..self }
    }

    pub(crate) const fn command(self, command: &'static str) -> Self {
        Self { command, ..self }
    }

    pub(crate) const fn with_partners(self) -> Self {
        Self { takes_partners: true, ..self }
    }

    /// The parameters of all its groups.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        self.groups.iter().flat_map(|group| group.parameters)
    }

    /// Reads `arguments` for `collection`. Without `partners`, its objects meet each other.
    ///
    /// # Errors
    /// [`Error::Usage`] if the arguments make no sense, or [`Error::File`].
    pub fn prepare<'a>(
        &self,
        arguments: &Arguments,
        collection: &'a Collection,
        partners: Option<&'a Collection>,
    ) -> Result<Query<'a>> {
        arguments.check(self.groups)?;
        if partners.is_some() && !self.takes_partners {
            return Err(Error::Usage(format!("{} asks about one collection, not two", self.name)));
        }
        let Settings { space, clock, .. } = collection.settings();
        let (region, period) = (arguments.region(space)?, arguments.period(clock)?);
        (self.prepare)(Given { arguments, collection, partners, space, clock, region, period })
    }
}
