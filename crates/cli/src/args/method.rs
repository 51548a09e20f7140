//! An access method and its parameters.

use clap::{Args, value_parser};
use sest::{Method, Tuning};

use super::one_of;
use crate::failure::{Failure, Result};

#[derive(Args)]
#[command(next_help_heading = "Access method (it never changes an answer)")]
pub struct MethodArgs {
    /// How history is laid out on pages
    #[arg(long, value_parser = one_of(Method::ALL))]
    pub method: Option<Method>,
    /// Pages of log to each snapshot. More make the file smaller and queries dearer
    #[arg(short = 'd', long, value_name = "D", value_parser = value_parser!(u16).range(1..))]
    log_pages: Option<u16>,
    /// For sest-index: the level of the R-tree that has the logs, 1 being its leaves [default: its root]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..))]
    level: Option<u8>,
    /// For sest-l-online: consider a global snapshot at this many times the density, or `inf` for never [default: 1.3]
    #[arg(long, value_parser = upper_limit)]
    ls: Option<f64>,
    /// For sest-l-online: take it if its density is below this share of the present one [default: 1]
    #[arg(long, value_parser = lower_limit)]
    li: Option<f64>,
    /// For sest-l-online: leave the shape out of move-out events
    #[arg(long)]
    adjusted: bool,
}

impl MethodArgs {
    /// The parameters, if any is given. The others have their defaults.
    pub fn tuning(&self) -> Result<Option<Tuning>> {
        self.check()?;
        let mut tuning = Tuning::new().with_adjusted(self.adjusted);
        (tuning.log_pages, tuning.level) = (self.log_pages.map(u32::from), self.level);
        if self.ls.or(self.li).is_some() {
            let (ls, li) = tuning.density_limits();
            tuning = tuning.with_density_limits(self.ls.unwrap_or(ls), self.li.unwrap_or(li));
        }
        Ok((tuning != Tuning::new()).then_some(tuning))
    }

    fn check(&self) -> Result<()> {
        let owners = [
            ("--level", self.level.is_some(), Method::SestIndex),
            ("--ls", self.ls.is_some(), Method::SestLOnline),
            ("--li", self.li.is_some(), Method::SestLOnline),
            ("--adjusted", self.adjusted, Method::SestLOnline),
        ];
        match owners.iter().find(|(_, given, owner)| *given && self.method != Some(*owner)) {
            Some((flag, _, owner)) => Err(Failure::Usage(format!("{flag} needs --method {owner}"))),
            None if self.log_pages.is_some() && self.method == Some(Method::I3Rtree) => {
                Err(Failure::usage("--method i3-rtree has no log: leave out --log-pages"))
            }
            None => Ok(()),
        }
    }
}

fn upper_limit(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|ls| *ls >= 1.0).ok_or("it takes a number from 1 on")
}

fn lower_limit(text: &str) -> Result<f64, &'static str> {
    let limit = text.parse().ok().filter(|li| (0.001..=1.0).contains(li));
    limit.ok_or("it takes a number from 0.001 to 1")
}
