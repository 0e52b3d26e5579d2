//! `Vec` and the other collections with its bytes.

use alloc::collections::{BinaryHeap, LinkedList, VecDeque};
use alloc::vec::Vec;
use core::mem;

use crate::traits::Makeup;
use crate::traits::heap;
use crate::traits::put::serialize_via;
use crate::traits::staged;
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

impl<T: Serialize> Serialize for Vec<T> {
    serialize_via!(|items| -> [T] { items });
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Vec<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        heap::vec(reader.read_count(T::__WIRE_SIZE)?, reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        heap::vec_into(self, reader.read_count(T::__WIRE_SIZE)?, reader)
    }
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

impl<'de, T: Deserialize<'de>> Deserialize<'de> for alloc::boxed::Box<[T]> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read::<Vec<T>>().map(Self::from)
    }

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let mut items = Vec::from(mem::take(self));
        reader.read_into(&mut items)?;
        *self = heap::fitted(items, reader)?;
        Ok(())
    }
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
                return staged::element(reader, |item| list.push_back(item));
            };
            reader.read_into(first)?;
            let rest = old.split_off(1);
            list.append(&mut mem::replace(&mut old, rest));
            Ok(())
        };
        let heap_cost = HeapCost::linked::<T>();
        *self = reader.read_each(T::__WIRE_SIZE, heap_cost, |_, _| Ok(Self::new()), read_node)?;
        Ok(())
    }
}
