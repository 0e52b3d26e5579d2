//! A city builder's save, with the habits of real ones: names that repeat, ids that count up, small
//! numbers in wide fields, and positions near each other.

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

use super::geometry::{Vec2, Vec3};

/// The whole save.
#[apply(record!)]
pub struct Town {
    name: String,
    tick: u64,
    buildings: Vec<Building>,
    citizens: Vec<Citizen>,
    roads: Vec<Road>,
}

#[apply(record!)]
pub struct Building {
    id: u64,
    model: String,
    position: Vec3,
    heading: f32,
    health: u32,
    max_health: u32,
    built_at: u64,
    owner: Option<u64>,
    stock: Vec<Stock>,
}

#[apply(record!)]
pub struct Stock {
    good: String,
    amount: i64,
}

#[apply(choice!)]
pub enum Errand {
    Home,
    Work { building: u64, until: u64 },
    Walk { to: Vec2, speed: f32 },
}

#[apply(record!)]
pub struct Citizen {
    id: u64,
    given_name: String,
    family_name: String,
    age: u32,
    money: i64,
    home: u64,
    position: Vec2,
    hunger: f32,
    is_employed: bool,
    errand: Errand,
}

#[apply(record!)]
pub struct Road {
    from: u32,
    to: u32,
    lanes: u32,
    speed_limit: f32,
    points: Vec<Vec3>,
}

const TICK: u64 = 4_000_000;
const FIRST_ID: u64 = 1 << 32;

pub fn generate(scale: Scale) -> Generated<Town> {
    let random = &mut Random::seeded(21);
    let [models, goods, given, families] =
        [40, 25, 300, 900].map(|count| random.repeat(count, |it| it.text(4..=14, 'a'..='z')));
    let (mut id, mut built_at, mut at) = (FIRST_ID, 0, Vec3 { x: 900.0, y: 1_400.0, z: 12.0 });
    let mut next_id = |random: &mut Random| {
        id += if random.chance(0.9) { 1 } else { random.u64(2..20) };
        id
    };
    let mut next_place = |random: &mut Random| {
        let step = Vec3::within(12.0, random);
        at = Vec3 { x: at.x + step.x, y: at.y + step.y, z: at.z + step.z / 100.0 };
        at
    };
    let homes = FIRST_ID..FIRST_ID + scale.of(4_000) as u64;

    let buildings = random.repeat(scale.of(4_000), |random| {
        let max_health = random.pick(&[100, 250, 400, 1_000]);
        built_at += random.u64(..2_000);
        Building {
            id: next_id(random),
            model: common(&models, random),
            position: next_place(random),
            heading: random.pick(&[0.0, 90.0, 180.0, 270.0f32]).to_radians(),
            health: if random.chance(0.85) { max_health } else { random.u32(..max_health) },
            max_health,
            built_at,
            owner: random.maybe(0.7, |random| random.u64(homes.clone())),
            stock: random
                .list(0..=4, |it| Stock { good: common(&goods, it), amount: it.i64(0..200) }),
        }
    });
    let citizens = random.repeat(scale.of(8_000), |random| {
        let Vec3 { x, y, .. } = next_place(random);
        Citizen {
            id: next_id(random),
            given_name: common(&given, random),
            family_name: common(&families, random),
            age: random.u32(..90),
            money: random.i64(-200..5_000),
            home: random.u64(homes.clone()),
            position: Vec2 { x, y },
            hunger: if random.chance(0.6) { 0.0 } else { random.f32() },
            is_employed: random.chance(0.8),
            errand: match random.u8(..10) {
                0..5 => Errand::Home,
                5..8 => Errand::Work {
                    building: random.u64(homes.clone()),
                    until: TICK + random.u64(..5_000),
                },
                _ => Errand::Walk {
                    to: Vec2 { x: x + random.within(80.0), y: y + random.within(80.0) },
                    speed: 1.4,
                },
            },
        }
    });
    let mut crossing = 0;
    let roads = random.repeat(scale.of(2_000), |random| {
        crossing += random.u32(..2);
        Road {
            from: crossing,
            to: crossing + random.u32(1..6),
            lanes: random.pick(&[1, 2, 2, 2, 4]),
            speed_limit: random.pick(&[8.3, 13.9, 13.9, 22.2]),
            points: random.list(2..=8, &mut next_place),
        }
    });
    Ok(Town { name: common(&families, random), tick: TICK, buildings, citizens, roads })
}

/// One of `names`, of which the first are much the commonest.
fn common(names: &[String], random: &mut Random) -> String {
    names[(random.f64().powi(3) * names.len() as f64) as usize].clone()
}
