//! `Cow` borrows from the input where it can, and owns otherwise.

use alloc::borrow::{Cow, ToOwned};

use super::macros::{pointer_schema, serialize_pointer};
use crate::schema::element_size;
use crate::unchecked::{heap, sequence};
use crate::{Deserialize, Failed, Reader, Schema, Serialize};

impl<T: Schema + ToOwned + ?Sized> Schema for Cow<'_, T> {
    pointer_schema!(T);
}

impl<T: Serialize + ToOwned + ?Sized> Serialize for Cow<'_, T> {
    serialize_pointer!(owns = false);
}

impl<'de: 'a, 'a> Deserialize<'de> for Cow<'a, str> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read_str().map(Cow::Borrowed)
    }
}

impl<'de: 'a, 'a, T: Deserialize<'de> + Clone> Deserialize<'de> for Cow<'a, [T]> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let mut items = Cow::Borrowed(&[][..]);
        items.deserialize_into(reader)?;
        Ok(items)
    }

    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let count = reader.read_count(element_size::<T>())?;
        reader.check_nesting()?;
        match (sequence::borrow(count, reader), &mut *self) {
            (Some(items), _) => *self = Cow::Borrowed(items),
            (None, Cow::Owned(items)) => super::list::vec_into(items, count, reader)?,
            (None, Cow::Borrowed(_)) => *self = Cow::Owned(heap::vec(count, reader)?),
        }
        Ok(())
    }
}

impl<'de: 'a, 'a, T: Deserialize<'de> + Clone> Deserialize<'de> for Cow<'a, T> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.nested(|reader| match sequence::borrow(1, reader) {
            Some([value]) => Ok(Cow::Borrowed(value)),
            _ => reader.read().map(Cow::Owned),
        })
    }

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        match self {
            Cow::Owned(value) => reader.nested(|reader| reader.read_into(value)),
            Cow::Borrowed(_) => reader.read().map(|fresh| *self = fresh),
        }
    }
}
