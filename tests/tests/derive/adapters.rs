//! The attributes that choose a field's bytes.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use serial::with::{Adapter, DeserializeWith, Each, Elementwise, SerializeWith, Varint};
use serial::{Deserialize, Failed, Reader, Serialize, Writer, fingerprint};
use serial_tests::codec::{golden, refusal};

/// Stands for another crate's type, with no impls.
#[derive(PartialEq, Debug, Default)]
struct Foreign(u32);

struct Short;

impl Elementwise for Short {}

impl Adapter<Foreign> for Short {
    type Wire = u16;
}

impl SerializeWith<Foreign> for Short {
    fn serialize(value: &Foreign, writer: &mut Writer<'_>) -> Result<(), Failed> {
        let short = u16::try_from(value.0).map_err(|_| writer.invalid("too long"))?;
        writer.write(&short)
    }
}

impl<'de> DeserializeWith<'de, Foreign> for Short {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Foreign, Failed> {
        reader.read::<u16>().map(|short| Foreign(short.into()))
    }
}

#[test]
fn with_gives_a_field_the_bytes_and_schema_of_its_adapter() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Adapted(#[serial(with = Short)] Foreign, #[serial(with = Short)] Vec<Foreign>);

    golden(Adapted(Foreign(1), vec![Foreign(2)]), "0100  01 00 0200");
    assert_eq!(fingerprint::<Adapted>(), fingerprint::<(u16, Vec<u16>)>());
    let error = serial::to_vec(&Adapted(Foreign(1), vec![Foreign(1 << 16)])).unwrap_err();
    assert_eq!(error.to_string(), "Adapted.1[0]: too long");
}

#[test]
fn an_adapter_reaches_inside_containers() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Inside {
        #[serial(varint)]
        nested: Option<Vec<[Option<u32>; 2]>>,
        #[serial(varint)]
        boxed: Box<i64>,
        #[serial(varint, max_len = 2)]
        slice: Box<[u64]>,
        #[serial(varint)]
        queue: VecDeque<u16>,
        #[serial(with = Each<Varint>)]
        tree: BTreeMap<u16, u64>,
        #[serial(with = Each<Short>)]
        table: HashMap<u8, Option<Foreign>>,
    }

    let inside = Inside {
        nested: Some(vec![[Some(1), None]]),
        boxed: Box::new(-1),
        slice: [2, 3].into(),
        queue: [4].into(),
        tree: [(5, 6)].into(),
        table: [(7, Some(Foreign(8)))].into(),
    };
    golden(inside, "01 01 0101 00  01  02 02 03  01 04  01 0500 06  01 07 01 0800");
}

#[test]
fn varint_works_in_a_variant() {
    #[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
    enum Command {
        #[default]
        Wait,
        Jump(#[serial(varint)] i16),
    }

    golden(Command::Jump(-65), "01 8101");
    let message = "Command.Jump: varint does not fit `i16` at byte 1";
    assert_eq!(refusal::<Command>("01 808004"), message);
}

#[test]
fn sorted_writes_keys_in_their_order_and_reads_any() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Sorted(#[serial(sorted)] HashMap<i8, u8>, #[serial(sorted)] Option<HashSet<u16>>);

    let sorted = || Sorted([(1, 7), (-1, 8)].into(), Some([256, 1].into()));
    golden(sorted(), "02 ff08 0107  01 02 00 0100 0001");
    let shuffled = [2, 1, 7, 0xff, 8, 1, 2, 0, 0, 1, 1, 0];
    assert_eq!(serial::from_bytes::<Sorted>(&shuffled).unwrap(), sorted());
}

#[test]
fn sorted_reaches_the_tables_inside() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Guild {
        members: HashSet<String>,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Nested {
        #[serial(sorted)]
        sets: HashMap<u32, HashSet<u32>>,
        #[serial(sorted)]
        deep: HashMap<u8, Vec<Option<HashMap<u16, Guild>>>>,
    }
    let nested = || {
        let guild = |at| (at, Guild { members: (0..9).map(|it| format!("m{it}")).collect() });
        Nested {
            sets: (0..9).map(|key| (key, (250..270).collect())).collect(),
            deep: [(1, vec![None, Some((0..9).map(guild).collect())])].into(),
        }
    };
    let encodings: HashSet<_> = (0..20).map(|_| serial::to_vec(&nested()).unwrap()).collect();
    let [bytes] = <[_; 1]>::try_from(Vec::from_iter(encodings)).unwrap();
    assert_eq!(serial::from_bytes::<Nested>(&bytes).unwrap(), nested());
}
