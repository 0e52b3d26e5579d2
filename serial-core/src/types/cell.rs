//! Cells and locks. Their memory can change while it is shared, so it is never copied or borrowed.

use core::cell::{Cell, RefCell};
#[cfg(feature = "std")]
use std::sync::{Mutex, RwLock};

#[cfg(feature = "std")]
use super::held;
use super::macros::serialize_via;
use crate::traits::{Makeup, Nature};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

impl<T: Schema + Copy> Schema for Cell<T> {
    type Wire = T;

    fn all_finite(&self) -> bool {
        self.get().all_finite()
    }
}

impl<T: Serialize + Copy> Serialize for Cell<T> {
    serialize_via!(|cell| -> T { &cell.get() });
}

impl<'de, T: Deserialize<'de> + Copy> Deserialize<'de> for Cell<T> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(Self::new)
    }
}

/// A cell or lock around a `T`.
pub(crate) trait Guarded<T> {
    /// Has `write` encode the content, unless that cannot be had.
    fn open(
        &self,
        writer: &mut Writer<'_>,
        write: impl FnOnce(&T, &mut Writer<'_>) -> Result<(), Failed>,
    ) -> Result<(), Failed>;
}

macro_rules! guarded {
    ($cell:ident, $peek:ident, |$shared:ident| $open:expr) => {
        impl<T: Schema> Schema for $cell<T> {
            type Wire = T;

            fn all_finite(&self) -> bool {
                // One that cannot be opened fails to encode anyway.
                self.$peek().ok().is_none_or(|value| value.all_finite())
            }
        }

        impl<T: Serialize> Serialize for $cell<T> {
            // Its content can change after a set or map has sorted or hashed it.
            const __MAKEUP: Makeup = Makeup::new(Nature::Lossy, &[Makeup::of::<T>]);

            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                self.open(writer, |value, writer| writer.write(value))
            }
        }

        impl<T> Guarded<T> for $cell<T> {
            #[inline]
            fn open(
                &self,
                writer: &mut Writer<'_>,
                write: impl FnOnce(&T, &mut Writer<'_>) -> Result<(), Failed>,
            ) -> Result<(), Failed> {
                let $shared = self;
                let (value, _listed) = $open.map_err(|why| writer.invalid(why))?;
                write(&value, writer)
            }
        }
    };
}

guarded!(RefCell, try_borrow, |cell| cell
    .try_borrow()
    .map(|value| (value, ()))
    .or(Err("a `RefCell` is mutably borrowed")));
#[cfg(feature = "std")]
guarded!(Mutex, lock, |lock| held::take(
    lock,
    lock.try_lock(),
    || lock.lock().ok(),
    "a `Mutex` is poisoned"
));
#[cfg(feature = "std")]
guarded!(RwLock, read, |lock| held::take(
    lock,
    lock.try_read(),
    || lock.read().ok(),
    "an `RwLock` is poisoned"
));
