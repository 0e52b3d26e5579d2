//! Tells a decoder which values a plan has left to their serde types.

use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;

use super::stored::StoredSchema;
use crate::error::{Failed, Result};
use crate::loading::current::Interlude;
use crate::schema::Node;
use crate::wire::{Reader, Writer, varint};

/// What stands in the place of a serde value. Zeros follow, up to the least size of that.
#[derive(Clone)]
pub(crate) enum Standin {
    /// A described value, with its length.
    Described,
    /// The same, whose length has been read.
    Bare(usize),
    /// The value itself, which is CBOR.
    Cbor,
    /// The value itself, which a function of today's has written unless it says otherwise.
    Todays,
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
        match self.standin {
            Standin::Todays => Some(Interlude::of_today()),
            _ => self.version.map(|version| Interlude::of_version(Some(version))),
        }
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
    /// Whether the fields that CBOR passes over are wanted, even with no mark.
    is_watched: bool,
    /// Each stored serde value has a mark or holds its version. The others are today's.
    dates_all: bool,
}

std::thread_local! {
    static MARKS: RefCell<Marks> = RefCell::default();
}

impl Marks {
    pub(crate) fn new(dates_all: bool) -> Self {
        Self { dates_all, ..Self::default() }
    }

    /// Decodes the message that has these marks.
    pub(crate) fn read<'de, 'r, T>(
        self,
        reader: &mut Reader<'de, 'r>,
        read: impl FnOnce(&mut Reader<'de, 'r>) -> Result<T, Failed>,
    ) -> Result<T, Failed> {
        let outer = self.install(reader);
        let value = read(reader)?;
        Outer::check_all_taken(outer, reader)?;
        Ok(value)
    }

    fn install(self, reader: &mut Reader<'_, '_>) -> Option<Outer> {
        if self.list.is_empty() && !self.is_payload && !self.is_watched && !self.dates_all {
            return None;
        }
        reader.unread().get_or_insert_default();
        Some(Outer(MARKS.try_with(|marks| marks.replace(self)).unwrap_or_default()))
    }

    /// As [`read`](Self::read), for the former value of a conversion to the type `to`. The report of
    /// the load gets the fields that its CBOR passes over.
    pub(crate) fn read_former<'de, 'r>(
        self,
        to: Option<Node<'_>>,
        reader: &mut Reader<'de, 'r>,
        read: impl FnOnce(&mut Reader<'de, 'r>) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        Self { is_watched: to.is_some(), ..self }.read(reader, read)?;
        #[cfg(feature = "save")]
        to.inspect(|&to| note_unread(to, reader));
        Ok(())
    }

    #[cfg(feature = "save")]
    pub(crate) fn of_payload(self) -> Self {
        Self { is_payload: true, ..self }
    }
}

#[cfg(feature = "save")]
fn note_unread(to: Node<'_>, reader: &mut Reader<'_, '_>) {
    use crate::loading::change::Change;
    use crate::loading::current;
    use crate::loading::findings::{self, Note};
    use crate::wire::unread::Verdict;

    let fields = reader.unread().iter().flat_map(|unread| &unread.fields);
    for field in fields.filter(|field| field.verdict != Verdict::Unseen) {
        let change = Change::ignored_by_serde(field, alloc::format!("{to}"));
        findings::note(|| Note::of(change.judged(field, current::options().unwrap_or_default())));
    }
}

/// The marks of the decode around this one, which it puts back when it is dropped.
struct Outer(Marks);

impl Outer {
    fn check_all_taken(this: Option<Self>, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
        let has_untaken = |marks: &RefCell<Marks>| marks.borrow().taken < marks.borrow().list.len();
        if this.is_some() && MARKS.try_with(has_untaken).unwrap_or(false) {
            let message =
                "a hand-written decoder does not read the serde type that its `Wire` names";
            return Err(reader.reject(0, message));
        }
        Ok(())
    }
}

impl Drop for Outer {
    fn drop(&mut self) {
        _ = MARKS.try_with(|marks| marks.replace(core::mem::take(&mut self.0)));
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
        let Marks { list, taken, dates_all, .. } = &mut *marks.borrow_mut();
        let Ok(at) = list.binary_search_by_key(&position, |mark| mark.bytes.start) else {
            return dates_all.then_some(Mark {
                bytes: 0..0,
                standin: Standin::Todays,
                version: None,
            });
        };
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

// A mark is lost when a walk by the schema moves its value. So on the way to the decoder, a CBOR
// field may start with one of these, which no CBOR does.
/// A described value follows.
pub(crate) const WRAPS_DESCRIBED: u8 = 0xfe;
/// A version follows, as in a described value, and then CBOR.
const WRAPS_CBOR: u8 = 0xff;

/// Writes `lead` and a described `value` that says which `version` wrote it, after their length.
pub(crate) fn write_dated(
    lead: &[u8],
    value: &[u8],
    version: Option<u32>,
    writer: &mut Writer<'_>,
) {
    if let [0, undated @ ..] = value {
        return write_with_origin(lead, version, undated, writer);
    }
    writer.write_varint((lead.len() + value.len()) as u64);
    [lead, value].into_iter().for_each(|bytes| writer.write_bytes(bytes));
}

pub(crate) fn wrap_cbor(cbor: &[u8], version: Option<u32>, writer: &mut Writer<'_>) {
    write_with_origin(&[WRAPS_CBOR], version, cbor, writer);
}

fn write_with_origin(lead: &[u8], version: Option<u32>, rest: &[u8], writer: &mut Writer<'_>) {
    let origin = version.map_or(0, |version| u64::from(version) + 1);
    writer.write_varint((lead.len() + varint::len(origin.into()) + rest.len()) as u64);
    writer.write_bytes(lead);
    writer.write_varint(origin);
    writer.write_bytes(rest);
}

/// What a CBOR field with no mark of its own holds.
pub(crate) enum Unwrapped {
    /// So many bytes of it follow.
    Cbor(usize, Interlude),
    Described(Mark),
}

/// Reads the length of such a field, and whatever wraps it.
pub(crate) fn unwrap_cbor(reader: &mut Reader<'_, '_>) -> Result<Unwrapped, Failed> {
    let len = reader.read_len()?;
    let end = reader.position().saturating_add(len);
    match reader.remaining().first().filter(|_| len > 0) {
        Some(&WRAPS_CBOR) => {
            reader.read_bytes(1)?;
            let version = Interlude::of_version(read_origin(reader)?);
            Ok(Unwrapped::Cbor(end.checked_sub(reader.position()).ok_or(Failed)?, version))
        }
        Some(&WRAPS_DESCRIBED) => {
            reader.read_bytes(1)?;
            let standin = Standin::Bare(len - 1);
            Ok(Unwrapped::Described(Mark { bytes: 0..0, standin, version: None }))
        }
        _ => Ok(Unwrapped::Cbor(len, Interlude::of_today())),
    }
}

/// Reads the version that wrote a value, if that is not the version of its save.
pub(super) fn read_origin(reader: &mut Reader<'_, '_>) -> Result<Option<u32>, Failed> {
    let version = reader.read_varint()?.checked_sub(1).map(u32::try_from).transpose();
    version.map_err(|_| reader.reject(0, "a version must fit `u32`"))
}
