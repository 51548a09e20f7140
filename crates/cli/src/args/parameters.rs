//! The parameters that `sest-questions` describes, as flags.

use std::marker::PhantomData;
use std::ops::Deref;

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, FromArgMatches};
use sest::Tick;
use sest_formats::time::{self, Timeline};
use sest_questions::{Arguments, Choice, Group, Kind, Parameter};

use crate::failure::{Failure, Result};

pub fn add_flags(command: Command, groups: &[Group]) -> Command {
    groups.iter().fold(command, |command, group| {
        let flags = group.parameters.iter().map(|it| flag(it).help_heading(group.heading));
        let names = group.parameters.iter().map(|parameter| parameter.name);
        let one = ArgGroup::new(names.clone().collect::<Vec<_>>().join("|")).args(names);
        let one = (group.choice != Choice::Any).then_some(one);
        command.args(flags).groups(one.map(|it| it.required(group.choice == Choice::ExactlyOne)))
    })
}

fn flag(parameter: &Parameter) -> Arg {
    let Parameter { name, flag, kind, placeholder, help, .. } = *parameter;
    let arg = match flag.strip_prefix("--") {
        Some(long) => Arg::new(name).long(long),
        None => Arg::new(name).short(flag.chars().last()),
    };
    let arg = match help.split_once("\n\n") {
        Some((first_line, _)) => arg.help(first_line).long_help(help),
        None => arg.help(help),
    };
    let arg = arg.required(parameter.is_required).conflicts_with_all(parameter.excludes);
    if kind == Kind::Switch {
        return arg.action(ArgAction::SetTrue);
    }
    let may_be_negative = !matches!(
        kind,
        Kind::Count | Kind::Duration | Kind::Step | Kind::Attributes | Kind::Zones | Kind::Property
    );
    arg.action(if kind.is_list() { ArgAction::Append } else { ArgAction::Set })
        .value_delimiter(matches!(kind, Kind::Ids | Kind::Attributes).then_some(','))
        .value_name(placeholder)
        .default_value(parameter.default)
        .allow_hyphen_values(may_be_negative)
}

pub fn read_flags(matches: &ArgMatches, groups: &[Group]) -> Arguments {
    let mut arguments = Arguments::new().spelled(|parameter| parameter.flag).with_files();
    for &Parameter { name, kind, .. } in groups.iter().flat_map(|group| group.parameters) {
        let texts = match kind {
            Kind::Switch => Vec::from_iter(matches.get_flag(name).then(String::new)),
            _ => matches.get_many(name).into_iter().flatten().cloned().collect(),
        };
        arguments = texts.into_iter().fold(arguments, |arguments, text| arguments.with(name, text));
    }
    arguments
}

/// Some groups of parameters, for a command that is no question.
pub trait Groups {
    const GROUPS: &[Group];
}

pub struct Flags<G>(Arguments, PhantomData<G>);

pub struct Window;
pub struct Watch;
pub struct Period;
pub struct TimeZone;

impl Groups for Window {
    const GROUPS: &[Group] = &[Group::REGION, Group::PERIOD, Group::SELECTION];
}

impl Groups for Watch {
    const GROUPS: &[Group] = sest_questions::Watching::GROUPS;
}

impl Groups for Period {
    const GROUPS: &[Group] = &[Group::PERIOD];
}

impl Groups for TimeZone {
    const GROUPS: &[Group] = &[Group::TIMEZONE];
}

impl Flags<TimeZone> {
    /// Reads the value of one of the command's own flags.
    pub fn tick(&self, flag: &str, text: &str, timeline: Timeline) -> Result<Tick> {
        timeline
            .parse(text, &self.zone()?, time::now())
            .map_err(|error| Failure::Usage(format!("{flag} {error}")))
    }
}

impl<G> Deref for Flags<G> {
    type Target = Arguments;

    fn deref(&self) -> &Arguments {
        &self.0
    }
}

impl<G: Groups> Args for Flags<G> {
    fn augment_args(command: Command) -> Command {
        add_flags(command, G::GROUPS)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<G: Groups> FromArgMatches for Flags<G> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(read_flags(matches, G::GROUPS), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
