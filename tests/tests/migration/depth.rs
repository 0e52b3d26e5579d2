//! Nesting: all that typed decoding accepts is accepted, and more is refused on a small stack.

use std::collections::BTreeMap;
use std::fmt::Write;

use serial::schema::{Graph, Kind};
use serial::value::{Events, Value};
use serial::{DeserializeOwned, ErrorKind, Limits, Serialize};
use serial_tests::heap;
use serial_tests::random::{Model, Type};

use super::support::{apply, on_small_stack, on_stack, plan, stored};

types! {
    struct List<T> { next: Option<Box<List<T>>>, value: T }
    struct Reordered { value: u16, next: Option<Box<Reordered>> }
    struct Converted {
        #[serial(migrate(from = Option<Converted>, with = Vec::from_iter))]
        next: Vec<Converted>,
        value: u8,
    }
    #[serial(removed("next"))]
    struct Cut { value: u8 }
}

/// Dropping a `Value` recurses, and a call on 64-bit PowerPC takes at least 112 bytes.
const VALUE_STACK: usize = if cfg!(target_arch = "powerpc64") { 4 << 20 } else { 2 << 20 };

/// The bytes of a `List<u8>` with this many links.
fn list(links: usize) -> Vec<u8> {
    [vec![1; links], vec![0], vec![7; links + 1]].concat()
}

/// Asserts that the deepest `Old` that decodes also migrates, and is a `Value`.
fn reaches_the_limit<Old: DeserializeOwned, New: Serialize>(message: fn(usize) -> Vec<u8>) {
    // Typed decoding is not what is being measured.
    let big_stack = std::thread::Builder::new().stack_size(64 << 20);
    let search =
        move || (0..=300).rev().find(|&depth| serial::from_bytes::<Old>(&message(depth)).is_ok());
    let deepest = big_stack.spawn(search).unwrap().join().unwrap().unwrap();
    assert!((255..=256).contains(&deepest), "{deepest}");
    on_stack(VALUE_STACK, move || {
        let (graph, bytes) = (stored::<Old>(), message(deepest));
        let value = Value::from_bytes(graph.root(), &bytes, &Limits::DEFAULT).unwrap();
        assert_eq!(value.to_vec(graph.root()).unwrap(), bytes);
        let (current, out) =
            (Graph::of::<New>(), apply(&plan::<Old, New>().unwrap(), &bytes).unwrap());
        Value::from_bytes(current.root(), &out, &Limits::DEFAULT).unwrap();
    });
}

#[test]
fn whatever_nesting_decodes_also_migrates() {
    type Layers<T> = Layer<Layer<Layer<Layer<T>>>>;
    types! {
        struct Onion(Option<Box<Onion>>);
        struct Tree<T: Ord> { kids: BTreeMap<T, Tree<T>> }
        struct Layer<T> { inner: Option<(T,)> }
        enum Thick<T> { End(T), More([Layers<Box<Thick<T>>>; 1]) }
    }
    reaches_the_limit::<List<u8>, List<u16>>(list);
    reaches_the_limit::<List<u8>, Reordered>(list);
    reaches_the_limit::<List<u8>, Cut>(list);
    reaches_the_limit::<Onion, Onion>(|depth| [vec![1; depth], vec![0]].concat());
    reaches_the_limit::<Tree<u8>, Tree<u16>>(|depth| [[1, 7].repeat(depth), vec![0]].concat());
    reaches_the_limit::<Thick<u8>, Thick<u16>>(|depth| [vec![1; 5 * depth], vec![0, 7]].concat());
}

#[test]
fn a_conversion_at_every_level_fits_a_small_stack() {
    on_small_stack(|| {
        let plan = plan::<List<u8>, Converted>().unwrap();
        assert_eq!(*apply(&plan, &list(255)).unwrap(), list(255));
    });
}

#[test]
fn conversions_through_bits_stop_before_the_stack_does() {
    types! {
        #[serial(bit_packed)]
        struct Bits {
            #[serial(migrate(from = Option<Bits>, with = |next: Option<Bits>| next.is_some()))]
            next: bool,
            value: u8,
        }
    }
    on_small_stack(|| {
        let plan = plan::<List<u8>, Bits>().unwrap();
        assert_eq!(*apply(&plan, &list(63)).unwrap(), [7 << 1 | 1, 0]);
        assert_eq!(apply(&plan, &list(200_000)).unwrap_err().kind(), ErrorKind::LimitExceeded);
    });
}

#[test]
fn a_list_200_000_deep_is_over_the_limit() {
    on_small_stack(|| {
        let (graph, bytes) = (stored::<List<u8>>(), list(200_000));
        let plans = [
            plan::<List<u8>, List<u8>>(),
            plan::<List<u8>, List<u16>>(),
            plan::<List<u8>, Reordered>(),
            plan::<List<u8>, Converted>(),
            plan::<List<u8>, Cut>(),
        ]
        .map(Result::unwrap);
        let (errors, usage) = heap::measure(|| {
            let mut events = Events::new(graph.root(), &bytes, &Limits::DEFAULT).unwrap();
            let walks = [
                events.find_map(Result::err),
                Value::from_bytes(graph.root(), &bytes, &Limits::DEFAULT).err(),
            ];
            walks
                .into_iter()
                .chain(plans.iter().map(|plan| apply(plan, &bytes).err()))
                .collect::<Vec<_>>()
        });
        for error in errors.into_iter().map(Option::unwrap) {
            assert_eq!(error.kind(), ErrorKind::LimitExceeded);
            assert!(error.to_string().contains("nesting limit of 256 exceeded"), "{error}");
        }
        assert!(usage.peak < 2 << 20, "{usage:?}");
    });
}

#[test]
fn a_raised_limit_lets_a_plan_go_deeper() {
    on_small_stack(|| {
        let (limits, mut out) = (Limits::DEFAULT.with_nesting(200_000), serial::mem::Buffer::new());
        plan::<List<u8>, List<i8>>().unwrap().apply(&list(200_000), &mut out, &limits).unwrap();
        assert_eq!(*out, list(200_000));
    });
}

#[test]
fn a_raised_limit_lets_a_conversion_give_a_deeper_value() {
    const LINKS: usize = 20_000;
    types! {
        struct Counted { links: u16 }
        struct Linked {
            #[serial(migrate(from = u16, with = chain))]
            links: List<u8>,
        }
    }
    fn chain(links: u16) -> List<u8> {
        let end = List { next: None, value: 0 };
        (0..links).fold(end, |next, _| List { next: Some(Box::new(next)), value: 0 })
    }

    on_stack(128 << 20, || {
        let (limits, mut out) = (Limits::DEFAULT.with_nesting(30_000), serial::mem::Buffer::new());
        let old = (LINKS as u16).to_le_bytes();
        plan::<Counted, Linked>().unwrap().apply(&old, &mut out, &limits).unwrap();
        assert_eq!(*out, [vec![1; LINKS], vec![0; LINKS + 2]].concat());
    });
}

#[test]
fn the_deepest_value_is_compared_cloned_printed_and_dropped() {
    struct Count(usize);
    impl Write for Count {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            self.0 += text.len();
            Ok(())
        }
    }

    // A level is a byte of 1, and a byte of 0 ends them all. Spare nodes give the most room.
    let structs = (1..=200).map(|next| Type::new(Kind::Struct, [next]));
    let cycles = [
        (vec![Type::new(Kind::Seq, [0])], 1),
        (vec![Type::new(Kind::Option, [0])], 1),
        (vec![Type::new(Kind::Map, [1, 0]), Type::new(Kind::Tuple, [])], 1),
        (vec![Type::new(Kind::Enum, [1, 0]), Type::new(Kind::Tuple, [])], 1),
        (structs.chain([Type::new(Kind::Option, [0])]).collect(), 201),
    ];
    for (mut nodes, containers) in cycles {
        nodes.resize(300, Type::new(Kind::Bool, []));
        on_stack(VALUE_STACK, move || {
            let graph = Model(nodes).graph();
            let message = |levels| [vec![1; levels], vec![0]].concat();
            let decodes = |&levels: &usize| {
                Value::from_bytes(graph.root(), &message(levels), &Limits::DEFAULT).is_ok()
            };
            let levels = Vec::from_iter(0..10_000).partition_point(decodes) - 1;
            assert!((4000..5000).contains(&(levels * containers)), "{levels}");

            let bytes = message(levels);
            let value = Value::from_bytes(graph.root(), &bytes, &Limits::DEFAULT).unwrap();
            assert!(value.clone() == value && value.to_vec(graph.root()).unwrap() == bytes);
            let mut printed = Count(0);
            write!(printed, "{value:?}{value:#?}").unwrap();
            assert!(printed.0 > 16_000);
        });
    }
}
