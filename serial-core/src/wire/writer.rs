//! The state of one encode.

use core::any::Any;
use core::any::type_name;
use core::fmt::{self, Display};

use super::context::{find, lacking};
use super::{Audit, Clock, Context, Depth, Growable, Manner, Site, Staging, Window, varint};
use crate::error::{Cause, Error, ErrorKind, Failed, Result};
use crate::limits::Limits;

/// Where [`Serialize`](crate::Serialize) puts its bytes.
///
/// Writing bytes never fails on the spot. A full buffer or a broken stream is reported when the
/// encoding call returns.
///
/// ```
/// use serial::{Failed, Schema, Serialize, Writer};
///
/// /// Stored as its letters, whatever holds them.
/// struct Initials([char; 2]);
///
/// impl Schema for Initials {
///     type Wire = str;
/// }
///
/// impl Serialize for Initials {
///     fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
///         writer.write(&String::from_iter(self.0))
///     }
/// }
///
/// assert_eq!(serial::to_vec(&Initials(['A', 'Z']))?, b"\x02AZ");
/// # Ok::<(), serial::Error>(())
/// ```
pub struct Writer<'w> {
    pub(super) window: Window<'w>,
    pub(super) error: Option<Error>,
    depth: Depth,
    /// The heap that decoding will take for collections, apart from copies of the input.
    heap_cost: usize,
    /// The same for the targets of pointers. Those exist, so their sum needs no check for overflow.
    targets: u64,
    /// Those of the decoder, if the bytes are held to any.
    limits: Option<&'w Limits>,
    /// Set if the bytes must be sure to decode.
    audit: Option<&'w Audit<'w>>,
    context: Context<'w>,
    pub(crate) manner: Manner,
}

impl<'w> Writer<'w> {
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(window: Window<'w>) -> Self {
        Self {
            window,
            error: None,
            depth: Depth::unlimited(),
            heap_cost: 0,
            targets: 0,
            limits: None,
            audit: None,
            context: &[],
            manner: Manner::USUAL,
        }
    }

    #[inline(always)]
    pub(crate) fn with_context(self, context: Context<'w>) -> Self {
        Self { context, ..self }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn __context(&self) -> Context<'w> {
        self.context
    }

    /// A writer that refuses a value which a decoder would under `limits`.
    #[inline(always)]
    pub(crate) fn limited(window: Window<'w>, limits: &'w Limits) -> Self {
        Self { limits: Some(limits), ..Self::at_depth(window, Depth::limited(limits)) }
    }

    #[inline(always)]
    pub(crate) fn at_depth(window: Window<'w>, depth: Depth) -> Self {
        Self { depth, ..Self::new(window) }
    }

    /// A writer that refuses a value which would not load.
    #[cfg(feature = "save")]
    pub(crate) fn auditing(window: Window<'w>, audit: &'w Audit<'w>) -> Self {
        Self { audit: Some(audit), ..Self::limited(window, &audit.limits) }
    }

    /// A writer for a second copy of the next value, under the same audit and at the same depth.
    #[cfg(any(feature = "save", all(feature = "serde", feature = "std")))]
    pub(crate) fn aside<'a>(&self, window: Window<'a>) -> Writer<'a>
    where
        'w: 'a,
    {
        Writer { audit: self.audit, ..self.unaudited(window) }
    }

    /// As [`aside`](Self::aside), for bytes that are only looked at.
    #[cfg(feature = "alloc")]
    pub(crate) fn unaudited<'a>(&self, window: Window<'a>) -> Writer<'a>
    where
        'w: 'a,
    {
        let Self { context, manner, depth, .. } = *self;
        Writer { context, manner, ..Writer::at_depth(window, depth) }
    }

    #[inline]
    pub(crate) fn audit(&self) -> Option<&'w Audit<'w>> {
        self.audit
    }

    /// The longest that the message may be.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) fn size_limit(&self) -> usize {
        self.limits.or(self.audit.map(|audit| &audit.limits)).map_or(usize::MAX, Limits::size)
    }

    pub(crate) fn depth(&self) -> Depth {
        self.depth
    }

    /// Lets what follows be as deep as a decoder with these limits takes, whatever stack it needs.
    #[cfg(feature = "alloc")]
    pub(crate) fn allow_levels(&mut self, limits: &Limits) {
        self.depth = Depth::at_least(limits);
    }

    /// Replaces the content of `target` with what `write` writes.
    #[inline(always)]
    pub(crate) fn fill(
        target: &mut impl Growable,
        write: impl FnOnce(&mut Writer<'_>) -> Result<(), Failed>,
    ) -> Result<()> {
        Self::fill_in(&[], target, write)
    }

    /// As [`fill`](Self::fill), in a `context`.
    #[inline(always)]
    pub(crate) fn fill_in(
        context: Context<'_>,
        target: &mut impl Growable,
        write: impl FnOnce(&mut Writer<'_>) -> Result<(), Failed>,
    ) -> Result<()> {
        let staging = &mut Staging::new();
        let writer = &mut Writer::new(Window::growing(target, staging));
        writer.context = context;
        let outcome = write(writer);
        writer.finish(outcome).map(drop)
    }

    /// Ends the encode whose outcome was `outcome`, and returns the length of the message.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn finish(&mut self, outcome: Result<(), Failed>) -> Result<usize> {
        if outcome.is_err() {
            self.error_so_far();
        }
        let len = self.window.close(&mut self.error);
        match (self.error.take(), self.limits) {
            (None, None) => Ok(len),
            (None, Some(limits)) => self.check_limits(len, limits),
            (Some(error), _) => Err(error),
        }
    }

    /// Fails the encode before `more` bytes take it past the size limit, and so before they take memory.
    pub(super) fn stop_if_too_large(&mut self, more: usize) {
        let size = (self.position() as u64).saturating_add(more as u64);
        if let Some(limits) = self.limits.or(self.audit.map(|audit| &audit.limits))
            && size > limits.size() as u64
            && limits.size() < usize::MAX
            && self.window.is_unbounded()
        {
            self.fail(Cause::SizeLimit { size, limit: limits.size() });
            self.window.give_up();
            self.depth = Depth::STOPPED;
        }
    }

    #[inline]
    fn check_limits(&self, len: usize, limits: &Limits) -> Result<usize> {
        let limit = limits.memory_for(limits.check_size(len as u64)?);
        // A save must load into a type that owns its strings. A message may be borrowed from.
        let copies = if self.is_auditing() { len } else { 0 };
        if self.heap_cost().saturating_add(copies) > limit {
            return Err(Cause::MemoryLimit { limit }.into());
        }
        Ok(len)
    }

    /// The heap that decoding will take, apart from strings and other copies of the input.
    #[inline]
    pub(crate) fn heap_cost(&self) -> usize {
        self.heap_cost.saturating_add(self.targets.try_into().unwrap_or(usize::MAX))
    }

    /// Takes back a part of the heap cost, for elements that are decoded into their container.
    #[inline]
    pub(crate) fn refund(&mut self, bytes: usize) {
        self.heap_cost = self.heap_cost.saturating_sub(bytes);
    }

    /// The bytes written so far.
    #[inline]
    pub fn position(&self) -> usize {
        self.window.position()
    }

    /// Writes a length, a tag or another unsigned number as LEB128.
    #[inline]
    pub fn write_varint(&mut self, value: u64) {
        self.write_count(value, 1);
    }

    pub(crate) fn write_wide_varint(&mut self, value: u128) {
        self.write_bytes(varint::encode(value, &mut [0; varint::MAX_WIDE_LEN]));
    }

    /// Fails the encode with [`ErrorKind::InvalidValue`] and this message.
    #[cold]
    pub fn invalid(&mut self, message: impl Display) -> Failed {
        self.fail(Error::new(ErrorKind::InvalidValue, message))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn fail(&mut self, error: impl Into<Error>) -> Failed {
        self.error.get_or_insert_with(|| error.into());
        Failed
    }

    #[cold]
    pub(crate) fn error_so_far(&mut self) -> &mut Error {
        self.error.get_or_insert_with(|| Cause::Invalid("an encoder failed with no reason").into())
    }

    /// The failure that has just been signalled.
    #[cfg(feature = "alloc")]
    #[cold]
    pub(crate) fn take_error(&mut self) -> Error {
        // An error stays behind, since bytes may have been lost to this one.
        core::mem::replace(self.error_so_far(), Cause::Invalid("an encoder failed").into())
    }

    #[doc(hidden)]
    #[cold]
    #[inline(never)]
    pub fn __trace(&mut self, site: Site, index: usize) -> Failed {
        site.extend(self.error_so_far(), index);
        Failed
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn trace_item(&mut self, index: usize) -> Failed {
        self.error_so_far().in_item(index);
        Failed
    }

    #[inline]
    pub(crate) fn is_auditing(&self) -> bool {
        self.audit.is_some()
    }

    /// Under limits, decodes `bytes` with `read` to learn what only their decoder knows: whether
    /// they load from this depth, and the memory that takes.
    #[cfg(feature = "serde")]
    pub(crate) fn rehearse(
        &mut self,
        bytes: &[u8],
        read: impl FnOnce(&mut super::Reader<'_, '_>) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        // That doubles the time of a message, so only a debug build does it for one.
        let is_wanted = self.is_auditing() || cfg!(debug_assertions);
        let Some(limits) = self.limits.filter(|_| is_wanted) else { return Ok(()) };
        let mut state =
            super::DecodeState::new(bytes.len(), &limits.with_memory(usize::MAX, 0), None);
        state.levels = self.depth.levels_left();
        let outcome = read(&mut super::Reader::new(bytes, &mut state));
        self.heap_cost = self.heap_cost.saturating_add(usize::MAX - state.memory);
        state.finish(outcome).map_err(|why| {
            self.fail(Error::new(why.kind(), format_args!("this value would not load: {why}")))
        })
    }

    /// Set if the bytes go into a digest, where maps and sets have a form with no order.
    #[inline]
    pub(crate) fn digest_clock(&self) -> Option<Clock> {
        self.window.digest_clock()
    }

    /// See [`Window::restart`].
    #[inline(always)]
    pub(crate) fn restart(&mut self) -> &[u8] {
        self.window.restart()
    }

    /// See [`Window::start_another`].
    #[inline(always)]
    pub(crate) fn start_another(&mut self) -> usize {
        self.window.start_another()
    }

    /// Runs `write` one level deeper. An encoder that can reach itself again, other than through
    /// this library's pointers and collections, must do so in here.
    #[inline]
    pub fn nested<T>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<T, Failed>,
    ) -> Result<T, Failed> {
        self.enter(0)?;
        let outcome = write(self);
        self.leave();
        outcome
    }

    /// Goes into a collection that decoding will allocate `heap_cost` bytes for.
    #[inline]
    pub(crate) fn enter(&mut self, heap_cost: usize) -> Result<(), Failed> {
        if self.depth.is_used_up() {
            self.go_beyond()?;
        }
        self.depth.descend();
        self.heap_cost = self.heap_cost.saturating_add(heap_cost);
        Ok(())
    }

    /// Counts the heap that decoding will take for the target of a pointer.
    #[inline]
    pub(crate) fn count_target(&mut self, heap_cost: usize) {
        self.targets = self.targets.wrapping_add(heap_cost as u64);
    }

    #[inline]
    pub(crate) fn leave(&mut self) {
        self.depth.ascend();
    }

    /// Stands for `enter` and `leave` around bytes that nest no further, and so take no stack.
    #[inline]
    pub(crate) fn check_nesting(&mut self) -> Result<(), Failed> {
        if self.depth.is_used_up() { self.check_limit() } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn check_limit(&mut self) -> Result<(), Failed> {
        if self.depth.is_at_limit() { self.go_beyond() } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn go_beyond(&mut self) -> Result<(), Failed> {
        self.depth.check_beyond().map_err(|cause| self.fail(cause))
    }
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("position", &self.position()).finish_non_exhaustive()
    }
}

impl<'w> Writer<'w> {
    /// The first `T` in the caller's [`Context`]. If there is none, the encode fails.
    #[inline]
    pub fn context<T: Any>(&mut self) -> core::result::Result<&'w T, Failed> {
        self.try_context().ok_or_else(|| self.fail(lacking(type_name::<T>())))
    }

    /// As [`context`](Self::context), for a value that the encoder can do without.
    #[inline]
    pub fn try_context<T: Any>(&self) -> Option<&'w T> {
        find(self.__context())
    }
}

impl Writer<'_> {
    /// Runs `write` in another `manner`.
    #[cfg(feature = "alloc")]
    pub(crate) fn in_manner<R>(&mut self, manner: Manner, write: impl FnOnce(&mut Self) -> R) -> R {
        let usual = core::mem::replace(&mut self.manner, manner);
        let outcome = write(self);
        self.manner = usual;
        outcome
    }
}
