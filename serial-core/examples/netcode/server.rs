//! Runs the world, and replicates it to each client.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use serial::Result;
use serial::packet::{DatagramReader, Handshake, Peer, Replicator, is_replication};

use crate::link::Link;
use crate::protocol::{self, ClientMessage, Entity, Input, Key, MAX_DATAGRAM, NET};

const CREATURES: Key = 2000;
const FIRST_PLAYER: Key = 1_000_000;
/// The bytes that each client gets in a tick. Joining takes about ten times that.
const BUDGET: usize = 3 * MAX_DATAGRAM;

struct Player {
    key: Key,
    peer: Peer,
    next_input: u32,
}

pub struct Server {
    pub link: Link,
    pub world: BTreeMap<Key, Entity>,
    handshake: Handshake,
    replicator: Replicator<Key, Entity>,
    players: BTreeMap<SocketAddr, Player>,
}

fn spawn(key: Key) -> Entity {
    let (x, y) = (key as f32).sin_cos();
    Entity { position: [300.0 * x, 300.0 * y], rotation: [0.0, 0.0, 0.0, 1.0], health: 100 }
}

fn steer(entity: &mut Entity, Input { stick: [x, y], fire }: Input) {
    entity.position = [entity.position[0] + 0.1 * x, entity.position[1] + 0.1 * y];
    let (sin, cos) = (y.atan2(x) / 2.0).sin_cos();
    entity.rotation = [0.0, 0.0, sin, cos];
    entity.health = entity.health.saturating_sub(fire.into());
}

impl Server {
    pub fn new(link: Link) -> Self {
        Self {
            link,
            world: (0..CREATURES).map(|key| (key, spawn(key))).collect(),
            handshake: protocol::handshake(protocol::VERSION),
            replicator: Replicator::new(NET),
            players: BTreeMap::new(),
        }
    }

    pub fn receive(&mut self) -> Result<()> {
        let mut buffer = [0; MAX_DATAGRAM];
        while let Some((packet, from)) = self.link.receive(&mut buffer)? {
            if Handshake::is_handshake(packet) {
                // Any build gets an answer, so that it can tell its player what is wrong.
                self.link.send(&self.handshake.to_bytes(), from)?;
                if self.handshake.check(packet).is_ok() {
                    self.admit(from);
                }
            } else if let Err(error) = self.read(packet, from) {
                eprintln!("server: ignored a packet: {error}");
            }
        }
        Ok(())
    }

    fn admit(&mut self, address: SocketAddr) {
        let key = FIRST_PLAYER + self.players.len() as Key;
        self.players.entry(address).or_insert_with(|| {
            self.world.insert(key, spawn(key));
            Player { key, peer: self.replicator.peer(protocol::session(address)), next_input: 0 }
        });
    }

    fn read(&mut self, packet: &[u8], from: SocketAddr) -> Result<()> {
        let Some(player) = self.players.get_mut(&from) else { return Ok(()) };
        if is_replication(packet) {
            return player.peer.acknowledge(packet);
        }
        for message in DatagramReader::with_checksum(packet, &self.handshake)?.messages() {
            let ClientMessage::Input(number, input) = message?;
            if number >= player.next_input {
                player.next_input = number.saturating_add(1);
                self.world.entry(player.key).and_modify(|it| steer(it, input));
            }
        }
        Ok(())
    }

    /// A fifth of the creatures wander, and now and then one is replaced.
    pub fn simulate(&mut self, tick: u32) {
        for (key, creature) in self.world.range_mut(..FIRST_PLAYER).filter(|it| it.0 % 5 == 0) {
            let stick = (*key as f32 + (tick / 20) as f32).sin_cos().into();
            steer(creature, Input { stick, fire: false });
        }
        if tick.is_multiple_of(10) {
            let key = CREATURES + tick / 10 - 1;
            self.world.pop_first();
            self.world.insert(key, spawn(key));
        }
    }

    pub fn send(&mut self, tick: u32) -> Result<()> {
        for (_, error) in self.replicator.update(tick, &self.world) {
            eprintln!("server: cannot send {error}");
        }
        for (address, player) in &mut self.players {
            // What is near the player goes first. `None` would hide an entity.
            let [x, y] = self.world[&player.key].position;
            let priority = |_: &Key, entity: &Entity| {
                let distance = (entity.position[0] - x).hypot(entity.position[1] - y);
                Some(if distance < 100.0 { 10 } else { 1 })
            };
            for datagram in self.replicator.datagrams(&mut player.peer, BUDGET, priority) {
                self.link.send(datagram, *address)?;
            }
        }
        Ok(())
    }

    pub fn is_in_sync(&self) -> bool {
        self.players.values().all(|player| player.peer.is_in_sync())
    }
}
