//! Adapters inside containers.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use core::marker::PhantomData;
#[cfg(feature = "std")]
use std::collections::HashMap;

use bytemuck::TransparentWrapper;
#[cfg(feature = "alloc")]
use bytemuck::TransparentWrapperAlloc;

use super::{Adapter, DeserializeWith, SerializeWith, With};
use crate::{Failed, Reader, Writer};

/// Applies `A` to what an `Option`, array, slice, `Box`, `Vec` or `VecDeque` holds, or to the
/// values of a `HashMap` or `BTreeMap`.
#[derive(Debug)]
pub struct Each<A>(PhantomData<A>);

/// Marks an adapter that reaches inside containers by itself, as if wrapped in [`Each`] as often
/// as needed. Maps still need `Each`.
pub trait Elementwise {}

/// Implements `Each<A>` for a container of `T`, and hands every [`Elementwise`] adapter on to it.
///
/// The `where` clause applies to decoding alone.
macro_rules! each {
    (
        [$($generics:tt)+] $container:ty as $wire:ty $(where [$($reading:tt)*])?;
        |$value:ident, $writer:ident| $write:expr;
        |$reader:ident| $read:expr;
        $(|$old:ident| $read_into:expr;)?
    ) => {
        impl<$($generics)+, A: Adapter<T>> Adapter<$container> for Each<A> {
            type Wire = $wire;
        }

        impl<$($generics)+, A: SerializeWith<T>> SerializeWith<$container> for Each<A> {
            const __MAKEUP: $crate::traits::Makeup = A::__MAKEUP;

            #[inline]
            fn serialize($value: &$container, $writer: &mut Writer<'_>) -> Result<(), Failed> {
                $write
            }
        }

        impl<'de, $($generics)+, A: DeserializeWith<'de, T>> DeserializeWith<'de, $container> for Each<A>
        $(where $($reading)*)?
        {
            const __MAY_REFUSE: bool = A::__MAY_REFUSE;

            #[inline]
            fn deserialize($reader: &mut Reader<'de, '_>) -> Result<$container, Failed> {
                $read
            }

            $(#[inline]
            fn deserialize_into($old: &mut $container, $reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                $read_into
            })?
        }

        impl<$($generics)+, A: Elementwise + Adapter<T>> Adapter<$container> for A {
            type Wire = $wire;
            const __SHOWS_IN_WIRE: bool = <A as Adapter<T>>::__SHOWS_IN_WIRE;
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)+, A: Elementwise + SerializeWith<T>> SerializeWith<$container> for A {
            const __MAKEUP: $crate::traits::Makeup = <A as SerializeWith<T>>::__MAKEUP;
            const __LEAVES: $crate::wire::Leaves = <A as SerializeWith<T>>::__LEAVES
                .filling(<<A as Adapter<$container>>::Wire as $crate::Schema>::__WIRE_SIZE);

            #[inline]
            fn serialize(value: &$container, writer: &mut Writer<'_>) -> Result<(), Failed> {
                <Each<A> as SerializeWith<$container>>::serialize(value, writer)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<'de, $($generics)+, A: Elementwise + DeserializeWith<'de, T>> DeserializeWith<'de, $container> for A
        $(where $($reading)*)?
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

#[allow(unused_imports, reason = "the integrations use it")]
pub(crate) use each;

each! {
    [T] Option<T> as Option<With<A, T>>;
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

each! {
    [T, const N: usize] [T; N] as [With<A, T>; N];
    |items, writer| writer.write(With::<A, T>::wrap_array(items));
    |reader| Ok(reader.read::<[With<A, T>; N]>()?.map(With::into_inner));
    |items| reader.read_into(With::<A, T>::wrap_array_mut(items));
}

each! {
    ['a, T] &'a [T] as [With<A, T>] where ['de: 'a, A: 'a];
    |items, writer| writer.write(With::<A, T>::wrap_slice(items));
    |reader| reader.read().map(With::<A, T>::peel_slice);
}

#[cfg(feature = "alloc")]
each! {
    [T] Box<T> as Box<With<A, T>>;
    |value, writer| writer.write(&With::<A, T>::from_ref(value));
    |reader| reader.read().map(With::<A, T>::peel_box);
    |value| reader.nested(|reader| A::deserialize_into(value, reader));
}

#[cfg(feature = "alloc")]
each! {
    [T] Vec<T> as [With<A, T>];
    |items, writer| writer.write(With::<A, T>::wrap_slice(items));
    |reader| reader.read().map(With::<A, T>::peel_vec);
    |items| refill_vec::<A, T, _>(items, reader);
}

#[cfg(feature = "alloc")]
each! {
    [T] Box<[T]> as [With<A, T>];
    |items, writer| writer.write(With::<A, T>::wrap_slice(items));
    |reader| Ok(With::<A, T>::peel_vec(reader.read()?).into());
    |items| refill_vec::<A, T, _>(items, reader);
}

#[cfg(feature = "alloc")]
each! {
    [T] VecDeque<T> as [With<A, T>];
    |items, writer| writer.write_seq(items.iter().map(With::<A, T>::from_ref));
    |reader| Ok(With::<A, T>::peel_vec(reader.read()?).into());
    |items| refill_vec::<A, T, _>(items, reader);
}

#[cfg(feature = "alloc")]
fn refill_vec<'de, A: DeserializeWith<'de, T>, T, C: Default + From<Vec<T>> + Into<Vec<T>>>(
    items: &mut C,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    let mut wrapped = With::<A, T>::wrap_vec(core::mem::take(items).into());
    let outcome = reader.read_into(&mut wrapped);
    *items = With::<A, T>::peel_vec(wrapped).into();
    outcome
}

/// Implements `Each<A>` for the values of a map.
#[cfg(feature = "alloc")]
macro_rules! map_values {
    ($map:ident<K: [$($key:tt)+], V $(, $s:ident: [$($hasher:tt)+])?>) => {
        const _: () = {
            use alloc::collections::BTreeMap;

            use $crate::traits::Makeup;
            use $crate::traits::sequence::DUPLICATE;
            use $crate::types::table_order::order_of;
            use $crate::wire::HeapCost;
            use $crate::with::{Adapter, DeserializeWith, Each, SerializeWith, With};
            use $crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

            impl<A: Adapter<V>, K: Schema, V $(, $s)?> Adapter<$map<K, V $(, $s)?>> for Each<A> {
                type Wire = BTreeMap<K, With<A, V>>;
            }

            impl<A: SerializeWith<V>, K: Serialize, V $(, $s)?> SerializeWith<$map<K, V $(, $s)?>> for Each<A> {
                const __MAKEUP: Makeup = A::__MAKEUP.under_keys::<K>(&[Makeup::of::<With<A, V>>]);

                fn serialize(map: &$map<K, V $(, $s)?>, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    let entries = map.iter().map(|(key, value)| (key, With::<A, V>::from_ref(value)));
                    writer.write_map_in(order_of!($map), entries, HeapCost::sparse::<(K, V)>())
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
    };
}

#[cfg(feature = "alloc")]
#[allow(unused_imports, reason = "the integrations use it")]
pub(crate) use map_values;

#[cfg(feature = "alloc")]
map_values!(BTreeMap<K: [Ord], V>);
#[cfg(feature = "std")]
map_values!(HashMap<K: [core::hash::Hash + Eq], V, S: [core::hash::BuildHasher + Default]>);
