//! Writes the fixtures of the current format version, one for each access method.
//!
//! `cargo run -p sest-tests --example fixtures`

use std::{fs, io, path::Path};

use sest::Method;
use sest_pager::FORMAT_VERSION;
use sest_tests::Sample;

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("fixtures/v{FORMAT_VERSION}"));
    fs::create_dir_all(&folder)?;
    for &method in Method::ALL {
        let Sample { file, wal, .. } = Sample::fixture(method);
        println!("{method}: {} bytes, and {} in the WAL", file.len(), wal.len());
        fs::write(folder.join(format!("{method}.sest")), file)?;
        fs::write(sest::wal_path(&folder.join(format!("{method}.sest"))), wal)?;
    }
    Ok(())
}
