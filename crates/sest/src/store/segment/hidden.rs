//! The spans of a segment that later patches have overruled.
//!
//! They are a page chain of a varint object and a span each, read when the segment is first used.
//! Merging keeps them few.

use std::sync::OnceLock;

use sest_pager::{Chain, PageId, ReadPages, WriteTxn};

use crate::codec::{Decoded, OnPage, Put, Reader};
use crate::model::{Object, Span, SpanSet};
use crate::{Result, kind};

#[derive(Clone, Debug, Default)]
pub struct Hidden {
    chain: Chain,
    count: u64,
    spans: OnceLock<SpanSet>,
}

impl Hidden {
    pub fn encode(&self, out: &mut Vec<u8>) {
        out.put_chain(self.chain);
        out.put_varint(self.count);
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        Ok(Self { chain: reader.chain()?, count: reader.varint()?, spans: OnceLock::new() })
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    #[inline]
    pub fn spans(&self, pages: &dyn ReadPages) -> Result<&SpanSet> {
        if let Some(spans) = self.spans.get() {
            return Ok(spans);
        }
        let spans =
            decode(&self.chain.read_all(pages, kind::HIDDEN)?).on_page(self.chain.head())?;
        Ok(self.spans.get_or_init(|| spans.into_iter().collect()))
    }

    /// These spans and `more`.
    pub fn with(&self, txn: &mut WriteTxn, more: &[(Object, Span)]) -> Result<Self> {
        let spans: SpanSet = self.spans(txn)?.iter().chain(more.iter().copied()).collect();
        let (mut chain, mut bytes) = (self.chain, Vec::new());
        for &(object, span) in more {
            bytes.put_varint(object.into());
            bytes.put_span(span);
        }
        chain.append(txn, kind::HIDDEN, &bytes)?;
        Ok(Self { chain, count: self.count.saturating_add(more.len() as u64), spans: spans.into() })
    }

    pub fn pages(&self, pages: &dyn ReadPages) -> Result<Vec<PageId>> {
        Ok(self.chain.pages(pages, kind::HIDDEN)?)
    }
}

pub fn decode(bytes: &[u8]) -> Decoded<Vec<(Object, Span)>> {
    let (reader, mut spans) = (&mut Reader(bytes), Vec::new());
    while !reader.is_empty() {
        spans.push((reader.number()?, reader.span()?));
    }
    Ok(spans)
}
