//! `--delete`, for a question whose rows are stored reports.

use clap::Args;
use sest::{Period, Value};
use sest_formats::Cell;
use sest_questions::{Arguments, Question};

use crate::args::CollectionArgs;
use crate::commands::change::take_out;
use crate::failure::Result;

#[derive(Args, Default)]
#[command(next_help_heading = None)]
pub struct DeleteArgs {
    /// Delete them, in place of listing them
    #[arg(long, conflicts_with_all = ["output", "format", "limit"])]
    pub delete: bool,
}

/// The question is asked under the writer's lock, so that nothing changes between the two steps.
pub fn delete_rows(
    question: &Question,
    arguments: &Arguments,
    target: &CollectionArgs,
) -> Result<()> {
    take_out(target, "Deleted", |collection, committed| {
        let request = question.request(arguments.clone(), committed, None)?;
        let (mut answer, mut gone) = (request.query()?.run()?, 0);
        while let Some(mut cells) = answer.next_row()? {
            if let (Some(Cell::Value(Value::Text(id))), Some(Cell::Time(Some(time)))) =
                (cells.next(), cells.next())
            {
                gone += collection.delete(id, Period::at(time))?;
            }
        }
        Ok(gone)
    })
}
