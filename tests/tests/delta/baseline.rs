//! Telling the right baseline from a wrong one.

use std::collections::{BTreeMap, HashMap, HashSet};

use serial::mem::Buffer;
use serial::packet::Baseline;
use serial::{Delta, Deserialize, ErrorKind, Limits, Serialize};

use super::{apply, patch, replica};

#[test]
fn a_wrong_baseline_is_refused_untouched() {
    let bytes = patch(&(0u32, 1u8), &(0, 2));
    for wrong in 1..5000u32 {
        let mut value = (wrong, 1u8);
        assert_eq!(apply(&mut value, &bytes).unwrap_err().kind(), ErrorKind::WrongBaseline);
        assert_eq!(value, (wrong, 1));
    }
}

#[test]
fn one_byte_notices_all_but_about_one_in_128() {
    let bytes = patch(&0u32, &0);
    let missed = (1..=12_800u32).filter(|wrong| apply(&mut { *wrong }, &bytes).is_ok()).count();
    assert!((60..140).contains(&missed), "{missed}");
}

#[test]
fn values_that_swap_keys_are_another_baseline() {
    let bytes = patch(&BTreeMap::from([(1u8, 1u8), (2, 2)]), &BTreeMap::new());
    let error = apply(&mut BTreeMap::from([(1u8, 2u8), (2, 1)]), &bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WrongBaseline);
}

#[test]
fn the_order_of_hash_tables_plays_no_part() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct SentWhole(HashMap<u8, Vec<u32>>, HashSet<u16>);

    #[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
    struct State(u8, HashMap<u8, HashSet<u8>>, SentWhole);

    let whole = SentWhole((0..50).map(|n| (n, vec![7; n.into()])).collect(), (0..50).collect());
    let old = State(0, (0..50).map(|n| (n, (0..n).collect())).collect(), whole);
    let mut value = replica(&old);
    assert_ne!(serial::to_vec(&value.2).unwrap(), serial::to_vec(&old.2).unwrap());
    assert_eq!(patch(&old.1, &value.1).len(), 1);

    let new = State(1, old.1.clone(), old.2.clone());
    apply(&mut value, &patch(&old, &new)).unwrap();
    assert_eq!(value, new);

    value.2.1.remove(&7);
    assert_eq!(apply(&mut value, &patch(&new, &old)).unwrap_err().kind(), ErrorKind::WrongBaseline);
}

#[test]
fn a_build_that_sends_a_type_whole_is_refused_by_one_that_opens_it() {
    #[derive(Serialize, Deserialize)]
    struct Point(u8, u8);

    #[derive(Serialize, Deserialize, Delta)]
    struct Before(Point);

    assert_eq!(serial::fingerprint::<Before>(), serial::fingerprint::<(u8, u8)>());
    let bytes = patch(&Before(Point(1, 1)), &Before(Point(1, 2)));
    assert_eq!(apply(&mut (1u8, 1u8), &bytes).unwrap_err().kind(), ErrorKind::WrongBaseline);
}

#[test]
fn a_replica_whose_clock_is_coarser_is_still_the_baseline() {
    use std::collections::BTreeMap;
    use std::time::{Duration, SystemTime, UNIX_EPOCH};

    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    struct Session(u8, SystemTime, BTreeMap<u8, SystemTime>);
    let session = |turn, nanos| {
        let time = UNIX_EPOCH + Duration::new(1000, nanos);
        Session(turn, time, [(0, time)].into())
    };

    let bytes = patch(&session(1, 1299), &session(2, 1299));
    let mut on_windows = session(1, 1200);
    apply(&mut on_windows, &bytes).unwrap();
    assert_eq!(on_windows, session(2, 1200));
    assert_eq!(apply(&mut session(1, 1300), &bytes).unwrap_err().kind(), ErrorKind::WrongBaseline);
}

#[test]
#[cfg(not(windows))]
fn a_check_that_covers_all_the_digits_of_a_time_is_taken_too() {
    use std::time::{Duration, SystemTime, UNIX_EPOCH};

    #[derive(Serialize, Deserialize, Delta)]
    struct Timed(u8, SystemTime);
    #[derive(Serialize, Deserialize, Delta)]
    struct Spelled(u8, Duration);

    let time = Duration::new(1000, 1299);
    let mut replica = Timed(1, UNIX_EPOCH + time);
    apply(&mut replica, &patch(&Spelled(1, time), &Spelled(2, time))).unwrap();
    assert_eq!(replica.0, 2);
}

#[test]
fn a_kept_baseline_gives_the_same_patches_and_holds_them_to_its_limits() {
    let old = vec![vec![1u16, 2], vec![3]];
    let baseline = Baseline::new(old.clone()).unwrap();
    for new in [old.clone(), vec![], vec![vec![1, 9], vec![3], vec![4; 40]]] {
        assert_eq!(baseline.patch(&new, &mut [0; 200]).unwrap().as_bytes(), patch(&old, &new));
        let buffer = &mut Buffer::from_slice(b"old").unwrap();
        assert_eq!(baseline.patch_in_buffer(&new, buffer).unwrap().as_bytes(), patch(&old, &new));
    }
    let limited = serial::Encoder::new().limits(Limits::PACKET.with_size(20));
    let baseline = limited.baseline(baseline.into_inner()).unwrap();
    let error = limited.patch_from(&baseline, &vec![vec![4; 40]], &mut [0; 200]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}
