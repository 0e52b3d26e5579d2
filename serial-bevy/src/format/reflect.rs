//! Types that have only `Reflect`. Bevy gives them a serde form, which is stored like any other.

use std::any::TypeId;
use std::fmt;

use bevy_ecs::prelude::*;
use bevy_reflect::serde::{
    ReflectDeserializeWithRegistry, ReflectDeserializerProcessor, ReflectSerializerProcessor,
    SerializationData, TypedReflectDeserializer, TypedReflectSerializer,
};
use bevy_reflect::structs::{DynamicStruct, StructInfo};
use bevy_reflect::{
    FromReflect, GetTypeRegistration, NamedField, PartialReflect, Reflect, ReflectDeserialize,
    ReflectFromReflect, TypeInfo, TypeRegistration, TypeRegistry,
};
use serde::de::{self, DeserializeSeed, Error as _, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::serde::{BySerde, SerdeForm};
#[cfg(feature = "assets")]
use crate::asset_ref::reflected;
use crate::context;

/// Gives a field of a reflected struct a former name, under which older saves hold it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_reflect::Reflect;
/// use serial_bevy::Formerly;
///
/// #[derive(Component, Reflect)]
/// struct Health {
///     #[reflect(@Formerly(&["hp"]))]
///     now: u32,
/// }
/// ```
#[derive(Reflect, Clone, Debug)]
#[reflect(opaque)]
pub struct Formerly(pub &'static [&'static str]);

pub(crate) struct Reflection;

pub(crate) type ByReflection = BySerde<Reflection>;

pub(crate) fn register<T: GetTypeRegistration>(world: &mut World) {
    world.get_resource_or_init::<AppTypeRegistry>().write().register::<T>();
}

const NO_REGISTRY: &str = "a reflected value needs the `AppTypeRegistry`";

impl<T: FromReflect> SerdeForm<T> for Reflection {
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        let types = context::current::<AppTypeRegistry>();
        let types = types.ok_or_else(|| serde::ser::Error::custom(NO_REGISTRY))?;
        TypedReflectSerializer::with_processor(value, &types.read(), &Writing).serialize(serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        let types = context::current::<AppTypeRegistry>();
        let types = types.ok_or_else(|| D::Error::custom(NO_REGISTRY))?;
        let value = Seed(TypeId::of::<T>(), &types.read()).deserialize(deserializer)?;
        T::take_from_reflect(value).map_err(|it| incomplete(it.reflect_type_path()))
    }

    fn advise(error: serial::Error) -> serial::Error {
        let text = error.to_string();
        let reworded = text.split_once("put `#[serde(alias = ").and_then(|(start, rest)| {
            let (name, end) = rest.split_once(")]`")?;
            let end = end.replace("skip_deserializing", "skip_serializing");
            Some(format!("{start}put `#[reflect(@Formerly(&[{name}]))]`{end}"))
        });
        reworded.map_or(error, serial::Error::invalid)
    }
}

fn incomplete<E: de::Error>(type_path: &str) -> E {
    E::custom(format_args!(
        "the save lacks a field of `{type_path}`; give a new one `#[reflect(default)]`"
    ))
}

struct Writing;

impl ReflectSerializerProcessor for Writing {
    fn try_serialize<S: Serializer>(
        &self,
        value: &dyn PartialReflect,
        _types: &TypeRegistry,
        serializer: S,
    ) -> Result<Result<S::Ok, S>, S::Error> {
        // As a field of its own, it shows its type to the search for entities.
        if let Some(entity) = value.try_downcast_ref::<Entity>() {
            return serializer.serialize_newtype_struct("Entity", entity).map(Ok);
        }
        #[cfg(feature = "assets")]
        if let Some(stored) = reflected::store(value, _types) {
            return Serialize::serialize(&stored.map_err(serde::ser::Error::custom)?, serializer)
                .map(Ok);
        }
        Ok(Err(serializer))
    }
}

/// Reads a value of the type with this id.
struct Seed<'a>(TypeId, &'a TypeRegistry);

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Box<dyn PartialReflect>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        #[derive(Deserialize)]
        #[serde(rename = "Entity")]
        struct StoredEntity(Entity);

        let Self(id, types) = self;
        if id == TypeId::of::<Entity>() {
            return Ok(Box::new(StoredEntity::deserialize(deserializer)?.0));
        }
        let own =
            types.get(id).ok_or_else(|| D::Error::custom("a field's type is not registered"))?;
        #[cfg(feature = "assets")]
        if reflected::is_handle(own) {
            let stored = Deserialize::deserialize(deserializer)?;
            return reflected::load(stored, own).map_err(D::Error::custom);
        }
        let has_own_form = own.contains::<ReflectDeserialize>()
            || own.contains::<ReflectDeserializeWithRegistry>();
        let value = match own.type_info() {
            TypeInfo::Struct(info) if !has_own_form => {
                let name = info.type_path_table().ident().unwrap_or_default();
                deserializer.deserialize_struct(
                    name,
                    info.field_names(),
                    Fields { info, own, types },
                )?
            }
            _ => TypedReflectDeserializer::with_processor(own, types, &mut Inside(false))
                .deserialize(deserializer)?,
        };
        // Bevy would put a default in the place of a whole field that it cannot build.
        match own.data::<ReflectFromReflect>() {
            Some(builder) if value.is_dynamic() => match builder.from_reflect(&*value) {
                Some(built) => Ok(built.into_partial_reflect()),
                None => Err(incomplete(own.type_info().type_path())),
            },
            _ => Ok(value),
        }
    }
}

/// Leaves the outermost value to Bevy, and hands those inside it to a [`Seed`].
struct Inside(bool);

impl ReflectDeserializerProcessor for Inside {
    fn try_deserialize<'de, D: Deserializer<'de>>(
        &mut self,
        own: &TypeRegistration,
        types: &TypeRegistry,
        deserializer: D,
    ) -> Result<Result<Box<dyn PartialReflect>, D>, D::Error> {
        match std::mem::replace(&mut self.0, true) {
            true => Seed(own.type_id(), types).deserialize(deserializer).map(Ok),
            false => Ok(Err(deserializer)),
        }
    }
}

/// Reads a struct whose fields may have been renamed or removed.
struct Fields<'a> {
    info: &'static StructInfo,
    own: &'a TypeRegistration,
    types: &'a TypeRegistry,
}

impl Fields<'_> {
    fn finish(&self, mut fields: DynamicStruct) -> Box<dyn PartialReflect> {
        let skipped = self.own.data::<SerializationData>().into_iter();
        for (&index, field) in skipped.flat_map(SerializationData::iter_skipped) {
            let default = field.generate_default().into_partial_reflect();
            fields.insert_boxed(self.info.field_names()[index], default);
        }
        fields.set_represented_type(Some(self.own.type_info()));
        Box::new(fields)
    }

    fn stored(&self) -> impl Iterator<Item = &'static NamedField> {
        let skipped = self.own.data::<SerializationData>();
        let is_stored = move |index| skipped.is_none_or(|it| !it.is_field_skipped(index));
        self.info.iter().enumerate().filter_map(move |(at, field)| is_stored(at).then_some(field))
    }
}

impl<'de> de::Visitor<'de> for Fields<'_> {
    type Value = Box<dyn PartialReflect>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the struct `{}`", self.info.type_path())
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut seq: A) -> Result<Self::Value, A::Error> {
        let mut fields = DynamicStruct::default();
        for field in self.stored() {
            let value = seq.next_element_seed(Seed(field.type_id(), self.types))?;
            fields.insert_boxed(
                field.name(),
                value.ok_or_else(|| incomplete(self.info.type_path()))?,
            );
        }
        Ok(self.finish(fields))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut fields = DynamicStruct::default();
        while let Some(name) = map.next_key::<String>()? {
            let had_name = |field: &&NamedField| {
                field.get_attribute().is_some_and(|Formerly(names)| names.contains(&&*name))
            };
            let named = self.stored().find(|field| field.name() == name);
            let Some(field) = named.or_else(|| self.stored().find(had_name)) else {
                // The format knows whether the game has listed it as removed.
                map.next_value::<IgnoredAny>()?;
                continue;
            };
            if bevy_reflect::structs::Struct::field(&fields, field.name()).is_some() {
                return Err(A::Error::duplicate_field(field.name()));
            }
            fields.insert_boxed(
                field.name(),
                map.next_value_seed(Seed(field.type_id(), self.types))?,
            );
        }
        Ok(self.finish(fields))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(self.finish(DynamicStruct::default()))
    }
}
