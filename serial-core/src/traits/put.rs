//! Encoding values through a [`Cursor`].
//!
//! Every unsafe function here needs `at` to be a current cursor of `writer`, and returns one.

#![allow(unsafe_code)]

use core::mem::MaybeUninit;
use core::ptr;

use super::{Mode, Serialize};
use crate::error::Failed;
use crate::wire::{Cursor, HeapCost, MAX_ROOM, Window, WireSize, Writer, copy, varint};

impl Writer<'_> {
    /// Encodes `value`.
    #[inline]
    pub fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failed> {
        // SAFETY: the cursor is the writer's own, and is handed back.
        unsafe {
            let at = reserving(value, self.cursor(), self)?;
            self.park(at);
        }
        Ok(())
    }

    /// Encodes an entry of a map, as the tuple would be.
    #[inline(always)]
    pub(crate) fn write_entry<K: Serialize, V: Serialize>(
        &mut self,
        (key, value): (&K, &V),
    ) -> Result<(), Failed> {
        let split = const { <(K, V)>::__ENCODING.is_split() };
        // SAFETY: these are the tuple's parts. The cursor is the writer's own, and is handed back.
        unsafe {
            let at = self.reserve(self.cursor(), const { <(K, V)>::__ENCODING.room });
            let at = field(key, at, self, split)?;
            let at = field(value, at, self, split)?;
            self.park(at);
        }
        Ok(())
    }
}

/// The space that [`small_message`] needs, or none for a type that it does not take.
#[cfg(feature = "alloc")]
pub(crate) const fn small_message_len<T: Serialize + ?Sized>() -> usize {
    if matches!(T::__ENCODING.mode, Mode::Fixed) { T::__ENCODING.room } else { 0 }
}

/// Encodes a whole message if any `T` is sure to fit `window`, and gives its length.
///
/// No slow path is left that needs the writer, so the compiler does away with it.
#[inline(always)]
pub(crate) fn small_message<T: Serialize + ?Sized>(
    message: &T,
    window: Window<'_>,
) -> Option<usize> {
    if const { !matches!(T::__ENCODING.mode, Mode::Fixed) } {
        return None;
    }
    let (room, writer) = (const { T::__ENCODING.room }, &mut Writer::new(window));
    let at = writer.cursor();
    if writer.space_after(at) < room {
        return None;
    }
    // SAFETY: the room is there, and a fixed type does not move the window.
    unsafe {
        let at = value(message, at.with_room(room), writer).ok()?;
        Some(writer.finish_in_storage(at))
    }
}

/// Puts `value`, and leaves the room of `at` less that of `T`.
///
/// # Safety
///
/// `at` has the room of `T`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn value<T: Serialize + ?Sized>(
    value: &T,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    let left = at.room - const { T::__ENCODING.room };
    // SAFETY: each arm relies on what its mode promises.
    unsafe {
        if const { matches!(T::__ENCODING.mode, Mode::Opaque) } {
            writer.park(at);
            value.serialize(writer)?;
            Ok(writer.reserve(writer.cursor(), left))
        } else if const { matches!(T::__ENCODING.mode, Mode::Loose) } {
            let at = value.__encode(at, writer)?;
            Ok(writer.reserve(at, left))
        } else if const { T::__ENCODING.copy_out && matches!(T::__ENCODING.mode, Mode::Fixed) } {
            // Only a fixed type has room for all of itself: a large array brings none to its owner.
            Ok(at.put(memory_of(value)).with_room(left))
        } else {
            Ok(value.__encode(at, writer)?.with_room(left))
        }
    }
}

/// Reserves for `value` and puts it. No room is left.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn reserving<T: Serialize + ?Sized>(
    value: &T,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    // SAFETY: the room of a type is at most `MAX_ROOM`.
    unsafe { self::value(value, writer.reserve(at, const { T::__ENCODING.room }), writer) }
}

/// Puts a field of a struct or variant.
///
/// # Safety
///
/// `split` is what the owner's encoding says, and `value` is one of its parts.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn field<T: Serialize>(
    value: &T,
    at: Cursor,
    writer: &mut Writer<'_>,
    split: bool,
) -> Result<Cursor, Failed> {
    // SAFETY: unless it is split, the owner's room includes this field's.
    unsafe {
        let at = if split { writer.reserve(at, const { T::__ENCODING.room }) } else { at };
        self::value(value, at, writer)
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
pub(crate) unsafe fn small_option<T>(
    option: &Option<T>,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Cursor {
    let (start, value) = (ptr::from_ref(option), option.as_slice());
    // This is a constant. For `None` that is not promised, so it is held inside the option.
    let offset = (value.as_ptr().addr().wrapping_sub(start.addr()))
        .min(size_of::<Option<T>>() - size_of::<T>());
    // SAFETY: the bytes read are the option's, which has no `Cell`, and are its value if it has
    // one. The rest is the caller's promise.
    unsafe {
        let bytes = start.byte_add(offset).cast::<MaybeUninit<T>>().read_unaligned();
        at.put(&[value.len() as u8]).put_if(option.is_some(), bytes, writer.sink())
    }
}

/// Puts elements one after another, with no count. No room is left.
#[inline]
pub(crate) unsafe fn run<T: Serialize>(
    items: &[T],
    mut at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    if const { T::__ENCODING.copy_out } {
        // SAFETY: the elements copy out.
        return Ok(unsafe { writer.append(at, memory_of(items)) });
    }
    let room = const { T::__ENCODING.room };
    let mut done = 0;
    while done < items.len() {
        // SAFETY: a fixed element takes at most `room`, and a batch is as many as then fit.
        unsafe {
            at = writer.reserve(at, room);
            let batch = if const { matches!(T::__ENCODING.mode, Mode::Fixed) } {
                (writer.space_after(at) / room.max(1)).clamp(1, items.len() - done)
            } else {
                1
            };
            for item in items.get_unchecked(done..done + batch) {
                let Ok(after) = value(item, at.with_room(room), writer) else {
                    return Err(writer.trace_item(done));
                };
                at = after;
                done += 1;
            }
        }
    }
    Ok(at)
}

/// The room that lets a short sequence of this size go out with no check.
///
/// It cannot depend on the element's encoding, which may in turn depend on the sequence's.
pub(crate) const fn slice_room(element: WireSize) -> usize {
    if element.fixed && element.min <= 16 { 1 + element.alignment() + copy::SHORT } else { 0 }
}

/// Puts a sequence, and leaves the room of `at` less its [`slice_room`].
///
/// # Safety
///
/// `at` has that room.
#[inline]
pub(crate) unsafe fn slice<T: Serialize>(
    items: &[T],
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    let alignment = const { T::__WIRE_SIZE.alignment() };
    let left = at.room - const { slice_room(T::__WIRE_SIZE) };
    // SAFETY: a short sequence has a one-byte count and fits the room. The others reserve.
    unsafe {
        if const { T::__ENCODING.copy_out && size_of::<T>() > 0 } {
            writer.check_nesting()?;
            let bytes = memory_of(items);
            if const { slice_room(T::__WIRE_SIZE) > 0 } && bytes.len() <= copy::SHORT {
                let at = at.put(&[items.len() as u8]);
                let at = writer.put_padding(at, alignment, items.is_empty());
                return Ok(at.put_items(bytes, size_of::<T>()).with_room(left));
            }
            return Ok(long(bytes, items.len(), alignment, at.with_room(left), writer));
        }
        writer.enter(HeapCost::dense::<T>().of(items.len()))?;
        let at = run(items, writer.put_count(at, items.len() as u64, alignment), writer)?;
        writer.leave();
        Ok(writer.reserve(at, left))
    }
}

/// The room of a string.
pub(crate) const TEXT_ROOM: usize = 1 + copy::SHORT;

/// Puts a string, and leaves the room of `at` less [`TEXT_ROOM`].
///
/// # Safety
///
/// `at` has that room.
#[cfg_attr(debug_assertions, inline)]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) unsafe fn text(text: &str, at: Cursor, writer: &mut Writer<'_>) -> Cursor {
    let left = at.room - TEXT_ROOM;
    // SAFETY: a short string has a one-byte length and fits the room.
    unsafe {
        if text.len() <= copy::SHORT {
            at.put(&[text.len() as u8]).put_short(text.as_bytes()).with_room(left)
        } else {
            long(text.as_bytes(), text.len(), 1, at.with_room(left), writer)
        }
    }
}

/// Puts a count, padding and `bytes`, and restores the room of `at`.
#[inline(never)]
unsafe fn long(
    bytes: &[u8],
    count: usize,
    alignment: usize,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Cursor {
    debug_assert!(at.room <= MAX_ROOM);
    // SAFETY: each step reserves for itself.
    unsafe {
        let body = writer.put_count(at, count as u64, alignment);
        let end = writer.append(body, bytes);
        writer.reserve(end, at.room)
    }
}

/// Puts what a pointer leads to. No room is left.
///
/// A pointer to a string or slice is not a level of its own, in decoding either. One to a trait
/// object is. Unless the pointer `owns` its target, a decoder may borrow that.
#[inline]
pub(crate) unsafe fn target<T: Serialize + ?Sized>(
    target: &T,
    owns: bool,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    let is_level = const { size_of::<&T>() == size_of::<usize>() || T::__ENCODING.is_opaque() };
    if is_level {
        let heap_cost = HeapCost::pointer_header(align_of_val(target)) + size_of_val(target);
        writer.enter_target(if owns || writer.is_auditing() { heap_cost } else { 0 })?;
    }
    // SAFETY: the caller's promise.
    let at = unsafe { reserving(target, at, writer)? };
    if is_level {
        writer.leave();
    }
    Ok(at)
}

/// The items of a [`Serialize`] impl for a type that is written as a `$proxy`, at its speed.
macro_rules! serialize_via {
    (|$value:pat_param| -> $proxy:ty $view:block) => {
        $crate::traits::put::serialize_via!(|$value| -> $proxy $view, copy_out = false);
    };
    // Only for a type whose memory is that of the proxy, where `$same_memory` holds. `$refund`
    // is the heap that the proxy counts and that this type does not take.
    (|$value:pat_param| -> $proxy:ty $view:block, copy_out = $same_memory:expr $(, refund = $refund:expr)?) => {
        const __MAKEUP: $crate::traits::Makeup = <$proxy as $crate::Serialize>::__MAKEUP;

        #[inline]
        fn serialize(&self, writer: &mut $crate::Writer<'_>) -> Result<(), $crate::Failed> {
            writer.write(self)
        }

        #[allow(unsafe_code)]
        // SAFETY: `__encode` puts one proxy, and the macro's caller vouches for `$same_memory`.
        const __ENCODING: $crate::traits::Encoding<Self> = unsafe {
            $crate::traits::Encoding::via::<$proxy>()
                .copying_if($same_memory && <$proxy as $crate::Serialize>::__ENCODING.copy_out)
        };

        #[allow(unsafe_code)]
        #[cfg_attr(not(debug_assertions), inline(always))]
        unsafe fn __encode(
            &self,
            at: $crate::wire::Cursor,
            writer: &mut $crate::Writer<'_>,
        ) -> Result<$crate::wire::Cursor, $crate::Failed> {
            let $value = self;
            let proxy: &$proxy = $view;
            // SAFETY: this type has the room of its proxy.
            let outcome = unsafe { $crate::traits::put::value(proxy, at, writer) };
            $(writer.refund($refund);)?
            outcome
        }
    };
}

/// The items of a [`Serialize`] impl for a type that derefs to what it is written as.
macro_rules! serialize_pointer {
    () => {
        $crate::traits::put::serialize_pointer!(owns = true);
    };
    (owns = $owns:literal) => {
        const __MAKEUP: $crate::traits::Makeup = T::__MAKEUP;
        const __REHEARSAL: Option<$crate::wire::Rehearsal> = T::__REHEARSAL;

        #[inline]
        fn serialize(&self, writer: &mut $crate::Writer<'_>) -> Result<(), $crate::Failed> {
            writer.write(self)
        }

        #[allow(unsafe_code)]
        const __ENCODING: $crate::traits::Encoding<Self> =
            // SAFETY: `put::target` reserves for itself. Asking for no room ends recursion here.
            unsafe { $crate::traits::Encoding::new(0, $crate::traits::Mode::Loose) };

        #[allow(unsafe_code)]
        #[inline]
        unsafe fn __encode(
            &self,
            at: $crate::wire::Cursor,
            writer: &mut $crate::Writer<'_>,
        ) -> Result<$crate::wire::Cursor, $crate::Failed> {
            let target = &**self;
            // SAFETY: the caller's promise.
            unsafe { $crate::traits::put::target(target, $owns, at, writer) }
        }
    };
}

pub(crate) use {serialize_pointer, serialize_via};
