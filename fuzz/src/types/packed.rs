//! Ranges, grids, rotations and bit packing.

use serial::with::Rotation;
use serial::{Delta, Deserialize, Serialize};

use super::small::{Team, Tool};

#[derive(Serialize, Deserialize, Delta, Clone)]
#[serial(bit_packed)]
pub struct Soldier {
    #[serial(quantize(min = -500.0, max = 500.0, bits = 17))]
    position: [f32; 3],
    #[serial(with = Rotation<10>)]
    facing: [f32; 4],
    #[serial(range(min = 0, max = 100))]
    health: u8,
    team: Team,
    firing: bool,
    order: Option<Order>,
}

#[derive(Serialize, Deserialize, Delta, Clone)]
#[serial(bit_packed)]
pub enum Order {
    Halt,
    Use(Tool, Option<char>),
    Attack {
        #[serial(range(min = -3, max = 1000))]
        target: i64,
        queued: [bool; 3],
    },
}

/// Fields that cross the reader's words.
#[derive(Serialize, Deserialize, Clone)]
#[serial(bit_packed)]
pub struct Wide {
    odd: bool,
    whole: (u128, i64, f64),
    #[serial(quantize(min = 0.0, max = 1.0, bits = 48))]
    share: f64,
    #[serial(with = Rotation<20>)]
    facing: Option<[f32; 4]>,
    #[serial(range(min = 7, max = 7))]
    constant: u8,
}

/// The same adapters, in whole bytes.
#[derive(Serialize, Deserialize, Delta, Clone)]
pub struct Rounded {
    #[serial(range(min = -40, max = 300))]
    heat: Vec<i16>,
    #[serial(quantize(min = 0.0, max = 9.0, bits = 11))]
    speeds: Vec<f32>,
    #[serial(with = Rotation<4>)]
    facing: [f32; 4],
}
