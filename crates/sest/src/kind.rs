//! The kinds of page that the engine adds to those of the pager and the R-tree.

use sest_pager::PageKind;

pub const DICTIONARY: PageKind = PageKind::new(12);
pub const HEAD_LOG: PageKind = PageKind::new(13);
pub const TRACK: PageKind = PageKind::new(14);
pub const TRACK_DIRECTORY: PageKind = PageKind::new(15);
pub const ATTRIBUTES: PageKind = PageKind::new(16);
pub const REGION_LOG: PageKind = PageKind::new(17);
pub const HIDDEN: PageKind = PageKind::new(18);
pub const SNAPSHOT: PageKind = PageKind::new(19);
pub const EVENT_LOG: PageKind = PageKind::new(20);
pub const STAYS: PageKind = PageKind::new(21);
pub const MOVEMENTS: PageKind = PageKind::new(22);

/// The name under which statistics and dumps list a kind.
pub fn name(kind: PageKind) -> &'static str {
    match kind {
        DICTIONARY => "dictionary",
        HEAD_LOG => "head_log",
        TRACK => "track",
        TRACK_DIRECTORY => "track_directory",
        ATTRIBUTES => "attributes",
        REGION_LOG => "region_log",
        HIDDEN => "hidden_spans",
        SNAPSHOT => "snapshot",
        EVENT_LOG => "event_log",
        STAYS => "stays",
        MOVEMENTS => "movements",
        sest_rtree::BRANCH => "rtree_branch",
        sest_rtree::LEAF => "rtree_leaf",
        other => other.name().unwrap_or("unknown"),
    }
}
