//! The crate's top-level modules depend on each other one way only.
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

use std::fs;
use std::path::Path;

/// From the bottom up. A module may use those before it.
const ORDER: [&str; 20] = [
    "cpu", "threads", "limits", "kind", "vfs", "error", "cancel", "progress", "stats", "model",
    "codec", "method", "store", "matching", "query", "check", "database", "estimate", "inspect",
    "salvage",
];

/// The code of a file or of all files in a folder, without comments.
fn code_of(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code_of(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first name of each path that starts at the crate's root.
fn names_used(code: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        match path.strip_prefix('{').and_then(|list| list.split_once('}')) {
            Some((list, _)) => names.extend(list.split(',').filter_map(|item| words(item).next())),
            None => names.extend(words(path).next()),
        }
    }
    names
}

/// The module that is called `name`, or from which the root re-exports it.
fn module_of<'a>(name: &'a str, root: &'a str) -> Option<&'a str> {
    let exports = root.split("pub use ").skip(1).filter_map(|rest| rest.split(';').next());
    let mut exporting = exports.filter(|export| words(export).any(|word| word == name));
    if ORDER.contains(&name) { Some(name) } else { words(exporting.next()?).next() }
}

#[test]
fn no_module_uses_one_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = code_of(&source.join("lib.rs"));
    let rank = |module: &str| ORDER.iter().position(|&other| other == module);
    for path in fs::read_dir(&source).unwrap().map(|entry| entry.unwrap().path()) {
        let module = path.file_stem().unwrap().to_str().unwrap();
        if module == "lib" {
            continue;
        }
        assert!(rank(module).is_some(), "{module} has no place in the order");
        for name in names_used(&code_of(&path)) {
            let used = module_of(name, &root).and_then(rank);
            assert!(used <= rank(module), "{module} uses {name}, which is above it");
        }
    }
}
