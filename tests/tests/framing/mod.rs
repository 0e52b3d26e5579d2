//! Handshakes, datagrams and stream frames.

#[cfg(feature = "tokio")]
mod codec;
mod datagram;
mod golden;
mod handshake;
#[cfg(feature = "sizes")]
mod limits;
#[cfg(feature = "decoders")]
mod stream;
#[cfg(all(feature = "decoders", not(target_family = "wasm")))]
mod tcp;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
enum Message {
    Ping,
    Chat(String),
    Path(Vec<u32>),
}

fn messages() -> impl Strategy<Value = Vec<Message>> {
    let message = prop_oneof![
        Just(Message::Ping),
        ".{0,8}".prop_map(Message::Chat),
        prop::collection::vec(any::<u32>(), 0..8).prop_map(Message::Path),
    ];
    prop::collection::vec(message, 0..30)
}

fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() }
}
