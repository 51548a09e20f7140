//! What a handle knows about the database.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::header::{FrameLink, Header, Meta};
use crate::vfs::MappedPages;
use crate::wal::{Commit, FrameBytes, Log, Wal, WalIndex};

/// Past this many entries, a checkpoint starts a new epoch to free the index.
const MAX_INDEX_PAGES: usize = 1 << 16;

/// One commit, and where to find its pages. Transactions share it, and it never changes under them.
#[derive(Clone)]
pub(crate) struct View {
    pub header: Header,
    pub meta: Meta,
    /// The random number that the commit drew, or zero if that is unknown.
    pub nonce: u32,
    /// The pages changed since commit `epoch`. Entries outlive checkpoints, so that a page keeps
    /// its key in the pool when it moves from the WAL to the file.
    pub index: WalIndex,
    pub epoch: u64,
    /// See [`Snapshot::lineage`](crate::Snapshot::lineage).
    pub lineage: u64,
    pub wal: Option<Arc<Wal>>,
    pub map: Option<Arc<MappedPages>>,
    /// Where the next commit starts.
    pub tail: FrameLink,
    /// What lay at `tail` when it was last found to start no commit.
    pub tail_bytes: Option<FrameBytes>,
}

pub(super) struct State {
    pub view: Arc<View>,
    pub log: Log,
    /// How many of this handle's snapshots read each commit.
    pub pins: BTreeMap<u64, usize>,
    /// This handle is the writer, so `view` is the latest without looking.
    pub writing: bool,
    /// The last commit that this handle made.
    pub last_own_commit: u64,
    /// The WAL was opened and has not yet been searched for damage.
    pub needs_damage_scan: bool,
    /// Another handle wrote the header, and may have died or failed before it was durable.
    pub foreign_header: bool,
    /// The same for the commits after `log.durable`.
    pub foreign_commits: bool,
}

impl State {
    /// The state before any file has been read.
    pub fn new(page_size: u32, id: u64) -> State {
        let header = Header::standalone(page_size, id, Meta::empty(0));
        let view = View {
            header,
            meta: header.meta,
            nonce: 0,
            index: WalIndex::default(),
            epoch: 0,
            lineage: 0,
            wal: None,
            map: None,
            tail: header.start,
            tail_bytes: None,
        };
        State {
            view: Arc::new(view),
            log: Log::after(0),
            pins: BTreeMap::new(),
            writing: false,
            last_own_commit: 0,
            needs_damage_scan: false,
            foreign_header: true,
            foreign_commits: false,
        }
    }

    pub fn view_mut(&mut self) -> &mut View {
        Arc::make_mut(&mut self.view)
    }

    pub fn apply_commit(&mut self, commit: Commit) {
        let view = self.view_mut();
        view.index.apply(&commit);
        (view.meta, view.tail, view.tail_bytes) = (commit.meta, commit.next, None);
        view.nonce = commit.nonce;
        self.log.push(Arc::new(commit));
    }

    /// Moves on to a later header, the WAL that it names, and a map of the file as of then.
    pub fn apply_header(
        &mut self,
        header: Header,
        wal: Option<Arc<Wal>>,
        mut map: Option<MappedPages>,
    ) {
        let checkpoint = header.meta.commit;
        let missed_commits = checkpoint > self.view.meta.commit;
        if let (Some(map), Some(earlier), false) = (&mut map, &self.view.map, missed_commits) {
            let moved = self.log.through(checkpoint).flat_map(|commit| &commit.pages);
            map.inherit(earlier, moved.map(|&(id, _)| id));
        }
        self.log.checkpointed(checkpoint);

        let view = Arc::make_mut(&mut self.view);
        if missed_commits && !(header.has_wal() && header.salt == view.header.salt) {
            view.lineage = checkpoint;
        }
        if missed_commits || view.nonce == 0 {
            view.nonce = header.nonce();
        }
        (view.header, view.wal, view.map) = (header, wal, map.map(Arc::new));
        if self.log.commits.is_empty() {
            (view.meta, view.tail) = (header.meta, header.start);
        }
        view.tail_bytes = None;
        if missed_commits || view.index.len() > MAX_INDEX_PAGES {
            (view.index, view.epoch) = (WalIndex::default(), checkpoint);
            self.log.commits.iter().for_each(|commit| view.index.apply(commit));
        }
    }
}
