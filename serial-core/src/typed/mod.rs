//! serde types in our own bytes, under a schema that is traced from their `Deserialize` impls.

mod decode;
mod encode;
mod shape;
mod stray;
mod structure;
mod trace;
mod unknown;

use core::marker::PhantomData;

use serde::de::DeserializeOwned;

use self::shape::Shape;
use crate::described::marks::{Standin, take_mark};
use crate::loading::current::Interlude;
use crate::schema::bound::SizeByLen;
use crate::schema::definition::{Definition, Entry, Role, Rules, Type, Wrapper};
use crate::schema::per_type::PerType;
use crate::traits::Makeup;
use crate::wire::unread::Unread;
use crate::wire::{Audit, Rehearsal, WireSize};
use crate::with::{Adapter, DeserializeWith, SerdeTyped, SerializeWith};
use crate::{Delta, Deserialize, Failed, Reader, Schema, Serialize, Typed, Writer};

#[inline]
fn shape_of<T: serde::Serialize + DeserializeOwned>() -> &'static Shape {
    static SHAPES: PerType<Shape, 64> = PerType::new();
    SHAPES.get(typeid::of::<T>(), || {
        // The first use may be in a load, and a type must not show the shape of its old saves.
        let _outside = Interlude::of(Default::default());
        Shape::new(trace::of::<T>())
    })
}

#[inline]
fn write<T: serde::Serialize + DeserializeOwned>(
    value: &T,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let write = |writer: &mut Writer<'_>| encode::value(value, &shape_of::<T>().root, writer);
    if writer.audit().is_some_and(Audit::rehearses) {
        return writer.write_rehearsed(typeid::of::<Typed<T>>(), &write);
    }
    write(writer)
}

#[inline]
fn read<T: serde::Serialize + DeserializeOwned>(reader: &mut Reader<'_, '_>) -> Result<T, Failed> {
    let shape = shape_of::<T>();
    // A value of no bytes has the position of the next, whose mark that would be.
    let _version = match if shape.is_empty { None } else { take_mark(reader) } {
        None => None,
        Some(mark) if matches!(mark.standin, Standin::Todays) => mark.date(),
        mark => return unknown::read_described(mark, reader),
    };
    let value = decode::value(PhantomData, &shape.root, reader)?;
    if reader.unread().as_mut().is_some_and(Unread::take_undecided) {
        unknown::decide(&value, reader)?;
    }
    Ok(value)
}

/// For a plan outside a load, whose output must be ordinary bytes.
fn reread<T: serde::Serialize + DeserializeOwned>(
    reader: &mut Reader<'_, '_>,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    write(&unknown::read_described::<T>(None, reader)?, writer)
}

impl<T: serde::Serialize + DeserializeOwned> Schema for Typed<T> {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = WireSize::TRACED;
    const __MAX_LEN: Option<usize> = None;
    const __SIZE_BY_LEN: Option<SizeByLen> = None;

    fn __type() -> Type {
        Type::wrapper::<Self>(
            const {
                &Definition::wrapping(
                    "",
                    const { &Wrapper { role: Role::Typed, type_name: Some(core::any::type_name::<T>) } },
                    const {
                        &[Entry::new("", || Type::traced(shape_of::<T>().definition))
                            .ruled(const { &Rules { reread: Some(reread::<T>), ..Rules::NONE } })]
                    },
                )
            },
        )
    }
}

impl<T: serde::Serialize + DeserializeOwned> Serialize for Typed<T> {
    // Its `Deserialize` may refuse what its `Serialize` writes, so a save decodes it once.
    const __MAKEUP: Makeup =
        Makeup { id: Some(typeid::of::<Self>), ..Makeup::LOSSY }.validated(Some(Rehearsal {
            decode: |reader| read::<T>(reader).map(drop),
            added_levels: 0,
        }));

    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        write(&self.0, writer)
    }
}

impl<'de, T: serde::Serialize + DeserializeOwned> Deserialize<'de> for Typed<T> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        read(reader).map(Self)
    }
}

impl<T: serde::Serialize + DeserializeOwned> Delta for Typed<T> {}

impl<T: serde::Serialize + DeserializeOwned> Adapter<T> for SerdeTyped {
    type Wire = Typed<T>;
}

impl<T: serde::Serialize + DeserializeOwned> SerializeWith<T> for SerdeTyped {
    const __MAKEUP: Makeup = Typed::<T>::__MAKEUP;

    #[inline]
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        write(value, writer)
    }

    #[inline]
    fn __serialize_by_serde<S: serde::Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
        value.serialize(to)
    }
}

impl<'de, T: serde::Serialize + DeserializeOwned> DeserializeWith<'de, T> for SerdeTyped {
    #[inline]
    fn __deserialize_by_serde<D: serde::Deserializer<'de>>(from: D) -> Result<T, D::Error> {
        serde::Deserialize::deserialize(from)
    }

    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        read(reader)
    }
}
