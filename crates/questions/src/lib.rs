//! Each query of SEST, described once for every front end.
//!
//! A [`Question`] has a name, typed [`Parameter`]s and their help. A front end turns its own
//! arguments into [`Arguments`], which are text. With a collection they make a [`Request`], and that
//! a [`Query`], which tells its [`Column`]s, its [`Sharding`] and its [`Focus`] on a map before it runs. Running it
//! gives an [`Answer`], whose rows the front end turns into its own output.
//!
//! ```
//! use sest::{Clock, Database, Settings, Space};
//! use sest_formats::{Format, Writer};
//! use sest_questions::{Arguments, Question};
//!
//! # let folder = tempfile::tempdir()?;
//! let database = Database::create(folder.path().join("harbour.sest"))?;
//! let mut transaction = database.begin_write()?;
//! let settings = Settings::new(Space::Geographic, Clock::Ticks);
//! transaction.create_collection("ships", settings)?.insert("ferry", 25, (-74.01, 40.70))?;
//! transaction.commit()?;
//!
//! let ships = database.begin_read()?.collection("ships")?;
//! let arguments = Arguments::new().with("circle", "-74.01,40.70,1km").with("end", "60");
//! let request = Question::named("visits")?.request(arguments, &ships, None)?;
//! let query = request.query()?;
//!
//! let mut csv = Vec::new();
//! let mut writer = Writer::new(&mut csv, Format::Csv, query.schema().clone());
//! let mut answer = query.run()?;
//! while let Some(cells) = answer.next_row()? {
//!     writer.write_cells(cells)?;
//! }
//! writer.finish()?;
//! assert_eq!(csv, b"id,from,until\nferry,25,\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Dependencies point one way:
// error <- parameter <- arguments, outline; shown <- columns <- answer; all <- query, request, question <- queries.
mod answer;
mod arguments;
mod columns;
mod error;
mod outline;
mod parameter;
mod queries;
mod query;
mod question;
mod request;
mod sharding;
mod shown;
mod stream;
mod watch;

pub use answer::Answer;
pub use arguments::Arguments;
pub use columns::{AttributeOf, Column, ColumnType};
pub use error::{Error, Result};
pub use parameter::{Choice, Group, Kind, Parameter};
pub use query::{Figure, Focus, Query};
pub use question::Question;
pub use request::Request;
pub use sharding::{Merge, Sharding, Shards};
pub use stream::Stream;
pub use watch::Watching;
