//! The calls that encode a value.

use allocator_api2::alloc::Allocator;

use crate::error::{Cause, Result};
use crate::limits::Limits;
use crate::mem::Buffer;
use crate::schema::Schema;
use crate::traits::{Serialize, digest};
#[cfg(feature = "alloc")]
use crate::unchecked::heap;
use crate::unchecked::put;
use crate::wire::{Context, Depth, Growable, Staging, Window, Writer};

#[cfg(any(feature = "std", feature = "save"))]
pub(crate) type StreamPiece = Staging<{ 16 << 10 }>;

#[inline(always)]
pub(crate) fn run<T: Serialize + ?Sized>(value: &T, mut writer: Writer<'_>) -> Result<usize> {
    let outcome = writer.write_as::<T, false>(value);
    writer.finish(outcome)
}

/// Encodes `value` into a new vector.
///
/// ```
/// assert_eq!(serial::to_vec(&(7u8, vec![1u32]))?, [7, 1, 0, 0, 1, 0, 0, 0]);
/// # Ok::<(), serial::Error>(())
/// ```
#[cfg(feature = "alloc")]
#[inline]
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<alloc::vec::Vec<u8>> {
    let mut bytes = heap::with_capacity_or_none(put::small_message_len::<T>());
    fill(value, &mut bytes)?;
    Ok(bytes)
}

/// Encodes `value` into the start of `buffer`, with no heap, and returns the part used.
///
/// A buffer of the exact size is enough. A smaller one gives
/// [`BufferFull`](crate::ErrorKind::BufferFull).
///
/// ```
/// let mut buffer = [0; 16];
/// assert_eq!(serial::to_slice("hi", &mut buffer)?, b"\x02hi");
/// # Ok::<(), serial::Error>(())
/// ```
#[inline]
pub fn to_slice<'b, T: Serialize + ?Sized>(
    value: &T,
    buffer: &'b mut [u8],
) -> Result<&'b mut [u8]> {
    let len =
        match put::small_message::<_, false>(value, Window::fixed(buffer, &mut Staging::new())) {
            Some(len) => len,
            None => fill_slice(value, buffer)?,
        };
    Ok(&mut buffer[..len])
}

/// As [`to_slice`], in a `context`.
#[inline]
pub(crate) fn to_slice_in<'b, T: Serialize + ?Sized>(
    context: Context<'_>,
    value: &T,
    buffer: &'b mut [u8],
) -> Result<&'b mut [u8]> {
    if context.is_empty() {
        return to_slice(value, buffer);
    }
    let staging = &mut Staging::new();
    let len = run(value, Writer::new(Window::fixed(buffer, staging)).with_context(context))?;
    Ok(&mut buffer[..len])
}

/// Apart from its caller, so that a small message needs no frame.
#[inline(never)]
fn fill_slice<T: Serialize + ?Sized>(value: &T, buffer: &mut [u8]) -> Result<usize> {
    run(value, Writer::new(Window::fixed(buffer, &mut Staging::new())))
}

/// Replaces the content of `buffer` with the encoding of `value`. An error leaves it empty.
///
/// A buffer that is used again allocates nothing once it has grown to size.
#[inline]
pub fn to_buffer<T: Serialize + ?Sized, A: Allocator>(
    value: &T,
    buffer: &mut Buffer<A>,
) -> Result<()> {
    fill(value, buffer)
}

#[inline(always)]
fn fill<T: Serialize + ?Sized>(value: &T, target: &mut impl Growable) -> Result<()> {
    match put::small_message::<_, false>(value, Window::growing(target, &mut Staging::new())) {
        Some(_) => Ok(()),
        None => fill_growing(value, target),
    }
}

#[inline(never)]
fn fill_growing<T: Serialize + ?Sized>(value: &T, target: &mut impl Growable) -> Result<()> {
    Writer::fill(target, |writer| writer.write_as::<T, false>(value))
}

/// Encodes `value` into `stream`, in pieces of some kilobytes and with no heap. It does not flush.
#[cfg(feature = "std")]
pub fn to_writer<T: Serialize + ?Sized>(value: &T, mut stream: impl std::io::Write) -> Result<()> {
    let send = &mut |bytes: &[u8]| Ok(stream.write_all(bytes)?);
    run(value, Writer::new(Window::draining(send, None, &mut StreamPiece::new()))).map(drop)
}

/// The exact number of bytes that `value` encodes to.
pub fn encoded_len<T: Serialize + ?Sized>(value: &T) -> Result<usize> {
    run(value, Writer::new(Window::counting(&mut Staging::new())))
}

/// A 64-bit hash of `value` that is the same on every machine and in every later release.
///
/// Peers in a lockstep or rollback game compare it to find a desync. The order of maps and sets does
/// not count, all NaNs are one, and so are both zeros. It covers what is encoded: no `skip` field, and
/// a quantized number only to its step. It needs no heap, and is not cryptographic.
/// [Its specification](crate::manual::formats::digest) lets another language work it out.
///
/// ```
/// use std::collections::HashMap;
///
/// let ours = HashMap::from([(1u8, 0.0f32), (2, 4.5)]);
/// let theirs = HashMap::from([(2u8, 4.5f32), (1, -0.0)]);
/// assert_eq!(serial::digest(&ours)?, serial::digest(&theirs)?);
/// # Ok::<(), serial::Error>(())
/// ```
pub fn digest<T: Serialize + ?Sized>(value: &T) -> Result<u64> {
    digest::of_value(value, Depth::unlimited(), &[])
}

/// The encoding calls, which refuse what a [`Decoder`](crate::Decoder) with the same limits would.
///
/// The plain calls stop only where the stack might run out. So this also serves for a value that is
/// deeper than that, on a thread that has the stack for it.
///
/// ```
/// use serial::{Encoder, ErrorKind, Limits};
///
/// let flat = Encoder::new().limits(Limits::DEFAULT.with_nesting(1));
/// assert_eq!(flat.to_vec(&vec![7u8])?, [1, 7]);
/// assert_eq!(flat.to_vec(&vec![vec![7u8]]).unwrap_err().kind(), ErrorKind::LimitExceeded);
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Encoder<'a> {
    pub(crate) limits: Limits,
    pub(crate) context: Context<'a>,
}

impl<'a> Encoder<'a> {
    /// An encoder with [`Limits::DEFAULT`].
    #[inline]
    pub const fn new() -> Self {
        Self { limits: Limits::DEFAULT, context: &[] }
    }

    /// Sets the limits of each encode.
    #[inline]
    pub const fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Sets the [`Context`] of each encode.
    #[inline]
    pub const fn context(mut self, context: Context<'a>) -> Self {
        self.context = context;
        self
    }

    /// See [`to_vec`].
    #[cfg(feature = "alloc")]
    pub fn to_vec<T: Serialize + ?Sized>(&self, value: &T) -> Result<alloc::vec::Vec<u8>> {
        let mut bytes = alloc::vec::Vec::new();
        self.fill(value, &mut bytes).map(|()| bytes)
    }

    /// See [`to_slice`].
    #[inline]
    pub fn to_slice<'b, T: Serialize + ?Sized>(
        &self,
        value: &T,
        buffer: &'b mut [u8],
    ) -> Result<&'b mut [u8]> {
        let len =
            match put::small_message::<_, false>(value, Window::fixed(buffer, &mut Staging::new()))
            {
                Some(len) => self.limits.check_size(len as u64)?,
                None => self.run(value, Window::fixed(buffer, &mut Staging::new()))?,
            };
        Ok(&mut buffer[..len])
    }

    /// See [`to_buffer`].
    pub fn to_buffer<T: Serialize + ?Sized, A: Allocator>(
        &self,
        value: &T,
        buffer: &mut Buffer<A>,
    ) -> Result<()> {
        self.fill(value, buffer).inspect_err(|_| buffer.clear())
    }

    /// See [`to_writer`]. After an error, part of the message may have been written.
    #[cfg(feature = "std")]
    pub fn to_writer<T: Serialize + ?Sized>(
        &self,
        value: &T,
        mut stream: impl std::io::Write,
    ) -> Result<()> {
        let send = &mut |bytes: &[u8]| Ok(stream.write_all(bytes)?);
        self.run(value, Window::draining(send, None, &mut StreamPiece::new())).map(drop)
    }

    /// See [`encoded_len`].
    pub fn encoded_len<T: Serialize + ?Sized>(&self, value: &T) -> Result<usize> {
        self.run(value, Window::counting(&mut Staging::new()))
    }

    /// See [`digest()`]. Of the limits, only that on nesting applies.
    pub fn digest<T: Serialize + ?Sized>(&self, value: &T) -> Result<u64> {
        digest::of_value(value, Depth::limited(&self.limits), self.context)
    }

    fn fill<T: Serialize + ?Sized>(&self, value: &T, target: &mut impl Growable) -> Result<()> {
        self.run(value, Window::growing(target, &mut Staging::new())).map(drop)
    }

    fn run<'w, T: Serialize + ?Sized>(&'w self, value: &T, window: Window<'w>) -> Result<usize> {
        let len = run(value, Writer::limited(window, &self.limits).with_context(self.context))?;
        check_copies(value, len, self.limits.memory_for(len)).map(|()| len)
    }
}

/// Has a debug build refuse a message of `len` bytes whose strings and numbers alone are over the
/// memory `limit`. A release build cannot, since the decoder may be one that borrows them.
#[inline]
pub(crate) fn check_copies<T: ?Sized>(message: &T, len: usize, limit: usize) -> Result<()> {
    let owns_them = cfg!(debug_assertions) && core::mem::needs_drop::<T>();
    if owns_them && len.saturating_sub(size_of_val(message)) > limit {
        return Err(Cause::MemoryLimit { limit }.into());
    }
    Ok(())
}

/// The most bytes that any `T` encodes to, or `None` if there is no bound.
///
/// Strings and collections have a bound when their field has `max_len`. A pointer has one only
/// when its target is of fixed size.
///
/// ```
/// const _: () = assert!(serial::max_len::<(u32, Option<[f32; 3]>)>().unwrap() <= 1200);
/// assert_eq!(serial::max_len::<&str>(), None);
/// ```
pub const fn max_len<T: Schema + ?Sized>() -> Option<usize> {
    T::__MAX_LEN
}
