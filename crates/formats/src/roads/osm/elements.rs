//! The nodes and ways in a block of a PBF file.

use prost::Message;
use sest::Point;

use super::blocks::{damaged, decode};
use crate::error::FileError;

/// Its parts stay as bytes until they are wanted, since each pass reads one kind.
#[derive(Message)]
pub(super) struct Block {
    #[prost(message, optional, tag = "1")]
    strings: Option<Strings>,
    #[prost(bytes = "vec", repeated, tag = "2")]
    groups: Vec<Vec<u8>>,
    /// This and the offsets are nanodegrees.
    #[prost(int32, optional, tag = "17")]
    granularity: Option<i32>,
    #[prost(int64, tag = "19")]
    lat_offset: i64,
    #[prost(int64, tag = "20")]
    lon_offset: i64,
}

#[derive(Message)]
struct Strings {
    #[prost(bytes = "vec", repeated, tag = "1")]
    all: Vec<Vec<u8>>,
}

#[derive(Message)]
struct NodeGroup {
    #[prost(message, repeated, tag = "1")]
    nodes: Vec<Node>,
    #[prost(message, optional, tag = "2")]
    dense: Option<DenseNodes>,
}

#[derive(Message)]
struct WayGroup {
    #[prost(bytes = "vec", repeated, tag = "3")]
    ways: Vec<Vec<u8>>,
}

#[derive(Message)]
struct Node {
    #[prost(sint64, tag = "1")]
    id: i64,
    #[prost(sint64, tag = "8")]
    lat: i64,
    #[prost(sint64, tag = "9")]
    lon: i64,
}

/// Each value is a difference from the one before.
#[derive(Message)]
struct DenseNodes {
    #[prost(sint64, repeated, tag = "1")]
    ids: Vec<i64>,
    #[prost(sint64, repeated, tag = "8")]
    lats: Vec<i64>,
    #[prost(sint64, repeated, tag = "9")]
    lons: Vec<i64>,
}

/// Its nodes are differences too. Some files have their places here, in place of the nodes.
#[derive(Message)]
pub(super) struct Way {
    #[prost(int64, tag = "1")]
    pub id: i64,
    #[prost(uint32, repeated, tag = "2")]
    keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    values: Vec<u32>,
    #[prost(sint64, repeated, tag = "8")]
    nodes: Vec<i64>,
    #[prost(sint64, repeated, tag = "9")]
    lats: Vec<i64>,
    #[prost(sint64, repeated, tag = "10")]
    lons: Vec<i64>,
}

pub(super) type Tag<'a> = (&'a [u8], &'a [u8]);

impl Block {
    pub fn each_way(
        &self,
        mut take: impl FnMut(Way) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        for group in &self.groups {
            decode::<WayGroup>(group)?.ways.iter().try_for_each(|way| take(decode(way)?))?;
        }
        Ok(())
    }

    /// Gives `take` each node's id and place.
    pub fn each_node(&self, mut take: impl FnMut(i64, Point)) -> Result<(), FileError> {
        for group in &self.groups {
            let NodeGroup { nodes, dense } = decode(group)?;
            nodes.iter().for_each(|node| take(node.id, self.point(node.lon, node.lat)));
            let DenseNodes { ids, lats, lons } = dense.unwrap_or_default();
            let points = self.points(&lons, &lats, ids.len())?;
            sums(&ids).zip(points).for_each(|(id, point)| take(id, point));
        }
        Ok(())
    }

    pub fn tags(&self, way: &Way) -> Result<Vec<Tag<'_>>, FileError> {
        let text = |index: u32| Some(&self.strings.as_ref()?.all.get(index as usize)?[..]);
        let tags =
            way.keys.iter().zip(&way.values).map(|(&key, &value)| text(key).zip(text(value)));
        let tags = tags.collect::<Option<_>>().filter(|_| way.keys.len() == way.values.len());
        tags.map_or_else(|| damaged(format!("the tags of way {} are missing", way.id)), Ok)
    }

    /// The places of a way's nodes, if it has them itself.
    pub fn own_points(&self, way: &Way) -> Result<Option<Vec<Point>>, FileError> {
        let has_them = !(way.lons.is_empty() && way.lats.is_empty());
        has_them.then(|| self.points(&way.lons, &way.lats, way.nodes.len())).transpose()
    }

    fn points(&self, lons: &[i64], lats: &[i64], count: usize) -> Result<Vec<Point>, FileError> {
        if [lons.len(), lats.len()] != [count; 2] {
            return damaged("its nodes and their coordinates differ in number");
        }
        Ok(sums(lons).zip(sums(lats)).map(|(lon, lat)| self.point(lon, lat)).collect())
    }

    /// Dividing whole nanodegrees gives the float that the decimals would parse to.
    fn point(&self, lon: i64, lat: i64) -> Point {
        let step = f64::from(self.granularity.unwrap_or(100));
        let degrees = |offset: i64, steps: i64| (offset as f64 + step * steps as f64) / 1e9;
        Point::new(degrees(self.lon_offset, lon), degrees(self.lat_offset, lat))
    }
}

impl Way {
    pub fn nodes(&self) -> Vec<i64> {
        sums(&self.nodes).collect()
    }
}

fn sums(differences: &[i64]) -> impl Iterator<Item = i64> {
    differences.iter().scan(0i64, |sum, difference| {
        *sum = sum.wrapping_add(*difference);
        Some(*sum)
    })
}
