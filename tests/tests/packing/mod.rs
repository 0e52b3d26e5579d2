//! `range`, `quantize`, `Rotation` and `bit_packed`.

mod bit_packed;
#[cfg(feature = "decoders")]
mod dynamic;
mod quantize;
mod range;
mod rotation;

use std::fmt::Debug;

use serial::{DeserializeOwned, Serialize};

/// Checks that `value` and `bytes` give each other by every route, and that no prefix decodes.
#[track_caller]
fn pin<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T, bytes: &[u8]) {
    serial_tests::codec::encodes_to(value, bytes);
    serial_tests::codec::decodes_from(value, bytes);
    let mut roomy = vec![0xaa; bytes.len() + 600];
    serial::to_slice(value, &mut roomy).unwrap();
    assert_eq!(roomy, [bytes, &[0xaa; 600]].concat());
    let (taken, rest) = serial::take_from_bytes::<T>(&roomy).unwrap();
    assert_eq!((&taken, rest.len()), (value, 600));
}

#[track_caller]
fn refusal<T: DeserializeOwned + Debug>(bytes: &[u8]) -> String {
    let error = serial::from_bytes::<T>(bytes).unwrap_err();
    assert_eq!(error.kind(), serial::ErrorKind::InvalidValue, "{error}");
    error.to_string()
}

#[track_caller]
fn encoding_refusal(value: &impl Serialize) -> String {
    let error = serial::to_vec(value).unwrap_err();
    assert_eq!(error.kind(), serial::ErrorKind::InvalidValue, "{error}");
    error.to_string()
}

fn through<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serial::from_bytes(&serial::to_vec(value).unwrap()).unwrap()
}

/// Whether `bytes` decode. If they do, the value must encode to them again.
#[track_caller]
fn is_accepted<T: Serialize + DeserializeOwned>(bytes: &[u8]) -> bool {
    let Ok((value, rest)) = serial::take_from_bytes::<T>(bytes) else { return false };
    let used = &bytes[..bytes.len() - rest.len()];
    assert_eq!(serial::to_vec(&value).unwrap(), used);
    true
}

/// The bytes of numbers with the given widths, worked out one bit at a time.
fn bits(numbers: &[(u128, u32)]) -> Vec<u8> {
    let all: Vec<_> = (numbers.iter())
        .flat_map(|&(number, width)| (0..width).map(move |bit| (number >> bit) as u8 & 1))
        .collect();
    all.chunks(8).map(|byte| byte.iter().rev().fold(0, |sum, bit| sum << 1 | bit)).collect()
}
