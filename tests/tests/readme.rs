//! The README's example is real code, and does what it looks like.

#[path = "../../crates/sest/examples/harbour.rs"]
mod example;

#[test]
fn the_example_is_in_the_readme_and_stores_the_ferry() {
    let source = include_str!("../../crates/sest/examples/harbour.rs");
    assert!(include_str!("../../README.md").contains(source.split_once("\n\n").unwrap().1));
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    example::main().unwrap();
    let db = sest::Database::open("harbour.sest").unwrap();
    assert!(db.begin_read().unwrap().collection("ships").unwrap().contains("ferry"));
}
