//! One side of a join: a collection, or several shards that stand for one.

use std::cell::Cell;

use sest_pager::Meter;

use super::pieces::{Pieces, PiecesBuilder};
use super::{Scope, TimeProfile};
use crate::Result;
use crate::error::refuse;
use crate::model::{Area, Rect, Span, compare_ids};
use crate::store::SourceNode;

/// About how many entries a slab of time has across shards. Each object that is present adds one to
/// every slab, so with many objects slabs are larger, up to a limit.
const SLAB_WEIGHT: usize = 1 << 18;
const WEIGHT_FOR_AN_OBJECT: usize = 8;
const LARGEST_SLAB: usize = 1 << 23;

/// What is decoded together: a part of a collection's index, or a slab of time of all shards. Their
/// own parts would overlap, and so each would have to be matched with those of every shard.
pub struct Part<'a> {
    pub bounds: Rect,
    pub span: Span,
    /// Each with the number of its shard.
    nodes: Vec<(usize, SourceNode<'a>)>,
}

impl<'a> Part<'a> {
    fn of(nodes: Vec<(usize, SourceNode<'a>)>) -> Option<Self> {
        let extents = nodes.iter().map(|(_, it)| (it.node.bounds, it.node.span));
        let (bounds, span) = extents.reduce(|all, own| (all.0.union(&own.0), all.1.hull(own.1)))?;
        Some(Self { bounds, span, nodes })
    }
}

pub struct Side<'a> {
    /// At least one.
    pub shards: Vec<Scope<'a>>,
    /// All ids, in order.
    pub ids: Vec<&'a str>,
    /// For each shard, each object's place in `ids`.
    ranks: Vec<Vec<u32>>,
}

impl<'a> Side<'a> {
    pub fn new(shards: Vec<Scope<'a>>, meter: &Meter<'_>) -> Result<Self> {
        let mut objects = Vec::new();
        for (shard, scope) in shards.iter().enumerate() {
            let pages = scope.meter();
            for object in scope.history.dictionary.all_by_id(&pages)? {
                objects.push((scope.history.loaded_id(object)?, shard, object));
            }
            meter.absorb(&pages);
        }
        if shards.len() > 1 {
            objects.sort_by(|a, b| compare_ids(a.0, b.0));
            if let Some(twins) = objects.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                refuse!("two shards have the id {:?}", twins[0].0);
            }
        }
        let numbers = shards.iter().map(|scope| scope.history.dictionary.numbers());
        let mut ranks: Vec<_> = numbers.map(|count| vec![0; count]).collect();
        for (&(_, shard, object), rank) in objects.iter().zip(0..) {
            ranks[shard][object as usize] = rank;
        }
        Ok(Self { shards, ids: objects.into_iter().map(|(id, ..)| id).collect(), ranks })
    }

    pub fn parts(&self, area: &Area, span: Span, meter: &Meter<'_>) -> Result<Vec<Part<'a>>> {
        if self.shards.len() == 1 {
            let nodes = self.nodes(area, span, meter)?;
            let slabs = nodes.into_iter().flat_map(|(_, node)| node.slabs());
            return Ok(slabs.filter_map(|slab| Part::of(vec![(0, slab)])).collect());
        }
        let (profile, mut parts) = (TimeProfile::of(&self.shards)?, Vec::new());
        let weight = (WEIGHT_FOR_AN_OBJECT * self.ids.len()).clamp(SLAB_WEIGHT, LARGEST_SLAB);
        let weight = weight.min(self.shards[0].budget * self.shards.len());
        for slab in profile.cut(span, (profile.weight(span) as usize).div_ceil(weight)) {
            parts.extend(Part::of(self.nodes(area, slab, meter)?));
        }
        Ok(parts)
    }

    fn nodes(
        &self,
        area: &Area,
        span: Span,
        meter: &Meter<'_>,
    ) -> Result<Vec<(usize, SourceNode<'a>)>> {
        let mut nodes = Vec::new();
        for (shard, scope) in self.shards.iter().enumerate() {
            let pages = scope.meter();
            for source in scope.history.sources(span) {
                scope.history.parts(source, &pages, area, &mut |node| {
                    nodes.push((shard, node));
                    Ok(())
                })?;
            }
            meter.absorb(&pages);
        }
        Ok(nodes)
    }

    /// A part's pieces, with ranks for objects, and what reading them took.
    pub fn load(&self, part: &Part<'_>, area: &Area) -> Result<(Pieces, Meter<'a>)> {
        let (first, mut entries) = (self.shards[0], Vec::new());
        let (mut builder, reads) = (PiecesBuilder::new(first.history.placed), first.meter());
        for (shard, node) in &part.nodes {
            let (scope @ Scope { history, .. }, ranks) = (self.shards[*shard], &self.ranks[*shard]);
            let (window, pages) = (Cell::new(area.window(&node.node.bounds)), scope.meter());
            scope.control.check()?;
            history.read(
                &pages,
                node,
                history.filter(node, &window),
                &mut entries,
                &mut |run| {
                    history.loaded_id(run.object())?;
                    builder.add_as(ranks[run.object() as usize], run, area);
                    Ok(())
                },
            )?;
            reads.absorb(&pages);
        }
        Ok((builder.finish(), reads))
    }
}
