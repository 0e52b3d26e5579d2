//! The rows, a file to a group.
//!
//! A group is a `pub fn add(suite: &mut Suite)` and its two lines here. For each row it hands
//! `Suite::time` a closure that makes the data, checks the round trips and returns a `Row`.
//! `harness::encoder` and `harness::decoder` do that for a library in `harness::peers` or for
//! `subject::Serial`; `Contender::writing` and `Contender::reading` time any other call.
//! `workload!(world).time(..)` gives the closure a workload's value and puts `clone()` beside it.

mod columns;
mod command;
mod deltas;
mod described;
mod digests;
mod everyday;
mod formats;
mod packing;
mod replication;
mod saves;
mod series;
mod shapes;
mod typed;

use harness::Suite;

pub fn suite() -> Suite {
    let mut suite = Suite::default();
    formats::add(&mut suite);
    everyday::add(&mut suite);
    shapes::add(&mut suite);
    typed::add(&mut suite);
    described::add(&mut suite);
    packing::add(&mut suite);
    saves::add(&mut suite);
    columns::add(&mut suite);
    series::add(&mut suite);
    deltas::add(&mut suite);
    digests::add(&mut suite);
    replication::add(&mut suite);
    command::add(&mut suite);
    suite
}
