//! The example of `docs/formats/described.md`, which has every kind of shape.

use std::collections::BTreeMap;

use serial::Described;
use serial::save::Options;
use serial_tests::codec::{golden, hex};

serde_types! {
    struct Camp {
        name: String,
        fires: Vec<(u16, i8)>,
        guards: Vec<Guard>,
        moods: Vec<Mood>,
        rain: Vec<Setting>,
        stock: BTreeMap<u8, bool>,
        extra: Extra,
        pet: Option<u8>,
    }
    struct Guard { id: u8, #[serde(default, skip_serializing_if = "is_zero")] hp: u8 }
    enum Mood { Calm, Alert(u8) }
    #[serde(untagged)]
    enum Setting { Number(f64), Text(String) }
    struct Extra { #[serde(flatten)] air: Air }
    struct Air { wind: f32 }
}

fn is_zero(number: &u8) -> bool {
    *number == 0
}

const MESSAGE: &str = "c901 00
    43 43616d70 6e616d65 6669726573 677561726473 4775617264 6964 6870 6d6f6f6473 4d6f6f64 416c657274
       43616c6d 7261696e 73746f636b 6578747261 77696e64 706574
    10 04 04 05 06 05 02 02 05 04 05 04 04 05 05 04 03
    0c 04 01 08 0224 0332 0436 083a 0c3e 0d40 0e42 1044
       01 34  03 02 0c 14  01 38  05 05 02 060a 070a 0101 020002 0100  01 3c  07 09 02 0a010a 0b0004
       01 46  02 0a 06  06 00 00 01 0f1e 0101 00  00 00  08 02 20 24
    30
    04 666f7264  01 0100 fe  02 0100 020109  02 0003 01  02 00 000000000000e03f 01 0161  01 07 01
    01 0000c03f  00";

/// The file was put together from the specification, and `tests/python` reads it too.
#[test]
fn the_golden_save_loads_and_is_written_as_it_was() {
    let camp = Camp {
        name: "ford".into(),
        fires: vec![(1, -2)],
        guards: vec![Guard { id: 1, hp: 0 }, Guard { id: 2, hp: 9 }],
        moods: vec![Mood::Alert(3), Mood::Calm],
        rain: vec![Setting::Number(0.5), Setting::Text("a".into())],
        stock: [(7, true)].into(),
        extra: Extra { air: Air { wind: 1.5 } },
        pet: None,
    };
    let file = include_bytes!("../../../../golden/described.sav");
    let loaded = Options::new().version(3).from_bytes::<Described<Camp>>(file).unwrap();
    assert!(file.ends_with(&hex(MESSAGE)) && loaded.changes.is_empty(), "{:?}", loaded.changes);
    assert_eq!(loaded.value.0, camp);
    assert_eq!(
        loaded.header.schema().unwrap().fingerprint(),
        serial::fingerprint::<Described<Camp>>()
    );
    golden(Described(camp), MESSAGE);
}

#[test]
fn each_leaf_has_its_number_and_its_bytes() {
    golden(Described(()), "05 00 000000 02");
    golden(Described('é'), "09 00 000000 08 e9000000");
    golden(Described(serde_bytes::ByteBuf::from([7])), "07 00 000000 26 01 07");
    golden(
        Described((1u32, 2u64, 3u128, -1i16, -2i32, -3i64, -4i128)),
        "48 00 0000 01 03 07 0e 10 12 16 18 1a 1c 30  01000000 0200000000000000
         03000000000000000000000000000000 ffff feffffff fdffffffffffffff fcffffffffffffffffffffffffffffff",
    );
}
