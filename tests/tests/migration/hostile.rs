//! Schemas and messages that are made to take time and memory.

use std::collections::{BTreeMap, BTreeSet};

use serial::mem::Buffer;
use serial::migrate::{Options, Plan, compare};
use serial::schema::{Graph, Kind};
use serial::value::{Events, Value};
use serial::{ErrorKind, Limits, Schema};
use serial_tests::codec::hex;
use serial_tests::heap;
use serial_tests::random::{Model, Type};

use super::support::{on_small_stack, plan, stored};

const LARGEST: &str = "ffffffffffffffffff01";

types! {
    #[serial(removed("m0"))]
    struct Emptied {}
}

/// How `Events`, `Value` and `plan` each fail, with no more than `room` bytes of heap.
#[track_caller]
fn failures(
    graph: &Graph,
    plan: &Plan,
    bytes: &[u8],
    limits: Limits,
    room: usize,
) -> [Option<ErrorKind>; 3] {
    let (errors, usage) = heap::measure(|| {
        [
            Events::new(graph.root(), bytes, &limits).unwrap().find_map(Result::err),
            Value::from_bytes(graph.root(), bytes, &limits).err(),
            plan.apply(bytes, &mut Buffer::new(), &limits).err(),
        ]
        .map(|error| error.map(|error| error.kind()))
    });
    assert!(usage.peak <= room && usage.live == 0, "{usage:?}");
    errors
}

#[track_caller]
fn all_fail<Old: Schema, New: Schema>(bytes: &str, kind: ErrorKind) {
    let (graph, plan) = (stored::<Old>(), plan::<Old, New>().unwrap());
    assert_eq!(failures(&graph, &plan, &hex(bytes), Limits::DEFAULT, 4096), [Some(kind); 3]);
}

/// A struct whose one field is `levels` of pairs, with `leaves` at the bottom.
fn doubling(levels: usize, leaves: impl IntoIterator<Item = Type>) -> Graph {
    let pairs = (2..levels + 2).map(|next| Type::new(Kind::Tuple, [next, next]));
    Model([Type::new(Kind::Struct, [1])].into_iter().chain(pairs).chain(leaves).collect()).graph()
}

#[test]
fn the_largest_length_allocates_nothing() {
    let bytes = &format!("{LARGEST} 00");
    all_fail::<String, Option<String>>(bytes, ErrorKind::Truncated);
    all_fail::<Vec<u8>, Vec<u16>>(bytes, ErrorKind::Truncated);
    all_fail::<Vec<String>, Vec<Option<String>>>(bytes, ErrorKind::Truncated);
    all_fail::<BTreeSet<u64>, Vec<u64>>(bytes, ErrorKind::Truncated);
    all_fail::<BTreeMap<u8, ()>, BTreeMap<u16, ()>>(bytes, ErrorKind::Truncated);
    all_fail::<[u8; 1 << 28], Vec<u8>>("00", ErrorKind::Truncated);
    for bytes in
        [LARGEST.to_owned(), format!("01 0e0000 {LARGEST} 0161"), format!("01 01000000 {LARGEST}")]
    {
        let bytes = hex(&bytes);
        let (outcome, usage) = heap::measure(|| Graph::from_bytes(&bytes).map(drop));
        assert!(outcome.is_err() && usage.peak < 4096, "{usage:?}");
    }
}

#[test]
fn the_largest_count_of_nothing_is_over_the_limit() {
    types! {
        #[serial(bit_packed)]
        struct NoBits {}
        struct Five(#[serial(range(min = 5, max = 5))] u8);
    }
    all_fail::<Vec<()>, Vec<Option<()>>>(LARGEST, ErrorKind::LimitExceeded);
    all_fail::<Vec<NoBits>, Vec<NoBits>>(LARGEST, ErrorKind::LimitExceeded);
    all_fail::<Vec<Five>, Vec<u8>>(LARGEST, ErrorKind::LimitExceeded);
    all_fail::<BTreeMap<(), ()>, BTreeMap<(), ()>>(LARGEST, ErrorKind::LimitExceeded);
    all_fail::<[[(); 1 << 30]; 1 << 30], Vec<Vec<()>>>("", ErrorKind::LimitExceeded);
}

#[test]
fn all_ff_and_nothing_are_errors() {
    type Mixed = (Result<bool, char>, Option<String>);
    all_fail::<Mixed, Option<(Result<Option<bool>, char>, Option<String>)>>(
        "",
        ErrorKind::Truncated,
    );
    all_fail::<Result<u8, u16>, Result<u16, u8>>(&"ff".repeat(32), ErrorKind::InvalidValue);
    all_fail::<Result<u8, u16>, Result<u16, u8>>("02 00", ErrorKind::InvalidValue);
    all_fail::<Option<u8>, Option<u16>>("ff ff", ErrorKind::InvalidValue);
    all_fail::<u8, u16>("01 00 00", ErrorKind::TrailingBytes);
    assert!(Graph::from_bytes(&[0xff; 64]).is_err() && Graph::from_bytes(&[]).is_err());
}

#[test]
fn many_nones_of_a_large_type_cost_little_until_they_are_decoded() {
    type Sparse<T> = Vec<Option<[T; 65_536]>>;
    let bytes = [hex("904e"), vec![0; 10_000]].concat();
    let plan = plan::<Sparse<u8>, Sparse<u16>>().unwrap();
    assert_eq!(
        failures(&stored::<Sparse<u8>>(), &plan, &bytes, Limits::DEFAULT, 64 * bytes.len()),
        [None; 3]
    );
}

#[test]
fn defaults_and_conversions_cannot_outgrow_the_limit() {
    types! {
        struct Old { a: u8 }
        struct Filled { a: u8, #[serial(default = vec![0; 4096])] b: Vec<u8> }
        struct Converted { #[serial(migrate(from = u8, with = |_| vec![0; 4096]))] a: Vec<u8> }
    }
    let bytes = [hex("904e"), vec![0; 10_000]].concat();
    for plan in [plan::<Vec<Old>, Vec<Filled>>(), plan::<Vec<Old>, Vec<Converted>>()] {
        let [.., migration] =
            failures(&stored::<Vec<Old>>(), &plan.unwrap(), &bytes, Limits::PACKET, 4 << 20);
        assert_eq!(migration, Some(ErrorKind::LimitExceeded));
    }
}

#[test]
fn merging_a_set_keeps_within_the_limit() {
    types! {
        struct Old { m0: u8 }
    }
    let (plan, bytes) = (
        plan::<BTreeSet<Old>, BTreeSet<Emptied>>().unwrap(),
        [hex("904e"), vec![0; 10_000]].concat(),
    );
    let [.., migration] = failures(
        &stored::<BTreeSet<Old>>(),
        &plan,
        &bytes,
        Limits::DEFAULT.with_memory(400_000, 0),
        1 << 20,
    );
    assert_eq!(migration, Some(ErrorKind::LimitExceeded));
}

#[test]
fn a_schema_that_doubles_at_each_level_costs_little() {
    let no_bits = [Type::new(Kind::Packed, [102]), Type::new(Kind::Tuple, [])];
    let (over, cut) = (Some(ErrorKind::LimitExceeded), Some(ErrorKind::Truncated));
    for (graph, expected) in [
        (doubling(100, [Type::new(Kind::Tuple, [])]), [over, over, None]),
        (doubling(100, no_bits), [over; 3]),
        (doubling(100, [Type::new(Kind::Bool, [])]), [cut; 3]),
        (doubling(100, [Type::new(Kind::String, [])]), [cut; 3]),
    ] {
        assert!(
            graph.to_string().len() < 10_000
                && graph.root().member(0).unwrap().node().to_string().len() < 400
        );
        assert!(Plan::new(&graph, &graph, Options::new()).unwrap().is_identity());
        let plan = Plan::new(&graph, &Graph::of::<Emptied>(), Options::new()).unwrap();
        assert_eq!(failures(&graph, &plan, &[], Limits::PACKET, 100_000), expected);
    }
}

#[test]
fn a_very_deep_schema_needs_no_stack() {
    on_small_stack(|| {
        let chain = |leaf| {
            let options = (1..20_000).map(|next| Type::new(Kind::Option, [next]));
            Model(options.chain([Type::new(leaf, [])]).collect()).to_bytes()
        };
        let bytes = chain(Kind::F32);
        let (graph, usage) = heap::measure(|| Graph::from_bytes(&bytes).unwrap());
        assert!(usage.peak < 100 * bytes.len(), "{usage:?} for {}", bytes.len());
        assert!(graph.to_string().len() < 10 * bytes.len());

        let plan =
            Plan::new(&graph, &Graph::from_bytes(&chain(Kind::F64)).unwrap(), Options::new())
                .unwrap();
        assert!(plan.changes()[0].path().starts_with('…'));
        let [events, value, _] = failures(&graph, &plan, &[1; 20_003], Limits::DEFAULT, 4 << 20);
        assert_eq!([events, value], [Some(ErrorKind::LimitExceeded); 2]);
    });
}

#[test]
fn cycles_of_different_lengths_are_not_compared_for_ever() {
    let cycle =
        |len| Model((1..=len).map(|next| Type::new(Kind::Option, [next % len])).collect()).graph();
    let (left, right) = (cycle(3001), cycle(3000));
    let (outcome, usage) = heap::measure(|| compare(&left, &right, Options::new()));
    assert_eq!(outcome.unwrap_err().to_string(), "the two schemas are too large to compare");
    assert!(usage.peak < 200 << 20, "{usage:?}");
}

#[test]
fn a_schema_and_a_plan_stay_within_their_limits() {
    const MEMORY: usize = 1 << 20;
    let limits = Limits::DEFAULT.with_memory(MEMORY, 0);
    let cycle = |len| Model((1..=len).map(|next| Type::new(Kind::Option, [next % len])).collect());
    let (huge, left, right) = (cycle(100_000).to_bytes(), cycle(3001).graph(), cycle(3000).graph());
    let (errors, usage) = heap::measure(|| {
        [
            Graph::from_bytes_with_limits(&huge, &limits).unwrap_err().kind(),
            Plan::new(&left, &right, Options::new().limits(limits)).unwrap_err().kind(),
        ]
    });
    assert_eq!(errors, [ErrorKind::LimitExceeded; 2]);
    assert!(usage.peak < 2 * MEMORY, "{usage:?}");
    Plan::new(&Graph::of::<Vec<u8>>(), &Graph::of::<Vec<u16>>(), Options::new().limits(limits))
        .unwrap();
}

#[test]
fn long_names_cannot_swell_a_report_or_a_path() {
    let mut named = Type::new(Kind::Struct, []);
    named.name = "n".repeat(1024);
    let wide = Type::new(Kind::Tuple, vec![2; 1000]);
    let graph = Model(vec![Type::new(Kind::Struct, vec![1; 40_000]), wide, named]).graph();
    let (outcome, usage) =
        heap::measure(|| compare(&graph, &Graph::of::<Emptied>(), Options::new()));
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert!(usage.peak < 100 << 20, "{usage:?}");

    let mut nodes = vec![Type::new(Kind::Enum, [0]); 300];
    nodes[0].members[0].name = "n".repeat(1024);
    let error =
        Value::from_bytes(Model(nodes).graph().root(), &[0; 10_000], &Limits::DEFAULT).unwrap_err();
    assert!(error.path().len() < 70_000 && error.to_string().len() < 400);
}
