//! Hash maps with the standard hasher, as a game keeps its entities and its counters.

use std::collections::HashMap;

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

use super::geometry::Vec3;

#[apply(record!)]
pub struct Unit {
    position: Vec3,
    health: u16,
    selected: bool,
    target: Option<u32>,
}

#[apply(record!)]
pub struct Tables {
    units: HashMap<u32, Unit>,
    counters: HashMap<String, u64>,
}

pub fn generate(scale: Scale) -> Generated<Tables> {
    let random = &mut Random::seeded(8);
    let units = random.repeat(scale.of(10_000), |random| (random.u32(..), unit(random)));
    let counters =
        random.repeat(scale.of(5_000), |random| (random.ascii(6..=24), random.u64(..100_000)));
    Ok(Tables { units: units.into_iter().collect(), counters: counters.into_iter().collect() })
}

fn unit(random: &mut Random) -> Unit {
    Unit {
        position: Vec3::within(1_000.0, random),
        health: random.u16(..=1_000),
        selected: random.chance(0.1),
        target: random.maybe(0.4, |random| random.u32(..)),
    }
}
