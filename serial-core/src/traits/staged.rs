//! Decoding large values with no copy of them in the frames that recursion repeats.
//!
//! The parts of an enum or a cell have no known place in it, so they are decoded first and moved
//! in afterwards. Large ones wait in the memory of the value itself, or on the heap, and only a
//! function that does not recurse moves them. Every `out` is as in [`place`].

#![allow(unsafe_code)]

use core::mem::MaybeUninit;

use super::{Deserialize, place};
use crate::error::Failed;
use crate::wire::Reader;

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

/// Places the `T` that `build` makes of the parts that `fill` places.
///
/// # Safety
///
/// See the module. `fill` keeps the same contract for the pointer that it is given.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn assemble<'de, T, Parts>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
    fill: impl FnOnce(*mut Parts, &mut Reader<'de, '_>) -> Result<(), Failed>,
    build: impl FnOnce(Parts) -> T,
) -> Result<(), Failed> {
    // SAFETY: the parts fit `out`, whose old content is nothing, and are read before it is written.
    unsafe {
        if const {
            is_bulky::<T>()
                && size_of::<Parts>() <= size_of::<T>()
                && align_of::<Parts>() <= align_of::<T>()
        } {
            fill(out.cast(), reader)?;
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
    fill: impl FnOnce(*mut Parts, &mut Reader<'de, '_>) -> Result<(), Failed>,
    build: impl FnOnce(Parts) -> T,
) -> Result<(), Failed> {
    // SAFETY: the same contract.
    unsafe { assemble(out, reader, fill, build) }
}

#[inline(never)]
unsafe fn build_over<T, Parts>(out: *mut T, build: impl FnOnce(Parts) -> T) {
    // SAFETY: the caller has placed the parts at `out`.
    unsafe { out.write(build(out.cast::<Parts>().read())) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn assemble_on_stack<'de, T, Parts>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
    fill: impl FnOnce(*mut Parts, &mut Reader<'de, '_>) -> Result<(), Failed>,
    build: impl FnOnce(Parts) -> T,
) -> Result<(), Failed> {
    let mut parts = MaybeUninit::<Parts>::uninit();
    fill(parts.as_mut_ptr(), reader)?;
    // SAFETY: success has filled the parts, and `out` is writable.
    unsafe { out.write(build(parts.as_ptr().read())) };
    Ok(())
}

/// Places the `T` that `make` gives.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn write<T>(out: *mut T, make: impl FnOnce() -> T) {
    // SAFETY: `out` is aligned and writable.
    apart_if_bulky::<T, _>(
        #[inline(always)]
        move || unsafe { out.write(make()) },
    )
}

/// Places the `T` that `wrap` makes of the next `Inner`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn wrapped<'de, T, Inner: Deserialize<'de>>(
    out: *mut T,
    reader: &mut Reader<'de, '_>,
    wrap: impl FnOnce(Inner) -> T,
) -> Result<(), Failed> {
    // SAFETY: `place::value` keeps the contract of the module.
    unsafe {
        assemble(
            out,
            reader,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |inner, reader| place::value(inner, reader),
            wrap,
        )
    }
}

/// Decodes an element of a collection, and hands it to `add`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn element<'de, T: Deserialize<'de>, R>(
    reader: &mut Reader<'de, '_>,
    add: impl FnOnce(T) -> R,
) -> Result<R, Failed> {
    // What needs no dropping holds no other collection, and is promised to take no allocation.
    #[cfg(feature = "alloc")]
    if const { is_bulky::<T>() && core::mem::needs_drop::<T>() } {
        return element_on_heap(reader, add);
    }
    element_on_stack(reader, add)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn element_on_stack<'de, T: Deserialize<'de>, R>(
    reader: &mut Reader<'de, '_>,
    add: impl FnOnce(T) -> R,
) -> Result<R, Failed> {
    reader.read().map(add)
}

/// As [`element`], for a collection that allocates anyway. Its charge covers one more element.
#[cfg(feature = "alloc")]
pub(crate) fn element_on_heap<'de, T: Deserialize<'de>, R>(
    reader: &mut Reader<'de, '_>,
    add: impl FnOnce(T) -> R,
) -> Result<R, Failed> {
    let mut slot = super::heap::uninit_box::<T>(reader)?;
    // SAFETY: the slot is aligned and writable, and success fills it. It drops nothing itself.
    unsafe {
        place::value(slot.as_mut_ptr(), reader)?;
        Ok(apart_if_bulky::<T, _>(|| add(slot.as_ptr().read())))
    }
}

/// The items of a [`Deserialize`] impl for a type that holds one of its variants' types.
///
/// `$which` reads on and gives the number of the variant. `$blame` gets it after a failure.
macro_rules! deserialize_wrapping {
    (|$reader:ident| $which:expr, { $($number:literal => $wrap:expr),+ }, $blame:expr) => {
        #[inline]
        fn deserialize(reader: &mut $crate::Reader<'de, '_>) -> Result<Self, $crate::Failed> {
            $crate::traits::place::on_stack(reader)
        }

        #[allow(unsafe_code)]
        const __DECODING: $crate::traits::Decoding<Self> =
            // SAFETY: `__place` succeeds only where `wrapped` has.
            unsafe { $crate::traits::Decoding::OPAQUE.placed() };

        #[allow(unsafe_code)]
        #[inline]
        unsafe fn __place(
            out: *mut Self,
            $reader: &mut $crate::Reader<'de, '_>,
        ) -> Result<(), $crate::Failed> {
            let number: u64 = $which;
            let outcome = match number {
                $($number => {
                    let wrap = $wrap;
                    // SAFETY: `out` is as the caller of `__place` has promised.
                    unsafe { $crate::traits::staged::wrapped(out, $reader, wrap) }
                })+
                _ => return Err($reader.unknown_tag(number)),
            };
            let blame: fn(&mut $crate::Reader<'de, '_>, usize) -> $crate::Failed = $blame;
            outcome.map_err(|$crate::Failed| blame($reader, number as usize))
        }
    };
    ($wrap:expr) => {
        $crate::traits::staged::deserialize_wrapping!(|reader| 0, { 0 => $wrap }, |_, _| $crate::Failed);
    };
}

pub(crate) use deserialize_wrapping;
