//! A road network, as a graph to drive on.

use std::collections::HashMap;

/// Metres in a degree of latitude.
const DEGREE: f64 = 111_195.08;

/// A stretch of a road between two junctions, in one direction.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub road: u32,
    pub ends: [usize; 2],
    pub fractions: [f64; 2],
    pub length: f64,
}

/// Roads that meet wherever they share a vertex, and can be driven both ways unless they are one-way.
#[derive(Debug, Clone)]
pub struct Network {
    roads: Vec<Vec<[f64; 2]>>,
    one_way: Vec<bool>,
    /// Where each junction is, in the unit of lengths, and the edges that start from it.
    pub(crate) places: Vec<[f64; 2]>,
    pub(crate) edges: Vec<Vec<Edge>>,
}

pub(crate) fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    let [x, y] = [a[0] - b[0], a[1] - b[1]];
    (x * x + y * y).sqrt()
}

impl Network {
    /// A network of these polylines, which are numbered in order. If they are in `degrees` of longitude and
    /// latitude, lengths are about metres.
    pub fn new(roads: Vec<Vec<[f64; 2]>>, degrees: bool) -> Self {
        let (key, points) = (|point: &[f64; 2]| point.map(f64::to_bits), || roads.iter().flatten());
        let latitude = points().map(|point| point[1]).sum::<f64>() / points().count().max(1) as f64;
        let scale =
            if degrees { [DEGREE * libm::cos(latitude.to_radians()), DEGREE] } else { [1.0; 2] };
        let place = |point: &[f64; 2]| [point[0] * scale[0], point[1] * scale[1]];
        let (mut uses, mut junctions) = (HashMap::<_, u32>::new(), HashMap::new());
        points().for_each(|point| *uses.entry(key(point)).or_default() += 1);
        let (mut places, mut edges) = (Vec::new(), Vec::<Vec<Edge>>::new());
        for (line, road) in roads.iter().zip(0..) {
            let step = |at: usize| distance(place(&line[at - 1]), place(&line[at]));
            let (whole, mut along, mut last) = ((1..line.len()).map(step).sum::<f64>(), 0.0, None);
            for (at, point) in line.iter().enumerate() {
                along += if at > 0 { step(at) } else { 0.0 };
                if at > 0 && at + 1 < line.len() && uses[&key(point)] == 1 {
                    continue;
                }
                let here = *junctions.entry(key(point)).or_insert_with(|| {
                    places.push(place(point));
                    edges.push(Vec::new());
                    places.len() - 1
                });
                if let Some((there, start)) =
                    last.replace((here, along)).filter(|&(_, start)| start < along)
                {
                    let ([from, to], length) = ([start / whole, along / whole], along - start);
                    edges[there].push(Edge {
                        road,
                        ends: [there, here],
                        fractions: [from, to],
                        length,
                    });
                    edges[here].push(Edge {
                        road,
                        ends: [here, there],
                        fractions: [to, from],
                        length,
                    });
                }
            }
        }
        Self { roads, one_way: Vec::new(), places, edges }
    }

    /// `one_way` has a flag for each road.
    pub(crate) fn with_one_way(mut self, one_way: Vec<bool>) -> Self {
        let is_allowed =
            |edge: &Edge| !one_way[edge.road as usize] || edge.fractions[0] < edge.fractions[1];
        self.edges.iter_mut().for_each(|edges| edges.retain(is_allowed));
        Self { one_way, ..self }
    }

    /// Whether a road is driven only from its first point to its last.
    pub fn is_one_way(&self, road: u32) -> bool {
        self.one_way.get(road as usize) == Some(&true)
    }

    /// A square grid of `size` by `size` junctions, 1,000 apart. Each block's side is a road; or with `routes`,
    /// each whole row and column.
    pub fn grid(size: u32, routes: bool) -> Self {
        let mut roads = Vec::new();
        for (across, swap) in (0..size).flat_map(|across| [(across, false), (across, true)]) {
            let point = |along| {
                if swap { [across, along] } else { [along, across] }.map(|n| f64::from(n) * 1000.0)
            };
            let line: Vec<_> = (0..size).map(point).collect();
            roads.extend(
                line.windows(if routes { line.len().max(2) } else { 2 }).map(<[_]>::to_vec),
            );
        }
        Self::new(roads, false)
    }

    /// Each road's points.
    pub fn roads(&self) -> &[Vec<[f64; 2]>] {
        &self.roads
    }
}
