//! Which files of a folder or an archive are read, and the ids that their names give.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use super::{Input, Label};
use crate::Result;
use crate::error::{FileError, refuse};
use crate::text::listed;

const DATA_EXTENSIONS: &str = "csv tsv psv tab txt json jsonl ndjson geojson geojsonl mfjson gpx parquet \
    pq gz zst zip nmea nma ais pb fit tcx kml kmz igc plt rec xlsx xlsm xls ods";
const NOT_DATA: [&str; 6] = ["readme", "license", "licence", "citation", "legal", "copying"];

/// The inputs, with each folder's files in its place.
pub(crate) fn expand(inputs: impl IntoIterator<Item = Input>) -> Result<Vec<Input>> {
    let mut files = Vec::new();
    for input in inputs {
        match input.folder() {
            Some(path) => files.extend(within(path).map_err(|it| it.in_file(&input.label.name))?),
            None => files.push(input),
        }
    }
    tell_namesakes_apart(files.iter_mut().map(|file| &mut file.label));
    Ok(files)
}

fn within(folder: &Path) -> Result<Vec<Input>, FileError> {
    let walk = WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name();
    let mut paths = Vec::new();
    for entry in walk.into_iter().filter_entry(|it| !is_hidden(&it.file_name().to_string_lossy())) {
        let entry = entry.map_err(std::io::Error::from)?;
        paths.extend(entry.file_type().is_file().then(|| entry.into_path()));
    }
    let below = |path: &PathBuf| path.strip_prefix(folder).unwrap_or(path).to_string_lossy().into();
    let (data, note) = choose(paths, below, "folder")?;
    let mut files: Vec<_> = data.into_iter().map(Input::path).collect();
    files[0].label.notes.extend(note);
    Ok(files)
}

/// Such as `.DS_Store`, `__MACOSX`, and Spark's `_SUCCESS` and `_temporary`.
pub(super) fn is_hidden(name: &str) -> bool {
    let is_bookkeeping = name.starts_with('_') && !name.contains('=') && !is_data(name);
    is_bookkeeping || name.starts_with('.') && !name.trim_matches('.').is_empty()
}

/// The files to read, of which there is at least one, and a word on the others.
pub(super) fn choose<T>(
    files: Vec<T>,
    name: impl Fn(&T) -> String,
    holder: &str,
) -> Result<(Vec<T>, Option<String>), FileError> {
    // Some tools give the parts of a table no extension.
    let is_alone = files.len() == 1;
    let has_none = files.iter().all(|file| Path::new(&name(file)).extension().is_none());
    let (data, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| is_alone || has_none || is_data(&name(file)));
    let others = (!others.is_empty()).then(|| listed(others.iter().map(&name)));
    if data.is_empty() {
        let only = others.map_or(String::new(), |names| format!(", only {names}"));
        return refuse(format!("is a {holder} with no file that is named like data{only}"));
    }
    Ok((data, others.map(|names| format!("passed over in the {holder}: {names}"))))
}

fn is_data(name: &str) -> bool {
    let name = name.to_lowercase();
    let path = Path::new(&name);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    DATA_EXTENSIONS.split(' ').any(|known| path.extension() == Some(known.as_ref()))
        && !NOT_DATA.iter().any(|word| stem.starts_with(word))
}

/// Files of one name in different folders go by their paths below their common folder.
pub(super) fn tell_namesakes_apart<'a>(labels: impl Iterator<Item = &'a mut Label>) {
    let mut by_stem = HashMap::<String, Vec<_>>::new();
    for label in labels {
        by_stem.entry(label.stem.clone()).or_default().push(label);
    }
    for namesakes in by_stem.into_values().filter(|labels| labels.len() > 1) {
        let folders: Vec<_> = namesakes.iter().map(|label| folders_of(&label.name)).collect();
        let is_common = |at: &usize| folders.iter().all(|it| it.get(*at) == folders[0].get(*at));
        let common = (0..folders[0].len()).take_while(is_common).count();
        for (label, folders) in namesakes.into_iter().zip(&folders) {
            label.id = [&folders[common..], std::slice::from_ref(&label.stem)].concat().join("/");
        }
    }
}

fn folders_of(name: &str) -> Vec<String> {
    let path = std::path::absolute(name).unwrap_or_else(|_| name.into());
    let mut folders = Vec::new();
    for part in path.parent().into_iter().flat_map(Path::components) {
        match part {
            Component::Normal(name) => folders.push(name.to_string_lossy().into_owned()),
            Component::ParentDir => drop(folders.pop()),
            _ => {}
        }
    }
    folders
}
