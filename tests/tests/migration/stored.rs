//! The bytes of a stored schema, and each rule that makes them valid.

use serial::ErrorKind;
use serial::migrate::{Options, Plan, compare};
use serial::schema::{Graph, Integer, Kind};
use serial::value::Value;
use serial_tests::codec::hex;
use serial_tests::random::{Model, Type};

use super::support::apply;

types! {
    #[serial(removed("mp"))]
    struct Hero {
        #[serial(alias = "hp", default, migrate(from = bool))]
        life: u16,
        pets: Vec<Pet>,
    }
    enum Pet {
        #[serial(tag = 300)]
        Cat(u16),
        #[serial(tag = 1, other)]
        No,
    }
}

/// The example of `docs/formats/schema.md`.
const HERO: &str = "06
    0e 00 04 4865726f 02  04 6c696665 01  04 70657473 03
    03 01 01 00 00
    01 00 00 00
    0a 00 00 01  00 04
    0f 00 03 506574 02  02 4e6f 01 05  03 436174 ac02 01
    0d 00 00 00
    05  01 00 02 6870  02 00 00  03 00 01 02  04 03 00  05 00 02 6d70";

#[test]
fn a_schema_has_the_specified_bytes() {
    assert_eq!(Graph::of::<Hero>().to_bytes(), hex(HERO));
    let read = Graph::from_bytes(&hex(HERO)).unwrap();
    assert_eq!(read.to_bytes(), hex(HERO));
    assert_eq!(read.fingerprint(), serial::fingerprint::<Hero>());
    assert_eq!(read.to_string(), Graph::of::<Hero>().to_string());
}

#[test]
fn parameters_have_the_specified_bytes() {
    types! {
        struct Short(#[serial(varint)] i16);
        struct Die(#[serial(range(min = -1, max = 6))] i8);
        struct Share(#[serial(quantize(min = -2.0, max = 1.0, bits = 7))] f32);
        struct Aim(#[serial(with = serial::with::Rotation<10>)] [f32; 4]);
    }
    let check = |graph: Graph, node: &str| {
        assert_eq!(graph.to_bytes(), hex(&format!("01 {node} 00 00 00")))
    };
    check(Graph::of::<Short>(), "04 01 06");
    check(Graph::of::<Die>(), &format!("10 20 {} 06 {}", "ff".repeat(16), "00".repeat(15)));
    check(Graph::of::<Share>(), "11 11 00000000000000c0 000000000000f03f 07");
    check(Graph::of::<Aim>(), "12 01 0a");
    assert_eq!(
        Graph::of::<[char; 258]>().to_bytes(),
        hex("02  09 08 0201000000000000 00 01 00 01  02 00 00 00  00")
    );
}

types! {
    #[serial(moved(from = "a", to = "b"))]
    struct Hinted {
        #[serial(migrate(from = u8), migrate(from = u16, before = 4, with = |it| it))]
        b: u16,
        #[serial(max_len = 9)]
        c: Id,
    }
    #[serial(migrate(from = u8, with = |it| Id(vec![it])))]
    struct Id(Vec<u8>);
}

impl serial::with::Length for Id {
    fn length(&self) -> usize {
        self.0.len()
    }
}

/// Nodes 0 to 5 are `Hinted`, `u16`, `u8`, `Vec<u8>`, the wrapper of `max_len` and that of `Id`.
const HINTED: &str = "06
    0e 00 06 48696e746564 02  01 62 01  01 63 03
    03 01 01 00 00
    03 01 00 00 00
    0a 00 00 01  00 02
    0d 00 00 01  00 03
    0d 00 02 4964 01  00 03
    08
    06 00 03 020100  06 00 03 010005
    08 01 01 04
    08 03 01 05
    03 04 01 02
    09 00 04 0161 0162
    0a 04 02 0609
    0a 05 02 0000";

#[test]
fn wrappers_moves_and_versions_have_the_specified_bytes() {
    assert_eq!(Graph::of::<Hinted>().to_bytes(), hex(HINTED));
    let read = Graph::from_bytes(&hex(HINTED)).unwrap();
    assert_eq!(read.to_bytes(), hex(HINTED));
    assert_eq!(read.fingerprint(), serial::fingerprint::<Hinted>());
    assert_eq!(compare(&read, &Graph::of::<Hinted>(), Options::new()).unwrap(), []);
    assert_eq!(Graph::from_bytes(&hex("01 01000000 01 0c 00 01 07")).unwrap().version(), Some(7));
}

#[test]
fn each_rule_of_a_wrapper_has_its_error() {
    let (tuple, around) = ("a wrapper must be a tuple of one member", "must stand around the node");
    for (bytes, expected) in [
        ("02 01000000 01000000  01 0a01020000", tuple),
        ("02 0d0000010001 01000000  01 0a00020000", around),
        ("03 080000010001 01000000 02000000  01 08000102", around),
        ("03 01000000 02000000 0d0000010001  02 0a02020000 0b0200", around),
        ("02 01000000 0d0000010000  02 0a01020000 08000101", "a wrapper contains itself"),
        ("01 080000010000  01 060003 000400", "an index is out of range"),
        ("01 01000000  01 0c0005 8080808010", "a version must fit `u32`"),
    ] {
        let error = Graph::from_bytes(&hex(bytes)).unwrap_err().to_string();
        assert!(error.contains(expected), "{bytes}: {error}");
    }
}

#[test]
fn each_prefix_is_truncated() {
    let bytes = hex(HERO);
    for len in 0..bytes.len() {
        assert_eq!(
            Graph::from_bytes(&bytes[..len]).unwrap_err().kind(),
            ErrorKind::Truncated,
            "{len}"
        );
    }
}

#[test]
fn each_flipped_bit_gives_an_error_or_another_usable_schema() {
    let (whole, current) = (hex(HERO), Graph::of::<Hero>());
    let message = serial::to_vec(&Hero { life: 1, pets: vec![Pet::Cat(2), Pet::No] }).unwrap();
    let (mut refused, mut accepted, mut decoded, mut planned) = (0, 0, 0, 0);
    for bit in 0..8 * whole.len() {
        let mut bytes = whole.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let Ok(graph) = Graph::from_bytes(&bytes) else {
            refused += 1;
            continue;
        };
        accepted += 1;
        assert_ne!(graph.to_bytes(), whole, "bit {bit} was ignored");
        assert!(!graph.to_string().contains(|char: char| char.is_control() && char != '\n'));
        let is_same = compare(&graph, &current, Options::new()).unwrap().is_empty();
        assert_eq!(is_same, graph.fingerprint() == current.fingerprint(), "bit {bit}");
        if let Ok(value) = Value::from_bytes(graph.root(), &message, &serial::Limits::DEFAULT) {
            assert_eq!(value.to_vec(graph.root()).unwrap(), message);
            decoded += 1;
        }
        if let Ok(plan) = Plan::new(&graph, &current, Options::new()) {
            assert!(apply(&plan, &message).is_ok() || !is_same);
            planned += 1;
        }
    }
    assert!(refused > 100 && accepted > 100, "{refused} refused, {accepted} accepted");
    assert!(decoded > 50 && planned > 50, "{decoded} decoded, {planned} planned");
}

#[test]
fn each_rule_of_the_syntax_has_its_error() {
    let long_name = format!("01 0100 8108 {} 00 00", "61".repeat(1025));
    for (bytes, expected) in [
        ("00 00", "a schema needs a root at byte 0"),
        ("8100", "varint is not in its shortest form at byte 0"),
        ("01 01000000 00 00", "bytes follow the schema at byte 6"),
        ("01 08000000 00", "a node has the wrong number of members for its kind at byte 1"),
        ("01 08000001 0001 00", "an index is out of range at byte 6"),
        ("01 08000001 016100 00", "just fields and variants have names, each its own at byte 5"),
        ("01 0f000001 000000 00", "just fields and variants have names, each its own at byte 5"),
        (
            "01 0f000002 01610000 01610100 00",
            "just fields and variants have names, each its own at byte 9",
        ),
        ("01 0f000002 01610100 01620100 00", "tags must ascend at byte 9"),
        ("01 0f000001 0161 8080808010 00 00", "unknown enum tag 4294967296 at byte 7"),
        ("01 0100 01ff 00 00", "invalid UTF-8 at byte 4"),
        (&long_name, "a name is too long at byte 5"),
        ("01 01000000 01 020000", "an index is out of range at byte 7"),
        ("01 01000000 01 050100", "an index is out of range at byte 7"),
        ("01 08000001 0000 01 03000101", "an index is out of range at byte 11"),
        ("01 08000001 0000 01 02000100", "a hint has the wrong length at byte 11"),
    ] {
        let error = Graph::from_bytes(&hex(bytes)).unwrap_err();
        assert_eq!(error.to_string(), format!("schema: {expected}"));
        assert_eq!(error.kind(), ErrorKind::InvalidValue);
    }
    Graph::from_bytes(&hex(&format!("01 0100 8008 {} 00 00", "61".repeat(1024)))).unwrap();
}

#[test]
fn each_rule_of_the_graph_has_its_error() {
    /// Each kind holds the next. A last one that is a container holds the first.
    fn flaw(kinds: &[Kind]) -> Option<String> {
        let node = |(index, &kind): (usize, &Kind)| {
            let holds = matches!(kind, Kind::Tuple | Kind::Array(_) | Kind::Option | Kind::Packed);
            Type::new(kind, holds.then_some((index + 1) % kinds.len()))
        };
        let model = Model(kinds.iter().enumerate().map(node).collect());
        Graph::from_bytes(&model.to_bytes()).err().map(|error| error.to_string())
    }
    let tuples = |count| [vec![Kind::Tuple; count], vec![Kind::Bool]].concat();
    let packed = |kinds: &[Kind]| [&[Kind::Packed], kinds].concat();
    let impossible = "a range, grid or rotation has impossible parameters";
    for (kinds, expected) in [
        (vec![Kind::Tuple, Kind::Array(0)], "a type contains itself"),
        (tuples(256), "structs, tuples and arrays nest too deep"),
        (vec![Kind::Range { min: 1, max: 0 }], impossible),
        (vec![Kind::Quantize { min: 0.0, max: f64::NAN, bits: 8 }], impossible),
        (vec![Kind::Quantize { min: 0.0, max: 1.0, bits: 49 }], impossible),
        (vec![Kind::Rotation { bits: 21 }], impossible),
        (packed(&[Kind::Option]), "a bit-packed type contains itself"),
        (packed(&[Kind::Varint(Integer::U8)]), "a bit-packed type holds one that cannot be packed"),
        (packed(&tuples(64)), "a bit-packed type is too large"),
        (packed(&[Kind::Array(65_536), Kind::Bool]), "a bit-packed type is too large"),
    ] {
        assert_eq!(flaw(&kinds), Some(format!("schema: {expected} at byte 0")));
    }
    let largest = packed(&[Kind::Array(65_535), Kind::Bool]);
    for kinds in [vec![Kind::Tuple, Kind::Option], tuples(255), packed(&tuples(63)), largest] {
        assert_eq!(flaw(&kinds), None);
    }
}

#[test]
fn an_unknown_kind_is_too_new_and_an_unknown_hint_is_passed_over() {
    for node in ["16 00", "03 01 0a", "01 01 00"] {
        let error = Graph::from_bytes(&hex(&format!("01 {node} 00 00 00"))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooNew, "{error}");
    }
    let graph = Graph::from_bytes(&hex("01 01000000 01 63 7f 02 ffff")).unwrap();
    assert_eq!(graph.root().kind(), Kind::Bool);
}
