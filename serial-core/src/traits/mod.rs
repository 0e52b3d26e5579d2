//! The traits, and the safe code that impls of them share.
//!
//! The public methods are all that a hand-written type implements. The hidden ones belong to the
//! fast paths in [`crate::unchecked`].

#[forbid(unsafe_code)]
pub(crate) mod bits;
#[forbid(unsafe_code)]
pub(crate) mod digest;
#[forbid(unsafe_code)]
pub(crate) mod list;
#[forbid(unsafe_code)]
mod makeup;
#[forbid(unsafe_code)]
pub(crate) mod sequence;
#[cfg(feature = "alloc")]
#[forbid(unsafe_code)]
pub(crate) mod table;
#[forbid(unsafe_code)]
mod xxh3;

pub use bits::Bits;
pub(crate) use makeup::Nature;
pub use makeup::{ImplsOf, Lacking, Makeup};

use crate::error::Failed;
use crate::schema::Schema;
use crate::unchecked::put::{Relay, Relayed};
use crate::unchecked::{Decoding, Encoding, emplace};
use crate::wire::raw::Cursor;
use crate::wire::{Leaves, Reader, Rehearsal, Writer};

/// A type that can be encoded.
///
/// Derive it, or see [`Schema`] for an example by hand.
///
/// ```
/// #[derive(serial::Serialize)]
/// struct Hit {
///     target: u16,
///     critical: bool,
/// }
///
/// assert_eq!(serial::to_vec(&Hit { target: 258, critical: true })?, [2, 1, 1]);
/// # Ok::<(), serial::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be serialized by `serial`",
    label = "no `serial::Serialize` for this type",
    note = "for your own type, add `#[derive(Serialize)]`",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]` or `#[serial(skip)]`",
    note = "for a type with serde's traits, enable the feature `serde`, and wrap it in `serial::Described` or mark the field `#[serial(serde(described))]`"
)]
pub trait Serialize: Schema {
    /// Writes the bytes that [`Schema::Wire`] describes.
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed>;

    #[doc(hidden)]
    const __ENCODING: Encoding<Self> = Encoding::OPAQUE;

    #[doc(hidden)]
    const __MAKEUP: Makeup = Makeup::new(Nature::ByHand, &[]);

    /// Where a change finds the numbers in the bytes of a bit-packed type.
    #[doc(hidden)]
    const __LEAVES: Leaves = Leaves::UNKNOWN;

    /// The decoder of these bytes, where the derive has found one.
    #[doc(hidden)]
    const __REHEARSAL: Option<Rehearsal> = None;

    /// Writes the value and returns a current cursor. For a `DIGEST`, floats that are alike get the
    /// same bytes. That is a constant so that no other encode pays for it.
    ///
    /// # Safety
    ///
    /// `__ENCODING` is not opaque, and `at` is a current cursor of `writer` with its room.
    #[doc(hidden)]
    #[allow(unsafe_code)]
    unsafe fn __encode<const DIGEST: bool>(
        &self,
        at: Cursor,
        _writer: &mut Writer<'_>,
    ) -> Result<Cursor, Failed> {
        Ok(at)
    }

    /// Hands on what the value is written as, if `__ENCODING` says that it does.
    #[doc(hidden)]
    fn __relay<'a, const DIGEST: bool>(
        &self,
        _relay: Relay<'a, '_, Self, DIGEST>,
    ) -> Result<Relayed<'a>, Failed> {
        Err(Failed)
    }

    /// Writes the first of a long run of `items` in some faster way, and gives how many.
    #[doc(hidden)]
    fn __write_run(_items: &[Self], _writer: &mut Writer<'_>) -> Result<usize, Failed>
    where
        Self: Sized,
    {
        Ok(0)
    }
}

/// A type that can be decoded, and may borrow from an input or arena that lives for `'de`.
///
/// Derive it, or see [`Schema`] for an example by hand.
///
/// ```
/// #[derive(serial::Serialize, serial::Deserialize)]
/// struct Chat<'a> {
///     sender: u8,
///     text: &'a str,
/// }
///
/// let chat: Chat = serial::from_bytes(b"\x07\x02gg")?;
/// assert_eq!((chat.sender, chat.text), (7, "gg"));
/// # Ok::<(), serial::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be deserialized by `serial`",
    label = "no `serial::Deserialize` for this type",
    note = "for your own type, add `#[derive(Deserialize)]`",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]` or `#[serial(skip)]`",
    note = "for a type with serde's traits, enable the feature `serde`, and wrap it in `serial::Described` or mark the field `#[serial(serde(described))]`"
)]
pub trait Deserialize<'de>: Schema + Sized {
    /// Reads the bytes that [`Schema::Wire`] describes.
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed>;

    /// Reads over `self`, with the result that [`deserialize`](Self::deserialize) would give.
    ///
    /// Override it to reuse allocations. After a failure `self` may hold any valid value.
    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        emplace::replace(self, reader)
    }

    #[doc(hidden)]
    const __DECODING: Decoding<Self> = Decoding::OPAQUE;

    /// Whether the type's own code may refuse what its encoder has accepted.
    #[doc(hidden)]
    const __MAY_REFUSE: bool = true;

    /// Writes a value to `out`, or fails and leaves nothing there to drop.
    ///
    /// # Safety
    ///
    /// `__DECODING` says that the type is emplaced, and `out` is aligned and valid for writes.
    #[doc(hidden)]
    #[allow(unsafe_code)]
    unsafe fn __emplace(_out: *mut Self, _reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        Err(Failed)
    }

    /// Reads on if the next bytes are known to decode to exactly `self`, as a map's key often does.
    /// After `false` the reader is anywhere.
    #[doc(hidden)]
    #[inline]
    fn __skip_same(&self, reader: &mut Reader<'de, '_>) -> bool {
        emplace::skip_same_bytes(self, reader)
    }
}

/// A type that can be decoded and borrows nothing.
pub trait DeserializeOwned: for<'de> Deserialize<'de> {}

impl<T: for<'de> Deserialize<'de>> DeserializeOwned for T {}

/// Calls the macro `$each` with the parameters and indices of each tuple, of 1 to 16 members.
macro_rules! for_each_tuple {
    ($each:ident) => {
        for_each_tuple!($each [] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11 M 12 N 13 O 14 P 15);
    };
    ($each:ident [$($done:tt)*]) => {};
    ($each:ident [$($done:tt)*] $T:ident $index:tt $($rest:tt)*) => {
        $each!($($done)* $T $index);
        for_each_tuple!($each [$($done)* $T $index] $($rest)*);
    };
}

pub(crate) use for_each_tuple;
