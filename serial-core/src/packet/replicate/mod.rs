//! Keyed entities over an unreliable transport. `docs/formats/replication.md` gives the bytes.
//!
//! The server gives each entity a *slot*, which stands for its key on the wire. A *record* in a datagram
//! says what one slot holds now, so the newest record wins and none has to be sent again as it was.
//! Datagrams are numbered from 1 here, in a `u64` that never wraps. Only `format` knows their wire numbers.

mod departed;
mod events;
mod format;
mod history;
mod in_flight;
mod outbox;
mod peer;
mod pool;
mod replica;
mod replicator;
mod settings;
mod version;

pub use events::{Event, Events};
pub use format::is_replication;
pub use peer::Peer;
pub use replica::Replica;
pub use replicator::Replicator;
pub use settings::Replication;

/// Makes room for twice `most` keys. A fuller table would grow in some later tick, as keys come and go.
fn leave_half_empty<K: core::hash::Hash + Eq>(
    table: &mut std::collections::HashMap<K, u32>,
    most: usize,
) {
    table.reserve(2 * (most + 1) - table.len());
}
