//! half, uuid and bytes.

use bytes::{Bytes, BytesMut};
use half::{bf16, f16};
use serial::with::{Finite, MaxLen, With};
use serial::{ErrorKind, fingerprint};
use serial_tests::codec::{golden, hex, refusal_of};
use serial_tests::heap;
use uuid::{NonNilUuid, Uuid, uuid};

use crate::stored_like;

#[test]
fn half_floats_are_their_bits() {
    golden(f16::from_f32(1.5), "003e");
    golden(bf16::from_f32(1.5), "c03f");
    golden(vec![f16::ONE, f16::NEG_ONE], "02 00 003c 00bc");
    assert_eq!(serial::from_bytes::<f16>(&hex("ffff")).unwrap().to_bits(), 0xffff);
    assert!(serial::from_bytes::<With<Finite, f16>>(&hex("007c")).is_err());
    assert!(serial::from_bytes::<With<Finite, [bf16; 1]>>(&hex("ffff")).is_err());
}

#[test]
fn half_floats_are_not_taken_for_each_other_or_for_integers() {
    assert_ne!(fingerprint::<f16>(), fingerprint::<bf16>());
    assert_ne!(fingerprint::<f16>(), fingerprint::<u16>());
}

#[test]
fn a_uuid_is_stored_as_it_prints() {
    let id = uuid!("00112233-4455-6677-8899-aabbccddeeff");
    let (bytes, mut non_nil) = ("00112233445566778899aabbccddeeff", NonNilUuid::new(id).unwrap());
    stored_like::<[u8; 16], _>(id, bytes);
    stored_like::<Uuid, _>(non_nil, bytes);
    assert_eq!(serial::from_bytes::<&Uuid>(&hex(bytes)).unwrap(), &id);
    assert_eq!(refusal_of(&mut non_nil, &[0; 16]).to_string(), "a `NonNilUuid` is nil at byte 0");
}

#[test]
fn byte_buffers_are_vectors() {
    stored_like::<Vec<u8>, _>(Bytes::from_static(b"hi"), "02 6869");
    stored_like::<Vec<u8>, _>(BytesMut::from("hi"), "02 6869");
    stored_like::<Vec<u8>, _>(Bytes::new(), "00");
    let error = serial::from_bytes::<With<MaxLen<1>, Bytes>>(&hex("02 6869")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}

#[test]
fn byte_buffers_are_reused_unless_shared() {
    let mut unique = BytesMut::from("long enough");
    let (outcome, usage) = heap::measure(|| serial::from_bytes_into(&mut unique, b"\x02hi"));
    outcome.unwrap();
    assert_eq!((&unique[..], usage.calls), (&b"hi"[..], 0));

    let mut frozen = Bytes::from(b"long enough".to_vec());
    let block = frozen.as_ptr();
    serial::from_bytes_into(&mut frozen, b"\x02hi").unwrap();
    assert_eq!(frozen.as_ptr(), block);

    let other_holder = frozen.clone();
    serial::from_bytes_into(&mut frozen, b"\x02no").unwrap();
    assert_eq!((&frozen[..], &other_holder[..]), (&b"no"[..], &b"hi"[..]));
}

#[test]
fn a_refused_byte_buffer_is_an_error() {
    let (outcome, _) =
        heap::failing_from(0, || serial::from_bytes::<BytesMut>(b"\x02hi").map(drop));
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::OutOfMemory);
}
