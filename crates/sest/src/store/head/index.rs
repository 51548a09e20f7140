//! The head's objects, found by number and by place.
//!
//! Objects lie in small leaves, in the Z-order of where each first appeared.
//! An object that moves on only widens its leaf's box: the head is sealed long before a
//! fleet has been shuffled. A change copies the leaves that it touches, and shares the rest.

use std::sync::Arc;

use super::timeline::Timeline;
use crate::model::{Object, Rect, Span};

/// A leaf that grows past this is halved.
const LEAF_OBJECTS: usize = 32;
const SLOTS_IN_A_CHUNK: usize = 1024;

#[derive(Clone)]
pub struct HeadObject {
    pub object: Object,
    z_order: u64,
    /// Around every piece that the timeline has had.
    pub bounds: Rect,
    /// Around its claims. It is kept here, so that most searches need not follow `timeline`.
    pub hull: Span,
    has_one_claim: bool,
    pub timeline: Arc<Timeline>,
}

/// The order of objects. The number parts those that appeared at one place.
type Key = (u64, Object);

impl HeadObject {
    fn key(&self) -> Key {
        (self.z_order, self.object)
    }

    #[inline]
    pub fn claims(&self) -> &[Span] {
        if self.has_one_claim { std::slice::from_ref(&self.hull) } else { &self.timeline.claims }
    }
}

#[derive(Clone)]
pub struct Leaf {
    /// Around its objects' bounds.
    pub bounds: Rect,
    pub objects: Arc<Vec<HeadObject>>,
}

impl Leaf {
    fn of(objects: Vec<HeadObject>) -> Self {
        let bounds = objects.iter().fold(Rect::NOWHERE, |all, own| all.union(&own.bounds));
        Self { bounds, objects: Arc::new(objects) }
    }
}

/// A leaf's number times 256, plus the place in it.
#[derive(Clone, Copy, PartialEq)]
struct Slot(u32);

impl Slot {
    const NONE: Self = Self(u32::MAX);

    fn new(leaf: usize, place: usize) -> Self {
        Self((leaf << 8 | place) as u32)
    }

    fn parts(self) -> (usize, usize) {
        (self.0 as usize >> 8, self.0 as usize & 255)
    }
}

#[derive(Clone, Default)]
pub struct ObjectIndex {
    /// In the order in which they were made, which is what numbers them.
    leaves: Vec<Leaf>,
    /// The least key that each leaf takes, and its number; sorted.
    fences: Arc<Vec<(Key, u32)>>,
    /// By object. A chunk in which the head has none is left out.
    slots: Vec<Option<Arc<[Slot; SLOTS_IN_A_CHUNK]>>>,
}

impl ObjectIndex {
    pub fn leaves(&self) -> &[Leaf] {
        &self.leaves
    }

    pub fn objects(&self) -> impl Iterator<Item = &HeadObject> {
        self.leaves.iter().flat_map(|leaf| leaf.objects.iter())
    }

    /// The numbers of a few leaves that probably lie around a point, the likeliest first.
    pub fn leaves_around(&self, point: [f64; 2]) -> impl Iterator<Item = usize> + Clone {
        let at = self.fence_of((z_order(point), 0));
        let fences = [at, at + 1, at.wrapping_sub(1)].into_iter();
        fences.filter_map(|at| Some(self.fences.get(at)?.1 as usize))
    }

    fn fence_of(&self, key: Key) -> usize {
        self.fences.partition_point(|&(least, _)| least <= key).saturating_sub(1)
    }

    #[inline]
    fn slot(&self, object: Object) -> Option<Slot> {
        let chunk = self.slots.get(object as usize / SLOTS_IN_A_CHUNK)?.as_ref()?;
        Some(chunk[object as usize % SLOTS_IN_A_CHUNK]).filter(|slot| *slot != Slot::NONE)
    }

    #[inline]
    pub fn get(&self, object: Object) -> Option<&HeadObject> {
        let (leaf, place) = self.slot(object)?.parts();
        Some(&self.leaves[leaf].objects[place])
    }

    /// Changes an object's timeline, by adding a claim and pieces that lie within `bounds`.
    pub fn change(&mut self, object: Object, bounds: Rect, change: impl FnOnce(&mut Timeline)) {
        let (leaf, place) = self.slot(object).unwrap_or_else(|| self.add(object, bounds)).parts();
        let leaf = &mut self.leaves[leaf];
        let own = &mut Arc::make_mut(&mut leaf.objects)[place];
        let timeline = Arc::make_mut(&mut own.timeline);
        change(timeline);
        if let (Some(first), Some(last)) = (timeline.claims.first(), timeline.claims.last()) {
            (own.hull, own.has_one_claim) = (first.hull(*last), first == last);
        }
        (own.bounds, leaf.bounds) = (own.bounds.union(&bounds), leaf.bounds.union(&bounds));
    }

    fn add(&mut self, object: Object, bounds: Rect) -> Slot {
        if self.leaves.is_empty() {
            self.leaves.push(Leaf::of(Vec::new()));
            self.fences = Arc::new(vec![(Key::default(), 0)]);
        }
        let z_order = z_order(bounds.centre());
        let mut fence = self.fence_of((z_order, object));
        if self.leaves[self.fences[fence].1 as usize].objects.len() == LEAF_OBJECTS {
            self.halve(fence);
            fence = self.fence_of((z_order, object));
        }
        let leaf = self.fences[fence].1 as usize;
        let objects = Arc::make_mut(&mut self.leaves[leaf].objects);
        let (slot, timeline) = (Slot::new(leaf, objects.len()), Arc::default());
        let (hull, has_one_claim) = (Span::ALL, false);
        objects.push(HeadObject { object, z_order, bounds, hull, has_one_claim, timeline });
        self.set_slot(object, slot);
        slot
    }

    fn halve(&mut self, fence: usize) {
        let (old, new) = (self.fences[fence].1 as usize, self.leaves.len());
        let mut low = std::mem::take(Arc::make_mut(&mut self.leaves[old].objects));
        low.sort_unstable_by_key(HeadObject::key);
        let high = low.split_off(low.len() / 2);
        Arc::make_mut(&mut self.fences).insert(fence + 1, (high[0].key(), new as u32));
        for (leaf, objects) in [(old, &low), (new, &high)] {
            for (place, own) in objects.iter().enumerate() {
                self.set_slot(own.object, Slot::new(leaf, place));
            }
        }
        self.leaves[old] = Leaf::of(low);
        self.leaves.push(Leaf::of(high));
    }

    fn set_slot(&mut self, object: Object, slot: Slot) {
        let chunk = object as usize / SLOTS_IN_A_CHUNK;
        self.slots.resize(self.slots.len().max(chunk + 1), None);
        let chunk = self.slots[chunk].get_or_insert_with(|| Arc::new([Slot::NONE; _]));
        Arc::make_mut(chunk)[object as usize % SLOTS_IN_A_CHUNK] = slot;
    }
}

/// Interleaves the bits of two coordinates as 32-bit floats, which needs no bounds to scale by.
fn z_order(point: [f64; 2]) -> u64 {
    const MASKS: [u64; 5] = [
        0x0000_ffff_0000_ffff,
        0x00ff_00ff_00ff_00ff,
        0x0f0f_0f0f_0f0f_0f0f,
        0x3333_3333_3333_3333,
        0x5555_5555_5555_5555,
    ];
    let [x, y] = point.map(|coordinate| {
        let bits = (coordinate as f32).to_bits();
        let ordered = u64::from(if bits >> 31 == 0 { bits | 1 << 31 } else { !bits });
        let spread = |bits: u64, (mask, shift): (&u64, u32)| (bits | bits << shift) & mask;
        MASKS.iter().zip([16, 8, 4, 2, 1]).fold(ordered, spread)
    });
    x | y << 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn add(index: &mut ObjectIndex, object: Object, x: f64, y: f64) {
        let claim = |timeline: &mut Timeline| timeline.claims = vec![Span::at(object.into())];
        index.change(object, Rect::at(x, y), claim);
    }

    #[test]
    fn every_object_is_found_in_a_leaf_that_bounds_it_and_copies_do_not_change() {
        let (mut rng, mut index) = (fastrand::Rng::with_seed(3), ObjectIndex::default());
        let (mut added, mut copies) = (Vec::new(), Vec::new());
        for turn in 0..5000 {
            // Many share a place, and many come again.
            let (object, [x, y]) = (rng.u32(..3000) * 7, [(); 2].map(|()| rng.i8(-9..9).into()));
            add(&mut index, object, x, y);
            added.push((object, Rect::at(x, y)));
            copies.extend((turn % 1000 == 999).then(|| (index.clone(), added.len())));
        }
        for (copy, count) in copies {
            for (object, place) in &added[..count] {
                let own = copy.get(*object).unwrap();
                assert!(own.bounds.contains(place) && own.claims() == [Span::at((*object).into())]);
            }
            let known = |object| added[..count].iter().any(|(other, _)| *other == object);
            assert_eq!(copy.objects().count(), (0..3000).filter(|n| known(n * 7)).count());
            assert!(copy.get(1).is_none() && copy.get(Object::MAX).is_none());
            for Leaf { bounds, objects } in copy.leaves() {
                assert!(objects.iter().all(|own| bounds.contains(&own.bounds)));
            }
        }
    }

    #[test]
    fn a_small_window_meets_few_leaves() {
        let (mut rng, mut index) = (fastrand::Rng::with_seed(3), ObjectIndex::default());
        (0..20_000).for_each(|object| add(&mut index, object, rng.f64() - 0.5, 55.0 + rng.f64()));
        let window = Rect::new(0.2, 55.6, 0.25, 55.65);
        let met = index.leaves().iter().filter(|leaf| leaf.bounds.overlaps(&window)).count();
        assert!(met * 20 < index.leaves().len(), "{met} of {}", index.leaves().len());
    }
}
