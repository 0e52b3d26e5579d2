use std::io::{self, Read, Write};

use proptest::prelude::*;
use serial::mem::{Arena, FixedArena};
use serial::packet::{FrameReader, FrameWriter, Handshake};
use serial::{ErrorKind, Limits, Serialize};
use serial_tests::heap;

use super::{Message, messages, seeded};

pub fn framed<T: Serialize>(messages: &[T]) -> Vec<u8> {
    let mut frames = FrameWriter::new();
    messages.iter().for_each(|message| frames.push(message).unwrap());
    frames.pending().to_vec()
}

/// What each frame of `stream` gives, when it arrives `step` bytes at a time.
fn outcomes<A: serial::mem::Allocator>(
    mut frames: FrameReader<A>,
    stream: &[u8],
    step: usize,
) -> Vec<Result<Message, ErrorKind>> {
    let mut outcomes = Vec::new();
    for mut input in stream.chunks(step) {
        while let Some(frame) = frames.feed(&mut input).transpose() {
            outcomes.push(frame.and_then(|frame| frame.decode()).map_err(|error| error.kind()));
        }
    }
    frames.finish().unwrap();
    outcomes
}

#[test]
fn has_the_specified_bytes() {
    let sent = [Message::Ping, Message::Path(vec![9])];
    let expected = [1, 0, 0, 0, 0, 8, 0, 0, 0, 2, 1, 0, 0, 9, 0, 0, 0];
    assert_eq!(framed(&sent), expected);
    assert_eq!(outcomes(FrameReader::new(), &expected, 99), sent.map(Ok));

    assert_eq!(framed(&[()]), [0; 4]);
    FrameReader::new().feed(&mut &[0; 4][..]).unwrap().unwrap().decode::<()>().unwrap();
}

#[test]
fn frames_are_aligned_and_take_an_arena() {
    let stream = framed(&[(&[1u128, 2][..], &["a"][..]); 3]);
    let (mut frames, mut input, arena) = (FrameReader::new(), &stream[..], Arena::new());
    for _ in 0..3 {
        let frame = frames.feed(&mut input).unwrap().unwrap();
        assert_eq!(frame.as_ptr().addr() % 16, 0);
        let (numbers, names): (&[u128], &[&str]) = frame.decode_in(&arena).unwrap();
        assert_eq!((numbers, names), (&[1, 2][..], &["a"][..]));
    }
}

#[test]
fn a_prefix_alone_is_refused_or_claims_little() {
    let (over, most) = (((1u32 << 20) + 1).to_le_bytes(), (1u32 << 20).to_le_bytes());
    let (error, usage) = heap::measure(|| FrameReader::new().feed(&mut &over[..]).unwrap_err());
    assert_eq!((error.kind(), usage.calls), (ErrorKind::LimitExceeded, 0));
    assert!(error.to_string().contains("Limits::with_size"));
    let (waits, usage) =
        heap::measure(|| FrameReader::new().feed(&mut &most[..]).unwrap().is_none());
    assert!(waits && usage.peak <= 4096, "{usage:?}");
}

#[test]
fn the_frame_after_a_bad_one_is_read() {
    let large = Message::Chat("x".repeat(2000));
    let stream =
        [framed(&[large]), framed(&[9u8]), framed(&[[0u8; 2]]), framed(&[Message::Ping])].concat();
    let rest = [Err(ErrorKind::InvalidValue), Err(ErrorKind::TrailingBytes), Ok(Message::Ping)];
    for step in [1, 3, 700, 9999] {
        let limited =
            outcomes(FrameReader::new().limits(Limits::PACKET.with_size(99)), &stream, step);
        assert_eq!(limited.split_first().unwrap(), (&Err(ErrorKind::LimitExceeded), &rest[..]));

        let mut storage = [std::mem::MaybeUninit::uninit(); 256];
        let arena = FixedArena::new(&mut storage);
        let starved = outcomes(FrameReader::new_in(&arena), &stream, step);
        assert_eq!(starved.split_first().unwrap(), (&Err(ErrorKind::OutOfMemory), &rest[..]));
    }
}

#[test]
fn the_writer_refuses_what_the_reader_would() {
    let mut frames = FrameWriter::new().limits(Limits::PACKET.with_size(2));
    frames.push(&[1u8; 2]).unwrap();
    assert_eq!(frames.push(&[0u8; 3]).unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert_eq!(frames.push(&[0u8; 999]).unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert_eq!(frames.pending(), [2, 0, 0, 0, 1, 1]);
}

#[test]
fn no_frame_gets_past_a_refused_handshake() {
    let (ours, ping) = (Handshake::new::<Message>(1), framed(&[Message::Ping]));
    let reader = || FrameReader::new().expecting(&ours);
    assert_eq!(
        outcomes(reader(), &[framed(&[ours]), ping.clone()].concat(), 1),
        [Ok(Message::Ping)]
    );
    assert_eq!(reader().finish().unwrap_err().kind(), ErrorKind::Truncated);

    for (first, kind) in [
        (framed(&[Handshake::new::<Message>(2)]), ErrorKind::Incompatible),
        (ping.clone(), ErrorKind::InvalidValue),
        (b"GET ".to_vec(), ErrorKind::InvalidValue),
    ] {
        let mut frames = reader();
        for input in [&first, &framed(&[ours]), &ping] {
            assert_eq!(frames.feed(&mut &input[..]).unwrap_err().kind(), kind);
        }
    }
}

#[test]
fn a_stream_that_ends_inside_a_frame_is_truncated() {
    let stream = framed(&["hello"]);
    assert!(FrameReader::new().read_from(io::empty()).unwrap().is_none());
    for len in 1..stream.len() {
        let error = FrameReader::new().read_from(&stream[..len]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Truncated);
    }
}

/// Moves up to three bytes at a time, between calls that would block or are interrupted.
struct Halting<S>(S, usize);

impl<S> Halting<S> {
    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        self.1 += 1;
        match self.1 % 3 {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            1 => Err(io::ErrorKind::Interrupted.into()),
            _ => Ok(wanted.min(3)),
        }
    }
}

impl<S: Read> Read for Halting<S> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.allowance(room.len()).and_then(|len| self.0.read(&mut room[..len]))
    }
}

impl<S: Write> Write for Halting<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.allowance(bytes.len()).and_then(|len| self.0.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_warm_stream_allocates_nothing() {
    let (sent, mut received) = (Message::Path(vec![7; 3000]), Message::Ping);
    let (mut writer, mut reader, mut wire) = (FrameWriter::new(), FrameReader::new(), Vec::new());
    let mut exchange = || {
        wire.clear();
        writer.push(&sent).unwrap();
        writer.write_to(&mut wire).unwrap();
        reader.read_from(&wire[..]).unwrap().unwrap().decode_into(&mut received).unwrap();
    };
    exchange();
    assert_eq!(heap::measure(exchange).1.calls, 0);
    assert_eq!(received, sent);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_split_gives_the_same_frames(sent in messages(), step in 1..60usize) {
        let received = outcomes(FrameReader::new(), &framed(&sent), step);
        prop_assert_eq!(received, sent.into_iter().map(Ok).collect::<Vec<_>>());
    }

    #[test]
    fn streams_that_would_block_lose_nothing(sent in messages()) {
        let (mut writer, mut wire) = (FrameWriter::new(), Halting(Vec::new(), 0));
        for message in &sent {
            writer.push(message).unwrap();
            let _ = writer.write_to(&mut wire);
        }
        while writer.write_to(&mut wire).is_err() {}

        let (mut reader, mut wire, mut received) = (FrameReader::new(), Halting(&wire.0[..], 0), vec![]);
        while let Some(frame) = reader.read_from(&mut wire).transpose() {
            match frame {
                Ok(frame) => received.push(frame.decode::<Message>().unwrap()),
                Err(error) => prop_assert_eq!(io::Error::from(error).kind(), io::ErrorKind::WouldBlock),
            }
        }
        prop_assert_eq!(received, sent);
    }
}
