//! A file for each form of packet, worked out from `docs/formats/packet.md`. They never change.

use std::collections::BTreeMap;

use serial::packet::{DatagramReader, DatagramWriter, FrameReader, FrameWriter, Handshake, Patch};
use serial::{Delta, Deserialize, Serialize};

macro_rules! golden {
    ($name:literal) => {
        &include_bytes!(concat!("../../golden/packets/", $name, ".bin"))[..]
    };
}

fn handshake() -> Handshake {
    Handshake::new::<str>(7)
}

#[test]
fn a_handshake() {
    assert_eq!(handshake().to_bytes(), golden!("handshake"));
    handshake().check(golden!("handshake")).unwrap();
}

#[test]
fn datagrams_with_and_without_a_checksum() {
    let (plain, checked) = (golden!("datagram"), golden!("datagram-checked"));
    let buffers = &mut ([0; 64], [0; 64]);
    let forms = [
        (plain, DatagramWriter::new(&mut buffers.0), DatagramReader::new(plain)),
        (
            checked,
            DatagramWriter::with_checksum(&mut buffers.1, &handshake()),
            DatagramReader::with_checksum(checked, &handshake()),
        ),
    ];
    for (bytes, mut writer, reader) in forms {
        writer.push(&7u8).unwrap();
        writer.push("hi").unwrap();
        writer.push(&vec![9u32]).unwrap();
        assert_eq!(writer.finish(), bytes);

        let mut reader = reader.unwrap();
        assert_eq!(reader.read::<u8>().unwrap(), 7);
        assert_eq!(reader.read::<&str>().unwrap(), "hi");
        assert_eq!(reader.read::<Vec<u32>>().unwrap(), [9]);
        reader.finish().unwrap();
    }
}

#[test]
fn a_stream() {
    let mut writer = FrameWriter::new();
    writer.push(&handshake()).unwrap();
    writer.push("hi").unwrap();
    writer.push("").unwrap();
    assert_eq!(writer.pending(), golden!("stream"));

    let (mut reader, mut stream) = (FrameReader::new().expecting(&handshake()), golden!("stream"));
    let mut lines = Vec::new();
    while let Some(frame) = reader.read_from(&mut stream).unwrap() {
        lines.push(frame.decode::<String>().unwrap());
    }
    assert_eq!(lines, ["hi", ""]);
}

#[test]
fn patches() {
    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct Unit {
        health: u8,
        ammo: u16,
        name: String,
    }

    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    #[serial(bit_packed)]
    struct Stance {
        crouched: bool,
        #[serial(range(min = 0, max = 100))]
        lean: u8,
    }

    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    struct Squad {
        leader: Unit,
        stance: Stance,
        path: Vec<u16>,
        scores: BTreeMap<u8, u8>,
    }

    let squad = |number: u8, path: &[u16], score: (u8, u8)| Squad {
        leader: Unit { health: 9, ammo: number.into(), name: "a".into() },
        stance: Stance { crouched: true, lean: number },
        path: path.into(),
        scores: [score].into(),
    };
    let baseline = || squad(5, &[1, 2], (1, 10));
    let changed = squad(6, &[1, 3, 4], (2, 20));
    for (bytes, new) in [(golden!("patch-same"), baseline()), (golden!("patch"), changed)] {
        let mut value = baseline();
        assert_eq!(Patch::new(&value, &new, &mut [0; 64]).unwrap().as_bytes(), bytes);
        Patch::from_bytes(bytes).apply(&mut value).unwrap();
        assert_eq!(value, new);
    }
}
