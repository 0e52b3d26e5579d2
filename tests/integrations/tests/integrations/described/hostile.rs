//! Forged bytes and forged descriptions stay within the limits.

use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};
use serial::migrate::{Options, Plan};
use serial::schema::Graph;
use serial::{Decoder, Described, Encoder, ErrorKind, Limits};
use serial_tests::codec::hex;
use serial_tests::heap;

use crate::assert_says;

const TIGHT: Limits = Limits::DEFAULT.with_memory(32 << 10, 0);

serde_types! {
    struct Chain { next: Option<Box<Chain>> }
    struct Endless(Box<Endless>);
    struct Optional(Option<Box<Optional>>);
    struct Bulky { #[serde(default)] words: [u64; 32] }
    struct Party { members: Vec<Member> }
    struct Member { name: String, is_awake: bool }
}

fn message(content: &str) -> Vec<u8> {
    serial::to_vec(&hex(content)).unwrap()
}

/// The kinds of error that a decode as `T`, as any value and as a derived type give.
#[track_caller]
fn refusals<T: DeserializeOwned>(content: &str) -> [ErrorKind; 4] {
    let (bytes, tight) = (message(content), Decoder::new().limits(TIGHT));
    let plan = Plan::new(&Graph::of::<Described<T>>(), &Graph::of::<u8>(), Options::new()).unwrap();
    let (outcomes, usage) = heap::measure(|| {
        [
            tight.from_bytes::<Described<T>>(&bytes).map(drop),
            tight.from_bytes::<Described<Value>>(&bytes).map(drop),
            tight.from_bytes::<Described<IgnoredAny>>(&bytes).map(drop),
            plan.apply(&bytes, &mut serial::mem::Buffer::new(), &TIGHT),
        ]
    });
    assert!(usage.peak < 256 << 10, "{usage:?}");
    outcomes.map(|outcome| outcome.unwrap_err().kind())
}

#[test]
fn values_that_take_no_bytes_are_charged_for() {
    let units = "00 00 00 01 01 02 30 ff ff ff ff ff ff ff ff 7f";
    assert_eq!(refusals::<Vec<()>>(units)[..2], [ErrorKind::LimitExceeded; 2]);
    // A struct with one field, a unit, which comes again and again.
    let circle = "00 01 61 01 01 01 05 00 01 01 02 01 01 01 01 30";
    assert_eq!(
        refusals::<std::collections::BTreeMap<String, ()>>(circle),
        [ErrorKind::LimitExceeded; 4]
    );
    // Each of 30 tuples holds the next twice.
    let pairs: String = (1..30).map(|at| format!("03 02 {0:02x} {0:02x} ", 48 + 2 * at)).collect();
    let doubling = format!("00 00 00 1e {pairs} 03 00 30");
    assert_eq!(refusals::<Vec<IgnoredAny>>(&doubling), [ErrorKind::LimitExceeded; 4]);
    let empty_structs = message("00 00 00 02 01 32 04 00 00 30 e8 07");
    let bulky =
        Decoder::new().limits(TIGHT).from_bytes::<Described<Vec<Box<Bulky>>>>(&empty_structs);
    assert_says(bulky, &["memory limit"]);
}

#[test]
fn room_that_is_reserved_for_a_forged_count_is_charged_for() {
    serde_types! {
        struct List(Vec<List>);
        struct Table(std::collections::HashMap<(), Table>);
    }
    // Each list or map announces 500 elements, and the first is another such.
    let counts = "f4 03 ".repeat(100);
    let list = message(&format!("00 00 00 01 01 30 30 {counts}"));
    let table = message(&format!("00 00 00 01 02 02 30 30 {counts}"));
    let tight = Decoder::new().limits(TIGHT);
    let (outcomes, usage) = heap::measure(|| {
        [
            tight.from_bytes::<Described<List>>(&list).map(drop),
            tight.from_bytes::<Described<Table>>(&table).map(drop),
        ]
    });
    outcomes.into_iter().for_each(|outcome| assert_says(outcome, &["memory limit"]));
    assert!(usage.peak < 96 << 10, "{usage:?}");
}

#[test]
fn a_description_is_checked() {
    for (content, kind) in [
        ("00 00 00 00 30", ErrorKind::InvalidValue),
        ("00 00 00 01 08 01 30 30 00", ErrorKind::InvalidValue),
        ("00 02 c3 a9 02 01 01 00 02", ErrorKind::InvalidValue),
        ("00 00 00 00 00", ErrorKind::InvalidValue),
        ("00 00 00 ff ff ff 7f", ErrorKind::Truncated),
        ("00 00 00 01 09 30", ErrorKind::TooNew),
        ("00 00 00 00 28", ErrorKind::TooNew),
    ] {
        assert_eq!(refusals::<u8>(content), [kind; 4], "{content}");
    }
}

#[test]
fn recursion_ends_at_the_nesting_limit_in_both_directions() {
    serial_tests::on_stack(2 << 20, || {
        let chain =
            |len| (0..len).fold(Chain { next: None }, |it, _| Chain { next: Some(it.into()) });
        let limited = Encoder::new().limits(Limits::DEFAULT);
        let deepest = limited.to_vec(&Described(chain(256))).unwrap();
        assert_eq!(serial::from_bytes::<Described<Chain>>(&deepest).unwrap().0, chain(256));
        assert_says(limited.to_vec(&Described(chain(257))), &["next.next", "nesting limit of 256"]);

        let holds_itself = message("00 00 00 01 03 01 30 30");
        assert_says(
            serial::from_bytes::<Described<Value>>(&holds_itself),
            &["[0][0]", "nesting limit"],
        );
        assert_says(serial::from_bytes::<Described<IgnoredAny>>(&holds_itself), &["nesting limit"]);
        let number = serial::to_vec(&Described(1)).unwrap();
        assert!(serial::from_bytes::<Described<Endless>>(&number).is_err());
        assert!(serial::from_bytes::<Described<Optional>>(&number).is_err());
    });
}

#[test]
fn the_mark_of_a_typed_value_does_not_lift_the_nesting_limit() {
    // A list that holds itself, in the compact form.
    let lists =
        |depth: usize| message(&format!("00 00 00 01 01 31 31 {}00", "01 ".repeat(depth - 1)));
    let shallow = Decoder::new().limits(Limits::DEFAULT.with_nesting(2));
    shallow.from_bytes::<Described<IgnoredAny>>(&lists(2 * 16 + 256)).unwrap();
    assert_says(
        shallow.from_bytes::<Described<IgnoredAny>>(&lists(2 * 16 + 257)),
        &["nesting limit of 2"],
    );
}

#[test]
fn a_value_is_refused_as_soon_as_it_is_too_large() {
    let small = super::FIRST.limits(Limits::SAVE.with_size(4096));
    let large = vec![7u64; 1 << 16];
    let (outcome, usage) = heap::measure(|| small.to_vec(&Described(&large)));
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert!(usage.peak < 128 << 10, "{usage:?}");
}

#[test]
fn an_error_names_its_place() {
    let member = |name: &str| Member { name: name.into(), is_awake: true };
    let mut bytes =
        serial::to_vec(&Described(Party { members: vec![member("a"), member("b")] })).unwrap();
    *bytes.last_mut().unwrap() = 7;
    let error = serial::from_bytes::<Described<Party>>(&bytes).unwrap_err();
    assert_eq!(
        (error.path(), error.offset()),
        ("Party.members[1].is_awake", Some(bytes.len() - 1))
    );
}

#[test]
fn any_damage_gives_a_value_or_an_error() {
    let value =
        (Chain { next: None }, Some(Ok::<u8, ()>(1)), json!([{"a": 1}, {"b": [null, "c"]}, 2]));
    let bytes = serial::to_vec(&Described(&value)).unwrap();
    let tight = Decoder::new().limits(TIGHT);
    let graphs = [Graph::of::<Described<()>>(), Graph::of::<u8>()];
    let plan = Plan::new(&graphs[0], &graphs[1], Options::new()).unwrap();
    for (place, byte) in
        (0..bytes.len()).flat_map(|at| [0, 1, 2, 6, 0x30, 0x32, 0xff].map(|it| (at, it)))
    {
        let mut damaged = bytes.clone();
        damaged[place] = byte;
        let ((), usage) = heap::measure(|| {
            _ = tight.from_bytes::<Described<Value>>(&damaged);
            _ = tight
                .from_bytes::<Described<(Chain, Option<Result<u8, ()>>, IgnoredAny)>>(&damaged);
            _ = plan.apply(&damaged, &mut serial::mem::Buffer::new(), &TIGHT);
        });
        assert!(usage.peak < 256 << 10, "{damaged:02x?}: {usage:?}");
    }
}

#[test]
fn an_encoded_value_that_is_too_deep_to_load_is_not_saved() {
    let chain = (0..20).fold(Chain { next: None }, |it, _| Chain { next: Some(it.into()) });
    let mut serializer = serial::described::Serializer::new();
    serde::Serialize::serialize(&chain, &mut serializer).unwrap();
    let (encoded, shallow) = (serializer.finish().unwrap(), Limits::SAVE.with_nesting(8));
    assert_says(super::FIRST.limits(shallow).to_vec(&encoded), &["nesting limit of 8"]);
    super::FIRST.to_vec(&encoded).unwrap();
}
