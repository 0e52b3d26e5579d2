//! A sender refuses what a receiver with the same limits would.

use serial::packet::{DatagramReader, DatagramWriter, FrameReader, FrameWriter};
use serial::{Deserialize, DeserializeOwned, ErrorKind, Limits, Result, Serialize};

#[derive(Serialize, Deserialize)]
struct Chain(Option<Box<Chain>>);

fn chain(levels: usize) -> Chain {
    (0..levels).fold(Chain(None), |inner, _| Chain(Some(Box::new(inner))))
}

#[derive(Serialize, Deserialize, Clone)]
enum Block {
    Air,
    Chest([u32; 32]),
}

/// Whether `message` is sent, which is checked to be whether it would be received.
#[track_caller]
fn is_sent<T: Serialize + DeserializeOwned>(message: &T, limits: Limits) -> bool {
    let bytes = serial::to_vec(message).unwrap();
    let frame = [&(bytes.len() as u32).to_le_bytes(), &bytes[..]].concat();
    let (mut reader, mut frames) =
        (FrameReader::new().limits(limits), FrameWriter::new().limits(limits));
    let outcomes: [Result<()>; 4] = [
        reader.feed(&mut &frame[..]).and_then(|frame| frame.unwrap().decode::<T>()).map(drop),
        DatagramReader::new(&bytes).unwrap().limits(limits).read::<T>().map(drop),
        frames.push(message),
        DatagramWriter::new(&mut vec![0; 1 << 16]).limits(limits).push(message),
    ];
    let kinds = outcomes.map(|outcome| outcome.err().map(|error| error.kind()));
    assert!(kinds == [None; 4] || kinds == [Some(ErrorKind::LimitExceeded); 4], "{kinds:?}");
    assert_eq!(frames.pending(), if kinds[0].is_none() { &frame[..] } else { &[] });
    kinds[0].is_none()
}

#[test]
fn a_message_that_is_too_deep_is_not_sent() {
    assert!(is_sent(&chain(256), Limits::PACKET));
    assert!(!is_sent(&chain(257), Limits::PACKET));
    assert!(is_sent(&chain(300), Limits::PACKET.with_nesting(300)));
    assert!(!is_sent(&vec![vec![7u8]], Limits::PACKET.with_nesting(1)));
}

#[test]
fn a_message_that_takes_too_much_memory_is_not_sent() {
    let chunk = vec![vec![Block::Air; 128]; 128];
    assert!(!is_sent(&chunk, Limits::PACKET));
    assert!(is_sent(&chunk, Limits::PACKET.with_memory(4 << 20, 0)));

    let boxed = Box::new(Block::Air);
    let needed = (0..200).find(|&bytes| is_sent(&boxed, Limits::PACKET.with_memory(bytes, 0)));
    assert_eq!(needed, Some(size_of::<Block>() + 2 * size_of::<usize>()));
    assert!(!is_sent(&[7u8; 9], Limits::PACKET.with_size(8)));
}

#[test]
fn what_a_receiver_can_borrow_costs_no_memory() {
    let limits = Limits::PACKET.with_memory(0, 0);
    let mut frames = FrameWriter::new().limits(limits);
    frames.push(&("a long line of chat", &[7u8; 900])).unwrap();
    // On a big-endian processor, wider numbers have to be copied.
    assert_eq!(frames.push([1u32, 2].as_slice()).is_ok(), cfg!(target_endian = "little"));

    // A debug build takes a sender that owns its text for a sign that the receiver does.
    assert_eq!(frames.push(&"a".repeat(900)).is_err(), cfg!(debug_assertions));
}

#[test]
fn the_messages_of_a_datagram_share_its_memory() {
    let (row, limits) =
        (vec![Block::Air; 10], Limits::PACKET.with_memory(25 * size_of::<Block>(), 0));
    let mut buffer = [0; 100];
    let mut datagram = DatagramWriter::new(&mut buffer).limits(limits);
    for _ in 0..2 {
        datagram.push(&row).and_then(|()| datagram.push(&row)).unwrap();
        assert_eq!(datagram.push(&row).unwrap_err().kind(), ErrorKind::BufferFull);
        let received = DatagramReader::new(datagram.finish()).unwrap().limits(limits);
        assert_eq!(received.messages::<Vec<Block>>().map(Result::unwrap).count(), 2);
    }
}
