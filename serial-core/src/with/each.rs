//! Adapters inside containers.

#[cfg(feature = "alloc")]
use alloc::{
    boxed::Box,
    collections::{BTreeMap, VecDeque},
    vec::Vec,
};
use core::marker::PhantomData;
#[cfg(feature = "std")]
use std::collections::HashMap;

use super::{Adapter, DeserializeWith, SerializeWith, With};
#[cfg(feature = "alloc")]
use crate::{Deserialize, Schema, Serialize, types::table::DUPLICATE};
use crate::{Failed, Reader, Writer};

/// Applies `A` to what an `Option`, array, slice, `Box`, `Vec` or `VecDeque` holds, or to the
/// values of a `HashMap` or `BTreeMap`.
#[derive(Debug)]
pub struct Each<A>(PhantomData<A>);

/// Marks an adapter that reaches inside containers by itself, as if wrapped in [`Each`] as often
/// as needed. Maps still need `Each`.
pub trait Elementwise {}

/// Implements `Each<A>` for a container of `T`, and hands every [`Elementwise`] adapter on to it.
macro_rules! container {
    (
        <$($life:lifetime,)? T $(, const $n:ident)?> $container:ty as $wire:ty;
        |$value:ident, $writer:ident| $write:expr;
        |$reader:ident| $read:expr;
        $(|$old:ident| $read_into:expr;)?
    ) => {
        impl<$($life,)? A: Adapter<T>, T $(, const $n: usize)?> Adapter<$container> for Each<A> {
            type Wire = $wire;
        }

        impl<$($life,)? A: SerializeWith<T>, T $(, const $n: usize)?> SerializeWith<$container> for Each<A> {
            #[inline]
            fn serialize($value: &$container, $writer: &mut Writer<'_>) -> Result<(), Failed> {
                $write
            }
        }

        impl<'de $(: $life, $life)?, A: DeserializeWith<'de, T> $(+ $life)?, T $(, const $n: usize)?>
            DeserializeWith<'de, $container> for Each<A>
        {
            #[inline]
            fn deserialize($reader: &mut Reader<'de, '_>) -> Result<$container, Failed> {
                $read
            }

            $(#[inline]
            fn deserialize_into($old: &mut $container, $reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                $read_into
            })?
        }

        impl<$($life,)? A: Elementwise + Adapter<T>, T $(, const $n: usize)?> Adapter<$container> for A {
            type Wire = $wire;
        }

        #[diagnostic::do_not_recommend]
        impl<$($life,)? A: Elementwise + SerializeWith<T>, T $(, const $n: usize)?> SerializeWith<$container> for A {
            #[inline]
            fn serialize(value: &$container, writer: &mut Writer<'_>) -> Result<(), Failed> {
                <Each<A> as SerializeWith<$container>>::serialize(value, writer)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<'de $(: $life, $life)?, A: Elementwise + DeserializeWith<'de, T> $(+ $life)?, T $(, const $n: usize)?>
            DeserializeWith<'de, $container> for A
        {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$container, Failed> {
                <Each<A> as DeserializeWith<'de, $container>>::deserialize(reader)
            }

            #[inline]
            fn deserialize_into(value: &mut $container, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                <Each<A> as DeserializeWith<'de, $container>>::deserialize_into(value, reader)
            }
        }
    };
}

container! {
    <T> Option<T> as Option<With<A, T>>;
    |option, writer| {
        writer.write(&option.is_some())?;
        option.as_ref().map_or(Ok(()), |value| A::serialize(value, writer))
    };
    |reader| Ok(reader.read::<Option<With<A, T>>>()?.map(With::into_inner));
    |option| {
        let mut wrapped = option.take().map(With::<A, T>::new);
        let outcome = reader.read_into(&mut wrapped);
        *option = wrapped.map(With::into_inner);
        outcome
    };
}

container! {
    <T, const N> [T; N] as [With<A, T>; N];
    |items, writer| writer.write(With::<A, T>::wrap_array(items));
    |reader| Ok(reader.read::<[With<A, T>; N]>()?.map(With::into_inner));
    |items| reader.read_into(With::<A, T>::wrap_array_mut(items));
}

container! {
    <'a, T> &'a [T] as [With<A, T>];
    |items, writer| writer.write(With::<A, T>::wrap_slice(items));
    |reader| reader.read().map(With::<A, T>::unwrap_slice);
}

#[cfg(feature = "alloc")]
container! {
    <T> Box<T> as Box<With<A, T>>;
    |value, writer| writer.write(&With::<A, T>::from_ref(value));
    |reader| reader.read().map(With::<A, T>::unwrap_box);
    |value| reader.nested(|reader| A::deserialize_into(value, reader));
}

#[cfg(feature = "alloc")]
container! {
    <T> Vec<T> as [With<A, T>];
    |items, writer| writer.write(With::<A, T>::wrap_slice(items));
    |reader| reader.read().map(With::<A, T>::unwrap_vec);
    |items| refill_vec::<A, T, _>(items, reader);
}

#[cfg(feature = "alloc")]
container! {
    <T> Box<[T]> as [With<A, T>];
    |items, writer| writer.write(With::<A, T>::wrap_slice(items));
    |reader| Ok(With::<A, T>::unwrap_vec(reader.read()?).into());
    |items| refill_vec::<A, T, _>(items, reader);
}

#[cfg(feature = "alloc")]
container! {
    <T> VecDeque<T> as [With<A, T>];
    |items, writer| writer.write_seq(items.iter().map(With::<A, T>::from_ref));
    |reader| Ok(With::<A, T>::unwrap_vec(reader.read()?).into());
    |items| refill_vec::<A, T, _>(items, reader);
}

#[cfg(feature = "alloc")]
fn refill_vec<'de, A: DeserializeWith<'de, T>, T, C: Default + From<Vec<T>> + Into<Vec<T>>>(
    items: &mut C,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    let mut wrapped = With::<A, T>::wrap_vec(core::mem::take(items).into());
    let outcome = reader.read_into(&mut wrapped);
    *items = With::unwrap_vec(wrapped).into();
    outcome
}

#[cfg(feature = "alloc")]
macro_rules! map_values {
    ($map:ident<K: [$($key:tt)+], V $(, $s:ident: [$($hasher:tt)+])?>) => {
        impl<A: Adapter<V>, K: Schema, V $(, $s)?> Adapter<$map<K, V $(, $s)?>> for Each<A> {
            type Wire = BTreeMap<K, With<A, V>>;
        }

        impl<A: SerializeWith<V>, K: Serialize, V $(, $s)?> SerializeWith<$map<K, V $(, $s)?>> for Each<A> {
            fn serialize(map: &$map<K, V $(, $s)?>, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.write_map(map.iter().map(|(key, value)| (key, With::<A, V>::from_ref(value))))
            }
        }

        impl<'de, A: DeserializeWith<'de, V>, K: Deserialize<'de> + $($key)+, V $(, $s: $($hasher)+)?>
            DeserializeWith<'de, $map<K, V $(, $s)?>> for Each<A>
        {
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$map<K, V $(, $s)?>, Failed> {
                reader.read_map(
                    |_| Ok(<$map<K, V $(, $s)?>>::default()),
                    |map, key, value: With<A, V>| match map.insert(key, value.into_inner()) {
                        None => Ok(()),
                        Some(_) => Err(DUPLICATE),
                    },
                )
            }
        }
    };
}

#[cfg(feature = "alloc")]
map_values!(BTreeMap<K: [Ord], V>);
#[cfg(feature = "std")]
map_values!(HashMap<K: [core::hash::Hash + Eq], V, S: [core::hash::BuildHasher + Default]>);
