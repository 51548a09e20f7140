//! Building a segment in two steps: all the encoding, which needs no transaction, and the writing.

use sest_pager::{Chain, WriteTxn};

use super::summaries::UNSUMMARISED_PAGES;
use super::track_page::{self, EncodedPage, Owner};
use super::{Directory, Hidden, Profile, Segment, Summaries, sample_times};
use crate::codec::block::Scales;
use crate::codec::{Fit, summary};
use crate::method::{BuildJob, Draft};
use crate::model::{Object, Settings, Span, Tick, Tracks};
use crate::threads::Threads;
use crate::{Cancel, Result};

/// Below this many entries, a second thread costs more than it saves.
const PARALLEL_ENTRIES: usize = 1 << 13;

/// What a segment depends on besides its tracks, and what the building of it may use.
#[derive(Clone)]
pub struct Blueprint {
    pub owner: Owner,
    pub settings: Settings,
    pub payload: usize,
    pub fit: Fit,
    pub cancel: Cancel,
    pub threads: Threads,
}

/// Tracks, with what is measured of them once.
struct Material {
    tracks: Tracks,
    window: Span,
    last_object: Object,
    times: Vec<Tick>,
    scales: Scales,
    threads: Threads,
}

impl Material {
    fn job<'a>(&'a self, blueprint: &'a Blueprint) -> BuildJob<'a> {
        BuildJob {
            tracks: &self.tracks,
            span: self.window,
            times: &self.times,
            rules: blueprint.settings.rules(),
            tuning: blueprint.settings.tuning,
            scales: self.scales,
            payload: blueprint.payload,
            fit: blueprint.fit,
            cancel: &blueprint.cancel,
            threads: self.threads,
        }
    }
}

pub struct Prepared {
    material: Material,
    track_pages: Vec<EncodedPage>,
    summaries: Vec<(Object, Vec<u8>)>,
    draft: Draft,
}

impl Prepared {
    /// None if the tracks are empty.
    pub fn new(tracks: Tracks, blueprint: &Blueprint) -> Result<Option<Self>> {
        let (Some(window), Some(last)) = (tracks.hull(), tracks.last()) else { return Ok(None) };
        let threads = blueprint.threads.unless(tracks.entries().len() < PARALLEL_ENTRIES);
        let scales = Scales::choose(tracks.entries()).for_only(tracks.entries(), threads);
        let times = sample_times(&tracks, window);
        let material =
            Material { last_object: last.object(), tracks, window, times, scales, threads };
        let job = material.job(blueprint);
        let (draft, track_pages) = job.threads.both(
            || Draft::new(blueprint.settings.method, &job),
            || track_page::encode(&job, blueprint.owner),
        );
        let track_pages = track_pages?;
        let summaries = match job.tracks.has_rows() && track_pages.len() > UNSUMMARISED_PAGES {
            true => summary::encode(&Vec::from_iter(job.tracks.runs()), window.first),
            false => Vec::new(),
        };
        Ok(Some(Self { track_pages, summaries, draft: draft?, material }))
    }

    /// `blueprint` must have the owner, the settings and the payload that it was prepared with.
    pub fn write(self, txn: &mut WriteTxn, blueprint: &Blueprint, layer: u32) -> Result<Segment> {
        let (job, owner, mut attributes) =
            (self.material.job(blueprint), blueprint.owner, Chain::EMPTY);
        let write = |page: EncodedPage| page.write(txn, owner, &mut attributes);
        let fences = self.track_pages.into_iter().map(write).collect::<Result<_>>()?;
        let summaries = Summaries::write(txn, &mut attributes, &self.summaries, job.span.first)?;
        let directory = Directory::write(txn, fences)?;
        let (space, bounds) = self.draft.write(txn, &job)?;
        Ok(Segment {
            owner,
            layer,
            window: job.span,
            bounds,
            profile: Profile::new(job.tracks, job.times),
            last_object: self.material.last_object,
            directory,
            attributes,
            space,
            hidden: Hidden::default(),
            summaries,
            rules: job.rules,
        })
    }
}
