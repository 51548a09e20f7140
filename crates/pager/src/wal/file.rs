//! The WAL's file: its name, its header and its slots.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use byteorder::{ByteOrder, LE};

use super::frame::{Frame, FrameBytes};
use crate::disk::{BATCH_BYTES, Disk, DiskFile};
use crate::error::{Error, Result};
use crate::header::{Header, is_page_size};
use crate::vfs::Access;

const MAGIC: [u8; 8] = *b"SEST\0wal";
/// Of the log's own layout, which is the same in every format so far.
const VERSION: u32 = 1;
pub(crate) const HEADER_SIZE: usize = 32;

/// Where the database at this path, if that is no symbolic link, keeps its write-ahead log.
pub fn path_for(database: &Path) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push("-wal");
    name.into()
}

pub(crate) fn encode_header(header: &Header) -> [u8; HEADER_SIZE] {
    let mut out = [0; HEADER_SIZE];
    out[..8].copy_from_slice(&MAGIC);
    LE::write_u32_into(&[VERSION, header.page_size], &mut out[8..16]);
    LE::write_u64_into(&[header.id, header.salt], &mut out[16..]);
    out
}

/// What a file is, according to its first bytes.
pub(crate) enum WalIdentity {
    /// The WAL of the database with this id.
    Database {
        id: u64,
    },
    /// What a crash left of a new WAL.
    Uninitialized,
    NotAWal,
}

impl WalIdentity {
    pub fn read(file: &DiskFile) -> Result<WalIdentity> {
        let start: [u8; HEADER_SIZE] = file.read_array(0)?;
        Ok(if start.starts_with(&MAGIC) {
            WalIdentity::Database { id: LE::read_u64(&start[16..]) }
        } else if start == [0; HEADER_SIZE] && file.size()? <= HEADER_SIZE as u64 {
            WalIdentity::Uninitialized
        } else {
            WalIdentity::NotAWal
        })
    }
}

pub(crate) struct Wal {
    pub file: DiskFile,
    pub page_size: usize,
    pub salt: u64,
}

impl Wal {
    /// Treats `file` as the WAL that `header` names, without checking.
    pub fn assume(file: DiskFile, header: &Header) -> Wal {
        Wal { file, page_size: header.page_size as usize, salt: header.salt }
    }

    /// Opens `file` with the page size and salt of its own header, if that is valid.
    pub fn from_own_header(file: DiskFile) -> Result<Option<Wal>> {
        let bytes: [u8; HEADER_SIZE] = file.read_array(0)?;
        let (page_size, salt) = (LE::read_u32(&bytes[12..]), LE::read_u64(&bytes[24..]));
        let plausible = bytes.starts_with(&MAGIC) && is_page_size(page_size);
        Ok(plausible.then_some(Wal { file, page_size: page_size as usize, salt }))
    }

    /// Makes `file` an empty log, durable in name and contents, for `header` to name afterwards.
    pub fn create(file: DiskFile, header: &Header) -> Result<Wal> {
        file.write(&encode_header(header), 0)?;
        file.sync()?;
        file.disk.sync_directory(&file.path)?;
        Ok(Wal::assume(file, header))
    }

    /// Opens the log that `header` names.
    pub fn open(disk: &Arc<Disk>, database: &Path, header: &Header, access: Access) -> Result<Wal> {
        let path = path_for(database);
        let Some(file) = disk.open_if_present(&path, access)? else {
            let reason = "is missing, and the database was not closed, so it may lack commits \
                          (if the database was moved or copied, its log must go with it)";
            return Err(Error::bad_wal(&path, reason));
        };
        let wal = Wal::assume(file, header);
        if !wal.belongs_to(header)? {
            return Err(Error::bad_wal(&path, "is not the one that this database was last using"));
        }
        Ok(wal)
    }

    pub fn belongs_to(&self, header: &Header) -> Result<bool> {
        Ok(self.file.read_array(0)? == encode_header(header))
    }

    pub fn slot_size(&self) -> usize {
        Frame::SIZE + self.page_size
    }

    pub fn offset(&self, slot: u32) -> u64 {
        HEADER_SIZE as u64 + u64::from(slot) * self.slot_size() as u64
    }

    /// How many whole slots the file has.
    pub fn slot_count(&self) -> Result<u32> {
        let slots = self.file.size()?.saturating_sub(HEADER_SIZE as u64) / self.slot_size() as u64;
        Ok(u32::try_from(slots).unwrap_or(u32::MAX))
    }

    /// How many slots are read or written at once.
    pub fn batch_slots(&self) -> usize {
        BATCH_BYTES / self.slot_size()
    }

    pub fn read_frame(&self, slot: u32) -> Result<FrameBytes> {
        self.file.read_array(self.offset(slot))
    }

    /// Returns whether the file reaches to the end of the slot.
    pub fn read_image(&self, slot: u32, image: &mut [u8]) -> Result<bool> {
        self.file.read(image, self.offset(slot) + Frame::SIZE as u64)
    }

    /// Writes slots again as they read, so that the next sync is sure to cover them.
    pub fn rewrite(&self, slots: Range<u32>) -> Result<()> {
        for first in slots.clone().step_by(self.batch_slots()) {
            let count = self.batch_slots().min((slots.end - first) as usize);
            let mut bytes = vec![0; count * self.slot_size()];
            self.file.read(&mut bytes, self.offset(first))?;
            self.file.write(&bytes, self.offset(first))?;
        }
        Ok(())
    }
}
