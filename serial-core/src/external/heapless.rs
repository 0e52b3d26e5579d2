//! heapless's containers. Each has the bytes of its counterpart in the standard library.

use core::hash::{BuildHasher, Hash};
use core::marker::PhantomData;

use heapless::binary_heap::Kind as Order;
use heapless::{BinaryHeap, Deque, IndexMap, IndexSet, LenType, LinearMap, String, Vec};

use super::list::list;
use crate::packet::delta::opened_list;
use crate::schema::element_size;
use crate::schema::{Kind, bound};
use crate::traits::Makeup;
use crate::traits::list::{List, like_vec};
use crate::traits::sequence::{DUPLICATE, entry_size};
use crate::types::macros::counted_schema;
use crate::wire::{HeapCost, WireSize};
use crate::with::each::each;
use crate::with::max_len::{Bounded, by_len, check_next};
use crate::with::{Adapter, DeserializeWith, Each, Elementwise, Native, SerializeWith, With};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

impl<T, const N: usize, L: LenType> List for Vec<T, N, L> {
    const MAX_LEN: Option<usize> = Some(N);

    like_vec!();
}

list!([T, const N: usize, L: LenType] Vec<T, N, L>, capacity = N);
opened_list!([T, const N: usize, L: LenType] Vec<T, N, L>);
super::text::text!([const N: usize, L: LenType] String<N, L>, push_str);

/// The schema of any set, with no need of a heap.
pub struct SetOf<T>(PhantomData<T>);

impl<T: Schema> Schema for SetOf<T> {
    counted_schema!(Kind::Set, [T], item = T::__MAX_LEN, alignment = T::__WIRE_SIZE.alignment());
}

/// The schema of any map, with no need of a heap.
pub struct MapOf<K, V>(PhantomData<(K, V)>);

impl<K: Schema, V: Schema> Schema for MapOf<K, V> {
    counted_schema!(
        Kind::Map,
        [K, V],
        item = bound::sum(&[K::__MAX_LEN, V::__MAX_LEN]),
        alignment = 1
    );
}

/// Gives its length to one of heapless's iterators, which do not know theirs.
struct Exactly<I>(usize, I);

impl<I: Iterator> Iterator for Exactly<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.0 = self.0.saturating_sub(1);
        self.1.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0, Some(self.0))
    }
}

impl<I: Iterator> ExactSizeIterator for Exactly<I> {}

/// Decodes up to `capacity` entries into a new `C`. `add` returns `false` for a duplicate.
fn collect<'de, C: Default, K: Deserialize<'de>, V: Deserialize<'de>>(
    capacity: usize,
    entry: WireSize,
    reader: &mut Reader<'de, '_>,
    add: impl Fn(&mut C, K, V) -> bool,
) -> Result<C, Failed> {
    check_next(0, capacity, reader)?;
    let read_entry = |reader: &mut Reader<'de, '_>, collection: &mut C| {
        let start = reader.position();
        if add(collection, reader.read()?, reader.read()?) {
            Ok(())
        } else {
            Err(reader.reject(reader.position() - start, DUPLICATE))
        }
    };
    reader.read_each(entry, HeapCost::inline::<(K, V)>(), |_, _| Ok(C::default()), read_entry)
}

/// Implements the traits for a sequence or set of `T`.
macro_rules! items {
    (
        [$($generics:tt)+] $items:ty as $wire:ty where [$($reading:tt)*], $write:ident,
        $makeup:expr,
        |$collection:ident, $item:ident| $add:expr
    ) => {
        impl<$($generics)+> Schema for $items where T: Schema {
            type Wire = Bounded<N, $wire>;

            fn all_finite(&self) -> bool {
                self.iter().all(T::all_finite)
            }
        }

        impl<$($generics)+> Serialize for $items where T: Serialize {
            const __MAKEUP: Makeup = $makeup;

            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.$write(Exactly(self.len(), self.iter()), HeapCost::inline::<T>())
            }
        }

        impl<'de, $($generics)+> Deserialize<'de> for $items where T: Deserialize<'de>, $($reading)* {
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                collect(N, element_size::<T>(), reader, |$collection: &mut Self, $item, ()| $add)
            }
        }

        by_len!([$($generics)+] $items);
    };
}

items!([T, const N: usize] Deque<T, N> as [T] where [], write_items, T::__MAKEUP, |deque, item| deque.push_back(item).is_ok());
items! {
    [T: Ord, O: Order, const N: usize] BinaryHeap<T, O, N> as [T] where [], write_items,
    T::__MAKEUP, |heap, item| heap.push(item).is_ok()
}
items! {
    [T, S, const N: usize] IndexSet<T, S, N> as SetOf<T> where [T: Hash + Eq, S: BuildHasher + Default],
    write_set, Makeup::keyed::<T>(&[]), |set, member| matches!(set.insert(member), Ok(true))
}

each! {
    [T, const N: usize] Deque<T, N> as Deque<With<A, T>, N>;
    |deque, writer| {
        let items = Exactly(deque.len(), deque.iter().map(With::<A, T>::from_ref));
        writer.write_items(items, HeapCost::inline::<T>())
    };
    |reader| collect(N, element_size::<With<A, T>>(), reader, |deque: &mut Deque<T, N>, item: With<A, T>, ()| {
        deque.push_back(item.into_inner()).is_ok()
    });
}

/// Implements the traits for a map from `K` to `V`, and `Each` for its values.
macro_rules! map {
    ([$($generics:tt)+] $map:ty where [$($reading:tt)*]) => {
        impl<$($generics)+> Schema for $map where K: Schema, V: Schema {
            type Wire = Bounded<N, MapOf<K, V>>;

            fn all_finite(&self) -> bool {
                self.iter().all(|(key, value)| key.all_finite() && value.all_finite())
            }
        }

        impl<$($generics)+> Serialize for $map where K: Serialize, V: Serialize {
            const __MAKEUP: Makeup = Makeup::keyed::<K>(&[Makeup::of::<V>]);

            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                <Each<Native>>::serialize(self, writer)
            }
        }

        impl<'de, $($generics)+> Deserialize<'de> for $map
        where
            K: Deserialize<'de>,
            V: Deserialize<'de>,
            $($reading)*
        {
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                <Each<Native>>::deserialize(reader)
            }
        }

        impl<A: Adapter<V>, $($generics)+> Adapter<$map> for Each<A> where K: Schema {
            type Wire = Bounded<N, MapOf<K, With<A, V>>>;
        }

        impl<A: SerializeWith<V>, $($generics)+> SerializeWith<$map> for Each<A> where K: Serialize {
            const __MAKEUP: Makeup = A::__MAKEUP.under_keys::<K>(&[Makeup::of::<With<A, V>>]);

            fn serialize(map: &$map, writer: &mut Writer<'_>) -> Result<(), Failed> {
                let entries = map.iter().map(|(key, value)| (key, With::<A, V>::from_ref(value)));
                writer.write_entries(Exactly(map.len(), entries), HeapCost::inline::<(K, V)>())
            }
        }

        impl<'de, A: DeserializeWith<'de, V>, $($generics)+> DeserializeWith<'de, $map> for Each<A>
        where
            K: Deserialize<'de>,
            $($reading)*
        {
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<$map, Failed> {
                let add = |map: &mut $map, key, value: With<A, V>| {
                    matches!(map.insert(key, value.into_inner()), Ok(None))
                };
                collect(N, entry_size::<K, With<A, V>>(), reader, add)
            }
        }

        by_len!([$($generics)+] $map);
    };
}

map!([K: Eq, V, const N: usize] LinearMap<K, V, N> where []);
map!([K, V, S, const N: usize] IndexMap<K, V, S, N> where [K: Hash + Eq, S: BuildHasher + Default]);

#[cfg(feature = "alloc")]
const _: () = {
    use crate::with::sorted::sorted_tables;

    sorted_tables!(map [S, const N: usize] IndexMap<K, V, S, N>, inline, |map| Exactly(map.len(), map.iter()));
    sorted_tables!(set [S, const N: usize] IndexSet<K, S, N>, inline, |set| Exactly(set.len(), set.iter()));
};
