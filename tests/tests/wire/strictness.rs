//! Bytes that are no encoding of their type.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::num::NonZeroU16;
use std::time::Duration;

use serial::{Deserialize, ErrorKind, Serialize};
use serial_tests::codec::{hex, refusal, refusal_of};

#[derive(Serialize, Deserialize, Default)]
struct Var<T>(#[serial(varint)] T);

#[derive(Serialize, Deserialize, Default)]
enum Coin {
    #[default]
    Heads,
    Tails,
}

#[test]
fn a_varint_must_be_in_its_shortest_form() {
    let overlong = "varint is not in its shortest form at byte 0";
    assert_eq!(refusal::<String>("8000"), overlong);
    assert_eq!(refusal::<Vec<u8>>("8100 07"), overlong);
    assert_eq!(refusal::<Coin>("8100"), format!("Coin: {overlong}"));
    assert_eq!(refusal::<Var<u64>>("ff8000"), format!("Var: {overlong}"));
    assert_eq!(refusal::<Var<i128>>("8000"), format!("Var: {overlong}"));
}

#[test]
fn a_varint_must_fit_its_type() {
    assert_eq!(refusal::<Var<u8>>("8002"), "Var: varint does not fit `u8` at byte 0");
    assert_eq!(refusal::<Var<i8>>("8002"), "Var: varint does not fit `i8` at byte 0");
    assert_eq!(refusal::<Var<u32>>("8080808010"), "Var: varint does not fit `u32` at byte 0");
    let too_large = "Var: varint is too large at byte 0";
    assert_eq!(refusal::<Var<u64>>(&format!("{} 02", "80".repeat(9))), too_large);
    assert_eq!(refusal::<Var<u64>>(&format!("{} 01", "80".repeat(10))), too_large);
    assert_eq!(refusal::<Var<u128>>(&format!("{} 04", "80".repeat(18))), too_large);
}

#[test]
fn each_byte_of_padding_must_be_zero() {
    for position in 1..16 {
        let mut bytes = serial::to_vec(&vec![0u128]).unwrap();
        bytes[position] = 0x80;
        let message = format!("padding must be zero at byte {position}");
        assert_eq!(refusal_of(&mut vec![0u128], &bytes).to_string(), message);
        assert_eq!(refusal_of(&mut HashSet::from([0u128]), &bytes).to_string(), message);
        assert_eq!(serial::from_bytes::<&[u128]>(&bytes).unwrap_err().to_string(), message);
    }
}

#[test]
fn no_byte_may_be_missing_or_left_over() {
    assert_eq!(refusal::<u8>(""), "unexpected end of input at byte 0");
    assert_eq!(refusal::<Coin>(""), "unexpected end of input at byte 0");
    let advice = "pass only the bytes received, or use `take_from_bytes` if other values follow";
    assert_eq!(refusal::<u8>("07 0000"), format!("2 bytes left over at byte 1; {advice}"));
    assert_eq!(refusal::<Vec<u32>>("00 00"), format!("1 byte left over at byte 1; {advice}"));
}

#[test]
fn a_tag_must_be_known() {
    assert_eq!(refusal::<Coin>("02"), "Coin: unknown enum tag 2 at byte 0");
    assert_eq!(refusal::<Vec<Coin>>("02 01 02"), "[1]: unknown enum tag 2 at byte 2");
    assert_eq!(refusal::<Coin>("8080808010"), "Coin: unknown enum tag 4294967296 at byte 0");
    assert_eq!(refusal::<Option<u8>>("02 07"), "an option must start with 0 or 1 at byte 0");
    assert_eq!(refusal_of(&mut Ok::<u8, u8>(0), &[2, 7]).kind(), ErrorKind::InvalidValue);
}

#[test]
fn a_number_must_be_a_value_of_its_type_alone_and_in_a_sequence() {
    let bool_rule = "a bool must be 0 or 1 at byte";
    assert_eq!(refusal::<bool>("02"), format!("{bool_rule} 0"));
    assert_eq!(refusal::<Vec<bool>>("02 01 02"), format!("[1]: {bool_rule} 2"));

    let char_rule = "a char must be a Unicode scalar value at byte";
    for code in ["00d80000", "ffdf0000", "00001100"] {
        assert_eq!(refusal::<char>(code), format!("{char_rule} 0"));
        assert_eq!(refusal::<Vec<char>>(&format!("01 {code}")), format!("[0]: {char_rule} 1"));
    }

    let zero_rule = "a `NonZero` number is zero at byte";
    assert_eq!(refusal_of(&mut { NonZeroU16::MIN }, &[0, 0]).to_string(), format!("{zero_rule} 0"));
    assert_eq!(refusal::<Vec<NonZeroU16>>("02 00 0100 0000"), format!("[1]: {zero_rule} 4"));

    let (billion, nanos_rule) =
        ("ffffffffffffffff 00ca9a3b", "nanoseconds must be fewer than 1,000,000,000");
    assert_eq!(refusal::<Duration>(billion), format!("{nanos_rule} at byte 8"));
    let in_sequence = refusal::<Vec<Duration>>(&format!("01 000000 {billion}"));
    assert_eq!(in_sequence, format!("[0]: {nanos_rule} at byte 12"));
    assert_eq!(refusal_of(&mut { std::time::UNIX_EPOCH }, &hex(billion)).offset(), Some(8));
}

#[test]
fn text_must_be_utf8() {
    for flaw in ["80", "c080", "eda080", "f4908080", "e282", "ff"] {
        let bytes = format!("{:02x} 61 {flaw}", 1 + flaw.len() / 2);
        assert_eq!(refusal::<String>(&bytes), "invalid UTF-8 at byte 2");
    }
}

/// Short runs are checked a vector at a time, with what follows them masked out.
#[test]
fn a_bad_byte_is_found_at_each_place_of_a_run_and_not_after_it() {
    for (len, following) in (0..100).flat_map(|len| [(len, 0), (len, 7), (len, 80)]) {
        let good = [vec![len as u8], vec![1; len], vec![0xff; following]].concat();
        assert_eq!(serial::take_from_bytes::<&str>(&good).unwrap().0.len(), len);
        assert_eq!(serial::take_from_bytes::<&[bool]>(&good).unwrap().0.len(), len);
        for place in 1..=len {
            let mut bad = good.clone();
            bad[place] = 0x80;
            assert_eq!(serial::take_from_bytes::<&str>(&bad).unwrap_err().offset(), Some(place));
            for byte in [2, 0x80] {
                bad[place] = byte;
                let error = serial::take_from_bytes::<&[bool]>(&bad).unwrap_err();
                assert_eq!((error.kind(), error.offset()), (ErrorKind::InvalidValue, Some(place)));
            }
        }
    }
}

#[test]
fn a_key_or_member_may_not_repeat() {
    let duplicate = "[2]: duplicate key or set member at byte";
    assert_eq!(refusal::<BTreeSet<u8>>("03 01 02 01"), format!("{duplicate} 3"));
    assert_eq!(refusal::<HashSet<u8>>("03 01 02 01"), format!("{duplicate} 3"));

    let bytes = hex("03  0161 00  0162 00  0161 00");
    let old = || ["a", "b", "c"].map(|key| (key.to_owned(), String::new()));
    assert_eq!(
        refusal_of(&mut BTreeMap::from(old()), &bytes).to_string(),
        format!("{duplicate} 7")
    );
    assert_eq!(refusal_of(&mut HashMap::from(old()), &bytes).to_string(), format!("{duplicate} 7"));
}
