//! Running out of memory while encoding or decoding is an error, and nothing leaks.

use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt::Debug;
use std::mem::MaybeUninit;

use serial::mem::{Aligned, Arena, Buffer, FixedArena};
use serial::{Deserialize, ErrorKind, Serialize};
use serial_tests::heap;

use super::allocators::Audited;
use super::encode;
use super::level::{Level, LevelView};

/// Fails each allocation of `work` in turn: that one alone, and then all from that one on.
fn fail_each_allocation(work: impl Fn() -> serial::Result<()>) {
    let (result, usage) = heap::measure(&work);
    result.unwrap();
    assert!(usage.calls > 0);

    let failure = || work().err().map(|error| error.kind());
    for nth in 0..usage.calls {
        let (kind, usage) = heap::failing_from(nth, failure);
        assert_eq!((kind, usage.live), (Some(ErrorKind::OutOfMemory), 0), "from call {nth}");

        // A single refusal may be overcome by asking for less.
        let (kind, usage) = heap::failing_at(nth, failure);
        assert!(matches!(kind, None | Some(ErrorKind::OutOfMemory)), "{kind:?} at call {nth}");
        assert_eq!((usage.refused, usage.live), (1, 0), "at call {nth}");
    }
}

fn decodes_or_runs_out<T>(value: T)
where
    T: Serialize + for<'de> Deserialize<'de> + Clone + Default + PartialEq + Debug,
{
    let bytes = encode(&value);
    fail_each_allocation(|| serial::from_bytes::<T>(&bytes).map(|new| assert_eq!(new, value)));
    replaces_or_runs_out(&T::default(), &value);
}

/// Decodes `new` over `old` while the heap runs out at each call in turn.
fn replaces_or_runs_out<T>(old: &T, new: &T)
where
    T: Serialize + for<'de> Deserialize<'de> + Clone + PartialEq + Debug,
{
    let bytes = encode(new);
    for nth in 0.. {
        let mut target = old.clone();
        let (result, usage) =
            heap::failing_from(nth, || serial::from_bytes_into(&mut target, &bytes));
        if let Err(error) = result {
            assert_eq!(error.kind(), ErrorKind::OutOfMemory, "from call {nth}");
            serial::from_bytes_into(&mut target, &bytes).unwrap();
        }
        assert_eq!(target, *new);
        if usage.refused == 0 {
            break;
        }
    }
}

fn words() -> impl Iterator<Item = String> {
    (0..20).map(|index| format!("word {index}"))
}

#[test]
fn strings() {
    decodes_or_runs_out(String::from("text"));
    decodes_or_runs_out(Box::<str>::from("text"));
}

#[test]
fn vectors() {
    decodes_or_runs_out(vec![1u32; 100]);
    decodes_or_runs_out(vec![words().collect::<Vec<_>>(); 3]);
    decodes_or_runs_out(words().collect::<VecDeque<_>>());
}

#[test]
fn boxes() {
    decodes_or_runs_out(Some(Box::new((Box::new(1u8), String::from("text")))));
    decodes_or_runs_out(words().collect::<Box<[_]>>());
}

#[test]
fn hash_maps_and_sets() {
    decodes_or_runs_out(words().map(|word| (word, vec![1u16; 3])).collect::<HashMap<_, _>>());
    decodes_or_runs_out(words().collect::<HashSet<_>>());
}

#[test]
fn derived_types() {
    decodes_or_runs_out(Level::of_size(12));
}

#[test]
fn values_that_grow_or_shrink_in_place() {
    fn both_ways<T>(make: impl Fn(usize) -> T)
    where
        T: Serialize + for<'de> Deserialize<'de> + Clone + PartialEq + Debug,
    {
        replaces_or_runs_out(&make(3), &make(12));
        replaces_or_runs_out(&make(12), &make(3));
    }

    both_ways(|len| "x".repeat(len));
    both_ways(|len| "x".repeat(len).into_boxed_str());
    both_ways(|len| words().take(len).collect::<Box<[_]>>());
    both_ways(|len| words().take(len).collect::<VecDeque<_>>());
    both_ways(|len| words().take(len).collect::<HashSet<_>>());
    both_ways(|len| {
        words().take(len).map(|word| (word, vec![0u8; len])).collect::<HashMap<_, _>>()
    });
    both_ways(|len| Level::of_size(len as u16));
}

#[test]
fn encoding_to_the_heap() {
    let level = Level::of_size(300);
    fail_each_allocation(|| serial::to_vec(&level).map(drop));
    fail_each_allocation(|| serial::to_buffer(&level, &mut Buffer::new()));
}

#[test]
fn decoding_into_a_growing_arena() {
    let bytes = encode(&Level::of_size(300));
    fail_each_allocation(|| serial::from_bytes_in::<LevelView>(&bytes, &Arena::new()).map(drop));
}

#[test]
fn a_buffer_is_usable_after_its_allocator_fails() {
    let level = Level::of_size(300);
    let expected = encode(&level);
    for nth in 0..4 {
        let allocator = Audited::refusing(move |_, layout| layout.size() > 1000 * nth);
        let mut buffer = Buffer::new_in(&allocator);
        let error = serial::to_buffer(&level, &mut buffer).unwrap_err();
        assert_eq!((error.kind(), buffer.len()), (ErrorKind::OutOfMemory, 0));
        assert_eq!(serial::to_buffer(&1u8, &mut buffer).is_ok(), nth > 0);

        let allocator = Audited::failing_at(nth);
        let mut buffer = Buffer::new_in(&allocator);
        let first = serial::to_buffer(&level, &mut buffer);
        first.or_else(|_| serial::to_buffer(&level, &mut buffer)).unwrap();
        assert_eq!(buffer, expected);
    }
}

#[test]
fn an_encoding_fits_fixed_storage_of_its_size_and_no_less() {
    let level = Level::of_size(9);
    let expected = encode(&level);
    let mut storage = Aligned([MaybeUninit::uninit(); 2048]);
    for size in 0..=expected.len() {
        let arena = FixedArena::new(&mut storage[..size]);
        let mut buffer = Buffer::new_in(&arena);
        match serial::to_buffer(&level, &mut buffer) {
            Ok(_) => assert_eq!(buffer, expected),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::OutOfMemory);
                assert!(size < expected.len());
            }
        }
    }
}

#[test]
fn an_arena_of_any_smaller_size_fails_and_is_usable_afterwards() {
    let (large, small) = (encode(&Level::of_size(9)), encode(&["a"].as_slice()));
    let roomy = Arena::with_capacity(1 << 16);
    serial::from_bytes_in::<LevelView>(&large, &roomy).unwrap();

    for cap in 16..roomy.used() {
        let mut arena = Arena::new().capped_at(cap);
        let error = serial::from_bytes_in::<LevelView>(&large, &arena).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfMemory);
        arena.reset();
        assert_eq!(serial::from_bytes_in::<&[&str]>(&small, &arena).unwrap(), ["a"]);
    }
    serial::from_bytes_in::<LevelView>(&large, &Arena::new().capped_at(roomy.used())).unwrap();
}
