//! Changes, against `docs/formats/change.md`.

use std::collections::BTreeMap;

use serial::packet::{DatagramReader, DatagramWriter, apply_change, write_change};
use serial::with::Rotation;
use serial::{Delta, Deserialize, ErrorKind, Serialize};
use serial_tests::codec::hex;
use serial_tests::heap::measure;
use serial_tests::random::Rng;

use super::{HEADER, patch, replica};

#[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
#[serial(bit_packed)]
pub struct Ship {
    #[serial(range(min = 0, max = 100_000))]
    pub position: [u32; 2],
    #[serial(range(min = 0, max = 100))]
    pub health: u8,
    pub docked: bool,
}

pub const SHIP: Ship = Ship { position: [40_000, 70_000], health: 100, docked: false };
pub const MOVED: Ship = Ship { position: [40_012, 70_000], ..SHIP };
const HIT: Ship = Ship { position: [40_000, 69_900], health: 99, ..SHIP };

#[derive(Serialize, Deserialize, Delta)]
struct Word(#[serial(range(min = 0, max = 65_535))] u16);

/// The change, which is checked to work on a receiver and to end by itself.
#[track_caller]
fn change<T: Delta>(old: &T, new: &T) -> Vec<u8> {
    let bytes = write_change(old, new, &mut [0; 2000]).unwrap().unwrap_or_default().to_vec();
    let mut value = replica(old);
    if !bytes.is_empty() {
        assert_eq!(apply_change(&mut value, &[&bytes[..], b"rest"].concat()).unwrap(), b"rest");
        assert!(apply_change(&mut replica(old), &bytes[..bytes.len() - 1]).is_err());
    }
    assert_eq!(serial::to_vec(&value).unwrap(), serial::to_vec(new).unwrap());
    bytes
}

#[test]
fn the_bytes_of_the_specification() {
    #[derive(Serialize, Deserialize, Delta)]
    struct Fleet {
        name: String,
        #[serial(quantize(min = 0.0, max = 4095.0, bits = 12))]
        fuel: f32,
        ships: Vec<Ship>,
    }
    assert_eq!(change(&SHIP, &MOVED), hex("73 01"));
    assert_eq!(change(&SHIP, &HIT), hex("cd d8 31"));
    assert_eq!(change(&Word(1000), &Word(999)), hex("00"));
    assert_eq!(change(&Word(1000), &Word(30_000)), hex("c3 d4 01"));
    assert_eq!(change(&Word(65_535), &Word(0)), hex("04"), "the shorter way round");
    assert_eq!(write_change(&SHIP, &SHIP, &mut []).unwrap(), None);

    let old = Fleet { name: "red".into(), fuel: 1000.0, ships: vec![SHIP; 3] };
    let ships = vec![MOVED, HIT, Ship { position: [5, 69_000], ..SHIP }];
    let new = Fleet { name: "red".into(), fuel: 999.0, ships };
    assert_eq!(change(&old, &new), include_bytes!("../../golden/packets/change.bin"));
}

#[test]
fn a_patch_has_no_differences() {
    assert_eq!(patch(&Word(1000), &Word(999))[HEADER..], 999u16.to_le_bytes());
    assert_eq!(patch(&SHIP, &MOVED).len(), HEADER + 5);
}

#[derive(Serialize, Deserialize, Delta, Clone)]
#[serial(bit_packed, validate = |span: &Span| span.from <= span.to)]
struct Span {
    #[serial(range(min = -1000, max = 1000))]
    from: i16,
    #[serial(range(min = -1000, max = 1000))]
    to: i16,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
#[serial(bit_packed)]
struct Nested {
    span: Span,
    ship: Ship,
    #[serial(range(min = 0, max = 5000))]
    maybe: Option<u16>,
    #[serial(with = Rotation<10>)]
    facing: [f32; 4],
    #[serial(range(min = 0, max = 0xffff_ffff_ffff_ffff))]
    widest: [u64; 8],
    #[serial(range(min = 0, max = 5000))]
    too_many: [u16; 33],
}

#[derive(Serialize, Deserialize, Delta, Clone)]
#[serial(bit_packed)]
struct Point(#[serial(quantize(min = -100.0, max = 100.0, bits = 20))] [f32; 3]);

#[derive(Serialize, Deserialize, Delta, Clone)]
struct Mixed {
    nested: Nested,
    points: BTreeMap<u8, Point>,
    #[serial(quantize(min = -100.0, max = 100.0, bits = 11), finite)]
    heights: Vec<f64>,
    #[serial(range(min = -5000, max = 5000))]
    target: Option<i32>,
    padded: Vec<Vec<u32>>,
}

/// The same seed gives a value that is nearer for a smaller `spread`.
fn mixed(seed: u64, spread: f64, noise: &mut Rng) -> Mixed {
    let mut rng = Rng::new(seed);
    let mut share = || {
        let moved = if noise.one_in(2) { noise.between(-spread, spread) } else { 0.0 };
        (rng.between(0.0, 1.0) + moved).clamp(0.0, 1.0)
    };
    let mut up_to = |max: f64| share() * max;
    let nested = Nested {
        span: Span { from: -up_to(1000.0) as i16, to: up_to(1000.0) as i16 },
        ship: Ship {
            position: [(); 2].map(|()| up_to(1e5) as u32),
            health: up_to(100.0) as u8,
            ..SHIP
        },
        maybe: Some(up_to(5000.0) as u16).filter(|it| *it > 1000),
        facing: [(); 4].map(|()| up_to(1.0) as f32 + 0.1),
        widest: [(); 8].map(|()| up_to(u64::MAX as f64) as u64),
        too_many: [(); 33].map(|()| up_to(5000.0) as u16),
    };
    Mixed {
        nested,
        points: (0..3)
            .map(|key| (key, Point([(); 3].map(|()| up_to(200.0) as f32 - 100.0))))
            .collect(),
        heights: (0..4).map(|_| up_to(200.0) - 100.0).collect(),
        target: Some(up_to(10_000.0) as i32 - 5000).filter(|it| *it > -3000),
        padded: vec![vec![7; up_to(3.0) as usize]; up_to(3.0) as usize],
    }
}

#[test]
fn a_change_gives_what_sending_the_value_would() {
    let noise = &mut Rng::new(0);
    for seed in 0..400 {
        let spread = 0.5f64.powi(seed as i32 % 40);
        change(&mixed(seed, 0.0, noise), &mixed(seed, spread, noise));
    }
    assert_eq!(change(&Point([0.0; 3]), &Point([0.0, 0.001, 0.0])).len(), 2);
}

#[test]
fn a_damaged_change_leaves_a_valid_value() {
    let rng = &mut Rng::new(1);
    for seed in 0..600 {
        let (old, new) = (mixed(seed, 0.0, rng), mixed(seed, 0.01, rng));
        let (mut bytes, mut value) = (change(&old, &new), replica(&old));
        let at = rng.below(bytes.len());
        bytes[at] ^= 1 << rng.below(8);
        let _outcome = apply_change(&mut value, &bytes);
        replica(&value);
    }
    let mut edge = Ship { position: [100_000, 0], ..SHIP };
    let error = apply_change(&mut edge, &hex("73 01")).unwrap_err();
    assert_eq!(error.to_string(), "Ship.position[0]: a ranged number is above its `max` at byte 0");
    assert_eq!(edge.position, [100_000, 0]);
}

#[test]
fn a_datagram_takes_a_key_and_its_change_or_neither() {
    let (mut buffer, mut ships) = ([0; 8], [SHIP; 3]);
    let ((), usage) = measure(|| {
        let mut packet = DatagramWriter::new(&mut buffer);
        assert!(packet.push_change(&0u8, &SHIP, &MOVED).unwrap());
        assert!(!packet.push_change(&1u8, &SHIP, &SHIP).unwrap());
        assert!(packet.push_change(&2u8, &SHIP, &HIT).unwrap());
        assert_eq!(
            packet.push_change(&1u8, &SHIP, &HIT).unwrap_err().kind(),
            ErrorKind::BufferFull
        );
        assert_eq!(
            packet.push_change(&1u64, &SHIP, &HIT).unwrap_err().kind(),
            ErrorKind::LimitExceeded
        );

        let mut packet = DatagramReader::new(packet.finish()).unwrap();
        while !packet.is_empty() {
            let key: u8 = packet.read().unwrap();
            packet.read_change(&mut ships[usize::from(key)]).unwrap();
        }
    });
    assert_eq!((ships, usage.calls), ([MOVED, SHIP, HIT], 0));
}
