//! One large block of floats.

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

use super::geometry::Vec3;

#[apply(record!)]
#[derive(Copy)]
#[repr(C)]
pub struct Triangle {
    a: Vec3,
    b: Vec3,
    c: Vec3,
    normal: Vec3,
}

pub fn generate(scale: Scale) -> Generated<Vec<Triangle>> {
    Ok(Random::seeded(4).repeat(scale.of(125_000), |random| Triangle {
        a: Vec3::within(100.0, random),
        b: Vec3::within(100.0, random),
        c: Vec3::within(100.0, random),
        normal: Vec3::within(1.0, random),
    }))
}
