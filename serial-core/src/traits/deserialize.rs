use super::{Decoding, place};
use crate::error::Failed;
use crate::schema::Schema;
use crate::wire::Reader;

/// A type that can be decoded, and may borrow from an input or arena that lives for `'de`.
///
/// Derive it, or see [`Schema`] for an example by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be deserialized by `serial`",
    label = "no `serial::Deserialize` for this type",
    note = "for your own type, add `#[derive(Deserialize)]`",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]`, `#[serial(serde)]` or `#[serial(skip)]`"
)]
pub trait Deserialize<'de>: Schema + Sized {
    /// Reads the bytes that [`Schema::Wire`] describes.
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed>;

    /// Reads over `self`, with the result that [`deserialize`](Self::deserialize) would give.
    ///
    /// Override it to reuse allocations. After a failure `self` may hold any valid value.
    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        place::replace(self, reader)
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
    /// `__DECODING` says that the type is placed, and `out` is aligned and valid for writes.
    #[doc(hidden)]
    #[allow(unsafe_code)]
    unsafe fn __place(_out: *mut Self, _reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        Err(Failed)
    }

    /// Reads on if the next bytes are known to decode to exactly `self`, as a map's key often does.
    /// After `false` the reader is anywhere.
    #[doc(hidden)]
    #[inline]
    fn __skip_same(&self, reader: &mut Reader<'de, '_>) -> bool {
        place::skip_same_bytes(self, reader)
    }
}

/// A type that can be decoded and borrows nothing.
pub trait DeserializeOwned: for<'de> Deserialize<'de> {}

impl<T: for<'de> Deserialize<'de>> DeserializeOwned for T {}
