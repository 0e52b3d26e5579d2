//! `Replicator` and `Replica`.

mod golden;
#[cfg(feature = "logic")]
mod hostile;
#[cfg(feature = "logic")]
mod rules;
#[cfg(feature = "logic")]
mod simulation;

use std::collections::BTreeMap;
use std::fmt::Debug;

use serial::Delta;
use serial::packet::{Event, Peer, Replica, Replication, Replicator};

const NET: Replication = Replication::new();

/// A server with one client, and nothing between them.
struct Pair<T> {
    world: BTreeMap<u8, T>,
    tick: u32,
    server: Replicator<u8, T>,
    peer: Peer,
    client: Replica<u8, T>,
}

impl<T: Delta + Clone + Debug> Pair<T> {
    fn new(settings: Replication, session: u64, world: impl IntoIterator<Item = (u8, T)>) -> Self {
        let (server, client) = (Replicator::new(settings), Replica::new(settings, session));
        Self {
            world: world.into_iter().collect(),
            tick: 9,
            peer: server.peer(session),
            server,
            client,
        }
    }

    fn send_with(
        &mut self,
        budget: usize,
        priority: impl FnMut(&u8, &T) -> Option<u8>,
    ) -> Vec<Vec<u8>> {
        self.tick += 1;
        assert!(self.server.update(self.tick, &self.world).is_empty());
        self.server.datagrams(&mut self.peer, budget, priority).map(Vec::from).collect()
    }

    fn send(&mut self) -> Vec<Vec<u8>> {
        self.send_with(usize::MAX, |_, _| Some(1))
    }

    /// The events, as in `+1 ~2 -3`.
    fn deliver(&mut self, datagrams: &[Vec<u8>]) -> String {
        let mut events = Vec::new();
        for datagram in datagrams {
            events.extend(self.client.receive(datagram).unwrap().map(|event| match event {
                Event::Added { key, .. } => format!("+{key}"),
                Event::Changed { key, .. } => format!("~{key}"),
                Event::Removed { key, .. } => format!("-{key}"),
                other => panic!("{other:?}"),
            }));
        }
        events.join(" ")
    }

    fn acknowledge(&mut self) {
        self.peer.acknowledge(&self.client.acknowledgement()).unwrap();
    }

    /// A tick in which nothing is lost.
    fn step(&mut self) -> String {
        let datagrams = self.send();
        let events = self.deliver(&datagrams);
        self.acknowledge();
        events
    }
}
