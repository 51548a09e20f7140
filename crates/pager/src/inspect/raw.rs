//! Reading a database file and its WAL without trusting either.

use std::path::Path;
use std::sync::Arc;

use super::header::{self, HeaderInfo};
use crate::disk::{Disk, DiskFile};
use crate::error::{Error, Result};
use crate::format::{PageId, PageKind};
use crate::free_list::FreePages;
use crate::header::{Header, Meta};
use crate::page::{self, ENVELOPE, Page, ReadPages};
use crate::store::locks::PINS;
use crate::vfs::{Access, Lock, OsVfs, Vfs};
use crate::wal::{self, ImageCheck, Log, NextCommit, Wal, WalIndex};

/// The most pages that a truncated file is believed to have lost, whatever its header claims.
const MAX_MISSING_PAGES: u64 = 1 << 20;

/// A database file and its WAL, opened without requiring them to be intact.
///
/// As [`ReadPages`] it gives the latest commit that can be reached, and an error for each page that
/// is damaged. Like a snapshot, it holds back checkpoints while it lives.
pub struct RawFile {
    file: DiskFile,
    info: HeaderInfo,
    header: Header,
    header_lost: bool,
    pub(super) wal: Option<Wal>,
    pub(super) log: Log,
    index: WalIndex,
    meta: Meta,
    page_count: u32,
    problems: Vec<Error>,
}

/// A page's bytes, whether or not they are right.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RawPage {
    /// The whole page, with zeros for any part past the end of the file.
    pub bytes: Vec<u8>,
    /// The kind stored in it, which may be wrong.
    pub kind: PageKind,
    /// Whether its checksum is right.
    pub checksum_ok: bool,
    /// The slot of the WAL that it came from, if not from the database file.
    pub wal_slot: Option<u32>,
}

impl RawPage {
    /// The bytes after the checksum and kind.
    pub fn payload(&self) -> &[u8] {
        self.bytes.get(ENVELOPE..).unwrap_or_default()
    }
}

impl RawFile {
    /// Opens a file, however damaged.
    ///
    /// # Errors
    /// [`Error::Io`], or [`Error::NotADatabase`] if neither a header nor a page is recognised.
    pub fn open(path: impl AsRef<Path>) -> Result<RawFile> {
        RawFile::open_in(Arc::new(OsVfs), path)
    }

    /// As [`open`](Self::open), on another file system.
    pub fn open_in(vfs: Arc<dyn Vfs>, path: impl AsRef<Path>) -> Result<RawFile> {
        let file = Disk::new(vfs).open(path.as_ref(), Access::Read)?;
        // Pinning is worth trying, but a file that cannot be locked can still be looked at.
        let _ = file.try_lock(PINS, Lock::Shared);
        let before = file.read_array::<{ Header::SIZE }>(0)?;
        let mut raw = RawFile::read_files(file)?;
        if raw.file.read_array(0)? != before {
            // A checkpoint was already under way. The pin stops the next.
            raw = RawFile::read_files(raw.file)?;
        }
        let pin = || raw.file.try_lock(PINS + raw.meta.commit, Lock::Shared);
        if raw.meta.commit > 0 && matches!(pin(), Ok(true)) {
            raw.file.unlock(PINS);
        }
        Ok(raw)
    }

    fn read_files(file: DiskFile) -> Result<RawFile> {
        let mut problems = Vec::new();
        let (header, info, header_lost) = header::recover(&file, &mut problems)?;
        let (log, index, meta) = (Log::after(header.meta.commit), WalIndex::default(), header.meta);
        let mut raw = RawFile {
            file,
            info,
            header,
            header_lost,
            wal: None,
            log,
            index,
            meta,
            page_count: 1,
            problems,
        };
        if let Err(problem) = raw.open_wal().and_then(|()| raw.follow_wal()) {
            raw.problems.push(problem);
        }
        raw.count_pages()?;
        Ok(raw)
    }

    fn open_wal(&mut self) -> Result<()> {
        let disk = &self.file.disk;
        let path = disk.resolve(&self.file.path)?;
        let file = disk.open_if_present(&wal::path_for(&path), Access::Read)?;
        if self.header.has_wal() {
            // Whatever its header says: frames of another log fail their checksums.
            self.wal = file.map(|file| Wal::assume(file, &self.header));
            self.problems.extend(Wal::open(disk, &path, &self.header, Access::Read).err());
        } else if let Some(file) = file {
            if self.header_lost {
                let reason = "cannot be followed without the header, so its commits may be lost";
                self.problems.push(Error::bad_wal(&file.path, reason));
            }
            self.wal = Wal::from_own_header(file)?;
        }
        Ok(())
    }

    /// Applies commits as far as their frames link up, even past damaged pages.
    fn follow_wal(&mut self) -> Result<()> {
        let Some(wal) = self.wal.as_ref().filter(|_| self.header.has_wal()) else { return Ok(()) };
        let (durable, mut link) = (wal.last_durable()?, self.header.start);
        loop {
            let (number, first) = (self.meta.commit + 1, wal.read_frame(link.slot)?);
            let read = |images| wal.read_commit(&self.log, &self.meta, link, &first, images);
            let mut found = read(ImageCheck::Verify)?;
            if number <= durable && !matches!(found, NextCommit::Commit(_)) {
                let slot = if let NextCommit::Break(slot) = found { slot } else { link.slot };
                found = read(ImageCheck::Skip)?;
                self.problems.push(wal.damage(slot, number, durable)?);
            }
            let NextCommit::Commit(commit) = found else { return Ok(()) };
            (self.meta, link) = (commit.meta, commit.next);
            self.index.apply(&commit);
            self.log.push(Arc::new(commit));
        }
    }

    fn count_pages(&mut self) -> Result<()> {
        let in_file = self.file.size()?.div_ceil(self.header.page_size.into()).max(1);
        let logged = self.log.commits.iter().flat_map(|commit| &commit.pages);
        let in_wal = logged.map(|(id, _)| u64::from(id.get()) + 1).max().unwrap_or(0);
        let believable = in_file + self.index.len() as u64 + MAX_MISSING_PAGES;
        self.page_count =
            in_file.max(in_wal).min(believable).min(self.meta.page_count.into()) as u32;
        if self.page_count < self.meta.page_count {
            self.problems.push(page::past_the_end(PageId::new(self.page_count)));
        }
        Ok(())
    }

    /// The header in use: page 0's, else its spare copy, else what could be worked out.
    pub fn header(&self) -> &HeaderInfo {
        &self.info
    }

    /// What is wrong with the header, the WAL or the file's length. Other pages are not examined.
    pub fn problems(&self) -> &[Error] {
        &self.problems
    }

    /// The number of the commit that is being read.
    pub fn commit_number(&self) -> u64 {
        self.meta.commit
    }

    /// That commit's root, or none if it has none or the header is lost.
    pub fn root(&self) -> PageId {
        self.meta.root
    }

    /// As [`Snapshot::free_pages`](crate::Snapshot::free_pages).
    pub fn free_pages(&self) -> Result<FreePages> {
        if self.header_lost {
            return Err(header::lost());
        }
        FreePages::read(self, &self.meta)
    }

    /// The newest bytes of a page.
    ///
    /// # Errors
    /// [`Error::Corrupt`] if it lies past the end; [`Error::Io`].
    pub fn raw_page(&self, id: PageId) -> Result<RawPage> {
        if id.get() >= self.page_count {
            return Err(page::past_the_end(id));
        }
        let mut bytes = vec![0; self.header.page_size as usize];
        let location = self.index.get(id).map(|version| version.location);
        match (location, &self.wal) {
            (Some(location), Some(wal)) => wal.read_image(location.slot, &mut bytes)?,
            _ => self.file.read(&mut bytes, id.offset(self.header.page_size as usize))?,
        };
        let mut wal_slot = location.map(|location| location.slot);
        let expected = location.map(|location| location.checksum);
        let mut checksum_ok = page::verify(id, &bytes, expected).is_ok();
        if !checksum_ok && location.is_some() {
            // A checkpoint may have put the very same version in the file.
            let mut copy = vec![0; bytes.len()];
            self.file.read(&mut copy, id.offset(bytes.len()))?;
            if page::verify(id, &copy, expected).is_ok() {
                (bytes, checksum_ok, wal_slot) = (copy, true, None);
            }
        }
        let mut kind = page::kind_of(&bytes);
        if id == PageId::HEADER {
            let header = bytes.first_chunk().map(|header| Header::decode(header, &self.file.path));
            (kind, checksum_ok) = (PageKind::HEADER, header.is_some_and(|header| header.is_ok()));
        }
        Ok(RawPage { bytes, kind, checksum_ok, wal_slot })
    }
}

impl ReadPages for RawFile {
    fn payload_size(&self) -> usize {
        self.header.page_size as usize - ENVELOPE
    }

    fn page_count(&self) -> u32 {
        self.page_count
    }

    fn read_any(&self, id: PageId) -> Result<Page<'_>> {
        if let Some(Error::NewerFormat { path, version }) = self.problems.first() {
            return Err(Error::NewerFormat { path: path.clone(), version: *version });
        }
        if id == PageId::HEADER {
            return Ok(Page::shared(id, page::zeroed(self.header.page_size as usize), false));
        }
        match self.raw_page(id)? {
            RawPage { checksum_ok: true, bytes, .. } => Ok(Page::shared(id, bytes.into(), true)),
            _ => Err(Error::corrupt(id, "its checksum is wrong")),
        }
    }
}
