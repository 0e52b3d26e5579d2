//! Network packets: replication, a handshake, datagrams, stream frames and deltas.
//!
//! This module encodes. Sockets, reliability and encryption stay with your transport.
//!
//! | To | Use |
//! |---|---|
//! | Keep clients' entities in step with the server's | `Replicator`, `Replica`, with the feature `replicate` |
//! | Learn whether two builds agree | [`Handshake`] |
//! | Put many messages in one UDP packet | [`DatagramWriter`], [`DatagramReader`] |
//! | Send messages over TCP or a pipe | [`FrameWriter`], [`FrameReader`] |
//! | Send only what changed | [`Delta`](crate::Delta), [`write_change`], [`Patch`], [`Baseline`] |
//!
//! Everything decodes under [`Limits::PACKET`](crate::Limits::PACKET) unless told otherwise, and a
//! bad packet is an error that leaves the receiver able to take the next.
//!
//! [The manual](crate::manual::packets) has more, with examples.

#[cfg(feature = "tokio")]
mod codec;
mod datagram;
pub(crate) mod delta;
mod frame;
mod frame_reader;
mod frame_writer;
mod handshake;
#[cfg(feature = "replicate")]
mod replicate;

#[cfg(feature = "tokio")]
pub use codec::FrameCodec;
pub use datagram::{DatagramReader, DatagramWriter, Messages};
pub use delta::change::{apply_change, write_change};
pub use delta::{Baseline, Patch};
pub use frame::Frame;
pub use frame_reader::FrameReader;
pub use frame_writer::FrameWriter;
pub use handshake::Handshake;
#[cfg(feature = "replicate")]
pub use replicate::{Event, Events, Peer, Replica, Replication, Replicator, is_replication};
