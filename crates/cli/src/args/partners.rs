//! The second collection of a question about pairs.

use std::path::PathBuf;

use clap::Args;
use sest::{Collection, ReadTransaction};

use super::database::{Choice, DatabaseArgs};
use crate::failure::Result;
use crate::output::is_same_file;

#[derive(Args, Default)]
#[command(next_help_heading = "Partners (by default the same collection)")]
pub struct PartnerArgs {
    /// The collection of column b, or of the neighbours. It needs the same space and clock
    #[arg(long = "with", value_name = "COLLECTION")]
    name: Option<String>,
    /// The database that has it. --with may be left out if it has one collection
    #[arg(long = "with-file", value_name = "DB")]
    pub file: Option<PathBuf>,
}

impl PartnerArgs {
    /// None if it is `own`, which `transaction` reads from `database`.
    pub fn open(
        &self,
        database: &DatabaseArgs,
        transaction: &ReadTransaction,
        own: &Collection,
    ) -> Result<Option<Collection>> {
        let path = self.file.as_ref().unwrap_or(&database.path);
        let choice = Choice { path, flag: "--with", name: self.name.as_deref() };
        if self.file.is_some() && !is_same_file(path, &database.path) {
            let transaction = database.options().read_only(true).open(path)?.begin_read()?;
            let name = choice.existing(transaction.collection_names()?)?;
            return Ok(Some(transaction.collection(&name)?));
        }
        if self.name.is_none() && self.file.is_none() {
            return Ok(None);
        }
        let name = choice.existing(transaction.collection_names()?)?;
        Ok((name != own.name()).then(|| transaction.collection(&name)).transpose()?)
    }
}
