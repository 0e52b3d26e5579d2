//! One frame of a player's input, where the cost of a call is all there is.

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

use super::geometry::Vec3;

#[apply(choice!)]
pub enum Action {
    Idle,
    Fire { weapon: u8, charge: f32 },
    Use(u16),
}

#[apply(record!)]
pub struct Input {
    sequence: u32,
    acknowledged: u32,
    time: u64,
    position: Vec3,
    yaw: f32,
    pitch: f32,
    buttons: u16,
    crouching: bool,
    target: Option<u32>,
    action: Action,
}

pub fn generate(_: Scale) -> Generated<Input> {
    Ok(firing(&mut Random::seeded(7)))
}

/// Inputs with every option and variant, in no order that the processor can learn.
pub fn varied(scale: Scale) -> Generated<Vec<Input>> {
    Ok(Random::seeded(7).repeat(scale.of(40_000), |random| {
        let input = firing(random);
        let action = match random.u8(..3) {
            0 => Action::Idle,
            1 => Action::Use(random.u16(..)),
            _ => input.action,
        };
        Input { target: input.target.filter(|_| random.bool()), action, ..input }
    }))
}

fn firing(random: &mut Random) -> Input {
    Input {
        sequence: random.u32(..100_000),
        acknowledged: random.u32(..100_000),
        time: random.timestamp(),
        position: Vec3::within(500.0, random),
        yaw: random.within(180.0),
        pitch: random.within(90.0),
        buttons: random.u16(..),
        crouching: random.bool(),
        target: Some(random.u32(..5_000)),
        action: Action::Fire { weapon: random.u8(..10), charge: random.f32() },
    }
}
