//! Checks of one value against its bytes, through every call that encodes or decodes.

use std::fmt::Debug;

use serial::mem::Buffer;
use serial::{DeserializeOwned, Error, ErrorKind, Serialize};

/// The bytes of text such as `"07 01 0000"`. White space is for the reader.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    let byte = |start| u8::from_str_radix(&digits[start..start + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

/// Asserts that `value` encodes to the bytes of `expected`, and decodes from them.
#[track_caller]
pub fn golden<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, expected: &str) {
    let bytes = hex(expected);
    encodes_to(&value, &bytes);
    decodes_from(&value, &bytes);
}

/// Asserts that all calls agree on the bytes of `value` and give it back from them.
#[track_caller]
pub fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    let bytes = serial::to_vec(&value).unwrap();
    encodes_to(&value, &bytes);
    decodes_from(&value, &bytes);
}

/// Asserts that every encoding call gives `bytes`, and that no smaller buffer will do.
#[track_caller]
pub fn encodes_to<T: Serialize + ?Sized>(value: &T, bytes: &[u8]) {
    assert_eq!(serial::to_vec(value).unwrap(), bytes, "to_vec");
    assert_eq!(serial::encoded_len(value).unwrap(), bytes.len(), "encoded_len");
    assert!(serial::max_len::<T>().is_none_or(|max| max >= bytes.len()), "max_len");

    let mut buffer = Buffer::from_slice(b"old").unwrap();
    serial::to_buffer(value, &mut buffer).unwrap();
    assert_eq!(*buffer, *bytes, "to_buffer");

    let mut stream = Vec::new();
    serial::to_writer(value, &mut stream).unwrap();
    assert_eq!(stream, bytes, "to_writer");

    for (fill, spare) in [(0x00, 0), (0xaa, 0), (0x00, 4096), (0xaa, 4096)] {
        let mut space = vec![fill; bytes.len() + spare];
        assert_eq!(serial::to_slice(value, &mut space).unwrap(), bytes, "to_slice");
        assert!(space[bytes.len()..].iter().all(|byte| *byte == fill), "wrote past the message");
    }
    for len in shorter_lengths(bytes.len()) {
        let mut space = vec![0xaa; bytes.len()];
        let error = serial::to_slice(value, &mut space[..len]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BufferFull, "to_slice into {len} bytes");
        assert!(space[len..].iter().all(|byte| *byte == 0xaa), "wrote past {len} bytes");
    }
}

/// Asserts that every owned decoding call gives `value`, from `bytes` and no fewer or more.
#[track_caller]
pub fn decodes_from<T: DeserializeOwned + PartialEq + Debug>(value: &T, bytes: &[u8]) {
    let mut decoded: T = serial::from_bytes(bytes).unwrap();
    assert_eq!(decoded, *value, "from_bytes");

    for len in shorter_lengths(bytes.len()) {
        let error = refusal_of(&mut decoded, &bytes[..len]);
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, Some(len)), "{error}");
    }
    serial::from_bytes_into(&mut decoded, bytes).unwrap();
    assert_eq!(decoded, *value, "from_bytes_into");

    let longer = [bytes, &[0, 0]].concat();
    let (front, rest) = serial::take_from_bytes::<T>(&longer).unwrap();
    assert_eq!((&front, rest), (value, &[0, 0][..]), "take_from_bytes");
    let error = refusal_of(&mut decoded, &longer);
    assert_eq!((error.kind(), error.offset()), (ErrorKind::TrailingBytes, Some(bytes.len())));
}

/// The error for `bytes`, after asserting that decoding over `old` gives the same one.
#[track_caller]
pub fn refusal_of<T: DeserializeOwned>(old: &mut T, bytes: &[u8]) -> Error {
    let Err(fresh) = serial::from_bytes::<T>(bytes) else { panic!("{bytes:02x?} was accepted") };
    let in_place = serial::from_bytes_into(old, bytes).expect_err("accepted in place");
    assert_eq!((in_place.kind(), in_place.offset()), (fresh.kind(), fresh.offset()), "in place");
    fresh
}

/// The message for the bytes of `text` as a `T`, fresh and in place alike.
#[track_caller]
pub fn refusal<T: DeserializeOwned + Default>(text: &str) -> String {
    refusal_of(&mut T::default(), &hex(text)).to_string()
}

/// Every length below a short one, and those at both ends of a long one.
fn shorter_lengths(len: usize) -> impl Iterator<Item = usize> {
    (0..len).filter(move |shorter| *shorter < 100 || len - shorter <= 100)
}
