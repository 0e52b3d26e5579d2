//! What most programs do: encode into a new vector, and keep maps, wide enums and trees.

use harness::rivals::{self, ToVecRivals};
use harness::{Contender, Role, Row, Suite, vec_encoder};

use crate::subject::{Owned, Serial};
use crate::workload::Workload;

/// Serial should be no slower than the fastest peer.
const PAR: Option<f64> = Some(1.0);

pub fn add(suite: &mut Suite) {
    to_vec(suite, workload!(events), rivals::to_vec::events);
    to_vec(suite, workload!(world), rivals::to_vec::world);
    to_vec(suite, workload!(snapshots), rivals::to_vec::snapshots);
    to_vec(suite, workload!(packet), rivals::to_vec::packet);
    to_vec(suite, workload!(mesh), rivals::to_vec::mesh);
    shape(suite, workload!(maps));
    shape(suite, workload!(commands));
    shape(suite, workload!(tree));
}

fn to_vec<T: Owned>(suite: &mut Suite, workload: Workload<T>, rivals: ToVecRivals) {
    workload.time(suite, "to-vec", move |sample| {
        Ok(Row::new(vec_encoder::<Serial, T>(&sample.value))
            .beside(rivals(sample.scale)?)
            .beside([Contender::memcpy_to_vec(&sample.bytes())])
            .compare(Role::Peer, PAR))
    });
}

fn shape<T: Owned>(suite: &mut Suite, workload: Workload<T>) {
    workload.time(suite, "encode", |sample| Ok(sample.encode()?.compare(Role::Peer, PAR)));
    workload.time(suite, "decode", |sample| Ok(sample.decode()?.compare(Role::Peer, PAR)));
    workload.time(suite, "in-place", |sample| Ok(sample.in_place()?.compare(Role::Peer, PAR)));
    workload.size(suite, |sizes| sizes);
}
