//! A golden save that holds every kind of node. It was put together from the specification, and
//! `tests/python` reads it too. Never regenerate the file.

use std::collections::{BTreeMap, BTreeSet};

use serial::with::Rotation;
use serial::{Deserialize, Serialize};
use serial_tests::codec::{golden, hex};

use super::support::PLAIN;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Stance {
    Standing,
    #[serial(tag = 9)]
    Crouching,
    #[serial(tag = 300)]
    Prone,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serial(bit_packed)]
struct Input {
    fire: bool,
    stance: Stance,
    #[serial(range(min = 1, max = 9))]
    weapon: Option<u8>,
    #[serial(quantize(min = -1.0, max = 1.0, bits = 4))]
    stick: [f32; 2],
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
#[serial(bit_packed)]
enum Order {
    Halt,
    #[serial(tag = 7)]
    Shout {
        letter: char,
        pitch: i8,
        volume: f32,
        input: Input,
    },
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Kinds {
    flag: bool,
    letter: char,
    int: i16,
    #[serial(varint)]
    varint: u128,
    single: f32,
    double: f64,
    text: String,
    option: Option<Option<u8>>,
    array: [u8; 2],
    seq: Vec<(u16, u32)>,
    wide: Vec<i128>,
    set: BTreeSet<u32>,
    map: BTreeMap<u16, u16>,
    stance: Stance,
    #[serial(range(min = -300, max = 300))]
    range: i16,
    #[serial(range(min = 7, max = 7))]
    constant: u8,
    #[serial(quantize(min = 0.5, max = 2.0, bits = 10))]
    lopsided: f64,
    #[serial(quantize(min = -1.0, max = 1.0, bits = 12))]
    symmetric: f64,
    #[serial(with = Rotation<10>)]
    coarse: [f32; 4],
    #[serial(with = Rotation<20>)]
    fine: [f32; 4],
    input: Input,
    orders: Vec<Order>,
    #[serial(serde)]
    cbor: BTreeMap<String, (u8, i8)>,
}

fn rotation(bits: u32, omitted: usize, three: [i64; 3]) -> [f32; 4] {
    let radius_squared = 2 * ((1i64 << (bits - 1)) - 1).pow(2);
    let rest = radius_squared - three.iter().map(|k| k * k).sum::<i64>();
    let mut point = three.map(|k| k as f32).to_vec();
    point.insert(omitted, (rest as f32).sqrt());
    std::array::from_fn(|at| point[at] / (radius_squared as f32).sqrt())
}

fn kinds() -> Kinds {
    let input = |weapon| Input { fire: true, stance: Stance::Prone, weapon, stick: [0.0, 1.0] };
    let shout = Order::Shout { letter: 'é', pitch: -2, volume: -2.5, input: input(None) };
    Kinds {
        flag: true,
        letter: 'é',
        int: -2,
        varint: u128::MAX,
        single: -2.5,
        double: 0.5,
        text: "aé".into(),
        option: Some(None),
        array: [1, 2],
        seq: vec![(1, 2)],
        wide: vec![-2],
        set: [7, 9].into(),
        map: [(1, 2)].into(),
        stance: Stance::Prone,
        range: -1,
        constant: 7,
        lopsided: 300.0 * (1.5 / 1023.0) + 0.5,
        symmetric: (1000.0 - 2047.0) * (2.0 / 4094.0),
        coarse: rotation(10, 2, [72, -361, 361]),
        // Here it matters that `rest` is rounded before its root is taken.
        fine: rotation(20, 1, [100_127, -200_000, 300_000]),
        input: input(Some(6)),
        orders: vec![Order::Halt, shout],
        cbor: [("a".into(), (1, -100))].into(),
    }
}

/// A line for each field.
const PAYLOAD: &str = "
    01
    e9000000
    feff
    ffffffffffffffffffffffffffffffffffff 03
    000020c0
    000000000000e03f
    03 61c3a9
    01 00
    01 02
    01 00 0100 02000000
    01 000000000000000000 feffffffffffffffffffffffffffffff
    02 000000 07000000 09000000
    01 0100 0200
    ac02
    2b01

    2c01
    e803
    1e6909da
    791ce6af3c7d4f32
    5de7
    02 00 d301803f000008709d03
    07 a1 6161 82 01 3863
";

#[test]
fn every_kind_of_node_loads_and_is_written_as_it_was() {
    let file = include_bytes!("../../golden/kinds.sav");
    assert!(file.ends_with(&hex(PAYLOAD)));
    golden(kinds(), PAYLOAD);

    let loaded = PLAIN.version(3).from_bytes::<Kinds>(file).unwrap();
    assert_eq!(loaded.value, kinds());
    assert_eq!(loaded.header.schema().unwrap().fingerprint(), 0x9b0c_8ce5_5e03_c6c0);
    assert_eq!(serial::fingerprint::<Kinds>(), 0x9b0c_8ce5_5e03_c6c0);
}
