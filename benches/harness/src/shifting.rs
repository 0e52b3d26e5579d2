//! Records whose shape depends on their data, and rmp-serde with names on them. bincode cannot read
//! the first two.

use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Contender, Decode, Encode, Library, Random, Scale, decoder, encoder};

/// One of the workloads.
pub trait Record: Serialize + DeserializeOwned + PartialEq + Sized + 'static {
    /// The name of its rows.
    const NAME: &str;

    /// Makes one.
    fn random(random: &mut Random) -> Self;

    /// Makes the workload.
    fn generate(scale: Scale) -> Vec<Self> {
        Random::seeded(5).repeat(scale.of(10_000), Self::random)
    }

    /// Times rmp-serde's encoding.
    fn rival_encoder(records: &Rc<Vec<Self>>) -> Contender {
        encoder::<MessagePack, _>(records)
    }

    /// Times its decoding.
    fn rival_decoder(records: &Rc<Vec<Self>>) -> Contender {
        decoder::<MessagePack, _>(&**records)
    }
}

/// An enum with its tag inside, which holds one with its tag beside it.
#[derive(Serialize, Deserialize, PartialEq)]
#[serde(tag = "type")]
#[expect(missing_docs, reason = "it is only data")]
pub enum Goal {
    Rest,
    Travel { place: String, position: [f32; 3], radius: f32 },
    Hunt { species: u16, count: u8, deadline: Option<u64>, reward: Reward },
    Deliver { item: String, amount: u32, receiver: u64, reward: Reward },
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(tag = "kind", content = "value")]
#[expect(missing_docs, reason = "it is only data")]
pub enum Reward {
    Nothing,
    Gold(u32),
    Item { name: String, count: u8 },
}

impl Record for Goal {
    const NAME: &str = "tagged";

    fn random(random: &mut Random) -> Self {
        let reward = match random.u8(..3) {
            0 => Reward::Nothing,
            1 => Reward::Gold(random.u32(..100_000)),
            _ => Reward::Item { name: random.ascii(4..=20), count: random.u8(1..=64) },
        };
        match random.u8(..7) {
            0 => Self::Rest,
            1 | 2 => Self::Travel {
                place: random.ascii(6..=24),
                position: [(); 3].map(|()| random.within(5_000.0)),
                radius: random.f32() * 50.0,
            },
            3 | 4 => Self::Hunt {
                species: random.u16(..300),
                count: random.u8(1..20),
                deadline: random.maybe(0.5, Random::timestamp),
                reward,
            },
            _ => Self::Deliver {
                item: random.ascii(4..=20),
                amount: random.u32(..1_000),
                receiver: random.u64(..),
                reward,
            },
        }
    }
}

/// A struct with two others flattened into it.
#[derive(Serialize, Deserialize, PartialEq)]
pub struct Building {
    id: u32,
    name: String,
    #[serde(flatten)]
    site: Site,
    #[serde(flatten)]
    upkeep: Upkeep,
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Site {
    x: f32,
    y: f32,
    floors: u8,
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Upkeep {
    cost: u32,
    workers: u16,
    #[serde(skip_serializing_if = "Option::is_none")]
    owner: Option<u64>,
    is_powered: bool,
}

impl Record for Building {
    const NAME: &str = "flatten";

    fn random(random: &mut Random) -> Self {
        let (x, y) = (random.within(5_000.0), random.within(5_000.0));
        Self {
            id: random.u32(..),
            name: random.ascii(4..=20),
            site: Site { x, y, floors: random.u8(1..40) },
            upkeep: Upkeep {
                cost: random.u32(..10_000),
                workers: random.u16(..500),
                owner: random.maybe(0.4, |random| random.u64(..)),
                is_powered: random.bool(),
            },
        }
    }
}

/// Trait objects, through typetag.
#[typetag::serde(tag = "type")]
pub trait Effect {
    /// All that it holds, to compare by.
    fn parts(&self) -> (&str, u32, f32, Option<&str>);
}

impl PartialEq for dyn Effect {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

#[derive(Serialize, Deserialize)]
struct Burn {
    ticks: u32,
    damage: f32,
}

#[derive(Serialize, Deserialize)]
struct Curse {
    caster: String,
    level: u8,
    strength: f32,
}

#[derive(Serialize, Deserialize)]
struct Shield {
    charges: u16,
}

#[typetag::serde]
impl Effect for Burn {
    fn parts(&self) -> (&str, u32, f32, Option<&str>) {
        ("burn", self.ticks, self.damage, None)
    }
}

#[typetag::serde]
impl Effect for Curse {
    fn parts(&self) -> (&str, u32, f32, Option<&str>) {
        ("curse", self.level.into(), self.strength, Some(&self.caster))
    }
}

#[typetag::serde]
impl Effect for Shield {
    fn parts(&self) -> (&str, u32, f32, Option<&str>) {
        ("shield", self.charges.into(), 0.0, None)
    }
}

impl Record for Box<dyn Effect> {
    const NAME: &str = "typetag";

    fn random(random: &mut Random) -> Self {
        match random.u8(..3) {
            0 => Box::new(Burn { ticks: random.u32(..600), damage: random.f32() * 9.0 }),
            1 => {
                let caster = random.ascii(3..=16);
                Box::new(Curse { caster, level: random.u8(1..10), strength: random.f32() })
            }
            _ => Box::new(Shield { charges: random.u16(..1_000) }),
        }
    }
}

/// rmp-serde, with the names of fields.
#[derive(Default)]
struct MessagePack;

impl Library for MessagePack {
    const NAME: &str = "rmp-serde";
}

impl<T: Serialize> Encode<T> for MessagePack {
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        let mut rest = &mut *buffer;
        rmp_serde::encode::write_named(&mut rest, value).ok()?;
        let unused = rest.len();
        buffer.get(..buffer.len() - unused)
    }
}

impl<T: DeserializeOwned> Decode<'_, T> for MessagePack {
    fn decode(&mut self, bytes: &[u8]) -> Option<T> {
        rmp_serde::from_slice(bytes).ok()
    }
}
