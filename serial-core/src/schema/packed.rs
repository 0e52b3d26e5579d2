//! The bridge between the bits of a packed node and the ordinary bytes of its member.
//!
//! With it, code that walks a schema needs no bit form of its own. What lies below a packed node
//! is packable, shallow and small: the derive and the check of a stored schema see to that.

use alloc::vec::Vec;

use super::kind::{collection, record, scalar, single};
use super::{Kind, Node};
use crate::error::Failed;
use crate::limits::Limits;
use crate::wire::{BitReader, BitWriter, Grid, Reader, Rotation, Span, Writer};
use crate::wire::{CHAR_BITS, DecodeState, varint};

/// How the packed nodes in some bytes are written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Form {
    /// As bits.
    Stored,
    /// As their members, which is the form that [`unpack`] gives.
    Unpacked,
}

impl Form {
    /// The node that describes the bytes of `node` in this form.
    pub(crate) fn resolve(self, node: Node<'_>) -> Node<'_> {
        if self == Self::Unpacked { node.__unpacked() } else { node }
    }
}

/// Whether a node of this kind may stand below a packed one.
pub(crate) fn is_packable(kind: Kind) -> bool {
    match kind {
        record!() | single!() | Kind::Array(_) => true,
        scalar!() | Kind::Seq | Kind::Set | Kind::Map => Leaf::of(kind).is_some(),
    }
}

/// Reads the bits of `packed`, and adds the bytes of its member to `out`.
pub(crate) fn unpack(
    packed: Node<'_>,
    reader: &mut Reader<'_, '_>,
    out: &mut Vec<u8>,
) -> Result<(), Failed> {
    reader.__read_bits(|bits| walk(packed, &mut Unpacker { bits, out }))
}

/// Reads the bytes of the member of `packed`, and writes them as bits.
pub(crate) fn pack(
    packed: Node<'_>,
    reader: &mut Reader<'_, '_>,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    writer.__write_bits(|bits| walk(packed, &mut Packer { reader, bits }))
}

/// Writes `packed`, whose member `write` gives in the unpacked form.
pub(crate) fn pack_with(
    packed: Node<'_>,
    write: impl FnOnce(&mut Writer<'_>) -> Result<(), Failed>,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let mut bytes = Vec::new();
    let outcome = Writer::fill(&mut bytes, write).and_then(|()| {
        DecodeState::run(&bytes, &Limits::DEFAULT, |reader| pack(packed, reader, writer))
    });
    outcome.map_err(|error| writer.fail(error))
}

/// A node that is the same number in both forms.
#[derive(Clone, Copy)]
enum Leaf {
    /// A bool, or the start of an option.
    Flag,
    Char,
    /// An integer or float of this many bits.
    Whole(u32),
    Span(Span),
    Grid(Grid),
    Rotation(Rotation),
}

impl Leaf {
    fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Bool => Some(Self::Flag),
            Kind::Char => Some(Self::Char),
            Kind::Int(integer) => Some(Self::Whole(integer.size() as u32 * 8)),
            Kind::F32 => Some(Self::Whole(32)),
            Kind::F64 => Some(Self::Whole(64)),
            Kind::Range { min, max } => Span::new(min, max).map(Self::Span),
            Kind::Quantize { min, max, bits } => Grid::new(min, max, bits).map(Self::Grid),
            Kind::Rotation { bits } => Rotation::new(bits).map(Self::Rotation),
            Kind::Varint(_) | Kind::String | Kind::Cbor | Kind::Described => None,
            record!() | collection!() | single!() => None,
        }
    }

    fn bits(self) -> u32 {
        match self {
            Self::Flag => 1,
            Self::Char => CHAR_BITS,
            Self::Whole(bits) => bits,
            Self::Span(span) => span.bits(),
            Self::Grid(grid) => grid.bits(),
            Self::Rotation(rotation) => rotation.bits(),
        }
    }

    fn bytes(self) -> u32 {
        if let Self::Char = self { 4 } else { self.bits().div_ceil(8) }
    }

    fn check(self, code: u128) -> Option<u128> {
        let is_valid = match self {
            Self::Flag => code <= 1,
            Self::Char => char::from_u32(code as u32).is_some(),
            Self::Whole(_) => true,
            Self::Span(span) => span.value(code).is_some(),
            Self::Grid(grid) => grid.value(code as u64).is_some(),
            Self::Rotation(rotation) => rotation.value(code as u64).is_some(),
        };
        is_valid.then_some(code)
    }

    fn complaint(self) -> &'static str {
        match self {
            Self::Flag | Self::Whole(_) => "a bool or the start of an option must be 0 or 1",
            Self::Char => "a char must be a Unicode scalar value",
            Self::Span(_) => Span::BAD_CODE,
            Self::Grid(_) => Grid::BAD_CODE,
            Self::Rotation(_) => Rotation::BAD_CODE,
        }
    }
}

/// One direction over the bridge.
trait Crossing<'de, 'r> {
    /// Carries a leaf over, and returns its number.
    fn leaf(&mut self, leaf: Leaf) -> Result<u128, Failed>;

    /// Carries the choice of a variant over, and returns its position.
    fn variant(&mut self, of: Node<'_>) -> Result<usize, Failed>;

    /// A number that grows as input is read.
    fn progress(&self) -> usize;

    fn reader(&mut self) -> &mut Reader<'de, 'r>;
}

fn walk<'de: 'r, 'r>(node: Node<'_>, crossing: &mut impl Crossing<'de, 'r>) -> Result<(), Failed> {
    let start = crossing.progress();
    match node.kind() {
        Kind::Packed => walk(node.child(0), crossing)?,
        Kind::Option => {
            if crossing.leaf(Leaf::Flag)? == 1 {
                walk(node.child(0), crossing)?;
            }
        }
        Kind::Array(len) => (0..len as usize).try_for_each(|index| {
            walk(node.child(0), crossing).map_err(|Failed| crossing.reader().trace_item(index))
        })?,
        Kind::Tuple | Kind::Struct => {
            (0..node.members().len()).try_for_each(|position| member(node, position, crossing))?;
        }
        Kind::Enum => member(node, crossing.variant(node)?, crossing)?,
        scalar!() | Kind::Seq | Kind::Set | Kind::Map => match Leaf::of(node.kind()) {
            Some(leaf) => drop(crossing.leaf(leaf)?),
            None => {
                return Err(crossing.reader().invalid(format_args!("`{node}` has no bit form")));
            }
        },
    }
    // A node that takes no input still takes time.
    let is_free = crossing.progress() == start;
    crossing.reader().charge(is_free.into())
}

fn member<'de: 'r, 'r>(
    owner: Node<'_>,
    position: usize,
    crossing: &mut impl Crossing<'de, 'r>,
) -> Result<(), Failed> {
    walk(owner.child(position), crossing).inspect_err(|Failed| {
        let error = crossing.reader().error_so_far();
        match owner.member(position).map_or("", |member| member.name()) {
            "" => error.in_member(&alloc::format!("{position}")),
            name => error.in_member(name),
        }
        error.in_type(owner.name());
    })
}

struct Unpacker<'a, 'b, 'de, 'r> {
    bits: &'a mut BitReader<'b, 'de, 'r>,
    out: &'a mut Vec<u8>,
}

impl Unpacker<'_, '_, '_, '_> {
    fn push(&mut self, bytes: &[u8]) -> Result<(), Failed> {
        self.bits.check_end()?;
        if self.out.try_reserve(bytes.len()).is_err() {
            return Err(self.bits.reader().out_of_memory(self.out.len() + bytes.len()));
        }
        self.out.extend_from_slice(bytes);
        Ok(())
    }
}

impl<'de, 'r> Crossing<'de, 'r> for Unpacker<'_, '_, 'de, 'r> {
    fn leaf(&mut self, leaf: Leaf) -> Result<u128, Failed> {
        let code = self.bits.take_code(leaf.bits(), leaf.complaint(), |code| leaf.check(code))?;
        self.push(&code.to_le_bytes()[..leaf.bytes() as usize]).map(|()| code)
    }

    fn variant(&mut self, of: Node<'_>) -> Result<usize, Failed> {
        let position = self.bits.__take_variant(of.members().len())?;
        let tag = of.member(position).map_or(0, |variant| variant.tag());
        self.push(varint::encode(tag.into(), &mut [0; varint::MAX_WIDE_LEN])).map(|()| position)
    }

    fn progress(&self) -> usize {
        self.bits.__position()
    }

    fn reader(&mut self) -> &mut Reader<'de, 'r> {
        self.bits.reader()
    }
}

struct Packer<'a, 'b, 'w, 'de, 'r> {
    reader: &'a mut Reader<'de, 'r>,
    bits: &'a mut BitWriter<'b, 'w>,
}

impl<'de, 'r> Crossing<'de, 'r> for Packer<'_, '_, '_, 'de, 'r> {
    fn leaf(&mut self, leaf: Leaf) -> Result<u128, Failed> {
        let code =
            self.reader.read_code(leaf.bytes() * 8, leaf.complaint(), |code| leaf.check(code))?;
        self.bits.put_wide(code, leaf.bits());
        Ok(code)
    }

    fn variant(&mut self, of: Node<'_>) -> Result<usize, Failed> {
        let position = of.read_variant(self.reader)?;
        self.bits.__put_variant(position, of.members().len());
        Ok(position)
    }

    fn progress(&self) -> usize {
        self.reader.position()
    }

    fn reader(&mut self) -> &mut Reader<'de, 'r> {
        self.reader
    }
}
