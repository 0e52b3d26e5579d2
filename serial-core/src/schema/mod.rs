//! What a type's bytes mean: its fields, their names and their types.
//!
//! Every serializable type has a [`Schema`]. A save stores it, as a [`Graph`], and a connection
//! compares its [`fingerprint`](crate::fingerprint).

// A new kind of node must not compile until each walk handles it.
#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

#[cfg(all(feature = "serde", feature = "std"))]
mod assemble;
pub(crate) mod bit_size;
pub(crate) mod bound;
#[cfg(feature = "alloc")]
pub(crate) mod build;
pub(crate) mod definition;
pub(crate) mod fingerprint;
#[cfg(feature = "save")]
pub(crate) mod graft;
#[cfg(feature = "alloc")]
mod graph;
#[cfg(feature = "alloc")]
pub(crate) mod hints;
pub(crate) mod kind;
#[cfg(feature = "alloc")]
pub(crate) mod names;
#[cfg(feature = "alloc")]
pub(crate) mod order;
#[cfg(feature = "alloc")]
pub(crate) mod packed;
#[cfg(any(feature = "save", all(feature = "serde", feature = "std")))]
pub(crate) mod per_type;
#[cfg(feature = "alloc")]
mod sizes;
#[cfg(feature = "alloc")]
pub(crate) mod stored;
#[cfg(feature = "alloc")]
mod stored_hints;
#[cfg(feature = "alloc")]
mod syntax;
#[cfg(feature = "alloc")]
mod text;

pub(crate) use bit_size::BitSize;
use bound::SizeByLen;
use definition::Type;
#[cfg(feature = "alloc")]
pub use graph::{Graph, Member, Node};
pub use kind::{Integer, Kind};

use crate::wire::WireSize;

/// A type whose encoding is described in a schema.
///
/// `#[derive(Serialize)]` implements it, and so does `#[derive(Schema)]` for a type that is only
/// read. By hand, name a type that has the same bytes:
///
/// ```
/// use serial::{Deserialize, Failed, Reader, Schema, Serialize, Writer};
///
/// struct Percent(u8);
///
/// impl Schema for Percent {
///     type Wire = u8;
/// }
///
/// impl Serialize for Percent {
///     fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
///         writer.write(&self.0)
///     }
/// }
///
/// impl<'de> Deserialize<'de> for Percent {
///     fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
///         match reader.read()? {
///             share @ 0..=100 => Ok(Self(share)),
///             share => Err(reader.invalid(format_args!("{share} is over 100%"))),
///         }
///     }
/// }
///
/// assert_eq!(serial::fingerprint::<Percent>(), serial::fingerprint::<u8>());
/// assert!(serial::from_bytes::<Percent>(&[101]).is_err());
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be serialized or deserialized by `serial`",
    label = "no `serial::Schema` for this type",
    note = "for your own type, add `#[derive(Serialize, Deserialize)]`, or `#[derive(Schema, Deserialize)]` if it is only read",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]` or `#[serial(skip)]`",
    note = "for a type with serde's traits, enable the feature `serde`, and wrap it in `serial::Described` or mark the field `#[serial(serde(described))]`"
)]
pub trait Schema {
    /// The type whose bytes and schema this one shares. Only derived and built-in types name
    /// themselves.
    type Wire: Schema + ?Sized;

    /// Whether every float in the value is finite, for `#[serial(finite)]`.
    ///
    /// A hand-written type that holds floats should override it.
    #[inline]
    fn all_finite(&self) -> bool {
        true
    }

    #[doc(hidden)]
    const __WIRE_SIZE: WireSize = <Self::Wire>::__WIRE_SIZE;

    #[doc(hidden)]
    const __MAX_LEN: Option<usize> = <Self::Wire>::__MAX_LEN;

    /// Read by `max_len` fields and newtypes. A type that is its own `Wire` must set it.
    #[doc(hidden)]
    const __SIZE_BY_LEN: Option<SizeByLen> = <Self::Wire>::__SIZE_BY_LEN;

    #[doc(hidden)]
    #[inline]
    fn __type() -> Type {
        <Self::Wire>::__type()
    }
}

/// The size of each `T` in a sequence, which decides the padding.
#[inline(always)]
pub(crate) fn element_size<T: Schema + ?Sized>() -> WireSize {
    #[cfg(all(feature = "serde", feature = "std"))]
    if const { T::__WIRE_SIZE.awaits_trace } {
        static SIZES: per_type::PerType<WireSize, 16> = per_type::PerType::new();
        return *SIZES.get(typeid::of::<T>(), || Graph::of::<T>().root().wire_size());
    }
    T::__WIRE_SIZE
}
