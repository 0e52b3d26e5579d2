//! `Vec` and the other collections with its bytes.

use alloc::boxed::Box;
use alloc::collections::{BinaryHeap, LinkedList, VecDeque};
use alloc::vec::Vec;
use core::mem;

use super::macros::serialize_via;
use crate::schema::element_size;
use crate::traits::Makeup;
use crate::traits::list::{List, like_vec};
use crate::traits::sequence::element;
use crate::unchecked::{heap, sequence};
use crate::wire::HeapCost;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

macro_rules! like_slice {
    ($($collection:ident),+) => {$(
        impl<T: Schema> Schema for $collection<T> {
            type Wire = [T];

            fn all_finite(&self) -> bool {
                self.iter().all(T::all_finite)
            }
        }
    )+};
}

like_slice!(Vec, VecDeque, BinaryHeap, LinkedList);

impl<T> List for Vec<T> {
    like_vec!(try_reserve_exact);
}

impl<T: Serialize> Serialize for Vec<T> {
    serialize_via!(|items| -> [T] { items });
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Vec<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        heap::vec(reader.read_count(element_size::<T>())?, reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        vec_into(self, reader.read_count(element_size::<T>())?, reader)
    }
}

/// Decodes over a vector, whose count has been read.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn vec_into<'de, T: Deserialize<'de>>(
    items: &mut Vec<T>,
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    reader.charge(HeapCost::dense::<T>().of(count))?;
    sequence::nested::<T, _>(
        reader,
        #[cfg_attr(not(debug_assertions), inline(always))]
        |reader| {
            if const { mem::needs_drop::<T>() } {
                items.truncate(count);
                sequence::read_into_all(items, reader)?;
                if items.len() == count {
                    return Ok(());
                }
                return reader.detached(move |reader| lengthen_rarely(items, count, reader));
            }
            items.clear();
            lengthen(items, count, reader)
        },
    )
}

#[inline(never)]
fn lengthen_rarely<'de, T: Deserialize<'de>>(
    items: &mut Vec<T>,
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    lengthen(items, count, reader)
}

#[inline(always)]
fn lengthen<'de, T: Deserialize<'de>>(
    items: &mut Vec<T>,
    count: usize,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    // A refusal shows as a lack of room.
    items.make_room(count - items.len());
    items.fill(count, reader)
}

/// The items of a [`Deserialize`] impl for a type that turns into a `Vec<T>` and back for free.
macro_rules! deserialize_through_vec {
    () => {
        fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
            reader.read::<Vec<T>>().map(Self::from)
        }

        fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
            let mut items = Vec::from(mem::take(self));
            let outcome = reader.read_into(&mut items);
            *self = items.into();
            outcome
        }
    };
}

impl<T> List for VecDeque<T> {
    type Item = T;

    fn items(&mut self) -> &mut [T] {
        self.make_contiguous()
    }

    fn room(&self) -> usize {
        self.capacity()
    }

    fn make_room(&mut self, additional: usize) -> bool {
        self.try_reserve_exact(additional).is_ok()
    }

    fn add(&mut self, item: T) {
        self.push_back(item);
    }

    fn shorten(&mut self, len: usize) {
        self.truncate(len);
    }
}

impl<T: Serialize> Serialize for VecDeque<T> {
    const __MAKEUP: Makeup = T::__MAKEUP;

    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        match self.as_slices() {
            (items, []) => writer.write(items),
            _ => writer.write_seq(self),
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for VecDeque<T> {
    deserialize_through_vec!();
}

impl<T: Serialize> Serialize for BinaryHeap<T> {
    serialize_via!(|items| -> [T] { items.as_slice() });
}

impl<'de, T: Deserialize<'de> + Ord> Deserialize<'de> for BinaryHeap<T> {
    deserialize_through_vec!();
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Box<[T]> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read::<Vec<T>>().map(Self::from)
    }

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let mut items = Vec::from(mem::take(self));
        reader.read_into(&mut items)?;
        *self = fitted(items, reader)?;
        Ok(())
    }
}

/// As `Vec::into_boxed_slice`, which aborts if the allocator refuses to shrink the block.
fn fitted<T>(mut items: Vec<T>, reader: &mut Reader<'_, '_>) -> Result<Box<[T]>, Failed> {
    if items.len() == items.capacity() {
        return Ok(items.into());
    }
    let mut exact = heap::with_capacity_or_none(items.len());
    if exact.capacity() < items.len() {
        return Err(reader.out_of_memory(size_of_val(&items[..])));
    }
    exact.append(&mut items);
    Ok(exact.into())
}

impl<T: Serialize> Serialize for LinkedList<T> {
    const __MAKEUP: Makeup = T::__MAKEUP;

    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write_items(self.iter(), HeapCost::linked::<T>())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for LinkedList<T> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let mut list = Self::new();
        list.deserialize_into(reader)?;
        Ok(list)
    }

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let mut old = mem::take(self);
        let read_node = |reader: &mut Reader<'de, '_>, list: &mut Self| {
            let Some(first) = old.front_mut() else {
                return element(reader, |item| list.push_back(item));
            };
            reader.read_into(first)?;
            let rest = old.split_off(1);
            list.append(&mut mem::replace(&mut old, rest));
            Ok(())
        };
        let heap_cost = HeapCost::linked::<T>();
        *self =
            reader.read_each(element_size::<T>(), heap_cost, |_, _| Ok(Self::new()), read_node)?;
        Ok(())
    }
}
