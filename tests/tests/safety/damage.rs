//! Damage gives an error that names the page, or the right answer; and `dump` shows it.

use sest::{Error, Result, StorageError};
use sest_pager::inspect::{FrameState, RawFile};
use sest_tests::{DB, Dice, PAGE, Sample, contents, disk_with, inspect, open};

use crate::support::{closed_samples, pages_in_use, samples};

/// Opens damaged bytes, and puts the sample's questions to them. A wrong answer panics.
fn errors(sample: &Sample, file: &[u8], wal: &[u8], dice: &mut Dice) -> Vec<Error> {
    let database = match open(&disk_with(file, wal)) {
        Ok(database) => database,
        Err(error) => return vec![error],
    };
    let read = contents(&database).map(|found| assert!(found == sample.models));
    let asked = sample.question(&database, dice);
    let compacted =
        database.compact().map(|()| assert!(contents(&database).unwrap() == sample.models));
    [read, asked, compacted].into_iter().filter_map(Result::err).collect()
}

/// Returns whether anything failed.
fn blames_only(sample: &Sample, file: &[u8], pages: &[usize], dice: &mut Dice) -> bool {
    let errors = errors(sample, file, &[], dice);
    for error in &errors {
        let named =
            |page: &usize| error.to_string().starts_with(&format!("page {page} is damaged"));
        assert!(pages.iter().any(named), "{pages:?}: {error}");
    }
    !errors.is_empty()
}

#[test]
fn a_flipped_bit_in_any_page() {
    let dice = &mut Dice::seeded(0);
    for sample in closed_samples() {
        let (pages, mut noticed) = (sample.file.len() / PAGE, 0);
        for page in 1..pages {
            let mut file = sample.file.clone();
            let (envelope, anywhere) = (dice.below(8), dice.below(PAGE));
            file[page * PAGE + dice.pick(&[envelope, anywhere, anywhere])] ^= 1 << dice.below(8);
            noticed += usize::from(blames_only(&sample, &file, &[page], dice));
        }
        println!("flipped bits: {} pages, {noticed} with an error", pages - 1);
        assert!(noticed > pages / 3);
    }
}

#[test]
fn a_flipped_bit_in_the_header_is_refused_and_still_dumped() {
    for sample in closed_samples() {
        for at in 0..68 {
            let mut file = sample.file.clone();
            file[at] ^= 4;
            let disk = disk_with(&file, &[]);
            let error = open(&disk).unwrap_err().to_string();
            let words = ["page 0 is damaged", "not a SEST database", "format version"];
            assert!(words.iter().any(|words| error.contains(words)), "byte {at}: {error}");
            let header = inspect(&disk).unwrap().header();
            assert!(header.fields.iter().any(|(name, _)| name == "problem"), "byte {at}");
            assert!(header.tables.iter().any(|table| table.title == "Collection main"));
            assert_eq!(disk.get(DB).unwrap(), file);
        }
    }
}

#[test]
fn swapped_pages() {
    let dice = &mut Dice::seeded(1);
    for sample in closed_samples() {
        let (used, mut noticed) = (pages_in_use(&sample), 0);
        // Neighbours are mostly of one kind, and so the likeliest to pass for each other.
        for pair in used[1..].chunks_exact(2) {
            let (a, b, mut file) = (pair[0].0, pair[1].0, sample.file.clone());
            (0..PAGE).for_each(|at| file.swap(a * PAGE + at, b * PAGE + at));
            noticed += usize::from(blames_only(&sample, &file, &[a, b], dice));
        }
        println!("swaps: {}, {noticed} with an error", (used.len() - 1) / 2);
        assert!(noticed > used.len() / 6);
    }
}

#[test]
fn any_truncation_is_refused_and_still_dumped() {
    for sample in closed_samples() {
        for len in (PAGE..sample.file.len()).step_by(PAGE / 2) {
            let (disk, lost) = (disk_with(&sample.file[..len], &[]), len / PAGE);
            let error = open(&disk).unwrap_err().to_string();
            assert!(error.starts_with(&format!("page {lost} is damaged")), "{len}: {error}");
            let inspector = inspect(&disk).unwrap();
            assert_eq!(inspector.map().len(), len.div_ceil(PAGE));
            assert_eq!(inspector.page(lost as u32 - 1).map(drop).ok(), Some(()));
        }
    }
}

#[test]
fn a_flipped_bit_in_the_wal_before_its_last_commit() {
    let dice = &mut Dice::seeded(2);
    for sample in samples() {
        let file = RawFile::open_in(sample.disk().vfs(), DB).unwrap();
        let mut frames = file.frames().unwrap();
        frames
            .retain(|frame| frame.state == FrameState::Live && frame.commit < file.commit_number());
        assert!(frames.len() >= 8);
        for (frame, within) in frames.iter().flat_map(|frame| [(frame, 56), (frame, 56 + PAGE)]) {
            let mut wal = sample.wal.clone();
            wal[32 + frame.slot as usize * (56 + PAGE) + dice.below(within)] ^= 1;
            let errors = errors(&sample, &sample.file, &wal, dice);
            let [error @ Error::Storage(StorageError::BadWal { .. })] = &errors[..] else {
                panic!("{frame:?}: {errors:?}");
            };
            assert!(error.to_string().contains(&format!("frame {}", frame.slot)), "{error}");
            let listed = inspect(&disk_with(&sample.file, &wal)).unwrap().wal();
            let damaged = listed.tables[0].rows.iter().filter(|row| row[1] == "damaged");
            assert!(damaged.map(|row| &row[0]).eq([&frame.slot.to_string()]));
        }
    }
}

#[test]
fn dump_decodes_each_sound_page_and_marks_a_damaged_one() {
    for sample in closed_samples() {
        let sound = inspect(&sample.disk()).unwrap();
        for (page, kind) in pages_in_use(&sample).into_iter().skip(1) {
            let about = sound.page(page as u32).unwrap();
            assert!(about.fields.iter().all(|(name, _)| name != "problem"), "{about:?}");
            assert!(about.title.ends_with(kind) && about.fields.len() + about.tables.len() > 2);

            let mut file = sample.file.clone();
            file[page * PAGE] ^= 1;
            let damaged = inspect(&disk_with(&file, &[])).unwrap();
            let marked = damaged.map().into_iter().filter(|page| page.kind == "damaged");
            assert!(marked.map(|page| page.page as usize).eq([page]), "{kind}");
            let fields = damaged.page(page as u32).unwrap().fields;
            assert_eq!(fields[0], ("checksum".into(), "wrong".into()));
        }
    }
}
