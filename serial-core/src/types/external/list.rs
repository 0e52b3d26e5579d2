//! Other crates' vectors, with the bytes and the bulk paths of `Vec`.

#![allow(unsafe_code)]

use core::{mem, slice};

use crate::traits::place;
use crate::wire::HeapCost;
use crate::with::{With, max_len};
use crate::{Deserialize, Failed, Reader, Serialize};

/// What decoding needs of a vector.
///
/// # Safety
///
/// The methods do what those of `Vec` do, and once `make_room(count)` has returned `true`, there
/// is room for so many items at `start`.
pub(super) unsafe trait List {
    type Item;

    /// The most items that it can ever hold.
    const CAPACITY: Option<usize>;
    /// The most that it holds without allocating.
    const INLINE: usize;

    /// Drops the items past `len`, and returns the number left.
    fn shorten(&mut self, len: usize) -> usize;

    /// `count` is no less than the length.
    fn make_room(&mut self, count: usize) -> bool;

    fn start(&mut self) -> *mut Self::Item;

    /// # Safety
    ///
    /// As for `Vec::set_len`.
    unsafe fn assume_len(&mut self, len: usize);
}

/// A type to decode a `T` as.
///
/// # Safety
///
/// It has the layout, the values and the drop of `T`.
pub(super) unsafe trait SameAs<T> {}

// SAFETY: it is `T`.
unsafe impl<T> SameAs<T> for T {}

// SAFETY: it is `repr(transparent)` around a `T`.
unsafe impl<A, T> SameAs<T> for With<A, T> {}

/// What encoding `items` counts as heap, if a vector holds so many of them `inline`.
#[inline]
pub(super) fn unallocated<T: Serialize>(items: &[T], inline: usize) -> usize {
    if const { T::__ENCODING.copy_out } || items.len() > inline { 0 } else { size_of_val(items) }
}

/// Decodes a sequence of `E` over `list`.
#[inline]
pub(super) fn refill<'de, L: List, E: Deserialize<'de> + SameAs<L::Item>>(
    list: &mut L,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    if let Some(capacity) = L::CAPACITY {
        max_len::check_next(0, capacity, reader)?;
    }
    let count = reader.read_count(E::__WIRE_SIZE)?;
    let heap_cost = if count > L::INLINE { HeapCost::dense::<E> } else { HeapCost::inline::<E> };
    reader.charge(heap_cost().of(count))?;
    reader.nested(|reader| {
        let kept = list.shorten(if mem::needs_drop::<E>() { count } else { 0 });
        // SAFETY: the list holds `kept` items, each of which is an `E`.
        let old = unsafe { slice::from_raw_parts_mut(list.start().cast::<E>(), kept) };
        place::run_into(old, reader)?;
        if !list.make_room(count) {
            return Err(reader.out_of_memory(count.saturating_mul(size_of::<E>())));
        }
        // SAFETY: `make_room` has made room for `count`, and success fills what is missing.
        unsafe {
            place::run(list.start().cast::<E>().add(kept), count - kept, kept, reader)?;
            list.assume_len(count);
        }
        Ok(())
    })
}

/// Implements the traits and the adapters for a vector of `T` with the methods of `Vec`.
///
/// The first two forms are for one of fixed capacity and one that grows.
macro_rules! list {
    ($generics:tt $list:ty, capacity = $capacity:ident) => {
        $crate::types::external::list::list! {
            $generics $list where [],
            $crate::with::max_len::Bounded<$capacity, [T]>,
            $crate::with::max_len::Bounded<$capacity, [With<A, T>]>,
            Some($capacity), $capacity, |_list, count| count <= $capacity, |_reader| <$list>::new()
        }
    };
    ($generics:tt $list:ty where $reading:tt, inline = $inline:expr, |$reader:ident| $new:expr) => {
        $crate::types::external::list::list! {
            $generics $list where $reading, [T], [With<A, T>], None, $inline,
            |list, count| list.try_reserve_exact(count - list.len()).is_ok(), |$reader| $new
        }
    };
    (
        [$($generics:tt)+] $list:ty where [$($reading:tt)*], $wire:ty, $adapted_wire:ty,
        $capacity:expr, $inline:expr, |$this:ident, $count:ident| $make_room:expr,
        |$reader:ident| $new:expr
    ) => {
        #[allow(unsafe_code)]
        const _: () = {
            use $crate::types::external::list::{List, refill};
            use $crate::with::{Adapter, DeserializeWith, Each, Elementwise, SerializeWith, With};
            use $crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

            // SAFETY: each of these vectors documents its methods as `Vec` does.
            unsafe impl<$($generics)+> List for $list {
                type Item = T;

                const CAPACITY: Option<usize> = $capacity;
                const INLINE: usize = $inline;

                #[inline]
                fn shorten(&mut self, len: usize) -> usize {
                    self.truncate(len);
                    self.len()
                }

                #[inline]
                fn make_room(&mut self, $count: usize) -> bool {
                    let $this = self;
                    $make_room
                }

                #[inline]
                fn start(&mut self) -> *mut T {
                    self.as_mut_ptr()
                }

                #[inline]
                unsafe fn assume_len(&mut self, len: usize) {
                    // SAFETY: the caller's promise.
                    unsafe { self.set_len(len) }
                }
            }

            impl<$($generics)+> Schema for $list where T: Schema {
                type Wire = $wire;

                fn all_finite(&self) -> bool {
                    self.as_slice().all_finite()
                }
            }

            impl<$($generics)+> Serialize for $list where T: Serialize {
                $crate::traits::put::serialize_via!(
                    |list| -> [T] { list },
                    copy_out = false,
                    refund = $crate::types::external::list::unallocated(list, $inline)
                );
            }

            impl<'de, $($generics)+> Deserialize<'de> for $list
            where
                T: Deserialize<'de>,
                $($reading)*
            {
                #[inline]
                fn deserialize($reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                    let mut list = $new;
                    refill::<_, T>(&mut list, $reader).map(|()| list)
                }

                #[inline]
                fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                    refill::<_, T>(self, reader)
                }
            }

            $crate::with::max_len::by_len!([$($generics)+] $list);

            $crate::with::each::container! {
                [$($generics)+] $list as $adapted_wire where [$($reading)*];
                |list, writer| writer.write(With::<A, T>::wrap_slice(list));
                |$reader| {
                    let mut list = $new;
                    refill::<_, With<A, T>>(&mut list, $reader).map(|()| list)
                };
                |list| refill::<_, With<A, T>>(list, $reader);
            }
        };
    };
}

pub(super) use list;
