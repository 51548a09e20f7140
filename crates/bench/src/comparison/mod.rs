//! The publications' comparisons with other structures. `docs/methods.md` has what they show.

mod contest;
mod findings;
mod history;
mod multiversion;
mod ours;
mod patterns;
mod query;
mod rival;
mod stays;
#[cfg(test)]
mod tests;

use std::fs;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};

use self::findings::Findings;
use self::rival::mvr::Driver;
use crate::checkout::repository;
use crate::report::page::spliced;

const COMMAND: &str = "cargo sest-bench rivals --write-docs";
/// In bytes. It is the thesis's, in all but its patterns.
const PAGE_SIZE: u32 = 1024;

#[derive(Args)]
pub struct Rivals {
    /// Which to run [default: all]
    #[arg(conflicts_with = "write_docs")]
    only: Vec<Rival>,
    /// A hundredth of the objects, to see that it works
    #[arg(long, conflicts_with = "write_docs")]
    quick: bool,
    /// Rewrite docs/experiments/rivals.md and its summary in docs/methods.md
    #[arg(long)]
    write_docs: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Rival {
    /// libspatialindex's MVR-tree, against SEST_L (5.4.3)
    MvrTree,
    /// The HR-tree, against SEST-Index and its variant (4.3 and 4.4)
    HrTree,
    /// CellList and a 2D R-tree, against SEST_L's patterns (8.3.3)
    CellList,
    /// The 2+3 R-tree, against the I+3 R-tree
    TwoPlusThree,
}

impl Rivals {
    pub fn run(self) -> Result<()> {
        let (mut findings, shrink) = (Findings::new(), if self.quick { 100 } else { 1 });
        let wanted = |rival: &&Rival| self.only.is_empty() || self.only.contains(rival);
        for rival in Rival::value_variants().iter().filter(wanted) {
            match rival {
                Rival::MvrTree => self.mvr_tree(&mut findings, shrink),
                Rival::HrTree => history::run(&mut findings, shrink),
                Rival::CellList => patterns::run(&mut findings, shrink),
                Rival::TwoPlusThree => stays::run(&mut findings, shrink),
            }?;
        }
        println!("{}", findings.summary);
        if self.write_docs { write_docs(&findings) } else { Ok(()) }
    }

    /// It is left out if its library is missing, unless it was asked for.
    fn mvr_tree(&self, findings: &mut Findings, shrink: u32) -> Result<()> {
        let Some(driver) = Driver::compile()? else {
            let missing = "the MVR-tree needs `c++` and libspatialindex (libspatialindex-dev)";
            ensure!(!self.write_docs && self.only.is_empty(), missing);
            eprintln!("Skipped: {missing}");
            return Ok(());
        };
        multiversion::run(findings, shrink, &driver)
    }
}

fn write_docs(findings: &Findings) -> Result<()> {
    let docs = repository().join("docs");
    let page = format!(
        "# Rivals\n\nWritten by `{COMMAND}`. [Access methods](../methods.md#against-the-rivals) \
         has the conditions, and what these show.\nThe number after a rival's name is how many \
         entries its pages hold.\n\n## Results\n{}",
        findings.tables
    );
    fs::write(docs.join("experiments/rivals.md"), page)?;
    let path = docs.join("methods.md");
    let page = spliced(&fs::read_to_string(&path)?, COMMAND, &findings.summary.to_string());
    Ok(fs::write(&path, page.context("cannot rewrite docs/methods.md")?)?)
}
