//! The one map from a [`Method`] to its implementation, and what follows from it.

use sest_pager::PageKind;

use super::access::{AccessMethod, PageFormat, Shapes};
use super::cost::CostModel;
use crate::codec::Decoded;
use crate::model::{Method, Tuning};

/// Evaluates `$body` with the type `$M` bound to the implementation of `$method`.
///
/// It is an exhaustive `match`, so calls are static and a variant without a line does not compile.
macro_rules! with_method {
    ($method:expr, $M:ident => $body:expr) => {{
        use $crate::{method::*, model::Method};
        match $method {
            Method::SestL => with_method!(@bind $M = sest_l::SestL, $body),
            Method::SestLOnline => with_method!(@bind $M = online::SestLOnline, $body),
            Method::SestIndex => with_method!(@bind $M = sest_index::SestIndex, $body),
            Method::SestKdb => with_method!(@bind $M = kdb::SestKdb, $body),
            Method::DstarRtree => with_method!(@bind $M = dstar::DstarRtree, $body),
            Method::I3Rtree => with_method!(@bind $M = i3::I3Rtree, $body),
            Method::ImonTree => with_method!(@bind $M = imon::ImonTree, $body),
        }
    }};
    (@bind $M:ident = $implementation:ty, $body:expr) => {{
        type $M = $implementation;
        $body
    }};
}
pub(super) use with_method;

pub const fn shapes(method: Method) -> Shapes {
    with_method!(method, M => M::SHAPES)
}

pub fn cost_model(method: Method, tuning: Tuning) -> Option<CostModel> {
    with_method!(method, M => M::cost_model(tuning))
}

fn page_kinds() -> impl Iterator<Item = (PageKind, PageFormat)> {
    Method::ALL.iter().flat_map(|&method| with_method!(method, M => M::PAGES)).copied()
}

/// The layout of a kind of page, if a method writes that kind.
pub fn page_format(kind: PageKind) -> Option<PageFormat> {
    page_kinds().find(|&(own, _)| own == kind).map(|(_, format)| format)
}

/// Describes a cell of any method's B+trees. The key alone identifies the tree, so this works on
/// a page whose segment is unknown.
pub fn describe_cell(key: &[u8], value: &[u8]) -> Decoded<Option<String>> {
    let describe = |&method| with_method!(method, M => M::describe_cell(key, value)).transpose();
    Method::ALL.iter().find_map(describe).transpose()
}

/// The methods that are not for roads at the front of an array, and their count.
const FREE: ([Method; Method::ALL.len()], usize) = {
    let (mut free, mut count, mut at) = ([Method::ALL[0]; Method::ALL.len()], 0, 0);
    while at < Method::ALL.len() {
        if !matches!(shapes(Method::ALL[at]), Shapes::Roads) {
            free[count] = Method::ALL[at];
            count += 1;
        }
        at += 1;
    }
    (free, count)
};

impl Method {
    /// The methods for objects that move freely: all but the one for roads.
    pub const FREE: &'static [Self] = FREE.0.split_at(FREE.1).0;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_free_methods_are_all_but_the_one_for_roads() {
        let others = Method::ALL.iter().filter(|&&method| method != Method::ImonTree);
        assert!(Method::FREE.iter().eq(others));
    }

    #[test]
    fn methods_that_share_a_kind_of_page_agree_on_its_format() {
        for (kind, format) in page_kinds() {
            assert_eq!(page_format(kind), Some(format), "{kind}");
        }
    }
}
