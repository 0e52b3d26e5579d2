//! A mirror of another crate's type is its adapter.

use std::collections::BTreeMap;

use serial::{Deserialize, Serialize, fingerprint, save};
use serial_tests::codec::golden;

mod other {
    #[derive(PartialEq, Debug)]
    pub struct Node {
        pub weight: u64,
        pub cache: u8,
        pub children: Vec<Node>,
    }

    #[derive(PartialEq, Eq, PartialOrd, Ord, Debug)]
    pub enum Key {
        Escape,
        Letter(char),
        Mouse { button: u8 },
        Raw(usize),
    }

    #[derive(PartialEq, Debug)]
    pub struct Pair<T>(pub T, pub T);
}

#[derive(Serialize, Deserialize)]
#[serial(remote = other::Node)]
struct Node {
    #[serial(varint, alias = "mass")]
    weight: u64,
    #[serial(skip)]
    cache: u8,
    #[serial(with = Node, default)]
    children: Vec<other::Node>,
}

#[derive(Serialize, Deserialize)]
#[serial(remote = other::Key)]
enum Key {
    Escape,
    #[serial(tag = 7)]
    Letter(char),
    Mouse {
        button: u8,
    },
    #[serial(skip)]
    #[expect(dead_code)]
    Raw(usize),
}

#[derive(Serialize, Deserialize)]
#[serial(remote = other::Pair)]
struct Pair<T>(T, T);

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Holder {
    #[serial(with = Node)]
    tree: other::Node,
}

#[test]
fn a_mirror_stores_a_struct_with_its_own_attributes() {
    #[derive(Serialize)]
    struct Old {
        tree: OldNode,
    }
    #[derive(Serialize)]
    struct OldNode {
        mass: u8,
    }
    let node = |weight, children| other::Node { weight, cache: 0, children };
    golden(Holder { tree: node(300, vec![node(1, vec![])]) }, "ac02 01 01 00");

    let loaded = save::Options::new()
        .from_bytes::<Holder>(&save::to_vec(&Old { tree: OldNode { mass: 9 } }).unwrap())
        .unwrap();
    assert_eq!(loaded.value.tree, node(9, vec![]));
    assert!(
        loaded.changes.iter().all(|change| change.effect() == serial::migrate::Effect::Kept),
        "{:?}",
        loaded.changes
    );
}

#[test]
fn a_mirror_stores_an_enum_or_a_generic_type_in_any_position() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Bindings(
        #[serial(with = BTreeMap<Key, Pair<u8>>)] BTreeMap<other::Key, other::Pair<u8>>,
    );

    let keys = [other::Key::Escape, other::Key::Letter('a'), other::Key::Mouse { button: 3 }];
    golden(
        Bindings(keys.map(|key| (key, other::Pair(1, 2))).into()),
        "03  00 0102  07 61000000 0102  08 03 0102",
    );
    assert_eq!(fingerprint::<Bindings>(), fingerprint::<BTreeMap<Key, (u8, u8)>>());

    let error =
        serial::to_vec(&Bindings([(other::Key::Raw(1), other::Pair(1, 2))].into())).unwrap_err();
    assert_eq!(
        error.to_string(),
        "Bindings[0]: the variant `Raw` has `skip`, so it cannot be encoded"
    );
}
