//! The limits on memory, nesting and size.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use serial::{Decoder, DeserializeOwned, ErrorKind, Limits, Serialize};
use serial_tests::heap;

const MIB: usize = 1 << 20;

fn within(limits: Limits) -> Decoder<'static> {
    Decoder::new().limits(limits)
}

#[test]
fn the_presets_are_as_documented() {
    let figures = |limits: Limits| (limits.memory_for(10), limits.nesting(), limits.size());
    assert_eq!(figures(Limits::PACKET), (MIB + 640, 256, MIB));
    assert_eq!(figures(Limits::default()), (64 * MIB + 640, 256, usize::MAX));
    assert_eq!(figures(Limits::SAVE), (1024 * MIB + 640, 256, 2048 * MIB));
    assert_eq!(Limits::DEFAULT.memory_for(usize::MAX), usize::MAX);
}

#[test]
fn each_error_names_its_limit_and_the_way_to_raise_it() {
    let bytes = [1, 3, 7, 8, 9];
    let decode = |limits| within(limits).from_bytes::<Box<(u8, Vec<u8>)>>(&bytes);
    for (limits, message) in [
        (
            Limits::DEFAULT.with_memory(3, 1),
            "memory limit of 8 bytes exceeded at byte 0; raise it with `Limits::with_memory`",
        ),
        (
            Limits::DEFAULT.with_nesting(1),
            "1: nesting limit of 1 exceeded at byte 2; raise it with `Limits::with_nesting`",
        ),
        (
            Limits::DEFAULT.with_size(4),
            "5 bytes are over the size limit of 4; raise it with `Limits::with_size`",
        ),
    ] {
        let error = decode(limits).unwrap_err();
        assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::LimitExceeded, message));
    }
    assert!(decode(Limits::DEFAULT.with_memory(0, 20).with_nesting(2).with_size(5)).is_ok());
}

#[test]
fn the_memory_limit_is_on_the_sum_of_all_allocations() {
    let bytes = serial::to_vec(&("abc", vec![1u32, 2])).unwrap();
    let decode = |memory| {
        within(Limits::DEFAULT.with_memory(memory, 0)).from_bytes::<(String, Vec<u32>)>(&bytes)
    };
    assert!(decode(3 + 8).is_ok());
    assert_eq!(decode(3 + 7).unwrap_err().kind(), ErrorKind::LimitExceeded);

    let nothing = within(Limits::DEFAULT.with_memory(0, 0));
    assert_eq!(nothing.from_bytes::<(&str, &[u8])>(b"\x01a\x01b").unwrap(), ("a", &b"b"[..]));
}

#[test]
fn no_type_holds_more_than_it_is_charged() {
    #[track_caller]
    fn check<T: Serialize + DeserializeOwned>(make: impl Fn(std::ops::Range<u16>) -> T) {
        for count in [1, 4, 8, 12, 15, 29, 113, 1793] {
            let bytes = serial::to_vec(&make(0..count)).unwrap();
            let (_value, usage) = heap::measure(|| serial::from_bytes::<T>(&bytes).unwrap());
            let too_little = Limits::DEFAULT.with_memory(usage.live as usize - 1, 0);
            let refused = Decoder::new().limits(too_little).from_bytes::<T>(&bytes).is_err();
            assert!(refused, "{count} elements held {} bytes", usage.live);
        }
    }

    #[derive(Serialize, serial::Deserialize)]
    #[repr(align(64))]
    struct CacheLine(u16);

    check(Vec::from_iter);
    check(VecDeque::from_iter);
    check(LinkedList::from_iter);
    check(BTreeSet::from_iter);
    check(HashSet::<u16>::from_iter);
    check(|keys| keys.map(u64::from).collect::<Rc<[_]>>());
    check(|keys| keys.map(|key| (key, [0u64; 9])).collect::<BTreeMap<_, _>>());
    check(|keys| keys.map(|key| (key, [0u64; 9])).collect::<HashMap<_, _>>());
    check(|keys| keys.map(|key| (key, key.to_string())).collect::<HashMap<_, _>>());
    check(|keys| keys.map(|key| (Box::new(key), Rc::new(u64::from(key)))).collect::<Vec<_>>());
    check(|keys| keys.map(|key| Arc::from(format!("{key:8}"))).collect::<Vec<Arc<str>>>());
    check(|keys| keys.map(|key| Arc::new(u128::from(key))).collect::<Vec<_>>());
    check(|keys| keys.map(|key| Arc::new(CacheLine(key))).collect::<Vec<_>>());
    check(|keys| keys.map(CacheLine).collect::<Rc<[_]>>());
    check(|keys| keys.map(|key| BTreeSet::from([key as u8])).collect::<Vec<_>>());
}

#[test]
fn each_pointer_and_collection_is_one_level() {
    #[track_caller]
    fn depth<T: Serialize + DeserializeOwned>(mut value: T) -> u32 {
        let bytes = serial::to_vec(&value).unwrap();
        let decoder = |levels| Decoder::new().limits(Limits::DEFAULT.with_nesting(levels));
        let fresh = (0..9).find(|levels| decoder(*levels).from_bytes::<T>(&bytes).is_ok());
        let in_place =
            (0..9).find(|levels| decoder(*levels).from_bytes_into(&mut value, &bytes).is_ok());
        assert_eq!(fresh, in_place);
        fresh.unwrap()
    }

    assert_eq!(depth((Some([1u8]), String::from("a"), Box::<str>::from("a"))), 0);
    assert_eq!(depth((vec![1u8], Box::new(1u8), Rc::<[u8]>::from([1]))), 1);
    assert_eq!(depth(vec![Arc::new(BTreeMap::from([(1u8, HashSet::from([1u8]))]))]), 4);
    assert_eq!(depth(LinkedList::from([BTreeSet::from([1u8])])), 2);
}
