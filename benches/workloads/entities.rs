//! A snapshot of 256 moving entities in a world a kilometre across, with nothing quantized.

use harness::{Generated, Random, Scale};

record! {
    pub struct Entity {
        pub id: u32,
        pub position: [f32; 3],
        pub rotation: [f32; 4],
        pub velocity: [f32; 3],
        pub health: u8,
        pub flags: [bool; 4],
    }
}

/// How far a coordinate is from zero at most, in metres.
pub const REACH: f32 = 500.0;
/// The same for a velocity, in metres a second.
pub const TOP_SPEED: f32 = 30.0;

pub fn generate(scale: Scale) -> Generated<Vec<Entity>> {
    Ok(Random::seeded(14).repeat(scale.of(256), |random| Entity {
        id: random.u32(..=0xffff),
        position: [(); 3].map(|()| random.within(REACH)),
        rotation: rotation(random),
        velocity: [(); 3].map(|()| random.within(TOP_SPEED)),
        health: random.u8(..=100),
        flags: [(); 4].map(|()| random.bool()),
    }))
}

/// Any rotation is as likely as any other.
fn rotation(random: &mut Random) -> [f32; 4] {
    loop {
        let point = [(); 4].map(|()| random.within(1.0));
        let length = point.iter().map(|part| part * part).sum::<f32>().sqrt();
        if (0.1..1.0).contains(&length) {
            return point.map(|part| part / length);
        }
    }
}

impl Entity {
    /// Whether the two agree to half a centimetre and half a degree, as a quantized copy must.
    pub fn is_close_to(&self, other: &Self) -> bool {
        let within =
            |a: [f32; 3], b: [f32; 3], most| (0..3).all(|at| (a[at] - b[at]).abs() <= most);
        let cosine: f32 = (0..4).map(|at| self.rotation[at] * other.rotation[at]).sum();
        (self.id, self.health, self.flags) == (other.id, other.health, other.flags)
            && within(self.position, other.position, 0.005)
            && within(self.velocity, other.velocity, 0.01)
            && cosine.abs() >= 0.25f32.to_radians().cos()
    }
}
