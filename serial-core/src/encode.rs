//! The calls that encode a value.

use allocator_api2::alloc::Allocator;

use crate::error::Result;
use crate::mem::Buffer;
use crate::schema::Schema;
#[cfg(feature = "alloc")]
use crate::traits::heap;
use crate::traits::{Serialize, put};
use crate::wire::{Growable, Scratch, Window, Writer};

#[inline(always)]
pub(crate) fn run<T: Serialize + ?Sized>(value: &T, mut writer: Writer<'_>) -> Result<usize> {
    let outcome = writer.write(value);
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
    let len = match put::small_message(value, Window::fixed(buffer, &mut Scratch::new())) {
        Some(len) => len,
        None => fill_slice(value, buffer)?,
    };
    Ok(&mut buffer[..len])
}

fn fill_slice<T: Serialize + ?Sized>(value: &T, buffer: &mut [u8]) -> Result<usize> {
    run(value, Writer::new(Window::fixed(buffer, &mut Scratch::new())))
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
    match put::small_message(value, Window::growing(target, &mut Scratch::new())) {
        Some(_) => Ok(()),
        None => fill_growing(value, target),
    }
}

fn fill_growing<T: Serialize + ?Sized>(value: &T, target: &mut impl Growable) -> Result<()> {
    Writer::fill(target, |writer| writer.write(value))
}

/// Encodes `value` into `stream`, in pieces of some kilobytes and with no heap. It does not flush.
#[cfg(feature = "std")]
pub fn to_writer<T: Serialize + ?Sized>(value: &T, mut stream: impl std::io::Write) -> Result<()> {
    let mut scratch = Scratch::<{ 16 << 10 }>::new();
    run(value, Writer::new(Window::streaming(&mut stream, &mut scratch))).map(drop)
}

/// The exact number of bytes that `value` encodes to.
pub fn encoded_len<T: Serialize + ?Sized>(value: &T) -> Result<usize> {
    run(value, Writer::new(Window::counting(&mut Scratch::new())))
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
