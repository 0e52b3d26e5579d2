//! A value encoded against an older one. `docs/formats/packet.md` gives the bytes, with `change.md`.
//!
//! [`Method`] is what is done with one type, and each kind of container has one that goes inside.
//! For every field the derive has [`probe`] pick the most detailed method that its type allows.

pub(crate) mod array;
mod baseline;
pub(super) mod change;
pub(super) mod compare;
mod difference;
mod leaf;
mod members;
pub(crate) mod method;
mod packed;
mod patch;
mod probe;
pub(crate) mod sequence;
#[cfg(feature = "alloc")]
pub(crate) mod table;
mod validated;
mod wrapper;

pub use baseline::Baseline;
use method::{Method, Whole};
pub use patch::Patch;
#[allow(unused_imports, reason = "only some features use it")]
pub(crate) use sequence::opened_list;
#[cfg(feature = "alloc")]
pub(crate) use table::opened_tables;

use crate::with::Native;
use crate::{DeserializeOwned, Failed, Reader, Serialize, Writer};

/// What the derive's code calls.
pub mod private {
    pub use core::mem::discriminant;

    pub use super::compare::same_bytes;
    pub use super::members::{mark_opened, read_mask, write_mask};
    pub use super::method::{Codec, Field, Method};
    pub use super::packed::{put_if_changed, take_if_changed};
    pub use super::probe::{Probe, Stay};
    pub use super::validated::apply_validated;
}

/// A type whose changes can be sent: [replicated](crate::manual::packets), or as a [`Patch`].
///
/// With `#[derive(Delta)]` a patch holds just the fields that differ. A field's type need not
/// implement this trait: if it does not, the field is sent whole when its bytes differ.
///
/// The trait has no methods to write. An empty `impl` sends the type whole.
///
/// ```
/// use serial::packet::Patch;
///
/// #[derive(serial::Serialize, serial::Deserialize, serial::Delta, Clone)]
/// struct Match {
///     map: String,
///     score: [u8; 2],
/// }
///
/// let mut replica = Match { map: "dunes".into(), score: [0, 0] };
/// let (now, mut buffer) = (Match { score: [1, 0], ..replica.clone() }, [0; 64]);
/// Patch::new(&replica, &now, &mut buffer)?.apply(&mut replica)?;
/// assert_eq!(replica.score, [1, 0]);
/// # Ok::<(), serial::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not implement `serial::Delta`",
    note = "for your own type, add `#[derive(Delta)]`",
    note = "any other type can be a field of a struct that derives `Delta`, and is then sent whole when it changes",
    note = "to send a type parameter whole, give its struct `#[serial(bound = \"T: Serialize + Deserialize<'de>\")]`"
)]
pub trait Delta: Serialize + DeserializeOwned {
    by_method!(Whole<Native>);
}

/// The functions of [`Delta`], as a [`Method`] does them.
macro_rules! by_method {
    ($method:ty) => {
        #[doc(hidden)]
        #[inline]
        fn __same(old: &Self, new: &Self, context: $crate::Context<'_>) -> bool {
            <$method>::same(old, new, context)
        }

        #[doc(hidden)]
        #[inline]
        fn __write_change(old: &Self, new: &Self, writer: &mut Writer<'_>) -> Result<(), Failed> {
            <$method>::write_change(old, new, writer)
        }

        #[doc(hidden)]
        #[inline]
        fn __apply_change(value: &mut Self, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
            <$method>::apply_change(value, reader)
        }

        #[doc(hidden)]
        #[inline]
        fn __outline(value: &Self, writer: &mut Writer<'_>) -> Result<(), Failed> {
            <$method>::outline(value, writer)
        }
    };
}

pub(crate) use by_method;
