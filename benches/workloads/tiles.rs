//! One large block of fixed-size values that need checking.

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

#[apply(choice!)]
#[derive(Copy)]
#[repr(u8)]
pub enum Terrain {
    Grass,
    Dirt,
    Sand,
    Rock,
    Water,
    Snow,
}

#[apply(record!)]
#[derive(Copy)]
#[repr(C)]
pub struct Tile {
    terrain: Terrain,
    explored: bool,
    light: u8,
    sprite: u8,
    height: i16,
}

pub fn generate(scale: Scale) -> Generated<Vec<Tile>> {
    use Terrain::{Dirt, Grass, Rock, Sand, Snow, Water};
    Ok(Random::seeded(5).repeat(scale.of(1_000_000), |random| Tile {
        terrain: random.pick(&[Grass, Dirt, Sand, Rock, Water, Snow]),
        explored: random.bool(),
        light: random.u8(..16),
        sprite: random.u8(..48),
        height: random.i16(-64..320),
    }))
}
