//! Filling a buffer from a reader.

use std::io::{self, Read};
use std::mem::MaybeUninit;

use serial::ErrorKind;
use serial::mem::{Aligned, Buffer, FixedArena};
use serial_tests::heap;

use super::pattern;

struct ReadWith<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ReadWith<F> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.0(room)
    }
}

#[test]
fn short_and_interrupted_reads_lose_nothing() {
    let bytes = pattern(20_000);
    let (mut rest, mut calls) = (&bytes[..], 0);
    let reader = ReadWith(|room: &mut [u8]| {
        calls += 1;
        match calls % 8 {
            0 => Err(io::ErrorKind::Interrupted.into()),
            most => (&mut rest).take(most).read(room),
        }
    });
    let mut buffer = Buffer::new();
    assert_eq!(buffer.extend_from_reader(reader, usize::MAX).unwrap(), 20_000);
    assert_eq!(*buffer, bytes);
}

#[test]
fn an_endless_reader_stops_at_the_bound() {
    let mut buffer = Buffer::new();
    let error = buffer.extend_from_reader(io::repeat(1), 5000).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    assert_eq!(error.to_string(), "the input is longer than the `max_len` of 5000 bytes");
    assert_eq!(buffer.len(), 5000);
}

#[test]
fn an_exact_read_leaves_the_rest() {
    let mut reader = &b"headbody"[..];
    let mut buffer = Buffer::new();
    buffer.reserve(100).unwrap();
    buffer.extend_from_reader_exact(&mut reader, 4).unwrap();
    assert_eq!((&*buffer, reader), (&b"head"[..], &b"body"[..]));
}

#[test]
fn a_claimed_length_costs_only_what_arrives() {
    let bytes = pattern(3000);
    let mut buffer = Buffer::new();
    let (result, usage) = heap::measure(|| buffer.extend_from_reader_exact(&bytes[..], 1 << 30));
    let error = result.unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, Some(3000)));
    assert!(usage.peak <= 6000, "{usage:?}");
    assert_eq!(*buffer, bytes);
}

#[test]
fn a_failing_reader_leaves_what_arrived() {
    let broken = ReadWith(|_: &mut [u8]| Err(io::Error::other("unplugged")));
    let mut buffer = Buffer::new();
    let error = buffer.extend_from_reader(b"abc".chain(broken), 100).unwrap_err();
    assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Io, "unplugged"));
    assert_eq!(*buffer, *b"abc");
}

#[test]
fn a_reader_that_overstates_its_count_is_an_error() {
    let reader = ReadWith(|room: &mut [u8]| Ok(room.len() + 1));
    assert_eq!(Buffer::new().extend_from_reader(reader, 100).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn input_of_the_exact_size_fits_fixed_storage() {
    let mut storage = Aligned([MaybeUninit::uninit(); 1000]);
    let arena = FixedArena::new(&mut *storage);
    let mut buffer = Buffer::new_in(&arena);
    buffer.extend_from_reader(&pattern(1000)[..], usize::MAX).unwrap();
    assert_eq!(*buffer, pattern(1000));
}
