//! A checked walk of a message, with its own stack.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::keys::Keys;
use super::padding::Padding;
use super::skim::{self, Padded, Skim, Tally};
use super::trail::Level;
use super::{Value, scalar};
use crate::error::{Cause, Error, Failed, Result};
use crate::limits::Limits;
use crate::schema::kind::{record, scalar, single};
use crate::schema::packed::{self, Form};
use crate::schema::{Kind, Member, Node};
use crate::traits::sequence::DUPLICATE;
use crate::wire::{DecodeState, Reader};

/// One step of [`Events`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A value of a type that has no members.
    Scalar(Node<'a>, Value<'a>),
    /// The start of a struct, tuple, array, sequence, set, map or option, and the number of its
    /// fields, elements or entries. An option has 0 or 1, and an entry is a key and then a value.
    Open(Node<'a>, usize),
    /// The start of an enum, and its variant. One value follows.
    Variant(Node<'a>, Member<'a>),
    /// The end of the latest `Open` or `Variant`.
    Close,
}

/// The values of a message in their stored order, checked as a decode would check them.
///
/// It holds only the way to the current value and the positions of the open maps' keys. A bit-packed
/// struct appears as an ordinary one. The walk ends with the message or with the first error.
///
/// ```
/// use serial::value::{Event, Events};
/// use serial::{Limits, schema::Graph};
///
/// let schema = Graph::of::<Vec<(bool, String)>>();
/// let mut scalars = 0;
/// for event in Events::new(schema.root(), b"\x01\x01\x02hi", &Limits::DEFAULT)? {
///     scalars += usize::from(matches!(event?, Event::Scalar(..)));
/// }
/// assert_eq!(scalars, 2);
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Events<'a> {
    pub(super) whole: &'a [u8],
    rest: &'a [u8],
    state: DecodeState<'a>,
    /// Until it is started.
    root: Option<Node<'a>>,
    levels: Vec<Level<'a>>,
    most_levels: usize,
    nesting_limit: u32,
    keys: Keys,
    /// The bytes of the bit-packed struct that the walk is in, and how many have been read.
    unpacked: (Vec<u8>, usize),
    /// The levels outside that struct.
    packed_depth: Option<usize>,
    form: Form,
    refuses_repeats: bool,
    is_over: bool,
    /// See [`skim::heights`]. It is made on first use, and emptied when a skim fails.
    heights: Option<Vec<Option<u8>>>,
}

/// What the first bytes of a value say.
enum Start<'a> {
    Scalar(Value<'a>),
    Open(usize),
    Variant(usize),
}

impl<'a> Events<'a> {
    /// The containers that may be open for each level of the nesting limit. A schema does not
    /// show pointers, which are what typed decoding counts.
    const CONTAINERS_PER_LEVEL: usize = 16;

    /// Starts a walk of `bytes`, which hold one value of the type `root`.
    pub fn new(root: Node<'a>, bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        root.graph().check()?;
        limits.check_size(bytes.len() as u64)?;
        Ok(Self {
            whole: bytes,
            rest: bytes,
            state: DecodeState::new(bytes.len(), limits, None),
            root: Some(root),
            levels: Vec::new(),
            most_levels: root.graph().most_open(limits, Self::CONTAINERS_PER_LEVEL),
            nesting_limit: limits.nesting(),
            keys: Keys::default(),
            unpacked: (Vec::new(), 0),
            packed_depth: None,
            form: Form::Stored,
            refuses_repeats: true,
            is_over: false,
            heights: None,
        })
    }

    /// Walks the start of bytes that this program has written, under no limits.
    pub(crate) fn check_own(root: Node<'a>, bytes: &'a [u8], most_events: usize) -> Result<()> {
        let unlimited = Limits::DEFAULT.with_memory(usize::MAX, 0).with_nesting(u32::MAX);
        Self::new(root, bytes, &unlimited)?.take(most_events).try_for_each(|event| event.map(drop))
    }

    /// Starts a walk of the next value of `reader`, with the memory that it has left.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) fn within<'de: 'a>(
        root: Node<'a>,
        reader: &Reader<'de, '_>,
        limits: &Limits,
    ) -> Result<Self> {
        let (rest, limits) = (reader.remaining(), limits.with_memory(reader.memory_left(), 0));
        let state = DecodeState::new(reader.position() + rest.len(), &limits, None);
        Ok(Self { state, ..Self::new(root, rest, &limits)? })
    }

    /// The bytes that may still be charged.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) fn memory_left(&mut self) -> usize {
        self.read(|reader| reader.memory_left())
    }

    /// Lets a map or set hold a key twice.
    pub(crate) fn with_repeated_keys(self) -> Self {
        Self { refuses_repeats: false, ..self }
    }

    /// The bytes read so far. All of a bit-packed struct is read as it opens.
    pub fn offset(&self) -> usize {
        self.whole.len() - self.rest.len()
    }

    /// How many containers are open.
    #[doc(hidden)]
    pub fn __depth(&self) -> usize {
        self.levels.len()
    }

    /// Checks and passes over the next value, and gives where it lay. It tells `padded` of each
    /// padding in that value.
    pub(crate) fn skip_value(&mut self, padded: Padded<'_>) -> Result<Range<usize>> {
        let (start, depth) = (self.offset(), self.levels.len());
        loop {
            let head = self.offset();
            if !self.skim(None, &|_| (), Some(padded))
                && let Some(Event::Open(node, count)) = self.next().transpose()?
                && let Some(padding) = Padding::after_count(node, count, head..self.offset())
            {
                padded(padding);
            }
            if self.levels.len() <= depth || self.is_over {
                return Ok(start..self.offset());
            }
        }
    }

    /// Checks and passes over the next value with no events, or gives `false` and stays before it.
    ///
    /// A tally comes with the value's own row, and gets what lies below that.
    #[doc(hidden)]
    pub fn __skim(
        &mut self,
        tally: Option<(&mut dyn Tally<'a>, usize)>,
        progress: &dyn Fn(usize),
    ) -> bool {
        self.skim(tally, progress, None)
    }

    pub(super) fn skim(
        &mut self,
        tally: Option<(&mut dyn Tally<'a>, usize)>,
        progress: &dyn Fn(usize),
        padded: Option<Padded<'_>>,
    ) -> bool {
        let (mut level, start) = (self.levels.last().copied(), self.offset());
        let ends_key = level.is_some_and(|level| level.is_at_key());
        let Some(node) = level.as_mut().map_or(self.root, Level::advance) else { return false };
        let is_in_key =
            level.is_some_and(|level| level.is_at_key()) || self.keys.open() > ends_key.into();
        let heights = self.heights.get_or_insert_with(|| skim::heights(node.graph()));
        let Some(&Some(height)) = heights.get(node.index()) else { return false };
        let may_nest_too_deep = self.levels.len() + usize::from(height) > self.most_levels;
        if self.is_over || is_in_key || self.packed_depth.is_some() || may_nest_too_deep {
            return false;
        }
        let (tally, row) = tally.unzip();
        let mut skim =
            Skim { tally: tally.map(|it| it as _), progress, padded: padded.map(|it| it as _) };
        let reader = &mut Reader::new(self.rest, &mut self.state);
        if skim.value(node, row, 1, reader).is_err() {
            // The events will come to the same flaw, and know the path to it.
            _ = self.state.take_error();
            heights.clear();
            return false;
        }
        (self.rest, self.root) = (reader.remaining(), None);
        if ends_key {
            self.keys.end(start);
        }
        if let (Some(last), Some(level)) = (self.levels.last_mut(), level) {
            *last = level;
        }
        true
    }

    /// Gives `error` the path of the value at `offset`: the one of type `node` that starts there,
    /// or else the innermost one that has that byte, which for a tag is the variant.
    pub(crate) fn locate(
        mut self,
        form: Form,
        offset: usize,
        node: Option<usize>,
        error: &mut Error,
    ) {
        self.form = form;
        loop {
            let starts_there = self.offset() == offset;
            let Ok(Some(event)) = self.step() else {
                // This walk checks more than a plan does, and another flaw's path would mislead.
                if self.state.take_error().offset() == Some(offset) {
                    self.trace(error);
                }
                return;
            };
            if let Event::Scalar(at, _) | Event::Open(at, _) | Event::Variant(at, _) = event
                && (self.offset() > offset || starts_there && node == Some(at.index()))
            {
                if let (Event::Variant(..), Some(level), None) =
                    (event, self.levels.last_mut(), node)
                {
                    level.advance();
                }
                return self.trace(error);
            }
        }
    }

    pub(crate) fn trace(&self, error: &mut Error) {
        self.levels.iter().rev().for_each(|level| level.trace(error));
    }

    /// Counts `bytes` against the memory limit.
    pub(crate) fn charge(&mut self, bytes: usize) -> Result<()> {
        self.read(|reader| reader.charge(bytes)).map_err(|Failed| self.take_error())
    }

    #[cold]
    fn take_error(&mut self) -> Error {
        self.is_over = true;
        let mut error = self.state.take_error();
        self.trace(&mut error);
        error
    }

    #[inline]
    fn read<T>(&mut self, read: impl FnOnce(&mut Reader<'a, '_>) -> T) -> T {
        let reader = &mut Reader::new(self.rest, &mut self.state);
        let outcome = read(reader);
        self.rest = reader.remaining();
        outcome
    }

    fn fail(&mut self, offset: usize, cause: Cause) -> Failed {
        self.read(|reader| reader.fail_at(offset, cause))
    }

    fn step(&mut self) -> Result<Option<Event<'a>>, Failed> {
        let position = self.offset();
        let Some(level) = self.levels.last_mut() else {
            return match (self.root.take(), self.rest.len()) {
                (Some(root), _) => self.start(root).map(Some),
                (None, 0) => Ok(None),
                (None, count) => Err(self.fail(position, Cause::TrailingBytes { count })),
            };
        };
        if level.is_at_key() {
            self.keys.end(position);
        }
        let Some(node) = level.advance() else { return self.close().map(Some) };
        if level.is_at_key() {
            self.keys.start(position);
        }
        self.start(node).map(Some)
    }

    fn close(&mut self) -> Result<Event<'a>, Failed> {
        let level = self.levels.pop();
        let keys = level.as_ref().map_or(0, |level| level.key_count());
        if self.packed_depth == Some(self.levels.len()) {
            self.packed_depth = None;
        }
        if keys > 0
            && let Some(offset) = self.keys.take_duplicate(keys, self.whole)
            && self.refuses_repeats
            // serde lets a map have a key twice.
            && !level.is_some_and(|level| level.node.is_from_description())
        {
            return Err(self.fail(offset, Cause::Invalid(DUPLICATE)));
        }
        Ok(Event::Close)
    }

    fn start(&mut self, node: Node<'a>) -> Result<Event<'a>, Failed> {
        let (position, was_packed) = (self.offset(), self.packed_depth);
        if node.kind() == Kind::Packed && was_packed.is_none() && self.form == Form::Stored {
            let mut bytes = core::mem::take(&mut self.unpacked.0);
            bytes.clear();
            self.read(|reader| packed::unpack(node, reader, &mut bytes))?;
            (self.unpacked, self.packed_depth) = ((bytes, 0), Some(self.levels.len()));
        }
        let node = node.__unpacked();
        let (level, event) = match self.read_start(node)? {
            Start::Scalar(value) => {
                self.packed_depth = was_packed;
                return Ok(Event::Scalar(node, value));
            }
            Start::Open(count) => {
                self.note_items(node, count, position)?;
                let per_item = if node.kind() == Kind::Map { 2 } else { 1 };
                (Level::new(node, count.saturating_mul(per_item)), Event::Open(node, count))
            }
            Start::Variant(position) => {
                let variant = node.member(position).ok_or(Failed)?;
                (Level::of_variant(node, position), Event::Variant(node, variant))
            }
        };
        if self.levels.len() >= self.most_levels {
            return Err(self.fail(position, Cause::NestingLimit { limit: self.nesting_limit }));
        }
        self.levels.push(level);
        Ok(event)
    }

    fn read_start(&mut self, node: Node<'a>) -> Result<Start<'a>, Failed> {
        if self.packed_depth.is_some() {
            let (bytes, done) = &mut self.unpacked;
            let mut state = DecodeState::new(bytes.len(), &Limits::DEFAULT, None);
            let reader = &mut Reader::new(&bytes[*done..], &mut state);
            return read_owned_start(node, reader).inspect(|_| *done = reader.position());
        }
        self.read(|reader| {
            if node.kind() == Kind::String {
                return Ok(Start::Scalar(Value::String(reader.read_str()?.into())));
            } else if node.kind() == Kind::Cbor {
                let len = reader.read_len()?;
                return Ok(Start::Scalar(Value::Cbor(reader.read_bytes(len)?.into())));
            } else if node.kind() == Kind::Described {
                let len = reader.read_len()?;
                return Ok(Start::Scalar(Value::Described(reader.read_bytes(len)?.into())));
            }
            reader.charge(node.toll()).and_then(|()| read_owned_start(node, reader))
        })
    }

    /// Charges for the time and memory that its elements take beyond their bytes.
    fn note_items(&mut self, node: Node<'a>, count: usize, start: usize) -> Result<(), Failed> {
        match node.kind() {
            Kind::Seq | Kind::Set | Kind::Map | Kind::Array(_) => {}
            scalar!() | record!() | single!() => return Ok(()),
        }
        let padding = Padding::after_count(node, count, start..self.offset());
        let noted = padding.map_or(0, |padding| self.keys.note_padding(padding));
        let unseen = if node.item_size().min == 0 { count } else { 0 };
        let keys = if node.kind().has_keys() { count } else { 0 };
        let cost = keys.saturating_mul(Keys::COST).saturating_add(unseen).saturating_add(noted);
        self.read(|reader| reader.charge(cost))
    }
}

fn read_owned_start(node: Node<'_>, reader: &mut Reader<'_, '_>) -> Result<Start<'static>, Failed> {
    Ok(match node.kind() {
        Kind::Option => Start::Open(reader.read_presence()?.into()),
        Kind::Seq | Kind::Set | Kind::Map => Start::Open(reader.read_count(node.item_size())?),
        Kind::Array(_) if node.wire_size().min > reader.remaining().len() => return Err(Failed),
        Kind::Array(_) | Kind::Tuple | Kind::Struct => {
            Start::Open(node.array_len().unwrap_or(node.members().len()))
        }
        Kind::Enum => Start::Variant(node.read_variant(reader)?),
        scalar!() | Kind::Packed => Start::Scalar(scalar::read(node.kind(), reader)?),
    })
}

impl<'a> Iterator for Events<'a> {
    type Item = Result<Event<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.is_over {
            return None;
        }
        self.step().map_err(|Failed| self.take_error()).transpose()
    }
}

impl core::iter::FusedIterator for Events<'_> {}

impl fmt::Debug for Events<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
