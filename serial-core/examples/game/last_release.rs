//! The world as the game's last release had it. A real game keeps only its saves.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use serial::Serialize;

use crate::world::{Chunk, Transform};

#[derive(Serialize)]
pub struct World {
    name: String,
    played: Duration,
    /// Removed since.
    difficulty: u8,
    players: Vec<Player>,
    chunks: HashMap<[i32; 2], Chunk>,
}

#[derive(Serialize)]
struct Player {
    name: String,
    /// Renamed, widened and moved since.
    hp: u16,
    transform: Transform,
    gold: u32,
    inventory: Vec<Item>,
    quests: BTreeMap<String, Quest>,
}

/// It has gained a field since.
#[derive(Serialize)]
struct Item {
    id: String,
    count: u8,
}

/// A variant has been put before this one since.
#[derive(Serialize)]
enum Quest {
    Done,
}

pub fn world() -> World {
    let player = Player {
        name: "scout".into(),
        hp: 70,
        transform: Transform { position: [8.0, 64.0, 8.0], rotation: [0.0, 0.0, 0.0, 1.0] },
        gold: 120,
        inventory: vec![Item { id: "torch".into(), count: 12 }],
        quests: [("clear_the_mine".into(), Quest::Done)].into(),
    };
    World {
        name: "Old Harbour".into(),
        played: Duration::from_secs(3 * 3600),
        difficulty: 2,
        players: vec![player],
        chunks: HashMap::new(),
    }
}
