//! A bit-packed snapshot, beside bitcode on the same entities.
//!
//! The targets refer to bitcode on the unquantized floats. `bitcode-q` is bitcode after
//! quantization by hand, whose time includes that work, as serial's does.

use std::hint::black_box;

use harness::rivals::Calls;
use harness::{Contender, Generated, Role, Row, Scale, SizeRow, Suite, by_hand};
use serial::with::Rotation;
use serial::{Delta, Deserialize, Serialize};

use crate::workloads::entities::{self, Entity, REACH, TOP_SPEED};

/// An [`Entity`] in 146 bits.
#[derive(Serialize, Deserialize, Delta, Clone, PartialEq)]
#[serial(bit_packed)]
pub struct Packed {
    #[serial(range(min = 0, max = 0xffff))]
    pub id: u32,
    #[serial(quantize(min = -REACH, max = REACH, bits = 17))]
    pub position: [f32; 3],
    #[serial(with = Rotation<10>)]
    pub rotation: [f32; 4],
    #[serial(quantize(min = -TOP_SPEED, max = TOP_SPEED, bits = 12))]
    pub velocity: [f32; 3],
    #[serial(range(min = 0, max = 100))]
    pub health: u8,
    pub flags: [bool; 4],
}

pub fn add(suite: &mut Suite) {
    suite.time("entities/encode".into(), |scale| {
        let (snapshot, bytes) = snapshot(scale)?;
        let serial = Contender::writing("serial", Role::Serial, bytes.len(), move |buffer| {
            assert!(serial::to_slice(black_box(&snapshot), buffer).is_ok());
        });
        Ok(row(serial, Calls::Encode, scale)?.allocation_free())
    });
    suite.time("entities/decode".into(), |scale| {
        let serial = Contender::reading("serial", Role::Serial, &snapshot(scale)?.1, |bytes| {
            assert!(black_box(&serial::from_bytes::<Vec<Packed>>(bytes)).is_ok());
        });
        row(serial, Calls::Decode, scale)
    });
    suite.time("entities/in-place".into(), |scale| {
        let (mut snapshot, bytes) = snapshot(scale)?;
        let serial = Contender::reading("serial", Role::Serial, &bytes, move |bytes| {
            assert!(serial::from_bytes_into(black_box(&mut snapshot), bytes).is_ok());
        });
        Ok(row(serial, Calls::Decode, scale)?.allocation_free())
    });
    suite.size("entities/size".into(), |scale| {
        let rivals = by_hand::entities(Calls::Encode, scale)?;
        Ok(SizeRow::new(snapshot(scale)?.1.len(), &rivals).at_most(0.5, &["bitcode"], 0))
    });
}

fn row(serial: Contender, calls: Calls, scale: Scale) -> Generated<Row> {
    Ok(Row::new(serial)
        .beside(by_hand::entities(calls, scale)?)
        .compare(Role::Peer, Some(2.0))
        .compare(Role::Reference, None))
}

/// The entities and their bytes, having checked the round trip.
pub fn snapshot(scale: Scale) -> Generated<(Vec<Packed>, Vec<u8>)> {
    let entities = entities::generate(scale)?;
    let pack = |&Entity { id, position, rotation, velocity, health, flags }| Packed {
        id,
        position,
        rotation,
        velocity,
        health,
        flags,
    };
    let unpack = |Packed { id, position, rotation, velocity, health, flags }| Entity {
        id,
        position,
        rotation,
        velocity,
        health,
        flags,
    };
    let snapshot: Vec<_> = entities.iter().map(pack).collect();
    let bytes = serial::to_vec(&snapshot).expect("serial encodes the snapshot");
    let back: Vec<Packed> = serial::from_bytes(&bytes).expect("serial decodes the snapshot");
    assert_eq!(back.len(), entities.len());
    let is_close =
        back.into_iter().zip(&entities).all(|(back, sent)| unpack(back).is_close_to(sent));
    assert!(is_close, "serial fails its round trip");
    Ok((snapshot, bytes))
}
