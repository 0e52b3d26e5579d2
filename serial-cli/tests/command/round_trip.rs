//! `dump` and then `pack` give the same bytes.

use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serial::schema::Graph;
use serial::with::Rotation;
use serial::{Limits, Serialize};
use serial_cli::json;

use crate::support::Folder;

/// The JSON of `a.sav`, which must pack to the same file.
#[track_caller]
fn there_and_back(folder: &Folder) -> String {
    folder.write("a.json", folder.run(&["dump", "a.sav"]).ok());
    folder.run(&["pack", "a.json", "b.sav", "--like", "a.sav"]).ok();
    assert_eq!(folder.read("b.sav"), folder.read("a.sav"));
    folder.run(&["dump", "--compact", "a.sav"]).ok().trim_end().into()
}

#[track_caller]
fn assert_json(value: impl Serialize, json: &str) {
    let folder = Folder::new();
    folder.save("a.sav", &value);
    assert_eq!(there_and_back(&folder), json);
}

#[test]
fn wide_integers() {
    assert_json([(1u64 << 53) - 1, 1 << 53], r#"[9007199254740991,"9007199254740992"]"#);
    assert_json((u128::MAX, i128::MIN), &format!(r#"["{}","{}"]"#, u128::MAX, i128::MIN));
    assert_json((i64::MIN, i8::MIN), r#"["-9223372036854775808",-128]"#);
}

#[test]
fn floats() {
    let narrow = [0x7fc0_0000, 0x7f80_0001, 0xff80_0000, 1 << 31].map(f32::from_bits);
    assert_json(narrow, r#"["NaN","NaN(0x7f800001)","-Infinity",-0.0]"#);
    let wide = [f64::from_bits(u64::MAX), f64::INFINITY, 5e-324];
    assert_json(wide, r#"["NaN(0xffffffffffffffff)","Infinity",5e-324]"#);
}

#[test]
fn nested_options_and_maps() {
    assert_json([None, Some(None), Some(Some(()))], r#"[null,{"Some":null},{"Some":[]}]"#);
    assert_json(BTreeMap::from([(Some(true), 'é'), (None, '"')]), r#"[[null,"\""],[true,"é"]]"#);
    assert_json(BTreeSet::from([vec![1u32], vec![2]]), "[[1],[2]]");
}

#[derive(Serialize)]
#[serial(bit_packed)]
struct Input {
    jump: Option<Option<bool>>,
    #[serial(range(min = -3, max = 9))]
    slot: i8,
    #[serial(quantize(min = -1.0, max = 1.0, bits = 7))]
    steer: f32,
    #[serial(with = Rotation<10>)]
    facing: [f32; 4],
}

#[test]
fn packed_types() {
    let input = Input { jump: Some(None), slot: -3, steer: -1.0, facing: [0.0, 1.0, 0.0, 0.0] };
    let json = r#"{"jump":{"Some":null},"slot":-3,"steer":-1.0,"facing":[0.0,1.0,0.0,0.0]}"#;
    let folder = Folder::new();
    folder.save("a.sav", &input);
    assert_eq!(there_and_back(&folder), json);
    for (from, to, message) in [
        ("-3", "10", "slot: 10 is out of range for `Range<-3, 9>`"),
        ("-1.0", "1.5", "steer: 1.5 is out of range"),
        (",1.0,", ",0,", "facing: expected a rotation"),
    ] {
        folder.pipe(json.replace(from, to), &["pack", "-", "a.sav"]).fails_with(message);
    }
}

#[derive(Serialize)]
pub struct Bridged(#[serial(serde)] pub BTreeMap<String, (f32, i8)>);

#[test]
fn cbor() {
    assert_json(Bridged([("a".into(), (2.0, -1))].into()), r#"{"a":[{"$f32":2.0},-1]}"#);
    let folder = Folder::new();
    for (cbor, json) in [
        (&b"\x83\xf4\xf6\x19\x01\x00"[..], "[false,null,256]"),
        (b"\xfb\x7f\xf0\0\0\0\0\0\x01", r#"{"$f64":"NaN(0x7ff0000000000001)"}"#),
        (b"\x3b\xff\xff\xff\xff\xff\xff\xff\xff", r#"{"$int":"-18446744073709551616"}"#),
        (b"\xc2\x42\x01\xff", r#"{"$tag":[2,{"$bytes":"01ff"}]}"#),
        (b"\xbf\x61a\x9f\xff\xff", r#"{"$indefinite":{"a":{"$indefinite":[]}}}"#),
        (b"\xbf\x01\x02\xff", r#"{"$indefinite":{"$map":[[1,2]]}}"#),
        (b"\xa1\x64$int\x01", r#"{"$map":[["$int",1]]}"#),
        (b"\xa2\x60\x01\x60\x02", r#"{"$map":[["",1],["",2]]}"#),
        (b"\x18\x01", r#"{"$cbor":"1801"}"#),
        (b"\x82\x01", r#"{"$cbor":"8201"}"#),
    ] {
        folder.forge::<Bridged>("a.sav", &serial::to_vec(cbor).unwrap());
        assert_eq!(there_and_back(&folder), json);
    }
    folder.pipe("[1.5]", &["pack", "-", "a.sav"]).fails_with(r#"a float as {"$f32""#);
}

#[derive(Serialize)]
struct Link {
    next: Option<Box<Link>>,
}

#[test]
fn depth_is_bounded_in_both_directions() {
    let folder = Folder::new();
    let chain = |links| [vec![1; links], vec![0]].concat();
    folder.forge::<Link>("a.sav", &chain(256));
    there_and_back(&folder);

    folder.forge::<Link>("deep.sav", &chain(200_000));
    for command in ["dump", "verify", "size"] {
        folder.run(&[command, "deep.sav"]).fails_with("raise it with --max-nesting");
    }
    folder.run(&["diff", "deep.sav", "deep.sav"]).fails_with("nesting limit");
    let deep = r#"{"next":"#.repeat(200_000) + "null" + &"}".repeat(200_000);
    folder.pipe(&deep, &["pack", "-", "a.sav"]).fails_with("nesting limit");

    for levels in [1024, 200_000] {
        let cbor = [vec![0x81u8; levels], vec![0]].concat();
        folder.forge::<Bridged>("a.sav", &serial::to_vec(&cbor).unwrap());
        there_and_back(&folder);
    }
    folder.pipe(&deep, &["pack", "-", "a.sav"]).fails_with("nests too deep");
}

/// It has enough types to be allowed the most containers for each level of nesting.
#[derive(Serialize)]
struct Cave {
    below: BTreeMap<u8, Cave>,
    unsigned: Option<(u16, u32, u64, u128)>,
    signed: Option<(i8, i16, i32, i64)>,
    others: Option<(f32, f64, char, bool)>,
}

#[test]
fn the_deepest_value_fits_the_stack() {
    let (folder, caves) = (Folder::new(), 2050);
    folder.forge::<Cave>("a.sav", &[[1, 0].repeat(caves), vec![0; 3 * caves + 4]].concat());
    there_and_back(&folder);
    folder.run(&["diff", "a.sav", "b.sav"]).ok();
    folder.run(&["size", "--depth", "255", "a.sav"]).ok();
}

/// Whether `payload` is valid. If it is, it must come back from JSON.
fn comes_back<T: Serialize>(payload: &[u8]) -> bool {
    let (schema, limits) = (Graph::of::<T>(), &Limits::SAVE);
    let Ok(text) = json::from_payload(payload, &schema, limits) else { return false };
    assert_eq!(json::to_payload(&text, &schema, limits).unwrap(), payload);
    true
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_numbers(bytes in vec(any::<u8>(), 68)) {
        type Numbers = ([f32; 3], [f64; 2], u128, i128, i64);
        prop_assert!(comes_back::<Numbers>(&bytes));
    }

    #[test]
    fn any_text(map in btree_map("(?s).{0,8}", any::<char>(), 0..4)) {
        prop_assert!(comes_back::<BTreeMap<String, char>>(&serial::to_vec(&map).unwrap()));
    }

    #[test]
    fn any_packed_value(slot in -3i8..=9, steer in -1f32..1.0, facing in [-1f32..1.0, -1f32..1.0, -1f32..1.0, 0.1f32..1.0]) {
        let input = Input { jump: None, slot, steer, facing };
        prop_assert!(comes_back::<Input>(&serial::to_vec(&input).unwrap()));
    }

    #[test]
    fn any_bytes_as_cbor(bytes in vec(any::<u8>(), 0..4)) {
        prop_assert!(comes_back::<Bridged>(&serial::to_vec(&bytes).unwrap()));
    }
}
