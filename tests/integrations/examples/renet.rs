//! 2,000 entities replicated on renet's unreliable channel, in memory and over a link that loses packets.
//!
//! The handshake and the clients' orders go on its reliable channel.

use std::collections::BTreeMap;
use std::error::Error;
use std::time::Duration;

use renet::DefaultChannel::{ReliableOrdered, Unreliable};
use renet::{ClientId, ConnectionConfig, RenetClient, RenetServer};
use serial::packet::{Handshake, Peer, Replica, Replication, Replicator};
use serial::{Decoder, Delta, Deserialize, Limits, Serialize};

const TICK: Duration = Duration::from_millis(16);
const TICKS_OF_PLAY: u32 = 60;
const PACKETS: Decoder<'static> = Decoder::new().limits(Limits::PACKET);
/// renet slices a message of over 1,200 bytes, and loses it all with any slice.
const NET: Replication = Replication::new().max_datagram(1150);
const BUDGET: usize = 8000;

#[derive(Serialize, Deserialize, Delta, Clone)]
struct Unit {
    #[serial(max_len = 32)]
    name: String,
    #[serial(range(min = -30_000, max = 30_000))]
    position: [i32; 2],
}

#[derive(Serialize, Deserialize)]
enum Order<'a> {
    Spawn {
        #[serial(max_len = 32)]
        name: &'a str,
    },
}

fn handshake() -> Handshake {
    Handshake::new::<(Order<'_>, u32, Unit)>(1)
}

struct Server {
    net: RenetServer,
    world: BTreeMap<u32, Unit>,
    replicator: Replicator<u32, Unit>,
    /// The clients that have shaken hands.
    peers: BTreeMap<ClientId, Peer>,
    bytes_sent: usize,
}

impl Server {
    fn spawn(&mut self, name: &str) {
        self.world.insert(self.world.len() as u32, Unit { name: name.into(), position: [0; 2] });
    }

    /// A real server would drop the client whose bytes give an error.
    fn receive(&mut self, client: ClientId) -> serial::Result<()> {
        while let Some(bytes) = self.net.receive_message(client, ReliableOrdered) {
            if self.peers.contains_key(&client) {
                let Order::Spawn { name } = PACKETS.from_bytes(&bytes)?;
                self.spawn(name);
            } else {
                handshake().check(&bytes)?;
                self.peers.insert(client, self.replicator.peer(client));
            }
        }
        while let Some(bytes) = self.net.receive_message(client, Unreliable) {
            self.peers.get_mut(&client).map_or(Ok(()), |peer| peer.acknowledge(&bytes))?;
        }
        Ok(())
    }

    fn send(&mut self, tick: u32) {
        for (_, error) in self.replicator.update(tick, &self.world) {
            eprintln!("cannot send {error}");
        }
        for (client, peer) in &mut self.peers {
            for datagram in self.replicator.datagrams(peer, BUDGET, |_, _| Some(1)) {
                self.bytes_sent += datagram.len();
                self.net.send_message(*client, Unreliable, datagram.to_vec());
            }
        }
    }
}

struct Client {
    id: ClientId,
    net: RenetClient,
    replica: Replica<u32, Unit>,
}

impl Client {
    fn connect(id: ClientId, server: &mut RenetServer) -> serial::Result<Self> {
        let mut net = RenetClient::new(ConnectionConfig::default());
        server.add_connection(id);
        net.set_connected();
        net.send_message(ReliableOrdered, handshake().to_bytes().to_vec());
        net.send_message(ReliableOrdered, serial::to_vec(&Order::Spawn { name: "hero" })?);
        Ok(Self { id, net, replica: Replica::new(NET, id) })
    }

    fn tick(&mut self) -> serial::Result<()> {
        while let Some(bytes) = self.net.receive_message(Unreliable) {
            self.replica.receive(&bytes)?;
        }
        self.net.send_message(Unreliable, self.replica.acknowledgement().to_vec());
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut server = Server {
        net: RenetServer::new(ConnectionConfig::default()),
        world: BTreeMap::new(),
        replicator: Replicator::new(NET),
        peers: BTreeMap::new(),
        bytes_sent: 0,
    };
    (0..2000).for_each(|number| server.spawn(&format!("scout {number}")));
    let mut clients = [Client::connect(1, &mut server.net)?, Client::connect(2, &mut server.net)?];

    // A transport would carry the packets. Here every fifth is lost.
    let mut count = 0;
    let mut arrives = |_: &Vec<u8>| {
        count += 1;
        count % 5 != 0
    };
    for tick in 1..1000 {
        if tick <= TICKS_OF_PLAY {
            server.world.values_mut().step_by(5).for_each(|unit| unit.position[0] += 3);
        }
        server.send(tick);
        if tick > TICKS_OF_PLAY && server.peers.values().all(Peer::is_in_sync) {
            for client in &clients {
                assert_eq!(serial::digest(&client.replica)?, serial::digest(&server.world)?);
            }
            let (units, each) =
                (server.world.len(), server.bytes_sent / clients.len() / tick as usize);
            println!(
                "Both clients have the server's {units} units at tick {tick}, for {each} bytes a tick each."
            );
            return Ok(());
        }
        server.net.update(TICK);
        for client in &mut clients {
            client.net.update(TICK);
            for packet in
                server.net.get_packets_to_send(client.id)?.into_iter().filter(&mut arrives)
            {
                client.net.process_packet(&packet);
            }
            client.tick()?;
            for packet in client.net.get_packets_to_send().into_iter().filter(&mut arrives) {
                server.net.process_packet_from(&packet, client.id)?;
            }
            server.receive(client.id)?;
        }
    }
    Err("the clients never reached the server's state".into())
}
