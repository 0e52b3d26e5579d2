//! Two releases of a type whose second has each kind of rule for migration.

use std::collections::{BTreeMap, BTreeSet};

use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct OldCamp {
    hp: u8,
    x: u8,
    y: u8,
    title: String,
    heading: Degrees,
    stock: BTreeMap<OldItem, u32>,
    seen: BTreeSet<OldItem>,
    order: OldOrder,
}

#[derive(Serialize, Deserialize)]
#[serial(moved(from = "hp", to = "stats.hp"))]
pub struct Camp {
    stats: Stats,
    #[serial(migrate(fields = Place, with = |place: Place| vec![place.x, place.y]))]
    position: Vec<u8>,
    #[serial(migrate(from = String, before = 3, with = |title: String| title.len() as u64))]
    title: u64,
    heading: Heading,
    #[serial(merge = u32::max)]
    stock: BTreeMap<Item, u32>,
    seen: BTreeSet<Item>,
    order: Order,
}

#[derive(Serialize, Deserialize)]
#[serial(upgrade(before = 2, with = |old: Stats| Stats { hp: old.hp / 2 }))]
struct Stats {
    #[serial(upgrade(before = 5, with = |hp: u16| hp.checked_mul(300).ok_or("too much")))]
    hp: u16,
}

#[derive(Serialize, Deserialize)]
struct Place {
    x: u8,
    y: u8,
}

#[derive(Serialize, Deserialize)]
struct Degrees {
    degrees: u8,
}

#[derive(Serialize, Deserialize)]
#[serial(migrate(from = Degrees, with = |old: Degrees| Heading { minutes: u16::from(old.degrees) * 60 }))]
struct Heading {
    minutes: u16,
}

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
enum OldItem {
    Axe,
    Bow,
    Cup,
}

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serial(upgrade(before = 4, with = |_| Item::Junk))]
enum Item {
    Axe,
    #[serial(other)]
    Junk,
}

#[derive(Serialize, Deserialize)]
enum OldOrder {
    Rest,
    Say(String),
}

#[derive(Serialize, Deserialize)]
enum Order {
    Rest,
    #[serial(migrate(from = String, with = |text: String| Order::Say(text.is_empty(), text)))]
    Say(bool, String),
}
