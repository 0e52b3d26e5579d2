//! An entity in a saved value is mapped, or the save is refused.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_ecs::entity::{EntityHashMap, EntityHashSet, EntityIndexMap, EntityIndexSet, MapEntities};
use serial::with::{Serde, SerdeTyped};
use serial::{Deserialize, Serialize};
use serial_bevy::{EntityId, EntityMap, EntitySet, SaveAppExt};

use crate::support::{Play, release};

#[derive(MapEntities, Serialize, Deserialize, serde::Serialize, serde::Deserialize)]
struct Order {
    #[entities]
    #[serial(with = EntityId)]
    at: Entity,
}

/// Checks that a world with the component that `make` gives is refused at `path`.
#[track_caller]
fn assert_refused<C: Component>(
    register: for<'a> fn(&'a mut App, &str) -> &'a mut App,
    make: impl Fn(Entity) -> C,
    path: &str,
) {
    for is_saved in [true, false] {
        let mut app = release(0);
        let target =
            if is_saved { app.spawn("target", ()) } else { app.world_mut().spawn(()).id() };
        register(&mut app, "It").spawn("holder", make(target));
        let error = app.refusal();
        assert!(error.starts_with(&format!("{path}: a load would not map this entity")), "{error}");
    }
}

#[test]
fn a_field_that_lacks_the_attribute_is_named() {
    #[derive(Component, Serialize, Deserialize, serde::Serialize, serde::Deserialize)]
    struct Brain {
        #[entities]
        first: Order,
        queue: Vec<Order>,
    }

    let brain = |at| Brain { first: Order { at }, queue: vec![Order { at }] };
    assert_refused(App::save_component::<Brain>, brain, "It.queue[].at");
    assert_refused(App::save_serde_component::<Brain>, brain, "It.queue[].at");
    assert_refused(App::save_component_with::<Brain, SerdeTyped>, brain, "It.queue[0].at");
    assert_refused(App::save_component_with::<Brain, Serde>, brain, "It");
}

#[test]
fn serde_s_disguises_hide_no_entity() {
    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(transparent)]
    struct Id(Entity);

    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(untagged)]
    enum Either {
        Entity(Entity),
        Text(String),
    }

    #[derive(Component, serde::Serialize, serde::Deserialize)]
    struct Holds<T> {
        it: T,
    }

    #[derive(Component, Serialize, Deserialize)]
    struct Mixed {
        #[serial(serde)]
        inner: Vec<Entity>,
    }

    type Keys = BTreeMap<Entity, u8>;
    assert_refused(App::save_serde_component::<Holds<Id>>, |it| Holds { it: Id(it) }, "It.it");
    assert_refused(
        App::save_serde_component::<Holds<Box<Entity>>>,
        |it| Holds { it: Box::new(it) },
        "It.it",
    );
    assert_refused(
        App::save_serde_component::<Holds<Either>>,
        |it| Holds { it: Either::Entity(it) },
        "It.it",
    );
    assert_refused(
        App::save_serde_component::<Holds<Keys>>,
        |it| Holds { it: Keys::from([(it, 1)]) },
        "It.it[]",
    );
    assert_refused(App::save_component::<Mixed>, |it| Mixed { inner: vec![it] }, "It.inner");
}

#[test]
fn numbers_that_look_like_entities_and_placeholders_are_saved() {
    #[derive(Serialize, Deserialize, serde::Serialize, serde::Deserialize)]
    #[serde(transparent)]
    struct Seed(u64);

    #[derive(Component, Serialize, Deserialize, serde::Serialize, serde::Deserialize)]
    struct Numbers<const N: u8> {
        plain: u64,
        hidden: Seed,
        #[serial(serde)]
        small: (u32, i32),
        none: Order,
    }

    fn numbers<const N: u8>(bits: u64) -> Numbers<N> {
        let none = Order { at: Entity::PLACEHOLDER };
        Numbers { plain: bits, hidden: Seed(bits), small: (bits as u32, -3), none }
    }
    let mut app = release(0);
    app.save_component::<Numbers<0>>("Derived").save_serde_component::<Numbers<1>>("Serde");
    let bits = app.spawn("knight", ()).to_bits();
    app.spawn("holder", (numbers::<0>(bits), numbers::<1>(bits)));
    app.reload();
    assert_eq!(app.get::<Numbers<1>>("holder").unwrap().hidden.0, bits);
}

#[test]
fn a_resource_s_own_impl_counts_once_bevy_is_told_of_it() {
    macro_rules! selection {
        ($(#[$attribute:meta])* $name:ident) => {
            #[derive(Resource, Serialize, Deserialize)]
            $(#[$attribute])*
            struct $name {
                #[serial(with = EntityId)]
                unit: Entity,
            }

            impl MapEntities for $name {
                fn map_entities<E: EntityMapper>(&mut self, mapper: &mut E) {
                    self.unit = mapper.get_mapped(self.unit);
                }
            }
        };
    }
    selection!(Untold);
    selection!(
        #[component(map_entities)]
        Told
    );

    let mut app = release(0);
    let unit = app.save_optional_resource::<Told>("Told").spawn("knight", ());
    app.insert_resource(Told { unit }).reload();
    let unit = app.find("knight");
    assert_eq!(app.world().resource::<Told>().unit, unit);

    let error =
        app.save_optional_resource::<Untold>("Untold").insert_resource(Untold { unit }).refusal();
    assert!(
        error.starts_with("Untold.unit: ") && error.contains("#[component(map_entities)]"),
        "{error}"
    );
}

#[test]
fn bevy_s_sets_and_maps_are_saved_and_mapped() {
    #[derive(Component, Serialize, Deserialize)]
    #[component(map_entities = map_memory)]
    struct Memory {
        #[serial(with = EntitySet)]
        seen: EntityHashSet,
        #[serial(with = EntitySet)]
        turns: EntityIndexSet,
        #[serial(with = EntityMap)]
        threats: EntityHashMap<u8>,
        #[serial(with = EntityMap<EntityId>)]
        guards: EntityIndexMap<Entity>,
    }

    fn map_memory(memory: &mut Memory, mapper: &mut impl EntityMapper) {
        memory.seen.map_entities(mapper);
        memory.turns.map_entities(mapper);
        EntityMap::map_keys(&mut memory.threats, mapper);
        memory.guards.map_entities(mapper);
    }

    #[derive(Component, Serialize, Deserialize)]
    struct Forgetful(#[serial(with = EntityMap)] EntityHashMap<u8>);

    let memory = |[a, b]: [Entity; 2]| Memory {
        seen: [a, b].into(),
        turns: [b, a].into_iter().collect(),
        threats: [(a, 1), (b, 2)].into(),
        guards: [(b, a), (a, b)].into_iter().collect(),
    };
    let mut app = release(0);
    let both = ["a", "b"].map(|name| app.spawn(name, ()));
    app.save_component::<Memory>("Memory").spawn("holder", memory(both));
    app.reload();
    let (loaded, right) =
        (app.get::<Memory>("holder").unwrap(), memory(["a", "b"].map(|it| app.find(it))));
    assert_eq!((&loaded.seen, &loaded.threats), (&right.seen, &right.threats));
    assert!(loaded.turns.iter().eq(&right.turns) && loaded.guards.iter().eq(&right.guards));

    assert_refused(App::save_component::<Forgetful>, |it| Forgetful([(it, 1)].into()), "It[]");
}
