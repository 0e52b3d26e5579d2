//! Maps and sets.

use std::collections::{BTreeMap, BTreeSet};

use heapless::LinearMap;
use heapless::index_map::FnvIndexMap;
use heapless::index_set::FnvIndexSet;
use indexmap::{IndexMap, IndexSet};
use serial::with::{Each, Finite, MaxLen, Sorted, Varint, With};
use serial::{Decoder, ErrorKind, Limits, fingerprint, max_len};
use serial_tests::codec::{encodes_to, hex, refusal};
use serial_tests::heap;

use crate::stored_like;

macro_rules! table_tests {
    ($($module:ident: $map:ty, $set:ty;)+) => {$(
        mod $module {
            use super::*;

            type Map<K, V> = $map;
            type Set<K> = $set;

            #[test]
            fn have_the_bytes_of_the_standard_ones() {
                stored_like::<BTreeMap<u8, u16>, _>(Map::from_iter([(1u8, 2u16)]), "01 01 0200");
                stored_like::<BTreeSet<u16>, _>(Set::from_iter([7u16]), "01 00 0700");
            }

            #[test]
            fn refuse_duplicates() {
                let duplicate = "[1]: duplicate key or set member at byte";
                assert_eq!(refusal::<Map<u8, u8>>("02 0102 0103"), format!("{duplicate} 3"));
                assert_eq!(refusal::<Set<u8>>("02 01 01"), format!("{duplicate} 2"));
            }

            #[test]
            fn refuse_a_huge_count_before_allocating() {
                let bytes = hex("ffffffffffffffffff01 00");
                let (outcome, usage) = heap::measure(|| serial::from_bytes::<Map<u8, u8>>(&bytes));
                assert_eq!((outcome.is_err(), usage.calls), (true, 0));
            }

            #[test]
            fn take_the_adapters() {
                let map = Map::from_iter([(3u8, 30u8), (1, 10), (2, 20)]);
                encodes_to(With::<Sorted, _>::from_ref(&map), &hex("03 010a 0214 031e"));
                encodes_to(&With::<Sorted, _>::new(Set::from_iter([3u8, 1, 2])), &hex("03 010203"));
                assert!(serial::to_vec(&With::<MaxLen<2>, _>::new(map)).is_err());
                assert!(serial::from_bytes::<With<MaxLen<1>, Set<u8>>>(&hex("02 01 02")).is_err());
                assert!(serial::to_vec(&With::<Finite, _>::new(Map::from_iter([(0u8, f32::NAN)]))).is_err());

                type Small<M> = With<Each<Varint>, M>;
                let (map, bytes) = (Map::from_iter([(1u8, 300u32)]), hex("01 01 ac02"));
                encodes_to(Small::from_ref(&map), &bytes);
                assert_eq!(serial::from_bytes::<Small<Map<u8, u32>>>(&bytes).unwrap().into_inner(), map);
                assert_eq!(fingerprint::<Small<Map<u8, u32>>>(), fingerprint::<Small<BTreeMap<u8, u32>>>());
            }
        }
    )+};
}

table_tests! {
    hashbrown_tables: hashbrown::HashMap<K, V>, hashbrown::HashSet<K>;
    indexmap_tables: IndexMap<K, V>, IndexSet<K>;
    heapless_tables: FnvIndexMap<K, V, 4>, FnvIndexSet<K, 4>;
}

#[test]
fn a_linear_map_is_a_map() {
    let map = LinearMap::<u8, u16, 2>::from_iter([(5, 6), (1, 2)]);
    stored_like::<BTreeMap<u8, u16>, _>(map, "02 05 0600 01 0200");
    assert!(refusal::<LinearMap<u8, u8, 2>>("02 0102 0103").contains("duplicate"));
    assert_eq!(max_len::<LinearMap<u8, u16, 2>>(), Some(7));
}

#[test]
fn too_much_for_a_fixed_capacity_is_an_error() {
    let message = "length 3 is over the maximum of 2 at byte 0";
    assert_eq!(refusal::<LinearMap<u8, u8, 2>>("03 0100 0200 0300"), message);
    assert_eq!(refusal::<FnvIndexMap<u8, u8, 2>>("03 0100 0200 0300"), message);
    assert_eq!(refusal::<FnvIndexSet<u8, 2>>("03 01 02 03"), message);
}

fn entries<C: FromIterator<(String, String)>>(keys: &str) -> C {
    keys.chars().map(|key| (key.into(), key.to_uppercase().collect())).collect()
}

#[test]
fn a_full_table_takes_its_entries_again_without_growing() {
    fn allocations<T: serial::Serialize + serial::DeserializeOwned>(make: impl Fn() -> T) -> usize {
        let (mut table, bytes) = (make(), serial::to_vec(&make()).unwrap());
        // Another table warms the scratch arena.
        serial::from_bytes_into(&mut make(), &bytes).unwrap();
        heap::measure(|| serial::from_bytes_into(&mut table, &bytes).unwrap()).1.calls
    }
    let keys = || (0..448).map(|key| format!("{key:03}"));
    let counts = [
        allocations(|| hashbrown::HashMap::<_, _>::from_iter(keys().zip(0u16..))),
        allocations(|| hashbrown::HashSet::<_>::from_iter(keys())),
        allocations(|| IndexMap::<_, _>::from_iter(keys().zip(0u16..))),
        allocations(|| IndexSet::<_>::from_iter(keys())),
    ];
    assert_eq!(counts, [0; 4]);
}

#[test]
fn an_index_map_takes_the_stored_order_when_decoded_in_place() {
    let mut map: IndexMap<_, _> = entries("abc");
    let mut set: IndexSet<String> = map.keys().cloned().collect();
    for keys in ["cab", "xcya", "a", "", "ba"] {
        let stored: Vec<(String, String)> = entries(keys);
        serial::from_bytes_into(&mut map, &serial::to_vec(&stored).unwrap()).unwrap();
        assert_eq!(Vec::from_iter(map.clone()), stored);

        let stored: Vec<&String> = map.keys().collect();
        serial::from_bytes_into(&mut set, &serial::to_vec(&stored).unwrap()).unwrap();
        assert_eq!(Vec::from_iter(&set), stored);
    }
}

#[test]
fn decoding_in_place_reuses_keys_and_values() {
    let bytes = serial::to_vec(&entries::<IndexMap<_, _>>("dcba")).unwrap();
    let mut maps: (IndexMap<_, _>, hashbrown::HashMap<_, _>) = (entries("abcd"), entries("abcd"));
    let mut decode = || {
        serial::from_bytes_into(&mut maps.0, &bytes).unwrap();
        serial::from_bytes_into(&mut maps.1, &bytes).unwrap();
    };
    decode();
    assert_eq!(heap::measure(decode).1.calls, 0);
}

#[test]
fn the_memory_limit_covers_what_an_index_set_really_takes() {
    for count in [1, 4, 15, 57, 1793] {
        let bytes = serial::to_vec(&Vec::from_iter(0u16..count)).unwrap();
        let (_, usage) = heap::measure(|| serial::from_bytes::<IndexSet<u16>>(&bytes).unwrap());
        let tight = Decoder::new().limits(Limits::DEFAULT.with_memory(usage.peak - 1, 0));
        let error = tight.from_bytes::<IndexSet<u16>>(&bytes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    }
}
