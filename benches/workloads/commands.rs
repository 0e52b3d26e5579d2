//! A replay: one enum with many variants of every shape, in an order that cannot be predicted.

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

use super::geometry::{Vec2, Vec3};

#[apply(choice!)]
pub enum Command {
    Pause,
    Resume,
    Surrender,
    Tick(u32),
    SetSpeed(f32),
    Ready(bool),
    Despawn(u32),
    Ping(Vec2),
    Camera(Vec3, Vec3),
    Select(Vec<u32>),
    Follow(u32, Option<u32>),
    Seed([u8; 16]),
    Spawn { unit: u32, kind: u16, at: Vec3, owner: u8 },
    Move { unit: u32, to: Vec3, queued: bool },
    Patrol { unit: u32, path: Vec<Vec2> },
    Attack { unit: u32, target: u32 },
    Damage { target: u32, amount: u16, critical: bool, source: Option<u32> },
    Cast { unit: u32, spell: u16, at: Option<Vec3> },
    Build { kind: u16, x: i16, y: i16, rotation: u8 },
    Research { player: u8, topic: u16 },
    Trade { from: u8, to: u8, gold: i64 },
    Say { player: u8, text: String },
    Join { account: u64, name: String, clan: Option<String> },
    Checksum { tick: u32, state: u64 },
}

pub fn generate(scale: Scale) -> Generated<Vec<Command>> {
    Ok(Random::seeded(9).repeat(scale.of(30_000), command))
}

fn command(random: &mut Random) -> Command {
    let id = |random: &mut Random| random.u32(..50_000);
    let place = |random: &mut Random| Vec3::within(500.0, random);
    let point = |random: &mut Random| Vec2 { x: random.within(500.0), y: random.within(500.0) };
    let (unit, target) = (id(random), id(random));
    let (player, kind, flag) = (random.u8(..8), random.u16(..400), random.bool());
    match random.u8(..24) {
        0 => Command::Pause,
        1 => Command::Resume,
        2 => Command::Surrender,
        3 => Command::Tick(random.u32(..1_000_000)),
        4 => Command::SetSpeed(random.f32()),
        5 => Command::Ready(flag),
        6 => Command::Despawn(unit),
        7 => Command::Ping(point(random)),
        8 => Command::Camera(place(random), place(random)),
        9 => Command::Select(random.list(0..=12, id)),
        10 => Command::Follow(unit, flag.then_some(target)),
        11 => Command::Seed(random.u128(..).to_le_bytes()),
        12 => Command::Spawn { unit, kind, at: place(random), owner: player },
        13 => Command::Move { unit, to: place(random), queued: flag },
        14 => Command::Patrol { unit, path: random.list(2..=6, point) },
        15 => Command::Attack { unit, target },
        16 => Command::Damage {
            target,
            amount: random.u16(..900),
            critical: flag,
            source: random.maybe(0.8, id),
        },
        17 => Command::Cast { unit, spell: kind, at: random.maybe(0.5, place) },
        18 => Command::Build {
            kind,
            x: random.i16(-500..500),
            y: random.i16(-500..500),
            rotation: random.u8(..4),
        },
        19 => Command::Research { player, topic: kind },
        20 => Command::Trade { from: player, to: random.u8(..8), gold: random.i64(-9_000..9_000) },
        21 => Command::Say { player, text: random.ascii(2..=80) },
        22 => Command::Join {
            account: random.u64(..),
            name: random.ascii(3..=16),
            clan: flag.then(|| random.ascii(2..=5)),
        },
        _ => Command::Checksum { tick: random.u32(..1_000_000), state: random.u64(..) },
    }
}
