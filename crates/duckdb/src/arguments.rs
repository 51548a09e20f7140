//! SQL's values as the text that `sest-questions` reads, by the kind of each parameter.

use sest::Clock;
use sest_formats::time;
use sest_questions::{Arguments, Kind, Parameter};

use crate::Result;
use crate::host::{Constant, Type};

/// None for a file of ids: a list does that.
pub fn type_of(parameter: &Parameter) -> Option<Type> {
    Some(match (parameter.kind, parameter.name) {
        (Kind::IdsFile, _) => return None,
        (Kind::Switch, _) => Type::Bool,
        (Kind::Count, _) => Type::Int,
        (Kind::Size, _) => Type::Float,
        (Kind::Point, _) | (Kind::Region, "bbox") => Type::Floats,
        // A time may be a timestamp, a tick or text, and a circle's radius may have a unit.
        (Kind::Time | Kind::Duration, _) | (Kind::Region, "circle") => Type::Any,
        (kind, _) if kind.is_list() => Type::Texts,
        _ => Type::Text,
    })
}

pub fn with(arguments: Arguments, parameter: &Parameter, value: Constant) -> Result<Arguments> {
    let texts = match (parameter.kind, value) {
        (Kind::Switch, Constant::Bool(is_on)) => Ok(Vec::from_iter(is_on.then(String::new))),
        (Kind::Step, Constant::List(steps)) => items(steps),
        // An empty text marks a list as given.
        (kind, Constant::List(listed)) if kind.is_list() => {
            items(listed).map(|all| [vec![String::new()], all].concat())
        }
        (_, value) => text(value).map(|it| vec![it]),
    };
    let texts = texts.map_err(|why| format!("{}: {why}", parameter.name))?;
    Ok(texts.into_iter().fold(arguments, |all, text| all.with(parameter.name, text)))
}

fn items(list: Vec<Option<Constant>>) -> Result<Vec<String>> {
    list.into_iter().map(|item| text(item.ok_or("the list holds a null")?)).collect()
}

pub fn text(value: Constant) -> Result<String> {
    Ok(match value {
        Constant::Bool(value) => value.to_string(),
        Constant::Instant(micros) => time::display(micros, Clock::Utc).to_string(),
        Constant::Interval { months: 0, micros } => format!("{micros}us"),
        Constant::Interval { .. } => return Err("months and years have no one length".into()),
        Constant::List(list) => items(list)?.join(","),
        Constant::Text(text) => text,
    })
}
