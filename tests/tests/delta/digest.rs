//! `serial::digest`, against `docs/formats/digest.md`.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::time::{Duration, UNIX_EPOCH};

use serial::{Encoder, ErrorKind, Failed, Limits, Schema, Serialize, Writer};
use serial_tests::heap::measure;
use serial_tests::random::Rng;

fn digest(value: &(impl Serialize + ?Sized)) -> u64 {
    serial::digest(value).unwrap()
}

/// Bytes that are hashed as they are.
struct Raw(Vec<u8>);

impl Schema for Raw {
    type Wire = [u8];
}

impl Serialize for Raw {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write_bytes(&self.0);
        Ok(())
    }
}

#[derive(Serialize)]
#[serial(bit_packed)]
struct Packed(bool, f32);

#[test]
fn the_golden_digests() {
    assert_eq!(digest(&()), 0x2d06_8005_38d3_94c2);
    assert_eq!(digest(&(7u8, vec![-0.0f32])), 0x975e_d805_2b04_f223);
    assert_eq!(digest(&HashMap::from([(1u8, "a"), (2, "b")])), 0xc5ea_a74e_e421_2125);

    let odd = [f64::from_bits(0xfff8_0000_0000_0001), -0.0];
    let state = (
        BTreeMap::from([(1u8, vec![-0.0, f32::from_bits(0xffc0_0001)]), (2, vec![])]),
        BTreeSet::from([5u16, 6]),
        Packed(true, -0.0),
        odd.into_iter().chain((2..1200).map(f64::from)).collect::<Vec<_>>(),
    );
    assert!(
        serial::to_vec(&state).unwrap()
            == include_bytes!("../../golden/packets/digest-message.bin")
    );
    assert_eq!(&digest(&state).to_le_bytes(), include_bytes!("../../golden/packets/digest.bin"));
}

struct ByHand(f64);

impl Schema for ByHand {
    type Wire = f64;
}

impl Serialize for ByHand {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&self.0)
    }
}

#[derive(Serialize, Clone, Copy)]
#[repr(C)]
struct Plain(f32, u32);

#[derive(Serialize)]
enum Choice {
    Float(f32),
    Deeper(Box<Choice>),
}

/// A float in each place that has a way of its own to the wire.
#[derive(Serialize)]
struct Everywhere {
    plain: Plain,
    short: Vec<f32>,
    long: Vec<[f32; 3]>,
    mixed: Vec<Plain>,
    large: [f32; 200],
    options: (Option<f32>, Option<[f32; 2]>, Result<f32, u8>),
    choice: Choice,
    queue: VecDeque<f64>,
    ring: VecDeque<[f32; 2]>,
    linked: LinkedList<f32>,
    pointers: Vec<std::rc::Rc<[f32; 2]>>,
    #[serial(max_len = 9)]
    bounded: Vec<f32>,
    wrapped: (
        std::cell::RefCell<f32>,
        std::cmp::Reverse<f32>,
        std::rc::Rc<[f32]>,
        core::ops::Range<f32>,
    ),
    packed: Packed,
    by_hand: ByHand,
}

fn everywhere(mut float: impl FnMut() -> f32, len: usize) -> Everywhere {
    // Integers that look like odd floats must stay as they are.
    let mixed = (0..len).map(|at| Plain(float(), [0x8000_0000, u32::MAX][at % 2])).collect();
    let mut ring = VecDeque::with_capacity(4);
    ring.push_back([float(), float()]);
    ring.push_front([float(), float()]);
    assert!(!ring.as_slices().1.is_empty());
    Everywhere {
        plain: Plain(float(), u32::MAX),
        short: vec![float(), float()],
        long: (0..len).map(|_| [float(), float(), float()]).collect(),
        mixed,
        large: [(); 200].map(|()| float()),
        options: (Some(float()), Some([float(), float()]), Ok(float())),
        choice: Choice::Deeper(Box::new(Choice::Float(float()))),
        queue: [float(), float()].map(widen).into(),
        ring,
        linked: [float(), float()].into(),
        pointers: (0..len).map(|_| [float(), float()].into()).collect(),
        bounded: vec![float()],
        wrapped: (float().into(), std::cmp::Reverse(float()), [float()].into(), float()..float()),
        packed: Packed(true, float()),
        by_hand: ByHand(widen(float())),
    }
}

/// A cast may give any NaN.
fn widen(float: f32) -> f64 {
    let (bits, sign) = (u64::from(float.to_bits()), u64::from(float.to_bits() >> 31));
    if float.is_nan() {
        f64::from_bits(sign << 63 | 0x7ff << 52 | (bits & 0x7f_ffff) << 29)
    } else {
        float.into()
    }
}

#[test]
fn it_is_the_hash_of_the_message_with_one_zero_and_one_nan() {
    const NAN: u32 = 0x7fc0_0000;
    let kept = [1, 0x8000_0001, 0x7f80_0000, 0xff80_0000, 0x3f80_0000].map(|bits| [bits; 2]);
    let merged = [[0x8000_0000, 0], [0, 0], [0xffc0_0000, NAN], [0x7fff_ffff, NAN], [NAN + 1, NAN]];
    let pairs = [kept, merged].concat();
    for seed in 0..40 {
        let [odd, usual] = [0, 1].map(|side| {
            let mut rng = Rng::new(seed);
            everywhere(|| f32::from_bits(rng.pick(&pairs)[side]), seed as usize * 37)
        });
        let expected = digest(&Raw(serial::to_vec(&usual).unwrap()));
        assert_eq!(digest(&odd), expected, "seed {seed}");

        let [entry, whole] = [digest(&(9u8, &odd)), digest(&BTreeMap::from([(9u8, &odd)]))];
        assert_eq!(whole, digest(&(1u8, entry)), "seed {seed}");
    }
}

#[test]
fn one_odd_float_is_found_anywhere_in_a_long_sequence() {
    #[derive(Serialize, Clone, Copy)]
    #[repr(C, packed)]
    struct Askew(u8, f32, [u8; 3]);

    let all = |at: usize, float: f32| {
        let floats = || (0..9001).map(|index| if index == at { float } else { 1.0 });
        let askew = floats().map(|float| Askew(1, float, [1; 3]));
        [
            digest(&floats().collect::<Vec<_>>()),
            digest(&floats().map(widen).collect::<Vec<_>>()),
            digest(&askew.collect::<Vec<_>>()),
        ]
    };
    for at in [0, 2047, 2048, 4096, 8596, 9000] {
        assert_eq!(all(at, -0.0), all(at, 0.0));
        assert_eq!(all(at, f32::from_bits(0xff80_0001)), all(at, f32::NAN));
    }
}

#[test]
fn each_entry_is_hashed_on_its_own_whatever_its_length() {
    let rng = &mut Rng::new(2);
    for most in [1, 4, 30, 200, 700] {
        let entry = |key: u8| (key, (vec![7u32; rng.below(most)], "x".repeat(rng.below(most))));
        let map: BTreeMap<_, _> = (0..100).map(entry).collect();
        let hashes = map.iter().map(|entry| digest(&Raw(serial::to_vec(&entry).unwrap())));
        assert_eq!(digest(&map), digest(&(100u8, hashes.fold(0, u64::wrapping_add))));
    }
}

#[derive(Serialize)]
struct Tables {
    map: HashMap<u32, HashSet<String>>,
    #[serial(sorted)]
    sorted: HashMap<u32, f32>,
}

#[test]
fn the_order_of_tables_does_not_count_and_no_heap_is_used() {
    let tables = |keys: &[u32], zero: f32| Tables {
        map: keys
            .iter()
            .map(|key| (*key, (0..*key).map(|it| format!("{it:40}")).collect()))
            .collect(),
        sorted: keys.iter().map(|key| (*key, zero)).collect(),
    };
    let mut keys: Vec<u32> = (0..50).collect();
    let first = tables(&keys, 0.0);
    Rng::new(1).shuffle(&mut keys);
    let second = tables(&keys, -0.0);
    let (found, usage) = measure(|| digest(&first));
    assert_eq!((found, usage.calls), (digest(&second), 0));
    assert_ne!(found, digest(&tables(&keys[1..], 0.0)));
    assert_eq!(digest(&first.sorted), digest(&BTreeMap::from_iter(first.sorted.clone())));

    let swapped = [[(1u8, 2u8), (3, 4)], [(1, 4), (3, 2)]].map(|it| digest(&HashMap::from(it)));
    assert_ne!(swapped[0], swapped[1]);
    assert_ne!(digest(&vec![1u8, 2]), digest(&vec![2u8, 1]));
}

#[test]
fn a_time_counts_as_far_as_every_system_keeps_it() {
    let at = |nanos| digest(&(UNIX_EPOCH + Duration::from_nanos(nanos)));
    assert_eq!(at(1200), at(1299));
    assert_ne!(at(1200), at(1300));
}

#[test]
fn what_cannot_be_encoded_has_none() {
    #[derive(Serialize)]
    struct Unit {
        #[serial(range(min = 0, max = 100))]
        health: u8,
    }
    let error = serial::digest(&HashMap::from([(1u8, Unit { health: 101 })])).unwrap_err();
    assert_eq!(error.to_string(), "Unit.health: 101 is outside the range 0..=100");

    let flat = Encoder::new().limits(Limits::DEFAULT.with_nesting(1));
    assert_eq!(flat.digest(&vec![1.5f32]).unwrap(), digest(&vec![1.5f32]));
    assert_eq!(flat.digest(&vec![vec![1.5f32]]).unwrap_err().kind(), ErrorKind::LimitExceeded);
}
