//! Adapters: other ways to encode a field's type.
//!
//! `#[serial(with = A)]` encodes a field through the adapter `A`. The other attributes that change
//! an encoding are spellings of the adapters here.
//!
//! ```
//! use serial::with::{Adapter, DeserializeWith, Elementwise, SerializeWith};
//! use serial::{Deserialize, Failed, Reader, Serialize, Writer};
//! use std::time::Duration;
//!
//! /// Stores a duration as whole milliseconds.
//! struct Millis;
//!
//! impl Adapter<Duration> for Millis {
//!     type Wire = u32;
//! }
//!
//! impl SerializeWith<Duration> for Millis {
//!     fn serialize(value: &Duration, writer: &mut Writer<'_>) -> Result<(), Failed> {
//!         let millis = u32::try_from(value.as_millis()).map_err(|why| writer.invalid(why))?;
//!         writer.write(&millis)
//!     }
//! }
//!
//! impl<'de> DeserializeWith<'de, Duration> for Millis {
//!     fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Duration, Failed> {
//!         reader.read::<u32>().map(|millis| Duration::from_millis(millis.into()))
//!     }
//! }
//!
//! // Lets it reach inside options, vectors and arrays.
//! impl Elementwise for Millis {}
//!
//! #[derive(Serialize, Deserialize)]
//! struct Race {
//!     #[serial(with = Millis)]
//!     laps: Vec<Duration>,
//! }
//!
//! let race = Race { laps: vec![Duration::from_millis(258)] };
//! assert_eq!(serial::to_vec(&race)?, [1, 0, 0, 0, 2, 1, 0, 0]);
//! # Ok::<(), serial::Error>(())
//! ```
//!
//! [The manual](crate::manual::adapters) has more, with examples.

mod adapted;
#[cfg(feature = "bitflags")]
mod bitflags;
mod bits;
#[cfg(feature = "bytemuck")]
mod bytemuck;
pub(crate) mod computed;
pub(crate) mod each;
mod finite;
pub(crate) mod max_len;
#[cfg(feature = "alloc")]
mod owned;
mod quantize;
mod range;
mod rotation;
#[cfg(feature = "serde")]
mod serde;
pub(crate) mod shaped;
#[cfg(feature = "alloc")]
pub(crate) mod sorted;
mod varint;
mod via;

pub(crate) use bits::BitsWith;
#[allow(unused_imports, reason = "only some features use it")]
pub(crate) use bits::bits_with_via;
pub use each::{Each, Elementwise};
pub use finite::Finite;
pub use max_len::{Length, MaxLen};
#[cfg(feature = "alloc")]
pub use owned::Owned;
pub use quantize::Quantize;
pub use range::Range;
pub use rotation::Rotation;
#[cfg(feature = "alloc")]
pub use sorted::Sorted;
pub use varint::Varint;
pub use via::{Via, ViaRef};

#[cfg(feature = "bitflags")]
pub use self::bitflags::Flags;
#[cfg(feature = "bytemuck")]
pub use self::bytemuck::Pod;
#[cfg(feature = "serde")]
pub use self::serde::Serde;
#[cfg(all(feature = "serde", feature = "std"))]
pub use self::serde::{SerdeDescribed, SerdeTyped};

use crate::schema::definition::{Role, Type, wrapper};
use crate::traits::{Makeup, Nature};
pub use crate::unchecked::cast::With;
use crate::wire::Leaves;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// A way to encode `T`: the counterpart of [`Schema`].
///
/// The [module](self) has an example, and [the manual](crate::manual::adapters) has more.
#[diagnostic::on_unimplemented(
    message = "the adapter `{Self}` does not apply to `{T}`",
    note = "`varint` and `range` take integers, `quantize` floats, `sorted` hash maps and sets, and `max_len` strings and collections",
    note = "to reach inside an `Option`, `Vec`, array or map, write `with = serial::with::Each<..>`"
)]
pub trait Adapter<T> {
    /// The type whose bytes and schema the adapter produces.
    type Wire: Schema + ?Sized;

    /// Whether `Wire` says all that the adapter does.
    #[doc(hidden)]
    const __SHOWS_IN_WIRE: bool = false;

    /// The schema names an adapter of the user's, so that migration sees when it is taken off.
    /// What the library's own do shows in their `Wire`.
    #[doc(hidden)]
    fn __type() -> Type
    where
        Self: Sized,
    {
        if Self::__SHOWS_IN_WIRE
            || core::any::type_name::<Self>().starts_with(concat!(module_path!(), "::"))
        {
            return Self::Wire::__type();
        }
        wrapper!(With<Self, T>, Role::Adapter, Self::Wire::__type, named after Self)
    }
}

/// The counterpart of [`Serialize`].
#[diagnostic::on_unimplemented(
    message = "the adapter `{Self}` cannot serialize `{T}`",
    note = "`varint` and `range` take integers, `quantize` floats, `sorted` hash maps and sets, and `max_len` strings and collections",
    note = "to reach inside an `Option`, `Vec`, array or map, write `with = serial::with::Each<..>`"
)]
pub trait SerializeWith<T>: Adapter<T> {
    /// Writes the bytes that [`Adapter::Wire`] describes.
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed>;

    #[doc(hidden)]
    const __MAKEUP: Makeup = Makeup::new(Nature::ByHand, &[]);

    #[doc(hidden)]
    const __LEAVES: Leaves = Leaves::UNKNOWN;

    /// `T`'s own serde impl, for the Bevy plugin, whose bounds name `SerdeTyped` and not serde.
    #[doc(hidden)]
    #[cfg(feature = "serde")]
    fn __serialize_by_serde<S: ::serde::Serializer>(_: &T, _: S) -> Result<S::Ok, S::Error> {
        Err(::serde::ser::Error::custom("only `SerdeTyped` has a serde form"))
    }
}

/// The counterpart of [`Deserialize`].
#[diagnostic::on_unimplemented(
    message = "the adapter `{Self}` cannot deserialize `{T}`",
    note = "`varint` and `range` take integers, `quantize` floats, `sorted` hash maps and sets, and `max_len` strings and collections",
    note = "to reach inside an `Option`, `Vec`, array or map, write `with = serial::with::Each<..>`"
)]
pub trait DeserializeWith<'de, T>: Adapter<T> {
    /// Reads the bytes that [`Adapter::Wire`] describes.
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed>;

    /// Reads over `value`. Override it to reuse allocations.
    #[inline]
    fn deserialize_into(value: &mut T, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        *value = Self::deserialize(reader)?;
        Ok(())
    }

    #[doc(hidden)]
    const __MAY_REFUSE: bool = true;

    #[doc(hidden)]
    #[cfg(feature = "serde")]
    fn __deserialize_by_serde<D: ::serde::Deserializer<'de>>(_: D) -> Result<T, D::Error> {
        Err(::serde::de::Error::custom("only `SerdeTyped` has a serde form"))
    }
}

/// A type's own encoding: the default inside adapters that wrap another.
#[derive(Debug)]
#[non_exhaustive]
pub struct Native;

impl<T: Schema> Adapter<T> for Native {
    type Wire = T;
}

impl<T: Serialize> SerializeWith<T> for Native {
    const __MAKEUP: Makeup = T::__MAKEUP;
    const __LEAVES: Leaves = T::__LEAVES;

    #[inline]
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(value)
    }
}

impl<'de, T: Deserialize<'de>> DeserializeWith<'de, T> for Native {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        reader.read()
    }

    #[inline]
    fn deserialize_into(value: &mut T, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.read_into(value)
    }
}
