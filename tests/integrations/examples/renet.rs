//! Messages and deltas through renet, in memory and over a link that loses packets.
//!
//! The server sends each snapshot as a patch against the last one that the client has acknowledged.

use std::collections::BTreeMap;
use std::time::Duration;

use renet::DefaultChannel::{ReliableOrdered, Unreliable};
use renet::{ConnectionConfig, RenetClient, RenetServer};
use serial::packet::{Baseline, Handshake, Patch};
use serial::{Decoder, Delta, Deserialize, Limits, Serialize};

const CLIENT: u64 = 1;
const TICK: Duration = Duration::from_millis(16);
const PACKETS: Decoder<'static> = Decoder::new().limits(Limits::PACKET);

#[derive(Serialize, Deserialize, Delta, Clone, Default, PartialEq, Debug)]
struct World {
    units: Vec<Unit>,
}

#[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
struct Unit {
    name: String,
    position: [i32; 2],
}

#[derive(Serialize, Deserialize)]
enum ToServer<'a> {
    Spawn { name: &'a str },
    Acknowledge { tick: u32 },
}

#[derive(Serialize, Deserialize)]
struct Snapshot<'a> {
    tick: u32,
    baseline: u32,
    patch: Patch<'a, World>,
}

fn handshake() -> Handshake {
    Handshake::new::<(ToServer<'_>, Snapshot<'_>)>(1)
}

struct Server {
    net: RenetServer,
    world: World,
    /// The snapshots from the acknowledged one on.
    sent: BTreeMap<u32, Baseline<World>>,
    is_greeted: bool,
}

impl Server {
    /// Returns the bytes of the snapshot that it has sent.
    fn tick(&mut self, tick: u32) -> serial::Result<usize> {
        while let Some(bytes) = self.net.receive_message(CLIENT, ReliableOrdered) {
            if std::mem::replace(&mut self.is_greeted, true) {
                self.receive(&bytes)?;
            } else {
                handshake().check(&bytes)?;
            }
        }
        while let Some(bytes) = self.net.receive_message(CLIENT, Unreliable) {
            if self.is_greeted {
                self.receive(&bytes)?;
            }
        }
        if let Some(unit) = self.world.units.get_mut(tick as usize % 20) {
            unit.position[0] += 1;
        }

        let (&baseline, known) = self.sent.first_key_value().expect("one is always kept");
        let buffer = &mut [0; 1100];
        let bytes =
            serial::to_vec(&Snapshot { tick, baseline, patch: known.patch(&self.world, buffer)? })?;
        let len = bytes.len();
        self.net.send_message(CLIENT, Unreliable, bytes);
        self.sent.insert(tick, Baseline::new(self.world.clone())?);
        Ok(len)
    }

    fn receive(&mut self, bytes: &[u8]) -> serial::Result<()> {
        match PACKETS.from_bytes(bytes)? {
            ToServer::Spawn { name } => {
                self.world.units.push(Unit { name: name.into(), position: [0; 2] })
            }
            ToServer::Acknowledge { tick } if self.sent.contains_key(&tick) => {
                self.sent = self.sent.split_off(&tick)
            }
            ToServer::Acknowledge { .. } => {}
        }
        Ok(())
    }
}

struct Client {
    net: RenetClient,
    /// The snapshots that the server may still make patches against.
    seen: BTreeMap<u32, World>,
}

impl Client {
    fn tick(&mut self) -> serial::Result<()> {
        while let Some(bytes) = self.net.receive_message(Unreliable) {
            let Snapshot { tick, baseline, patch } = PACKETS.from_bytes(&bytes)?;
            let Some(mut world) = self.seen.get(&baseline).cloned() else { continue };
            patch.apply(&mut world)?;
            self.seen = self.seen.split_off(&baseline);
            self.seen.insert(tick, world);
            self.net.send_message(Unreliable, serial::to_vec(&ToServer::Acknowledge { tick })?);
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (net, sent) =
        (RenetServer::new(ConnectionConfig::default()), [(0, Baseline::new(World::default())?)]);
    let mut server = Server { net, world: World::default(), sent: sent.into(), is_greeted: false };
    let mut client = Client {
        net: RenetClient::new(ConnectionConfig::default()),
        seen: [(0, World::default())].into(),
    };
    server.net.add_connection(CLIENT);
    client.net.set_connected();

    client.net.send_message(ReliableOrdered, handshake().to_bytes().to_vec());
    for name in (0..20).map(|number| format!("scout {number}")) {
        client.net.send_message(ReliableOrdered, serial::to_vec(&ToServer::Spawn { name: &name })?);
    }

    let mut bytes = 0;
    for tick in 1..=200 {
        bytes += server.tick(tick)?;
        server.net.update(TICK);
        client.net.update(TICK);
        // A transport would send these. Here a third are lost on the way out, and a seventh coming back.
        for packet in server.net.get_packets_to_send(CLIENT)?.iter().filter(|_| tick % 3 != 0) {
            client.net.process_packet(packet);
        }
        client.tick()?;
        for packet in client.net.get_packets_to_send().iter().filter(|_| tick % 7 != 1) {
            server.net.process_packet_from(packet, CLIENT)?;
        }
    }

    assert_eq!(client.seen.last_key_value(), Some((&200, &server.world)));
    assert_eq!(server.world.units.len(), 20);
    let whole = serial::encoded_len(&server.world)?;
    println!(
        "The client has the server's 20 units. A snapshot took {} bytes, and the world has {whole}.",
        bytes / 200
    );
    Ok(())
}
