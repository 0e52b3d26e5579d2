//! 2,000 entities of which a fifth move 15 cm a tick, over a link that loses a tenth of its packets.

use std::collections::VecDeque;
use std::hint::black_box;

use harness::{Contender, Random, Role, Row, Scale, SizeRow, Suite};
use serial::packet::{Peer, Replica, Replication, Replicator};
use serial::with::Rotation;
use serial::{Delta, Deserialize, Serialize};

const NET: Replication = Replication::new();
const TICKS: u32 = 600;
/// The ticks in which a client joins, which the sizes leave out.
const JOINING: u32 = 60;
/// The ticks each way, for each client in turn.
const LATENCIES: [usize; 5] = [3, 1, 5, 2, 4];
const LOSS: f32 = 0.1;
const STEP: f32 = 0.15;
const TARGET: &str = "9 bytes a move";

/// 18 bytes.
#[derive(Serialize, Deserialize, Delta, Clone)]
#[serial(bit_packed)]
struct Entity {
    #[serial(range(min = 0, max = 1000))]
    kind: u16,
    #[serial(quantize(min = -500.0, max = 500.0, bits = 17))]
    position: [f32; 3],
    #[serial(with = Rotation<10>)]
    rotation: [f32; 4],
    #[serial(quantize(min = -30.0, max = 30.0, bits = 12))]
    velocity: [f32; 3],
    #[serial(range(min = 0, max = 100))]
    health: u8,
    flags: [bool; 4],
}

#[derive(Clone, Copy)]
enum Movers {
    Same,
    /// Each tick has another fifth.
    Random,
}

struct World {
    entities: Vec<Entity>,
    movers: Movers,
    random: Random,
}

impl World {
    fn new(movers: Movers, scale: Scale) -> Self {
        let mut random = Random::seeded(28);
        let entities = random.repeat(scale.of(2000), |random| {
            let heading = [(); 3].map(|()| random.within(1.0));
            let length = heading.iter().map(|part| part * part).sum::<f32>().sqrt();
            Entity {
                kind: random.u16(..=1000),
                position: [(); 3].map(|()| random.within(400.0)),
                rotation: [(); 4].map(|()| random.within(1.0)),
                velocity: heading.map(|part| part / length * STEP * 60.0),
                health: random.u8(..=100),
                flags: [(); 4].map(|()| random.bool()),
            }
        });
        Self { entities, movers, random }
    }

    /// Gives the number that have moved.
    fn step(&mut self) -> usize {
        for five in self.entities.chunks_mut(5) {
            let mover = match self.movers {
                Movers::Same => &mut five[0],
                Movers::Random => &mut five[self.random.usize(..five.len())],
            };
            (0..3).for_each(|axis| mover.position[axis] += mover.velocity[axis] / 60.0);
        }
        self.entities.len().div_ceil(5)
    }
}

/// A whole game of one client.
struct Played {
    /// In both directions, lost or not.
    bytes: usize,
    moves: usize,
    /// What reached the server before each tick.
    acknowledgements: Vec<Option<[u8; 26]>>,
}

fn play(movers: Movers, session: u64, scale: Scale) -> Played {
    let (mut world, mut server) = (World::new(movers, scale), Replicator::<u32, Entity>::new(NET));
    let (mut peer, mut client) = (server.peer(session), Replica::<u32, Entity>::new(NET, session));
    let latency = LATENCIES[session as usize % LATENCIES.len()];
    let (mut down, mut random) = (VecDeque::from(vec![vec![]; latency]), Random::seeded(session));
    let mut played = Played { bytes: 0, moves: 0, acknowledgements: vec![None; latency] };
    for tick in 0..TICKS + JOINING {
        let moves = if tick < TICKS { world.step() } else { 0 };
        assert!(server.update(tick, (0..).zip(&world.entities)).is_empty());
        let arrived = played.acknowledgements[tick as usize];
        arrived.inspect(|bytes| peer.acknowledge(bytes).expect("it is genuine"));
        let sent: Vec<_> =
            server.datagrams(&mut peer, usize::MAX, |_, _| Some(1)).map(<[u8]>::to_vec).collect();
        if (JOINING..TICKS).contains(&tick) {
            played.bytes +=
                sent.iter().map(Vec::len).sum::<usize>() + client.acknowledgement().len();
            played.moves += moves;
        }
        down.push_back(sent);
        for datagram in
            down.pop_front().into_iter().flatten().filter(|_| !random.chance(LOSS.into()))
        {
            client.receive(&datagram).expect("it is genuine");
        }
        played
            .acknowledgements
            .push((!random.chance(LOSS.into())).then(|| client.acknowledgement()));
    }
    let truth: std::collections::BTreeMap<u32, _> = (0..).zip(&world.entities).collect();
    assert_eq!(serial::digest(&client).ok(), serial::digest(&truth).ok(), "it fails to converge");
    played
}

/// The server's work alone: each call is the next tick of recorded games, which start again at their end.
fn server_tick(name: &str, role: Role, clients: usize, scale: Scale) -> Contender {
    let games: Vec<_> =
        (0..clients.min(10) as u64).map(|session| play(Movers::Same, session, scale)).collect();
    let start = move || {
        let server = Replicator::<u32, Entity>::new(NET);
        let peers: Vec<Peer> = (0..clients as u64).map(|client| server.peer(client % 10)).collect();
        (World::new(Movers::Same, scale), server, peers, 0)
    };
    let mut state = start();
    Contender::writing(name, role, 0, move |_| {
        if state.3 == TICKS {
            state = start();
        }
        let (world, server, peers, tick) = &mut state;
        world.step();
        assert!(server.update(*tick, (0..).zip(&world.entities)).is_empty());
        for (peer, game) in peers.iter_mut().zip(games.iter().cycle()) {
            let arrived = game.acknowledgements[*tick as usize];
            arrived.inspect(|bytes| peer.acknowledge(bytes).expect("it is genuine"));
            black_box(server.datagrams(peer, usize::MAX, |_, _| Some(1)).len());
        }
        *tick += 1;
    })
}

pub fn add(suite: &mut Suite) {
    for (name, movers) in [("same", Movers::Same), ("random", Movers::Random)] {
        suite.size(format!("replication/{name}-fifth"), move |scale| {
            let Played { bytes, moves, .. } = play(movers, 0, scale);
            let target = Contender::writing(TARGET, Role::Reference, 9 * moves, |_| {});
            Ok(SizeRow::new(bytes, &[target]).at_most(1.0, &[TARGET], 0))
        });
    }
    for clients in [10, 100] {
        suite.time(format!("replication/tick-{clients}"), move |scale| {
            Ok(Row::new(server_tick("serial", Role::Serial, clients, scale))
                .beside([server_tick("one client", Role::Reference, 1, scale)])
                .compare(Role::Reference, Some(clients as f64)))
        });
    }
}
