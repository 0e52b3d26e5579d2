//! What the server and the clients share.

use serial::packet::{Handshake, Replication};
use serial::with::Rotation;
use serial::{Delta, Deserialize, Serialize};

pub const VERSION: u32 = 2;
pub const MAX_DATAGRAM: usize = 1200;
pub const NET: Replication = Replication::new().max_datagram(MAX_DATAGRAM);

pub fn handshake(version: u32) -> Handshake {
    Handshake::new::<(ClientMessage, Key, Entity)>(version)
}

/// Both ends need a number for their connection. Most transports have one, and on loopback the
/// client's port will do.
pub fn session(client: std::net::SocketAddr) -> u64 {
    client.port().into()
}

pub type Key = u32;

#[derive(Serialize, Deserialize, Delta, Clone)]
#[serial(bit_packed)]
pub struct Entity {
    #[serial(quantize(min = -500.0, max = 500.0, bits = 17))]
    pub position: [f32; 2],
    #[serial(with = Rotation<9>)]
    pub rotation: [f32; 4],
    #[serial(range(min = 0, max = 100))]
    pub health: u8,
}

#[derive(Serialize, Deserialize, Clone, Copy)]
#[serial(bit_packed)]
pub struct Input {
    #[serial(quantize(min = -1.0, max = 1.0, bits = 7))]
    pub stick: [f32; 2],
    pub fire: bool,
}

/// An enum, so that it never starts like a handshake or an acknowledgement.
#[derive(Serialize, Deserialize)]
pub enum ClientMessage {
    /// Each datagram repeats the last few, so one that is lost seldom costs an input.
    Input(#[serial(varint)] u32, Input),
}
