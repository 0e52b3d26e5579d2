//! Decoding a value straight into the memory where it will stay.
//!
//! A large array then never passes through the stack. Every `out` here must be aligned and valid
//! for writes. On success it holds a value, and on failure or a panic nothing that needs dropping.

use core::mem::{self, MaybeUninit};
use core::ptr;

use super::{DecodedPart, put};
use crate::error::Result;
use crate::wire::WireSize;
use crate::{Deserialize, Failed, Reader, Schema};

impl<'de> Reader<'de, '_> {
    /// Decodes a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<T: Deserialize<'de>>(&mut self) -> Result<T, Failed> {
        if const { T::__DECODING.is_inlined() } { T::deserialize(self) } else { on_stack(self) }
    }

    /// Decodes over `value`, and reuses its allocations.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_into<T: Deserialize<'de>>(&mut self, value: &mut T) -> Result<(), Failed> {
        if const { T::__DECODING.copies() && !mem::needs_drop::<T>() } {
            // SAFETY: the old value needs no drop, and such a copy happens whole or not at all.
            unsafe { self::value(value, self) }
        } else if const { T::__DECODING.is_always_inlined() } {
            value.deserialize_into(self)
        } else {
            self.detached(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |reader| value.deserialize_into(reader),
            )
        }
    }
}

/// # Safety
///
/// `out` is aligned and valid for writes.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn value<'de, T: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    if const { T::__DECODING.is_inlined() } {
        // SAFETY: `out` is aligned and writable.
        unsafe { value_inline(out, reader) }
    } else {
        // SAFETY: `out` is aligned and writable, and `detached` gives the outcome of its one call.
        reader.detached(
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |reader| unsafe { value_inline(out, reader) },
        )
    }
}

/// # Safety
///
/// `out` is aligned and valid for writes.
#[inline(always)]
unsafe fn value_inline<'de, T: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    // SAFETY: `out` is aligned and writable, and each arm is for what `T` has proved: that any
    // bytes of its size are a value, or that `__emplace` keeps its contract.
    unsafe {
        if const { T::__DECODING.copies() } {
            let bytes = reader.read_bytes(size_of::<T>())?;
            ptr::copy_nonoverlapping(bytes.as_ptr(), out.cast(), size_of::<T>());
            Ok(())
        } else if const { T::__DECODING.is_emplaced() } {
            T::__emplace(out, reader)
        } else {
            returned(out, reader)
        }
    }
}

/// Apart from [`value`], whose frame in a debug build would otherwise always hold a `T`.
///
/// # Safety
///
/// `out` is aligned and valid for writes.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn returned<'de, T: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    let value = T::deserialize(reader)?;
    // SAFETY: `out` is aligned and writable.
    unsafe { out.write(value) };
    Ok(())
}

/// The `deserialize` of a type that is emplaced.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn on_stack<'de, T: Deserialize<'de>>(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
    let mut slot = MaybeUninit::<T>::uninit();
    // SAFETY: the slot is aligned and writable, and success fills it.
    unsafe {
        value(slot.as_mut_ptr(), reader)?;
        Ok(slot.as_ptr().read())
    }
}

/// Whether [`small_message`] takes this type: a small one of this library's or derived.
pub(crate) const fn is_small<'de, T: Deserialize<'de>>() -> bool {
    T::__DECODING.is_known() && size_of::<T>() <= 128 && !mem::needs_drop::<T>()
}

/// Decodes a small message.
///
/// It is all inline, so the value can stay in registers. Copying it out of a slot that has just
/// been written piece by piece would stall.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn small_message<'de, T: Deserialize<'de>>(reader: &mut Reader<'de, '_>) -> Option<T> {
    let mut slot = MaybeUninit::<T>::uninit();
    // SAFETY: the slot is aligned and writable, and success fills it.
    let value = unsafe {
        value_inline(slot.as_mut_ptr(), reader).ok()?;
        slot.assume_init()
    };
    (!reader.has_failed()).then_some(value)
}

/// Decodes a value into `slot`.
#[inline(always)]
pub(crate) fn in_slot<'de, 'a, T: Deserialize<'de>>(
    slot: &'a mut MaybeUninit<T>,
    reader: &mut Reader<'de, '_>,
) -> Result<Filled<'a, T>, Failed> {
    // SAFETY: the slot is aligned and writable.
    unsafe { value(slot.as_mut_ptr(), reader)? };
    Ok(Filled(slot))
}

/// Owns the value in a slot. It is passed around in place of a value that may be large, since each
/// move of that could take a copy of it on the stack.
pub(crate) struct Filled<'a, T>(&'a mut MaybeUninit<T>);

impl<T> Filled<'_, T> {
    #[inline(always)]
    pub(crate) fn into_inner(self) -> T {
        let this = mem::ManuallyDrop::new(self);
        // SAFETY: only a successful decode makes a `Filled`, and this one will not drop the value.
        unsafe { this.0.as_ptr().read() }
    }
}

impl<T> Drop for Filled<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: only a successful decode makes a `Filled`.
        unsafe { self.0.assume_init_drop() }
    }
}

/// Drops a value that has been emplaced, unless it is forgotten.
pub struct Emplaced<T: ?Sized>(*mut T);

impl<T: ?Sized> Emplaced<T> {
    /// # Safety
    ///
    /// `value` is initialised, and nothing else will drop it unless this is forgotten.
    #[inline(always)]
    pub unsafe fn new(value: *mut T) -> Self {
        Self(value)
    }
}

impl<T> Emplaced<T> {
    /// Emplaces a value that is not decoded.
    ///
    /// # Safety
    ///
    /// `out` is aligned and writable. Forget the result once the whole struct is there.
    ///
    /// # Safety
    ///
    /// `out` is aligned and valid for writes.
    #[inline(always)]
    pub unsafe fn write(out: *mut T, value: T) -> Self {
        // SAFETY: `out` is aligned and writable.
        unsafe { out.write(value) };
        Self(out)
    }
}

impl<T: ?Sized> Drop for Emplaced<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the value is initialised, and this is its only owner.
        unsafe { self.0.drop_in_place() }
    }
}

/// Runs `read` for the target of a pointer, unless the input is too short to hold a `T`.
#[inline(always)]
pub(crate) fn pointee<'de, 'r, T: Deserialize<'de>, R>(
    reader: &mut Reader<'de, 'r>,
    read: impl FnOnce(&mut Reader<'de, 'r>) -> Result<R, Failed>,
) -> Result<R, Failed> {
    reader.nested(|reader| {
        if reader.remaining().len() < T::__WIRE_SIZE.min { Err(Failed) } else { read(reader) }
    })
}

/// Decodes a new value, and then drops `old` for it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn replace<'de, T: Deserialize<'de>>(
    old: &mut T,
    reader: &mut Reader<'de, '_>,
) -> Result<(), Failed> {
    apart_if_bulky::<T, _>(
        #[cfg_attr(not(debug_assertions), inline(always))]
        || {
            let mut slot = MaybeUninit::<T>::uninit();
            // SAFETY: the slot is aligned and writable, and success fills it.
            unsafe {
                value(slot.as_mut_ptr(), reader)?;
                *old = slot.as_ptr().read();
            }
            Ok(())
        },
    )
}

#[inline]
pub(crate) fn skip_same_bytes<'de, T: Deserialize<'de>>(
    value: &T,
    reader: &mut Reader<'de, '_>,
) -> bool {
    // SAFETY: a type that copies in has no padding and no `Cell`.
    let same = |bytes: &[u8]| bytes == unsafe { put::memory_of(value) };
    T::__DECODING.may_copy() && reader.read_bytes(size_of::<T>()).is_ok_and(same)
}

/// Whether a few copies of a `T` at each level of nesting would strain the stack.
pub(crate) const fn is_bulky<T>() -> bool {
    size_of::<T>() > 512
}

/// Calls `work`, in a frame of its own if it may hold a bulky `T`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn apart_if_bulky<T, R>(work: impl FnOnce() -> R) -> R {
    #[inline(never)]
    fn call<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    if const { is_bulky::<T>() } { call(work) } else { work() }
}

/// Calls `arm`, so that a debug build keeps its variables out of the frame of a wide `match`.
#[inline]
pub fn apart<A, B, C, R>(a: A, b: B, c: C, arm: impl FnOnce(A, B, C) -> R) -> R {
    arm(a, b, c)
}

/// Emplaces the `T` that `build` makes of the parts that `fill` emplaces.
///
/// The parts of an enum or a cell have no known offset in it, so they are decoded first and moved
/// in afterwards. Large ones wait in the memory of the value itself, and only a function that does
/// not recurse moves them.
///
/// # Safety
///
/// `out` is aligned and writable, and `fill` succeeds only if it has filled its slot.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn assemble<'de, T, Parts>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
    fill: impl FnOnce(&mut MaybeUninit<Parts>, &mut Reader<'de, '_>) -> Result<(), Failed>,
    build: impl FnOnce(Parts) -> T,
) -> Result<(), Failed> {
    // SAFETY: the parts fit `out`, whose old content is nothing, and are read before it is written.
    unsafe {
        if const {
            is_bulky::<T>()
                && size_of::<Parts>() <= size_of::<T>()
                && align_of::<Parts>() <= align_of::<T>()
        } {
            fill(&mut *out.cast(), reader)?;
            build_over(out, build);
            Ok(())
        } else {
            assemble_on_stack(out, reader, fill, build)
        }
    }
}

/// As [`assemble`], in a function of its own unless the compiler sees a gain in inlining it.
///
/// # Safety
///
/// As for `assemble`.
#[inline]
pub unsafe fn assemble_apart<'de, T, Parts>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
    fill: impl FnOnce(&mut MaybeUninit<Parts>, &mut Reader<'de, '_>) -> Result<(), Failed>,
    build: impl FnOnce(Parts) -> T,
) -> Result<(), Failed> {
    // SAFETY: `out` is aligned and writable, and success of `fill` fills its slot.
    unsafe { assemble(out, reader, fill, build) }
}

/// # Safety
///
/// `out` is valid for writes and holds a `Parts`, for which it is aligned too.
#[inline(never)]
unsafe fn build_over<T, Parts>(out: *mut T, build: impl FnOnce(Parts) -> T) {
    // SAFETY: `assemble` has just emplaced the parts at `out`.
    unsafe { out.write(build(out.cast::<Parts>().read())) }
}

/// # Safety
///
/// `out` is aligned and valid for writes. `fill` has filled its slot if it succeeds.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn assemble_on_stack<'de, T, Parts>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
    fill: impl FnOnce(&mut MaybeUninit<Parts>, &mut Reader<'de, '_>) -> Result<(), Failed>,
    build: impl FnOnce(Parts) -> T,
) -> Result<(), Failed> {
    let mut parts = MaybeUninit::<Parts>::uninit();
    fill(&mut parts, reader)?;
    // SAFETY: success has filled the parts, and `out` is writable.
    unsafe { out.write(build(parts.as_ptr().read())) };
    Ok(())
}

/// Emplaces the `T` that `make` gives.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn write<T>(out: *mut T, make: impl FnOnce() -> T) {
    // SAFETY: `out` is aligned and writable.
    apart_if_bulky::<T, _>(
        #[inline(always)]
        move || unsafe { out.write(make()) },
    )
}

/// Emplaces the `T` that `wrap` makes of the next `Inner`.
///
/// # Safety
///
/// `out` is aligned and valid for writes.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn wrapped<'de, T, Inner: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
    wrap: impl FnOnce(Inner) -> T,
) -> Result<(), Failed> {
    // SAFETY: `out` is aligned and writable, and success of `value` fills the slot.
    unsafe {
        assemble(
            out,
            reader,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |inner: &mut MaybeUninit<Inner>, reader| value(inner.as_mut_ptr(), reader),
            wrap,
        )
    }
}

/// All that derived code asks of a field that it decodes: the counterpart of [`put::Put`].
///
/// # Safety
///
/// Only the impl below may exist. Its bound leaves room for others, whose `PART` could lie.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be deserialized by `serial`",
    label = "no `serial::Deserialize` for this type",
    note = "for your own type, add `#[derive(Deserialize)]`",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]` or `#[serial(skip)]`",
    note = "for a type with serde's traits, enable the feature `serde`, and wrap it in `serial::Described` or mark the field `#[serial(serde(described))]`"
)]
pub unsafe trait Take<'de>: Sized {
    /// As in [`Schema`].
    const WIRE_SIZE: WireSize;

    /// Its share in its owner's decoding.
    const PART: DecodedPart;

    /// Decodes it by value.
    fn take(reader: &mut Reader<'de, '_>) -> Result<Self, Failed>;

    /// Decodes over it.
    fn take_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed>;

    /// Reads on if it comes next.
    fn skip_same(&self, reader: &mut Reader<'de, '_>) -> bool;

    /// Decodes it where it will stay.
    ///
    /// # Safety
    ///
    /// `out` is aligned and writable. Forget the result once the whole owner is there.
    unsafe fn emplace(
        out: *mut Self,
        reader: &mut Reader<'de, '_>,
    ) -> Result<Emplaced<Self>, Failed>;

    /// As `emplace`, for a field that no later failure has to drop.
    ///
    /// # Safety
    ///
    /// `out` is aligned and writable.
    unsafe fn emplace_last(out: *mut Self, reader: &mut Reader<'de, '_>) -> Result<(), Failed>;
}

// SAFETY: this is that impl.
unsafe impl<'de, T: Deserialize<'de>> Take<'de> for T {
    const WIRE_SIZE: WireSize = <T as Schema>::__WIRE_SIZE;
    const PART: DecodedPart = DecodedPart::of::<T>(0);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        reader.read()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        reader.read_into(self)
    }

    #[inline]
    fn skip_same(&self, reader: &mut Reader<'de, '_>) -> bool {
        self.__skip_same(reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn emplace(out: *mut T, reader: &mut Reader<'de, '_>) -> Result<Emplaced<T>, Failed> {
        // SAFETY: `out` is aligned and writable.
        unsafe { value(out, reader)? };
        Ok(Emplaced(out))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn emplace_last(out: *mut T, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        // SAFETY: `out` is aligned and writable.
        unsafe { value(out, reader) }
    }
}
