//! `sest import --commit-every`: a feed, which is committed as it comes.

use std::time::Duration;

use clap::Args;
use sest::Database;
use sest_formats::{Feed, ImportOptions, Input, Summary, time};

use super::{open, report, tidy_up};
use crate::args::{CollectionArgs, wall_time};
use crate::console;
use crate::failure::Result;
use crate::interrupt::Interrupt;

#[derive(Args)]
#[command(next_help_heading = "A live feed")]
pub struct FeedArgs {
    /// Commit what has arrived at least this often, such as 1s. Bad rows are skipped and counted, and
    /// Ctrl-C commits and ends
    #[arg(long, value_name = "D", value_parser = wall_time, conflicts_with = "dry_run")]
    pub commit_every: Option<Duration>,
    /// Expire what is this much older than the newest report, such as 30d
    #[arg(long, value_name = "D", requires = "commit_every", value_parser = str::parse::<time::Duration>)]
    retain: Option<time::Duration>,
}

impl FeedArgs {
    pub fn run(
        self,
        target: &CollectionArgs,
        page_size: Option<u32>,
        input: Input,
        options: ImportOptions,
    ) -> Result<()> {
        let (args, interrupt) = (&target.database, Interrupt::catch()?);
        let is_new = args.path.symlink_metadata().is_err();
        let follow = |database: &Database| {
            let name = target.existing_or_new(database.begin_read()?.collection_names()?)?;
            let mut news = News {
                bar: console::spinner("Waiting for rows"),
                told: None,
                is_retained: self.retain.is_some(),
            };
            let feed = Feed::new(options, self.commit_every.unwrap_or_default())
                .stop_on(interrupt.at_once());
            let feed = self.retain.into_iter().fold(feed, Feed::retaining);
            let summary =
                feed.on_commit(move |so_far| news.tell(so_far)).run(database, &name, input)?;
            report::summarise(&summary, &name, database);
            Ok(())
        };
        let outcome = open(args, page_size).and_then(|database| args.measure(database, follow));
        outcome.inspect_err(|_| tidy_up(&args.path, is_new))
    }
}

/// What a feed says while it runs, since its summary may be weeks away.
struct News {
    bar: indicatif::ProgressBar,
    /// The count of bad rows when it last spoke of them.
    told: Option<u64>,
    is_retained: bool,
}

impl News {
    fn tell(&mut self, so_far: &Summary) {
        let [file] = &so_far.files[..] else { return };
        self.bar.set_message(format!("Stored {}", console::count(file.stored(), "row")));
        let say = |line: String| self.bar.suspend(|| console::say(line));
        if self.told.is_none()
            && self.is_retained
            && so_far.settings.max_gap.or(so_far.settings.hold).is_none()
        {
            say("Note: with no --max-gap or --hold, each object's last report is retained for ever.".into());
        }
        let told = self.told.get_or_insert(0);
        if let Some(first) = file.first_bad_rows.first().filter(|_| file.bad_rows >= 10 * *told) {
            *told = file.bad_rows;
            say(format!(
                "Skipped {} so far, first {first}",
                console::count(file.bad_rows, "bad row")
            ));
        }
    }
}
