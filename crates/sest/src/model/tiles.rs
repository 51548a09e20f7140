//! Cutting things in space and time into compact groups, and a tree of such groups in memory.

use std::ops::Range;

use super::{Rect, Span};

/// A box that does not cross the antimeridian, during a span.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub rect: Rect,
    pub span: Span,
}

impl Extent {
    pub fn union(self, other: Self) -> Self {
        Self { rect: self.rect.union(&other.rect), span: self.span.hull(other.span) }
    }

    fn along(&self, axis: usize) -> f64 {
        if axis == TIME { self.span.first as f64 } else { self.rect.centre()[axis] }
    }
}

const TIME: usize = 2;

/// Moves the `count` lowest items on the longest axis to the front.
pub fn partition<T>(items: &mut [T], count: usize, extent: &impl Fn(&T) -> Extent) {
    let axis = longest_axis(items, extent);
    items.select_nth_unstable_by(count, |a, b| {
        extent(a).along(axis).total_cmp(&extent(b).along(axis))
    });
}

/// The axis to split on. Space and time share no unit, so both are measured in items: how many are
/// consecutive, against how many are simultaneous.
pub fn longest_axis<T>(items: &[T], extent: &impl Fn(&T) -> Extent) -> usize {
    let sample = items.iter().step_by((items.len() / 24) | 1).map(extent);
    let start = |Extent { rect, span }: Extent| {
        let [x, y] = rect.centre();
        Extent { rect: Rect::at(x, y), span: Span::at(span.first) }
    };
    let Some(Extent { rect, span }) = sample.clone().map(start).reduce(Extent::union) else {
        return 0;
    };
    let lasts = sample.clone().filter_map(|item| item.span.intersect(span)).map(Span::ticks);
    let in_turn =
        span.ticks() as f64 * sample.count() as f64 / lasts.map(|ticks| ticks as f64).sum::<f64>();
    match in_turn > 1.5 && in_turn.powi(3) > items.len() as f64 {
        true => TIME,
        false => usize::from(rect.ymax - rect.ymin > rect.xmax - rect.xmin),
    }
}

/// Cuts items into `count` groups of about equal size, or into single items if they are fewer.
pub fn tile<'a, T>(
    items: &'a mut [T],
    count: usize,
    extent: &impl Fn(&T) -> Extent,
) -> Vec<&'a mut [T]> {
    let count = count.min(items.len());
    if count <= 1 {
        return vec![items];
    }
    let low = items.len() * (count / 2) / count;
    partition(items, low, extent);
    let (low, high) = items.split_at_mut(low);
    let mut tiles = tile(low, count / 2, extent);
    tiles.extend(tile(high, count - count / 2, extent));
    tiles
}

const LEAF_ITEMS: usize = 8;

/// A balanced binary tree of extents that never changes.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxTree<T> {
    items: Vec<(Extent, T)>,
    /// Node `n` has the children `2n + 1` and `2n + 2`, which halve its items.
    nodes: Vec<Extent>,
}

/// A node and its items.
#[derive(Clone)]
struct Branch(usize, Range<usize>);

impl Branch {
    fn halves(&self) -> Option<[Self; 2]> {
        let Self(node, Range { start, end }) = *self;
        let middle = start.midpoint(end);
        (end - start > LEAF_ITEMS)
            .then_some([Self(2 * node + 1, start..middle), Self(2 * node + 2, middle..end)])
    }
}

/// What is looked for in a join of two trees.
pub trait Matcher<A, B> {
    /// Whether anything in one box can match anything in the other.
    fn may_match(&self, a: &Rect, b: &Rect) -> bool;
    /// Two items whose boxes may match, and the ticks that they share.
    fn meet(&mut self, a: &A, b: &B, span: Span);
}

impl<T> BoxTree<T> {
    pub fn new(items: Vec<(Extent, T)>) -> Self {
        let leaves = items.len().div_ceil(LEAF_ITEMS).next_power_of_two();
        let nodes = items.first().map_or(Vec::new(), |item| vec![item.0; 2 * leaves]);
        let mut tree = Self { items, nodes };
        tree.root().into_iter().for_each(|root| tree.arrange(root));
        tree
    }

    fn root(&self) -> Option<Branch> {
        (!self.items.is_empty()).then_some(Branch(0, 0..self.items.len()))
    }

    fn arrange(&mut self, branch: Branch) {
        let items = &mut self.items[branch.1.clone()];
        self.nodes[branch.0] = match branch.halves() {
            None => items.iter().fold(items[0].0, |all, item| all.union(item.0)),
            Some([low, high]) => {
                partition(items, low.1.len(), &|item| item.0);
                let children = (low.0, high.0);
                [low, high].into_iter().for_each(|half| self.arrange(half));
                self.nodes[children.0].union(self.nodes[children.1])
            }
        };
    }

    /// Around all items.
    pub fn extent(&self) -> Option<Extent> {
        self.nodes.first().copied()
    }

    /// Descends where `wanted` accepts an extent, and visits items until `found` returns true.
    #[inline]
    pub fn any(
        &self,
        wanted: &impl Fn(&Extent) -> bool,
        found: &mut impl FnMut(&Extent, &T) -> bool,
    ) -> bool {
        match &self.items[..] {
            [] => false,
            [(extent, item)] => wanted(extent) && found(extent, item),
            items => self.any_under(Branch(0, 0..items.len()), wanted, found),
        }
    }

    fn any_under(
        &self,
        branch: Branch,
        wanted: &impl Fn(&Extent) -> bool,
        found: &mut impl FnMut(&Extent, &T) -> bool,
    ) -> bool {
        wanted(&self.nodes[branch.0])
            && match branch.halves() {
                Some(halves) => halves.into_iter().any(|half| self.any_under(half, wanted, found)),
                None => self.items[branch.1]
                    .iter()
                    .any(|(extent, item)| wanted(extent) && found(extent, item)),
            }
    }

    /// Yields each item of this tree with each of `other` that shares a tick and may match.
    pub fn join<U>(&self, other: &BoxTree<U>, matcher: &mut impl Matcher<T, U>) {
        if let (Some(a), Some(b)) = (self.root(), other.root()) {
            self.join_under(a, other, b, matcher);
        }
    }

    fn join_under<U>(
        &self,
        a: Branch,
        other: &BoxTree<U>,
        b: Branch,
        matcher: &mut impl Matcher<T, U>,
    ) {
        if shared(&self.nodes[a.0], &other.nodes[b.0], matcher).is_none() {
            return;
        }
        match (a.halves().filter(|_| a.1.len() >= b.1.len()), b.halves()) {
            (Some(halves), _) => {
                halves.into_iter().for_each(|a| self.join_under(a, other, b.clone(), matcher))
            }
            (_, Some(halves)) => {
                halves.into_iter().for_each(|b| self.join_under(a.clone(), other, b, matcher))
            }
            (None, None) => {
                for item in &self.items[a.1] {
                    if shared(&item.0, &other.nodes[b.0], matcher).is_some() {
                        meet_each(item, &other.items[b.1.clone()], matcher);
                    }
                }
            }
        }
    }

    /// [`join`](Self::join) with itself, which gives two items once and none with itself.
    pub fn join_within(&self, matcher: &mut impl Matcher<T, T>) {
        self.root().into_iter().for_each(|root| self.join_below(root, matcher));
    }

    fn join_below(&self, branch: Branch, matcher: &mut impl Matcher<T, T>) {
        let Some([low, high]) = branch.halves() else {
            let items = &self.items[branch.1];
            return (1..items.len()).for_each(|at| meet_each(&items[at], &items[..at], matcher));
        };
        self.join_below(low.clone(), matcher);
        self.join_below(high.clone(), matcher);
        self.join_under(low, self, high, matcher);
    }
}

#[inline]
fn shared<A, B>(a: &Extent, b: &Extent, matcher: &impl Matcher<A, B>) -> Option<Span> {
    a.span.intersect(b.span).filter(|_| matcher.may_match(&a.rect, &b.rect))
}

#[inline]
fn meet_each<A, B>(a: &(Extent, A), others: &[(Extent, B)], matcher: &mut impl Matcher<A, B>) {
    for b in others {
        if let Some(span) = shared(&a.0, &b.0, matcher) {
            matcher.meet(&a.1, &b.1, span);
        }
    }
}
