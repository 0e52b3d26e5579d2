//! Network packets: a handshake, datagrams, stream frames and deltas.
//!
//! This module encodes. Sockets, reliability and encryption stay with your transport.
//!
//! | To | Use |
//! |---|---|
//! | Learn whether two builds agree | [`Handshake`] |
//! | Put many messages in one UDP packet | [`DatagramWriter`], [`DatagramReader`] |
//! | Send messages over TCP or a pipe | [`FrameWriter`], [`FrameReader`] |
//! | Send only what changed | [`Delta`](crate::Delta), [`Patch`], [`Baseline`] |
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

#[cfg(feature = "tokio")]
pub use codec::FrameCodec;
pub use datagram::{DatagramReader, DatagramWriter, Messages};
pub use delta::{Baseline, Patch};
pub use frame::Frame;
pub use frame_reader::FrameReader;
pub use frame_writer::FrameWriter;
pub use handshake::Handshake;
