//! SEST as a loadable extension of DuckDB, on its stable C API. `docs/sql.md` is the manual.
//!
//! Each question of `sest-questions` is a table function, and a few scalar functions look objects up
//! for the rows of other tables. Only [`host`] speaks to DuckDB.

mod arguments;
mod host;
mod question;
mod scalars;
mod snapshot;
mod statement;

use sest_questions::Question;

use crate::host::Host;

/// DuckDB takes any error as its text.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn register(host: &Host<'_>) -> Result<()> {
    Question::ALL.iter().try_for_each(|it| host.add_table_function(question::function(it)))?;
    host.add_table_function(snapshot::function())?;
    scalars::ALL.iter().try_for_each(|it| host.add_scalar_function(it))
}
