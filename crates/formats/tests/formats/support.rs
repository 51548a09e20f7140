use std::io::{Cursor, Write};

use sest::{Collection, Database, Durability, Region, Report};
use sest_formats::{Format, Import, ImportOptions, Input, Record, Summary, Writer, roads};
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

pub const NAME: &str = "main";

pub struct Store {
    pub database: Database,
    _folder: TempDir,
}

impl Store {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let options = Database::options().durability(Durability::Relaxed);
        Self { database: options.create(folder.path().join("db.sest")).unwrap(), _folder: folder }
    }

    pub fn import(
        &self,
        file: impl AsRef<[u8]>,
        options: ImportOptions,
    ) -> Result<Summary, String> {
        let input = Input::stream("a.csv", Cursor::new(file.as_ref().to_vec()));
        let mut transaction = self.database.begin_write().unwrap();
        let summary = Import::new(options).run(&mut transaction, NAME, [input]);
        let summary = summary.map_err(|error| error.to_string())?;
        transaction.commit().unwrap();
        Ok(summary)
    }

    pub fn import_roads(
        &self,
        file: impl AsRef<[u8]>,
        options: &ImportOptions,
        at: Option<&str>,
    ) -> Result<roads::Imported, String> {
        let input = Input::stream("streets", Cursor::new(file.as_ref().to_vec()));
        let mut transaction = self.database.begin_write().unwrap();
        let imported = roads::import(&mut transaction, NAME, input, options, at);
        let imported = imported.map_err(|error| error.to_string())?;
        transaction.commit().unwrap();
        Ok(imported)
    }

    pub fn collection(&self) -> Collection {
        self.database.begin_read().unwrap().collection(NAME).unwrap()
    }

    pub fn export(&self, format: Format) -> String {
        String::from_utf8(self.export_bytes(format)).unwrap()
    }

    pub fn export_bytes(&self, format: Format) -> Vec<u8> {
        let transaction = self.database.begin_read().unwrap();
        let collection = transaction.collection(NAME).unwrap();
        let mut text = Vec::new();
        let mut writer = Writer::new(&mut text, format, Report::schema(&collection));
        for report in collection.reports(&Region::everywhere(), ..).unwrap() {
            writer.write(&report.unwrap()).unwrap();
        }
        writer.finish().unwrap();
        text
    }
}

pub fn options(change: impl FnOnce(&mut ImportOptions)) -> ImportOptions {
    let mut options = ImportOptions::default();
    change(&mut options);
    options
}

/// How a file is read.
#[track_caller]
pub fn summary(file: impl AsRef<[u8]>) -> Summary {
    Store::new().import(file, ImportOptions::default()).unwrap()
}

#[track_caller]
pub fn assert_noted(file: impl AsRef<[u8]>, words: &str) {
    let notes = summary(file).files.remove(0).notes;
    assert!(notes.iter().any(|note| note.contains(words)), "{notes:?}");
}

/// Every report, with floats by their exact value, and then the columns and the settings.
pub fn contents(store: &Store) -> Vec<String> {
    let transaction = store.database.begin_read().unwrap();
    let collection = transaction.collection(NAME).unwrap();
    let reports = collection.reports(&Region::everywhere(), ..).unwrap().map(Result::unwrap);
    let rows = reports.map(|it| {
        format!("{:?}", (it.id, it.time, it.shape, it.attributes.values().collect::<Vec<_>>()))
    });
    rows.chain([format!("{:?} {:?}", collection.columns(), collection.settings())]).collect()
}

/// What a file comes back as, in CSV.
#[track_caller]
pub fn read_with(file: impl AsRef<[u8]>, options: ImportOptions) -> String {
    let store = Store::new();
    store.import(file, options).unwrap();
    store.export(Format::Csv)
}

#[track_caller]
pub fn read(file: impl AsRef<[u8]>) -> String {
    read_with(file, ImportOptions::default())
}

#[track_caller]
pub fn assert_refused_with(file: impl AsRef<[u8]>, options: ImportOptions, words: &[&str]) {
    let message = Store::new().import(file, options).unwrap_err();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[track_caller]
pub fn assert_refused(file: impl AsRef<[u8]>, words: &[&str]) {
    assert_refused_with(file, ImportOptions::default(), words);
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The rows that a file comes back as, without the header.
#[track_caller]
pub fn rows(file: impl AsRef<[u8]>) -> String {
    read(file).split_once('\n').unwrap().1.to_owned()
}

/// Under linear motion.
#[track_caller]
pub fn count_breaks(file: impl AsRef<[u8]>) -> usize {
    read_with(file, options(|it| it.motion = Some(sest::Motion::Linear))).matches(",,,true").count()
}
