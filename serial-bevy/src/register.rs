//! The calls by which a game says what it saves.

use std::any::type_name;
use std::sync::Arc;

use bevy_app::App;
use bevy_ecs::prelude::*;
use bevy_ecs::relationship::Relationship;
use bevy_ecs::resource::IS_RESOURCE;
use serial::Serialize;
use serial::with::{DeserializeWith, Native, SerdeTyped, SerializeWith};

use crate::registry::{Metadata, Registry};
use crate::{component, relationship, resource};

/// Registers what is saved. Each name is stored in players' files, so choose one that can stay.
///
/// The calls may come before or after the [`SavePlugin`](crate::SavePlugin). They panic if a name
/// would have two meanings, or a type two names.
pub trait SaveAppExt: Sealed {
    /// Saves a component that has serial's derives.
    #[track_caller]
    fn save_component<C>(&mut self, name: &str) -> &mut Self
    where
        C: Component + Serialize + serial::DeserializeOwned,
    {
        self.save_component_with::<C, Native>(name)
    }

    /// Saves a component that has serde's `Serialize` and `Deserialize`, such as `Transform`.
    #[track_caller]
    fn save_serde_component<C: Component>(&mut self, name: &str) -> &mut Self
    where
        SerdeTyped: SerializeWith<C> + for<'de> DeserializeWith<'de, C>,
    {
        self.save_component_with::<C, SerdeTyped>(name)
    }

    /// Saves a component through the [adapter](serial::with) `A`, as for another crate's type.
    #[track_caller]
    fn save_component_with<C: Component, A>(&mut self, name: &str) -> &mut Self
    where
        A: SerializeWith<C> + for<'de> DeserializeWith<'de, C>,
    {
        check_component::<C>(self.app().world_mut());
        registry(self).add(name, component::codec::<C, A>());
        self
    }

    /// Saves a resource that has serial's derives.
    ///
    /// A load of a save from before the resource was registered resets it, with `Default` or
    /// `FromWorld`.
    #[track_caller]
    fn save_resource<R>(&mut self, name: &str) -> &mut Self
    where
        R: Resource + FromWorld + Serialize + serial::DeserializeOwned,
    {
        self.save_resource_with::<R, Native>(name)
    }

    /// As [`save_resource`](Self::save_resource), for one that has serde's traits.
    #[track_caller]
    fn save_serde_resource<R: Resource + FromWorld>(&mut self, name: &str) -> &mut Self
    where
        SerdeTyped: SerializeWith<R> + for<'de> DeserializeWith<'de, R>,
    {
        self.save_resource_with::<R, SerdeTyped>(name)
    }

    /// As [`save_resource`](Self::save_resource), through the [adapter](serial::with) `A`.
    #[track_caller]
    fn save_resource_with<R: Resource + FromWorld, A>(&mut self, name: &str) -> &mut Self
    where
        A: SerializeWith<R> + for<'de> DeserializeWith<'de, R>,
    {
        registry(self).add(name, resource::codec::<R, A>());
        self
    }

    /// Saves a relationship between saved entities, with the order of its sources. `ChildOf` is
    /// saved without this.
    ///
    /// It panics if either side has fields beside its entities, as those would be lost.
    #[track_caller]
    fn save_relationship<R: Relationship>(&mut self, name: &str) -> &mut Self {
        assert!(
            size_of::<R>() == size_of::<Entity>(),
            "`{}` holds more than its target, so register it with `save_relationship_with_fields`",
            type_name::<R>()
        );
        check_target::<R::RelationshipTarget>();
        registry(self).add(name, relationship::codec::<R>());
        self
    }

    /// As [`save_relationship`](Self::save_relationship), for an `R` that has fields beside its
    /// target. Its values are a column of their own, under the name `fields`.
    #[track_caller]
    fn save_relationship_with_fields<R>(&mut self, name: &str, fields: &str) -> &mut Self
    where
        R: Relationship + Serialize + serial::DeserializeOwned,
    {
        check_target::<R::RelationshipTarget>();
        registry(self).add(name, relationship::codec::<R>());
        registry(self).add(fields, component::codec::<R, Native>());
        self
    }

    /// Loads what older saves hold under `former` as what is now registered under `name`.
    #[track_caller]
    fn save_renamed(&mut self, former: &str, name: &str) -> &mut Self {
        let mut registry = registry(self);
        registry.claim(former);
        match Arc::make_mut(&mut registry.entries).iter_mut().find(|entry| entry.name == name) {
            Some(entry) => entry.aliases.push(former.into()),
            None => panic!("register {name:?} before you give it the former name {former:?}"),
        }
        self
    }

    /// Drops what older saves hold under `name`. Without this it is carried from save to save.
    #[track_caller]
    fn save_removed(&mut self, name: &str) -> &mut Self {
        let mut registry = registry(self);
        registry.claim(name);
        registry.removed.push(name.into());
        self
    }

    /// Hands a clone of the resource `R`, such as the `AssetServer`, to adapters in the
    /// [`Context`](serial::Context) of each save and load.
    fn save_context<R: Resource + Clone>(&mut self) -> &mut Self {
        registry(self).context.push(|world| Some(Box::new(world.get_resource::<R>()?.clone())));
        self
    }

    /// Sets the system that gives each save its metadata: what a menu shows without loading it.
    fn save_metadata<M, Marker>(
        &mut self,
        system: impl IntoSystem<(), M, Marker> + 'static,
    ) -> &mut Self
    where
        M: Serialize + Send + Sync + 'static,
    {
        let boxed = |value: M| -> Metadata { Box::new(move |draft| draft.metadata(&value)) };
        let system = self.app().register_system(system.map(boxed));
        registry(self).metadata = Some(system);
        self
    }
}

impl SaveAppExt for App {}

/// Keeps other crates from implementing the traits that extend `App`, so that those can grow.
pub trait Sealed {
    fn app(&mut self) -> &mut App;
}

impl Sealed for App {
    fn app(&mut self) -> &mut App {
        self
    }
}

fn registry(app: &mut (impl Sealed + ?Sized)) -> Mut<'_, Registry> {
    app.app().world_mut().get_resource_or_init()
}

/// Refuses the components that would compile here, and then be lost or doubled.
#[track_caller]
fn check_component<C: Component>(world: &mut World) {
    let (id, name) = (world.register_component::<C>(), type_name::<C>());
    let Some(info) = world.components().get_info(id) else { return };
    assert!(
        !info.required_components().iter_ids().any(|required| required == IS_RESOURCE),
        "`{name}` is a resource, so register it with `save_resource`"
    );
    assert!(
        C::relationship_accessor().is_none(),
        "`{name}` is one side of a relationship, so register that with `save_relationship`"
    );
}

#[track_caller]
fn check_target<T: RelationshipTarget>() {
    assert!(
        size_of::<T>() == size_of::<T::Collection>(),
        "`{}` holds more than its sources; move the rest to a component of its own",
        type_name::<T>()
    );
}
