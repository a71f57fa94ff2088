//! How plain data is written in a bank file.

use bincode::config::Config;
use moca_net::{Message, limits};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn encoding() -> impl Config {
    let fixed = bincode::config::standard().with_little_endian().with_fixed_int_encoding();
    fixed.with_limit::<{ limits::BANK_SIZE as usize }>()
}

pub(super) fn encode(data: impl Serialize) -> Result<Vec<u8>, Message> {
    bincode::serde::encode_to_vec(data, encoding()).map_err(Message::verbatim)
}

/// The data that takes up the whole of `bytes`.
pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (data, read) = bincode::serde::decode_from_slice(bytes, encoding()).ok()?;
    (read == bytes.len()).then_some(data)
}
