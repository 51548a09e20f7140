//! Named regions, and an index of them.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::zone_grid::ZoneGrid;
use super::{
    Area, BoxTree, Extent, Piece, Rect, Region, Rules, Run, Space, Span, check_name, compare_ids,
};
use crate::error::refuse;
use crate::{Result, limits};

/// Without a raster, zones are looked up for so many pieces at a time.
const PIECES_TO_A_LOOKUP: usize = 16;
/// Following so many pieces takes about as long as making a raster.
const PIECES_TO_A_RASTER: usize = 1 << 15;

/// A zone's place in the order of the names.
pub type ZoneNumber = u32;

/// Named regions, which may overlap. Regions of one name are one zone. Queries
/// [over zones](crate::Collection::in_zones) read history once for all of them.
///
/// ```
/// use sest::{Region, Zones};
///
/// let zones = Zones::new([
///     ("pier", Region::circle((-74.01, 40.70), 300.0)),
///     ("anchorage", Region::bbox(-74.06, 40.64, -74.03, 40.67)),
///     ("pier", Region::circle((-74.02, 40.71), 100.0)),
/// ])?;
/// assert_eq!(zones.names(), ["anchorage", "pier"]);
/// # Ok::<(), sest::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Zones(Arc<Named>);

#[derive(Debug)]
struct Named {
    names: Vec<String>,
    regions: Vec<(ZoneNumber, Region)>,
    /// For planar and for geographic space, each made when it is first needed.
    indexes: [OnceLock<Arc<ZoneIndex>>; 2],
}

impl Zones {
    /// Zones of these names and regions. The query that takes them checks the regions.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if a name is empty or too long, or there are too
    /// many regions.
    pub fn new(regions: impl IntoIterator<Item = (impl Into<String>, Region)>) -> Result<Self> {
        let regions = regions.into_iter().take(limits::ZONE_REGIONS + 1);
        let mut all: Vec<(String, _)> = regions.map(|(name, it)| (name.into(), it)).collect();
        if all.len() > limits::ZONE_REGIONS {
            refuse!(too_many_zones(limits::ZONE_REGIONS));
        }
        all.sort_by(|a, b| compare_ids(&a.0, &b.0));
        let (mut names, mut regions) = (Vec::new(), Vec::new());
        for (name, region) in all {
            check_name("zone", &name)?;
            names.extend((names.last() != Some(&name)).then_some(name));
            regions.push((names.len() as ZoneNumber - 1, region));
        }
        Ok(Self(Arc::new(Named { names, regions, indexes: Default::default() })))
    }

    /// The names, each once, in [the order of ids](crate::compare_ids).
    pub fn names(&self) -> &[String] {
        &self.0.names
    }

    /// Each region with its zone's name, in that order.
    pub fn regions(&self) -> impl Iterator<Item = (&str, &Region)> {
        self.0.regions.iter().map(|(zone, region)| (self.name(*zone), region))
    }

    pub(crate) fn name(&self, zone: ZoneNumber) -> &str {
        &self.0.names[zone as usize]
    }

    pub(crate) fn index(&self, space: Space) -> Result<Arc<ZoneIndex>> {
        let slot = &self.0.indexes[usize::from(space == Space::Geographic)];
        if let Some(index) = slot.get() {
            return Ok(index.clone());
        }
        let areas = self.0.regions.iter().map(|(zone, it)| Ok((*zone, it.resolve(space)?)));
        let index = ZoneIndex::new(areas.collect::<Result<_>>()?);
        Ok(slot.get_or_init(|| Arc::new(index)).clone())
    }
}

/// The areas of some zones, by their boxes. A single region is one zone.
#[derive(Debug)]
pub struct ZoneIndex {
    areas: Vec<(ZoneNumber, Area)>,
    /// Each box of each area, with the area's place.
    tree: BoxTree<u32>,
    /// It covers them all.
    pub cover: Area,
    raster: OnceLock<Option<ZoneGrid>>,
    /// How many pieces it has followed without that.
    followed: AtomicUsize,
}

impl ZoneIndex {
    pub fn of(area: Area) -> Arc<Self> {
        Arc::new(Self::new(vec![(0, area)]))
    }

    fn new(areas: Vec<(ZoneNumber, Area)>) -> Self {
        let boxes = areas.iter().zip(0..).flat_map(|((_, area), at)| {
            area.boxes().iter().map(move |&rect| (Extent { rect, span: Span::at(0) }, at))
        });
        let tree = BoxTree::new(boxes.collect());
        let cover = match &areas[..] {
            [(_, only)] => only.clone(),
            _ => Area::of_box(
                tree.extent().map_or(Rect::at(0.0, 0.0), |all| all.rect),
                Space::Planar,
            ),
        };
        Self { areas, tree, cover, raster: OnceLock::new(), followed: AtomicUsize::new(0) }
    }

    /// How many areas it has.
    pub fn len(&self) -> usize {
        self.areas.len()
    }

    /// The area, if there is just one.
    pub fn sole_area(&self) -> Option<&Area> {
        (self.areas.len() == 1).then_some(&self.cover)
    }

    /// Yields each area that may touch `bounds`. One across the antimeridian may come twice.
    #[inline]
    pub fn each_near(&self, bounds: &Rect, mut found: impl FnMut(ZoneNumber, &Area)) {
        self.tree.any(&|extent| extent.rect.overlaps(bounds), &mut |_, &at| {
            let (zone, area) = &self.areas[at as usize];
            found(*zone, area);
            false
        });
    }

    /// Yields the zone of each area that holds a shape, likewise.
    pub fn each_holding(&self, shape: &Rect, mut found: impl FnMut(ZoneNumber)) {
        self.each_near(&shape.unwrapped(), |zone, area| {
            if area.holds(shape) {
                found(zone);
            }
        });
    }

    /// Sets `zones` to those that hold a shape, each once and in order.
    pub fn find_holding(&self, shape: &Rect, zones: &mut Vec<ZoneNumber>) {
        zones.clear();
        self.each_holding(shape, |zone| zones.push(zone));
        zones.sort_unstable();
        zones.dedup();
    }

    /// Yields each area that may touch a run, likewise.
    #[inline]
    pub fn each_near_run(
        &self,
        run: Run<'_>,
        rules: Rules,
        mut found: impl FnMut(ZoneNumber, &Area),
    ) {
        match self.sole_area() {
            Some(area) => found(0, area),
            None => self.each_near(&run.bounds(rules), found),
        }
    }

    /// Yields each span in which a run is inside an area, with that one's zone. An area's spans come
    /// in order.
    #[inline]
    pub fn each_span_inside(
        &self,
        run: Run<'_>,
        rules: Rules,
        mut found: impl FnMut(ZoneNumber, Span),
    ) {
        if let Some(raster) = self.raster(run.entries.len()) {
            return run.pieces(rules).for_each(|piece| self.follow(raster, &piece, &mut found));
        }
        for run in run.split(PIECES_TO_A_LOOKUP, rules) {
            self.each_near_run(run, rules, |zone, area| {
                run.pieces(rules)
                    .for_each(|piece| area.spans_inside(&piece, &mut |span| found(zone, span)));
            });
        }
    }

    #[inline]
    fn follow(
        &self,
        raster: &ZoneGrid,
        piece: &Piece<'_>,
        found: &mut impl FnMut(ZoneNumber, Span),
    ) {
        let bounds = piece.bounds();
        let Some(listings) = raster.listings(&bounds) else {
            return self.each_near(&bounds, |zone, area| {
                area.spans_inside(piece, &mut |span| found(zone, span))
            });
        };
        for listing in listings {
            match &self.areas[listing.area as usize] {
                (zone, _) if listing.covers => found(*zone, piece.span),
                (zone, area) => area.spans_inside(piece, &mut |span| found(*zone, span)),
            }
        }
    }

    /// The raster of several areas, once so many more `pieces` make it worth having.
    #[inline]
    fn raster(&self, pieces: usize) -> Option<&ZoneGrid> {
        let is_due = || self.followed.fetch_add(pieces, Ordering::Relaxed) >= PIECES_TO_A_RASTER;
        if self.areas.len() < 2 || (self.raster.get().is_none() && !is_due()) {
            return None;
        }
        let make =
            || ZoneGrid::new(self.areas.iter().map(|(_, area)| area), self.tree.extent()?.rect);
        self.raster.get_or_init(make).as_ref()
    }

    /// One box around the areas that may touch `bounds`, if any may.
    pub fn window(&self, bounds: &Rect) -> Option<Rect> {
        let mut window = Rect::NOWHERE;
        self.each_near(bounds, |_, area| window = window.union(&area.window(bounds)));
        (window != Rect::NOWHERE).then_some(window)
    }
}
