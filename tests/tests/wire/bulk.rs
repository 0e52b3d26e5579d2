//! A sequence that is copied whole has the bytes of one that is written field by field.

use std::fmt::Debug;
use std::num::NonZeroU16;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serial::mem::Arena;
use serial::with::{Native, With};
use serial::{Deserialize, DeserializeOwned, Serialize};
use serial_tests::codec::encodes_to;

/// Declares a struct, and a twin whose fields each go through an adapter and so are never copied.
macro_rules! twins {
    ($($test:ident: $(#[$repr:meta])* { $($field:ident: $ty:ty = $values:expr),+ })+) => {$(
        #[test]
        fn $test() {
            #[derive(Serialize, Deserialize, Debug, Clone, Copy)]
            $(#[$repr])*
            struct Whole { $($field: $ty),+ }
            #[derive(Serialize, Deserialize)]
            struct ByField { $(#[serial(with = Native)] $field: $ty),+ }

            let values = ($($values,)+).prop_map(|($($field,)+)| Whole { $($field),+ });
            paths_agree(values, |whole| ByField { $($field: whole.$field),+ });
        }
    )+};
}

#[derive(Serialize, Deserialize, Debug, Clone, Copy)]
enum Face {
    Top,
    Side,
    Bottom,
}

fn faces() -> impl Strategy<Value = Face> {
    proptest::sample::select(&[Face::Top, Face::Side, Face::Bottom][..])
}

fn floats() -> impl Strategy<Value = f32> {
    any::<u32>().prop_map(f32::from_bits)
}

twins! {
    one_byte: { a: u8 = any::<u8>() }
    three_bytes: #[repr(C)] { a: u8 = any::<u8>(), b: [i8; 2] = any::<[i8; 2]>() }
    floats_of_any_bits: #[repr(C)] { x: f32 = floats(), y: f32 = floats(), z: f32 = floats() }
    wide: #[repr(C)] { a: u128 = any::<u128>(), b: i64 = any::<i64>(), c: usize = any::<usize>() }
    reordered: { a: u8 = any::<u8>(), b: u32 = any::<u32>(), c: u16 = any::<u16>(), d: i8 = any::<i8>() }
    gaps: #[repr(C)] { a: u8 = any::<u8>(), b: u32 = any::<u32>(), c: u16 = any::<u16>() }
    packed: #[repr(C, packed)] { a: u8 = any::<u8>(), b: u32 = any::<u32>(), c: u16 = any::<u16>() }
    tuples: { a: (u8, u16, u8) = any::<(u8, u16, u8)>(), b: () = Just(()) }
    bools: #[repr(C)] { a: bool = any::<bool>(), b: [bool; 2] = any::<[bool; 2]>() }
    unit_variants: { face: Face = faces() }
    mixed_rules: #[repr(C)] { face: Face = faces(), lit: bool = any::<bool>(), n: u8 = any::<u8>() }
    not_all_bytes: #[repr(C)] {
        a: NonZeroU16 = (1..=u16::MAX).prop_map(|n| NonZeroU16::new(n).unwrap()),
        b: u16 = any::<u16>(),
        c: char = any::<char>()
    }
}

fn paths_agree<Whole, ByField>(values: impl Strategy<Value = Whole>, twin: fn(Whole) -> ByField)
where
    Whole: Serialize + DeserializeOwned + Debug + Copy,
    ByField: Serialize + DeserializeOwned,
{
    // `PROPTEST_CASES` can ask for fewer, as on an emulator.
    let cases = Config::default().cases.min(64);
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    // The text before the sequence moves it to each alignment.
    let cases = (0..17usize, vec(values, 0..140), any::<(proptest::sample::Index, u8)>());
    let outcome = runner.run(&cases, |(lead, items, (place, byte))| {
        let lead = "-".repeat(lead);
        let twins: Vec<_> = items.iter().copied().map(twin).collect();
        let mut bytes = serial::to_vec(&(&lead, twins)).unwrap();
        encodes_to(&(&lead, &items), &bytes);
        prop_assert_eq!(
            decodings_agree::<Whole, ByField>(items.clone(), &bytes),
            Some(bytes.clone())
        );

        let place = place.index(bytes.len());
        bytes[place] = byte;
        let again = decodings_agree::<Whole, ByField>(items, &bytes);
        prop_assert!(again.is_none_or(|again| again == bytes));
        Ok(())
    });
    outcome.unwrap();
}

/// Decodes `bytes` in each way, and gives what all the results encode to, if they are accepted.
fn decodings_agree<Whole, ByField>(old: Vec<Whole>, bytes: &[u8]) -> Option<Vec<u8>>
where
    Whole: Serialize + DeserializeOwned,
    ByField: Serialize + DeserializeOwned,
{
    fn again(decoded: serial::Result<impl Serialize>) -> Result<Vec<u8>, String> {
        let failure = |error: serial::Error| format!("{:?} at {:?}", error.kind(), error.offset());
        decoded.map(|value| serial::to_vec(&value).unwrap()).map_err(failure)
    }

    let expected = again(serial::from_bytes::<(&str, Vec<ByField>)>(bytes));
    let (arena, mut reused) = (Arena::new(), ("", old));
    assert_eq!(again(serial::from_bytes::<(&str, Vec<Whole>)>(bytes)), expected);
    assert_eq!(again(serial::from_bytes::<(&str, Vec<With<Native, Whole>>)>(bytes)), expected);
    assert_eq!(again(serial::from_bytes_in::<(&str, &[Whole])>(bytes, &arena)), expected);
    assert_eq!(again(serial::from_bytes_into(&mut reused, bytes).map(|()| &reused)), expected);
    expected.ok()
}
