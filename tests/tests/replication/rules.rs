//! What a game can count on, one rule at a time.

use std::collections::BTreeMap;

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
