//! What the derives' code calls. None of it is public API, and it may change in any release.

#[path = "private/bounds.rs"]
pub mod bounds;
#[path = "private/convert.rs"]
mod convert;
#[path = "private/tags.rs"]
pub mod tags;

pub use core::cmp::{Eq, Ord};
use core::fmt::Display;
pub use core::hash::{BuildHasher, Hash};
pub use core::mem::{ManuallyDrop, MaybeUninit, forget, needs_drop, offset_of};
pub use core::option::Option::{self, None, Some};
pub use core::primitive::{self, bool, f64, i128, u8, u32, usize};
pub use core::result::Result::{Err, Ok};
pub use core::{clone::Clone, convert::TryFrom, default::Default, marker::Copy};

pub use self::convert::{Converted, convert, merge, upgrade};
use crate::error::Cause;
pub use crate::packet::delta::private as delta;
pub use crate::schema::bit_size::BitSize;
pub use crate::schema::bound::{SizeByLen, of_variants as max_of_variants, sum as max_of_members};
pub use crate::schema::definition::{
    Conversion, Definition, Entry, Role, Rules, Scope, Type, Upgrade, Wrapper,
};
pub use crate::traits::bits::{Bits, Packed, put_packed, take_packed};
pub use crate::traits::{ImplsOf, Lacking, Makeup};
pub use crate::unchecked::emplace::{
    Emplaced, Take, apart, assemble, assemble_apart, on_stack, replace,
};
pub use crate::unchecked::put::{Put, tag as put_tag};
pub use crate::unchecked::{DecodedPart, Decoding, EncodedPart, Encoding};
pub use crate::wire::raw::Cursor;
pub use crate::wire::{BitReader, BitWriter, Leaves, Rehearsal, Site, WireSize};
pub use crate::with::computed::{MaxLenOf, Numbers, QuantizeOf, RangeOf};
use crate::{Error, ErrorKind, Failed, Reader, Serialize, Writer};

/// The result of an encoder or decoder.
pub type Result<T> = core::result::Result<T, Failed>;

/// A function, because the compiler evaluates a call only when it is needed. With a plain constant,
/// two newtypes that hold each other would be a cycle.
pub const fn size_by_len<T: crate::Schema + ?Sized>() -> Option<SizeByLen> {
    T::__SIZE_BY_LEN
}

/// Fails the build for `#[serial(plain)]`, except on targets where no number can be copied.
#[track_caller]
pub const fn require_plain(is_plain: bool, complaint: &str) {
    assert!(is_plain || cfg!(target_endian = "big"), "{}", complaint);
}

/// Fails the encode of a variant that has `skip`.
#[cold]
pub fn skipped_variant(complaint: &'static str, site: Site, writer: &mut Writer<'_>) -> Failed {
    writer.fail(Cause::Invalid(complaint));
    writer.__trace(site, Site::WHOLE)
}

/// What an arm returns if its variant is not the one that was just matched.
pub const MISMATCH: Failed = Failed;

/// What a `validate` function may return.
#[diagnostic::on_unimplemented(
    message = "a `validate` function cannot return `{Self}`",
    note = "return `bool`, or `Result<(), E>` with an `E` that implements `Display`"
)]
pub trait Verdict {
    /// Why the value is refused, if it is.
    fn objection(self) -> Option<impl Display>;
}

impl Verdict for bool {
    fn objection(self) -> Option<impl Display> {
        (!self).then_some("the value failed its `validate` check")
    }
}

impl<E: Display> Verdict for core::result::Result<(), E> {
    fn objection(self) -> Option<impl Display> {
        self.err()
    }
}

/// Validates a value that was read from `start`.
#[inline]
pub fn validate_read<'a, T, V: Verdict>(
    value: &'a T,
    check: impl FnOnce(&'a T) -> V,
    start: usize,
    site: Site,
    reader: &mut Reader<'_, '_>,
) -> Result<()> {
    let objection = check(value).objection().filter(|_| !reader.is_unfinished());
    objection.map_or(Ok(()), |objection| {
        reader.invalid_at(start, objection);
        Err(reader.__trace(site, Site::WHOLE))
    })
}

/// Validates a value that is going into a save, which could not be loaded otherwise.
#[inline]
pub fn validate_written<'a, T, V: Verdict>(
    value: &'a T,
    check: impl FnOnce(&'a T) -> V,
    site: Site,
    writer: &mut Writer<'_>,
) -> Result<()> {
    if writer.is_auditing()
        && let Some(objection) = check(value).objection()
    {
        writer.invalid(objection);
        return Err(writer.__trace(site, Site::WHOLE));
    }
    Ok(())
}

/// Follows [`validate_written`]. The value may load as another one, which must be valid too.
#[inline]
pub fn validate_reloaded<T: Serialize>(value: &T, writer: &mut Writer<'_>) -> Result<()> {
    writer.rehearse_value(value)
}

/// As [`validate_read`], for bits that were taken from `start`.
#[inline]
pub fn validate_taken<'a, T, V: Verdict>(
    value: &'a T,
    check: impl FnOnce(&'a T) -> V,
    start: usize,
    site: Site,
    bits: &mut BitReader<'_, '_, '_>,
) -> Result<()> {
    bits.check_end()?;
    if let Some(objection) = check(value).objection()
        && !bits.reader().is_unfinished()
    {
        bits.fail_at(start, Error::new(ErrorKind::InvalidValue, objection));
        return Err(bits.__trace(site, Site::WHOLE));
    }
    Ok(())
}

/// As [`validate_written`] and [`validate_reloaded`], for bits.
#[inline]
pub fn validate_put<'a, T: Bits, V: Verdict>(
    value: &'a T,
    check: impl FnOnce(&'a T) -> V,
    site: Site,
    writer: &mut Writer<'_>,
) -> Result<()> {
    validate_written(value, check, site, writer)?;
    let write = |aside: &mut Writer<'_>| put_packed(value, aside);
    if writer.is_auditing() { writer.rehearse_as(typeid::of::<T>(), &write) } else { Ok(()) }
}
