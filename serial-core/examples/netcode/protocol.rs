//! What the server and the clients share.

use std::collections::{BTreeMap, VecDeque};

use serial::packet::{Handshake, Patch};
use serial::with::Rotation;
use serial::{Delta, Deserialize, Serialize};

pub const VERSION: u32 = 2;
pub const MAX_DATAGRAM: usize = 1200;
pub const MAX_PATCH: usize = 1100;

const CHECKSUM: usize = 4;
const _: () = assert!(serial::max_len::<ServerMessage<'_>>().unwrap() + CHECKSUM <= MAX_DATAGRAM);

pub fn handshake(version: u32) -> Handshake {
    Handshake::new::<(ClientMessage, ServerMessage<'_>)>(version)
}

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

#[derive(Serialize, Deserialize, Delta, Clone, Default)]
pub struct World {
    pub entities: BTreeMap<u16, Entity>,
}

#[derive(Serialize, Deserialize, Clone, Copy)]
#[serial(bit_packed)]
pub struct Input {
    #[serial(quantize(min = -1.0, max = 1.0, bits = 7))]
    pub stick: [f32; 2],
    pub fire: bool,
}

#[derive(Serialize, Deserialize)]
pub enum ClientMessage {
    /// The newest snapshot that the client has.
    Ack(#[serial(varint)] u32),
    /// Sent again and again until a snapshot counts it.
    Input(#[serial(varint)] u32, Input),
}

#[derive(Serialize, Deserialize)]
pub enum ServerMessage<'a> {
    Snapshot {
        #[serial(varint)]
        tick: u32,
        #[serial(varint)]
        baseline: u32,
        #[serial(varint)]
        inputs_applied: u32,
        #[serial(max_len = MAX_PATCH)]
        patch: Patch<'a, World>,
    },
}

/// The latest snapshots, which may serve as baselines.
#[derive(Default)]
pub struct History {
    snapshots: VecDeque<(u32, World)>,
    /// The world of tick 0, which both ends always have.
    empty: World,
}

impl History {
    const KEPT: usize = 32;

    pub fn record(&mut self, tick: u32, world: World) {
        self.snapshots.truncate(Self::KEPT - 1);
        self.snapshots.push_front((tick, world));
    }

    /// The snapshot of `tick`, or that of tick 0 if it is not kept.
    pub fn at(&self, tick: u32) -> (u32, &World) {
        let found = self.snapshots.iter().find(|snapshot| snapshot.0 == tick);
        found.map_or((0, &self.empty), |(tick, world)| (*tick, world))
    }

    pub fn latest(&self) -> (u32, &World) {
        self.at(self.snapshots.front().map_or(0, |snapshot| snapshot.0))
    }
}
