//! A whole delta: the check of its baseline, then the change if there is one.

use core::fmt;
use core::marker::PhantomData;

use super::Delta;
use crate::error::{Cause, Failed, Result};
use crate::mem::{Allocator, Buffer};
use crate::schema::Kind;
use crate::schema::definition::{Type, definition};
use crate::traits::digest;
use crate::wire::{Clock, Depth, Staging, Window};
use crate::with::Length;
use crate::{Context, Decoder, Deserialize, Encoder, Limits, Reader, Schema, Serialize, Writer};

/// The lowest bit of a patch: whether a change follows.
const CHANGED: u8 = 1;

/// The check of `baseline`.
///
/// It comes before any other walk. Comparing and cloning cannot stop at some depth, and go no deeper
/// than a baseline that has passed this.
fn check<T: Delta>(
    baseline: &T,
    limits: &Limits,
    clock: Clock,
    context: Context<'_>,
) -> Result<u32> {
    digest::of_outline(Depth::scouting(limits), clock, context, |writer| {
        T::__outline(baseline, writer)
    })
    .map(|all| all as u32)
}

/// The same, as a patch is made with it.
pub(super) fn sender_check<T: Delta>(baseline: &T, encoder: Option<&Encoder<'_>>) -> Result<u32> {
    let Encoder { limits, context } =
        encoder.copied().unwrap_or(Encoder::new().limits(Limits::PACKET));
    check(baseline, &limits, Clock::Shared, context)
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

    /// As [`new`](Self::new), over the content of a buffer that grows. An error leaves it empty.
    pub fn in_buffer<A: Allocator>(
        baseline: &T,
        value: &T,
        buffer: &'a mut Buffer<A>,
    ) -> Result<Self> {
        buffer.clear();
        Self::to_buffer(baseline, sender_check(baseline, None)?, value, buffer)
    }

    pub(super) fn to_slice(
        baseline: &T,
        check: u32,
        value: &T,
        buffer: &'a mut [u8],
        encoder: Option<&Encoder<'_>>,
    ) -> Result<Self> {
        let staging = &mut Staging::new();
        let len = Self::encode(baseline, check, value, Window::fixed(buffer, staging), encoder)?;
        Ok(Self::from_bytes(&buffer[..len]))
    }

    pub(super) fn to_buffer<A: Allocator>(
        baseline: &T,
        check: u32,
        value: &T,
        buffer: &'a mut Buffer<A>,
    ) -> Result<Self> {
        let staging = &mut Staging::new();
        let outcome = Self::encode(baseline, check, value, Window::growing(buffer, staging), None);
        outcome.inspect_err(|_| buffer.clear())?;
        Ok(Self::from_bytes(buffer))
    }

    fn encode<'w>(
        baseline: &T,
        check: u32,
        value: &T,
        window: Window<'w>,
        encoder: Option<&'w Encoder<'w>>,
    ) -> Result<usize> {
        let mut writer = match encoder {
            Some(Encoder { limits, context }) => {
                Writer::limited(window, limits).with_context(context)
            }
            None => Writer::new(window),
        };
        let changed = !T::__same(baseline, value, writer.__context());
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
        Decoder::new().limits(*limits).apply(*self, value)
    }
}

impl Encoder<'_> {
    /// As [`Patch::new`], in this encoder's context. It refuses a patch that would not apply under
    /// its limits.
    pub fn patch<'a, T: Delta>(
        &self,
        baseline: &T,
        value: &T,
        buffer: &'a mut [u8],
    ) -> Result<Patch<'a, T>> {
        Patch::to_slice(baseline, sender_check(baseline, Some(self))?, value, buffer, Some(self))
    }
}

impl<'a> Decoder<'a> {
    /// As [`Patch::apply`], under this decoder's limits and in its context. That must serve for
    /// encoding too, since `value` is encoded to see that it is the baseline.
    pub fn apply<T: Delta>(&self, patch: Patch<'a, T>, value: &mut T) -> Result<()> {
        let (bytes, limits) = (patch.bytes, &self.limits);
        limits.check_size(bytes.len() as u64)?;
        let changed = bytes.first().is_some_and(|first| first & CHANGED != 0);
        let header =
            |clock| check(value, limits, clock, self.context).map(|check| header(check, changed));
        let differs = |(expected, len): ([u8; 4], usize)| {
            bytes.get(..len).is_some_and(|found| *found != expected[..len])
        };
        let usual @ (_, len) = header(Clock::Shared)?;
        // The format lets a writer cover all the digits of its times.
        if differs(usual) && differs(header(Clock::Exact)?) {
            return Err(Cause::WrongBaseline.into());
        }
        self.run_whole(bytes, |reader| {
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
