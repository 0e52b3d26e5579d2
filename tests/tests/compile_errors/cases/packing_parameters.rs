use serial::with::Rotation;
use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Ranges {
    #[serial(range(min = 9, max = 1))]
    backwards: u8,
    #[serial(range(min = 0, max = 256))]
    too_wide: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Grids {
    #[serial(quantize(min = 1.0, max = 1.0, bits = 8))]
    empty: f32,
    #[serial(quantize(min = 0.0, max = f32::INFINITY, bits = 8))]
    endless: f32,
    #[serial(quantize(min = 0.0, max = 1.0, bits = 0))]
    no_bits: f32,
    #[serial(quantize(min = -1.0, max = 1.0, bits = 1))]
    no_zero: f32,
    #[serial(quantize(min = 0.0, max = 1.0, bits = 24))]
    too_fine: f32,
    #[serial(quantize(min = 1e15, max = 1.1e15, bits = 48))]
    too_fine_for_any: f64,
}

#[derive(Serialize, Deserialize)]
struct Turret(#[serial(with = Rotation<32>)] [f32; 4]);

#[derive(Serialize, Deserialize)]
#[serial(bit_packed)]
struct TooLarge([bool; 65_536]);

fn main() {}
