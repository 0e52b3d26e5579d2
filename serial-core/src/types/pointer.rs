//! `Box`, `Rc` and `Arc`. A shared target is stored once for each pointer to it.

use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
#[cfg(target_has_atomic = "ptr")]
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::macros::{pointer_schema, serialize_pointer};
use crate::schema::element_size;
use crate::unchecked::emplace::pointee;
use crate::unchecked::{heap, sequence};
use crate::wire::HeapCost;
use crate::{Deserialize, Failed, Reader, Schema, Serialize};

impl<T: Schema + ?Sized> Schema for Box<T> {
    pointer_schema!(T);
}

impl<T: Serialize + ?Sized> Serialize for Box<T> {
    serialize_pointer!(owns = true);
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Box<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        heap::boxed(reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        pointee::<T, _>(reader, |reader| reader.read_into(&mut **self))
    }
}

impl<'de> Deserialize<'de> for Box<str> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(String::into_boxed_str)
    }

    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let text = reader.read_str()?;
        // A box has no spare capacity, and shrinking one aborts if the allocator refuses.
        let kept = if text.len() == self.len() { core::mem::take(self) } else { Self::default() };
        let mut string = String::from(kept);
        heap::string_into(&mut string, text, reader)?;
        *self = string.into();
        Ok(())
    }
}

macro_rules! shared {
    ($pointer:ident, $decode:path) => {
        impl<T: Schema + ?Sized> Schema for $pointer<T> {
            pointer_schema!(T);
        }

        impl<T: Serialize + ?Sized> Serialize for $pointer<T> {
            serialize_pointer!(owns = true);
        }

        impl<'de, T: Deserialize<'de>> Deserialize<'de> for $pointer<T> {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                $decode(reader)
            }

            fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                match Self::get_mut(self) {
                    Some(unshared) => pointee::<T, _>(reader, |reader| reader.read_into(unshared)),
                    None => reader.read().map(|fresh| *self = fresh),
                }
            }
        }

        impl<'de> Deserialize<'de> for $pointer<str> {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                let text = reader.read_str()?;
                reader.charge(HeapCost::pointer_header(1) + text.len())?;
                Ok(text.into())
            }

            #[inline]
            fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                let start = reader.remaining();
                if reader.read_str()? != &**self {
                    reader.seek(start);
                    *self = reader.read()?;
                }
                Ok(())
            }
        }

        impl<'de, T: Deserialize<'de>> Deserialize<'de> for $pointer<[T]> {
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                let items: Vec<T> = reader.read()?;
                reader.charge(HeapCost::pointer_header(align_of::<T>()))?;
                Ok(items.into())
            }

            fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                let start = reader.remaining();
                let count = reader.read_count(element_size::<T>())?;
                if let Some(items) = Self::get_mut(self).filter(|items| items.len() == count) {
                    return reader.nested(|reader| sequence::read_into_all(items, reader));
                }
                reader.seek(start);
                reader.read().map(|fresh| *self = fresh)
            }
        }
    };
}

shared!(Rc, heap::rc);
#[cfg(target_has_atomic = "ptr")]
shared!(Arc, heap::arc);
