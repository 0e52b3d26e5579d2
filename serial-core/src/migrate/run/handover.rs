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

    pub(crate) use crate::described::marks::Marks;
    use crate::described::marks::{self, Mark, Standin};
    use crate::described::{self, StoredSchema};
    use crate::error::{Error, ErrorKind, Failed, Result};
    use crate::limits::Limits;
    use crate::loading::current::Interlude;
    use crate::migrate::run::program::{Dating, Reread};
    use crate::schema::{Graph, Kind};
    use crate::wire::{DecodeState, Reader, Writer};

    /// The marks of a plan's output, and of each former value that is being written.
    pub(crate) struct Handover {
        /// `None` for bytes that something else than a decoder will read.
        open: Vec<Option<Marks>>,
        schema: Option<Rc<StoredSchema>>,
        is_wanted: bool,
        dating: Dating,
        is_for_load: bool,
        /// For each of `open`, the bytes that lie before those of the writer.
        offsets: Vec<usize>,
    }

    impl Handover {
        /// For a plan that `has_rereads`. The plan's own output is opened first.
        #[inline(always)]
        pub(crate) fn new(has_rereads: bool, dating: Dating, is_for_load: bool) -> Self {
            let is_wanted = has_rereads || dating == Dating::All;
            let (open, offsets) = (Vec::new(), Vec::new());
            Self { open, schema: None, is_wanted, dating, is_for_load, offsets }
        }

        #[inline]
        pub(crate) fn open(&mut self, takes_marks: bool) {
            if self.is_wanted {
                self.open.push(takes_marks.then(|| self.no_marks()));
                self.offsets.push(0);
            }
        }

        /// Says that the latest former value goes on with a writer that does not count its first bytes.
        #[inline]
        pub(crate) fn resume(&mut self, offset: usize) {
            self.offsets.last_mut().into_iter().for_each(|own| *own = offset);
        }

        /// For the decode of values that a walk by the schema has moved.
        pub(crate) fn no_marks(&self) -> Marks {
            Marks::new(self.dating == Dating::All)
        }

        #[inline]
        pub(crate) fn close(&mut self) -> Marks {
            self.offsets.pop();
            self.open.pop().flatten().unwrap_or_default()
        }

        /// Carries the next value over.
        pub(crate) fn value(
            &mut self,
            [stored, current]: [&Graph; 2],
            Reread { from, to, hook, version }: Reread,
            limits: &Limits,
            reader: &mut Reader<'_, '_>,
            writer: &mut Writer<'_>,
        ) -> Result<()> {
            let (old, new, start) = (stored.node(from), current.node(to), writer.position());
            let shift = self.offsets.last().copied().unwrap_or(0);
            let may_wrap =
                new.kind() == Kind::Cbor && self.is_for_load && self.dating == Dating::All;
            // A mark is found by its position, which a value of no bytes shares with the next.
            let marks = self.open.last_mut().and_then(Option::as_mut);
            if hook.is_none() && old.kind() == new.kind() {
                let value = reader.read_len().and_then(|len| reader.read_bytes(len));
                let value = value.and_then(|it| reader.charge(2 * size_of::<Mark>()).map(|()| it));
                let value = value.map_err(|Failed| reader.take_error())?;
                match marks {
                    _ if new.kind() == Kind::Described => {
                        marks::write_dated(&[], value, version, writer)
                    }
                    None if may_wrap => marks::wrap_cbor(value, version, writer),
                    marks => {
                        writer.write_varint(value.len() as u64);
                        writer.write_bytes(value);
                        let bytes = shift + start..shift + writer.position();
                        let mark = Mark { bytes, standin: Standin::Cbor, version };
                        marks.into_iter().for_each(|marks| marks.list.push(mark.clone()));
                    }
                }
                return Ok(());
            }
            let Some(marks) = marks.filter(|_| !new.wire_size().is_empty()) else {
                let value = described::of_stored(old, reader, limits)?;
                if new.kind() == Kind::Described || may_wrap && hook.is_none() {
                    let lead: &[u8] = if may_wrap { &[marks::WRAPS_DESCRIBED] } else { &[] };
                    marks::write_dated(lead, &value, version, writer);
                    return Ok(());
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
            marks.list.push(Mark { bytes: shift + start..shift + end, standin, version });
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
    use crate::migrate::run::program::{Dating, Reread};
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

        pub(crate) fn read_former<'de, 'r>(
            self,
            _: Option<crate::schema::Node<'_>>,
            reader: &mut Reader<'de, 'r>,
            read: impl FnOnce(&mut Reader<'de, 'r>) -> Result<(), Failed>,
        ) -> Result<(), Failed> {
            read(reader)
        }

        #[cfg(feature = "save")]
        pub(crate) fn of_payload(self) -> Self {
            self
        }
    }

    pub(crate) struct Handover;

    impl Handover {
        pub(crate) fn new(_: bool, _: Dating, _: bool) -> Self {
            Self
        }

        pub(crate) fn open(&mut self, _: bool) {}

        pub(crate) fn resume(&mut self, _: usize) {}

        pub(crate) fn no_marks(&self) -> Marks {
            Marks {}
        }

        pub(crate) fn close(&mut self) -> Marks {
            Marks {}
        }

        pub(crate) fn value(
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

    pub(crate) fn unsupported() -> Error {
        let message = "to load a serde value in another form needs the features `serde` and `std`";
        Error::new(ErrorKind::Unsupported, message)
    }
}
