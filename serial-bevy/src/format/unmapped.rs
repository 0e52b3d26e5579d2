//! Finds the entities that a load would not map, and that would then name strangers.
//!
//! A copy of each saved value is mapped as a load would map it, to marked entities. Any entity in it
//! that is not marked afterwards has been missed.

use std::cell::Cell;

use bevy_ecs::entity::{Entity, EntityMapper};
use bevy_ecs::prelude::Component;
use serial::Context;

use super::Each;

/// Part of what `Entity` says to bits that no entity has.
pub(super) const BEVY_S_REFUSAL: &str = "invalid entity";

/// No world has this many entities.
const FIRST_MARKED: u32 = 0xa000_0000;

pub(crate) struct Search<'a> {
    pub(crate) context: Context<'a>,
    /// Each entity of the saved world has a lower index.
    pub(crate) index_end: u32,
}

impl Search<'_> {
    /// The path to an entity in `value` that its `map_entities` passes over.
    pub(crate) fn find<C: Component>(&self, mut value: C, format: &Each<C>) -> Option<String> {
        C::map_entities(&mut value, &mut Marking(FIRST_MARKED));
        (format.unmarked)(value, self)
    }

    /// Whether an entity of the saved world may have had these bits.
    pub(super) fn could_be_entity(&self, bits: u64) -> bool {
        Entity::try_from_bits(bits).is_some_and(|entity| entity.index_u32() < self.index_end)
    }

    /// A copy of `bytes` in which each number that could be an entity is none, if there are any.
    pub(super) fn spoil(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        const CBOR_U32: u8 = 0x1a;
        const CBOR_U64: u8 = 0x1b;

        let mut spoiled = None;
        for (at, &half) in bytes.array_windows::<4>().enumerate() {
            let byte_before = |distance| at.checked_sub(distance).map(|at: usize| bytes[at]);
            let is_cbor = byte_before(1) == Some(CBOR_U32) || byte_before(5) == Some(CBOR_U64);
            // The half with the index is the one that cannot be zero.
            if (is_cbor && self.could_be_entity(u32::from_be_bytes(half).into()))
                || (at + 8 <= bytes.len() && self.could_be_entity(u32::from_le_bytes(half).into()))
            {
                spoiled.get_or_insert_with(|| bytes.to_vec())[at..at + 4].fill(0);
            }
        }
        spoiled
    }
}

pub(crate) fn advice(type_name: &str) -> String {
    format!(
        "a load would not map this entity, so it would name a stranger; in `{type_name}`, give each \
         field that leads to it `#[entities]`, or give a type with a `MapEntities` impl \
         `#[component(map_entities)]`"
    )
}

pub(super) fn is_unmarked(entity: Entity) -> bool {
    entity.index_u32() < FIRST_MARKED
}

/// It gives no entity twice, so that no set or map loses an entry.
struct Marking(u32);

impl EntityMapper for Marking {
    fn get_mapped(&mut self, _: Entity) -> Entity {
        self.0 += 1;
        Entity::from_raw_u32(self.0).unwrap_or(Entity::PLACEHOLDER)
    }

    fn set_mapped(&mut self, _: Entity, _: Entity) {}
}

thread_local! {
    static NOTICED: Cell<Option<Entity>> = const { Cell::new(None) };
}

/// [`EntityId`](crate::EntityId) calls it for each entity that it stores.
#[inline]
pub(crate) fn notice(entity: Entity) {
    if is_unmarked(entity) {
        NOTICED.set(Some(entity));
    }
}

/// Also gives an unmarked entity that `encode` has stored.
pub(super) fn noticing<T>(encode: impl FnOnce() -> T) -> (T, Option<Entity>) {
    NOTICED.set(None);
    (encode(), NOTICED.take())
}
