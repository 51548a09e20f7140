//! The roads in OpenStreetMap's PBF.
//!
//! Nodes come before the ways that name them, and most belong to no road. So the file is read
//! twice: for the roads, and then for just their nodes.

mod blocks;
mod elements;
mod tags;

use std::io::{Read, Seek};

use sest::{Direction, Point};

use self::blocks::decode;
use self::elements::Block;
use super::{Each, Road};
use crate::error::{FileError, refuse};
use crate::text::thousands;
use crate::{ImportOptions, Result, crs};

struct Street {
    id: i64,
    direction: Direction,
    nodes: Vec<i64>,
}

/// The nodes of the streets, by id, each with its place if the file has it.
struct Nodes(Vec<(i64, Option<Point>)>);

/// Gives a note if nodes are missing, as they are at the edge of some extracts.
pub(super) fn each(
    mut bytes: impl Read + Seek,
    file: &str,
    options: &ImportOptions,
    take: Each<'_>,
) -> Result<Option<String>> {
    let (streets, nodes) = read(&mut bytes, options).map_err(|error| error.in_file(file))?;
    let (mut count, mut clipped) = (0, 0);
    for Street { id, direction, nodes: own } in streets {
        let points: Vec<_> = own.iter().map(|&node| nodes.place(node)).collect();
        clipped += u64::from(points.contains(&None));
        for (line, part) in lines(&points).zip(1..) {
            let id = if part == 1 { id.to_string() } else { format!("{id}-{part}") };
            take(Road { id, points: Some(line), direction }, file, crs::degrees())?;
            count += 1;
        }
    }
    if count == 0 {
        return Err(FileError::Refused("has no roads".to_owned()).in_file(file));
    }
    let note =
        format!("the file lacks nodes of {} of its ways, which were cut there", thousands(clipped));
    Ok((clipped > 0).then_some(note))
}

fn read(
    bytes: &mut (impl Read + Seek),
    options: &ImportOptions,
) -> Result<(Vec<Street>, Nodes), FileError> {
    if options.id.is_some() {
        return refuse(
            "is from OpenStreetMap, whose roads go by the ids of their ways: leave --id out",
        );
    }
    let (mut streets, mut nodes) = (Vec::new(), Vec::new());
    blocks::each(bytes, |block| add_streets(&decode(block)?, &mut streets, &mut nodes))?;
    let mut nodes = Nodes::new(nodes);
    blocks::each(bytes, |block| {
        decode::<Block>(block)?.each_node(|id, point| nodes.set(id, point))
    })?;
    Ok((streets, nodes))
}

fn add_streets(
    block: &Block,
    streets: &mut Vec<Street>,
    nodes: &mut Vec<(i64, Option<Point>)>,
) -> Result<(), FileError> {
    block.each_way(|way| {
        let Some(direction) = tags::direction(&block.tags(&way)?) else { return Ok(()) };
        let (own, points) = (way.nodes(), block.own_points(&way)?.unwrap_or_default());
        // A place that the writer lacked is given as one off the globe.
        let place = |at: usize| points.get(at).copied().filter(|point| point.y.abs() <= 90.0);
        nodes.extend(own.iter().enumerate().map(|(at, &id)| (id, place(at))));
        streets.push(Street { id: way.id, direction, nodes: own });
        Ok(())
    })
}

impl Nodes {
    fn new(mut nodes: Vec<(i64, Option<Point>)>) -> Self {
        nodes.sort_unstable_by_key(|(id, place)| (*id, place.is_none()));
        nodes.dedup_by_key(|(id, _)| *id);
        Self(nodes)
    }

    fn find(&self, id: i64) -> Option<usize> {
        self.0.binary_search_by_key(&id, |node| node.0).ok()
    }

    fn set(&mut self, id: i64, point: Point) {
        if let Some(at) = self.find(id) {
            self.0[at].1 = Some(point);
        }
    }

    fn place(&self, id: i64) -> Option<Point> {
        self.0[self.find(id)?].1
    }
}

/// The runs of known points. A ring is halved, since no fraction leads on from its end to its start.
fn lines(points: &[Option<Point>]) -> impl Iterator<Item = Vec<Point>> {
    let parts = points.split(Option::is_none).flat_map(|run| match run {
        [first, _, .., last] if first == last => [&run[..=run.len() / 2], &run[run.len() / 2..]],
        _ => [run, &[]],
    });
    parts.filter(|part| part.len() > 1).map(|part| part.iter().flatten().copied().collect())
}
