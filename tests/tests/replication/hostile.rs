//! Damaged packets, and forged ones with a good checksum.

use serial::packet::Replica;
use serial::{ErrorKind, Schema};
use serial_tests::codec::hex;
use serial_tests::crc32;
use serial_tests::heap::measure;
use serial_tests::random::Rng;

use super::{NET, Pair};

/// `body` as a packet of session 0.
fn sealed<K: Schema, T: Schema>(body: &[u8]) -> Vec<u8> {
    let covered = [&serial::fingerprint::<(K, T)>().to_le_bytes()[..], &[0; 8], body].concat();
    [body, &crc32(&covered).to_le_bytes()].concat()
}

fn datagram<K: Schema, T: Schema>(number: u32, records: &[u8]) -> Vec<u8> {
    sealed::<K, T>(&[&[0x81, 0][..], &number.to_le_bytes(), &[0; 4], records].concat())
}

#[test]
fn damage_another_session_and_another_type_are_refused() {
    let mut pair = Pair::new(NET, 0, [(1, 5u32)]);
    let (genuine, acknowledgement) = (pair.send().remove(0), pair.client.acknowledgement());
    for bit in 0..genuine.len() * 8 {
        let mut damaged = genuine.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(pair.client.receive(&damaged).unwrap_err().kind(), ErrorKind::Corrupt);
        assert!(pair.client.receive(&genuine[..bit / 8]).is_err());
    }
    assert!(Replica::<u8, u32>::new(NET, 1).receive(&genuine).is_err());
    assert!(Replica::<u8, i32>::new(NET, 0).receive(&genuine).is_err());
    assert!(
        pair.client.receive(&acknowledgement).is_err() && pair.peer.acknowledge(&genuine).is_err()
    );

    let early = sealed::<u8, u32>(&[&hex("82 00 02 00 00 00")[..], &[0xff; 16]].concat());
    assert_eq!(pair.peer.acknowledge(&early).unwrap_err().kind(), ErrorKind::InvalidValue);
    assert_eq!(pair.deliver(&[genuine]), "+1");
}

#[test]
fn a_bad_record_leaves_its_whole_datagram_unapplied() {
    let mut client = Replica::<u8, bool>::new(NET.max_entities(4), 0);
    let silence = client.acknowledgement();
    for (record, complaint) in [
        ("00 01 00 08 02", "bool"),
        ("00 01 00 08", "end"),
        ("06 00", "max_entities"),
        ("03 00", "max_entities"),
        ("00 03 01", "does not have"),
        ("00 09 01", "impossible"),
    ] {
        let bytes = datagram::<u8, bool>(1, &hex(&format!("00 01 00 07 01 {record}")));
        let error = client.receive(&bytes).unwrap_err();
        assert!(error.to_string().contains(complaint) && error.offset() == Some(15), "{error}");
        assert!(client.is_empty() && client.acknowledgement() == silence);
    }
}

#[test]
fn changes_cannot_grow_an_entity_past_a_datagram() {
    let mut client = Replica::<u8, Vec<u8>>::new(NET, 0);
    client.receive(&datagram::<u8, Vec<u8>>(1, &hex("00 01 00 07 00"))).unwrap();
    let longer = [&hex("00 03 64 00")[..], &[1; 50]].concat();
    let error =
        (2..100).find_map(|number| client.receive(&datagram::<u8, Vec<u8>>(number, &longer)).err());
    assert_eq!(error.unwrap().kind(), ErrorKind::LimitExceeded);
    assert_eq!(client.get(&7).unwrap().len(), 1150);
}

#[test]
fn forged_datagrams_keep_to_the_bound_on_memory() {
    let (mut client, rng) = (Replica::<u32, u8>::new(NET.max_entities(16), 0), &mut Rng::new(0));
    let (applied, usage) = measure(|| {
        let forge = |number: u32| {
            let mut records = Vec::new();
            for _ in 0..rng.below(12) {
                let key = (rng.bits() as u32 >> rng.pick(&[0, 29])).to_le_bytes();
                records.push(rng.pick(&[0, 0, 0, 0, 1, 2]));
                match rng.below(30) {
                    0 => records.extend([3 + rng.below(3) as u8, 9]),
                    1..5 => records.push(0),
                    _ => records.extend([&[1, 0][..], &key, &[9]].concat()),
                }
            }
            let bytes = datagram::<u32, u8>(number + rng.below(8) as u32, &records);
            let is_applied = client.receive(&bytes).map(Iterator::count).is_ok();
            assert!(
                client.len() <= 16 && client.iter().all(|(key, it)| client.get(key) == Some(it))
            );
            is_applied
        };
        (0..5000).map(forge).filter(|is_applied| *is_applied).count()
    });
    assert!(applied > 2000 && usage.peak < 32 << 10, "{applied}, {usage:?}");
}

#[test]
fn a_client_that_lies_stops_nothing() {
    let (mut pair, rng) = (Pair::new(NET, 0, (0..30).map(|key| (key, 0u32))), &mut Rng::new(0));
    for tick in 0..300 {
        pair.world.values_mut().for_each(|value| *value = tick);
        for datagram in pair.send().iter().filter(|_| tick >= 200 || tick % 2 == 0) {
            let _outcome = pair.client.receive(datagram);
        }
        let lie = [
            &[0x82, 0][..],
            &(tick + 3).wrapping_sub(rng.below(9) as u32).to_le_bytes(),
            &rng.bytes(16),
        ];
        let honest = pair.client.acknowledgement().to_vec();
        let _outcome = pair.peer.acknowledge(&if tick < 200 {
            sealed::<u8, u32>(&lie.concat())
        } else {
            honest
        });
    }
    assert_eq!(serial::digest(&pair.client).unwrap(), serial::digest(&pair.world).unwrap());
}
