//! Datagrams, stream frames, handshakes and packed structs.

use std::sync::LazyLock;

use serial::packet::{DatagramReader, DatagramWriter, FrameReader, FrameWriter, Handshake};
use serial::schema::Graph;
use serial::{Deserialize, ErrorKind, Limits, Result, Serialize};
use serial_tests::random::Rng;

use crate::input;
use crate::oracle::{self, Fit, LIMITS, limited, within};
use crate::subject::{Subject, encode};
use crate::types::owned::Task;
use crate::types::packed::*;
use crate::types::small::{Command, Vertex};

#[derive(Serialize, Deserialize)]
enum Message {
    Ping,
    Command(Command),
    Squad(Vec<Soldier>),
    Mesh(Vec<Vertex>),
    Sparse(Vec<Option<[u64; 64]>>),
    Task(Task),
}

static MESSAGE: LazyLock<Subject> = LazyLock::new(|| Subject::of::<Message>(Fit::Exact));
static HANDSHAKE: LazyLock<Handshake> = LazyLock::new(|| Handshake::new::<Message>(1));
static PACKED: LazyLock<[Subject; 5]> = LazyLock::new(|| {
    [
        Subject::of::<Soldier>(Fit::Exact),
        Subject::of::<Order>(Fit::Exact),
        Subject::of::<Wide>(Fit::Exact),
        Subject::of::<Rounded>(Fit::Exact),
        Subject::of::<Vec<Soldier>>(Fit::Exact),
    ]
});

const FRAME_LIMITS: Limits = LIMITS.with_size(300);

pub fn run(input: &[u8]) {
    let Some((selector, settings, [bytes, old])) = input::split(input) else { return };
    match selector % 3 {
        0 => check_datagram(&bytes),
        1 => check_stream(&bytes, settings),
        _ => input::pick(&*PACKED, settings).check(&bytes, &old),
    }
}

fn check_datagram(bytes: &[u8]) {
    static THREE: LazyLock<Graph> = LazyLock::new(Graph::of::<[Message; 3]>);
    let open = |bytes| DatagramReader::new(bytes).map(|reader| reader.limits(LIMITS));

    // Messages follow each other as an array's elements do, and share one memory limit.
    let three = limited(bytes, || {
        let mut reader = open(bytes)?;
        let messages: [Message; 3] = [reader.read()?, reader.read()?, reader.read()?];
        reader.finish().map(|()| messages)
    });
    oracle::agree_with_value(&THREE, Fit::Exact, bytes, &three.map(|three| encode(&three)));

    let Ok(reader) = open(bytes) else { return assert!(bytes.is_empty()) };
    let (mut in_place, mut reused) = (open(bytes).unwrap(), Message::Ping);
    let mut buffer = vec![0; bytes.len() + 4];
    let mut writer = DatagramWriter::with_checksum(&mut buffer, &HANDSHAKE);
    let mut is_whole = true;
    for message in reader.messages::<Message>() {
        assert!(is_whole, "a message came after an error");
        is_whole = in_place.read_into(&mut reused).is_ok();
        assert_eq!(is_whole, message.is_ok());
        if let Ok(message) = message {
            assert_eq!(encode(&reused), encode(&message));
            writer.push(&message).expect("it fitted before");
        }
    }
    let sealed = writer.finish();
    if let Some((messages, _)) = sealed.split_last_chunk::<4>() {
        assert!(bytes.starts_with(messages) && is_whole == (messages.len() == bytes.len()));
        assert!(DatagramReader::with_checksum(sealed, &HANDSHAKE).is_ok());
    }

    let has_checksum = bytes.split_last_chunk().is_some_and(|(messages, checksum)| {
        let covered = [&HANDSHAKE.to_bytes(), messages].concat();
        !messages.is_empty() && crc32fast::hash(&covered).to_le_bytes() == *checksum
    });
    assert_eq!(DatagramReader::with_checksum(bytes, &HANDSHAKE).is_ok(), has_checksum);
}

/// The frames of a stream by the specification, with `None` for one that is too long, and whether
/// the stream ends between two.
fn frames(mut stream: &[u8]) -> (Vec<Option<Vec<u8>>>, bool) {
    let mut frames = Vec::new();
    while let Some((len, rest)) = stream.split_first_chunk() {
        let len = u32::from_le_bytes(*len) as usize;
        if len > FRAME_LIMITS.size() {
            frames.push(None);
        }
        let Some((frame, rest)) = rest.split_at_checked(len) else { break };
        if len <= FRAME_LIMITS.size() {
            frames.push(Some(frame.to_vec()));
        }
        stream = rest;
    }
    (frames, stream.is_empty())
}

fn check_stream(stream: &[u8], settings: u8) {
    let (expected, is_whole) = frames(stream);
    let (mut reader, mut found) = (FrameReader::new().limits(FRAME_LIMITS), Vec::new());
    for mut piece in stream.chunks(usize::from(settings) + 1) {
        while !piece.is_empty() {
            let room = FRAME_LIMITS.size() + oracle::ERROR_ROOM;
            let (reader, piece) = (&mut reader, &mut piece);
            match within(room, move || { reader }.feed(piece)) {
                Ok(None) => {}
                Ok(Some(frame)) => {
                    let decoded = limited(&frame, || frame.decode::<Message>());
                    let decoded = decoded.map(|message| encode(&message));
                    oracle::agree_with_value(&MESSAGE.graph, Fit::Exact, &frame, &decoded);
                    found.push(Some(frame.to_vec()));
                }
                Err(error) => {
                    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
                    found.push(None);
                }
            }
        }
    }
    assert_eq!((&found, reader.finish().is_ok()), (&expected, is_whole));

    let greeting = HANDSHAKE.to_bytes();
    let is_greeted = expected.first().is_some_and(|first| first.as_deref() == Some(&greeting));
    let (mut reader, mut unread) =
        (FrameReader::new().limits(FRAME_LIMITS).expecting(&HANDSHAKE), stream);
    for frame in expected.iter().skip(1) {
        let read = reader.read_from(&mut unread).ok().flatten().map(|frame| frame.to_vec());
        assert_eq!(read.as_ref(), frame.as_ref().filter(|_| is_greeted));
    }
    if let Some(Some(first)) = expected.first() {
        assert_eq!(HANDSHAKE.check(first).is_ok(), is_greeted);
        assert!(Handshake::from_bytes(first).ok().is_none_or(|read| read.to_bytes() == **first));
    }
}

fn message(rng: &mut Rng) -> Message {
    serial::from_bytes(&MESSAGE.sample(rng)).unwrap()
}

fn datagram(rng: &mut Rng) -> Result<Vec<u8>> {
    let mut buffer = [0; 8192];
    let mut writer = DatagramWriter::new(&mut buffer);
    (0..3).try_for_each(|_| writer.push(&message(rng)))?;
    Ok(writer.finish().to_vec())
}

fn stream(rng: &mut Rng) -> Result<Vec<u8>> {
    let mut writer = FrameWriter::new();
    writer.push(&*HANDSHAKE)?;
    (0..rng.below(4)).try_for_each(|_| writer.push(&message(rng)))?;
    Ok(writer.pending().to_vec())
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let settings = rng.below(40) as u8;
    let packed = input::pick(&*PACKED, settings);
    let parts: &[&[u8]] = match selector % 3 {
        0 => &[&datagram(rng).unwrap()],
        1 => &[&stream(rng).unwrap()],
        _ => &[&packed.sample(rng), &packed.sample(rng)],
    };
    input::join(selector, settings, parts)
}
