//! A world as plain data, and the way back.

use bevy_ecs::entity::{EntityHashMap, EntityMapper, SceneEntityMapper};
use bevy_ecs::prelude::*;
use serial::with::{Adapter, DeserializeWith, Elementwise, SerializeWith};
use serial::{Deserialize, Failed, Reader, Serialize, Writer};

use crate::{Label, Pack, Saved, Target};

/// Stores an `Entity` as its bits. They mean nothing to another world until they are mapped.
pub struct Id;

impl Adapter<Entity> for Id {
    type Wire = u64;
}

impl SerializeWith<Entity> for Id {
    fn serialize(entity: &Entity, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&entity.to_bits())
    }
}

impl<'de> DeserializeWith<'de, Entity> for Id {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Entity, Failed> {
        Entity::try_from_bits(reader.read()?).ok_or_else(|| reader.invalid("not an entity"))
    }
}

impl Elementwise for Id {}

/// One entity. A component that a later release adds is one more `Option`, and old saves load.
#[derive(Serialize, Deserialize)]
struct Row {
    #[serial(with = Id)]
    id: Entity,
    label: Option<Label>,
    target: Option<Target>,
    pack: Option<Pack>,
    /// This side of the relationship has the order. Bevy rebuilds `ChildOf` from it.
    #[serial(with = Id)]
    children: Vec<Entity>,
}

#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    rows: Vec<Row>,
}

impl Snapshot {
    /// Copies every entity that is marked `Saved`.
    pub fn of(world: &mut World) -> Self {
        let mut saved = world.query_filtered::<EntityRef, With<Saved>>();
        let is_saved = |entity: &Entity| world.get::<Saved>(*entity).is_some();
        let row = |entity: EntityRef| Row {
            id: entity.id(),
            label: entity.get().cloned(),
            target: entity.get().cloned(),
            pack: entity.get().cloned(),
            children: entity
                .get::<Children>()
                .map_or(Vec::new(), |children| children.iter().filter(is_saved).collect()),
        };
        Self { rows: saved.iter(world).map(row).collect() }
    }

    /// Adds the entities to `world` under new ids. A reference to an entity that was not saved
    /// becomes one to a dead entity, never to a stranger.
    pub fn spawn(self, world: &mut World) {
        let mut ids: EntityHashMap<Entity> =
            self.rows.iter().map(|row| (row.id, world.spawn(Saved).id())).collect();
        SceneEntityMapper::world_scope(&mut ids, world, |world, mapper| {
            for row in self.rows {
                let children: Vec<Entity> = row
                    .children
                    .iter()
                    .filter_map(|id| mapper.get_map().get(id).copied())
                    .collect();
                let mut entity = world.entity_mut(mapper.get_mapped(row.id));
                insert(&mut entity, row.label, mapper);
                insert(&mut entity, row.target, mapper);
                insert(&mut entity, row.pack, mapper);
                entity.add_children(&children);
            }
        });
    }
}

fn insert<C: Component>(
    entity: &mut EntityWorldMut,
    component: Option<C>,
    mapper: &mut impl EntityMapper,
) {
    if let Some(mut component) = component {
        C::map_entities(&mut component, mapper);
        entity.insert(component);
    }
}
