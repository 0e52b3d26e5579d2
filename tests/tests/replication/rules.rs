//! What a game can count on, one rule at a time.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use serial::packet::{Replica, Replicator};
use serial::{Delta, Deserialize, ErrorKind, Serialize};
use serial_tests::heap::measure;
use serial_tests::random::Rng;

use super::{NET, Pair};

#[test]
fn a_client_sees_what_the_game_chooses() {
    let mut pair = Pair::new(NET, 0, (0..4).map(|key| (key, 0u32)));
    let mut see = |keys: std::ops::Range<u8>| {
        let datagrams = pair.send_with(1200, |key, _| keys.contains(key).then_some(1));
        pair.deliver(&datagrams)
    };
    assert_eq!([see(0..2), see(1..3), see(1..3), see(0..1)], ["+0 +1", "-0 +2", "", "+0 -1 -2"]);
}

#[test]
fn a_key_that_is_used_again_is_a_new_entity_once_it_was_removed() {
    let mut pair = Pair::new(NET, 0, [(1, 5u32)]);
    assert_eq!(pair.step(), "+1");
    pair.server.remove(&1);
    assert_eq!(pair.step(), "-1 +1");
    assert!(pair.send().is_empty() && pair.peer.is_in_sync());
}

#[test]
fn a_late_datagram_brings_nothing_back() {
    let mut pair = Pair::new(NET, 0, [(1, 5u32)]);
    let late = pair.send();
    // The key moves to another slot, and the client never hears that the first is empty.
    pair.world.clear();
    pair.send();
    pair.world = [(0, 0), (1, 6)].into();
    let second = pair.send_with(1200, |key, _| (*key == 1).then_some(1));
    pair.world.remove(&1);
    let third = pair.send_with(1200, |_, _| None);
    assert_eq!(pair.deliver(&[second.clone(), third, late, second].concat()), "+1 -1");
}

#[test]
fn the_last_datagram_is_sent_again_when_it_is_lost() {
    let mut pair = Pair::new(NET, 0, [(1, 5u32)]);
    pair.send();
    assert!(!pair.peer.is_in_sync());
    assert_eq!((0..20).map(|_| pair.step()).collect::<String>(), "+1");
    assert!(pair.peer.is_in_sync());
}

#[test]
fn a_short_budget_goes_by_priority_and_starves_none() {
    let mut pair = Pair::new(NET, 0, (0..=255).map(|key| (key, 0u32)));
    let mut counts = BTreeMap::<u8, u32>::new();
    for tick in 0..600 {
        pair.world.values_mut().for_each(|value| *value = tick);
        let datagrams = pair.send_with(150, |key, _| Some([0, 1, 10, 10][usize::from(key % 4)]));
        assert!(datagrams.concat().len() <= 150);
        for event in pair.deliver(&datagrams).split(' ') {
            *counts.entry(event[1..].parse().unwrap()).or_default() += 1;
        }
        pair.acknowledge();
    }
    assert!(counts.len() == 256 && counts.values().all(|count| *count >= 5), "{counts:?}");
    assert!((8..=12).contains(&(counts[&2] / counts[&1])), "{counts:?}");
}

#[test]
fn an_entity_that_is_larger_than_the_budget_is_saved_up_for() {
    let mut pair = Pair::new(NET, 0, [(0, vec![0u8; 1000]), (1, vec![0])]);
    let mut bytes = 0;
    for tick in 1..=100 {
        pair.world.insert(1, vec![tick]);
        let datagrams = pair.send_with(100, |key, _| Some(1 + key * 3));
        bytes += datagrams.concat().len();
        assert!(bytes <= 100 * usize::from(tick));
        pair.deliver(&datagrams);
        pair.acknowledge();
    }
    assert_eq!(pair.client.len(), 2);
}

#[derive(Serialize, Deserialize, Delta, Clone, Default, PartialEq, Debug)]
#[serial(validate = |unit: &Unit| unit.name != "cheat")]
struct Unit {
    #[serial(quantize(min = -10.0, max = 10.0, bits = 12))]
    position: [f32; 2],
    name: String,
}

#[test]
fn an_entity_that_cannot_be_sent_is_an_error_with_its_key_and_stops_no_other() {
    let mut pair = Pair::new(NET.max_entities(5), 0, [(232, Unit::default())]);
    pair.step();
    let named = |name: &str| Unit { name: name.into(), ..Unit::default() };
    let world = [
        (232, Unit { position: [0.0, f32::NAN], ..Unit::default() }),
        (1, named(&"x".repeat(1200))),
        (2, named("cheat")),
        (3, named("fine")),
        (3, named("twice")),
        (4, named(&"x".repeat(1163))),
        (5, named("too many")),
    ];
    let refused = pair.server.update(0, world);
    assert_eq!(refused.iter().map(|(key, _)| *key).collect::<Vec<_>>(), [232, 1, 2, 3, 5]);
    assert_eq!(refused[0].1.to_string(), "[232].position[1]: NaN cannot be quantized");
    assert!(refused[1].1.to_string().starts_with("[1]: the entity and its key take 1207 bytes"));
    assert_eq!(refused[4].1.kind(), ErrorKind::LimitExceeded);

    let datagrams = pair.server.datagrams(&mut pair.peer, 5000, |_, _| Some(1));
    let datagrams: Vec<_> = datagrams.map(Vec::from).collect();
    assert_eq!(pair.deliver(&datagrams), "+3 +4");
    assert_eq!(pair.client.get(&232), Some(&Unit::default()));
}

#[test]
fn a_warm_tick_allocates_nothing() {
    let (mut server, mut client) =
        (Replicator::<u32, u64>::new(NET), Replica::<u32, u64>::new(NET, 0));
    let (mut peer, mut rng) = (server.peer(0), Rng::new(0));
    let mut world: Vec<(u32, u64)> = (0..150).map(|key| (key, 0)).collect();
    let mut play = |ticks: std::ops::Range<u32>| {
        for tick in ticks {
            world.iter_mut().skip(tick as usize % 5).step_by(5).for_each(|entity| entity.1 += 1);
            world[rng.below(150)].0 = 150 + tick;
            assert!(server.update(tick, world.iter().copied()).is_empty());
            let budget = if tick % 8 == 0 { 100 } else { 5000 };
            for datagram in server.datagrams(&mut peer, budget, |_, _| Some(1)) {
                if !rng.one_in(10) {
                    client.receive(datagram).unwrap();
                }
            }
            peer.acknowledge(&client.acknowledgement()).unwrap();
        }
    };
    play(0..900);
    assert_eq!(measure(|| play(900..1200)).1.calls, 0);
}

#[test]
fn a_silent_client_costs_a_bounded_amount_and_can_come_back() {
    let mut pair = Pair::new(NET.max_datagram(64), 0, (0..20).map(|key| (key, 0u32)));
    pair.step();
    let mut play = |ticks: u32| {
        for _ in 0..ticks {
            pair.world.values_mut().for_each(|value| *value += 1);
            let datagrams = pair.send();
            pair.deliver(&datagrams);
        }
    };
    play(400);
    assert_eq!(measure(|| play(800)).1.live, 0);
    // It was sent little while it was silent, and gets the rest once it has answered.
    pair.step();
    pair.step();
    assert!(
        pair.peer.is_in_sync()
            && pair.world.iter().all(|(key, it)| pair.client.get(key) == Some(it))
    );
}

#[test]
#[should_panic = "another `Replicator`"]
fn a_peer_belongs_to_its_replicator() {
    let [first, second] = [(); 2].map(|()| Replicator::<u8, u8>::new(NET));
    let _ = second.datagrams(&mut first.peer(0), 0, |_, _| None);
}

#[test]
fn a_change_behind_a_shared_cell_arrives() {
    #[derive(Serialize, Deserialize, Delta, Clone, Debug, Default)]
    struct Shared {
        count: Rc<Cell<u8>>,
        bag: Arc<Mutex<Vec<u8>>>,
        #[serial(skip)]
        team: u8,
    }
    let entity = Shared { team: 3, ..Shared::default() };
    let mut pair = Pair::new(NET, 0, [(1, entity.clone())]);
    assert_eq!(pair.step(), "+1");
    for turn in 1..4 {
        entity.count.set(turn);
        assert_eq!(pair.step(), "~1");
        entity.bag.lock().unwrap().push(turn);
        assert_eq!(pair.step(), "~1");
        assert_eq!(serial::digest(&pair.client).unwrap(), serial::digest(&pair.world).unwrap());
    }
    assert!(pair.send_with(1200, |_, it| (it.team == 3).then_some(1)).is_empty());
}

#[test]
fn a_key_that_came_and_went_unseen_does_not_come_back() {
    for is_back in [false, true] {
        let mut pair = Pair::new(NET.max_datagram(64), 0, [(0, [0u8; 30])]);
        assert_eq!(pair.step(), "+0");
        // Another key takes its slot, and it returns in a second one.
        pair.world.clear();
        pair.send();
        pair.world.insert(5, [5; 30]);
        pair.send();
        pair.world.insert(0, [7; 30]);
        let late = pair.send();
        pair.world.retain(|&key, _| is_back || key != 0);
        pair.world.insert(5, [6; 30]);
        let newer = pair.send();
        assert_eq!([pair.deliver(&newer[..1]), pair.deliver(&late)], ["-0 +5", ""]);
        let rest: String = (0..30).map(|_| pair.step()).collect();
        assert_eq!(rest, if is_back { "+0" } else { "" });
    }
}

#[test]
fn a_large_world_gets_through_however_late_the_acknowledgements_are() {
    for (max_datagram, entities, delay) in [(40, 4000u32, 16), (40, 4000, 70), (9000, 70_000, 20)] {
        let settings = NET.max_datagram(max_datagram).max_entities(entities);
        let mut server = Replicator::<u32, u8>::new(settings);
        let (mut peer, mut client) = (server.peer(0), Replica::<u32, u8>::new(settings, 0));
        assert!(server.update(0, (0..entities).map(|key| (key, 0))).is_empty());
        let mut on_the_way = VecDeque::from(vec![client.acknowledgement(); delay]);
        let is_done = (0..600).any(|_| {
            for datagram in server.datagrams(&mut peer, usize::MAX, |_, _| Some(1)) {
                client.receive(datagram).unwrap();
            }
            on_the_way.push_back(client.acknowledgement());
            peer.acknowledge(&on_the_way.pop_front().unwrap()).unwrap();
            peer.is_in_sync()
        });
        assert!(is_done && client.len() == entities as usize, "{entities} after {delay} ticks");
    }
}

#[test]
fn what_is_saved_up_for_a_large_entity_is_spent_on_it() {
    let small = (1..30).map(|key| (key, vec![0u8]));
    let mut pair = Pair::new(NET, 0, small.chain([(0, vec![0; 1100])]));
    let arrives = (0..100).any(|tick| {
        pair.world.values_mut().for_each(|it| it[0] = tick);
        let datagrams = pair.send_with(100, |&key, _| Some(if key == 0 { 1 } else { 10 }));
        pair.deliver(&datagrams);
        pair.acknowledge();
        pair.client.get(&0).is_some()
    });
    assert!(arrives);
}

#[test]
fn a_hash_table_that_is_sent_whole_is_sent_once() {
    #[derive(Serialize, Deserialize, Clone, Debug)]
    struct Bag(HashMap<u8, u8>);
    #[derive(Serialize, Deserialize, Delta, Clone, Debug)]
    struct Chest(Bag);

    let mut pair = Pair::new(NET, 0, [(1, Chest(Bag((0..40).zip(0..).collect())))]);
    assert_eq!(pair.step(), "+1");
    assert!(pair.send().is_empty() && pair.peer.is_in_sync());
}

#[test]
fn a_full_world_takes_a_new_entity_for_one_that_leaves() {
    let mut pair = Pair::new(NET.max_entities(2), 0, [(9, 0u8), (200, 0)]);
    pair.step();
    for key in 10..14 {
        pair.world = [(key, 0), (200, 0)].into();
        assert_eq!(pair.step(), format!("-{} +{key}", key - 1));
    }
}

#[test]
fn one_late_acknowledgement_does_not_slow_every_later_repair() {
    let mut pair = Pair::new(NET, 0, [(1, 5u32)]);
    let late = pair.send();
    (0..300).for_each(|_| drop(pair.send()));
    pair.deliver(&late);
    pair.acknowledge();
    (0..600).for_each(|_| drop(pair.step()));
    pair.world.insert(1, 6);
    pair.send();
    assert_eq!((0..20).map(|_| pair.step()).collect::<String>(), "~1");
}

#[test]
fn a_key_that_is_equal_and_has_other_bytes_is_sent() {
    /// Its equality leaves out the count.
    #[derive(Serialize, Deserialize, Clone, Debug, Eq)]
    struct Stack(u8, u8);
    impl PartialEq for Stack {
        fn eq(&self, other: &Self) -> bool {
            self.0 == other.0
        }
    }
    impl Hash for Stack {
        fn hash<H: Hasher>(&self, hasher: &mut H) {
            self.0.hash(hasher);
        }
    }
    type Bag = (HashSet<Stack>, HashMap<Stack, u8>);

    let bag = |count| ([Stack(1, count), Stack(2, 0)].into(), [(Stack(1, count), 7)].into());
    let mut server = Replicator::<Stack, Bag>::new(NET);
    let (mut peer, mut client) = (server.peer(0), Replica::<Stack, Bag>::new(NET, 0));
    for (of_key, in_bag) in [(0, 5), (0, 9), (1, 9)] {
        let world = HashMap::from([(Stack(3, of_key), bag(in_bag))]);
        assert!(server.update(0, &world).is_empty());
        for datagram in server.datagrams(&mut peer, 1200, |_, _| Some(1)) {
            client.receive(datagram).unwrap();
        }
        peer.acknowledge(&client.acknowledgement()).unwrap();
        assert_eq!(serial::digest(&client).unwrap(), serial::digest(&world).unwrap());
    }
}
