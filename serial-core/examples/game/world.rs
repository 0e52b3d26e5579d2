//! A game's state, and a generator that always builds the same one.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
#[serial(removed("difficulty"))]
pub struct World {
    pub name: String,
    pub played: Duration,
    pub players: Vec<Player>,
    #[serial(default)]
    pub entities: Vec<Entity>,
    /// Sorted, so that equal worlds give equal bytes.
    #[serial(sorted)]
    pub chunks: HashMap<[i32; 2], Chunk>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Player {
    #[serial(max_len = 32)]
    pub name: String,
    #[serial(finite)]
    pub transform: Transform,
    #[serial(alias = "hp")]
    pub health: u32,
    #[serial(varint)]
    pub gold: u64,
    pub inventory: Vec<Item>,
    pub quests: BTreeMap<String, Quest>,
    /// Worked out again on the next frame, so not stored.
    #[serial(skip)]
    pub visible_entities: Vec<u32>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Transform {
    pub position: [f32; 3],
    pub rotation: [f32; 4],
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Item {
    pub id: String,
    pub count: u8,
    pub durability: Option<u16>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub enum Quest {
    Active { stage: u8 },
    Done,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Entity {
    pub id: u32,
    pub transform: Transform,
    pub kind: EntityKind,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub enum EntityKind {
    Tree,
    Monster { health: u16, target: Option<u32> },
    Chest(Vec<Item>),
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Chunk {
    /// The library finds by itself that these can go in one copy.
    pub tiles: Vec<Tile>,
    pub explored: bool,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
pub struct Tile {
    pub height: i16,
    pub material: u8,
    pub light: u8,
}

const ITEMS: [&str; 5] = ["iron_sword", "torch", "healing_potion", "oak_plank", "arrow"];
const QUESTS: [&str; 3] = ["light_the_beacons", "clear_the_mine", "map_the_coast"];

impl World {
    pub fn generate() -> Self {
        let dice = &mut Dice(0x5eed);
        let places = (-8..8).flat_map(|x| (-8..8).map(move |z| [x, z]));
        Self {
            name: "Northern Reach".into(),
            played: Duration::from_secs(41 * 3600),
            players: (0..64).map(|number| dice.player(number)).collect(),
            entities: (0..20_000).map(|id| dice.entity(id)).collect(),
            chunks: places.map(|place| (place, dice.chunk())).collect(),
        }
    }
}

/// A xorshift generator.
struct Dice(u32);

impl Dice {
    fn below(&mut self, sides: u32) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0 % sides
    }

    fn one_in(&mut self, sides: u32) -> bool {
        self.below(sides) == 0
    }

    fn transform(&mut self) -> Transform {
        let (sin, cos) = ((self.below(360) as f32).to_radians() / 2.0).sin_cos();
        let position = [512, 64, 512].map(|extent| self.below(extent * 16) as f32 / 16.0);
        Transform { position, rotation: [0.0, sin, 0.0, cos] }
    }

    fn items(&mut self, most: u32) -> Vec<Item> {
        (0..=self.below(most))
            .map(|_| Item {
                id: ITEMS[self.below(ITEMS.len() as u32) as usize].into(),
                count: 1 + self.below(64) as u8,
                durability: self.one_in(3).then(|| self.below(500) as u16),
            })
            .collect()
    }

    fn quest(&mut self) -> Quest {
        if self.one_in(2) { Quest::Done } else { Quest::Active { stage: self.below(5) as u8 } }
    }

    fn player(&mut self, number: u32) -> Player {
        Player {
            name: format!("player_{number}"),
            transform: self.transform(),
            health: 1 + self.below(100),
            gold: self.below(50_000).into(),
            inventory: self.items(36),
            quests: QUESTS.map(|name| (name.into(), self.quest())).into(),
            visible_entities: Vec::new(),
        }
    }

    fn entity(&mut self, id: u32) -> Entity {
        let kind = match self.below(10) {
            0 => EntityKind::Chest(self.items(8)),
            1..=3 => EntityKind::Monster {
                health: 1 + self.below(300) as u16,
                target: self.one_in(4).then(|| self.below(64)),
            },
            _ => EntityKind::Tree,
        };
        Entity { id, transform: self.transform(), kind }
    }

    fn chunk(&mut self) -> Chunk {
        let mut height = self.below(64) as i16;
        let tiles = (0..32 * 32).map(|_| {
            height += i16::from(self.one_in(16)) - i16::from(self.one_in(16));
            Tile { height, material: (height / 8).clamp(0, 7) as u8, light: 15 }
        });
        Chunk { tiles: tiles.collect(), explored: self.one_in(2) }
    }
}
