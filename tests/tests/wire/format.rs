//! Each row of the format. The bytes are worked out from the specification.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU32;

use serial::with::{Varint, With};
use serial::{Deserialize, Serialize};
use serial_tests::codec::{encodes_to, golden, hex};

#[test]
fn integers_are_little_endian_twos_complement() {
    golden((0xfeu8, 0x0102u16, 0x0102_0304u32), "fe 0201 04030201");
    golden(0x0102_0304_0506_0708u64, "0807060504030201");
    golden(0x0102_0304_0506_0708_090a_0b0c_0d0e_0f10u128, "100f0e0d0c0b0a09 0807060504030201");
    golden((-2i8, -2i16, -2i32, i64::MIN), "fe feff feffffff 0000000000000080");
    golden(-2i128, "feffffffffffffff ffffffffffffffff");
}

#[test]
fn sizes_are_64_bits_on_every_host() {
    golden((0x0102usize, -2isize), "0201000000000000 feffffffffffffff");
    golden(vec![1usize], "01 00000000000000 0100000000000000");
}

#[test]
fn floats_are_ieee_754() {
    golden((1.0f32, -2.5f32), "0000803f 000020c0");
    golden((1.0f64, -2.5f64), "000000000000f03f 00000000000004c0");
}

#[test]
fn a_bool_is_a_byte_and_a_char_four() {
    golden((false, true), "00 01");
    golden(
        ['a', 'é', '\u{d7ff}', '\u{e000}', char::MAX],
        "61000000 e9000000 ffd70000 00e00000 ffff1000",
    );
}

macro_rules! varint {
    ($($value:expr => $bytes:expr),+ $(,)?) => {{
        fn same_type<T>(_: &T, decoded: With<Varint, T>) -> T {
            decoded.into_inner()
        }
        $(
            let (value, bytes) = ($value, hex($bytes));
            encodes_to(With::<Varint, _>::from_ref(&value), &bytes);
            assert_eq!(same_type(&value, serial::from_bytes(&bytes).unwrap()), value);
        )+
    }};
}

#[test]
fn varints_are_leb128() {
    varint! {
        0u8 => "00", 127u8 => "7f", 128u8 => "8001", u8::MAX => "ff01",
        300u16 => "ac02", 16_383u16 => "ff7f", 16_384u16 => "808001", u16::MAX => "ffff03",
        u32::MAX => "ffffffff0f", 300usize => "ac02",
        1u64 << 56 => "8080808080808080 01", u64::MAX => "ffffffffffffffff ff01",
        1u128 << 64 => "8080808080808080 8002",
        u128::MAX => "ffffffffffffffff ffffffffffffffff ffff03",
    }
}

#[test]
fn signed_varints_are_zigzagged() {
    varint! {
        0i32 => "00", -1i32 => "01", 1i32 => "02", -64i32 => "7f", 64i32 => "8001",
        i8::MAX => "fe01", i8::MIN => "ff01", i16::MIN => "ffff03", -2isize => "03",
        i64::MAX => "feffffffffffffff ff01", i64::MIN => "ffffffffffffffff ff01",
        i128::MIN => "ffffffffffffffff ffffffffffffffff ffff03",
    }
}

#[test]
fn a_string_is_its_length_in_bytes_and_utf8() {
    golden(String::new(), "00");
    golden(String::from("aé€😀\0"), "0b 61 c3a9 e282ac f09f9880 00");
    for (len, prefix) in [(64, "40"), (65, "41"), (127, "7f"), (128, "8001"), (16_384, "808001")] {
        golden("a".repeat(len), &format!("{prefix} {}", "61".repeat(len)));
    }
}

#[test]
fn members_follow_each_other_with_no_padding_or_length() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Mixed {
        small: u8,
        pair: (u32, u8),
        array: [u16; 2],
        none: [u64; 0],
    }

    golden(Mixed { small: 1, pair: (2, 3), array: [4, 5], none: [] }, "01 02000000 03 0400 0500");
}

#[test]
fn an_option_is_a_byte_and_perhaps_a_value() {
    golden([None, Some(None), Some(Some(7u16))], "00  01 00  01 01 0700");
    golden([None, NonZeroU32::new(7)], "00  01 07000000");
}

#[test]
fn an_enum_is_a_varint_and_the_fields_of_its_variant() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Order {
        Halt,
        #[serial(tag = 128)]
        March(u16, bool),
    }

    golden([Order::Halt, Order::March(2, true)], "00  8001 0200 01");
}

#[test]
fn a_sequence_of_plain_elements_is_padded_to_their_size() {
    golden((7u8, vec![1u32]), "07 01 0000 01000000");
    golden(vec![1u8], "01 01");
    golden(vec![1u16], "01 00 0100");
    golden(vec![1.0f64], "01 00000000000000 000000000000f03f");
    golden(vec![[1u8; 3]], "01 010101");
    golden(vec![[1u8; 4]], "01 000000 01010101");
    golden(vec![(1u16, 2u32)], "01 00 0100 02000000");
    golden(vec![[1u32; 3]], "01 000000 01000000 01000000 01000000");
    golden(vec![[1u8; 16]], &format!("01 {} {}", "00".repeat(15), "01".repeat(16)));
    golden(vec![[1u8; 32]], &format!("01 {} {}", "00".repeat(15), "01".repeat(32)));
}

#[test]
fn padding_counts_from_the_start_of_the_message() {
    golden(([9u8; 3], vec![1u32]), "090909 01 01000000");
    golden(([9u8; 4], vec![1u32]), "09090909 01 000000 01000000");
    golden(vec![vec![1u32], vec![], vec![2]], "03  01 0000 01000000  00  01 0000 02000000");
    golden(vec![0x0101u16; 128], &format!("8001 {}", "0101".repeat(128)));
}

#[test]
fn the_schema_alone_decides_the_padding() {
    golden(vec![NonZeroU32::MIN], "01 000000 01000000");
    golden(vec![Box::new(1u32)], "01 000000 01000000");
    golden(vec![(1u32, (), [0u8; 0])], "01 000000 01000000");
    golden(BTreeSet::from([1u32]), "01 000000 01000000");
}

#[test]
fn nothing_else_is_padded() {
    golden((Vec::<u64>::new(), 9u8), "00 09");
    golden((vec![(); 3], 9u8), "03 09");
    golden(vec!['a'], "01 61000000");
    golden(vec![(1u8, true)], "01 01 01");
    golden(vec![(1u32, [false; 0])], "01 01000000");
    golden(vec![Some(1u8)], "01 01 01");
    golden(BTreeMap::from([(1u32, 2u32)]), "01 01000000 02000000");
}

#[test]
fn a_map_is_a_count_and_its_keys_and_values_in_turn() {
    let map = BTreeMap::from([(String::from("a"), 1u8), (String::from("b"), 2)]);
    assert_eq!(serial::from_bytes::<BTreeMap<_, _>>(&hex("02 0162 02 0161 01")).unwrap(), map);
    golden(map, "02  0161 01  0162 02");
}
