//! A whole delta: the check of its baseline, then the change if there is one.

use core::fmt;
use core::marker::PhantomData;

use super::Delta;
use crate::error::{Cause, Failed, Result};
use crate::mem::{Allocator, Buffer};
use crate::schema::Kind;
use crate::schema::definition::{Type, definition};
use crate::traits::digest::digest;
use crate::wire::{Clock, Depth, Staging, Window};
use crate::with::Length;
use crate::{Decoder, Deserialize, Limits, Reader, Schema, Serialize, Writer};

/// The lowest bit of a patch: whether a change follows.
const CHANGED: u8 = 1;

/// The check of `baseline`.
///
/// It comes before any other walk. Comparing and cloning cannot stop at some depth, and go no deeper
/// than a baseline that has passed this.
fn check<T: Delta>(baseline: &T, limits: &Limits, clock: Clock) -> Result<u32> {
    digest(Depth::scouting(limits), clock, |writer| T::__outline(baseline, writer))
        .map(|all| all as u32)
}

/// The same, as a patch is made with it.
pub(super) fn sender_check<T: Delta>(baseline: &T, limits: Option<&Limits>) -> Result<u32> {
    check(baseline, limits.unwrap_or(&Limits::PACKET), Clock::Shared)
}

/// The first bytes of a patch: four before a change, or one alone.
fn header(check: u32, changed: bool) -> ([u8; 4], usize) {
    ((check << 1 | u32::from(changed)).to_le_bytes(), if changed { 4 } else { 1 })
}

/// The bytes that turn one `T`, the baseline, into another.
///
/// ```
/// use serial::packet::Patch;
/// use serial::{Delta, Deserialize, Serialize};
///
/// #[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
/// struct Player {
///     name: String,
///     health: u8,
/// }
///
/// let baseline = Player { name: "scout".into(), health: 100 };
/// let now = Player { health: 85, ..baseline.clone() };
///
/// let mut buffer = [0; 64];
/// let bytes = Patch::new(&baseline, &now, &mut buffer)?.as_bytes();
/// assert_eq!(bytes.len(), 6);
///
/// let mut replica = baseline.clone();
/// Patch::from_bytes(bytes).apply(&mut replica)?;
/// assert_eq!(replica, now);
/// # Ok::<(), serial::Error>(())
/// ```
///
/// It can be a field of a message, where it has the bytes of a `&[u8]` and brings `T` into the
/// message's fingerprint.
pub struct Patch<'a, T> {
    bytes: &'a [u8],
    target: PhantomData<fn(&mut T)>,
}

impl<'a, T> Patch<'a, T> {
    /// Takes bytes that were received. They are checked when they are applied.
    pub const fn from_bytes(bytes: &'a [u8]) -> Self {
        Self { bytes, target: PhantomData }
    }

    /// The bytes to send.
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Whether it changes nothing. Such a patch is one byte.
    pub const fn is_unchanged(&self) -> bool {
        matches!(self.bytes, [first] if *first & CHANGED == 0)
    }
}

impl<'a, T: Delta> Patch<'a, T> {
    /// Encodes `value` against `baseline` into the start of `buffer`.
    ///
    /// Too small a buffer gives [`BufferFull`](crate::ErrorKind::BufferFull).
    pub fn new(baseline: &T, value: &T, buffer: &'a mut [u8]) -> Result<Self> {
        Self::to_slice(baseline, sender_check(baseline, None)?, value, buffer, None)
    }

    /// As [`new`](Self::new), and refuses a patch that would not apply under `limits`.
    ///
    /// Like an [`Encoder`](crate::Encoder), it also takes values that `new` finds too deep.
    pub fn with_limits(
        baseline: &T,
        value: &T,
        buffer: &'a mut [u8],
        limits: &Limits,
    ) -> Result<Self> {
        Self::to_slice(baseline, sender_check(baseline, Some(limits))?, value, buffer, Some(limits))
    }

    /// As [`new`](Self::new), over the content of a buffer that grows. An error leaves it empty.
    pub fn in_buffer<A: Allocator>(
        baseline: &T,
        value: &T,
        buffer: &'a mut Buffer<A>,
    ) -> Result<Self> {
        buffer.clear();
        Self::to_buffer(baseline, sender_check(baseline, None)?, value, buffer, None)
    }

    pub(super) fn to_slice(
        baseline: &T,
        check: u32,
        value: &T,
        buffer: &'a mut [u8],
        limits: Option<&Limits>,
    ) -> Result<Self> {
        let staging = &mut Staging::new();
        let len = Self::encode(baseline, check, value, Window::fixed(buffer, staging), limits)?;
        Ok(Self::from_bytes(&buffer[..len]))
    }

    pub(super) fn to_buffer<A: Allocator>(
        baseline: &T,
        check: u32,
        value: &T,
        buffer: &'a mut Buffer<A>,
        limits: Option<&Limits>,
    ) -> Result<Self> {
        let staging = &mut Staging::new();
        let outcome =
            Self::encode(baseline, check, value, Window::growing(buffer, staging), limits);
        outcome.inspect_err(|_| buffer.clear())?;
        Ok(Self::from_bytes(buffer))
    }

    fn encode<'w>(
        baseline: &T,
        check: u32,
        value: &T,
        window: Window<'w>,
        limits: Option<&'w Limits>,
    ) -> Result<usize> {
        let mut writer = match limits {
            Some(limits) => Writer::limited(window, limits),
            None => Writer::new(window),
        };
        let changed = !T::__same(baseline, value);
        let (bytes, len) = header(check, changed);
        writer.write_bytes(&bytes[..len]);
        let outcome =
            if changed { T::__write_change(baseline, value, &mut writer) } else { Ok(()) };
        writer.finish(outcome)
    }

    /// Turns the baseline into the new value, in place and under [`Limits::PACKET`].
    ///
    /// If `value` is not the baseline, the error is
    /// [`WrongBaseline`](crate::ErrorKind::WrongBaseline) and `value` is untouched. After any other
    /// error it is valid, and may hold a part of the change.
    pub fn apply(&self, value: &mut T) -> Result<()> {
        self.apply_with_limits(value, &Limits::PACKET)
    }

    /// As [`apply`](Self::apply). The memory limit covers what the patch adds to `value`.
    pub fn apply_with_limits(&self, value: &mut T, limits: &Limits) -> Result<()> {
        limits.check_size(self.bytes.len() as u64)?;
        let changed = self.bytes.first().is_some_and(|first| first & CHANGED != 0);
        let header = |clock| check(value, limits, clock).map(|check| header(check, changed));
        let differs = |(expected, len): ([u8; 4], usize)| {
            self.bytes.get(..len).is_some_and(|found| *found != expected[..len])
        };
        let usual @ (_, len) = header(Clock::Shared)?;
        // The format lets a writer cover all the digits of its times.
        if differs(usual) && differs(header(Clock::Exact)?) {
            return Err(Cause::WrongBaseline.into());
        }
        Decoder::new().limits(*limits).run_whole(self.bytes, |reader| {
            reader.read_bytes(len)?;
            if changed { T::__apply_change(value, reader) } else { Ok(()) }
        })
    }
}

impl<T> Clone for Patch<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Patch<'_, T> {}

impl<T> PartialEq for Patch<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

impl<T> Eq for Patch<'_, T> {}

impl<T> fmt::Debug for Patch<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Patch").field(&self.bytes).finish()
    }
}

impl<T: Schema> Schema for Patch<'_, T> {
    type Wire = [u8];

    /// The empty array takes no bytes, and puts `T` into the fingerprint.
    fn __type() -> Type {
        definition!(Kind::Tuple, [u8], [T; 0])
    }
}

impl<T: Schema> Serialize for Patch<'_, T> {
    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(self.bytes)
    }
}

impl<'de: 'a, 'a, T: Schema> Deserialize<'de> for Patch<'a, T> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(Self::from_bytes)
    }
}

impl<T> Length for Patch<'_, T> {
    fn length(&self) -> usize {
        self.bytes.len()
    }
}
