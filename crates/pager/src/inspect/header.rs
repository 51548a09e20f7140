//! Recovering the header of a damaged file.

use crate::disk::DiskFile;
use crate::error::{Error, Result};
use crate::format::PageId;
use crate::header::{Header, HeaderBytes, MAGIC, Meta, SPARE_OFFSET, is_page_size};
use crate::page;

/// How many pages are tried at each page size, when there is no header to say.
const PROBES: u32 = 64;

/// The fields of page 0, which describe the file as of its last checkpoint.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeaderInfo {
    /// The format version.
    pub version: u32,
    /// The bytes in a page.
    pub page_size: u32,
    /// The random number that ties a WAL to this database.
    pub id: u64,
    /// The salt of the WAL in use, or 0 if the file is whole without one.
    pub salt: u64,
    /// The last commit that the file holds.
    pub commit: u64,
    /// The number of pages.
    pub page_count: u32,
    /// The root page.
    pub root: PageId,
    /// The first page of the free list.
    pub free_list: PageId,
    /// The number of free pages, with those of the list.
    pub free_count: u32,
    /// The slot of the WAL where the next commit starts.
    pub wal_start: u32,
}

impl HeaderInfo {
    fn new(version: u32, header: &Header) -> HeaderInfo {
        let Header { page_size, id, salt, meta, start, .. } = *header;
        let Meta { commit, page_count, root, free_head: free_list, free_count } = meta;
        let wal_start = start.slot;
        HeaderInfo {
            version,
            page_size,
            id,
            salt,
            commit,
            page_count,
            root,
            free_list,
            free_count,
            wal_start,
        }
    }
}

/// Also returns whether both copies are lost, so that the header is a guess.
pub(super) fn recover(
    file: &DiskFile,
    problems: &mut Vec<Error>,
) -> Result<(Header, HeaderInfo, bool)> {
    let described = |bytes: &HeaderBytes, header, lost| {
        (header, HeaderInfo::new(Header::fields(bytes).version, &header), lost)
    };
    let (main, spare) = (file.read_array(0)?, file.read_array(SPARE_OFFSET as u64)?);
    let problem = match Header::decode(&main, &file.path) {
        Ok(header) => return Ok(described(&main, header, false)),
        Err(problem) => problem,
    };
    if let Ok(header) = Header::decode(&spare, &file.path) {
        problems
            .push(Error::corrupt(PageId::HEADER, "only the spare copy of the header is intact"));
        return Ok(described(&spare, header, false));
    }
    let claimed = main.starts_with(&MAGIC).then(|| Header::fields(&main).page_size);
    let claimed = claimed.map(|size| if is_page_size(size) { size } else { 4096 });
    let Some(page_size) = probe_page_size(file)?.or(claimed) else { return Err(problem) };
    problems.push(match problem {
        Error::NewerFormat { .. } => problem,
        _ => lost(),
    });
    let page_count = file.size()?.div_ceil(page_size.into()).clamp(1, u32::MAX.into()) as u32;
    Ok(described(
        &main,
        Header::standalone(page_size, 0, Meta { page_count, ..Meta::empty(0) }),
        true,
    ))
}

pub(super) fn lost() -> Error {
    Error::corrupt(PageId::HEADER, "both copies of the header are lost")
}

/// The page size at which some page has the right checksum.
fn probe_page_size(file: &DiskFile) -> Result<Option<u32>> {
    for page_size in (0..32).map(|shift| 1 << shift).filter(|&size| is_page_size(size)) {
        let mut image = vec![0; page_size as usize];
        for id in (1..=PROBES).map(PageId::new) {
            if !file.read(&mut image, id.offset(page_size as usize))? {
                break;
            }
            if page::verify(id, &image, None).is_ok() {
                return Ok(Some(page_size));
            }
        }
    }
    Ok(None)
}
