//! How a reference to an entity is stored.

use bevy_ecs::entity::Entity;
use serial::with::Via;
use serial::{Deserialize, Serialize};

/// The adapter for an `Entity` field. Give the field Bevy's `#[entities]` too, so that a load points
/// it at the loaded entity.
///
/// ```
/// use bevy::prelude::*;
/// use serial_bevy::EntityId;
///
/// #[derive(Component, serial::Serialize, serial::Deserialize)]
/// struct Squad {
///     #[entities]
///     #[serial(with = EntityId)]
///     leader: Entity,
///     #[entities]
///     #[serial(with = Vec<EntityId>)]
///     members: Vec<Entity>,
/// }
/// ```
pub type EntityId = Via<EntityBits>;

/// The bits of an entity, as its serde impls also store them.
#[derive(Serialize, Deserialize)]
pub struct EntityBits(u64);

impl From<Entity> for EntityBits {
    #[inline]
    fn from(entity: Entity) -> Self {
        Self(entity.to_bits())
    }
}

impl From<EntityBits> for Entity {
    /// Bits that no entity has are one more kind of dangling reference.
    #[inline]
    fn from(bits: EntityBits) -> Self {
        Self::try_from_bits(bits.0).unwrap_or(Self::PLACEHOLDER)
    }
}
