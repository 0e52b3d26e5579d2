//! Seeded games over links that lose, repeat and reorder. `SERIAL_SEEDS` sets how many for each loss.

use std::collections::{BTreeMap, HashMap, HashSet};

use serial::packet::{Event, Peer, Replica, Replicator};
use serial::{Delta, Deserialize, Serialize, digest};
use serial_tests::random::Rng;

use super::NET;

#[derive(Serialize, Deserialize, Delta, Clone, Debug)]
struct Entity {
    /// No two entities ever have the same.
    life: u32,
    #[serial(quantize(min = -500.0, max = 500.0, bits = 17))]
    position: [f32; 2],
    is_lit: bool,
    bag: Vec<u16>,
}

struct Link {
    loss: usize,
    /// The most ticks that a usual packet takes.
    jitter: usize,
    /// Each with the tick at which it arrives.
    packets: Vec<(u32, Vec<u8>)>,
}

impl Link {
    fn send(&mut self, tick: u32, packet: &[u8], rng: &mut Rng) {
        for _ in 0..1 + u32::from(rng.one_in(10)) {
            let most = if rng.one_in(20) { 80 } else { self.jitter };
            if rng.below(100) >= self.loss {
                self.packets.push((tick + rng.below(most + 1) as u32, packet.to_vec()));
            }
        }
    }

    fn receive(&mut self, tick: u32, rng: &mut Rng) -> Vec<(u32, Vec<u8>)> {
        let mut arrived: Vec<_> = self.packets.extract_if(.., |packet| packet.0 <= tick).collect();
        rng.shuffle(&mut arrived);
        arrived
    }
}

struct Client {
    peer: Peer,
    replica: Replica<u16, Entity>,
    down: Link,
    up: Link,
    budget: usize,
    /// Whether it sees only the entities east of zero, which come and go as they move.
    is_near_sighted: bool,
    /// The world as the events tell it, with the tick of each.
    mirror: HashMap<u16, (u32, Entity)>,
    /// The latest life that each key was seen with, and those that were seen to end.
    lives: HashMap<u16, u32>,
    ended: HashSet<u32>,
    removals: HashMap<u16, u32>,
}

impl Client {
    fn sees(is_near_sighted: bool, entity: &Entity) -> bool {
        !is_near_sighted || entity.position[0] > 0.01
    }

    /// `past` has the digest of each entity in each tick.
    fn receive(&mut self, datagram: &[u8], past: &[HashMap<u16, u64>]) {
        for event in self.replica.receive(datagram).unwrap() {
            let is_new = matches!(event, Event::Added { .. });
            match event {
                Event::Added { key, value, tick } | Event::Changed { key, value, tick } => {
                    assert_eq!(
                        digest(value).unwrap(),
                        past[tick as usize][key],
                        "the server never had this"
                    );
                    assert!(self.removals.get(key) <= Some(&tick), "it is older than its removal");
                    let old = self.mirror.insert(*key, (tick, value.clone()));
                    assert_eq!(old.is_none(), is_new);
                    assert!(old.is_none_or(|(then, old)| then < tick && old.life == value.life));
                    assert!(
                        self.lives.insert(*key, value.life) <= Some(value.life),
                        "an old life is back"
                    );
                    assert!(
                        self.is_near_sighted || !self.ended.contains(&value.life),
                        "it is back"
                    );
                }
                Event::Removed { key, tick } => {
                    self.removals.insert(*key, tick);
                    self.ended.insert(self.mirror.remove(key).unwrap().1.life);
                }
                other => panic!("{other:?}"),
            }
        }
    }
}

fn play(seed: u64, loss: usize, entities: u16, ticks_of_play: u32, clients: usize) {
    let rng = &mut Rng::new(seed * 100 + loss as u64);
    let max_datagram = if entities > 500 { 1200 } else { rng.pick(&[80, 200, 1200]) };
    let settings = NET.max_datagram(max_datagram);
    let mut server = Replicator::new(settings);
    let connect = |index| {
        // The numbers wrap within the first few datagrams.
        let session = u64::from(u32::MAX) - rng.below(40) as u64;
        let link =
            |rng: &mut Rng| Link { loss, jitter: rng.pick(&[0, 3, 12]), packets: Vec::new() };
        Client {
            peer: server.peer(session),
            replica: Replica::new(settings, session),
            down: link(rng),
            up: link(rng),
            budget: usize::from(entities) * rng.pick(&[3, 100]),
            is_near_sighted: index == 1,
            mirror: HashMap::new(),
            lives: HashMap::new(),
            ended: HashSet::new(),
            removals: HashMap::new(),
        }
    };
    let mut clients: Vec<_> = (0..clients).map(connect).collect();
    let (mut world, mut past, mut life) = (BTreeMap::<u16, Entity>::new(), Vec::new(), 0);
    for tick in 0..ticks_of_play + 600 {
        for key in (0..entities).filter(|_| tick < ticks_of_play) {
            match (rng.below(100), world.get_mut(&key)) {
                (0..3, Some(_)) => drop(world.remove(&key)),
                (3, Some(_)) | (0..40, None) => {
                    life += 1;
                    server.remove(&key);
                    let position = [(); 2].map(|()| rng.between(-2.0, 2.0) as f32);
                    world.insert(key, Entity { life, position, is_lit: false, bag: Vec::new() });
                }
                (4..24, Some(entity)) => {
                    entity.position[rng.below(2)] += rng.between(-0.5, 0.5) as f32
                }
                (24..30, Some(entity)) => entity.is_lit ^= true,
                (30..32, Some(entity)) => entity.bag.resize(rng.below(6), tick as u16),
                _ => {}
            }
        }
        past.push(world.iter().map(|(key, it)| (*key, digest(it).unwrap())).collect());
        assert!(server.update(tick, &world).is_empty());
        for client in &mut clients {
            let (is_near_sighted, mut bytes) = (client.is_near_sighted, 0);
            let priority = |key: &u16, _: &Entity| {
                Client::sees(is_near_sighted, &world[key]).then_some(*key as u8 % 4)
            };
            for datagram in server.datagrams(&mut client.peer, client.budget, priority) {
                bytes += datagram.len();
                assert!(datagram.len() <= max_datagram && bytes <= client.budget);
                client.down.send(tick, datagram, rng);
            }
            for (_, datagram) in client.down.receive(tick, rng) {
                client.receive(&datagram, &past);
            }
            client.up.send(tick, &client.replica.acknowledgement(), rng);
            for (_, acknowledgement) in client.up.receive(tick, rng) {
                client.peer.acknowledge(&acknowledgement).unwrap();
            }
        }
        if tick >= ticks_of_play && clients.iter().all(|client| client.peer.is_in_sync()) {
            for client in &mut clients {
                // What is still on its way must change nothing.
                for (_, datagram) in client.down.receive(u32::MAX, rng) {
                    client.receive(&datagram, &past);
                }
                let seen = world.iter().filter(|(_, it)| Client::sees(client.is_near_sighted, it));
                let truth = digest(&seen.collect::<BTreeMap<_, _>>()).unwrap();
                let told: HashMap<_, _> =
                    client.mirror.iter().map(|(key, it)| (key, &it.1)).collect();
                assert_eq!([digest(&client.replica).unwrap(), digest(&told).unwrap()], [truth; 2]);
            }
            return;
        }
    }
    panic!("no convergence");
}

#[test]
fn clients_converge_at_any_loss_up_to_a_half() {
    let seeds = std::env::var("SERIAL_SEEDS").map_or(3, |seeds| seeds.parse().unwrap());
    for (seed, loss) in (0..seeds).flat_map(|seed| [0, 10, 20, 35, 50].map(|loss| (seed, loss))) {
        let outcome = std::panic::catch_unwind(|| play(seed, loss, 40, 120, 3));
        assert!(outcome.is_ok(), "seed {seed} at {loss}% loss");
    }
}

#[test]
fn a_client_joins_two_thousand_entities_at_a_fifth_lost() {
    play(0, 20, 2000, 12, 1);
}
