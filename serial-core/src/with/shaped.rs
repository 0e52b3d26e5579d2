//! Adapters in the shape of a type: `Vec<(Native, A)>` applies `A` to the second member of each pair.
//!
//! The derive writes `Native` for `_`. It also writes `Each` for `Box`, since any crate may make a
//! box of its own type [`Elementwise`](super::Elementwise).

use core::cell::RefCell;

#[cfg(feature = "alloc")]
use super::SerializeWith;
use super::With;
use crate::Failed;
use crate::traits::{Makeup, Nature};
use crate::wire::Site;

/// Implements the three traits for a `$shape` whose adapters `$a` each take a `$t`.
macro_rules! shaped {
    (
        [$($generics:tt)*] $shape:ty => $container:ty as $wire:ty, $($a:ident: $t:ident),+
            $(; where [$($reading:tt)*])?;
        $makeup:expr;
        |$value:pat_param, $writer:ident| $write:expr;
        |$reader:ident| $read:expr;
        $(|$old:ident| $read_into:expr;)?
    ) => {
        const _: () = {
            use $crate::with::{Adapter, DeserializeWith, SerializeWith};

            impl<$($generics)* $($a: Adapter<$t>, $t),+> Adapter<$container> for $shape {
                type Wire = $wire;
                const __SHOWS_IN_WIRE: bool = true;
            }

            impl<$($generics)* $($a: SerializeWith<$t>, $t),+> SerializeWith<$container> for $shape {
                const __MAKEUP: $crate::traits::Makeup = $makeup.around_adapters(&[$($a::__MAKEUP),+]);

                #[inline]
                fn serialize($value: &$container, $writer: &mut $crate::Writer<'_>) -> Result<(), $crate::Failed> {
                    $write
                }
            }

            impl<'de, $($generics)* $($a: DeserializeWith<'de, $t>, $t),+> DeserializeWith<'de, $container> for $shape
            $(where $($reading)*)?
            {
                #[inline]
                fn deserialize($reader: &mut $crate::Reader<'de, '_>) -> Result<$container, $crate::Failed> {
                    $read
                }

                $(#[inline]
                fn deserialize_into($old: &mut $container, $reader: &mut $crate::Reader<'de, '_>) -> Result<(), $crate::Failed> {
                    $read_into
                })?
            }
        };
    };
}

/// Has a `$shape` around `A` do what `Each<A>` does.
macro_rules! like_each {
    ([$($generics:tt)*] $shape:ty => $container:ty $(where [$($reading:tt)*])?) => {
        const _: () = {
            use $crate::with::{Each, With};

            $crate::with::shaped::shaped! {
                [$($generics)*] $shape => $container as <Each<A> as Adapter<$container>>::Wire, A: T $(; where [$($reading)*])?;
                $crate::traits::Makeup::of_parts(&[$crate::traits::Makeup::of::<With<A, T>>]);
                |value, writer| <Each<A> as SerializeWith<$container>>::serialize(value, writer);
                |reader| <Each<A> as DeserializeWith<'de, $container>>::deserialize(reader);
                |value| <Each<A> as DeserializeWith<'de, $container>>::deserialize_into(value, reader);
            }
        };
    };
}

/// The same for a map and a set. The hasher in the shape plays no part.
#[cfg(feature = "alloc")]
macro_rules! shaped_tables {
    ($map:ident, $set:ident, K: [$($key:tt)+] $(, $s:ident: [$($hasher:tt)+], $any:ident)?) => {
        const _: () = {
            use $crate::traits::Makeup;
            use $crate::traits::sequence::DUPLICATE;
            use $crate::types::table_order::order_of;
            use $crate::wire::HeapCost;
            use $crate::with::With;
            use $crate::with::shaped::key_makeup;

            $crate::with::shaped::shaped! {
                [$($s, $any,)?] $map<A, B $(, $any)?> => $map<K, V $(, $s)?>
                    as alloc::collections::BTreeMap<With<A, K>, With<B, V>>, A: K, B: V;
                    where [K: $($key)+ $(, $s: $($hasher)+)?];
                Makeup { keys: Some(key_makeup::<A, K>), ..Makeup::of_parts(&[Makeup::of::<With<B, V>>]) };
                |map, writer| writer.write_map_in(
                    order_of!($map),
                    map.iter().map(|(key, value)| (With::<A, K>::from_ref(key), With::<B, V>::from_ref(value))),
                    HeapCost::sparse::<(K, V)>(),
                );
                |reader| reader.read_map(
                    |_| Ok(<$map<K, V $(, $s)?>>::default()),
                    |map, key: With<A, K>, value: With<B, V>| {
                        map.insert(key.into_inner(), value.into_inner()).map_or(Ok(()), |_| Err(DUPLICATE))
                    },
                );
            }

            $crate::with::shaped::shaped! {
                [$($s, $any,)?] $set<A $(, $any)?> => $set<K $(, $s)?> as alloc::collections::BTreeSet<With<A, K>>, A: K;
                    where [K: $($key)+ $(, $s: $($hasher)+)?];
                Makeup { keys: Some(key_makeup::<A, K>), ..Makeup::of_parts(&[]) };
                |set, writer| writer.write_set_in(order_of!($set), set.iter().map(With::<A, K>::from_ref), HeapCost::sparse::<K>());
                |reader| reader.collect(
                    $crate::schema::element_size::<With<A, K>>(),
                    HeapCost::sparse::<K>(),
                    |_, _| Ok(<$set<K $(, $s)?>>::default()),
                    |set, key: With<A, K>| set.insert(key.into_inner()).then_some(()).ok_or(DUPLICATE),
                );
            }
        };
    };
}

#[allow(unused_imports, reason = "the integrations use it")]
pub(crate) use like_each;
pub(crate) use shaped;
#[cfg(feature = "alloc")]
#[allow(unused_imports, reason = "the integrations use it")]
pub(crate) use shaped_tables;

/// An adapter of the user's may give two keys the same bytes.
#[cfg(feature = "alloc")]
pub(crate) fn key_makeup<A: SerializeWith<K>, K>() -> Makeup {
    let nature =
        if matches!(A::__MAKEUP.nature, Nature::ByHand) { Nature::Lossy } else { Nature::Exact };
    Makeup::new(nature, const { &[Makeup::of::<With<A, K>>] })
}

like_each!([] Option<A> => Option<T>);
like_each!([const N: usize, const ANY: usize,] [A; ANY] => [T; N]);
like_each!(['a, 'any,] &'any [A] => &'a [T] where ['de: 'a, A: 'a]);

shaped! {
    [] Result<A, B> => Result<T, E> as Result<With<A, T>, With<B, E>>, A: T, B: E;
    Makeup::of_parts(&[Makeup::of::<With<A, T>>, Makeup::of::<With<B, E>>]);
    |result, writer| {
        writer.write_varint(result.is_err().into());
        match result {
            Ok(value) => A::serialize(value, writer).map_err(|Failed| writer.__trace(Site::RESULT, 0)),
            Err(error) => B::serialize(error, writer).map_err(|Failed| writer.__trace(Site::RESULT, 1)),
        }
    };
    |reader| Ok(reader.read::<Result<With<A, T>, With<B, E>>>()?.map(With::into_inner).map_err(With::into_inner));
}

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($a:ident $t:ident $index:tt)*] $next_a:ident $next_t:ident $next:tt $($rest:tt)*) => {
        tuples!(@one $($a $t $index)* $next_a $next_t $next);
        tuples!([$($a $t $index)* $next_a $next_t $next] $($rest)*);
    };
    (@one $($a:ident $t:ident $index:tt)+) => {
        shaped! {
            [] ($($a,)+) => ($($t,)+) as ($(With<$a, $t>,)+), $($a: $t),+;
            Makeup::of_parts(&[$(Makeup::of::<With<$a, $t>>),+]);
            |tuple, writer| {
                $($a::serialize(&tuple.$index, writer).map_err(|Failed| writer.__trace(Site::TUPLE, $index))?;)+
                Ok(())
            };
            |reader| Ok(($($a::deserialize(reader).map_err(|Failed| reader.__trace(Site::TUPLE, $index))?,)+));
        }
    };
}

tuples!([] A0 T0 0 A1 T1 1 A2 T2 2 A3 T3 3 A4 T4 4 A5 T5 5 A6 T6 6 A7 T7 7 A8 T8 8 A9 T9 9 A10 T10 10 A11 T11 11);

macro_rules! guarded {
    ($($cell:ident),+) => {$(
        shaped! {
            [] $cell<A> => $cell<T> as With<A, T>, A: T;
            Makeup::new(Nature::Lossy, &[Makeup::of::<With<A, T>>]);
            |cell, writer| crate::types::cell::Guarded::open(cell, writer, A::serialize);
            |reader| A::deserialize(reader).map($cell::new);
        }
    )+};
}

guarded!(RefCell);

#[cfg(feature = "alloc")]
const _: () = {
    use alloc::boxed::Box;
    use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
    use alloc::rc::Rc;
    use alloc::vec::Vec;

    use bytemuck::{TransparentWrapper, TransparentWrapperAlloc};

    use crate::schema::element_size;
    use crate::wire::HeapCost;

    like_each!([] Vec<A> => Vec<T>);
    like_each!([] VecDeque<A> => VecDeque<T>);
    like_each!([] Box<[A]> => Box<[T]>);
    shaped_tables!(BTreeMap, BTreeSet, K: [Ord]);

    macro_rules! list {
        ($list:ident $(where [$($reading:tt)+])?, $heap_cost:ident, $add:ident) => {
            shaped! {
                [] $list<A> => $list<T> as [With<A, T>], A: T $(; where [$($reading)+])?;
                Makeup::of_parts(&[Makeup::of::<With<A, T>>]);
                |list, writer| writer.write_items(list.iter().map(With::<A, T>::from_ref), HeapCost::$heap_cost::<T>());
                |reader| reader.collect(element_size::<With<A, T>>(), HeapCost::$heap_cost::<T>(), |_, _| Ok($list::new()), |list, item: With<A, T>| {
                    list.$add(item.into_inner());
                    Ok(())
                });
            }
        };
    }

    list!(LinkedList, linked, push_back);
    list!(BinaryHeap where [T: Ord], sparse, push);

    macro_rules! shared {
        ($pointer:ident, $peel:ident) => {
            shaped! {
                [] $pointer<A> => $pointer<T> as Box<With<A, T>>, A: T;
                Makeup::of_parts(&[Makeup::of::<With<A, T>>]);
                |value, writer| writer.write(&With::<A, T>::from_ref(value));
                |reader| reader.read().map(With::<A, T>::$peel);
            }

            shaped! {
                [] $pointer<[A]> => $pointer<[T]> as [With<A, T>], A: T;
                Makeup::of_parts(&[Makeup::of::<With<A, T>>]);
                |items, writer| writer.write(With::<A, T>::wrap_slice(items));
                |reader| Ok(With::<A, T>::peel_vec(reader.read()?).into());
            }
        };
    }

    shared!(Rc, peel_rc);
    #[cfg(target_has_atomic = "ptr")]
    const _: () = {
        use alloc::sync::Arc;
        shared!(Arc, peel_arc);
    };
};

#[cfg(feature = "std")]
const _: () = {
    use core::hash::{BuildHasher, Hash};
    use std::collections::{HashMap, HashSet};
    use std::sync::{Mutex, RwLock};

    guarded!(Mutex, RwLock);
    shaped_tables!(HashMap, HashSet, K: [Hash + Eq], S: [BuildHasher + Default], Any);
};
