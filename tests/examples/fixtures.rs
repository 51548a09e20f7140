//! Writes the fixtures of the current format version.
//!
//! `cargo run -p sest-tests --example fixtures`

use std::{fs, io, path::Path};

use sest_pager::FORMAT_VERSION;
use sest_tests::Sample;

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("fixtures/v{FORMAT_VERSION}"));
    // It fails if the folder exists, since released fixtures are never written again.
    fs::create_dir(&folder)?;
    for (name, Sample { file, wal, .. }) in Sample::fixtures(FORMAT_VERSION) {
        println!("{name}: {} bytes, and {} in the WAL", file.len(), wal.len());
        fs::write(folder.join(format!("{name}.sest")), file)?;
        fs::write(sest::wal_path(&folder.join(format!("{name}.sest"))), wal)?;
    }
    Ok(())
}
