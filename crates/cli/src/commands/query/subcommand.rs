//! A subcommand for each question.

use std::marker::PhantomData;

use clap::error::ErrorKind;
use clap::{ArgMatches, Args, Command, Error, FromArgMatches, Subcommand};
use sest_questions::Question;

use super::{Common, DeleteArgs, Query};
use crate::args::{PartnerArgs, add_flags, read_flags};

/// A command that has questions below it.
pub trait Parent {
    /// What their commands start with.
    const PREFIX: &str;
}

pub struct AtTheTop;
pub struct UnderRoads;

impl Parent for AtTheTop {
    const PREFIX: &str = "";
}

impl Parent for UnderRoads {
    const PREFIX: &str = "roads ";
}

fn questions<P: Parent>() -> impl Iterator<Item = (&'static str, &'static Question)> {
    Question::ALL.iter().filter_map(|question| {
        let word = question.command.strip_prefix(P::PREFIX).filter(|rest| !rest.contains(' '))?;
        Some((word, question))
    })
}

fn subcommand((word, question): (&'static str, &Question)) -> Command {
    let command = add_flags(Command::new(word), &question.groups());
    let command =
        if question.takes_partners { PartnerArgs::augment_args(command) } else { command };
    let command = if question.is_deletable { DeleteArgs::augment_args(command) } else { command };
    Common::augment_args(command).about(question.summary).after_help(question.examples)
}

impl<P: Parent> Subcommand for Query<P> {
    fn augment_subcommands(parent: Command) -> Command {
        parent.subcommands(questions::<P>().map(subcommand))
    }

    fn augment_subcommands_for_update(parent: Command) -> Command {
        Self::augment_subcommands(parent)
    }

    fn has_subcommand(name: &str) -> bool {
        questions::<P>().any(|(word, _)| word == name)
    }
}

impl<P: Parent> FromArgMatches for Query<P> {
    fn from_arg_matches(parent: &ArgMatches) -> Result<Self, Error> {
        let chosen = |(word, question)| Some((question, parent.subcommand_matches(word)?));
        let (question, matches): (&Question, _) =
            questions::<P>().find_map(chosen).ok_or(Error::new(ErrorKind::MissingSubcommand))?;
        let partners = question.takes_partners.then(|| PartnerArgs::from_arg_matches(matches));
        let deletion = question.is_deletable.then(|| DeleteArgs::from_arg_matches(matches));
        Ok(Self {
            question,
            arguments: read_flags(matches, &question.groups()),
            partners: partners.transpose()?.unwrap_or_default(),
            deletion: deletion.transpose()?.unwrap_or_default(),
            common: Common::from_arg_matches(matches)?,
            parent: PhantomData,
        })
    }

    fn update_from_arg_matches(&mut self, parent: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(parent).map(|query| *self = query)
    }
}
