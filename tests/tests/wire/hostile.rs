//! Bytes made to crash a decoder or to exhaust its memory or stack.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::net::{IpAddr, SocketAddr};
use std::num::{NonZeroU8, Wrapping};
use std::ops::{Bound, RangeInclusive};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serial::mem::Arena;
use serial::{Deserialize, ErrorKind, Serialize};
use serial_tests::codec::hex;
use serial_tests::heap;
use serial_tests::on_stack;

/// The kinds of error that a fresh decode, one with an arena and one in place give, and the most
/// heap that they hold.
fn attack<'de, T: Deserialize<'de> + Default>(
    bytes: &'de [u8],
    arena: &'de Arena,
) -> ([Option<ErrorKind>; 3], usize) {
    let mut old = T::default();
    let (kinds, usage) = heap::measure(|| {
        [
            serial::from_bytes::<T>(bytes).err(),
            serial::from_bytes_in::<T>(bytes, arena).err(),
            serial::from_bytes_into(&mut old, bytes).err(),
        ]
        .map(|error| error.map(|error| error.kind()))
    });
    (kinds, usage.peak)
}

/// The largest length, and others that overflow a product or a narrower type.
const HUGE: [&str; 5] = [
    "ffffffffffffffffff01",
    "ffffffffffffffff7f",
    "808080808080808020",
    "ffffffff0f",
    "8080808004",
];

#[test]
fn a_huge_length_with_a_tiny_body_is_refused_before_any_allocation() {
    for (length, body) in HUGE.iter().flat_map(|length| [(length, 1), (length, 40)]) {
        let (bytes, arena) = ([hex(length), vec![0; body]].concat(), Arena::new());
        macro_rules! check {
            ($($ty:ty),+) => {$(
                let expected = ([Some(ErrorKind::Truncated); 3], 0);
                assert_eq!(attack::<$ty>(&bytes, &arena), expected, stringify!($ty));
            )+};
        }
        check!(String, Box<str>, Rc<str>, Arc<str>, PathBuf, &str, Cow<'_, str>);
        check!(Vec<u8>, Vec<u64>, Vec<bool>, Vec<String>, Box<[u8]>, Rc<[u8]>, Arc<[String]>);
        check!(VecDeque<u8>, LinkedList<u8>, BinaryHeap<u8>, BTreeSet<u8>, HashSet<u8>);
        check!(BTreeMap<u8, ()>, HashMap<u8, String>, &[u8], &[u64], &[&str], Cow<'_, [String]>);
    }
}

#[test]
fn many_small_encodings_of_a_large_type_pass_the_memory_limit() {
    type Page = Option<[u8; 65_536]>;
    let (bytes, arena) = ([hex("a08d06"), vec![0; 100_000]].concat(), Arena::new());
    let refused = ([Some(ErrorKind::LimitExceeded); 3], 0);
    assert_eq!(attack::<Vec<Page>>(&bytes, &arena), refused);
    assert_eq!(attack::<LinkedList<Page>>(&bytes, &arena), refused);
    assert_eq!(attack::<HashMap<(), Page>>(&bytes, &arena), refused);
    let error = serial::from_bytes_in::<&[Page]>(&bytes, &arena).unwrap_err();
    assert_eq!((error.kind(), arena.used()), (ErrorKind::LimitExceeded, 0));
}

#[test]
fn a_huge_count_of_empty_values_passes_the_memory_limit() {
    #[derive(Serialize, Deserialize, Clone)]
    struct Skipped(#[serial(skip)] u64);

    for length in HUGE {
        let (bytes, arena) = (hex(length), Arena::new());
        macro_rules! check {
            ($($ty:ty),+) => {$(
                let expected = ([Some(ErrorKind::LimitExceeded); 3], 0);
                assert_eq!(attack::<$ty>(&bytes, &arena), expected, stringify!($ty));
            )+};
        }
        check!(Vec<()>, Vec<[u64; 0]>, Vec<Skipped>, Vec<Box<()>>, Rc<[()]>, LinkedList<()>);
        check!(BTreeSet<()>, HashSet<()>, BTreeMap<(), ()>, HashMap<(), ()>, &[()], Cow<'_, [()]>);
    }
}

#[test]
fn nested_counts_cannot_multiply_their_claims() {
    #[derive(Serialize, Deserialize, Default)]
    struct Tree(Vec<(Tree, Option<[u8; 200]>)>);

    // Each level claims 16,383 elements, which the rest of the input could hold.
    let bytes = [hex(&"ff7f".repeat(200)), vec![0; 40_000]].concat();
    let (kinds, peak) = attack::<Tree>(&bytes, &Arena::new());
    assert_eq!(kinds, [Some(ErrorKind::LimitExceeded); 3]);
    assert!(peak <= serial::Limits::DEFAULT.memory_for(bytes.len()), "{peak}");
}

#[test]
fn a_list_nested_200_000_deep_is_refused_on_a_small_stack() {
    macro_rules! check {
        ($($name:ident($link:ty) = $level:literal;)+) => {$(on_stack(2 << 20, || {
            #[derive(Serialize, Deserialize, Default)]
            struct $name<'a>($link, std::marker::PhantomData<&'a ()>);

            let nested = |levels: usize| [hex($level).repeat(levels), vec![0]].concat();
            let (deep, allowed, arena) = (nested(200_000), nested(255), Arena::new());
            let error = serial::from_bytes_in::<$name<'_>>(&deep, &arena).err().unwrap();
            assert_eq!(error.kind(), ErrorKind::LimitExceeded, stringify!($name));
            assert!(error.to_string().len() < 400, "{error}");

            let decoder = serial::Decoder::new().arena(&arena);
            let mut list: $name<'_> = decoder.from_bytes(&allowed).unwrap();
            assert_eq!(serial::to_vec(&list).unwrap(), allowed);
            let error = decoder.from_bytes_into(&mut list, &deep).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::LimitExceeded, stringify!($name));
        });)+};
    }

    check! {
        Boxed(Option<Box<Boxed<'a>>>) = "01";
        Shared(Option<Rc<RefCell<Shared<'a>>>>) = "01";
        Listed(Vec<Listed<'a>>) = "01";
        Linked(LinkedList<Linked<'a>>) = "01";
        Tree(BTreeMap<u8, Tree<'a>>) = "01 00";
        Table(HashMap<String, Table<'a>>) = "01 00";
        Referred(Option<&'a Referred<'a>>) = "01";
        Sliced(&'a [Sliced<'a>]) = "01";
    }
}

#[test]
fn all_ones_are_a_value_or_an_error_and_never_a_panic() {
    let ones = [0xff; 64];
    macro_rules! check {
        ($accepted:literal: $($ty:ty),+) => {$(
            let outcome = serial::take_from_bytes::<$ty>(&ones);
            assert_eq!(outcome.is_ok(), $accepted, stringify!($ty));
            for len in 0..ones.len() {
                let in_sequence = [&[1][..], &ones[..len]].concat();
                let _ = serial::from_bytes::<Vec<$ty>>(&in_sequence);
                let _ = serial::from_bytes::<$ty>(&ones[..len]);
            }
        )+};
    }

    check!(true: u8, i128, isize, f32, f64, NonZeroU8, Wrapping<u16>, Cell<u8>, RangeInclusive<u8>);
    check!(false: bool, char, String, PathBuf, Option<u8>, Result<u8, u8>, Bound<u8>, Box<bool>);
    check!(false: Duration, SystemTime, IpAddr, SocketAddr, [bool; 3], (u8, char), Arc<str>);
    check!(false: Vec<u8>, VecDeque<u8>, BTreeSet<u8>, HashMap<u8, u8>, BinaryHeap<u8>);
}

#[test]
fn the_most_distant_times_are_a_value_or_an_error() {
    for seconds in [i64::MIN, i64::MAX] {
        let bytes = serial::to_vec(&(seconds, 999_999_999u32)).unwrap();
        match serial::from_bytes::<SystemTime>(&bytes) {
            Ok(time) => assert_eq!(serial::to_vec(&time).unwrap(), bytes),
            Err(error) => assert_eq!(error.kind(), ErrorKind::InvalidValue),
        }
    }
}
