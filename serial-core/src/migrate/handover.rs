//! How a plan leaves a value to the serde type that reads it.
//!
//! Only that type knows its defaults and its aliases, and its code must run just once. So in a load
//! the stored value goes into the plan's output as it is, and a *mark* tells the decoder so.

#[cfg(all(feature = "serde", feature = "std"))]
pub(crate) use with_serde::*;

#[cfg(all(feature = "serde", feature = "std"))]
mod with_serde {
    use alloc::rc::Rc;
    use alloc::vec::Vec;
    use core::cell::RefCell;
    use core::ops::Range;

    use crate::described::{self, StoredSchema};
    use crate::error::{Error, ErrorKind, Failed, Result};
    use crate::limits::Limits;
    use crate::migrate::load::Interlude;
    use crate::migrate::program::Reread;
    use crate::schema::{Graph, Kind};
    use crate::wire::{DecodeState, Reader, Writer};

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
        version: Option<u32>,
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
        list: Vec<Mark>,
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

    /// The marks of a plan's output, and of each former value that is being written.
    #[derive(Default)]
    pub(crate) struct Handover {
        /// `None` for bytes that something else than a decoder will read.
        open: Vec<Option<Marks>>,
        schema: Option<Rc<StoredSchema>>,
        is_wanted: bool,
    }

    impl Handover {
        /// For a plan that `has_rereads`. Its output may have marks if it `is_for_load`.
        pub(crate) fn new(has_rereads: bool, is_for_load: bool) -> Self {
            let mut this = Self { is_wanted: has_rereads, ..Self::default() };
            this.open(is_for_load);
            this
        }

        #[inline]
        pub(crate) fn open(&mut self, takes_marks: bool) {
            if self.is_wanted {
                self.open.push(takes_marks.then(Marks::default));
            }
        }

        #[inline]
        pub(crate) fn close(&mut self) -> Marks {
            self.open.pop().flatten().unwrap_or_default()
        }

        /// Carries the next value over.
        pub(in crate::migrate) fn value(
            &mut self,
            [stored, current]: [&Graph; 2],
            Reread { from, to, hook, version }: Reread,
            limits: &Limits,
            reader: &mut Reader<'_, '_>,
            writer: &mut Writer<'_>,
        ) -> Result<()> {
            let (old, new, start) = (stored.node(from), current.node(to), writer.position());
            // A mark is found by its position, which a value of no bytes shares with the next.
            let marks = self.open.last_mut().and_then(Option::as_mut);
            if hook.is_none() && old.kind() == new.kind() {
                let value = reader.read_len().and_then(|len| reader.read_bytes(len));
                let value = value.and_then(|it| reader.charge(2 * size_of::<Mark>()).map(|()| it));
                writer
                    .write(value.map_err(|Failed| reader.take_error())?)
                    .map_err(|Failed| writer.take_error())?;
                let standin =
                    if old.kind() == Kind::Cbor { Standin::Cbor } else { Standin::Described };
                let mark = Mark { bytes: start..writer.position(), standin, version };
                marks.into_iter().for_each(|marks| marks.list.push(mark.clone()));
                return Ok(());
            }
            let Some(marks) = marks.filter(|_| !new.wire_size().is_empty()) else {
                let value = described::of_stored(old, reader, limits)?;
                if new.kind() == Kind::Described {
                    return writer.write(&*value).map_err(|Failed| writer.take_error());
                }
                let message =
                    "only a save can be loaded into a `#[serial(serde)]` field from another form";
                let hook = hook.ok_or_else(|| Error::new(ErrorKind::Incompatible, message))?;
                let value = crate::to_vec(&*value)?;
                let _version = version.map(|version| Interlude::of_version(Some(version)));
                let read = |reader: &mut Reader<'_, '_>| hook.get()?(reader, writer);
                let outcome =
                    DecodeState::run(&value, &limits.with_memory(reader.memory_left(), 0), read);
                return outcome.map_err(|error| (writer.fail(error), writer.take_error()).1);
            };
            let schema = self.schema.get_or_insert_with(|| Rc::new(StoredSchema::new(stored)));
            let offset = reader.position();
            let standin = match schema.pass_over(from, reader)? {
                Some(bytes) => {
                    writer.write_bytes(bytes);
                    let bytes = offset..offset + bytes.len();
                    Standin::Stored { schema: schema.clone(), node: from, bytes }
                }
                None => {
                    let value = described::of_stored(old, reader, limits)?;
                    writer.write(&*value).map_err(|Failed| writer.take_error())?;
                    Standin::Described
                }
            };
            // A sequence checks its count against the least size of today's elements.
            let end = writer.position().max(start + new.wire_size().min.max(1));
            let cost = 2 * size_of::<Mark>() + end - writer.position();
            reader.charge(cost).map_err(|Failed| reader.take_error())?;
            (writer.position()..end).for_each(|_| writer.write_bytes(&[0]));
            marks.list.push(Mark { bytes: start..end, standin, version });
            Ok(())
        }
    }
}

#[cfg(not(all(feature = "serde", feature = "std")))]
pub(crate) use without_serde::*;

#[cfg(not(all(feature = "serde", feature = "std")))]
mod without_serde {
    use crate::error::{Error, ErrorKind, Failed, Result};
    use crate::limits::Limits;
    use crate::migrate::program::Reread;
    use crate::schema::Graph;
    use crate::wire::{Reader, Writer};

    #[derive(Default)]
    pub(crate) struct Marks {}

    impl Marks {
        pub(crate) fn read<'de, 'r, T>(
            self,
            reader: &mut Reader<'de, 'r>,
            read: impl FnOnce(&mut Reader<'de, 'r>) -> Result<T, Failed>,
        ) -> Result<T, Failed> {
            read(reader)
        }

        #[cfg(feature = "save")]
        pub(crate) fn of_payload(self) -> Self {
            self
        }
    }

    pub(crate) struct Handover;

    impl Handover {
        pub(crate) fn new(_: bool, _: bool) -> Self {
            Self
        }

        pub(crate) fn open(&mut self, _: bool) {}

        pub(crate) fn close(&mut self) -> Marks {
            Marks {}
        }

        pub(in crate::migrate) fn value(
            &mut self,
            _: [&Graph; 2],
            Reread { from: _, to: _, hook: _, version: _ }: Reread,
            _: &Limits,
            _: &mut Reader<'_, '_>,
            _: &mut Writer<'_>,
        ) -> Result<()> {
            Err(unsupported())
        }
    }

    pub(in crate::migrate) fn unsupported() -> Error {
        let message = "to load a serde value in another form needs the features `serde` and `std`";
        Error::new(ErrorKind::Unsupported, message)
    }
}
