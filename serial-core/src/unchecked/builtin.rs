//! The encoders, decoders and proofs of the types that all others are made of.

use core::cell::RefCell;
use core::convert::identity;
use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::mem::{self, needs_drop, offset_of};
#[cfg(feature = "std")]
use std::sync::{Mutex, RwLock};

use super::emplace::{self, Take};
use super::proof::CopyIn;
use super::{DecodedPart, Decoding, EncodedPart, Encoding, put, put_many, sequence};
use crate::traits::{Makeup, Nature, for_each_tuple};
use crate::wire::raw::Cursor;
use crate::wire::{Float, Floats, Site};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// The safe items of a `Serialize` impl that has a proof.
macro_rules! made_of {
    ($makeup:expr) => {
        const __MAKEUP: Makeup = $makeup;

        #[inline]
        fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
            writer.write(self)
        }
    };
}

macro_rules! numbers {
    (unsafe impl for $($ty:ty),+; $floats:expr, $canonical:expr) => {$(
        impl Serialize for $ty {
            made_of!(Makeup::EXACT);

            // SAFETY: a number puts its own size, and has no padding.
            const __ENCODING: Encoding<Self> = unsafe {
                Encoding::of_parts(size_of::<Self>(), true).copying_if(is_little_endian::<Self>())
                    .with_floats($floats)
            };

            #[inline(always)]
            unsafe fn __encode<const DIGEST: bool>(&self, at: Cursor, _: &mut Writer<'_>) -> Result<Cursor, Failed> {
                // SAFETY: `at` has room for its size.
                Ok(unsafe { at.put(&(if DIGEST { $canonical(*self) } else { *self }).to_le_bytes()) })
            }
        }

        impl<'de> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                reader.read_array().map(Self::from_le_bytes)
            }

            // SAFETY: any bytes are a number.
            const __DECODING: Decoding<Self> = unsafe {
                Decoding::copying(if is_little_endian::<Self>() { CopyIn::Any } else { CopyIn::None })
            };
        }
    )+};
}

/// Whether a number of type `T` has the same bytes in memory as on the wire.
const fn is_little_endian<T>() -> bool {
    cfg!(target_endian = "little") || size_of::<T>() == 1
}

numbers!(unsafe impl for u8, u16, u32, u64, u128, i8, i16, i32, i64, i128; Floats::None, identity);
numbers!(unsafe impl for f32, f64; Floats::InWords, Float::canonical);

impl<'de> Deserialize<'de> for bool {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read_bool()
    }

    // SAFETY: a bool is a byte that is 0 or 1.
    const __DECODING: Decoding<Self> =
        unsafe { Decoding::copying(CopyIn::AtMost(1)).short_if(true) };
}

impl Serialize for str {
    made_of!(Makeup::EXACT);

    // SAFETY: `put::text` takes that room, and restores the rest.
    const __ENCODING: Encoding<Self> =
        unsafe { Encoding::of_parts(put::TEXT_ROOM, false) }.with_floats(Floats::None);

    #[inline]
    unsafe fn __encode<const DIGEST: bool>(
        &self,
        at: Cursor,
        writer: &mut Writer<'_>,
    ) -> Result<Cursor, Failed> {
        // SAFETY: `at` has `TEXT_ROOM`.
        Ok(unsafe { put::text(self, at, writer) })
    }
}

impl<T: Serialize> Serialize for [T] {
    made_of!(T::__MAKEUP);

    // SAFETY: `put_many::slice` takes that room, and restores the rest.
    const __ENCODING: Encoding<Self> =
        unsafe { Encoding::of_parts(put_many::slice_room(T::__WIRE_SIZE), false) };

    #[inline]
    unsafe fn __encode<const DIGEST: bool>(
        &self,
        at: Cursor,
        writer: &mut Writer<'_>,
    ) -> Result<Cursor, Failed> {
        // SAFETY: `at` has the `slice_room`.
        unsafe { put_many::slice::<_, DIGEST>(self, at, writer) }
    }
}

impl<T: Serialize, const N: usize> Serialize for [T; N] {
    made_of!(T::__MAKEUP);

    // SAFETY: `__encode` puts `N` elements, and an array is its elements with no gaps.
    const __ENCODING: Encoding<Self> = unsafe {
        Encoding::of_parts(T::__ENCODING.room().saturating_mul(N), T::__ENCODING.is_fixed())
            .copying_if(T::__ENCODING.copies())
            .with_floats(T::__ENCODING.floats().at(size_of::<T>()))
    };

    #[inline]
    unsafe fn __encode<const DIGEST: bool>(
        &self,
        mut at: Cursor,
        writer: &mut Writer<'_>,
    ) -> Result<Cursor, Failed> {
        if const { Self::__ENCODING.is_split() } {
            // SAFETY: `at` is current, and `put_many::elements` reserves for itself.
            return unsafe { put_many::elements::<_, DIGEST>(self, at, writer) };
        }
        for (index, item) in self.iter().enumerate() {
            // SAFETY: the array's room is that of all its elements.
            at = unsafe { put::value::<_, DIGEST>(item, at, writer) }
                .map_err(|_| writer.trace_item(index))?;
        }
        Ok(at)
    }
}

impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for [T; N] {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        emplace::on_stack(reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.__expect(Self::__WIRE_SIZE)?;
        sequence::read_into_all(self, reader)
    }

    // SAFETY: an array is its elements with no gaps, and `__emplace` fills them all.
    const __DECODING: Decoding<Self> =
        unsafe { Decoding::copying(T::__DECODING.copy_in()).emplaced() };

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn __emplace(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.__expect(Self::__WIRE_SIZE)?;
        // SAFETY: `out` has room for `N` elements.
        unsafe { sequence::emplace_all(out.cast::<T>(), N, 0, reader) }
    }
}

impl<T: Serialize> Serialize for Option<T> {
    made_of!(T::__MAKEUP);

    // SAFETY: these are the variants that `__encode` puts.
    const __ENCODING: Encoding<Self> =
        unsafe { Encoding::of_enum(&[(0, &[]), (1, &[EncodedPart::of::<T>(0)])]) };

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn __encode<const DIGEST: bool>(
        &self,
        at: Cursor,
        writer: &mut Writer<'_>,
    ) -> Result<Cursor, Failed> {
        let split = const { Self::__ENCODING.is_split() };
        // SAFETY: the test is what `small_option` needs, and the rest puts a variant of the proof.
        unsafe {
            if const {
                T::__ENCODING.copies_for(DIGEST)
                    && size_of::<T>() <= 16
                    && size_of::<T>() < Self::__ENCODING.room()
            } {
                return Ok(put::small_option(self, at, writer));
            }
            let at = put::tag(self.is_some().into(), at, writer, split);
            match self {
                Some(value) => put::field::<_, DIGEST>(value, at, writer, split),
                None => Ok(at),
            }
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Option<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        emplace::on_stack(reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        if const { needs_drop::<T>() }
            && let Some(value) = self
            && reader.__skip_tag(1)
        {
            return reader.read_into(value);
        }
        emplace::replace(self, reader)
    }

    // SAFETY: each way for `__emplace` to succeed writes `out`.
    const __DECODING: Decoding<Self> = unsafe { Decoding::OPAQUE.emplaced() }
        .short_if(T::__DECODING.is_inlined() && size_of::<T>() <= 64 && !needs_drop::<T>())
        .flagged_if(is_small_copy::<T>(), [0, size_of::<T>()]);

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn __emplace(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        // SAFETY: `out` is aligned and writable, and the test is what `small_option` needs.
        unsafe {
            if const { is_small_copy::<T>() } && small_option(out, reader) {
                return Ok(());
            }
            if !reader.read_presence()? {
                emplace::write(
                    out,
                    #[inline(always)]
                    || None,
                );
                return Ok(());
            }
            emplace::wrapped(
                out,
                reader,
                #[inline(always)]
                |value| Some(value),
            )
        }
    }
}

/// Emplaces an option with no branch on whether it has a value, which is seldom predictable.
///
/// Returns `false`, with nothing read, for bad bytes or near the end of the input.
///
/// # Safety
///
/// `T` is copied from any bytes, and needs no dropping.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn small_option<T>(out: *mut Option<T>, reader: &mut Reader<'_, '_>) -> bool {
    let (ahead, size) = (reader.remaining(), size_of::<T>());
    let Some([flag @ 0..=1, bytes @ ..]) = ahead.get(..=size) else { return false };
    reader.seek(&ahead[1 + usize::from(*flag) * size..]);
    // SAFETY: any bytes of its size are a `T`, and one that is not wanted needs no drop.
    unsafe {
        let value = bytes.as_ptr().cast::<T>().read_unaligned();
        out.write(select_unpredictable(*flag != 0, Some(value), None));
    }
    true
}

macro_rules! tuple {
    ($($T:ident $index:tt)+) => {
        impl<$($T: Serialize),+> Serialize for ($($T,)+) {
            made_of!(Makeup::new(Nature::Exact, &[$(Makeup::of::<$T>),+]));

            // SAFETY: these are the members that `__encode` puts.
            const __ENCODING: Encoding<Self> = unsafe {
                Encoding::of_struct(&[$(EncodedPart::of::<$T>(offset_of!(Self, $index))),+])
            };

            #[inline]
            unsafe fn __encode<const DIGEST: bool>(&self, at: Cursor, writer: &mut Writer<'_>) -> Result<Cursor, Failed> {
                let split = const { Self::__ENCODING.is_split() };
                $(
                    // SAFETY: each member is a part, and each cursor is used once.
                    let Ok(at) = (unsafe { put::field::<_, DIGEST>(&self.$index, at, writer, split) }) else {
                        return Err(writer.__trace(Site::TUPLE, $index));
                    };
                )+
                Ok(at)
            }
        }

        impl<'de, $($T: Deserialize<'de>),+> Deserialize<'de> for ($($T,)+) {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                emplace::on_stack(reader)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                reader.__expect(Self::__WIRE_SIZE)?;
                $(if reader.read_into(&mut self.$index).is_err() {
                    return Err(reader.__trace(Site::TUPLE, $index));
                })+
                Ok(())
            }

            // SAFETY: these are all the members, and `__emplace` fills each.
            const __DECODING: Decoding<Self> = unsafe {
                Decoding::of_struct(&[$(DecodedPart::of::<$T>(offset_of!(Self, $index))),+]).emplaced()
            };

            #[cfg_attr(not(debug_assertions), inline(always))]
            unsafe fn __emplace(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                reader.__expect(Self::__WIRE_SIZE)?;
                // A failure drops the members that were emplaced before it.
                mem::forget(($(
                    // SAFETY: a member of an aligned, writable tuple is aligned and writable.
                    match unsafe { $T::emplace(&raw mut (*out).$index, reader) } {
                        Ok(emplaced) => emplaced,
                        Err(_) => return Err(reader.__trace(Site::TUPLE, $index)),
                    },
                )+));
                Ok(())
            }

            fn __skip_same(&self, reader: &mut Reader<'de, '_>) -> bool {
                $(self.$index.__skip_same(reader))&&+
            }
        }
    };
}

for_each_tuple!(tuple);

macro_rules! nothing {
    (unsafe impl[$($generics:tt)*] for $ty:ty = $value:expr) => {
        impl<$($generics)*> Serialize for $ty {
            made_of!(Makeup::EXACT);

            // SAFETY: it has no fields, and the provided `__encode` puts none.
            const __ENCODING: Encoding<Self> = unsafe { Encoding::of_struct(&[]) };
        }

        impl<'de, $($generics)*> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize(_: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                Ok($value)
            }

            // SAFETY: its one value has no bytes.
            const __DECODING: Decoding<Self> = unsafe { Decoding::copying(CopyIn::Any) };
        }
    };
}

nothing!(unsafe impl[] for () = ());
nothing!(unsafe impl[T: ?Sized] for PhantomData<T> = PhantomData);

impl<T: Serialize, E: Serialize> Serialize for Result<T, E> {
    made_of!(Makeup::new(Nature::Exact, &[Makeup::of::<T>, Makeup::of::<E>]));

    // SAFETY: these are the variants that `__encode` puts.
    const __ENCODING: Encoding<Self> = unsafe {
        Encoding::of_enum(&[(0, &[EncodedPart::of::<T>(0)]), (1, &[EncodedPart::of::<E>(0)])])
    };

    #[inline]
    unsafe fn __encode<const DIGEST: bool>(
        &self,
        at: Cursor,
        writer: &mut Writer<'_>,
    ) -> Result<Cursor, Failed> {
        let split = const { Self::__ENCODING.is_split() };
        // SAFETY: each arm puts a variant of the proof.
        let after = unsafe {
            match self {
                Ok(value) => {
                    put::field::<_, DIGEST>(value, put::tag(0, at, writer, split), writer, split)
                }
                Err(error) => {
                    put::field::<_, DIGEST>(error, put::tag(1, at, writer, split), writer, split)
                }
            }
        };
        after.map_err(|Failed| writer.__trace(Site::RESULT, self.is_err().into()))
    }
}

/// As [`small_option`], for a `Result`.
///
/// # Safety
///
/// `out` is aligned and valid for writes. `is_small_copy` holds for `T` and for `E`.
#[inline(always)]
unsafe fn small_result<T, E>(out: *mut Result<T, E>, reader: &mut Reader<'_, '_>) -> bool {
    let (ahead, [ok, err]) = (reader.remaining(), [size_of::<T>(), size_of::<E>()]);
    let Some([tag @ 0..=1, bytes @ ..]) = ahead.get(..=ok.max(err)) else { return false };
    reader.seek(&ahead[1 + select_unpredictable(*tag == 0, ok, err)..]);
    // SAFETY: any bytes of its size are a `T` or an `E`, and the one that is not wanted needs no drop.
    unsafe {
        let ok = Ok(bytes.as_ptr().cast::<T>().read_unaligned());
        let err = Err(bytes.as_ptr().cast::<E>().read_unaligned());
        out.write(select_unpredictable(*tag == 0, ok, err));
    }
    true
}

/// Whether a `T` is cheap to read, and may be read from any bytes and forgotten.
const fn is_small_copy<'de, T: Deserialize<'de>>() -> bool {
    T::__DECODING.copies() && size_of::<T>() <= 16 && !needs_drop::<T>()
}

impl<'de, T: Deserialize<'de>, E: Deserialize<'de>> Deserialize<'de> for Result<T, E> {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        emplace::on_stack(reader)
    }

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        if !reader.__skip_tag(self.is_err().into()) {
            return emplace::replace(self, reader);
        }
        match self {
            Ok(value) => reader.read_into(value),
            Err(error) => reader.read_into(error),
        }
        .map_err(|_| reader.__trace(Site::RESULT, self.is_err().into()))
    }

    // SAFETY: `__emplace` succeeds only where `small_result` or `wrapped` has.
    const __DECODING: Decoding<Self> = unsafe { Decoding::OPAQUE.emplaced() }
        .short_if(is_small_copy::<T>() && is_small_copy::<E>())
        .flagged_if(is_small_copy::<T>() && is_small_copy::<E>(), [size_of::<T>(), size_of::<E>()]);

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn __emplace(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        let is_small = const { is_small_copy::<T>() && is_small_copy::<E>() };
        // SAFETY: `out` is aligned and writable, and that test is what `small_result` needs.
        if is_small && unsafe { small_result(out, reader) } {
            return Ok(());
        }
        let tag = reader.read_varint()?;
        // SAFETY: `out` is aligned and writable.
        let outcome = unsafe {
            match tag {
                0 => emplace::wrapped(out, reader, Ok),
                1 => emplace::wrapped(out, reader, Err),
                _ => return Err(reader.unknown_tag(tag)),
            }
        };
        outcome.map_err(|Failed| reader.__trace(Site::RESULT, tag as usize))
    }
}

/// A cell or lock, whose content `$inner` gives unless it is poisoned.
macro_rules! guarded {
    ($cell:ident, |$unique:ident| $inner:expr) => {
        impl<'de, T: Deserialize<'de>> Deserialize<'de> for $cell<T> {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                emplace::on_stack(reader)
            }

            fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                let $unique = &mut *self;
                match $inner {
                    Some(value) => reader.read_into(value),
                    None => emplace::replace(self, reader),
                }
            }

            // SAFETY: `__emplace` succeeds only where `wrapped` has.
            const __DECODING: Decoding<Self> = unsafe { Decoding::OPAQUE.emplaced() };

            #[inline]
            unsafe fn __emplace(
                out: *mut Self,
                reader: &mut Reader<'de, '_>,
            ) -> Result<(), Failed> {
                // SAFETY: `out` is aligned and writable.
                unsafe { emplace::wrapped(out, reader, Self::new) }
            }
        }
    };
}

guarded!(RefCell, |cell| Some(cell.get_mut()));
#[cfg(feature = "std")]
guarded!(Mutex, |lock| lock.get_mut().ok());
#[cfg(feature = "std")]
guarded!(RwLock, |lock| lock.get_mut().ok());
