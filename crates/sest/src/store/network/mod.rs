//! A collection's road network: the upper level of I+MON-Tree and I+MON-Tree-RM.
//!
//! It is an I+3 R-Tree. The *list* has every road by its number, with its open version and the ones
//! before that (see `list`); on pages it is a B+tree. A 3D R-tree has the closed versions. Roads that
//! reports have named are indexed apart from the rest, which queries about objects never search.

mod check;
mod edit;
mod list;
mod versions;

use sest_pager::{BTree, PageId, ReadPages};

use crate::Result;
use crate::codec::{Decoded, OnPage, Put, Reader, ensure, road};
use crate::method::keys::number_key;
use crate::model::road::{Road, RoadNumber};
use crate::model::{Rect, Space};

pub use list::{RoadList, STRETCH_ROADS, Stretch};
use versions::Versions;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Network {
    pub roads: BTree,
    /// The index of the quiet roads, which no report has named, and that of the used ones.
    pub(super) versions: [Versions; 2],
    /// Around every version that a used road has had.
    pub extent: Rect,
}

impl Network {
    pub const EMPTY: Self =
        Self { roads: BTree::EMPTY, versions: [Versions::EMPTY; 2], extent: Rect::NOWHERE };
    pub const TREE: u8 = b'R';

    pub fn encode(&self, out: &mut Vec<u8>) {
        out.put_page(self.roads.root());
        self.versions.iter().for_each(|versions| versions.encode(out));
        out.put_rect(self.extent);
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let (roads, versions) =
            (BTree::at(reader.page()?), [Versions::decode(reader)?, Versions::decode(reader)?]);
        let extent = reader.rect()?;
        ensure(
            extent == Rect::NOWHERE || extent.overlaps(&Rect::EVERYWHERE),
            "a network's extent is no box",
        )?;
        Ok(Self { roads, versions, extent })
    }

    /// The road of a key of the B+tree.
    pub fn number_of(key: &[u8]) -> Option<RoadNumber> {
        key.strip_prefix(&[Self::TREE])?.try_into().ok().map(RoadNumber::from_be_bytes)
    }

    pub(super) fn get(
        &self,
        pages: &dyn ReadPages,
        number: RoadNumber,
        space: Space,
    ) -> Result<Road> {
        let bytes = self.roads.get(pages, &number_key(Self::TREE, number))?;
        bytes
            .ok_or(crate::codec::Malformed("a road is missing"))
            .and_then(|bytes| road::decode(&bytes, space))
            .on_page(self.roads.root())
    }

    /// Every road, by number.
    pub fn scan(
        &self,
        pages: &dyn ReadPages,
        space: Space,
    ) -> impl Iterator<Item = Result<(RoadNumber, Road)>> {
        self.scan_from(pages, &[], space)
    }

    fn scan_from<'a>(
        &self,
        pages: &'a dyn ReadPages,
        key: &[u8],
        space: Space,
    ) -> impl Iterator<Item = Result<(RoadNumber, Road)>> + use<'a> {
        self.roads.scan(pages, key).map(move |entry| {
            let entry = entry?;
            let number =
                Self::number_of(&entry.key).ok_or(crate::codec::Malformed("a road has no number"));
            number
                .and_then(|number| Ok((number, road::decode(&entry.value, space)?)))
                .on_page(entry.page)
        })
    }

    /// Every page, after verifying the trees.
    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        Ok([
            self.roads.check(pages)?,
            self.versions[0].pages(pages)?,
            self.versions[1].pages(pages)?,
        ]
        .concat())
    }
}
