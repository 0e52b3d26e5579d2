//! Long sequences take paths of their own. Each must give what its items give one by one.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Debug;
use std::rc::Rc;

use serial::save::{Compression, Options};
use serial::{Deserialize, DeserializeOwned, Encoder, ErrorKind, Limits, Serialize};
use serial_tests::random::Rng;

/// The message of a sequence that has no padding, put together from those of its items.
fn one_by_one<T: Serialize>(items: &[T]) -> Vec<u8> {
    let mut bytes = serial::to_vec(&vec![(); items.len()]).unwrap();
    items.iter().for_each(|item| bytes.extend(serial::to_vec(item).unwrap()));
    bytes
}

#[track_caller]
fn assert_encodes_as<T: Serialize + ?Sized>(value: &T, expected: &[u8]) {
    assert!(serial::to_vec(value).unwrap() == expected);
    for spare in [0, 600] {
        let mut room = vec![0xee; expected.len() + spare];
        assert!(serial::to_slice(value, &mut room).unwrap() == expected);
        assert!(room[expected.len()..].iter().all(|&byte| byte == 0xee));
    }
    assert!(serial::to_slice(value, &mut vec![0; expected.len() - 1]).is_err());
    let options = Options::new().compression(Compression::None);
    assert!(options.to_vec(value).unwrap().ends_with(expected));
}

#[test]
fn strings_of_each_habit_are_written_as_they_are_alone() {
    let rng = &mut Rng::new(1);
    for (least, most) in [(8, 8), (8, 16), (0, 3), (1, 24), (0, 33), (30, 60), (2, 200), (120, 260)]
    {
        for (count, odd_in) in [(48, 1000), (90, 4), (1100, 50)] {
            let mut text = |_| {
                let len = if rng.one_in(odd_in) {
                    rng.below(300)
                } else {
                    least + rng.below(most - least + 1)
                };
                let first = rng.below(26);
                (first..first + len)
                    .map(|at| char::from(b'a' + (at % 26) as u8))
                    .collect::<String>()
            };
            let mut texts: Vec<_> = (0..count).map(&mut text).collect();
            assert_encodes_as(&texts, &one_by_one(&texts));
            texts.extend(vec![String::new(); 32]);
            assert_encodes_as(&texts, &one_by_one(&texts));
        }
    }
}

#[test]
fn pointers_and_tables_of_numbers_are_written_as_they_are_alone() {
    let numbers: Vec<[u8; 3]> = (0..7_000u32).map(|it| [(it >> 8) as u8, it as u8, 9]).collect();
    let boxes: Vec<_> = numbers.iter().copied().map(Box::new).collect();
    assert_encodes_as(&boxes, &one_by_one(&numbers));
    assert_encodes_as(&Vec::from_iter(&numbers), &one_by_one(&numbers));

    let map: BTreeMap<_, _> = numbers.iter().copied().zip(0u8..=255).collect();
    assert_encodes_as(&map, &one_by_one(&Vec::from_iter(&map)));
    let set: HashSet<_> = numbers.into_iter().collect();
    let in_order = one_by_one(&Vec::from_iter(&set));
    assert!(serial::to_slice(&set, &mut vec![0; 30_000]).unwrap() == in_order);
}

#[test]
fn a_run_of_pointers_is_refused_exactly_where_its_decoder_refuses() {
    let value: Vec<_> = (0..500u64).map(Rc::new).collect();
    let bytes = serial::to_vec(&value).unwrap();
    let by_memory = (0..40).map(|step| Limits::DEFAULT.with_memory(step * 1000, 0));
    for limits in by_memory.chain((0..4).map(|levels| Limits::DEFAULT.with_nesting(levels))) {
        let decoded = serial::Decoder::new().limits(limits).from_bytes::<Vec<Rc<u64>>>(&bytes);
        assert_eq!(
            Encoder::new().limits(limits).to_vec(&value).is_ok(),
            decoded.is_ok(),
            "{limits:?}"
        );
    }
}

#[track_caller]
fn assert_flags_are_checked<T: Serialize + DeserializeOwned + PartialEq + Debug>(
    make: fn(bool, u64) -> T,
) {
    let rng = &mut Rng::new(2);
    for one_in in [1, 2, 1000] {
        let items: Vec<_> = (0..150).map(|_| make(rng.one_in(one_in), rng.bits())).collect();
        let bytes = one_by_one(&items);
        assert_eq!(serial::from_bytes::<Vec<T>>(&bytes).unwrap(), items);
        let mut flag = 2;
        for (index, item) in items.iter().enumerate().take(70) {
            let mut bad = bytes.clone();
            bad[flag] += 2;
            let error = serial::from_bytes::<Vec<T>>(&bad).unwrap_err();
            assert!(
                error.kind() == ErrorKind::InvalidValue
                    && error.to_string().contains(&format!("[{index}]")),
                "{error}"
            );
            assert_eq!(error.offset(), Some(flag));
            flag += serial::encoded_len(item).unwrap();
        }
    }
}

#[test]
fn a_bad_flag_is_found_at_each_place_of_a_run() {
    assert_flags_are_checked(|is_some, bits| is_some.then_some(bits as u32));
    assert_flags_are_checked(|is_some, bits| is_some.then_some(bits.to_le_bytes()));
    assert_flags_are_checked(|is_some, _| is_some.then_some(()));
    assert_flags_are_checked(|is_ok, bits| if is_ok { Ok(bits as u8) } else { Err(bits as u32) });
}

#[test]
fn structs_with_gaps_come_back_from_a_run() {
    macro_rules! check {
        ($($(#[$repr:meta])? { $($field:ident: $ty:ty),+ })+) => {$({
            #[derive(Serialize, Deserialize, PartialEq, Debug)]
            $(#[$repr])?
            struct Gapped { $($field: $ty),+ }

            let (rng, len) = (&mut Rng::new(3), 0 $(+ size_of::<$ty>())+);
            for count in [1, 3, 40] {
                let make = |_| Gapped { $($field: serial::from_bytes(&rng.bytes(size_of::<$ty>())).unwrap()),+ };
                let items: Vec<_> = (0..count).map(make).collect();
                let bytes = serial::to_vec(&items).unwrap();
                assert!(bytes.len() > count * len);
                assert_eq!(serial::from_bytes::<Vec<Gapped>>(&bytes).unwrap(), items);
                assert!(serial::from_bytes::<Vec<Gapped>>(&bytes[..bytes.len() - 1]).is_err());
            }
        })+};
    }
    check! {
        { a: u8, b: u32, c: u16, d: u64 }
        #[repr(C)] { a: u8, b: u32, c: u16, d: u64 }
        #[repr(C)] { a: u8, b: u16, c: [u8; 9], d: u16 }
        { a: u8, b: u16, c: u8, d: u16, e: u8, f: (), g: u8 }
        { a: u8, b: u128, c: u16, d: [u32; 2], e: u8 }
    }
}
