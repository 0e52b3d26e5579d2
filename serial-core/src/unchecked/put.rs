//! Encoding values through a [`Cursor`].
//!
//! Every unsafe function here needs `at` to be a current cursor of `writer`, and returns one.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr;

use super::EncodedPart;
use crate::schema::definition::Type;
use crate::traits::Makeup;
use crate::wire::raw::{Cursor, MAX_ROOM, copy};
use crate::wire::{HeapCost, Window, WireSize, varint};
use crate::{Failed, Schema, Serialize, Writer};

impl Writer<'_> {
    /// Encodes `value`.
    #[inline]
    pub fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failed> {
        if const { T::__ENCODING.has_floats() } && self.manner.is_canonical {
            return self.write_canonical(value);
        }
        self.write_as::<T, false>(value)
    }

    #[cold]
    #[inline(never)]
    fn write_canonical<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failed> {
        self.write_as::<T, true>(value)
    }

    /// As [`write`](Self::write), where it is known whether the bytes are for [`digest`](crate::digest).
    /// That spares the compiler the other encoder.
    #[inline]
    pub(crate) fn write_as<T: Serialize + ?Sized, const DIGEST: bool>(
        &mut self,
        value: &T,
    ) -> Result<(), Failed> {
        // SAFETY: the cursor is the writer's own, and is handed back.
        unsafe {
            let at = reserving::<T, DIGEST>(value, self.cursor(), self)?;
            self.park(at);
        }
        Ok(())
    }
}

/// Whether two values have the same bytes, if their memory shows it.
#[inline(always)]
pub(crate) fn same_memory<T: Serialize>(left: &T, right: &T) -> Option<bool> {
    // SAFETY: the type copies out.
    const { T::__ENCODING.copies() }.then(|| unsafe { memory_of(left) == memory_of(right) })
}

/// The space that [`small_message`] needs, or none for a type that it does not take.
pub(crate) const fn small_message_len<T: Serialize + ?Sized>() -> usize {
    if T::__ENCODING.is_fixed() { T::__ENCODING.room() } else { 0 }
}

/// Encodes a whole message if any `T` is sure to fit `window`, and gives its length.
///
/// No slow path is left that needs the writer, so the compiler does away with it.
#[inline(always)]
pub(crate) fn small_message<T: Serialize + ?Sized, const DIGEST: bool>(
    message: &T,
    window: Window<'_>,
) -> Option<usize> {
    if const { !T::__ENCODING.is_fixed() } {
        return None;
    }
    let (room, writer) = (const { T::__ENCODING.room() }, &mut Writer::new(window));
    writer.manner.is_canonical = DIGEST;
    let at = writer.cursor();
    if writer.space_after(&at) < room {
        return None;
    }
    // SAFETY: the room is there, and a fixed type does not move the window.
    unsafe {
        let at = value::<T, DIGEST>(message, at.with_room(room), writer).ok()?;
        Some(writer.finish_in_storage(at))
    }
}

/// Puts `value`, and leaves the room of `at` less that of `T`.
///
/// # Safety
///
/// `at` has the room of `T`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn value<T: Serialize + ?Sized, const DIGEST: bool>(
    value: &T,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    let left = at.room() - const { T::__ENCODING.room() };
    // SAFETY: `at` has the room of `T`, and each arm is for the mode or the copy that `T` has proved.
    unsafe {
        if const { T::__ENCODING.is_opaque() } {
            writer.park(at);
            value.serialize(writer)?;
            Ok(writer.reserve(writer.cursor(), left))
        } else if const { T::__ENCODING.copies_for(DIGEST) && T::__ENCODING.is_fixed() } {
            // Only a fixed type has room for all of itself: a large array brings none to its owner.
            Ok(at.put(memory_of(value)).with_room(left))
        } else {
            let at = if const { T::__ENCODING.is_relayed() } {
                value.__relay(Relay::<T, DIGEST> { at, writer, of: PhantomData })?.0
            } else if const { DIGEST && T::__ENCODING.has_floats() } {
                value.__encode::<true>(at, writer)?
            } else {
                value.__encode::<false>(at, writer)?
            };
            Ok(if const { T::__ENCODING.is_split() } {
                writer.reserve(at, left)
            } else {
                at.with_room(left)
            })
        }
    }
}

/// Reserves for `value` and puts it. No room is left.
///
/// # Safety
///
/// `at` is a current cursor of `writer`.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn reserving<T: Serialize + ?Sized, const DIGEST: bool>(
    value: &T,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    // SAFETY: the room of a type is at most `MAX_ROOM`.
    unsafe {
        self::value::<T, DIGEST>(value, writer.reserve(at, const { T::__ENCODING.room() }), writer)
    }
}

/// Puts a field of a struct or variant.
///
/// # Safety
///
/// `split` is what the owner's encoding says, and `value` is one of its parts.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn field<T: Serialize, const DIGEST: bool>(
    value: &T,
    at: Cursor,
    writer: &mut Writer<'_>,
    split: bool,
) -> Result<Cursor, Failed> {
    // SAFETY: unless it is split, the owner's room includes this field's.
    unsafe {
        let at = if split { writer.reserve(at, const { T::__ENCODING.room() }) } else { at };
        self::value::<T, DIGEST>(value, at, writer)
    }
}

/// Puts the tag of a variant.
///
/// # Safety
///
/// As for `field`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn tag(tag: u32, at: Cursor, writer: &mut Writer<'_>, split: bool) -> Cursor {
    // SAFETY: unless it is split, the enum's room includes the tag's.
    unsafe { if split { writer.reserve(at, varint::MAX_LEN) } else { at }.put_varint(tag.into()) }
}

/// # Safety
///
/// The value, or each of its elements, copies out.
#[inline(always)]
pub(super) unsafe fn memory_of<T: ?Sized>(value: &T) -> &[u8] {
    // SAFETY: such memory is initialised, and cannot change while it is borrowed.
    unsafe { core::slice::from_raw_parts(ptr::from_ref(value).cast(), size_of_val(value)) }
}

/// Puts an option with no branch on whether it has a value, which is seldom predictable.
///
/// # Safety
///
/// `T` copies out and has at most 16 bytes, and `at` has room for those and one more.
#[inline(always)]
pub(super) unsafe fn small_option<T>(
    option: &Option<T>,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Cursor {
    let (start, value) = (ptr::from_ref(option), option.as_slice());
    // This is a constant. For `None` that is not promised, so it is held inside the option.
    let offset = (value.as_ptr().addr().wrapping_sub(start.addr()))
        .min(size_of::<Option<T>>() - size_of::<T>());
    // SAFETY: the bytes read are the option's, which has no `Cell`, and are its value if it has
    // one. `at` has room for that and the flag.
    unsafe {
        let bytes = start.byte_add(offset).cast::<MaybeUninit<T>>().read_unaligned();
        writer.put_if(at.put(&[value.len() as u8]), option.is_some(), bytes)
    }
}

/// What decoding allocates for a pointer to `target`.
#[inline(always)]
pub(super) fn heap_cost_of<T: ?Sized>(target: &T) -> usize {
    HeapCost::pointer_header(align_of_val(target)) + size_of_val(target)
}

/// The room of a string.
pub(super) const TEXT_ROOM: usize = 1 + copy::SHORT;

/// Puts a string, and leaves the room of `at` less [`TEXT_ROOM`].
///
/// # Safety
///
/// `at` has that room.
#[cfg_attr(debug_assertions, inline)]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) unsafe fn text(text: &str, at: Cursor, writer: &mut Writer<'_>) -> Cursor {
    let left = at.room() - TEXT_ROOM;
    // SAFETY: a short string has a one-byte length and fits the room.
    unsafe {
        if writer.masks_bytes(text.as_bytes()) {
            at.put(&[text.len() as u8]).put_exact(text.as_bytes()).with_room(left)
        } else if writer.masks(text.as_bytes(), 1) {
            at.put(&[text.len() as u8]).put_masked(text.as_bytes(), 1).with_room(left)
        } else if text.len() <= copy::SHORT {
            at.put(&[text.len() as u8]).put_short(text.as_bytes()).with_room(left)
        } else {
            long(text.as_bytes(), text.len(), 1, at.with_room(left), writer)
        }
    }
}

/// Puts a count, padding and `bytes`, and restores the room of `at`.
///
/// # Safety
///
/// `at` is a current cursor of `writer`, with no more room than `MAX_ROOM`.
#[inline(never)]
pub(super) unsafe fn long(
    bytes: &[u8],
    count: usize,
    alignment: usize,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Cursor {
    let room = at.room();
    debug_assert!(room <= MAX_ROOM);
    // SAFETY: each step reserves for itself.
    unsafe {
        let body = writer.put_any_count(at, count as u64, alignment);
        let end = writer.append(body, bytes);
        writer.reserve(end, room)
    }
}

/// Puts what a pointer leads to. No room is left.
///
/// A pointer to a string or slice is not a level of its own, in decoding either. One to a trait
/// object is.
///
/// # Safety
///
/// `at` is a current cursor of `writer`.
#[inline]
unsafe fn target<T: Serialize + ?Sized, const DIGEST: bool>(
    target: &T,
    owns: bool,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    let is_level = const { size_of::<&T>() == size_of::<usize>() || T::__ENCODING.is_opaque() };
    let goes_deeper = is_level && const { !T::__ENCODING.is_fixed() };
    if is_level {
        if goes_deeper {
            writer.enter(0)?
        } else {
            writer.check_nesting()?
        }
        writer.count_target(if owns || writer.is_auditing() { heap_cost_of(target) } else { 0 });
    }
    // SAFETY: `at` is still current, since counting a level writes nothing.
    let at = unsafe { reserving::<T, DIGEST>(target, at, writer)? };
    if goes_deeper {
        writer.leave();
    }
    Ok(at)
}

/// The room of a `T`, in which safe code can put what the `T` is written as.
pub struct Relay<'a, 'w, T: ?Sized, const DIGEST: bool> {
    /// Current, with the room of `T`.
    at: Cursor,
    writer: &'a mut Writer<'w>,
    of: PhantomData<fn(&'a T) -> &'a T>,
}

/// The cursor after a [`Relay`]. Its lifetime is invariant, so no other relay's will do.
pub struct Relayed<'a>(Cursor, PhantomData<fn(&'a ()) -> &'a ()>);

impl<'a, T: Serialize + ?Sized, const DIGEST: bool> Relay<'a, '_, T, DIGEST> {
    /// Goes with `Encoding::via::<U>()`. `refund` is the heap that a `U` counts and a `T` does not take.
    #[inline(always)]
    pub(crate) fn value<U: Serialize + ?Sized>(
        self,
        proxy: &U,
        refund: usize,
    ) -> Result<Relayed<'a>, Failed> {
        const {
            assert!(T::__ENCODING.room() >= U::__ENCODING.room());
            assert!(U::__ENCODING.is_fixed() || !T::__ENCODING.is_fixed());
        }
        // SAFETY: by those assertions there is room for a `U`, and putting one keeps to the mode of `T`.
        let after = unsafe { value::<U, DIGEST>(proxy, self.at, self.writer)? };
        self.writer.refund(refund);
        Ok(Relayed(after, PhantomData))
    }

    /// Goes with `Encoding::POINTER`. Unless the pointer `owns` its target, a decoder may borrow that.
    #[inline(always)]
    pub(crate) fn target<U: Serialize + ?Sized>(
        self,
        pointee: &U,
        owns: bool,
    ) -> Result<Relayed<'a>, Failed> {
        const { assert!(T::__ENCODING.is_split()) };
        // SAFETY: `at` is current, and by that assertion a `T` need leave no room.
        Ok(Relayed(
            unsafe { target::<U, DIGEST>(pointee, owns, self.at, self.writer)? },
            PhantomData,
        ))
    }
}

/// All that derived code asks of a field that it encodes.
///
/// With one trait, a type that lacks an impl gives the same error at every use, which the compiler
/// prints once. A supertrait would make each differ by a note.
///
/// # Safety
///
/// Only the impl below may exist. Its bound leaves room for others, whose `PART` could lie.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be serialized by `serial`",
    label = "no `serial::Serialize` for this type",
    note = "for your own type, add `#[derive(Serialize)]`",
    note = "for another crate's type, enable the feature of `game-serial` for that crate and version, or mark the field `#[serial(with = Adapter)]` or `#[serial(skip)]`",
    note = "for a type with serde's traits, enable the feature `serde`, and wrap it in `serial::Described` or mark the field `#[serial(serde(described))]`"
)]
pub unsafe trait Put {
    /// As in [`Schema`].
    const __WIRE_SIZE: WireSize;

    /// As in [`Schema`].
    const __MAX_LEN: Option<usize>;

    /// Its share in its owner's encoding.
    const PART: EncodedPart;

    /// As in [`Schema`].
    fn __type() -> Type;

    /// As in [`Schema`].
    fn all_finite(field: &Self) -> bool;

    /// As in [`Serialize`].
    fn makeup() -> Makeup;

    /// Puts it at a current cursor.
    ///
    /// A reference to a field of another type could get here through `Deref`, and `PART` would then
    /// be false of the field. A pointer cannot.
    ///
    /// # Safety
    ///
    /// `field` comes from a reference to a part of the owner, whose encoding says `split`.
    unsafe fn put<const DIGEST: bool>(
        field: *const Self,
        at: Cursor,
        writer: &mut Writer<'_>,
        split: bool,
    ) -> Result<Cursor, Failed>;
}

// SAFETY: this is that impl.
unsafe impl<T: Serialize> Put for T {
    const __WIRE_SIZE: WireSize = <T as Schema>::__WIRE_SIZE;
    const __MAX_LEN: Option<usize> = <T as Schema>::__MAX_LEN;
    const PART: EncodedPart = EncodedPart::of::<T>(0);

    #[inline]
    fn __type() -> Type {
        <T as Schema>::__type()
    }

    #[inline]
    fn all_finite(field: &T) -> bool {
        field.all_finite()
    }

    fn makeup() -> Makeup {
        T::__MAKEUP
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn put<const DIGEST: bool>(
        field: *const T,
        at: Cursor,
        writer: &mut Writer<'_>,
        split: bool,
    ) -> Result<Cursor, Failed> {
        // SAFETY: the pointer comes from a reference to a part of the owner.
        unsafe { self::field::<T, DIGEST>(&*field, at, writer, split) }
    }
}
