//! The state of one decode that is seldom touched, and its slow paths.
//!
//! No slow path sees the [`Reader`], which can therefore stay in registers.

use core::num::NonZeroUsize;

use super::raw::processor;
use super::varint::{self, Flaw};
use super::{Context, Reader, Site};
use crate::error::{Cause, Error, Failed, Result};
use crate::limits::Limits;
use crate::mem::Region;

pub(crate) struct DecodeState<'de> {
    /// The length of the whole message.
    pub(super) len: usize,
    /// The bytes that may still be allocated.
    pub(super) memory: usize,
    /// How much deeper values may nest.
    pub(super) levels: u32,
    pub(super) arena: Option<&'de dyn Region>,
    pub(crate) context: Context<'de>,
    pub(super) memory_limit: usize,
    pub(super) nesting_limit: u32,
    /// The counterpart of `Manner::writes_differences`.
    pub(super) reads_differences: bool,
    /// A failure with nothing here is the end of the input, so that bounds checks need no call.
    error: Option<Error>,
    /// Set if the caller reports them.
    #[cfg(feature = "serde")]
    pub(super) unread: Option<super::unread::Unread<'de>>,
}

impl<'de> DecodeState<'de> {
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(len: usize, limits: &Limits, arena: Option<&'de dyn Region>) -> Self {
        let (memory, levels) = (limits.memory_for(len), limits.nesting());
        Self {
            len,
            memory,
            levels,
            arena,
            context: &[],
            memory_limit: memory,
            nesting_limit: levels,
            reads_differences: false,
            error: None,
            #[cfg(feature = "serde")]
            unread: None,
        }
    }

    /// Runs `read` on a reader of all of `bytes`.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn run<T>(
        bytes: &'de [u8],
        limits: &Limits,
        read: impl FnOnce(&mut Reader<'de, '_>) -> Result<T, Failed>,
    ) -> Result<T> {
        Self::run_in(&[], bytes, limits, read)
    }

    /// As [`run`](Self::run), in a `context`.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn run_in<T>(
        context: Context<'de>,
        bytes: &'de [u8],
        limits: &Limits,
        read: impl FnOnce(&mut Reader<'de, '_>) -> Result<T, Failed>,
    ) -> Result<T> {
        let state = &mut Self { context, ..Self::new(bytes.len(), limits, None) };
        let outcome = read(&mut Reader::new(bytes, state));
        state.finish(outcome)
    }

    /// Ends the decode. A failure that some decoder ignored still counts.
    #[inline(always)]
    pub(crate) fn finish<T>(&mut self, outcome: Result<T, Failed>) -> Result<T> {
        match outcome {
            Ok(value) if self.error.is_none() => Ok(value),
            _ => Err(self.take_error()),
        }
    }

    #[inline(always)]
    pub(crate) fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn take_error(&mut self) -> Error {
        self.error.take().unwrap_or_else(|| Error::from(Cause::Truncated).at(self.len))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn error_of_message(&mut self, input: &[u8]) -> Error {
        self.take_error().of_input(input)
    }

    #[cold]
    pub(super) fn error_so_far(&mut self) -> &mut Error {
        let error = self.take_error();
        self.error.insert(error)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn out_of_memory(&mut self, remaining: usize, bytes: usize) -> Failed {
        self.fail(self.len - remaining, Cause::OutOfMemory { bytes })
    }

    #[cold]
    #[inline(never)]
    pub(super) fn arena_is_full(&mut self, remaining: usize, bytes: usize) -> Failed {
        self.fail(self.len - remaining, Cause::ArenaFull { bytes })
    }

    #[cold]
    #[inline(never)]
    pub(super) fn fail(&mut self, offset: usize, error: impl Into<Error>) -> Failed {
        self.error.get_or_insert_with(|| error.into().at(offset));
        Failed
    }

    /// Fails at the position from which `remaining` bytes are left.
    #[cold]
    #[inline(never)]
    pub(super) fn reject(&mut self, remaining: usize, what: &'static str) -> Failed {
        self.fail(self.len - remaining, Cause::Invalid(what))
    }

    #[cold]
    #[inline(never)]
    pub(super) fn trace(&mut self, site: Site, index: usize) -> Failed {
        site.extend(self.error_so_far(), index);
        Failed
    }

    #[cold]
    #[inline(never)]
    pub(super) fn trace_item(&mut self, index: usize) -> Failed {
        self.error_so_far().in_item(index);
        Failed
    }

    #[cold]
    #[inline(never)]
    pub(super) fn over_memory_limit(&mut self, remaining: usize) -> Failed {
        self.fail(self.len - remaining, Cause::MemoryLimit { limit: self.memory_limit })
    }

    #[cold]
    #[inline(never)]
    pub(super) fn too_deep(&mut self, remaining: usize) -> Failed {
        self.fail(self.len - remaining, Cause::NestingLimit { limit: self.nesting_limit })
    }

    /// Fails for a tag that has just been read.
    #[cold]
    #[inline(never)]
    pub(super) fn unknown_tag(&mut self, remaining: usize, tag: u64) -> Failed {
        let offset = (self.len - remaining).saturating_sub(varint::len(tag.into()));
        self.fail(offset, Cause::UnknownTag { tag })
    }

    #[cold]
    #[inline(never)]
    pub(super) fn unknown_variant(&mut self, input: &[u8], site: Site) -> Failed {
        match varint::decode(input) {
            Ok((tag, len)) => self.unknown_tag(input.len() - len, tag),
            Err(flaw) => self.bad_varint(input, flaw),
        };
        self.trace(site, Site::WHOLE)
    }

    /// The string at the front of `input`, after its length.
    #[inline(never)]
    pub(super) fn any_text(&mut self, input: &'de [u8]) -> Option<&'de str> {
        let (len, input) = match varint::decode_short(input) {
            Some(found) => found,
            None => {
                let reader = &mut Reader::new(input, self);
                (reader.read_len().ok()?, reader.remaining())
            }
        };
        let text = processor::text(input, len);
        if text.is_none() {
            self.bad_text(input, input.get(..len)?);
        }
        text
    }

    #[cold]
    fn bad_text(&mut self, input: &[u8], text: &[u8]) {
        let valid = core::str::from_utf8(text).err().map_or(0, |flaw| flaw.valid_up_to());
        self.reject(input.len() - valid, "invalid UTF-8");
    }

    #[inline(never)]
    pub(super) fn long_varint(&mut self, input: &[u8]) -> Result<(u64, NonZeroUsize), Failed> {
        let (value, len) = varint::decode(input).map_err(|flaw| self.bad_varint(input, flaw))?;
        Ok((value, NonZeroUsize::new(len).ok_or(Failed)?))
    }

    #[cold]
    pub(super) fn bad_varint(&mut self, input: &[u8], flaw: Flaw) -> Failed {
        match flaw {
            Flaw::Truncated => Failed,
            Flaw::Overlong => self.reject(input.len(), "varint is not in its shortest form"),
            Flaw::Overflow => self.reject(input.len(), "varint is too large"),
        }
    }
}
