//! Puts a saved value back in the place of one that the game's code has changed.

use std::mem;

use bevy_ecs::component::ComponentMutability;
use bevy_ecs::prelude::*;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Manner {
    /// With the hooks and observers of an insert, so that an index that they keep stays right.
    #[default]
    Announced,
    /// As a system would, since those may be what changes the value.
    Silent,
}

impl Manner {
    /// The manner for this time. Any later time is silent.
    pub(crate) fn advance(&mut self) -> Self {
        mem::replace(self, Self::Silent)
    }
}

/// Gives the manner that it took, as an immutable component is always announced.
pub(crate) fn overwrite<C: Component>(mut on: EntityWorldMut, value: C, manner: Manner) -> Manner {
    if manner == Manner::Announced || !C::Mutability::MUTABLE {
        on.modify_component(|held| *held = value);
        return Manner::Announced;
    }
    // Bevy's safe `get_mut` needs a bound that would shut immutable components out of saves.
    #[expect(unsafe_code)]
    // SAFETY: `C` is mutable, which is all that the call asks. The test above is of a constant.
    if let Some(mut held) = unsafe { on.get_mut_assume_mutable::<C>() } {
        *held = value;
    }
    Manner::Silent
}
