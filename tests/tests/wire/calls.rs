//! What each entry point adds to the checks that `codec::golden` makes of all of them.

use std::error::Error as _;
use std::io::{self, Write};
use std::net::SocketAddr;

use serial::{Deserialize, ErrorKind, Serialize, max_len};
use serial_tests::codec::{hex, round_trip};
use serial_tests::heap;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Log {
    lines: Vec<(String, Vec<u64>)>,
    blob: Vec<u8>,
    after: Vec<u32>,
}

/// Longer than any buffer inside the library, with padding on both sides of a large block.
fn long_log() -> Log {
    let lines = (0..600).map(|len| ("x".repeat(len % 90), vec![7; len % 11])).collect();
    Log { lines, blob: vec![1; 40_001], after: vec![2; 3] }
}

#[test]
fn all_calls_agree_on_a_long_message() {
    round_trip(long_log());
}

#[test]
fn to_slice_needs_the_exact_size_and_says_what_that_is() {
    let log = Log { lines: long_log().lines.split_off(580), blob: vec![1; 70], after: vec![2] };
    let bytes = serial::to_vec(&log).unwrap();
    let needed = bytes.len();
    for len in 0..needed {
        let error = serial::to_slice(&log, &mut vec![0; len]).unwrap_err();
        let message = format!("the encoding takes {needed} bytes and the buffer holds {len}");
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::BufferFull, message));
    }
    for len in needed..needed + 600 {
        assert_eq!(serial::to_slice(&log, &mut vec![0xaa; len]).unwrap(), bytes);
    }
}

#[test]
fn only_to_vec_takes_from_the_heap() {
    let (log, mut space) = (long_log(), vec![0; 1 << 20]);
    let ((), usage) = heap::measure(|| {
        serial::to_slice(&log, &mut space).unwrap();
        serial::to_slice(&log, &mut space[..100]).unwrap_err();
        serial::to_writer(&log, io::sink()).unwrap();
        serial::encoded_len(&log).unwrap();
    });
    assert_eq!(usage.calls, 0);
}

/// Takes a few bytes at a time, is often interrupted, and fails when it is full.
struct Trickle {
    taken: Vec<u8>,
    capacity: usize,
    calls: usize,
    failures: usize,
}

impl Trickle {
    fn new(capacity: usize) -> Self {
        Self { taken: Vec::new(), capacity, calls: 0, failures: 0 }
    }
}

impl Write for Trickle {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.calls += 1;
        if self.calls.is_multiple_of(3) {
            return Err(io::ErrorKind::Interrupted.into());
        }
        if self.taken.len() == self.capacity {
            self.failures += 1;
            return Err(io::ErrorKind::StorageFull.into());
        }
        let len = bytes.len().min(7).min(self.capacity - self.taken.len());
        self.taken.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn to_writer_gets_through_short_writes_and_stops_at_a_failure() {
    let log = long_log();
    let bytes = serial::to_vec(&log).unwrap();
    let mut stream = Trickle::new(bytes.len());
    serial::to_writer(&log, &mut stream).unwrap();
    assert_eq!(stream.taken, bytes);

    for capacity in [0, 20_000, bytes.len() - 20_000, bytes.len() - 1] {
        let mut stream = Trickle::new(capacity);
        let error = serial::to_writer(&log, &mut stream).unwrap_err();
        let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
        assert_eq!(error.kind(), ErrorKind::Io);
        assert_eq!(source.map(io::Error::kind), Some(io::ErrorKind::StorageFull));
        assert_eq!((&stream.taken[..], stream.failures), (&bytes[..capacity], 1));
    }
}

#[test]
fn take_from_bytes_reads_messages_one_after_another() {
    let bytes = hex("07  01 000000 08000000  01 61");
    let (first, rest) = serial::take_from_bytes::<u8>(&bytes).unwrap();
    let (second, rest) = serial::take_from_bytes::<Vec<u32>>(rest).unwrap();
    let (third, rest) = serial::take_from_bytes::<&str>(rest).unwrap();
    assert_eq!((first, second, third, rest), (7, vec![8], "a", &[][..]));
}

#[test]
fn max_len_is_the_size_of_the_largest_value() {
    #[derive(Serialize)]
    #[expect(dead_code)]
    enum Input {
        Idle,
        Aim([f32; 2], #[serial(varint)] i32),
        #[serial(tag = 200)]
        Chat(#[serial(max_len = 128)] String),
    }

    const INPUT: usize = max_len::<Input>().unwrap();
    assert_eq!(INPUT, 2 + 2 + 128);
    assert_eq!(serial::encoded_len(&Input::Chat("a".repeat(128))).unwrap(), INPUT);
    assert_eq!(max_len::<()>(), Some(0));
    assert_eq!(max_len::<(usize, char, [Option<u16>; 3])>(), Some(8 + 4 + 9));
    assert_eq!(max_len::<Result<u8, Box<u64>>>(), Some(9));
    assert_eq!(max_len::<SocketAddr>(), Some(1 + 16 + 2 + 4 + 4));
    assert_eq!(max_len::<(u8, String)>(), None);
    assert_eq!(max_len::<Option<Vec<u8>>>(), None);
}

#[test]
#[cfg(target_pointer_width = "32")]
fn a_message_longer_than_usize_is_streamed_whole_and_has_no_length() {
    /// Keeps the count of what it is given, and the last piece.
    #[derive(Default)]
    struct Tail(u64, Vec<u8>);
    impl std::io::Write for Tail {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            *self =
                Self(self.0 + bytes.len() as u64, bytes[bytes.len().saturating_sub(8)..].to_vec());
            Ok(bytes.len())
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    // 4,100 times a count of three bytes and 1 MiB, which ends at a multiple of four.
    let piece = vec![0u8; 1 << 20];
    let message = ([piece.as_slice(); 4100], 9u8, vec![5u32]);
    let mut tail = Tail::default();
    serial::to_writer(&message, &mut tail).unwrap();
    assert_eq!((tail.0, tail.1), (4100 * (3 + (1 << 20)) + 8, vec![9, 1, 0, 0, 5, 0, 0, 0]));
    assert_eq!(serial::encoded_len(&message).unwrap_err().kind(), ErrorKind::LimitExceeded);
}
