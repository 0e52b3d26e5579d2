//! Records in a slot map, which only serde can reach into, and bincode 1.3 on them.

use serde::{Deserialize, Serialize};
use slotmap::{DefaultKey, SlotMap};

use crate::rivals::Calls;
use crate::workloads::next_world::NextPlayer;
use crate::workloads::world::{self, Player};
use crate::{Contender, Decode, Encode, Generated, Library, Scale, decoder, encoder};

/// The players of `world`, four times as many, of which every tenth has left.
#[derive(Clone, Serialize, Deserialize)]
pub struct Roster(SlotMap<DefaultKey, Player>);

impl PartialEq for Roster {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().eq(&other.0)
    }
}

/// The same in the next release, whose items have gained a field.
#[derive(Serialize, Deserialize)]
pub struct NextRoster(SlotMap<DefaultKey, NextPlayer>);

impl NextRoster {
    /// Whether it has players, and all their items have the default in that field.
    pub fn has_default_charges(&self) -> bool {
        !self.0.is_empty() && self.0.values().all(NextPlayer::has_default_charges)
    }
}

/// Makes the workload.
pub fn generate(scale: Scale) -> Generated<Roster> {
    let mut slots = SlotMap::new();
    let players = world::generate(scale.times(4.0))?;
    let keys: Vec<_> = players.into_iter().map(|player| slots.insert(player)).collect();
    keys.into_iter().step_by(10).for_each(|key| drop(slots.remove(key)));
    Ok(Roster(slots))
}

/// bincode on it.
pub fn rivals(calls: Calls, scale: Scale) -> Generated<Vec<Contender>> {
    let value = scale.generate(generate)?;
    Ok(vec![match calls {
        Calls::Encode => encoder::<Bincode, _>(&value),
        Calls::Decode | Calls::DecodeAndBorrow => decoder::<Bincode, _>(&*value),
    }])
}

/// bincode 1.3 in one pass, with its default fixed-width integers.
#[derive(Default)]
pub struct Bincode;

impl Library for Bincode {
    const NAME: &str = "bincode";
}

impl Encode<Roster> for Bincode {
    fn encode<'a>(&'a mut self, value: &Roster, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        let mut rest = &mut *buffer;
        bincode::serialize_into(&mut rest, value).ok()?;
        let unused = rest.len();
        buffer.get(..buffer.len() - unused)
    }
}

impl Decode<'_, Roster> for Bincode {
    fn decode(&mut self, bytes: &[u8]) -> Option<Roster> {
        bincode::deserialize(bytes).ok()
    }
}
