//! One type in two releases, and the migration between them as ordinary code.

use std::collections::BTreeMap;

use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct OldHero {
    hp: u16,
    mana: Vec<String>,
    rank: String,
    bag: Vec<OldItem>,
    gold: u32,
    quests: BTreeMap<u8, bool>,
    pose: OldPose,
    heights: Vec<u16>,
    followers: Vec<OldHero>,
}

#[derive(Serialize, Deserialize)]
enum OldItem {
    Coin,
    Scroll(String),
    Sword { edge: u8, cursed: bool },
}

#[derive(Serialize, Deserialize)]
#[serial(bit_packed)]
struct OldPose {
    #[serial(range(min = 0, max = 359))]
    heading: u16,
    crouching: bool,
}

#[derive(Serialize, Deserialize)]
#[serial(removed("mana"))]
pub struct Hero {
    followers: Vec<Hero>,
    #[serial(alias = "hp")]
    health: u32,
    #[serial(default = vec![3, 4])]
    lives: Vec<u32>,
    #[serial(migrate(from = String, with = rank))]
    rank: u8,
    heights: Vec<u16>,
    gold: u16,
    bag: Vec<Item>,
    quests: BTreeMap<u16, Option<bool>>,
    pose: Pose,
    title: Option<String>,
}

#[derive(Serialize, Deserialize)]
enum Item {
    #[serial(alias = "Sword")]
    Blade {
        #[serial(migrate(from = bool))]
        cursed: u8,
        edge: f32,
    },
    #[serial(other)]
    Junk,
    Coin,
}

#[derive(Serialize, Deserialize)]
#[serial(bit_packed)]
struct Pose {
    crouching: bool,
    #[serial(default = 9)]
    lean: u8,
    heading: i32,
}

fn rank(title: String) -> Result<u8, &'static str> {
    if title.contains('!') { Err("no such rank") } else { Ok(title.len() as u8) }
}

impl OldHero {
    /// What migration must give, if today's type can hold it.
    pub fn upgrade(self) -> Option<Hero> {
        let item = |item| match item {
            OldItem::Coin => Item::Coin,
            OldItem::Scroll(_) => Item::Junk,
            OldItem::Sword { edge, cursed } => {
                Item::Blade { cursed: cursed.into(), edge: edge.into() }
            }
        };
        Some(Hero {
            followers: self.followers.into_iter().map(Self::upgrade).collect::<Option<_>>()?,
            health: self.hp.into(),
            lives: vec![3, 4],
            rank: rank(self.rank).ok()?,
            heights: self.heights,
            gold: self.gold.try_into().ok()?,
            bag: self.bag.into_iter().map(item).collect(),
            quests: self.quests.into_iter().map(|(id, done)| (id.into(), Some(done))).collect(),
            pose: Pose {
                crouching: self.pose.crouching,
                lean: 9,
                heading: self.pose.heading.into(),
            },
            title: None,
        })
    }
}
