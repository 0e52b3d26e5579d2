//! Sequences: how the length changed, the streaks of changed items, then the new items.

#![cfg_attr(not(feature = "alloc"), allow(dead_code, unused_imports, unused_macros))]

use super::array::{apply_streaks, write_streaks};
use super::method::{Codec, Method};
use crate::error::Cause;
use crate::traits::list::List;
use crate::wire::{HeapCost, varint};
use crate::{Failed, Reader, Schema, Writer};

pub(crate) fn write_change<T, A: Codec<T>, M: Method<T>>(
    [(old, old_len), (new, len)]: [(&(impl core::ops::Index<usize, Output = T> + ?Sized), usize);
        2],
    max: usize,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    if len > max {
        return Err(writer.fail(Cause::TooLong { len, max }));
    }
    let kept = len.min(old_len);
    writer.write_wide_varint(varint::zigzag(len as i128 - old_len as i128));
    writer.enter(HeapCost::dense::<T>().of(len - kept))?;
    write_streaks::<T, M>([old, new], kept, writer)?;
    for index in kept..len {
        A::serialize(&new[index], writer).map_err(|Failed| writer.trace_item(index))?;
    }
    writer.leave();
    Ok(())
}

pub(crate) fn apply_change<T, L: List<Item = T>, A: Codec<T>, M: Method<T>>(
    list: &mut L,
    max: usize,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    let (position, old_len) = (reader.position(), list.items().len());
    let max = max.min(L::MAX_LEN.unwrap_or(max));
    let len =
        match usize::try_from(old_len as i128 + varint::unzigzag(reader.read_varint()?.into())) {
            Ok(len) if len <= max => len,
            Ok(len) => return Err(reader.fail_at(position, Cause::TooLong { len, max })),
            Err(_) => return Err(reader.fail_at(position, Cause::Invalid("impossible length"))),
        };
    let added = len.saturating_sub(old_len);
    reader.check_room(added, A::Wire::__WIRE_SIZE)?;
    let bytes = HeapCost::dense::<T>().of(added);
    reader.charge(bytes)?;
    reader.nested(|reader| {
        apply_streaks::<T, M>(&mut list.items()[..len - added], reader)?;
        list.shorten(len);
        // Doubling spares the next patches an allocation.
        if len > list.room() && !list.make_room(added.max(old_len)) {
            return Err(reader.out_of_memory(bytes));
        }
        for index in old_len..len {
            list.add(A::deserialize(reader).map_err(|Failed| reader.trace_item(index))?);
        }
        Ok(())
    })
}

/// Has patches go inside a [`List`] of `T` that derefs to a slice.
///
/// In the long form `$slice` makes it indexable, and `$apply` calls `$change` on it as a `List`.
macro_rules! opened_list {
    ($generics:tt $list:ty) => {
        $crate::packet::delta::opened_list!($generics $list, [[..]], |list, change| change(list));
    };
    ([$($generics:tt)+] $list:ty, [$($slice:tt)?], |$value:ident, $change:ident| $apply:expr) => {
        const _: () = {
            use $crate::packet::delta::method::{Codec, Inside, Method, Opens, container};
            use $crate::packet::delta::{array, sequence};
            use $crate::{Failed, Reader, Writer};

            container!(elementwise [$($generics)+] $list: T => A);

            impl<A, M, $($generics)+> Method<$list> for Inside<A, M>
            where
                A: Opens<$list, Inner: Codec<T>>,
                M: Method<T>,
            {
                fn same(old: &$list, new: &$list, context: $crate::Context<'_>) -> bool {
                    old.len() == new.len() && old.iter().zip(new).all(|(old, new)| M::same(old, new, context))
                }

                fn write_change(old: &$list, new: &$list, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    let both = [old, new].map(|items| (&(*items)$($slice)?, items.len()));
                    sequence::write_change::<T, A::Inner, M>(both, A::MAX_LEN, writer)
                }

                fn apply_change($value: &mut $list, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
                    let mut $change = |list: &mut _| sequence::apply_change::<T, _, A::Inner, M>(list, A::MAX_LEN, reader);
                    $apply
                }

                fn outline(items: &$list, writer: &mut Writer<'_>) -> Result<(), Failed> {
                    writer.nested(|writer| array::outline_items::<T, M>(items.iter(), writer))
                }
            }
        };
    };
}

pub(crate) use opened_list;

#[cfg(feature = "alloc")]
const _: () = {
    use alloc::boxed::Box;
    use alloc::collections::VecDeque;
    use alloc::vec::Vec;

    opened_list!([T] Vec<T>);
    opened_list!([T] VecDeque<T>, [], |list, change| change(list));
    opened_list!([T] Box<[T]>, [[..]], |value, change| {
        let mut items = Vec::from(core::mem::take(value));
        let outcome = change(&mut items);
        *value = items.into();
        outcome
    });
};
