//! Tells a decoder which values a plan has left to their serde types.

use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;

use super::stored::StoredSchema;
use crate::error::Failed;
use crate::loading::current::Interlude;
use crate::wire::Reader;

/// What stands in the place of a serde value. Zeros follow, up to the least size of that.
#[derive(Clone)]
pub(crate) enum Standin {
    /// A described value, with its length.
    Described,
    /// The value itself, which is CBOR.
    Cbor,
    /// The value of this `node`, which had these `bytes` of the stored message.
    Stored { schema: Rc<StoredSchema>, node: usize, bytes: Range<usize> },
}

#[derive(Clone)]
pub(crate) struct Mark {
    pub(crate) bytes: Range<usize>,
    pub(crate) standin: Standin,
    pub(crate) version: Option<u32>,
}

impl Mark {
    /// Makes the version that wrote the value the stored one, until that is dropped.
    pub(crate) fn date(&self) -> Option<Interlude> {
        self.version.map(|version| Interlude::of_version(Some(version)))
    }
}

/// Those of one message, in order.
#[derive(Default)]
pub(crate) struct Marks {
    pub(crate) list: Vec<Mark>,
    /// How many have been read.
    taken: usize,
    /// The message is the payload of a load, and not the former value of a conversion.
    is_payload: bool,
}

std::thread_local! {
    static MARKS: RefCell<Marks> = RefCell::default();
}

impl Marks {
    /// Decodes the message that has these marks.
    pub(crate) fn read<'de, 'r, T>(
        self,
        reader: &mut Reader<'de, 'r>,
        read: impl FnOnce(&mut Reader<'de, 'r>) -> Result<T, Failed>,
    ) -> Result<T, Failed> {
        struct Outer(Marks);

        impl Drop for Outer {
            fn drop(&mut self) {
                _ = MARKS.try_with(|marks| marks.replace(core::mem::take(&mut self.0)));
            }
        }

        if self.list.is_empty() && !self.is_payload {
            return read(reader);
        }
        reader.unread().get_or_insert_default();
        let count = self.list.len();
        let _outer = Outer(MARKS.try_with(|marks| marks.replace(self)).unwrap_or_default());
        let value = read(reader)?;
        if MARKS.try_with(|marks| marks.borrow().taken).unwrap_or(0) < count {
            let message =
                "a hand-written decoder does not read the serde type that its `Wire` names";
            return Err(reader.reject(0, message));
        }
        Ok(value)
    }

    #[cfg(feature = "save")]
    pub(crate) fn of_payload(self) -> Self {
        Self { is_payload: true, ..self }
    }
}

/// The mark of the next value, if it has one.
#[inline]
pub(crate) fn take_mark(reader: &mut Reader<'_, '_>) -> Option<Mark> {
    if reader.unread().is_some() { find_mark(reader.position()) } else { None }
}

#[inline(never)]
fn find_mark(position: usize) -> Option<Mark> {
    let find = |marks: &RefCell<Marks>| {
        let Marks { list, taken, .. } = &mut *marks.borrow_mut();
        let at = list.binary_search_by_key(&position, |mark| mark.bytes.start).ok()?;
        *taken += 1;
        Some(list[at].clone())
    };
    MARKS.try_with(find).ok().flatten()
}

/// The position of `reader`, if it is in the payload of a load.
pub(crate) fn position_in_payload(reader: &mut Reader<'_, '_>) -> Option<usize> {
    let is_payload = || MARKS.try_with(|marks| marks.borrow().is_payload).unwrap_or(false);
    (reader.unread().is_some() && is_payload()).then(|| reader.position())
}
