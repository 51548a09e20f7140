//! Making checksums right, so that tests and fuzzers can get damage past them.

use crate::format::PageId;
use crate::header::{Header, is_page_size};
use crate::page;
use crate::wal::{self, Frame};

/// Makes every checksum right in the bytes of a database and of its WAL, which may be empty, and
/// ties the two together. What was right already stays as it is.
pub fn repair_checksums(database: &mut [u8], wal: &mut [u8]) {
    let Some(bytes) = database.first_chunk_mut() else { return };
    Header::seal(bytes);
    let header = Header::fields(bytes);
    if !is_page_size(header.page_size) {
        return;
    }
    for (number, image) in (0..).zip(database.chunks_exact_mut(header.page_size as usize)).skip(1) {
        page::seal(PageId::new(number), image);
    }
    if let Some((label, slots)) = wal.split_first_chunk_mut() {
        *label = wal::encode_header(&header);
        repair_log(&header, slots);
    }
}

fn repair_log(header: &Header, slots: &mut [u8]) {
    let slots = slots.chunks_exact_mut(Frame::SIZE + header.page_size as usize);
    let mut unvisited: Vec<_> = slots.map(|slot| slot.split_first_chunk_mut()).collect();
    let (mut link, mut commit) = (header.start, header.meta.commit.saturating_add(1));
    while let Some((bytes, image)) = unvisited.get_mut(link.slot as usize).and_then(Option::take) {
        let mut frame = Frame::fields(bytes);
        if frame.commit != commit {
            return;
        }
        if !frame.page.is_none() {
            frame.page_checksum = page::seal(frame.page, image);
        }
        frame.previous = link.checksum;
        *bytes = frame.encode(header.salt, link.slot);
        link = Frame::link(bytes);
        commit = commit.saturating_add(frame.meta.is_some().into());
    }
}
