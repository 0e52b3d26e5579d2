//! The calls by which a game says what it saves.

use std::any::{TypeId, type_name};
use std::sync::Arc;

use bevy_app::App;
use bevy_ecs::prelude::*;
use bevy_ecs::relationship::Relationship;
use bevy_ecs::resource::IS_RESOURCE;
#[cfg(feature = "reflect")]
use bevy_reflect::{FromReflect, GetTypeRegistration, TypePath};
#[cfg(feature = "states")]
use bevy_state::state::FreelyMutableState;
use serial::Serialize;
use serial::with::{DeserializeWith, Native, SerdeTyped, SerializeWith};

use crate::Saved;
#[cfg(feature = "states")]
use crate::codec::state;
use crate::codec::{Codec, component, relationship, resource};
use crate::context::Sources;
use crate::format::Format;
use crate::format::adapted::Adapted;
#[cfg(feature = "reflect")]
use crate::format::reflect::{self, ByReflection};
use crate::format::serde::BySerde;
use crate::history::Conversion;
use crate::registry::{Metadata, Registries, Registry};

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
        add_component::<C, BySerde, _>(self, name)
    }

    /// Saves a component that has only `Reflect`. Its fields load by their names.
    #[cfg(feature = "reflect")]
    #[track_caller]
    fn save_reflect_component<C>(&mut self, name: &str) -> &mut Self
    where
        C: Component + FromReflect + GetTypeRegistration + TypePath,
    {
        reflect::register::<C>(self.app().world_mut());
        add_component::<C, ByReflection, _>(self, name)
    }

    /// Saves a component through the [adapter](serial::with) `A`, as for another crate's type.
    #[track_caller]
    fn save_component_with<C: Component, A>(&mut self, name: &str) -> &mut Self
    where
        A: SerializeWith<C> + for<'de> DeserializeWith<'de, C>,
    {
        add_component::<C, Adapted<A>, _>(self, name)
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
        add(self, name, resource::codec::<R, BySerde>(Some(R::from_world)))
    }

    /// As [`save_resource`](Self::save_resource), for one that has only `Reflect`.
    #[cfg(feature = "reflect")]
    #[track_caller]
    fn save_reflect_resource<R>(&mut self, name: &str) -> &mut Self
    where
        R: Resource + FromWorld + FromReflect + GetTypeRegistration + TypePath,
    {
        reflect::register::<R>(self.app().world_mut());
        add(self, name, resource::codec::<R, ByReflection>(Some(R::from_world)))
    }

    /// As [`save_resource`](Self::save_resource), through the [adapter](serial::with) `A`.
    #[track_caller]
    fn save_resource_with<R: Resource + FromWorld, A>(&mut self, name: &str) -> &mut Self
    where
        A: SerializeWith<R> + for<'de> DeserializeWith<'de, R>,
    {
        add(self, name, resource::codec::<R, Adapted<A>>(Some(R::from_world)))
    }

    /// Saves a resource that has serial's derives and no default. Where another would be reset, it
    /// is removed.
    #[track_caller]
    fn save_optional_resource<R>(&mut self, name: &str) -> &mut Self
    where
        R: Resource + Serialize + serial::DeserializeOwned,
    {
        self.save_optional_resource_with::<R, Native>(name)
    }

    /// As [`save_optional_resource`](Self::save_optional_resource), for one that has serde's traits.
    #[track_caller]
    fn save_optional_serde_resource<R>(&mut self, name: &str) -> &mut Self
    where
        R: Resource + serde::Serialize + serde::de::DeserializeOwned,
    {
        add(self, name, resource::codec::<R, BySerde>(None))
    }

    /// As [`save_optional_resource`](Self::save_optional_resource), through the
    /// [adapter](serial::with) `A`.
    #[track_caller]
    fn save_optional_resource_with<R: Resource, A>(&mut self, name: &str) -> &mut Self
    where
        A: SerializeWith<R> + for<'de> DeserializeWith<'de, R>,
    {
        add(self, name, resource::codec::<R, Adapted<A>>(None))
    }

    /// Saves a state or sub-state that has serial's derives.
    ///
    /// If a load changes it, `OnExit` runs on the old world and `OnEnter` on the loaded one.
    #[cfg(feature = "states")]
    #[track_caller]
    fn save_state<S>(&mut self, name: &str) -> &mut Self
    where
        S: FreelyMutableState + Serialize + serial::DeserializeOwned,
    {
        crate::load::states::schedule(self.app().world_mut());
        add(self, name, state::codec::<S, Adapted<Native>>())
    }

    /// As [`save_state`](Self::save_state), for one that has serde's traits.
    #[cfg(feature = "states")]
    #[track_caller]
    fn save_serde_state<S>(&mut self, name: &str) -> &mut Self
    where
        S: FreelyMutableState + serde::Serialize + serde::de::DeserializeOwned,
    {
        crate::load::states::schedule(self.app().world_mut());
        add(self, name, state::codec::<S, BySerde>())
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
        add(self, name, relationship::codec::<R>())
    }

    /// As [`save_relationship`](Self::save_relationship), for an `R` that has fields beside its
    /// target. Its values are a column of their own, under the name `fields`.
    #[track_caller]
    fn save_relationship_with_fields<R>(&mut self, name: &str, fields: &str) -> &mut Self
    where
        R: Relationship + Serialize + serial::DeserializeOwned,
    {
        check_target::<R::RelationshipTarget>();
        add(self, name, relationship::codec::<R>());
        add(self, fields, component::fields_codec::<R, Adapted<Native>>())
    }

    /// Loads what older saves hold under `former` as if it were under `name`. That is a registered
    /// name, or one that has since been renamed, converted or removed.
    #[track_caller]
    fn save_renamed(&mut self, former: &str, name: &str) -> &mut Self {
        let registry = registry(self);
        registry.claim(former);
        registry.history.renames.push((former.into(), name.into()));
        self
    }

    /// Makes today's component `New` from the `Old` that saves of a version below `before` hold under
    /// `former`. To split a component, call it for each piece. To merge several, call it for each of
    /// them.
    ///
    /// `convert` runs for each entity that has an `Old`. It also gets the entity's `New` so far, from
    /// the save or from an earlier call, and gives the one that the entity is to have. `former` may
    /// still be a registered name. If its type is then not `Old`, it needs a conversion to that type too.
    ///
    /// It is a step in the [history](serial::manual::bevy_releases#several-releases) of the save, so
    /// later conversions and `upgrade` steps get what it gives.
    #[track_caller]
    fn save_converted<Old, New>(
        &mut self,
        former: &str,
        before: u32,
        convert: impl Fn(Old, Option<New>) -> Option<New> + Send + Sync + 'static,
    ) -> &mut Self
    where
        Old: Component + Serialize + serial::DeserializeOwned,
        New: Component,
    {
        registry(self).history.add(Conversion {
            former: former.into(),
            before,
            old: component::codec::<Old, Adapted<Native>>(),
            new: component::id::<New>(),
            new_type: type_name::<New>(),
            convert: component::conversion(convert),
        });
        self
    }

    /// Drops what older saves hold under `name`. Without this it is carried from save to save.
    #[track_caller]
    fn save_removed(&mut self, name: &str) -> &mut Self {
        let registry = registry(self);
        registry.claim(name);
        registry.history.removed.push(name.into());
        self
    }

    /// Hands a clone of the resource `R`, such as a table of items, to adapters in the
    /// [`Context`](serial::Context) of each save and load.
    fn save_context<R: Resource + Clone>(&mut self) -> &mut Self {
        self.app().world_mut().get_resource_or_init::<Sources>().add::<R>();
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

    /// Gives these same calls for the [kind](crate::SavePlugin::kind) whose marker is `M`. A kind
    /// saves only what is registered for it.
    fn save_kind<M: Component>(&mut self) -> KindRegistrar<'_> {
        KindRegistrar { app: self.app(), marker: TypeId::of::<M>() }
    }
}

/// Has the calls of [`SaveAppExt`], for one kind of save.
#[derive(Debug)]
#[must_use]
pub struct KindRegistrar<'a> {
    app: &'a mut App,
    marker: TypeId,
}

impl SaveAppExt for App {}

impl SaveAppExt for KindRegistrar<'_> {}

/// Keeps other crates from implementing the traits that extend `App`, so that those can grow.
pub trait Sealed {
    fn app(&mut self) -> &mut App;

    fn marker_type(&self) -> TypeId {
        TypeId::of::<Saved>()
    }
}

impl Sealed for App {
    fn app(&mut self) -> &mut App {
        self
    }
}

impl Sealed for KindRegistrar<'_> {
    fn app(&mut self) -> &mut App {
        self.app
    }

    fn marker_type(&self) -> TypeId {
        self.marker
    }
}

fn registry(app: &mut (impl Sealed + ?Sized)) -> &mut Registry {
    let marker = app.marker_type();
    app.app().world_mut().get_resource_or_init::<Registries>().into_inner().of(marker)
}

#[track_caller]
fn add<'a, S: Sealed + ?Sized>(app: &'a mut S, name: &str, codec: Arc<dyn Codec>) -> &'a mut S {
    registry(app).add(name, codec);
    app
}

#[track_caller]
fn add_component<'a, C, F, S>(app: &'a mut S, name: &str) -> &'a mut S
where
    C: Component,
    F: Format<C>,
    S: Sealed + ?Sized,
{
    assert!(
        TypeId::of::<C>() != app.marker_type(),
        "`{}` is the kind's marker, which a load gives to each entity, so it needs no registration",
        type_name::<C>()
    );
    check_component::<C>(app.app().world_mut());
    add(app, name, component::codec::<C, F>())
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
