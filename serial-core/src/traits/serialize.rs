use super::{Encoding, Makeup, Nature};
use crate::error::Failed;
use crate::schema::Schema;
use crate::wire::{Audit, Cursor, Rehearsal, Writer};

/// A type that can be encoded.
///
/// Derive it, or see [`Schema`] for an example by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be serialized by `serial`",
    label = "no `serial::Serialize` for this type",
    note = "for your own type, add `#[derive(Serialize)]`",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]`, `#[serial(serde)]` or `#[serial(skip)]`"
)]
pub trait Serialize: Schema {
    /// Writes the bytes that [`Schema::Wire`] describes.
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed>;

    #[doc(hidden)]
    const __ENCODING: Encoding<Self> = Encoding::OPAQUE;

    #[doc(hidden)]
    const __MAKEUP: Makeup = Makeup::new(Nature::ByHand, &[]);

    /// The decoder of these bytes, where the derive has found one.
    #[doc(hidden)]
    const __REHEARSAL: Option<Rehearsal> = None;

    /// Writes the value and returns a current cursor.
    ///
    /// # Safety
    ///
    /// `__ENCODING` is not opaque, and `at` is a current cursor of `writer` with its room.
    #[doc(hidden)]
    #[allow(unsafe_code)]
    unsafe fn __encode(&self, at: Cursor, _writer: &mut Writer<'_>) -> Result<Cursor, Failed> {
        Ok(at)
    }
}

impl Writer<'_> {
    /// On the way into a save, decodes `value` once if its type leaves a doubt that it will load.
    #[inline]
    pub(crate) fn rehearse_value<T: Serialize + ?Sized>(
        &mut self,
        value: &T,
    ) -> Result<(), Failed> {
        if self.audit().is_some_and(Audit::rehearses) {
            self.rehearse_if_listed(value)
        } else {
            Ok(())
        }
    }

    /// Out of line, so that an encode with no audit does not prepare the closure.
    #[cold]
    #[inline(never)]
    fn rehearse_if_listed<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failed> {
        self.rehearse_as(typeid::of::<T>(), &|aside| aside.write(value))
    }

    /// Lets derived code pass over all of a save's checks with one branch.
    #[doc(hidden)]
    #[inline]
    pub fn __is_auditing(&self) -> bool {
        self.is_auditing()
    }
}
