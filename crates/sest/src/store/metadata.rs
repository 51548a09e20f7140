//! What programs keep with a collection: pairs of texts, which the engine never reads.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::codec::{Decoded, Put, Reader};
use crate::error::refuse;
use crate::{Result, limits};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata(Option<Arc<BTreeMap<String, String>>>);

impl Metadata {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.as_ref()?.get(key).map(String::as_str)
    }

    /// An empty value removes the key.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut pairs = self.0.as_deref().cloned().unwrap_or_default();
        pairs.insert(key.into(), value.into());
        pairs.retain(|_, value| !value.is_empty());
        let bytes: usize = pairs.iter().map(|(key, value)| key.len() + value.len()).sum();
        if bytes > limits::METADATA_BYTES {
            refuse!(metadata_too_large(limits::METADATA_BYTES));
        }
        *self = Self::of(pairs);
        Ok(())
    }

    fn of(pairs: BTreeMap<String, String>) -> Self {
        Self((!pairs.is_empty()).then(|| Arc::new(pairs)))
    }

    /// Each key and its value, as counted UTF-8.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for (key, value) in self.0.iter().flat_map(|pairs| pairs.iter()) {
            [key, value].into_iter().for_each(|text| out.put_counted(text.as_bytes()));
        }
        out
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let mut pairs = BTreeMap::new();
        while !reader.is_empty() {
            let mut text = || reader.number().and_then(|len| reader.text(len)).map(String::from);
            pairs.insert(text()?, text()?);
        }
        Ok(Self::of(pairs))
    }
}
