//! A delta with no check and no length, for a caller that knows which baseline the peer has.

use super::Delta;
use crate::error::{Failed, Result};
use crate::wire::{Depth, Staging, Window};
use crate::{Context, Decoder, Encoder, Limits, Reader, Writer};

/// Whether the two differ.
///
/// A comparison cannot stop at some depth, and goes no deeper than a baseline that has been encoded.
pub(in crate::packet) fn is_needed<T: Delta>(
    baseline: &T,
    value: &T,
    limits: &Limits,
    context: Context<'_>,
) -> Result<bool> {
    if const { T::__MAX_LEN.is_none() } {
        let staging = &mut Staging::new();
        let counter = Writer::at_depth(Window::counting(staging), Depth::scouting(limits));
        crate::encode::run(baseline, counter.with_context(context))?;
    }
    Ok(!T::__same(baseline, value, context))
}

/// Writes the change between two values that differ.
#[inline]
pub(in crate::packet) fn write<T: Delta>(
    baseline: &T,
    value: &T,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    writer.manner.writes_differences = true;
    T::__write_change(baseline, value, writer)
}

#[inline]
pub(in crate::packet) fn apply<T: Delta>(
    value: &mut T,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    *reader.reads_differences() = true;
    T::__apply_change(value, reader)
}

/// Writes what turns `baseline` into `value` at the start of `buffer`, or gives `None` if they are
/// the same.
///
/// Unlike a [`Patch`](super::Patch), a change has no check of its baseline, and its ranged and
/// quantized numbers go as small differences. It is for code that tracks acknowledgements itself,
/// since applying it to any other baseline gives a wrong value.
///
/// ```
/// use serial::packet::{apply_change, write_change};
///
/// #[derive(serial::Serialize, serial::Deserialize, serial::Delta, Clone)]
/// #[serial(bit_packed)]
/// struct Ball {
///     #[serial(range(min = 0, max = 100_000))]
///     position: [u32; 2],
///     held: bool,
/// }
///
/// let mut ball = Ball { position: [40_000, 70_000], held: false };
/// let (moved, mut buffer) = (Ball { position: [40_012, 70_000], held: false }, [0; 64]);
/// let change = write_change(&ball, &moved, &mut buffer)?.expect("it has moved");
/// assert_eq!(change.len(), 2);
///
/// apply_change(&mut ball, change)?;
/// assert_eq!(ball.position, moved.position);
/// # Ok::<(), serial::Error>(())
/// ```
pub fn write_change<'b, T: Delta>(
    baseline: &T,
    value: &T,
    buffer: &'b mut [u8],
) -> Result<Option<&'b [u8]>> {
    Encoder::new().limits(Limits::PACKET).write_change(baseline, value, buffer)
}

/// Applies the change at the start of `bytes` to its baseline, and gives the bytes that follow it.
///
/// After an error `value` is valid, and may hold a part of the change. See [`write_change`].
pub fn apply_change<'b, T: Delta>(value: &mut T, bytes: &'b [u8]) -> Result<&'b [u8]> {
    Decoder::new().limits(Limits::PACKET).apply_change(value, bytes)
}

impl Encoder<'_> {
    /// As [`write_change`], under this encoder's limits and in its context.
    pub fn write_change<'b, T: Delta>(
        &self,
        baseline: &T,
        value: &T,
        buffer: &'b mut [u8],
    ) -> Result<Option<&'b [u8]>> {
        if !is_needed(baseline, value, &self.limits, self.context)? {
            return Ok(None);
        }
        let staging = &mut Staging::new();
        let mut writer = Writer::limited(Window::fixed(buffer, staging), &self.limits)
            .with_context(self.context);
        let outcome = write(baseline, value, &mut writer);
        let len = writer.finish(outcome)?;
        Ok(Some(&buffer[..len]))
    }
}

impl Decoder<'_> {
    /// As [`apply_change`], under this decoder's limits and in its context.
    pub fn apply_change<'b, T: Delta>(&self, value: &mut T, bytes: &'b [u8]) -> Result<&'b [u8]> {
        let len = self.run(bytes, |reader| apply(value, reader).map(|()| reader.position()))?;
        Ok(&bytes[len..])
    }
}
