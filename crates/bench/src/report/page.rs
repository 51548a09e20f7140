//! The generated part of `docs/benchmarks.md`.

use std::fs;

use anyhow::{Context, Result};

use super::{Report, plot};
use crate::checkout::repository;

const COMMAND: &str = "cargo sest-bench --write-docs";
const END: &str = "<!-- End of what it writes -->\n";

pub fn rewrite(report: &Report) -> Result<()> {
    let path = repository().join("docs/benchmarks.md");
    let rewrite = || {
        fs::write(&path, spliced(&fs::read_to_string(&path)?, COMMAND, &report.markdown())?)?;
        plot::draw(&report.findings, &path.with_extension("svg"))
    };
    rewrite().context("cannot rewrite docs/benchmarks.md")
}

/// The page with other figures in the place that it keeps for `command`.
pub fn spliced(page: &str, command: &str, figures: &str) -> Result<String> {
    let start = format!("<!-- From here on written by `{command}` -->\n");
    let (before, rest) = page.split_once(&start).with_context(|| format!("it lacks {start:?}"))?;
    let (_, after) = rest.split_once(END).with_context(|| format!("it lacks {END:?}"))?;
    Ok(format!("{before}{start}\n{figures}\n{END}{after}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: &str = "<!-- From here on written by `cargo sest-bench --write-docs` -->\n";

    #[test]
    fn only_the_figures_are_replaced() {
        let page = format!("Above\n{START}old\n{END}Below\n");
        assert_eq!(
            spliced(&page, COMMAND, "new\n").unwrap(),
            format!("Above\n{START}\nnew\n\n{END}Below\n")
        );
        assert!(spliced(&page.replace(END, ""), COMMAND, "new\n").is_err());
    }

    #[test]
    fn the_page_has_a_place_for_them() {
        let page = include_str!("../../../../docs/benchmarks.md");
        assert!(spliced(page, COMMAND, "new figures\n").unwrap().contains("new figures"));
    }
}
