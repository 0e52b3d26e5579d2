//! Hostile schemas, alone and inside a save whose checksums hold.

use serial::save::{Compression, Options};
use serial::schema::{Graph, Kind};
use serial::{Deserialize, ErrorKind, Serialize};
use serial_tests::codec::hex;
use serial_tests::on_stack;
use serial_tests::random::{Model, Type};
use serial_tests::{crc32, heap};

use super::capped;

/// It has the loader pass over the stored field `m0`.
#[derive(Serialize, Deserialize)]
#[serial(removed("m0"))]
struct Emptied {}

/// The save of a struct whose field `m0` has the first of `nodes` as its type.
fn save_of(nodes: impl IntoIterator<Item = Type>, payload: &[u8]) -> Vec<u8> {
    let schema =
        Model([Type::new(Kind::Struct, [1])].into_iter().chain(nodes).collect()).to_bytes();
    let mut front = schema.clone();
    front.resize(schema.len().next_multiple_of(16), 0);

    let mut header = Options::new().compression(Compression::None).to_vec(&()).unwrap();
    header.truncate(20);
    header.extend([schema.len() as u32, 0, 0].map(u32::to_le_bytes).concat());
    header.extend([payload.len() as u64; 2].map(u64::to_le_bytes).concat());
    header.extend([0, crc32(&front), crc32(payload)].map(u32::to_le_bytes).concat());
    header.extend(crc32(&header).to_le_bytes());
    [&header, &front, payload].concat()
}

fn load(file: &[u8], cap: usize) -> Option<ErrorKind> {
    capped(cap, "a save", || {
        serial::save::from_bytes::<Emptied>(file).err().map(|error| error.kind())
    })
}

#[test]
fn a_cycle_with_no_size() {
    assert_eq!(load(&save_of([Type::new(Kind::Tuple, [])], &[]), 32 << 10), None);
    for kind in [Kind::Tuple, Kind::Struct, Kind::Array(0)] {
        let file = save_of([Type::new(kind, [1])], &[]);
        assert_eq!(load(&file, 32 << 10), Some(ErrorKind::InvalidValue), "{kind:?}");
    }
}

#[test]
fn a_very_deep_one() {
    on_stack(2 << 20, || {
        for (kind, expected) in
            [(Kind::Option, ErrorKind::LimitExceeded), (Kind::Tuple, ErrorKind::InvalidValue)]
        {
            let chain = (2..50_000).map(|next| Type::new(kind, [next]));
            let file = save_of(chain.chain([Type::new(Kind::Bool, [])]), &[1; 49_999]);
            assert_eq!(load(&file, 64 << 20), Some(expected), "{kind:?}");
        }
    });
}

#[test]
fn one_with_millions_of_parts() {
    // Each starts with a count of 2²¹: of nodes, of a tuple's members, and of hints.
    for (start, part, end) in [
        ("80808001", "01000000", "00"),
        ("02 0d0000 80808001", "0001", "01000000 00"),
        ("01 0e000000 80808001", "050000", ""),
    ] {
        let schema = [hex(start), hex(part).repeat(1 << 21), hex(end)].concat();
        let (error, usage) = heap::capped(80 << 20, || Graph::from_bytes(&schema).err().unwrap());
        assert_eq!((error.kind(), usage.refused), (ErrorKind::LimitExceeded, 0), "{error}");
    }
}

#[test]
fn one_that_doubles_at_each_level() {
    for (leaf, expected) in [(Kind::Tuple, None), (Kind::String, Some(ErrorKind::Truncated))] {
        let pairs = (2..102).map(|next| Type::new(Kind::Tuple, [next, next]));
        let file = save_of(pairs.chain([Type::new(leaf, [])]), &[]);
        assert_eq!(load(&file, 256 << 10), expected, "{leaf:?}");
    }
}
