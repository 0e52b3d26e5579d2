//! The next release of `world`, whose items have one more field.

use macro_rules_attribute::apply;

use super::geometry::Vec3;
use super::world::{Activity, Attributes, Class, Motion, Mount, Rarity};

with_default! {
    NextItem { name: String, slot: u8, count: u8, }
    added { charges: u16 = first_charges "first_charges" }
    then { rarity: Rarity, durability: Option<u16>, }
}

fn first_charges() -> u16 {
    3
}

/// A player with those items.
#[apply(migrated!)]
pub struct NextPlayer {
    name: String,
    zone: String,
    guild: Option<String>,
    inventory: Vec<NextItem>,
    quests: Vec<u16>,
    friends: Vec<u64>,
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

impl NextPlayer {
    pub fn has_default_charges(&self) -> bool {
        self.inventory.iter().all(|item| item.charges == first_charges())
    }
}
