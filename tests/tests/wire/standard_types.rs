//! The bytes and the schema of each type from the standard library.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV6};
use std::num::{NonZero, Saturating, Wrapping};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicI16, AtomicUsize};
use std::sync::{Arc, Mutex, RwLock};
use std::time::{Duration, UNIX_EPOCH};

use serial::{DeserializeOwned, Schema, Serialize, fingerprint};
use serial_tests::codec::{encodes_to, golden, hex};

/// For a type with no `PartialEq`: the decoded value must give the same bytes again.
#[track_caller]
fn golden_by_bytes<T: Serialize + DeserializeOwned>(mut value: T, expected: &str) {
    let bytes = hex(expected);
    encodes_to(&value, &bytes);
    encodes_to(&serial::from_bytes::<T>(&bytes).unwrap(), &bytes);
    serial::from_bytes_into(&mut value, &bytes).unwrap();
    encodes_to(&value, &bytes);
}

#[track_caller]
fn has_schema_of<Inner: Schema + ?Sized, T: Schema>(value: T) -> T {
    assert_eq!(fingerprint::<T>(), fingerprint::<Inner>());
    value
}

#[test]
fn wrappers_are_what_they_wrap() {
    macro_rules! as_u16 {
        ($check:ident: $($wrap:expr),+) => {$($check(has_schema_of::<u16, _>($wrap(0x0102u16)), "0201");)+};
    }
    as_u16!(golden: Wrapping, Saturating, Reverse, Cell::new, RefCell::new, Box::new, Rc::new, Arc::new);
    as_u16!(golden: |number| NonZero::new(number).unwrap());
    as_u16!(golden_by_bytes: Mutex::new, RwLock::new);
    golden((NonZero::<i8>::MIN, NonZero::<usize>::MIN), "80 0100000000000000");
    golden(has_schema_of::<(), _>(PhantomData::<str>), "");
    let atomics = (AtomicBool::new(true), AtomicI16::new(-2), AtomicUsize::new(3));
    golden_by_bytes(has_schema_of::<(bool, i16, u64), _>(atomics), "01 feff 0300000000000000");
}

#[test]
fn references_and_cows_are_their_targets() {
    encodes_to(&(&1u8, &mut 2u8, Cow::Borrowed(&3u8), Cow::<u8>::Owned(4)), &[1, 2, 3, 4]);
    let bytes = hex("01 02 0161 0103");
    let decoded: (&u8, Cow<'_, u8>, Cow<'_, str>, Cow<'_, [u8]>) =
        serial::from_bytes(&bytes).unwrap();
    assert!(matches!(decoded, (1, Cow::Borrowed(2), Cow::Borrowed("a"), Cow::Borrowed([3]))));
    has_schema_of::<(u8, u8, String, Vec<u8>), _>(decoded);

    let owned: Cow<'_, [String]> = serial::from_bytes(b"\x01\x01a").unwrap();
    assert_eq!(*owned, ["a"]);
}

#[test]
fn all_strings_are_alike() {
    golden(has_schema_of::<str, Box<str>>("hi".into()), "02 6869");
    golden(has_schema_of::<str, Rc<str>>("hi".into()), "02 6869");
    golden(has_schema_of::<str, Arc<str>>("hi".into()), "02 6869");
}

#[test]
fn all_sequences_are_alike() {
    let bytes = "02 00 0200 0100";
    macro_rules! as_slice {
        ($check:ident: $($ty:ty),+) => {$($check(has_schema_of::<[u16], $ty>([2, 1].into()), bytes);)+};
    }
    as_slice!(golden: Vec<u16>, Box<[u16]>, Rc<[u16]>, Arc<[u16]>, VecDeque<u16>, LinkedList<u16>);
    as_slice!(golden_by_bytes: BinaryHeap<u16>);

    let mut wrapped = VecDeque::with_capacity(4);
    wrapped.push_back(1u16);
    wrapped.push_front(2);
    assert!(!wrapped.as_slices().1.is_empty());
    golden(wrapped, bytes);

    let heap: BinaryHeap<u8> = serial::from_bytes(&[3, 1, 9, 5]).unwrap();
    assert_eq!(heap.peek(), Some(&9));
}

#[test]
fn tables_with_any_hasher_are_like_trees() {
    type Fixed = BuildHasherDefault<DefaultHasher>;
    type Map = BTreeMap<u8, u16>;
    golden(has_schema_of::<Map, _>(HashMap::from([(1u8, 2u16)])), "01 01 0200");
    golden(
        has_schema_of::<Map, HashMap<u8, u16, Fixed>>(HashMap::from_iter([(1, 2)])),
        "01 01 0200",
    );
    golden(has_schema_of::<BTreeSet<u16>, _>(HashSet::from([1u16])), "01 00 0100");
    golden(HashSet::<u16, Fixed>::from_iter([1]), "01 00 0100");
}

#[test]
fn tuples_have_up_to_16_members() {
    golden((), "");
    golden((1u8,), "01");
    let bytes =
        (1u8, 2u8, 3u8, 4u8, 5u8, 6u8, 7u8, 8u8, 9u8, 10u8, 11u8, 12u8, 13u8, 14u8, 15u8, 16u16);
    golden_by_bytes(bytes, "0102030405060708 090a0b0c0d0e0f 1000");
}

#[test]
fn results_and_bounds_are_enums() {
    golden([Ok(1u8), Err(2u16)], "00 01  01 0200");
    golden([Bound::Included(1u8), Bound::Excluded(2), Bound::Unbounded], "00 01  01 02  02");
}

#[test]
fn a_range_is_its_ends() {
    golden((1u8..2, 3u8..=4, 5u8.., ..6u8, ..=7u8), "0102 0304 05 06 07");
    assert_ne!(fingerprint::<std::ops::Range<u8>>(), fingerprint::<std::ops::RangeInclusive<u8>>());
}

#[test]
fn times_are_seconds_and_nanoseconds() {
    golden(Duration::new(2, 3), "0200000000000000 03000000");
    golden(Duration::MAX, "ffffffffffffffff ffc99a3b");
    golden(UNIX_EPOCH + Duration::new(2, 100), "0200000000000000 64000000");
    if cfg!(target_family = "wasm") {
        let error =
            serial::from_bytes::<std::time::SystemTime>(&[[0xff; 8], [0; 8]].concat()[..12]);
        return assert!(error.unwrap_err().to_string().starts_with("time is outside the range"));
    }
    // A quarter of a second before 1970 is three quarters after second -1.
    golden(UNIX_EPOCH - Duration::from_millis(250), "ffffffffffffffff 8017b42c");
    golden(UNIX_EPOCH - Duration::from_secs(2), "feffffffffffffff 00000000");
}

#[test]
fn addresses_are_their_octets_in_written_order() {
    let (v4, v6) = (Ipv4Addr::new(192, 0, 2, 1), Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, 1));
    let v6_bytes = "20010db8 00000000 00000000 00000001";
    golden([IpAddr::V4(v4), IpAddr::V6(v6)], &format!("00 c0000201  01 {v6_bytes}"));
    golden(SocketAddr::from((v4, 0x1e61)), "00 c0000201 611e");
    let socket = SocketAddr::V6(SocketAddrV6::new(v6, 1, 2, 3));
    golden(socket, &format!("01 {v6_bytes} 0100 02000000 03000000"));
}

#[test]
fn a_path_is_a_string_with_slashes() {
    let path = Path::new("a").join("b");
    golden(has_schema_of::<str, PathBuf>(path.clone()), "03 61 2f 62");
    golden(Box::<Path>::from(&*path), "03 61 2f 62");
    golden(Rc::<Path>::from(&*path), "03 61 2f 62");
    golden(Arc::<Path>::from(&*path), "03 61 2f 62");
    golden(Cow::<'static, Path>::from(path), "03 61 2f 62");
}

#[test]
fn a_value_with_no_faithful_encoding_is_refused() {
    fn complaint(value: &impl Serialize) -> String {
        serial::to_vec(value).unwrap_err().to_string()
    }

    let mut spent = 1..=1;
    spent.next();
    assert_eq!(complaint(&spent), "a `RangeInclusive` has been iterated to its end");

    let cell = RefCell::new(1);
    let _borrowed = cell.borrow_mut();
    assert_eq!(complaint(&cell), "a `RefCell` is mutably borrowed");

    if cfg!(panic = "unwind") {
        let lock = Mutex::new(1);
        let poison = || {
            let _held = lock.lock();
            panic!("while the lock is held");
        };
        assert!(std::panic::catch_unwind(poison).is_err());
        assert_eq!(complaint(&lock), "a `Mutex` is poisoned");
    }

    #[cfg(unix)]
    {
        use std::os::unix::ffi::OsStrExt;
        let path = Path::new(std::ffi::OsStr::from_bytes(b"\xff"));
        assert_eq!(complaint(&path), "a path must be valid Unicode");
    }
}
