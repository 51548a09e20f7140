//! Reading a page chain that may be damaged.

use sest_pager::{Chain, PageId, PageKind, ReadPages};

/// The bytes of a chain from the page with `payload` on, as far as they can be read, and the pages
/// after that one.
pub fn follow(pages: &dyn ReadPages, payload: &[u8], kind: PageKind) -> (Vec<u8>, Vec<PageId>) {
    let (mut next, bytes) = Chain::decode_page(payload);
    let (mut bytes, mut ids, mut position) =
        (bytes.to_vec(), Vec::new(), Chain::position_of_page(payload));
    while let Ok(page) = pages.read(next, kind)
        && position.checked_add(1) == Some(Chain::position_of_page(&page))
    {
        ids.push(next);
        let more;
        (next, more) = Chain::decode_page(&page);
        bytes.extend_from_slice(more);
        position += 1;
    }
    (bytes, ids)
}
