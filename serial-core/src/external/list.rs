//! Other crates' lists, with the bytes of `Vec`.

use core::mem;

use crate::schema::element_size;
use crate::traits::list::List;
use crate::unchecked::sequence;
use crate::wire::HeapCost;
use crate::with::max_len;
use crate::{Deserialize, Failed, Reader, Serialize};

/// What encoding `items` counts as heap, if a list holds so many of them `inline`.
#[inline]
pub(super) fn unallocated<T: Serialize>(items: &[T], inline: usize) -> usize {
    if const { T::__ENCODING.copies() } || items.len() > inline { 0 } else { size_of_val(items) }
}

/// Decodes a sequence of `E` over `list`. `view` shows its items as that type, and `fill` adds more.
#[inline]
pub(super) fn refill<'de, L: List, E: Deserialize<'de>>(
    list: &mut L,
    inline: usize,
    reader: &mut Reader<'de, '_>,
    view: impl FnOnce(&mut [L::Item]) -> &mut [E],
    fill: impl FnOnce(&mut L, usize, &mut Reader<'de, '_>) -> Result<(), Failed>,
) -> Result<(), Failed> {
    if let Some(max) = L::MAX_LEN {
        max_len::check_next(0, max, reader)?;
    }
    let count = reader.read_count(element_size::<E>())?;
    let heap_cost = if count > inline { HeapCost::dense::<E> } else { HeapCost::inline::<E> };
    reader.charge(heap_cost().of(count))?;
    reader.nested(|reader| {
        list.shorten(if mem::needs_drop::<E>() { count } else { 0 });
        let kept = list.items().len();
        sequence::read_into_all(view(list.items()), reader)?;
        if count > list.room() && !list.make_room(count - kept) {
            return Err(reader.out_of_memory(count.saturating_mul(size_of::<E>())));
        }
        fill(list, count, reader)
    })
}

/// Implements the traits and the adapters for a [`List`] of `T` that derefs to a slice.
///
/// The first two forms are for one of fixed capacity, and one that grows beyond what it holds `inline`.
macro_rules! list {
    ($generics:tt $list:ty, capacity = $capacity:ident) => {
        $crate::external::list::list! {
            $generics $list where [],
            $crate::with::max_len::Bounded<$capacity, [T]>,
            $crate::with::max_len::Bounded<$capacity, [With<A, T>]>,
            $capacity, |_reader| <$list>::new()
        }
    };
    ($generics:tt $list:ty where $reading:tt, inline = $inline:expr, |$reader:ident| $new:expr) => {
        $crate::external::list::list!($generics $list where $reading, [T], [With<A, T>], $inline, |$reader| $new);
    };
    (
        [$($generics:tt)+] $list:ty where [$($reading:tt)*], $wire:ty, $adapted_wire:ty,
        $inline:expr, |$reader:ident| $new:expr
    ) => {
        const _: () = {
            use bytemuck::TransparentWrapper;

            use $crate::external::list::{refill, unallocated};
            use $crate::traits::list::{List, fill_with};
            use $crate::with::{Adapter, DeserializeWith, Each, Elementwise, SerializeWith, With};
            use $crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

            impl<$($generics)+> Schema for $list where T: Schema {
                type Wire = $wire;

                fn all_finite(&self) -> bool {
                    self.as_slice().all_finite()
                }
            }

            impl<$($generics)+> Serialize for $list where T: Serialize {
                $crate::types::macros::serialize_via!(|list| -> [T] { list }, refund = unallocated(list, $inline));
            }

            impl<'de, $($generics)+> Deserialize<'de> for $list
            where
                T: Deserialize<'de>,
                $($reading)*
            {
                #[inline]
                fn deserialize($reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                    let mut list = $new;
                    Deserialize::deserialize_into(&mut list, $reader).map(|()| list)
                }

                #[inline]
                fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                    refill(self, $inline, reader, |items| items, List::fill)
                }
            }

            $crate::with::max_len::by_len!([$($generics)+] $list);

            $crate::with::each::each! {
                [$($generics)+] $list as $adapted_wire where [$($reading)*];
                |list, writer| writer.write(With::<A, T>::wrap_slice(list));
                |$reader| {
                    let mut list = $new;
                    <Self as DeserializeWith<$list>>::deserialize_into(&mut list, $reader).map(|()| list)
                };
                |list| refill(list, $inline, $reader, With::<A, T>::wrap_slice_mut, |list, count, reader| {
                    fill_with(list, count, reader, With::<A, T>::into_inner)
                });
            }
        };
    };
}

pub(super) use list;
