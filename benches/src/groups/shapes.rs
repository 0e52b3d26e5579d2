//! One container or kind of field alone, and many different packets.

use harness::rivals::{self, Calls};
use harness::{Role, Row, Suite, decoder_of_each, encoder_of_each};

use crate::subject::{Owned, Serial};
use crate::workload::Workload;
use crate::workloads::{packet, shapes};

/// Adds each shape's rows. The target for encoding is 1 unless it is given, as that for decoding is.
macro_rules! shapes {
    ($suite:ident: $($name:ident $(at $target:literal)?),* $(,)?) => {$(
        let (generator, rivals) = (shapes::$name::generate, rivals::shapes::$name);
        shape($suite, Workload { name: stringify!($name), generator, rivals }, [$($target,)? 1.0][0]);
    )*};
}

pub fn add(suite: &mut Suite) {
    shapes! { suite:
        names at 0.9, codes at 0.9, lines, bags at 0.75, padded,
        btree, btree_names, btree_set, btree_ids, hash_set, deque, linked,
        flags, chars, handles, durations, options, nicknames, results, orders,
        blobs, paths, boxes, arcs,
    }
    suite.time("packets/encode".to_owned(), |scale| {
        let row = Row::new(encoder_of_each::<Serial, _>(&scale.generate(packet::varied)?));
        Ok(row.beside(rivals::packets(Calls::Encode, scale)?).compare(Role::Peer, Some(1.0)))
    });
    suite.time("packets/decode".to_owned(), |scale| {
        let row = Row::new(decoder_of_each::<Serial, _>(&packet::varied(scale)?));
        Ok(row.beside(rivals::packets(Calls::Decode, scale)?).compare(Role::Peer, Some(1.0)))
    });
}

fn shape<T: Owned>(suite: &mut Suite, workload: Workload<T>, target: f64) {
    workload.time(suite, "encode", move |sample| {
        Ok(sample.encode()?.compare(Role::Peer, Some(target)))
    });
    workload.time(suite, "decode", |sample| Ok(sample.decode()?.compare(Role::Peer, Some(1.0))));
}
