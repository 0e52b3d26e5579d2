//! The calls that decode a value.

use core::fmt;
use core::mem::MaybeUninit;

use crate::error::{Cause, Error, Failed, Result};
use crate::limits::Limits;
use crate::mem::Region;
use crate::traits::Deserialize;
use crate::unchecked::emplace;
use crate::wire::{Context, DecodeState, Reader};

/// Decodes a value that takes all of `bytes`. Its `&str` and `&[T]` fields borrow from them.
///
/// ```
/// let (id, name): (u8, &str) = serial::from_bytes(b"\x07\x02hi")?;
/// assert_eq!((id, name), (7, "hi"));
/// # Ok::<(), serial::Error>(())
/// ```
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn from_bytes<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Result<T> {
    Decoder::new().from_bytes(bytes)
}

/// As [`from_bytes`], and a reference that cannot borrow from `bytes` points into `arena`.
///
/// So `&T` and `&[T]` work for any `T` that needs no dropping, nested to any depth.
///
/// ```
/// let arena = serial::mem::Arena::new();
/// let names: &[&str] = serial::from_bytes_in(b"\x02\x01a\x01b", &arena)?;
/// assert_eq!(names, ["a", "b"]);
/// # Ok::<(), serial::Error>(())
/// ```
///
/// Nothing in the arena is ever freed or dropped on its own. So what would leak does not compile:
/// an allocator that is no arena,
///
/// ```compile_fail,E0277
/// let arena = serial::mem::Global;
/// let names: &[&str] = serial::from_bytes_in(b"\x02\x01a\x01b", &arena)?;
/// # Ok::<(), serial::Error>(())
/// ```
///
/// or a reference to a type that needs dropping.
///
/// ```compile_fail,E0080
/// let arena = serial::mem::Arena::new();
/// let names: &[String] = serial::from_bytes_in(b"\x02\x01a\x01b", &arena)?;
/// # Ok::<(), serial::Error>(())
/// ```
///
/// Nor can a value be used after its arena is reset.
///
/// ```compile_fail,E0502
/// let mut arena = serial::mem::Arena::new();
/// let names: &[&str] = serial::from_bytes_in(b"\x02\x01a\x01b", &arena)?;
/// arena.reset();
/// assert_eq!(names, ["a", "b"]);
/// # Ok::<(), serial::Error>(())
/// ```
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn from_bytes_in<'de, T: Deserialize<'de>>(
    bytes: &'de [u8],
    arena: &'de impl Region,
) -> Result<T> {
    Decoder::new().arena(arena).from_bytes(bytes)
}

/// Decodes over `value`, and reuses its strings, vectors, boxes and maps.
///
/// The result is what [`from_bytes`] would give. After an error `value` is valid, with a mix of
/// old and new content.
///
/// ```
/// let mut name = String::with_capacity(64);
/// serial::from_bytes_into(&mut name, b"\x02hi")?;
/// assert_eq!((name.as_str(), name.capacity()), ("hi", 64));
/// # Ok::<(), serial::Error>(())
/// ```
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn from_bytes_into<'de, T: Deserialize<'de>>(value: &mut T, bytes: &'de [u8]) -> Result<()> {
    Decoder::new().from_bytes_into(value, bytes)
}

/// Decodes a value from the start of `bytes`, and returns it with the rest.
#[inline]
pub fn take_from_bytes<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Result<(T, &'de [u8])> {
    Decoder::new().take_from_bytes(bytes)
}

/// The decoding calls, with limits, an arena and a context of your choice.
///
/// ```
/// use serial::{Decoder, ErrorKind, Limits};
///
/// let flat = Decoder::new().limits(Limits::DEFAULT.with_nesting(0));
/// assert_eq!(flat.from_bytes::<&[u8]>(&[1, 9]).unwrap_err().kind(), ErrorKind::LimitExceeded);
/// ```
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Decoder<'a> {
    pub(crate) limits: Limits,
    arena: Option<&'a dyn Region>,
    pub(crate) context: Context<'a>,
}

impl<'a> Decoder<'a> {
    /// A decoder with [`Limits::DEFAULT`] and no arena.
    #[inline]
    pub const fn new() -> Self {
        Self { limits: Limits::DEFAULT, arena: None, context: &[] }
    }

    /// Sets the limits of each decode.
    #[inline]
    pub const fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Sets the arena for references that cannot borrow from the input.
    #[inline]
    pub const fn arena(mut self, arena: &'a impl Region) -> Self {
        self.arena = Some(arena);
        self
    }

    /// Sets the [`Context`] of each decode.
    #[inline]
    pub const fn context(mut self, context: Context<'a>) -> Self {
        self.context = context;
        self
    }

    /// See [`from_bytes`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_bytes<T: Deserialize<'a>>(&self, bytes: &'a [u8]) -> Result<T> {
        if const { !emplace::is_small::<T>() } {
            self.decode(bytes)
        } else if !self.context.is_empty() {
            // A second try would change the context again.
            self.decode_small::<T, false>(bytes)
        } else if self.arena.is_none() {
            self.decode_small::<T, true>(bytes)
        } else if const { T::__MAX_LEN.is_some() }
            && let Some(value) = Self::new().limits(self.limits).try_silently(bytes)
        {
            // A type with a longest length has no slices, and so seldom any use for the arena.
            Ok(value)
        } else {
            self.decode_small::<T, false>(bytes)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_silently<T: Deserialize<'a>>(&self, bytes: &'a [u8]) -> Option<T> {
        (T::__WIRE_SIZE.min..=self.limits.size()).contains(&bytes.len()).then_some(())?;
        let state = &mut self.state(bytes);
        let reader = &mut Reader::new(bytes, state).silent_if(true);
        emplace::small_message(reader).filter(|_| reader.remaining().is_empty())
    }

    /// The inline route. If `SILENT` it reports no errors, and leaves a failure to the other route.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decode_small<T: Deserialize<'a>, const SILENT: bool>(&self, bytes: &'a [u8]) -> Result<T> {
        // The state ends before `explain`, or the cleanup after a panic would keep it in memory.
        if (if SILENT { T::__WIRE_SIZE.min } else { 0 }..=self.limits.size()).contains(&bytes.len())
        {
            let state = &mut self.state(bytes);
            let reader = &mut Reader::new(bytes, state).silent_if(SILENT);
            if let Some(value) = emplace::small_message(reader)
                && if SILENT { reader.remaining().is_empty() } else { reader.expect_end().is_ok() }
            {
                return Ok(value);
            }
            if !SILENT {
                return state.error_of_message(bytes).into_err();
            }
        }
        Self::explain::<T>(self.limits.for_input(bytes.len()), bytes).into_err()
    }

    #[cold]
    #[inline(never)]
    fn explain<T: Deserialize<'a>>(limits: Limits, bytes: &'a [u8]) -> Error {
        let fickle = || Cause::Invalid("a decoder failed once and not again").into();
        Self::new().limits(limits).decode::<T>(bytes).err().unwrap_or_else(fickle)
    }

    fn decode<T: Deserialize<'a>>(self, bytes: &'a [u8]) -> Result<T> {
        let slot = &mut MaybeUninit::uninit();
        Ok(self.run_whole(bytes, |reader| emplace::in_slot(slot, reader))?.into_inner())
    }

    /// See [`from_bytes_into`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_bytes_into<T: Deserialize<'a>>(
        &self,
        value: &mut T,
        bytes: &'a [u8],
    ) -> Result<()> {
        if const { emplace::is_small::<T>() } {
            self.from_bytes(bytes).map(|new| *value = new)
        } else {
            self.decode_into(value, bytes)
        }
    }

    fn decode_into<T: Deserialize<'a>>(self, value: &mut T, bytes: &'a [u8]) -> Result<()> {
        self.run_whole(bytes, |reader| reader.read_into(value))
    }

    /// See [`take_from_bytes`]. The limits take all of `bytes` as the input.
    #[inline]
    pub fn take_from_bytes<T: Deserialize<'a>>(&self, bytes: &'a [u8]) -> Result<(T, &'a [u8])> {
        let slot = &mut MaybeUninit::uninit();
        let (value, rest) =
            self.run(bytes, |reader| Ok((emplace::in_slot(slot, reader)?, reader.remaining())))?;
        Ok((value.into_inner(), rest))
    }

    /// Runs `read`, which must take all of `bytes`.
    #[inline(always)]
    pub(crate) fn run_whole<T>(
        &self,
        bytes: &'a [u8],
        read: impl FnOnce(&mut Reader<'a, '_>) -> Result<T, Failed>,
    ) -> Result<T> {
        self.run(
            bytes,
            #[inline(always)]
            |reader| {
                let value = read(reader)?;
                reader.expect_end().map(|()| value)
            },
        )
    }

    /// The route of every decode but the inline one.
    #[inline(always)]
    pub(crate) fn run<T>(
        &self,
        bytes: &'a [u8],
        read: impl FnOnce(&mut Reader<'a, '_>) -> Result<T, Failed>,
    ) -> Result<T> {
        self.limits.check_size(bytes.len() as u64)?;
        let state = &mut self.state(bytes);
        match read(&mut Reader::new(bytes, state)) {
            Ok(value) if !state.has_failed() => Ok(value),
            _ => state.error_of_message(bytes).into_err(),
        }
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn state(&self, bytes: &[u8]) -> DecodeState<'a> {
        let mut state = DecodeState::new(bytes.len(), &self.limits, self.arena);
        state.context = self.context;
        state
    }
}

impl fmt::Debug for Decoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("limits", &self.limits)
            .field("has_arena", &self.arena.is_some())
            .finish()
    }
}
