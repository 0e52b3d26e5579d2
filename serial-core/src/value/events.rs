//! A checked walk of a message, with its own stack.

use alloc::vec::Vec;
use core::fmt;

use super::keys::Keys;
use super::trail::Level;
use super::{Value, scalar};
use crate::error::{Cause, Error, Failed, Result};
use crate::limits::Limits;
use crate::schema::packed::{self, Form};
use crate::schema::{Kind, Member, Node};
use crate::traits::sequence::DUPLICATE;
use crate::wire::{DecodeState, Reader, varint};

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
/// It holds only the way to the current value and the places of the open maps' keys. A bit-packed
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
    whole: &'a [u8],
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
}

/// What the first bytes of a value say.
enum Head<'a> {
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
        })
    }

    /// Lets a map or set hold a key twice.
    pub(crate) fn with_repeated_keys(self) -> Self {
        Self { refuses_repeats: false, ..self }
    }

    /// The bytes read so far. All of a bit-packed struct is read as it opens.
    pub fn offset(&self) -> usize {
        self.whole.len() - self.rest.len()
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

    pub(super) fn trace(&self, error: &mut Error) {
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
        let (after_key, before_key) = match level.node.kind() {
            Kind::Set => (level.started > 0, true),
            Kind::Map => (level.started % 2 == 1, level.started % 2 == 0),
            _ => (false, false),
        };
        if after_key {
            self.keys.end(position);
        }
        let Some(node) = level.advance() else { return self.close().map(Some) };
        if before_key {
            self.keys.start(position);
        }
        self.start(node).map(Some)
    }

    fn close(&mut self) -> Result<Event<'a>, Failed> {
        let keys = self.levels.pop().map_or(0, |level| key_count(level.node, level.len));
        if self.packed_depth == Some(self.levels.len()) {
            self.packed_depth = None;
        }
        if keys > 0
            && let Some(offset) = self.keys.take_duplicate(keys, self.whole)
            && self.refuses_repeats
        {
            return Err(self.fail(offset, Cause::Invalid(DUPLICATE)));
        }
        Ok(Event::Close)
    }

    fn start(&mut self, mut node: Node<'a>) -> Result<Event<'a>, Failed> {
        let (position, was_packed) = (self.offset(), self.packed_depth);
        if node.kind() == Kind::Packed && was_packed.is_none() && self.form == Form::Stored {
            let mut bytes = core::mem::take(&mut self.unpacked.0);
            bytes.clear();
            self.read(|reader| packed::unpack(node, reader, &mut bytes))?;
            (self.unpacked, self.packed_depth) = ((bytes, 0), Some(self.levels.len()));
        }
        while node.kind() == Kind::Packed {
            node = node.child(0);
        }
        let (level, event) = match self.read_head(node)? {
            Head::Scalar(value) => {
                self.packed_depth = was_packed;
                return Ok(Event::Scalar(node, value));
            }
            Head::Open(count) => {
                self.note_collection(node, count, position)?;
                let per_item = if node.kind() == Kind::Map { 2 } else { 1 };
                (Level::new(node, count.saturating_mul(per_item)), Event::Open(node, count))
            }
            Head::Variant(position) => {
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

    fn read_head(&mut self, node: Node<'a>) -> Result<Head<'a>, Failed> {
        if self.packed_depth.is_some() {
            let (bytes, done) = &mut self.unpacked;
            let mut state = DecodeState::new(bytes.len(), &Limits::DEFAULT, None);
            let reader = &mut Reader::new(&bytes[*done..], &mut state);
            return read_owned_head(node, reader).inspect(|_| *done = reader.position());
        }
        self.read(|reader| match node.kind() {
            Kind::String => Ok(Head::Scalar(Value::String(reader.read_str()?.into()))),
            Kind::Cbor => {
                let len = reader.read_len()?;
                Ok(Head::Scalar(Value::Cbor(reader.read_bytes(len)?.into())))
            }
            _ => {
                reader.charge(node.measure().toll)?;
                read_owned_head(node, reader)
            }
        })
    }

    /// Charges for the time and memory that its elements take beyond their bytes.
    fn note_collection(
        &mut self,
        node: Node<'a>,
        count: usize,
        start: usize,
    ) -> Result<(), Failed> {
        if !matches!(node.kind(), Kind::Array(_) | Kind::Seq | Kind::Set | Kind::Map) {
            return Ok(());
        }
        if node.array_len().is_none() {
            self.keys.note_padding(start + varint::len(count as u128)..self.offset());
        }
        let unseen = if node.item_size().min == 0 { count } else { 0 };
        let keys = if matches!(node.kind(), Kind::Set | Kind::Map) { count } else { 0 };
        self.read(|reader| reader.charge(keys.saturating_mul(Keys::COST).saturating_add(unseen)))
    }
}

fn key_count(node: Node<'_>, values: usize) -> usize {
    match node.kind() {
        Kind::Set => values,
        Kind::Map => values / 2,
        _ => 0,
    }
}

fn read_owned_head(node: Node<'_>, reader: &mut Reader<'_, '_>) -> Result<Head<'static>, Failed> {
    Ok(match node.kind() {
        Kind::Option => Head::Open(reader.read_presence()?.into()),
        Kind::Seq | Kind::Set | Kind::Map => Head::Open(reader.read_count(node.item_size())?),
        Kind::Array(_) if node.wire_size().min > reader.remaining().len() => return Err(Failed),
        Kind::Array(_) | Kind::Tuple | Kind::Struct => {
            Head::Open(node.array_len().unwrap_or(node.members().len()))
        }
        Kind::Enum => {
            let tag = reader.read_varint()?;
            Head::Variant(node.position_of_tag(tag).ok_or_else(|| reader.unknown_tag(tag))?)
        }
        kind => Head::Scalar(scalar::read(kind, reader)?),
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
