//! `sest view`: a map that plays the history back.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use sest_view::{Map, Page};

use crate::args::{CollectionArgs, MapArgs, WindowArgs};
use crate::console::{self, count};
use crate::failure::Result;
use crate::hints;
use crate::output::Destination;
use crate::stats::Cost;

/// Write a map that plays the history back: one web page, which needs no server and no network
///
/// With a region it lights up who is inside, at an instant or during a period, and also has those
/// who come near. Any query draws its own answer on such a map with --output FILE.html.
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest view harbour.sest --output map.html
  sest view harbour.sest --circle -74.01,40.70,1km --at 2020-06-30T00:30:00Z --output pier.html
  sest join harbour.sest --within 50m --output meetings.html")]
pub struct View {
    #[command(flatten)]
    source: CollectionArgs,
    /// The page. `-` is standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    window: WindowArgs,
    #[command(flatten)]
    map: MapArgs,
}

impl View {
    pub fn run(&self) -> Result<()> {
        let (page, cost) = self.write()?;
        let (objects, size) =
            (count(page.objects, "object"), console::bytes(page.html.len() as u64));
        console::say(format_args!(
            "Wrote a map of {objects} to {} ({size}).",
            self.output.display()
        ));
        page.notes.iter().for_each(console::say);
        if self.source.database.stats {
            cost.print();
        }
        Ok(())
    }

    pub fn write(&self) -> Result<(Page, Cost)> {
        self.map.check(Some(&self.output))?;
        let destination = Destination::page(&self.output, &self.source.database.path)?;
        let transaction = self.source.database.open_to_read()?.begin_read()?;
        let collection =
            transaction.collection(&self.source.existing(transaction.collection_names()?)?)?;
        let (collection, settings) = (self.window.select(&collection)?, collection.settings());
        let (region, period) = (self.window.region(settings)?, self.window.period(&collection)?);
        let looks = self.map.looks(settings.space)?;

        let start = Instant::now();
        let map = Map::of_window(&collection, region.clone(), period)?;
        let elapsed = start.elapsed();
        let map = looks(map.title(self.source.title(&collection)));
        let page = console::while_spinning("Drawing", || map.draw()).map_err(MapArgs::blame)?;
        destination.write_text(|out| Ok(out.write_all(page.html.as_bytes())?))?;
        hints::why_empty(&collection, &[region], period)?.iter().for_each(console::say);
        let (stats, open_pages_read) = (page.stats, collection.open_stats().pages_read());
        Ok((page, Cost { stats, elapsed, open_pages_read }))
    }
}
