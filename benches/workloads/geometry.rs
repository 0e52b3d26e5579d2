//! Vectors with named fields, because speedy copies such structs in bulk but not arrays.

use harness::Random;
use macro_rules_attribute::apply;

#[apply(record!)]
#[derive(Copy)]
#[repr(C)]
pub struct Vec2 {
    pub x: f32,
    pub y: f32,
}

#[apply(record!)]
#[derive(Copy)]
#[repr(C)]
pub struct Vec3 {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

impl Vec3 {
    pub fn within(reach: f32, random: &mut Random) -> Self {
        let [x, y, z] = [(); 3].map(|()| random.within(reach));
        Self { x, y, z }
    }
}
