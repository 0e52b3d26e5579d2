//! What unsafe code may assume about a type's encoder and decoder.

use core::marker::PhantomData;
use core::mem::ManuallyDrop;

use super::cast::SameMemory;
use super::pattern::Pattern;
use super::shuffle::Shuffle;
use crate::wire::raw::MAX_ROOM;
use crate::wire::{Floats, varint};
use crate::{Deserialize, Serialize};

/// What `__encode` does with the room of its cursor.
#[derive(Clone, Copy)]
enum Mode {
    /// There is no `__encode`. The safe `serialize` is called.
    Opaque,
    /// It may return a cursor with no room.
    Loose,
    /// It may move the window, but the room that later fields count on is there when it returns.
    Tight,
    /// It writes no more than its own room and never moves the window.
    Fixed,
}

/// The proof that goes with `T::__encode`.
pub struct Encoding<T: ?Sized> {
    /// What `__encode` needs to have reserved: at most [`MAX_ROOM`].
    room: usize,
    mode: Mode,
    /// The safe `__relay` stands in for `__encode`, and its `Relay` keeps to the room and the mode.
    is_relayed: bool,
    /// The memory of every value is its wire bytes: none uninitialised, and none in a `Cell`.
    copy_out: bool,
    /// The safe `__write_run` is worth calling.
    has_runs: bool,
    /// No unsafe code relies on this.
    floats: Floats,
    proves: PhantomData<fn(&T) -> &T>,
}

/// A field's share in the [`Encoding`] of its struct or variant.
pub struct EncodedPart {
    room: usize,
    fixed: bool,
    copy_out: bool,
    floats: Floats,
    offset: usize,
    size: usize,
}

impl EncodedPart {
    /// The same field at `offset` in its struct.
    pub const fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    /// The offset matters only to a struct that may be copied.
    pub(super) const fn of<T: Serialize>(offset: usize) -> Self {
        let Encoding { room, mode, copy_out, floats, .. } = T::__ENCODING;
        Self {
            room,
            fixed: matches!(mode, Mode::Fixed),
            copy_out,
            floats,
            offset,
            size: size_of::<T>(),
        }
    }

    const fn sum(mut parts: &[Self]) -> Self {
        let mut sum =
            Self { room: 0, fixed: true, copy_out: true, floats: Floats::None, offset: 0, size: 0 };
        while let [part, rest @ ..] = parts {
            sum.room += part.room;
            sum.fixed &= part.fixed;
            sum.floats = sum.floats.and(part.floats.at(part.offset));
            sum.copy_out &= part.copy_out && (part.offset == sum.size || part.size == 0);
            sum.size = sum.size.saturating_add(part.size);
            parts = rest;
        }
        sum
    }
}

impl<T: ?Sized> Encoding<T> {
    /// No fast path, and nothing assumed.
    pub const OPAQUE: Self = Self {
        room: 0,
        mode: Mode::Opaque,
        is_relayed: false,
        copy_out: false,
        has_runs: false,
        floats: Floats::None,
        proves: PhantomData,
    };

    /// An encoder that would need too much room gets none, and reserves for each of its parts.
    ///
    /// # Safety
    ///
    /// `T::__encode` keeps to `room` and `mode`, and heeds [`is_split`](Self::is_split).
    const unsafe fn new(room: usize, mode: Mode) -> Self {
        let (room, mode) = if room > MAX_ROOM { (0, Mode::Loose) } else { (room, mode) };
        Self { room, mode, floats: Floats::Anywhere, ..Self::OPAQUE }
    }

    /// For a type whose `__relay` hands on a `U`.
    pub(crate) const fn via<U: Serialize + ?Sized>() -> Self {
        let mode = if U::__ENCODING.is_fixed() { Mode::Fixed } else { Mode::Tight };
        let Encoding { room, floats, .. } = U::__ENCODING;
        Self { room, mode, floats, is_relayed: true, ..Self::OPAQUE }
    }

    /// For a type whose `__relay` hands on the target of a pointer. Asking for no room ends
    /// recursion here.
    pub(crate) const POINTER: Self =
        Self { mode: Mode::Loose, is_relayed: true, floats: Floats::Anywhere, ..Self::OPAQUE };

    /// # Safety
    ///
    /// If `copy_out`, it is true of `T`.
    pub(super) const unsafe fn copying_if(self, copy_out: bool) -> Self {
        Self { copy_out, ..self }
    }

    pub(crate) const fn with_runs(self) -> Self {
        Self { has_runs: true, ..self }
    }

    pub(super) const fn has_runs(&self) -> bool {
        self.has_runs
    }

    pub(super) const fn with_floats(self, floats: Floats) -> Self {
        Self { floats, ..self }
    }

    pub(super) const fn floats(&self) -> Floats {
        self.floats
    }

    pub(super) const fn has_floats(&self) -> bool {
        !matches!(self.floats, Floats::None)
    }

    /// As [`copies`](Self::copies), but a `digest` has to look at each float.
    pub(super) const fn copies_for(&self, digest: bool) -> bool {
        self.copy_out && !(digest && self.has_floats())
    }

    /// The same, but every value goes through the encoder.
    pub const fn without_copy(self) -> Self {
        Self { copy_out: false, ..self }
    }

    /// Whether `__encode` has to reserve for each of its parts.
    pub const fn is_split(&self) -> bool {
        matches!(self.mode, Mode::Loose)
    }

    pub(super) const fn is_opaque(&self) -> bool {
        matches!(self.mode, Mode::Opaque)
    }

    pub(super) const fn is_fixed(&self) -> bool {
        matches!(self.mode, Mode::Fixed)
    }

    pub(super) const fn is_relayed(&self) -> bool {
        self.is_relayed
    }

    pub(super) const fn room(&self) -> usize {
        self.room
    }

    /// Whether memory is copied to the wire as it is.
    pub const fn copies(&self) -> bool {
        self.copy_out
    }

    /// # Safety
    ///
    /// `T::__encode` only puts parts, whose rooms add up to at most `room`, and all are `fixed` if
    /// that is set.
    pub(super) const unsafe fn of_parts(room: usize, fixed: bool) -> Self {
        // SAFETY: `put::value` restores the room after a part that is loose or opaque.
        unsafe { Self::new(room, if fixed { Mode::Fixed } else { Mode::Tight }) }
    }
}

impl<T> Encoding<T> {
    /// As [`via`](Self::via), for a type whose memory is that of the `U` which it hands on.
    pub(crate) const fn via_own_bytes<U: Serialize>() -> Self
    where
        T: bytemuck::NoUninit,
    {
        // SAFETY: `NoUninit` rules out padding and cells.
        unsafe { Self::via::<U>().copying_if(U::__ENCODING.copy_out && same_size::<T, U>()) }
    }

    /// As [`via_own_bytes`](Self::via_own_bytes).
    pub(crate) const fn via_same_memory<U: Serialize>() -> Self
    where
        T: SameMemory<U>,
    {
        // SAFETY: at the same size, the memory of a `T` is that of a `U`.
        unsafe { Self::via::<U>().copying_if(U::__ENCODING.copy_out && same_size::<T, U>()) }
    }

    /// # Safety
    ///
    /// `T::__encode` only puts these fields of `T`, whose types and offsets are true.
    pub const unsafe fn of_struct(fields: &[EncodedPart]) -> Self {
        let sum = EncodedPart::sum(fields);
        // SAFETY: copyable fields that follow each other and fill `T` make `T` copyable.
        unsafe {
            Self::of_parts(sum.room, sum.fixed)
                .copying_if(sum.copy_out && sum.size == size_of::<T>())
                .with_floats(sum.floats)
        }
    }

    /// # Safety
    ///
    /// `T::__encode` only puts one of these tags and the fields that go with it.
    pub const unsafe fn of_enum(mut variants: &[(u32, &[EncodedPart])]) -> Self {
        let (mut room, mut fixed, mut floats) = (0, true, Floats::None);
        while let [(tag, fields), rest @ ..] = variants {
            let sum = EncodedPart::sum(fields);
            let needed = varint::len(*tag as u128) + sum.room;
            room = if needed > room { needed } else { room };
            fixed &= sum.fixed;
            floats = floats.and(sum.floats);
            variants = rest;
        }
        // SAFETY: `room` is the most that any tag and its fields need.
        unsafe { Self::of_parts(room, fixed) }.with_floats(floats)
    }

    /// # Safety
    ///
    /// These are all the values of `T`, an enum with no fields, and `T::__encode` only puts the tag.
    pub const unsafe fn of_tags(variants: &[(u32, ManuallyDrop<T>)]) -> Self {
        let (mut highest, mut rest) = (0, variants);
        while let [(tag, _), others @ ..] = rest {
            highest |= *tag;
            rest = others;
        }
        // SAFETY: no tag is longer than `highest`, and a byte that is its own one-byte tag is its wire form.
        unsafe {
            Self::new(varint::len(highest as u128), Mode::Fixed)
                .copying_if(are_their_tags(variants))
                .with_floats(Floats::None)
        }
    }
}

/// Whether each value is one byte, equal to its tag, which is one byte too.
///
/// # Safety
///
/// `T` is an enum with no fields.
const unsafe fn are_their_tags<T>(mut variants: &[(u32, ManuallyDrop<T>)]) -> bool {
    if size_of::<T>() != 1 || variants.is_empty() {
        return false;
    }
    while let [(tag, value), rest @ ..] = variants {
        // SAFETY: the one byte of such an enum is its discriminant.
        let byte = unsafe { core::ptr::from_ref(value).cast::<u8>().read() };
        if *tag >= 0x80 || *tag != byte as u32 {
            return false;
        }
        variants = rest;
    }
    true
}

const fn same_size<T, U>() -> bool {
    size_of::<T>() == size_of::<U>()
}

/// Which wire bytes are also the memory of a valid value, with no padding and no `Cell`.
#[derive(Clone, Copy)]
pub(super) enum CopyIn {
    None,
    /// Those with every byte at most this, which is below 128: bools and simple enums.
    AtMost(u8),
    /// Those that fit this pattern, repeated: small structs of such bytes and numbers.
    Within(Pattern),
    /// Those that pass this check, which takes any number of values: chars and `NonZero` numbers.
    Passing(fn(&[u8]) -> bool),
    Any,
}

/// Where a decoder is inlined whatever the compiler thinks. Elsewhere it has a function of its own.
#[derive(Clone, Copy)]
enum Inlining {
    /// It may be anyone's code.
    Never,
    /// As the whole of a small message.
    AsMessage,
    Always,
}

/// The proof that goes with `T::__emplace`.
pub struct Decoding<T> {
    /// `__emplace` keeps its contract.
    is_emplaced: bool,
    inlining: Inlining,
    copy_in: CopyIn,
    run: Run,
    proves: PhantomData<fn(T) -> T>,
}

/// How many values that do not copy in are decoded side by side.
#[derive(Clone, Copy)]
pub(super) enum Run {
    OneByOne,
    /// Any bytes are a value, once they are put in their places.
    Shuffled(Shuffle),
    /// A value is the byte 0 or 1, and then the first or second of these many bytes. It is only a hint.
    Flagged([usize; 2]),
}

/// A field's share in the [`Decoding`] of its struct.
pub struct DecodedPart {
    copy_in: CopyIn,
    offset: usize,
    size: usize,
}

impl DecodedPart {
    /// The same field at `offset` in its struct.
    pub const fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    pub(super) const fn of<'de, T: Deserialize<'de>>(offset: usize) -> Self {
        Self { copy_in: T::__DECODING.copy_in, offset, size: size_of::<T>() }
    }
}

/// The pattern of fields that all copy in.
const fn pattern_of(mut fields: &[DecodedPart]) -> Pattern {
    let mut pattern = Pattern::EMPTY;
    while let [field, rest @ ..] = fields {
        let mut offset = 0;
        while offset < field.size {
            pattern.push(match &field.copy_in {
                CopyIn::AtMost(max) => *max,
                CopyIn::Within(inner) => inner.at(offset),
                CopyIn::Any => u8::MAX,
                CopyIn::None | CopyIn::Passing(_) => panic!("no pattern stands for this field"),
            });
            offset += 1;
        }
        fields = rest;
    }
    pattern.finish()
}

impl<T> Decoding<T> {
    /// No fast path, and nothing assumed.
    pub const OPAQUE: Self = Self {
        is_emplaced: false,
        inlining: Inlining::Never,
        copy_in: CopyIn::None,
        run: Run::OneByOne,
        proves: PhantomData,
    };

    /// # Safety
    ///
    /// `copy_in` is true of `T`.
    pub(super) const unsafe fn copying(copy_in: CopyIn) -> Self {
        Self { copy_in, ..Self::OPAQUE }
    }

    /// For a type that is valid for only some bytes, and is stored as a number of `wire_len` bytes.
    pub(crate) const fn checked(wire_len: usize) -> Self
    where
        T: bytemuck::CheckedBitPattern + bytemuck::NoUninit,
    {
        #[inline]
        fn all_valid<T: bytemuck::CheckedBitPattern>(bytes: &[u8]) -> bool {
            let is_valid = |one| bytemuck::checked::try_pod_read_unaligned::<T>(one).is_ok();
            // With no early exit the compiler uses vectors.
            bytes.chunks_exact(size_of::<T>()).fold(true, |so_far, one| so_far & is_valid(one))
        }

        let copies = cfg!(target_endian = "little") && size_of::<T>() == wire_len;
        // SAFETY: `CheckedBitPattern` vouches for the check, and `NoUninit` rules out padding and cells.
        unsafe {
            Self::copying(if copies { CopyIn::Passing(all_valid::<T>) } else { CopyIn::None })
        }
        .short_if(true)
    }

    /// For a type that is decoded as a `U`.
    pub(crate) const fn of_same_memory<'de, U: Deserialize<'de>>() -> Self
    where
        T: SameMemory<U>,
    {
        if same_size::<T, U>() {
            // SAFETY: at the same size, the memory of any `U` is a `T`.
            unsafe { Self::copying(U::__DECODING.copy_in) }
        } else {
            Self::OPAQUE
        }
    }

    /// # Safety
    ///
    /// These are all the fields of the struct `T`, in wire order, with their true types and offsets.
    pub const unsafe fn of_struct(fields: &[DecodedPart]) -> Self {
        let (mut copy_in, mut size, mut left) = (CopyIn::Any, 0, fields);
        while let [field, rest @ ..] = left {
            copy_in = match (copy_in, field.copy_in) {
                (_, CopyIn::None) => return Self::OPAQUE,
                (so_far, _) if field.size == 0 => so_far,
                // SAFETY: these are the same fields.
                _ if field.offset != size => return unsafe { Self::shuffled(fields) },
                (_, CopyIn::Passing(_)) if field.size != size_of::<T>() => return Self::OPAQUE,
                (CopyIn::Any, first) if size == 0 => first,
                (CopyIn::Any, CopyIn::Any) => CopyIn::Any,
                (CopyIn::AtMost(max), CopyIn::AtMost(same)) if max == same => CopyIn::AtMost(max),
                _ => CopyIn::None,
            };
            size += field.size;
            left = rest;
        }
        let copy_in = match copy_in {
            _ if size != size_of::<T>() => CopyIn::None,
            CopyIn::None if size <= Pattern::MAX_LEN => CopyIn::Within(pattern_of(fields)),
            shared => shared,
        };
        // SAFETY: fields that follow each other and fill `T` give it their rules, each at its offset.
        unsafe { Self::copying(copy_in) }
    }

    /// # Safety
    ///
    /// As for [`of_struct`](Self::of_struct).
    const unsafe fn shuffled(mut fields: &[DecodedPart]) -> Self {
        // With as many words as fields, there is no store to save.
        let mut shuffle =
            if size_of::<T>() < 8 * fields.len() { Shuffle::new(size_of::<T>()) } else { None };
        while let (Some(so_far), [field, rest @ ..]) = (shuffle, fields) {
            shuffle = if let CopyIn::Any = field.copy_in {
                so_far.with(field.offset, field.size)
            } else {
                None
            };
            fields = rest;
        }
        let Some(shuffle) = shuffle else { return Self::OPAQUE };
        Self { run: Run::Shuffled(shuffle), ..Self::OPAQUE }
    }

    /// For a type that is a flag and then one of `lens` bytes, if it `is_flagged`.
    pub(super) const fn flagged_if(self, is_flagged: bool, lens: [usize; 2]) -> Self {
        let is_short = lens[0] <= 8 && lens[1] <= 8;
        Self {
            run: if is_flagged && is_short { Run::Flagged(lens) } else { Run::OneByOne },
            ..self
        }
    }

    pub(super) const fn run(&self) -> Run {
        self.run
    }

    /// # Safety
    ///
    /// These are values of `T`, an enum with no fields, and their tags differ.
    pub const unsafe fn of_tags(variants: &[(u32, ManuallyDrop<T>)]) -> Self {
        let (mut highest, mut rest) = (0, variants);
        while let [(tag, _), others @ ..] = rest {
            highest = if *tag > highest { *tag } else { highest };
            rest = others;
        }
        // SAFETY: distinct tags, as many as the highest plus one, are all the bytes up to it.
        unsafe {
            let dense = are_their_tags(variants) && highest as usize + 1 == variants.len();
            Self::copying(if dense { CopyIn::AtMost(highest as u8) } else { CopyIn::None })
        }
    }

    /// # Safety
    ///
    /// `T::__emplace` keeps its contract.
    pub const unsafe fn emplaced(self) -> Self {
        Self { is_emplaced: true, inlining: Inlining::AsMessage, ..self }
    }

    /// Has the decoder inlined wherever it is used, if it is short.
    pub const fn short_if(self, is_short: bool) -> Self {
        Self { inlining: if is_short { Inlining::Always } else { Inlining::AsMessage }, ..self }
    }

    pub(super) const fn is_inlined(&self) -> bool {
        self.is_always_inlined() || self.copies()
    }

    pub(super) const fn is_always_inlined(&self) -> bool {
        matches!(self.inlining, Inlining::Always)
    }

    /// Whether the decoder is this library's or derived.
    pub(super) const fn is_known(&self) -> bool {
        self.copies() || !matches!(self.inlining, Inlining::Never)
    }

    pub(super) const fn is_emplaced(&self) -> bool {
        self.is_emplaced
    }

    pub(super) const fn copy_in(&self) -> CopyIn {
        self.copy_in
    }

    /// Whether any wire bytes are copied to memory as they are.
    pub const fn copies(&self) -> bool {
        matches!(self.copy_in, CopyIn::Any)
    }

    /// Whether a slice may point into the input. Chars and `NonZero` numbers always go to the arena.
    pub(super) const fn may_borrow(&self) -> bool {
        !matches!(self.copy_in, CopyIn::None | CopyIn::Passing(_))
    }

    /// Whether wire bytes are copied to memory, if need be after a check.
    pub(super) const fn may_copy(&self) -> bool {
        !matches!(self.copy_in, CopyIn::None)
    }
}
