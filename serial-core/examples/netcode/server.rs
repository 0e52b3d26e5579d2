//! Runs the world, and sends each client its changes since the snapshot that it last acknowledged.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use serial::Result;
use serial::packet::{DatagramReader, DatagramWriter, Handshake, Patch};

use crate::link::Link;
use crate::protocol::{
    self, ClientMessage, Entity, History, Input, MAX_DATAGRAM, MAX_PATCH, ServerMessage, World,
};

const CREATURES: u16 = 64;
const FIRST_PLAYER: u16 = 1000;

struct Player {
    entity: u16,
    acknowledged: u32,
    inputs_applied: u32,
}

pub struct Server {
    pub link: Link,
    pub world: World,
    handshake: Handshake,
    history: History,
    players: BTreeMap<SocketAddr, Player>,
}

fn spawn(id: u16) -> Entity {
    let (x, y) = f32::from(id).sin_cos();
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
        let world = World { entities: (0..CREATURES).map(|id| (id, spawn(id))).collect() };
        let handshake = protocol::handshake(protocol::VERSION);
        Self { link, world, handshake, history: History::default(), players: BTreeMap::new() }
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
        let entity = FIRST_PLAYER + self.players.len() as u16;
        self.players.entry(address).or_insert_with(|| {
            self.world.entities.insert(entity, spawn(entity));
            Player { entity, acknowledged: 0, inputs_applied: 0 }
        });
    }

    fn read(&mut self, packet: &[u8], from: SocketAddr) -> Result<()> {
        let Some(player) = self.players.get_mut(&from) else { return Ok(()) };
        for message in DatagramReader::with_checksum(packet, &self.handshake)?.messages() {
            match message? {
                ClientMessage::Ack(tick) => player.acknowledged = player.acknowledged.max(tick),
                ClientMessage::Input(number, input) if number == player.inputs_applied => {
                    player.inputs_applied += 1;
                    self.world.entities.entry(player.entity).and_modify(|it| steer(it, input));
                }
                ClientMessage::Input(..) => {}
            }
        }
        Ok(())
    }

    /// A tenth of the creatures wander, and now and then one is replaced.
    pub fn simulate(&mut self, tick: u32) {
        for (id, creature) in self.world.entities.range_mut(..FIRST_PLAYER).step_by(10) {
            let stick = (f32::from(*id) + tick as f32 / 40.0).sin_cos().into();
            steer(creature, Input { stick, fire: false });
        }
        if tick.is_multiple_of(50) {
            let id = CREATURES + (tick / 50) as u16;
            self.world.entities.pop_first();
            self.world.entities.insert(id, spawn(id));
        }
    }

    pub fn send(&mut self, tick: u32) -> Result<()> {
        let (mut changes, mut buffer) = ([0; MAX_PATCH], [0; MAX_DATAGRAM]);
        let mut packet = DatagramWriter::with_checksum(&mut buffer, &self.handshake);
        for (address, &Player { acknowledged, inputs_applied, .. }) in &self.players {
            let (baseline, known) = self.history.at(acknowledged);
            let patch = Patch::new(known, &self.world, &mut changes)?;
            packet.push(&ServerMessage::Snapshot { tick, baseline, inputs_applied, patch })?;
            self.link.send(packet.finish(), *address)?;
        }
        self.history.record(tick, self.world.clone());
        Ok(())
    }
}
