use proptest::prelude::*;
use serial::mem::{Aligned, Arena};
use serial::packet::{DatagramReader, DatagramWriter, Handshake};
use serial::{ErrorKind, Limits, Result};
use serial_tests::{crc32, heap};

use super::{Message, messages, seeded};

fn read_all(datagram: Result<DatagramReader<'_>>) -> Result<Vec<Message>> {
    datagram?.messages().collect()
}

#[test]
fn has_the_specified_bytes() {
    let plain = [0, 1, 2, b'h', b'i', 2, 1, 0, 9, 0, 0, 0];
    let handshake = Handshake::new::<Message>(1);
    let checksum = crc32(&[&handshake.to_bytes()[..], &plain].concat());
    let checked = [&plain[..], &checksum.to_le_bytes()].concat();

    let sent = [Message::Ping, Message::Chat("hi".into()), Message::Path(vec![9])];
    let (mut exact, mut exact_with_checksum) = ([0xaa; 12], [0xaa; 16]);
    for (mut packet, expected) in [
        (DatagramWriter::new(&mut exact), &plain[..]),
        (DatagramWriter::with_checksum(&mut exact_with_checksum, &handshake), &checked),
    ] {
        sent.iter().for_each(|message| packet.push(message).unwrap());
        assert_eq!(packet.remaining(), 0);
        assert_eq!(packet.finish(), expected);
        assert_eq!(packet.finish(), []);
    }
    assert_eq!(read_all(DatagramReader::new(&plain)).unwrap(), sent);
    assert_eq!(read_all(DatagramReader::with_checksum(&checked, &handshake)).unwrap(), sent);
}

#[test]
fn a_message_that_can_never_fit_is_another_error() {
    let mut buffer = [0; 12];
    let mut packet = DatagramWriter::new(&mut buffer);
    packet.push(&[1u8; 4]).unwrap();
    // Here it would end at byte 16, but at the start of a datagram it takes 12.
    assert_eq!(packet.push(&[1u32, 2][..]).unwrap_err().kind(), ErrorKind::BufferFull);
    let error = packet.push(&[0u8; 13]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    assert!(
        error.to_string().starts_with("the message takes 13 bytes and an empty datagram holds 12")
    );
    assert_eq!(packet.finish(), [1; 4]);

    for len in 0..=4 {
        let mut packet =
            DatagramWriter::with_checksum(&mut buffer[..len], &Handshake::new::<u8>(1));
        assert_eq!(packet.push(&0u8).unwrap_err().kind(), ErrorKind::LimitExceeded);
        assert_eq!(packet.finish(), []);
    }
}

#[test]
fn a_message_that_fails_to_encode_leaves_no_trace() {
    #[derive(serial::Serialize)]
    struct Named(u8, #[serial(max_len = 2)] &'static str);

    let mut buffer = [0; 64];
    let mut packet = DatagramWriter::new(&mut buffer);
    packet.push(&Named(1, "a")).unwrap();
    assert!(packet.push(&Named(2, "long")).is_err());
    packet.push(&Named(3, "")).unwrap();
    assert_eq!(packet.finish(), [1, 1, b'a', 3, 0]);
}

#[test]
fn messages_with_no_bytes_are_refused_at_both_ends() {
    assert_eq!(
        DatagramWriter::new(&mut [0; 4]).push(&()).unwrap_err().kind(),
        ErrorKind::InvalidValue
    );
    let items: Vec<Result<()>> = DatagramReader::new(&[0]).unwrap().messages().take(9).collect();
    assert!(matches!(items[..], [Err(_)]));
}

#[test]
fn every_message_can_borrow_or_use_an_arena() {
    let mut buffer = Aligned([0; 128]);
    let mut packet = DatagramWriter::new(&mut *buffer);
    packet.push(&7u8).unwrap();
    packet.push(&[1u64, 2][..]).unwrap();
    packet.push(&["a", "bc"][..]).unwrap();
    let (datagram, arena) = (packet.finish(), Arena::new());

    let mut reader = DatagramReader::new(datagram).unwrap().arena(&arena);
    assert_eq!(reader.read::<u8>().unwrap(), 7);
    let numbers: &[u64] = reader.read().unwrap();
    assert_eq!(numbers, [1, 2]);
    assert_eq!(
        datagram.as_ptr_range().contains(&numbers.as_ptr().cast()),
        cfg!(target_endian = "little")
    );
    assert_eq!(reader.read::<&[&str]>().unwrap(), ["a", "bc"]);
    reader.finish().unwrap();
}

#[test]
fn bad_datagrams_are_errors() {
    let kind = |bytes: &[u8]| read_all(DatagramReader::new(bytes)).unwrap_err().kind();
    assert_eq!(kind(&[]), ErrorKind::Truncated);
    assert_eq!(kind(&[0, 1, 5, b'a']), ErrorKind::Truncated);
    assert_eq!(kind(&[9]), ErrorKind::InvalidValue);
    assert_eq!(kind(&vec![0; (1 << 20) + 1]), ErrorKind::LimitExceeded);

    let mut items = DatagramReader::new(&[0, 9, 0]).unwrap().messages::<Message>();
    assert_eq!(items.next().unwrap().unwrap(), Message::Ping);
    assert_eq!(items.next().unwrap().unwrap_err().offset(), Some(1));
    assert!(items.next().is_none());

    let mut reader = DatagramReader::new(&[0, 0, 0]).unwrap();
    reader.read::<Message>().unwrap();
    assert_eq!(reader.finish().unwrap_err().kind(), ErrorKind::TrailingBytes);
}

#[test]
fn the_checksum_catches_damage_and_other_builds() {
    let (ours, mut buffer) = (Handshake::new::<Message>(1), [0; 32]);
    let mut packet = DatagramWriter::with_checksum(&mut buffer, &ours);
    packet.push(&Message::Chat("hello".into())).unwrap();
    let datagram = packet.finish();

    let kind = |bytes: &[u8], with| DatagramReader::with_checksum(bytes, with).unwrap_err().kind();
    let theirs = Handshake::new::<Message>(2);
    assert_eq!(kind(datagram, &theirs), ErrorKind::Corrupt);
    let padded = DatagramReader::with_checksum(&[datagram, &[0; 9]].concat(), &ours).unwrap_err();
    assert!(padded.to_string().ends_with("pass only the bytes received"), "{padded}");
    for bit in 0..datagram.len() * 8 {
        let mut damaged = datagram.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(kind(&damaged, &ours), ErrorKind::Corrupt);
        assert!(DatagramReader::with_checksum(&datagram[..bit / 8], &ours).is_err());
    }
}

#[test]
fn the_messages_of_a_datagram_share_one_memory_limit() {
    // Each message is three bytes and claims 128 KiB.
    type Large = Vec<Option<[u8; 65_535]>>;
    let datagram = [2, 0, 0].repeat(20);
    let count =
        |reader: DatagramReader<'_>| reader.messages::<Large>().map_while(Result::ok).count();
    assert_eq!(count(DatagramReader::new(&datagram).unwrap()), 8);
    assert_eq!(count(DatagramReader::new(&datagram).unwrap().limits(Limits::DEFAULT)), 20);
}

#[test]
fn sending_and_receiving_allocate_nothing() {
    let (handshake, sent) = (Handshake::new::<Message>(1), Message::Path(vec![1, 2, 3]));
    let mut received = sent.clone();
    let (count, usage) = heap::measure(|| {
        let mut buffer = [0; 100];
        let mut packet = DatagramWriter::with_checksum(&mut buffer, &handshake);
        while packet.push(&sent).is_ok() {}
        let mut reader = DatagramReader::with_checksum(packet.finish(), &handshake).unwrap();
        std::iter::from_fn(|| {
            (!reader.is_empty()).then(|| reader.read_into(&mut received).unwrap())
        })
        .count()
    });
    assert_eq!((count, usage.calls), (6, 0));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn messages_spread_over_datagrams_arrive_in_order(sent in messages(), size in 40..200usize) {
        let (handshake, mut buffer, mut received) = (Handshake::new::<Message>(1), vec![0; size], vec![]);
        let mut deliver = |datagram: &[u8]| {
            received.extend(read_all(DatagramReader::with_checksum(datagram, &handshake)).unwrap());
        };
        let mut packet = DatagramWriter::with_checksum(&mut buffer, &handshake);
        for message in &sent {
            if let Err(error) = packet.push(message) {
                prop_assert_eq!(error.kind(), ErrorKind::BufferFull);
                deliver(packet.finish());
                packet.push(message).unwrap();
            }
        }
        if !packet.is_empty() {
            deliver(packet.finish());
        }
        prop_assert_eq!(received, sent);
    }
}
