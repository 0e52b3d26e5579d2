//! What both ends must agree on.

use super::format;
use crate::Limits;

/// The settings of a [`Replicator`](super::Replicator) and its [`Replica`](super::Replica)s. Give
/// both ends the same.
///
/// ```
/// use serial::packet::Replication;
///
/// const NET: Replication = Replication::new().max_datagram(1000).max_entities(5000);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Replication {
    pub(super) max_datagram: usize,
    pub(super) max_entities: usize,
    pub(super) limits: Limits,
}

impl Replication {
    /// Datagrams of up to 1,200 bytes, up to 65,536 entities, and [`Limits::PACKET`].
    pub const fn new() -> Self {
        Self { max_datagram: 1200, max_entities: 1 << 16, limits: Limits::PACKET }
    }

    /// The most bytes in a datagram. An entity and its key must fit in 30 fewer.
    ///
    /// # Panics
    ///
    /// Unless it is from 32 to 65,535.
    pub const fn max_datagram(self, bytes: usize) -> Self {
        assert!(
            bytes >= format::MAX_OVERHEAD + 2 && bytes < 1 << 16,
            "a datagram has 32 to 65,535 bytes"
        );
        Self { max_datagram: bytes, ..self }
    }

    /// The most entities at a time.
    pub const fn max_entities(self, count: u32) -> Self {
        Self { max_entities: count as usize, ..self }
    }

    /// The limits that each entity is decoded under.
    pub const fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

impl Default for Replication {
    fn default() -> Self {
        Self::new()
    }
}
