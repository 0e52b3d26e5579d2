//! Replication and changes. The parts are two datagrams, an acknowledgement and a change. Unless the
//! settings are odd, the packets get the checksums that they need.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serial::packet::{Event, Peer, Replica, Replication, Replicator, apply_change, write_change};
use serial::schema::Graph;
use serial::{digest, fingerprint};
use serial_tests::random::{Rng, message};

use crate::input;
use crate::oracle::within;
use crate::types::packed::{Rounded, Soldier};

type Entity = (Soldier, Option<Rounded>);
type World = BTreeMap<u8, Entity>;

const NET: Replication = Replication::new().max_entities(16);

/// Two worlds for each selector, of which the second has lost an entity, gained one and changed the rest.
static WORLDS: LazyLock<Vec<[World; 2]>> = LazyLock::new(|| {
    let (schema, rng) = (Graph::of::<Entity>(), &mut Rng::new(0));
    let mut entity = |key| (key, serial::from_bytes(&message(schema.root(), rng)).unwrap());
    (0..16).map(|_| [0..3, 1..4].map(|keys| keys.map(&mut entity).collect())).collect()
});

struct Game {
    server: Replicator<u8, Entity>,
    peer: Peer,
    client: Replica<u8, Entity>,
}

impl Game {
    /// The client has acknowledged `world`.
    fn joined(world: &World) -> Self {
        let server = Replicator::new(NET);
        let mut game = Self { peer: server.peer(0), server, client: Replica::new(NET, 0) };
        for datagram in game.send(world) {
            game.client.receive(&datagram).unwrap();
        }
        game.peer.acknowledge(&game.client.acknowledgement()).unwrap();
        game
    }

    fn send(&mut self, world: &World) -> Vec<Vec<u8>> {
        assert!(self.server.update(0, world).is_empty());
        self.server.datagrams(&mut self.peer, usize::MAX, |_, _| Some(1)).map(Vec::from).collect()
    }
}

fn repair(packet: &mut [u8]) {
    static TYPES: LazyLock<u64> = LazyLock::new(fingerprint::<(u8, Entity)>);
    let Some((body, checksum)) = packet.split_last_chunk_mut() else { return };
    *checksum = crc32fast::hash(&[&TYPES.to_le_bytes()[..], &[0; 8], body].concat()).to_le_bytes();
}

pub fn run(input: &[u8]) {
    let Some((selector, settings, mut parts)) = input::split::<4>(input) else { return };
    parts[..3].iter_mut().filter(|_| settings & 1 == 0).for_each(|packet| repair(packet));
    let ([first, second, acknowledgement, change], [old, new]) =
        (parts, input::pick(&WORLDS, selector));
    let mut game = Game::joined(old);
    for datagram in [first, second] {
        receive(&mut game.client, &datagram);
    }
    game.send(new);
    if game.peer.acknowledge(&acknowledgement).is_ok() {
        game.send(old).iter().for_each(|datagram| receive(&mut game.client, datagram));
    }

    // Even after an error the value is valid, so an honest change leads to it as well.
    let (mut value, mut copy) = (old[&1].clone(), old[&1].clone());
    let _outcome = within(4 << 20, || apply_change(&mut value, &change));
    if let Some(honest) = write_change(&copy, &value, &mut vec![0; 1 << 15]).unwrap() {
        assert!(apply_change(&mut copy, honest).unwrap().is_empty());
    }
    assert_eq!(digest(&copy).unwrap(), digest(&value).unwrap());
}

/// An error changes nothing, and otherwise the events tell which keys have come and gone.
fn receive(client: &mut Replica<u8, Entity>, datagram: &[u8]) {
    let before = (digest(client).unwrap(), client.acknowledgement());
    let mut count = client.len();
    let outcome = within(4 << 20, || {
        client.receive(datagram).map(|events| {
            for event in events {
                count += usize::from(matches!(event, Event::Added { .. }));
                count -= usize::from(matches!(event, Event::Removed { .. }));
            }
        })
    });
    let after = (digest(client).unwrap(), client.acknowledgement());
    assert!(outcome.is_ok() || after == before);
    assert!(client.len() <= 16 && count == client.len());
}

pub fn seed(selector: u8, _: &mut Rng) -> Vec<u8> {
    let [old, new] = input::pick(&WORLDS, selector);
    let (mut game, buffer) = (Game::joined(old), &mut vec![0; 1 << 15]);
    let [first, second] = [new, old].map(|world| game.send(world).remove(0));
    game.client.receive(&first).unwrap();
    let change = write_change(&old[&1], &new[&1], buffer).unwrap().unwrap_or_default();
    input::join(selector, 0, &[&first, &second, &game.client.acknowledgement(), change])
}
