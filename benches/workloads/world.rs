//! A saved game: wide, nested records with a little of everything.

use harness::{Generated, Random, Scale};
use macro_rules_attribute::apply;

use super::geometry::Vec3;
use crate::List;

#[apply(choice!)]
#[derive(Copy)]
#[repr(u8)]
pub enum Class {
    Warrior,
    Ranger,
    Mage,
    Healer,
}

#[apply(choice!)]
#[derive(Copy)]
#[repr(u8)]
pub enum Rarity {
    Common,
    Fine,
    Rare,
    Unique,
}

#[apply(choice!)]
pub enum Activity {
    Idle,
    Walking(Vec3),
    Fighting { enemy: u32, combo: u8 },
    Crafting { recipe: u16, progress: f32 },
}

#[apply(record!)]
#[repr(C)]
pub struct Motion {
    position: Vec3,
    velocity: Vec3,
    yaw: f32,
    pitch: f32,
}

#[apply(record!)]
#[repr(C)]
pub struct Attributes {
    strength: u8,
    agility: u8,
    wisdom: u8,
    luck: u8,
}

#[apply(record!)]
pub struct Mount {
    species: u16,
    stamina: f32,
    saddled: bool,
}

with_view! {
    Item { name: String, }
    ItemView { name: &'a str, }
    both {
        slot: u8,
        count: u8,
        rarity: Rarity,
        durability: Option<u16>,
    }
}

with_view! {
    Player {
        name: String,
        zone: String,
        guild: Option<String>,
        inventory: Vec<Item>,
        quests: Vec<u16>,
        friends: Vec<u64>,
    }
    PlayerView {
        name: &'a str,
        zone: &'a str,
        guild: Option<&'a str>,
        inventory: List<'a, ItemView<'a>>,
        quests: List<'a, u16>,
        friends: List<'a, u64>,
    }
    both {
        id: u64,
        class: Class,
        level: u8,
        experience: u32,
        gold: u32,
        health: f32,
        mana: f32,
        hunger: u8,
        reputation: i16,
        motion: Motion,
        attributes: Attributes,
        activity: Activity,
        home: Option<Vec3>,
        mount: Option<Mount>,
        party: Option<u32>,
        online: bool,
        hardcore: bool,
        flying: bool,
        created: u64,
        last_seen: u64,
        hours_played: f64,
        kills: u32,
        deaths: u16,
        selected_slot: u8,
    }
}

pub fn generate(scale: Scale) -> Generated<Vec<Player>> {
    Ok(Random::seeded(2).repeat(scale.of(500), player))
}

/// The same world with 100 names for its items, so that it compresses as real saves do.
pub fn stocked(scale: Scale) -> Generated<Vec<Player>> {
    let random = &mut Random::seeded(3);
    let names = random.repeat(100, |random| random.ascii(4..=20));
    let mut players = generate(scale)?;
    for item in players.iter_mut().flat_map(|player| &mut player.inventory) {
        item.name.clone_from(&names[random.usize(..names.len())]);
    }
    Ok(players)
}

/// A player who has little yet: about 200 bytes.
pub fn newcomer(_: Scale) -> Generated<Player> {
    let mut player = player(&mut Random::seeded(2));
    player.inventory.truncate(2);
    player.quests.truncate(2);
    player.friends.clear();
    Ok(player)
}

fn player(random: &mut Random) -> Player {
    Player {
        name: random.ascii(3..=16),
        zone: random.ascii(6..=24),
        guild: random.maybe(0.6, |random| random.ascii(4..=20)),
        inventory: random.list(35..=65, item),
        quests: random.list(0..=20, |random| random.u16(..2_000)),
        friends: random.list(0..=8, |random| random.u64(..)),
        id: random.u64(..),
        class: random.pick(&[Class::Warrior, Class::Ranger, Class::Mage, Class::Healer]),
        level: random.u8(1..=80),
        experience: random.u32(..5_000_000),
        gold: random.u32(..100_000),
        health: random.f32() * 100.0,
        mana: random.f32() * 100.0,
        hunger: random.u8(..=20),
        reputation: random.i16(-1_000..=1_000),
        motion: Motion {
            position: Vec3::within(5_000.0, random),
            velocity: Vec3::within(10.0, random),
            yaw: random.within(180.0),
            pitch: random.within(90.0),
        },
        attributes: Attributes {
            strength: random.u8(1..100),
            agility: random.u8(1..100),
            wisdom: random.u8(1..100),
            luck: random.u8(1..100),
        },
        activity: activity(random),
        home: random.maybe(0.7, |random| Vec3::within(5_000.0, random)),
        mount: random.maybe(0.3, |random| Mount {
            species: random.u16(..300),
            stamina: random.f32(),
            saddled: random.bool(),
        }),
        party: random.maybe(0.4, |random| random.u32(..10_000)),
        online: random.bool(),
        hardcore: random.chance(0.1),
        flying: random.chance(0.05),
        created: random.timestamp(),
        last_seen: random.timestamp(),
        hours_played: random.f64() * 2_000.0,
        kills: random.u32(..50_000),
        deaths: random.u16(..1_000),
        selected_slot: random.u8(..10),
    }
}

fn item(random: &mut Random) -> Item {
    Item {
        name: random.ascii(4..=20),
        slot: random.u8(..80),
        count: random.u8(1..=64),
        rarity: random.pick(&[Rarity::Common, Rarity::Fine, Rarity::Rare, Rarity::Unique]),
        durability: random.maybe(0.3, |random| random.u16(..1_500)),
    }
}

fn activity(random: &mut Random) -> Activity {
    match random.u8(..4) {
        0 => Activity::Idle,
        1 => Activity::Walking(Vec3::within(5_000.0, random)),
        2 => Activity::Fighting { enemy: random.u32(..100_000), combo: random.u8(..6) },
        _ => Activity::Crafting { recipe: random.u16(..800), progress: random.f32() },
    }
}
