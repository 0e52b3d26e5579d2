//! The bit form of a type, which it has inside a `#[serial(bit_packed)]` one.

use core::marker::PhantomData;

use crate::error::Failed;
use crate::schema::BitSize;
use crate::wire::{BitReader, BitWriter, Reader, Writer};

/// A type that can be a field of a bit-packed one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be part of a `bit_packed` type",
    label = "this type has no bit form",
    note = "bools, numbers, enums with no fields, and options, arrays and tuples of them have one",
    note = "mark a struct or enum of your own `#[serial(bit_packed)]` too",
    note = "keep strings, collections and pointers in an ordinary struct around the packed one"
)]
pub trait Bits: Sized {
    /// How large the bit form is.
    const BIT_SIZE: BitSize;

    /// Adds the value's bits.
    fn put_bits(&self, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed>;

    /// Takes a value's bits.
    fn take_bits(bits: &mut BitReader<'_, '_, '_>) -> Result<Self, Failed>;
}

/// The identity of the packed node around `T`.
pub struct Packed<T>(PhantomData<T>);

/// The `serialize` of a bit-packed type.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn put_packed<T: Bits>(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
    writer.__write_bits(
        #[cfg_attr(not(debug_assertions), inline(always))]
        |bits| value.put_bits(bits),
    )
}

/// The `deserialize` of a bit-packed type.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn take_packed<T: Bits>(reader: &mut Reader<'_, '_>) -> Result<T, Failed> {
    // Bits are loaded a word at a time. With a constant length that covers the last of those words,
    // no load needs a check.
    let len = const { T::BIT_SIZE.max_bytes().saturating_add(size_of::<u64>()) };
    let input = reader.remaining();
    let padded;
    let bytes = match input.get(..len) {
        Some(bytes) => bytes,
        None if len <= PADDED => {
            padded = pad(input);
            &padded[..len]
        }
        None => input,
    };
    let mut bits = BitReader::new(bytes, reader);
    let value = T::take_bits(&mut bits)?;
    bits.finish().map(|()| value)
}

const PADDED: usize = 64;

/// Fewer than [`PADDED`] bytes, with zeros after them.
#[inline(never)]
fn pad(bytes: &[u8]) -> [u8; PADDED] {
    let mut padded = [0; PADDED];
    padded[..bytes.len()].copy_from_slice(bytes);
    padded
}
