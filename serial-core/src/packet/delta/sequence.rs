//! Sequences: how the length changed, the runs of changed items, then the new items.

#![cfg_attr(not(feature = "alloc"), allow(dead_code, unused_imports, unused_macros))]

use core::ops::IndexMut;

use super::array::{apply_runs, outline_items, write_runs};
use super::method::{Codec, Inside, Method, Opens, container};
use crate::error::Cause;
use crate::wire::{HeapCost, varint};
use crate::{Failed, Reader, Schema, Writer};

/// What applying a patch needs of a sequence.
trait Growing<T> {
    fn count(&self) -> usize;

    fn items(&mut self) -> &mut (impl IndexMut<usize, Output = T> + ?Sized);

    /// Drops the items from `len` on and makes room for so many, or returns `false`.
    fn prepare(&mut self, len: usize) -> bool;

    fn add(&mut self, item: T);
}

fn apply_change<T, A: Codec<T>, M: Method<T>>(
    sequence: &mut impl Growing<T>,
    max: usize,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    let position = reader.position();
    let growth = varint::unzigzag(reader.read_varint()?.into());
    let len = match usize::try_from(sequence.count() as i128 + growth) {
        Ok(len) if len <= max => len,
        Ok(len) => return Err(reader.fail_at(position, Cause::TooLong { len, max })),
        Err(_) => return Err(reader.fail_at(position, Cause::Invalid("impossible length"))),
    };
    let kept = len.min(sequence.count());
    reader.check_room(len - kept, A::Wire::__WIRE_SIZE)?;
    let bytes = HeapCost::dense::<T>().of(len - kept);
    reader.charge(bytes)?;
    reader.nested(|reader| {
        apply_runs::<T, M>(sequence.items(), kept, reader)?;
        if !sequence.prepare(len) {
            return Err(reader.out_of_memory(bytes));
        }
        for index in kept..len {
            sequence.add(A::deserialize(reader).map_err(|Failed| reader.trace_item(index))?);
        }
        Ok(())
    })
}

/// Implements the method of a sequence that holds at most `$capacity` items. `$slice` makes it
/// indexable, and `$apply` calls `$change` on it as a [`Growing`].
macro_rules! method {
    (
        [$($generics:tt)+] $sequence:ty, $capacity:expr, [$($slice:tt)?],
        |$value:ident, $change:ident| $apply:expr
    ) => {
        container!(elementwise [$($generics)+] $sequence: T => A);

        impl<A, M, $($generics)+> Method<$sequence> for Inside<A, M>
        where
            A: Opens<$sequence, Inner: Codec<T>>,
            M: Method<T>,
        {
            fn same(old: &$sequence, new: &$sequence) -> bool {
                old.len() == new.len() && old.iter().zip(new).all(|(old, new)| M::same(old, new))
            }

            fn write_change(old: &$sequence, new: &$sequence, writer: &mut Writer<'_>) -> Result<(), Failed> {
                let (len, kept) = (new.len(), new.len().min(old.len()));
                if len > A::MAX_LEN {
                    return Err(writer.fail(Cause::TooLong { len, max: A::MAX_LEN }));
                }
                writer.write_wide_varint(varint::zigzag(len as i128 - old.len() as i128));
                writer.enter(HeapCost::dense::<T>().of(len - kept))?;
                write_runs::<T, M>([old, new].map(|items| &(*items)$($slice)?), kept, writer)?;
                for index in kept..len {
                    <A::Inner as crate::with::SerializeWith<T>>::serialize(&new[index], writer)
                        .map_err(|Failed| writer.trace_item(index))?;
                }
                writer.leave();
                Ok(())
            }

            fn apply_change($value: &mut $sequence, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
                let max = usize::min(A::MAX_LEN, $capacity);
                let mut $change = |items: &mut _| apply_change::<T, A::Inner, M>(items, max, reader);
                $apply
            }

            fn outline(items: &$sequence, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.nested(|writer| outline_items::<T, M>(items.iter(), writer))
            }
        }
    };
}

/// Implements it all for a sequence with the methods of `Vec`. `$add` cannot fail below `$capacity`.
macro_rules! sequence {
    (
        [$($generics:tt)+] $sequence:ty, $capacity:expr, [$($slice:tt)?],
        |$this:ident, $item:ident| $add:expr $(, $reserve:ident)?
    ) => {
        method!([$($generics)+] $sequence, $capacity, [$($slice)?], |value, change| change(value));

        impl<$($generics)+> Growing<T> for $sequence {
            fn count(&self) -> usize {
                self.len()
            }

            fn items(&mut self) -> &mut (impl IndexMut<usize, Output = T> + ?Sized) {
                &mut (*self)$($slice)?
            }

            fn prepare(&mut self, len: usize) -> bool {
                self.truncate(len);
                true $(&& self.$reserve(len - self.len()).is_ok())?
            }

            fn add(&mut self, $item: T) {
                let $this = self;
                $add
            }
        }
    };
}

#[cfg(feature = "alloc")]
const _: () = {
    use alloc::boxed::Box;
    use alloc::collections::VecDeque;
    use alloc::vec::Vec;

    sequence!([T] Vec<T>, usize::MAX, [[..]], |list, item| list.push(item), try_reserve);
    sequence!([T] VecDeque<T>, usize::MAX, [], |list, item| list.push_back(item), try_reserve);
    method!([T] Box<[T]>, usize::MAX, [[..]], |value, change| {
        let mut items = Vec::from(core::mem::take(value));
        let outcome = change(&mut items);
        *value = items.into();
        outcome
    });
};

#[cfg(feature = "arrayvec")]
sequence!([T, const N: usize] arrayvec::ArrayVec<T, N>, N, [[..]], |list, item| list.push(item));

#[cfg(feature = "heapless")]
sequence! {
    [T, const N: usize, L: heapless::LenType] heapless::Vec<T, N, L>, N, [[..]],
    |list, item| drop(list.push(item))
}

#[cfg(feature = "smallvec")]
sequence! {
    [T, const N: usize] smallvec::SmallVec<[T; N]>, usize::MAX, [[..]],
    |list, item| list.push(item), try_reserve
}
