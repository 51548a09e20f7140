//! Shows a command, and runs it as shown.

use std::ffi::OsStr;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::Parser;
use sest_formats::Format;
use sest_formats::text::printable;

use crate::commands::{Cli, Command};
use crate::console::count;
use crate::failure::{Failure, Result};
use crate::output::Destination;

const SHOWN_ROWS: usize = 3;

pub struct Tour {
    /// The program as it was started, since it may not be on the path; quoted for a shell, like the file.
    pub program: String,
    file: String,
    pages: u64,
    has_styles: bool,
}

/// A word as it is typed into a shell.
fn quote(word: &OsStr) -> Result<String> {
    let word = word.to_str().filter(|word| printable(word) == *word);
    let quoted = word.and_then(|word| shlex::try_quote(word).ok()).map(Into::into);
    quoted.ok_or_else(|| Failure::usage("the tour needs a file name that can be typed"))
}

fn parse(command: &str) -> Result<Command> {
    let words = shlex::split(command).unwrap_or_default();
    Ok(Cli::try_parse_from(words).map_err(Failure::usage)?.command)
}

impl Tour {
    pub fn new(path: &Path, pages: u64) -> Result<Self> {
        let program = std::env::args_os().next().and_then(|name| quote(&name).ok());
        let has_styles = io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        Ok(Self {
            program: program.unwrap_or("sest".to_owned()),
            file: quote(path.as_os_str())?,
            pages,
            has_styles,
        })
    }

    pub fn ask(&self, question: &str, query: &str, flags: &str) -> Result<()> {
        let command = self.command(query, flags);
        let Command::Query(query) = parse(&command)? else {
            return Err(Failure::usage("the tour shows only queries"));
        };
        let mut table = Vec::new();
        let answer = query.answer(Destination::memory(&mut table, Format::Table))?;

        self.line("")?;
        self.heading(question)?;
        self.styled("36", &format!("  $ {command}"))?;
        for line in String::from_utf8_lossy(&table).lines().take(2 + SHOWN_ROWS) {
            self.line(&format!("    {line}"))?;
        }
        let (rows, read) = (count(answer.rows, "row"), answer.cost.stats.pages_read());
        let (pages, millis) = (count(self.pages, "page"), answer.cost.elapsed.as_secs_f64() * 1e3);
        self.styled(
            "32",
            &format!("    ... {rows} in all. It read {read} of {pages}, in {millis:.2} ms."),
        )
    }

    /// Writes a map, unless its name is taken by anything but a map.
    pub fn draw(&self, page: &Path, flags: &str) -> Result<()> {
        let name = quote(page.as_os_str())?;
        let command = self.command("view", &format!("{flags} --output {name}"));
        self.line("")?;
        self.heading("What did it look like?")?;
        self.styled("36", &format!("  $ {command}"))?;
        let is_map = |text: String| text.contains("<title>SEST</title>");
        let is_free = !page.exists() || std::fs::read_to_string(page).is_ok_and(is_map);
        let (Command::View(view), true) = (parse(&command)?, is_free) else {
            return self
                .line(&format!("    {name} holds something else, so the tour leaves it alone."));
        };
        let vehicles = count(view.write()?.0.objects, "vehicle");
        self.styled("32", &format!("    Open {name} in a browser and press play: it has the {vehicles} that came near the box."))
    }

    pub fn suggest(&self, command: &str, flags: &str, purpose: &str) -> Result<()> {
        let command = self.command(command, &format!("{flags:width$}", width = 26 - command.len()));
        self.styled("36", &format!("  $ {command}  # {purpose}"))
    }

    fn command(&self, command: &str, flags: &str) -> String {
        format!("{} {command} {} {flags}", self.program, self.file)
    }

    pub fn heading(&self, text: &str) -> Result<()> {
        self.styled("1", text)
    }

    /// `style` is an ANSI graphic rendition: 1 is bold, 32 green and 36 cyan.
    fn styled(&self, style: &str, text: &str) -> Result<()> {
        if self.has_styles {
            self.line(&format!("\x1b[{style}m{text}\x1b[0m"))
        } else {
            self.line(text)
        }
    }

    pub fn line(&self, text: &str) -> Result<()> {
        Ok(writeln!(io::stdout(), "{text}")?)
    }
}
