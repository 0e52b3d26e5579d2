//! The position of one decode, and the reads that every type is made of.

use core::any::Any;
use core::any::type_name;
use core::fmt::{self, Display};
use core::hint::select_unpredictable;

use super::context::{Context, Unfinished, find, lacking};
use super::raw::processor;
use super::{DecodeState, Site, WireSize, padding, varint};
use crate::error::{Cause, Error, ErrorKind, Failed};

/// Where [`Deserialize`](crate::Deserialize) takes its bytes from.
///
/// References with the lifetime `'de` point into the input or the arena.
///
/// ```
/// use serial::{Deserialize, Failed, Reader, Schema};
///
/// struct Die(u8);
///
/// impl Schema for Die {
///     type Wire = u8;
/// }
///
/// impl<'de> Deserialize<'de> for Die {
///     fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
///         match reader.read()? {
///             face @ 1..=6 => Ok(Self(face)),
///             _ => Err(reader.invalid("no such face")),
///         }
///     }
/// }
///
/// assert!(serial::from_bytes::<Die>(&[7]).is_err());
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Reader<'de, 'r> {
    input: &'de [u8],
    state: &'r mut DecodeState<'de>,
    /// Common failures leave no details, since the caller will find them in a second try.
    is_silent: bool,
}

impl<'de, 'r> Reader<'de, 'r> {
    /// `input` is the end of the message that `state` was made for.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(input: &'de [u8], state: &'r mut DecodeState<'de>) -> Self {
        debug_assert!(input.len() <= state.len);
        Self { input, state, is_silent: false }
    }

    /// For a first try at a small message. With no slow path that needs the state, the
    /// compiler does away with that and merges the bounds checks.
    #[inline(always)]
    pub(crate) fn silent_if(self, is_silent: bool) -> Self {
        Self { is_silent, ..self }
    }

    /// The bytes read so far.
    #[inline]
    pub fn position(&self) -> usize {
        self.state.len - self.input.len()
    }

    /// The bytes not yet read.
    #[inline]
    pub fn remaining(&self) -> &'de [u8] {
        self.input
    }

    /// Goes to where [`remaining`](Self::remaining) gave `input`.
    #[inline(always)]
    pub(crate) fn seek(&mut self, input: &'de [u8]) {
        self.input = input;
    }

    /// Runs `read` on a copy of this reader, which a loop can keep in registers.
    #[inline(always)]
    pub(crate) fn locally<T>(&mut self, read: impl FnOnce(&mut Reader<'de, '_>) -> T) -> T {
        let mut local = Reader { state: self.state, ..*self };
        let outcome = read(&mut local);
        self.input = local.input;
        outcome
    }

    /// Runs `read` in a function that need not be inlined, with the position in registers both
    /// ways. After a failure the position is unchanged.
    #[inline(always)]
    pub(crate) fn detached<F: FnOnce(&mut Reader<'de, '_>) -> Result<(), Failed>>(
        &mut self,
        read: F,
    ) -> Result<(), Failed> {
        // Called by name it would be inlined before its size is known, and `read` left as the call.
        let detach: fn(&mut DecodeState<'de>, &'de [u8], F) -> Option<&'de [u8]> = Self::detach;
        let Some(rest) = detach(self.state, self.input, read) else { return Err(Failed) };
        self.input = rest;
        Ok(())
    }

    /// There is one for each type, so it calls nothing else, which keeps debug builds small.
    #[inline]
    fn detach(
        state: &mut DecodeState<'de>,
        input: &'de [u8],
        read: impl FnOnce(&mut Reader<'de, '_>) -> Result<(), Failed>,
    ) -> Option<&'de [u8]> {
        let reader = &mut Reader { input, state, is_silent: false };
        match read(reader) {
            Ok(()) => Some(reader.input),
            Err(Failed) => None,
        }
    }

    /// Reads `len` bytes as they are.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_bytes(&mut self, len: usize) -> Result<&'de [u8], Failed> {
        let Some((bytes, rest)) = self.input.split_at_checked(len) else { return Err(Failed) };
        self.input = rest;
        Ok(bytes)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read_array<const N: usize>(&mut self) -> Result<[u8; N], Failed> {
        let Some((bytes, rest)) = self.input.split_first_chunk() else { return Err(Failed) };
        self.input = rest;
        Ok(*bytes)
    }

    /// Reads a length, a tag or another unsigned number as LEB128.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_varint(&mut self) -> Result<u64, Failed> {
        if let [byte @ 0..0x80, rest @ ..] = self.input {
            self.input = rest;
            return Ok((*byte).into());
        }
        let (value, len) = self.state.long_varint(self.input)?;
        self.read_bytes(len.get())?;
        Ok(value)
    }

    pub(crate) fn read_wide_varint(&mut self) -> Result<u128, Failed> {
        let (value, len) = varint::decode_wide(self.input)
            .map_err(|flaw| self.state.bad_varint(self.input, flaw))?;
        self.read_bytes(len)?;
        Ok(value)
    }

    /// A length too large for `usize` becomes the largest, which no input or limit allows.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read_len(&mut self) -> Result<usize, Failed> {
        Ok(usize::try_from(self.read_varint()?).unwrap_or(usize::MAX))
    }

    /// Reads a byte that must be 0 or 1, and fails with `complaint` otherwise.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read_flag(&mut self, complaint: &'static str) -> Result<bool, Failed> {
        match self.read_array()? {
            [byte @ 0..=1] => Ok(byte == 1),
            _ => Err(self.reject(1, complaint)),
        }
    }

    #[inline(always)]
    pub(crate) fn read_bool(&mut self) -> Result<bool, Failed> {
        self.read_flag("a bool must be 0 or 1")
    }

    /// Reads the first byte of an option: whether a value follows.
    #[inline(always)]
    pub(crate) fn read_presence(&mut self) -> Result<bool, Failed> {
        self.read_flag("an option must start with 0 or 1")
    }

    #[inline]
    pub(crate) fn read_char(&mut self) -> Result<char, Failed> {
        let code = u32::from_le_bytes(self.read_array()?);
        char::from_u32(code).ok_or_else(|| self.reject(4, "a char must be a Unicode scalar value"))
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read_str(&mut self) -> Result<&'de str, Failed> {
        let (text, len) = match processor::short_ascii(self.input) {
            Some(text) => (text, 1 + text.len()),
            None => {
                let text = self.state.any_text(self.input).ok_or(Failed)?;
                (text, text.as_bytes().as_ptr_range().end.addr() - self.input.as_ptr().addr())
            }
        };
        self.read_bytes(len)?;
        Ok(text)
    }

    /// Reads the count of a sequence and its padding, and checks that so many elements can follow.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read_count(&mut self, element: WireSize) -> Result<usize, Failed> {
        let count = self.read_len()?;
        if element.alignment() > 1 {
            self.skip_padding(element.alignment(), count)?;
        }
        self.check_room(count, element).map(|()| count)
    }

    /// Checks that `count` elements can follow.
    #[inline(always)]
    pub(crate) fn check_room(&self, count: usize, element: WireSize) -> Result<(), Failed> {
        if count.saturating_mul(element.min) > self.input.len() { Err(Failed) } else { Ok(()) }
    }

    /// Whether a sequence is empty is hard to predict, so that is no branch here.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_padding(&mut self, alignment: usize, count: usize) -> Result<(), Failed> {
        let len = select_unpredictable(count == 0, 0, padding(self.position(), alignment));
        let Some(ahead) = self.input.get(..alignment) else {
            // No element fits in what is left.
            return if count == 0 { Ok(()) } else { Err(Failed) };
        };
        let mut word = [0; 16];
        word[..alignment].copy_from_slice(ahead);
        let zeros =
            (u128::from_le_bytes(word) | 1 << (8 * alignment - 1)).trailing_zeros() as usize / 8;
        if zeros < len {
            return Err(self.state.reject(self.input.len() - zeros, "padding must be zero"));
        }
        self.read_bytes(len).map(drop)
    }

    #[doc(hidden)]
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __read_tag(&mut self) -> Result<u32, Failed> {
        let tag = self.read_varint()?;
        u32::try_from(tag).map_err(|_| self.unknown_tag(tag))
    }

    /// For an enum whose tags all take one byte. The first byte of any other matches none of them.
    #[doc(hidden)]
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __read_short_tag(&mut self) -> Result<u32, Failed> {
        self.read_array().map(|[tag]| tag.into())
    }

    /// Reads the next tag only if it is `tag`.
    #[doc(hidden)]
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __skip_tag(&mut self, tag: u32) -> bool {
        let rest = match self.input {
            [byte, rest @ ..] if tag < 0x80 => (u32::from(*byte) == tag).then_some(rest),
            [] => None,
            input => input.strip_prefix(varint::encode(tag.into(), &mut [0; varint::MAX_WIDE_LEN])),
        };
        self.input = rest.unwrap_or(self.input);
        rest.is_some()
    }

    /// Fails unless all the input has been read.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn expect_end(&mut self) -> Result<(), Failed> {
        match self.input.len() {
            0 => Ok(()),
            count => Err(self.fail_at(self.position(), Cause::TrailingBytes { count })),
        }
    }

    /// Checks once for a value of fixed size, which lets the compiler drop its fields' checks.
    #[doc(hidden)]
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __expect(&self, wire_size: WireSize) -> Result<(), Failed> {
        if wire_size.fixed && self.input.len() < wire_size.min { Err(Failed) } else { Ok(()) }
    }
}

/// Limits and memory.
impl<'de> Reader<'de, '_> {
    /// Counts `bytes` against the memory limit. Call it before allocating them.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn charge(&mut self, bytes: usize) -> Result<(), Failed> {
        match self.state.memory.checked_sub(bytes) {
            Some(left) => self.state.memory = left,
            None => return Err(self.state.over_memory_limit(self.input.len())),
        }
        Ok(())
    }

    /// Runs `read` one level deeper. A decoder that can reach itself again, other than through
    /// this library's pointers and collections, must do so in here.
    #[inline(always)]
    pub fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Failed>,
    ) -> Result<T, Failed> {
        self.check_nesting()?;
        self.state.levels -= 1;
        let outcome = read(self);
        self.state.levels += 1;
        outcome
    }

    /// Stands for [`nested`](Self::nested) around bytes that nest no further.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn check_nesting(&mut self) -> Result<(), Failed> {
        if self.state.levels == 0 { Err(self.state.too_deep(self.input.len())) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn arena(&self) -> Option<&'de dyn crate::mem::Region> {
        self.state.arena
    }

    #[inline]
    pub(crate) fn whole_context(&self) -> super::Context<'de> {
        self.state.context
    }

    /// Whether numbers that have changed come as differences.
    #[inline]
    pub(crate) fn reads_differences(&mut self) -> &mut bool {
        &mut self.state.reads_differences
    }

    /// The bytes that may still be charged.
    #[cfg(all(feature = "serde", feature = "std"))]
    #[inline]
    pub(crate) fn memory_left(&self) -> usize {
        self.state.memory
    }

    #[cfg(all(feature = "serde", feature = "std"))]
    pub(super) fn state(&mut self) -> &mut DecodeState<'de> {
        self.state
    }

    #[cfg(feature = "serde")]
    pub(crate) fn unread(&mut self) -> &mut Option<super::unread::Unread<'de>> {
        &mut self.state.unread
    }

    #[inline(always)]
    pub(crate) fn arena_is_full(&mut self, bytes: usize) -> Failed {
        self.state.arena_is_full(self.input.len(), bytes)
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn out_of_memory(&mut self, bytes: usize) -> Failed {
        self.state.out_of_memory(self.input.len(), bytes)
    }
}

/// Failures.
impl Reader<'_, '_> {
    /// Fails the decode with [`ErrorKind::InvalidValue`] and this message, at the current position.
    #[inline]
    pub fn invalid(&mut self, message: impl Display) -> Failed {
        self.invalid_at(self.position(), message)
    }

    /// As [`invalid`](Self::invalid), for a value that started at an earlier
    /// [`position`](Self::position).
    #[inline]
    pub fn invalid_at(&mut self, position: usize, message: impl Display) -> Failed {
        self.fail_at(position, Error::new(ErrorKind::InvalidValue, message))
    }

    #[inline(always)]
    pub(crate) fn fail_at(&mut self, position: usize, error: impl Into<Error>) -> Failed {
        self.state.fail(position, error)
    }

    /// Fails for the `len` bytes that have just been read.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn reject(&mut self, len: usize, what: &'static str) -> Failed {
        if self.is_silent { Failed } else { self.state.reject(self.input.len() + len, what) }
    }

    /// Fails for a tag that has just been read.
    #[inline(always)]
    pub(crate) fn unknown_tag(&mut self, tag: u64) -> Failed {
        self.state.unknown_tag(self.input.len(), tag)
    }

    /// Fails for the tag at the front of `input`.
    #[doc(hidden)]
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __unknown_variant(&mut self, input: &[u8], site: Site) -> Failed {
        if self.is_silent { Failed } else { self.state.unknown_variant(input, site) }
    }

    #[doc(hidden)]
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __trace(&mut self, site: Site, index: usize) -> Failed {
        if self.is_silent { Failed } else { self.state.trace(site, index) }
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn trace_item(&mut self, index: usize) -> Failed {
        if self.is_silent { Failed } else { self.state.trace_item(index) }
    }

    /// A failure that some decoder ignored still counts.
    #[inline(always)]
    pub(crate) fn has_failed(&self) -> bool {
        self.state.has_failed()
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn error_so_far(&mut self) -> &mut Error {
        self.state.error_so_far()
    }
}

impl fmt::Debug for Reader<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("position", &self.position()).finish_non_exhaustive()
    }
}

impl<'de> Reader<'de, '_> {
    /// Whether `validate`, `max_len` and `finite` must let a value pass.
    #[inline(always)]
    pub(crate) fn is_unfinished(&self) -> bool {
        #[cold]
        fn is_in(context: Context<'_>) -> bool {
            find::<Unfinished>(context).is_some()
        }
        is_in(self.whole_context())
    }

    /// The first `T` in the caller's [`Context`]. If there is none, the decode fails.
    #[inline]
    pub fn context<T: Any>(&mut self) -> Result<&'de T, Failed> {
        self.try_context().ok_or_else(|| self.fail_at(self.position(), lacking(type_name::<T>())))
    }

    /// As [`context`](Self::context), for a value that the decoder can do without.
    #[inline]
    pub fn try_context<T: Any>(&self) -> Option<&'de T> {
        find(self.whole_context())
    }
}
