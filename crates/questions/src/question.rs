//! The description of one query.

use std::slice::from_ref;

use sest::Collection;

use crate::arguments::Arguments;
use crate::error::{Error, Result};
use crate::parameter::{Group, Parameter};
use crate::query::{Given, Query};
use crate::request::Request;

type Prepare = for<'a> fn(Given<'a>) -> Result<Query<'a>>;

/// What a question's rows are about, which decides the parameters that it shares with others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    /// Each names objects, which can be selected, and their attributes shown.
    Objects,
    /// They sum objects up, or name none, but those can be selected.
    Selection,
    /// They have nothing to do with objects.
    Network,
}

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
    own_groups: &'static [Group],
    subject: Subject,
    /// Whether some of its objects may come from a second collection.
    pub takes_partners: bool,
    /// Whether its rows start with the id and time of stored reports, which a user may want deleted.
    pub is_deletable: bool,
    pub(crate) prepare: Prepare,
}

impl Question {
    pub(crate) const fn new(
        name: &'static str,
        groups: &'static [Group],
        prepare: Prepare,
    ) -> Self {
        let (summary, examples, takes_partners) = ("", "", false);
        Self {
            name,
            command: name,
            summary,
            examples,
            own_groups: groups,
            subject: Subject::Objects,
            takes_partners,
            is_deletable: false,
            prepare,
        }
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

    pub(crate) const fn deletable(self) -> Self {
        Self { is_deletable: true, ..self }
    }

    pub(crate) const fn about(self, subject: Subject) -> Self {
        Self { subject, ..self }
    }

    /// Its parameters: its own, and those of selections.
    pub fn groups(&self) -> Vec<Group> {
        let shared = [
            (Group::SELECTION, self.subject != Subject::Network),
            (Group::PARTNERS, self.takes_partners),
            (Group::SHOW, self.subject == Subject::Objects),
        ];
        let shared = shared.into_iter().filter_map(|(group, is_taken)| is_taken.then_some(group));
        self.own_groups.iter().copied().chain(shared).collect()
    }

    /// The parameters of all its groups.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        self.groups().into_iter().flat_map(|group| group.parameters)
    }

    /// Puts it to `collection`, narrowed as `arguments` say. Without `partners`, its objects meet each
    /// other.
    ///
    /// # Errors
    /// [`Error::Usage`] if the arguments make no sense, [`Error::File`], or the engine's.
    pub fn request(
        &self,
        arguments: Arguments,
        collection: &Collection,
        partners: Option<&Collection>,
    ) -> Result<Request> {
        self.request_of_shards(arguments, from_ref(collection), partners.map(from_ref))
    }

    /// The same for all the shards of a collection at once, if it is
    /// [shared out by time](crate::Shards::ByTime).
    ///
    /// # Errors
    /// As [`request`](Self::request).
    pub fn request_of_shards(
        &self,
        arguments: Arguments,
        shards: &[Collection],
        partners: Option<&[Collection]>,
    ) -> Result<Request> {
        arguments.check(&self.groups())?;
        if partners.is_some() && !self.takes_partners {
            return Err(Error::Usage(format!("{} asks about one collection, not two", self.name)));
        }
        Request::new(*self, arguments, shards, partners)
    }
}
