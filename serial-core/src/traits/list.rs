//! What decoding and patches need of a list.

#![cfg_attr(not(feature = "alloc"), allow(dead_code, unused_imports, unused_macros))]

use super::sequence::element;
use crate::{Deserialize, Failed, Reader};

/// A collection with the bytes of a `Vec`.
pub(crate) trait List {
    type Item;

    /// The most items that it can ever hold.
    const MAX_LEN: Option<usize> = None;

    fn items(&mut self) -> &mut [Self::Item];

    /// The items that it can hold as it is.
    fn room(&self) -> usize;

    /// Makes room for exactly so many more items than it has, or returns `false`.
    fn make_room(&mut self, _additional: usize) -> bool {
        false
    }

    /// There is room for it.
    fn add(&mut self, item: Self::Item);

    fn shorten(&mut self, len: usize);

    /// Decodes items until it has `count`, for which there is room.
    #[allow(dead_code, reason = "only integrations use it")]
    fn fill<'de>(&mut self, count: usize, reader: &mut Reader<'de, '_>) -> Result<(), Failed>
    where
        Self::Item: Deserialize<'de>,
    {
        fill_with(self, count, reader, |item| item)
    }
}

/// As [`List::fill`], one at a time, with the items that `unwrap` makes.
pub(crate) fn fill_with<'de, L: List + ?Sized, E: Deserialize<'de>>(
    list: &mut L,
    count: usize,
    reader: &mut Reader<'de, '_>,
    unwrap: impl Fn(E) -> L::Item,
) -> Result<(), Failed> {
    (list.items().len()..count).try_for_each(|index| {
        element(reader, |item| list.add(unwrap(item))).map_err(|Failed| reader.trace_item(index))
    })
}

/// The items of a [`List`] impl for a type with the methods of `Vec<T>`, and a `$reserve` if it grows.
///
/// It decodes in one copy where it can, so it must be an `unchecked::sequence::Vector`.
macro_rules! like_vec {
    ($($reserve:ident)?) => {
        type Item = T;

        #[inline]
        fn items(&mut self) -> &mut [T] {
            self
        }

        #[inline]
        fn room(&self) -> usize {
            self.capacity()
        }

        $(#[inline]
        fn make_room(&mut self, additional: usize) -> bool {
            self.$reserve(additional).is_ok()
        })?

        #[inline]
        fn add(&mut self, item: T) {
            _ = self.push(item);
        }

        #[inline]
        fn shorten(&mut self, len: usize) {
            self.truncate(len);
        }

        #[inline(always)]
        fn fill<'de>(&mut self, count: usize, reader: &mut $crate::Reader<'de, '_>) -> Result<(), $crate::Failed>
        where
            T: $crate::Deserialize<'de>,
        {
            $crate::unchecked::sequence::Vector::decode_up_to(self, count, reader)
        }
    };
}

pub(crate) use like_vec;
