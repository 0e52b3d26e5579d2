//! `Value` and `Events` against typed encoding and decoding.

use std::collections::{BTreeMap, BTreeSet};

use serial::schema::{Graph, Kind};
use serial::value::{Event, Events, Value};
use serial::{DeserializeOwned, Limits, Schema, Serialize};
use serial_tests::codec::hex;
use serial_tests::random::{Model, Type};

use super::support::stored;

types! {
    #[serial(bit_packed)]
    enum Stance { Stand, Crouch(bool) }
    #[serial(bit_packed)]
    struct Input { stance: Stance, #[serial(range(min = -2, max = 5))] lean: Option<i8> }
    enum Pet { None, #[serial(tag = 200)] Cat { lives: u8 } }
    struct Hero { name: String, pets: Vec<Pet> }
}

fn record<'a, const N: usize>(fields: [(&'a str, Value<'a>); N]) -> Value<'a> {
    Value::Struct(fields.map(|(name, value)| (name.into(), value)).into())
}

fn variant<'a>(name: &'a str, payload: Value<'a>) -> Value<'a> {
    Value::Variant(name.into(), payload.into())
}

#[track_caller]
fn agrees<T: Serialize>(typed: T, value: Value<'_>) {
    let (graph, bytes) = (stored::<T>(), serial::to_vec(&typed).unwrap());
    assert_eq!(Value::from_bytes(graph.root(), &bytes, &Limits::DEFAULT).unwrap(), value);
    assert_eq!(value.clone().to_vec(graph.root()).unwrap(), bytes);
}

#[test]
fn every_kind_of_node_has_the_bytes_of_its_type() {
    use Value::{Bool, F32, F64, List, Signed, Unsigned};
    types! {
        struct Short(#[serial(varint)] i16);
        struct Die(#[serial(range(min = 1, max = 6))] u8);
        struct Share(#[serial(quantize(min = 0.0, max = 3.0, bits = 2))] f32);
        struct Aim(#[serial(with = serial::with::Rotation<10>)] [f32; 4]);
    }
    agrees((true, 'é', "añ"), List(vec![Bool(true), Value::Char('é'), Value::String("añ".into())]));
    agrees(
        (u128::MAX, i128::MIN, -2i8),
        List(vec![Unsigned(u128::MAX), Signed(i128::MIN), Signed(-2)]),
    );
    agrees((0.1f32, 0.1f64, Share(2.2)), List(vec![F32(0.1), F64(0.1), F64(2.0)]));
    agrees((Short(-300), Die(6)), List(vec![Signed(-300), Signed(6)]));
    agrees(Aim([0.0, 0.0, 0.0, 1.0]), Value::Rotation([0.0, 0.0, 0.0, 1.0]));
    agrees(
        [Some(()), None],
        List(vec![Value::Option(Some(List(vec![]).into())), Value::Option(None)]),
    );
    agrees((vec![1u64], BTreeSet::from([1u32])), List(vec![List(vec![Unsigned(1)]); 2]));
    agrees(BTreeMap::from([(1u32, false)]), Value::Map(vec![(Unsigned(1), Bool(false))]));
    agrees(Pet::Cat { lives: 9 }, variant("Cat", record([("lives", Unsigned(9))])));
    let lean = Value::Option(Some(Signed(-2).into()));
    agrees(
        Input { stance: Stance::Crouch(true), lean: Some(-2) },
        record([("stance", variant("Crouch", Bool(true))), ("lean", lean)]),
    );

    let (graph, cbor) =
        (Model(vec![Type::new(Kind::Cbor, [])]).graph(), Value::Cbor(vec![0xf6].into()));
    assert_eq!(Value::from_bytes(graph.root(), &[1, 0xf6], &Limits::DEFAULT).unwrap(), cbor);
    assert_eq!(cbor.to_vec(graph.root()).unwrap(), [1, 0xf6]);
}

#[test]
fn a_nan_keeps_its_bits() {
    let (graph, bytes) = (Graph::of::<(f32, f64)>(), hex("0100a0ff 010000000000f07f"));
    let value = Value::from_bytes(graph.root(), &bytes, &Limits::DEFAULT).unwrap();
    assert_eq!(value.to_vec(graph.root()).unwrap(), bytes);
}

#[test]
fn events_come_in_stored_order_with_their_offsets() {
    let message = (
        BTreeMap::from([(7u8, Pet::None)]),
        Input { stance: Stance::Stand, lean: None },
        vec![1u32],
    );
    let (graph, bytes) =
        (Graph::of::<(BTreeMap<u8, Pet>, Input, Vec<u32>)>(), serial::to_vec(&message).unwrap());
    let mut events = Events::new(graph.root(), &bytes, &Limits::DEFAULT).unwrap();
    let mut seen = Vec::new();
    while let Some(event) = events.next() {
        let text = match event.unwrap() {
            Event::Scalar(node, value) => format!("{node}={value:?}"),
            Event::Open(node, len) => format!("{:?}*{len}", node.kind()),
            Event::Variant(node, variant) => format!("{node}::{}", variant.name()),
            _ => "end".into(),
        };
        seen.push(format!("{text}@{}", events.offset()));
    }
    assert_eq!(
        seen.join(" "),
        "Tuple*3@0 Map*1@1 u8=Unsigned(7)@2 Pet::None@3 Tuple*0@3 end@3 end@3 end@3 \
         Struct*2@4 Stance::Stand@4 Tuple*0@4 end@4 end@4 Option*0@4 end@4 end@4 \
         Seq*1@8 u32=Unsigned(1)@12 end@12 end@12"
    );
    assert!(events.next().is_none());
}

/// The error of a walk, after asserting that typed decoding gives one of its kind.
#[track_caller]
fn refusal<T: DeserializeOwned>(bytes: &str) -> String {
    let (graph, bytes) = (stored::<T>(), hex(bytes));
    let error = Value::from_bytes(graph.root(), &bytes, &Limits::DEFAULT).unwrap_err();
    assert_eq!(serial::from_bytes::<T>(&bytes).err().map(|typed| typed.kind()), Some(error.kind()));
    let events = Events::new(graph.root(), &bytes, &Limits::DEFAULT).unwrap();
    let rest: Vec<_> =
        events.skip_while(Result::is_ok).map(|event| event.unwrap_err().to_string()).collect();
    assert_eq!(rest, [error.to_string()]);
    error.to_string()
}

#[test]
fn bytes_that_decoding_refuses_are_refused() {
    types! { struct Byte(#[serial(varint)] u8); }
    assert_eq!(refusal::<Hero>("01ff 00"), "Hero.name: invalid UTF-8 at byte 1");
    assert_eq!(refusal::<Hero>("00 02 00 05"), "Hero.pets[1]: unknown enum tag 5 at byte 3");
    assert_eq!(
        refusal::<Hero>("00 01 c801"),
        "Hero.pets[0].Cat.lives: unexpected end of input at byte 4"
    );
    assert_eq!(refusal::<(u8, bool)>("00 02"), "1: a bool must be 0 or 1 at byte 1");
    assert_eq!(refusal::<Vec<u16>>("01 01 0000"), "padding must be zero at byte 1");
    assert_eq!(refusal::<Byte>("8002"), "varint does not fit its type at byte 0");
    assert_eq!(refusal::<Input>("80"), "spare bits must be zero at byte 0");
    assert!(refusal::<char>("00d80000").contains("scalar value"));
    assert!(refusal::<Option<u8>>("02 00").contains("0 or 1"));
    assert!(refusal::<u8>("00 00 00").starts_with("2 bytes left over"));
}

#[test]
fn a_repeated_key_is_refused() {
    let duplicate = |at: usize| format!("duplicate key or set member at byte {at}");
    assert_eq!(refusal::<BTreeSet<u8>>("03 09 07 09"), duplicate(3));
    assert_eq!(refusal::<BTreeSet<()>>("02"), duplicate(1));
    assert_eq!(refusal::<BTreeMap<String, u8>>("02 0161 01 0161 02"), duplicate(4));
    assert_eq!(
        refusal::<BTreeMap<u8, BTreeSet<u8>>>("02 01 0101 02 020101"),
        format!("[1]: {}", duplicate(7))
    );
    // The first is padded with two bytes and the second with three.
    assert_eq!(
        refusal::<BTreeSet<Vec<u32>>>("02 01 0000 07000000 01 000000 07000000"),
        duplicate(8)
    );
}

#[test]
fn keys_that_differ_are_accepted() {
    let inner = |keys: &[u32]| keys.iter().map(|&key| vec![key]).collect::<BTreeSet<_>>();
    let map = BTreeMap::from([(inner(&[0, 256]), inner(&[0])), (inner(&[0, 1]), inner(&[0]))]);
    let (graph, bytes) = (
        stored::<BTreeMap<BTreeSet<Vec<u32>>, BTreeSet<Vec<u32>>>>(),
        serial::to_vec(&map).unwrap(),
    );
    Value::from_bytes(graph.root(), &bytes, &Limits::DEFAULT).unwrap();
}

#[test]
fn an_edited_value_is_encoded_or_told_where_it_does_not_fit() {
    use Value::{List, Signed, Unsigned};
    fn encode<T: Schema>(value: Value<'_>) -> Result<Vec<u8>, String> {
        value.to_vec(Graph::of::<T>().root()).map_err(|error| error.to_string())
    }
    let name = || ("name", Value::String("a".into()));
    let pets = |pet| ("pets", List(vec![pet]));
    let cat = |lives| pets(variant("Cat", record([("lives", lives)])));
    assert_eq!(encode::<Hero>(record([cat(Signed(9)), name()])).unwrap(), hex("0161 01 c801 09"));
    for (value, expected) in [
        (record([name(), cat(Unsigned(256))]), "Hero.pets[0].Cat.lives: 256 does not fit `u8`"),
        (record([name(), cat(Value::F64(1.0))]), "Hero.pets[0].Cat.lives: 1.0 does not fit `u8`"),
        (
            record([name(), pets(variant("Dog", List(vec![])))]),
            "Hero.pets[0]: the variant `Dog` does not fit `Pet`",
        ),
        (record([name()]), "Hero.pets: this field is missing"),
        (record([name(), name()]), "Hero.pets: this field is missing"),
        (
            record([name(), cat(Signed(1)), ("hp", Signed(1))]),
            "`hp` is repeated, or no field of `Hero`",
        ),
    ] {
        assert_eq!(encode::<Hero>(value).unwrap_err(), expected);
    }
    assert_eq!(encode::<[u8; 2]>(List(vec![])).unwrap_err(), "a list of 0 does not fit `[u8; 2]`");
    assert!(
        encode::<BTreeSet<u8>>(List(vec![Signed(1), Unsigned(1)]))
            .unwrap_err()
            .contains("duplicate")
    );
    let lean = Value::Option(Some(Signed(6).into()));
    assert_eq!(
        encode::<Input>(record([("stance", variant("Stand", List(vec![]))), ("lean", lean)]))
            .unwrap_err(),
        "Input.lean: 6 does not fit `Range<-2, 5>`"
    );
}

#[test]
fn values_compare_clone_and_print_by_their_whole_content() {
    use Value::{Bool, List, Map, Unsigned};
    let some = |value: Value<'static>| Value::Option(Some(value.into()));
    let distinct = [
        List(vec![List(vec![]), List(vec![])]),
        List(vec![List(vec![List(vec![])])]),
        Map(vec![(Bool(true), Unsigned(1))]),
        Map(vec![(Bool(true), Unsigned(2))]),
        record([("a", Bool(true))]),
        record([("b", Bool(true))]),
        variant("a", Bool(true)),
        variant("b", Bool(true)),
        some(Value::Option(None)),
        Value::Option(None),
    ];
    for (index, value) in distinct.iter().enumerate() {
        assert!(
            distinct
                .iter()
                .enumerate()
                .all(|(at, other)| (value.clone() == *other) == (at == index))
        );
    }

    let value =
        record([("m", distinct[2].clone()), ("v", variant("V", some(distinct[0].clone())))]);
    assert_eq!(format!("{value:?}"), "{m: {Bool(true): Unsigned(1)}, v: V(Some([[], []]))}");
    assert_eq!(
        format!("{value:#?}"),
        "{\n    m: {\n        Bool(true): Unsigned(1),\n    },\n    v: V(Some([\n        [],\n        [],\n    ])),\n}"
    );
}
