//! `serial::digest`, beside serial's own encoding of the same value.

use std::hint::black_box;
use std::rc::Rc;

use harness::{Contender, Generated, Role, Row, Scale, Suite};
use serial::Serialize;

use crate::workloads::{commands, events, maps, mesh, packet, snapshots, tiles, tree, world};

pub fn add(suite: &mut Suite) {
    row(suite, "events", events::generate, 1.5);
    row(suite, "world", world::generate, 1.5);
    row(suite, "snapshots", snapshots::generate, 1.5);
    row(suite, "commands", commands::generate, 1.5);
    row(suite, "tree", tree::generate, 1.5);
    row(suite, "tiles", tiles::generate, 1.5);
    row(suite, "mesh", mesh::generate, 1.5);
    row(suite, "packet", packet::generate, 1.5);
    row(suite, "maps", maps::generate, 3.0);
}

fn row<T: Serialize + Clone + 'static>(
    suite: &mut Suite,
    name: &str,
    generator: fn(Scale) -> Generated<T>,
    target: f64,
) {
    suite.time(format!("{name}/digest"), move |scale| {
        let value = scale.generate(generator)?;
        let (len, same) = (serial::encoded_len(&*value).expect("it encodes"), Rc::clone(&value));
        let digest = Contender::writing("serial", Role::Serial, len, move |_| {
            black_box(serial::digest(black_box(&*value)).expect("it encodes"));
        });
        let encode = Contender::writing("to_slice", Role::Reference, len, move |buffer| {
            assert!(serial::to_slice(black_box(&*same), buffer).is_ok());
        });
        Ok(Row::new(digest)
            .beside([encode])
            .compare(Role::Reference, Some(target))
            .allocation_free())
    });
}
