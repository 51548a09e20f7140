use sest_workload::Thesis;

use super::contest::{Contest, Role};
use super::ours::Layout;
use super::query::{Answer, Series};
use super::rival::{hr, page_sizes_around};
use super::{COMMAND, PAGE_SIZE, spliced};

#[test]
fn a_rival_that_misses_one_object_is_refused() {
    let thesis = Thesis::new().objects(300).ticks(10);
    let mut contest = Contest::new(String::new(), thesis, &[Series::Events { side: 30 }]);
    contest.enter_ours(&[Layout::DEFAULT], PAGE_SIZE).unwrap();
    let run = || hr::run(thesis, PAGE_SIZE, &contest.queries).unwrap();
    let (right, mut wrong) = (run(), run());
    wrong.answers.iter_mut().find_map(|answer| answer.objects.pop()).unwrap();
    contest.enter(Role::SameBytes, right).unwrap();
    let error = contest.enter(Role::SameBytes, wrong).unwrap_err();
    assert!(error.to_string().starts_with("HR-tree, 50 and sest-l disagree"), "{error}");
}

#[test]
fn the_hr_tree_shares_the_nodes_that_a_tick_leaves_alone() {
    // One object moves, so a tick changes a few of the 60 leaves at most.
    let thesis = Thesis::new().objects(3000).mobility(0.0001);
    let [one, two] =
        [1, 2].map(|ticks| hr::run(thesis.ticks(ticks), PAGE_SIZE, &[]).unwrap().pages);
    assert_eq!(one, 60 + 2 + 1);
    assert!((3..20).contains(&(two - one)), "{two}");
}

#[test]
fn events_are_the_objects_in_one_slice_alone() {
    assert_eq!(Answer::of_plan(vec![vec![3, 1, 2, 1], vec![4, 2]], 0).objects, [1, 3, 4]);
}

#[test]
fn two_page_sizes_enclose_a_capacity() {
    let around = |entries| page_sizes_around(entries, hr::capacity).unwrap();
    assert_eq!([around(150), around(101), around(20)], [vec![2048, 4096], vec![2048], vec![1024]]);
}

#[test]
fn the_page_has_a_place_for_the_summary() {
    assert!(spliced(include_str!("../../../../docs/methods.md"), COMMAND, "").is_ok());
}
