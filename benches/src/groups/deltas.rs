//! A patch between two snapshots in which a tenth of the entities move, beside bitcode on the
//! whole of the second.

use std::hint::black_box;
use std::rc::Rc;

use harness::rivals::Calls;
use harness::{Contender, Generated, Random, Role, Row, Scale, SizeRow, Suite, by_hand};
use serial::mem::Buffer;
use serial::packet::{Baseline, Patch};

use super::packing::{Packed, snapshot};

/// The seconds between the snapshots.
const TICK: f32 = 1.0 / 30.0;

type Snapshot = Vec<Packed>;

pub fn add(suite: &mut Suite) {
    suite.time("entities/diff".into(), |scale| {
        let (old, new) = snapshots(scale)?;
        let len = patch(&old, &new).len();
        let serial = Contender::writing("serial", Role::Serial, len, move |buffer| {
            assert!(Patch::new(black_box(&old), black_box(&new), buffer).is_ok());
        });
        row(serial, Calls::Encode, scale)
    });
    suite.time("entities/diff-over-encode".into(), |scale| {
        let (old, new) = snapshots(scale)?;
        let (len, baseline) = (patch(&old, &new).len(), Baseline::new(old).expect("it encodes"));
        let both = Rc::new((baseline, new));
        let [afresh, kept, whole] = [(); 3].map(|()| Rc::clone(&both));
        let afresh = Contender::writing("serial", Role::Serial, len, move |buffer| {
            assert!(Patch::new(black_box(&*afresh.0), black_box(&afresh.1), buffer).is_ok());
        });
        let kept = Contender::writing("from a Baseline", Role::Serial, len, move |buffer| {
            assert!(black_box(&kept.0).patch(black_box(&kept.1), buffer).is_ok());
        });
        let len = serial::encoded_len(&both.1).expect("it encodes");
        let whole = Contender::writing("to_slice", Role::Reference, len, move |buffer| {
            assert!(serial::to_slice(black_box(&whole.1), buffer).is_ok());
        });
        Ok(Row::new(afresh)
            .beside([kept, whole])
            .compare(Role::Reference, Some(1.5))
            .allocation_free())
    });
    suite.time("entities/apply".into(), |scale| {
        // A patch fits only its baseline, so the calls go there and back in turn.
        let (old, new) = snapshots(scale)?;
        let (there, back) = (patch(&old, &new), patch(&new, &old));
        let (mut value, mut is_old, middle) = (old, true, there.len());
        let serial =
            Contender::reading("serial", Role::Serial, &[there, back].concat(), move |both| {
                let bytes = if is_old { &both[..middle] } else { &both[middle..] };
                assert!(Patch::from_bytes(bytes).apply(black_box(&mut value)).is_ok());
                is_old = !is_old;
            });
        row(serial, Calls::Decode, scale)
    });
    suite.size("entities/delta-size".into(), |scale| {
        let ((old, new), rivals) = (snapshots(scale)?, by_hand::entities(Calls::Encode, scale)?);
        Ok(SizeRow::new(patch(&old, &new).len(), &rivals).at_most(0.1, &["bitcode"], 0))
    });
}

fn row(serial: Contender, calls: Calls, scale: Scale) -> Generated<Row> {
    let row = Row::new(serial).beside(by_hand::entities(calls, scale)?);
    Ok(row.compare(Role::Peer, None).compare(Role::Reference, None).allocation_free())
}

/// Each entity that moves has a new position, rotation and velocity.
fn snapshots(scale: Scale) -> Generated<(Snapshot, Snapshot)> {
    let (old, mut random) = (snapshot(scale)?.0, Random::seeded(15));
    let mut new = old.clone();
    for entity in new.iter_mut().step_by(10) {
        for (position, velocity) in entity.position.iter_mut().zip(&mut entity.velocity) {
            *position += *velocity * TICK;
            *velocity *= 0.9;
        }
        entity.rotation = entity.rotation.map(|part| part + random.within(0.05));
    }
    Ok((old, new))
}

/// The patch, having checked that it turns a receiver's copy of `old` into its copy of `new`.
fn patch(old: &Snapshot, new: &Snapshot) -> Vec<u8> {
    let received = |sent| -> Snapshot {
        serial::to_vec(sent).and_then(|bytes| serial::from_bytes(&bytes)).expect("it round-trips")
    };
    let (mut value, mut buffer) = (received(old), Buffer::new());
    let patch = Patch::in_buffer(old, new, &mut buffer).expect("serial encodes the patch");
    patch.apply(&mut value).expect("serial applies the patch");
    assert!(value == received(new), "the patch fails its round trip");
    patch.as_bytes().to_vec()
}
