//! Encoding values through a [`Cursor`].
//!
//! Every unsafe function here needs `at` to be a current cursor of `writer`, and returns one.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::Deref;
use core::ptr;

use super::EncodedPart;
use crate::schema::definition::Type;
use crate::traits::Makeup;
use crate::wire::raw::{Cursor, MAX_ROOM, copy};
use crate::wire::{Floats, HeapCost, Window, WireSize, are_canonical, varint};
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

    /// Encodes an entry of a map, as the tuple would be.
    #[inline(always)]
    pub(crate) fn write_entry<K: Serialize, V: Serialize, const DIGEST: bool>(
        &mut self,
        pair: (&K, &V),
    ) -> Result<(), Failed> {
        // SAFETY: the cursor is the writer's own, and is handed back.
        unsafe {
            let at = self.reserve(self.cursor(), const { <(K, V)>::__ENCODING.room() });
            let at = entry::<K, V, DIGEST>(pair, at, self)?;
            self.park(at);
        }
        Ok(())
    }

    /// Encodes `entries` one after another, and fails unless there are `count`.
    #[inline]
    pub(crate) fn write_counted<'a, K: Serialize + 'a, V: Serialize + 'a>(
        &mut self,
        entries: impl Iterator<Item = (&'a K, &'a V)>,
        count: usize,
    ) -> Result<(), Failed> {
        const MISCOUNT: &str = "an iterator gave more or fewer items than its length";
        if const { <(K, V)>::__ENCODING.has_floats() } && self.manner.is_canonical {
            let done = self.write_canonical_entries(entries)?;
            return if done == count { Ok(()) } else { Err(self.invalid(MISCOUNT)) };
        }
        let (is_fixed, room) =
            const { (<(K, V)>::__ENCODING.is_fixed(), <(K, V)>::__ENCODING.room()) };
        if const {
            <(K, V)>::__ENCODING.is_fixed()
                && size_of::<(K, V)>() > 0
                && K::__ENCODING.copies()
                && V::__ENCODING.copies()
        } && count.checked_mul(room).is_some_and(|all| all <= self.space_after(&self.cursor()))
        {
            return if self.copy_entries(entries, count) {
                Ok(())
            } else {
                Err(self.invalid(MISCOUNT))
            };
        }
        let (mut at, mut done, mut stop) = (self.cursor(), 0, first_batch::<(K, V)>(count, self));
        for pair in entries {
            if done == stop {
                if done == count {
                    return Err(self.invalid(MISCOUNT));
                }
                // SAFETY: the iterator cannot reach the writer, so the cursor stays current.
                (at, stop) = unsafe { next_batch::<(K, V)>(done, count, at, self) };
            }
            // SAFETY: the same holds here, and each fixed entry of a batch has its room.
            let after = unsafe {
                entry::<K, V, false>(
                    pair,
                    if is_fixed { at.with_room(room) } else { self.reserve(at, room) },
                    self,
                )
            };
            at = after.map_err(|Failed| self.trace_item(done))?;
            done += 1;
        }
        // SAFETY: the cursor is current.
        unsafe { self.park(at) };
        if done == count { Ok(()) } else { Err(self.invalid(MISCOUNT)) }
    }
}

impl Writer<'_> {
    /// Gives how many there were.
    #[cold]
    #[inline(never)]
    fn write_canonical_entries<'a, K: Serialize + 'a, V: Serialize + 'a>(
        &mut self,
        mut entries: impl Iterator<Item = (&'a K, &'a V)>,
    ) -> Result<usize, Failed> {
        entries.try_fold(0, |done, (key, value)| {
            let written = self.write(key).and_then(|()| self.write(value));
            written.map(|()| done + 1).map_err(|Failed| self.trace_item(done))
        })
    }

    /// Copies the memory of `count` entries, and tells whether there were just that many.
    ///
    /// It is a fold with no way out, which an iterator can run much faster than a loop.
    #[inline(always)]
    fn copy_entries<'a, K: Serialize + 'a, V: Serialize + 'a>(
        &mut self,
        entries: impl Iterator<Item = (&'a K, &'a V)>,
        count: usize,
    ) -> bool {
        let size = const { size_of::<K>() + size_of::<V>() };
        let start = self.cursor();
        assert!(K::__ENCODING.copies() && V::__ENCODING.copies());
        assert!(count.checked_mul(size).is_some_and(|all| all <= self.space_after(&start)));
        let has_excess = &core::cell::Cell::new(false);
        // SAFETY: the iterator cannot reach the writer, the room is the space for `count`, and both copy out.
        unsafe {
            let end = entries.fold(
                start.with_space(count * size),
                #[inline(always)]
                move |at, (key, value)| {
                    if at.room() < size {
                        has_excess.set(true);
                        return at;
                    }
                    at.put(memory_of(key)).put(memory_of(value))
                },
            );
            let is_full = end.room() == 0;
            self.park(end);
            is_full && !has_excess.get()
        }
    }
}

/// Puts an entry of a map.
///
/// # Safety
///
/// `at` is a current cursor of `writer`, with the room of the tuple `(K, V)`.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn entry<K: Serialize, V: Serialize, const DIGEST: bool>(
    (key, value): (&K, &V),
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    let split = const { <(K, V)>::__ENCODING.is_split() };
    // SAFETY: these are the tuple's parts.
    unsafe { field::<V, DIGEST>(value, field::<K, DIGEST>(key, at, writer, split)?, writer, split) }
}

/// Starts the batch that follows `done` of `count` values, and gives where it stops.
///
/// Values of a fixed type go as many at a time as are sure to fit, so that each has its room. Others
/// go in two batches: with masked copies, and then without.
///
/// # Safety
///
/// `at` is a current cursor of `writer`.
#[inline(always)]
unsafe fn next_batch<T: Serialize>(
    done: usize,
    count: usize,
    at: Cursor,
    writer: &mut Writer<'_>,
) -> (Cursor, usize) {
    if const { !T::__ENCODING.is_fixed() } {
        writer.stop_masking();
        return (at, count);
    }
    let room = const { T::__ENCODING.room() };
    // SAFETY: `at` is current, and the room of a type is at most `MAX_ROOM`.
    let at = unsafe { writer.reserve(at, room) };
    let batch = (writer.space_after(&at) / room.max(1)).clamp(1, count - done);
    (at, done + batch)
}

/// Where the first batch stops. See [`next_batch`].
#[inline(always)]
fn first_batch<T: Serialize>(count: usize, writer: &mut Writer<'_>) -> usize {
    if const { T::__ENCODING.is_fixed() } {
        0
    } else {
        writer.start_masking(count, T::__WIRE_SIZE.min)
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

/// Puts elements one after another, with no count. No room is left.
///
/// # Safety
///
/// `at` is a current cursor of `writer`.
#[inline]
pub(super) unsafe fn elements<T: Serialize, const DIGEST: bool>(
    items: &[T],
    mut at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    if const { T::__ENCODING.copies_for(DIGEST) } {
        // SAFETY: the elements copy out.
        return Ok(unsafe { writer.append(at, memory_of(items)) });
    }
    if const {
        T::__ENCODING.copies()
            && matches!(T::__ENCODING.floats().at(size_of::<T>()), Floats::InWords)
    } && size_of_val(items) > MAX_ROOM
    {
        // A digest takes most floats as they lie. Each run is still in the cache when it is hashed.
        for run in items.chunks((16usize << 10).div_ceil(size_of::<T>().max(1))) {
            // SAFETY: the elements copy out, and each call gives a current cursor.
            at = unsafe {
                let bytes = memory_of(run);
                if are_canonical(bytes) {
                    writer.append(at, bytes)
                } else {
                    each_element::<T, DIGEST>(run, at, writer)?
                }
            };
        }
        return Ok(at);
    }
    // SAFETY: `at` is current.
    unsafe { each_element::<T, DIGEST>(items, at, writer) }
}

/// As [`elements`], through the encoder of each.
///
/// # Safety
///
/// `at` is a current cursor of `writer`.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn each_element<T: Serialize, const DIGEST: bool>(
    items: &[T],
    mut at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    let (room, mut done) = (const { T::__ENCODING.room() }, 0);
    if const { T::__ENCODING.has_runs() && !(DIGEST && T::__ENCODING.has_floats()) }
        && items.len() >= LEAST_RUN
    {
        // SAFETY: `at` is current.
        unsafe { writer.park(at) };
        done = runs(items, writer)?;
        at = writer.cursor();
    }
    let mut stop = done + first_batch::<T>(items.len() - done, writer);
    while done < items.len() {
        // SAFETY: a batch stops within the items, and each fixed element of it has its room.
        unsafe {
            if const { T::__ENCODING.is_fixed() } || done == stop {
                (at, stop) = next_batch::<T>(done, items.len(), at, writer);
            }
            for item in items.get_unchecked(done..stop) {
                let ready = if const { T::__ENCODING.is_fixed() } {
                    at.with_room(room)
                } else {
                    writer.reserve(at, room)
                };
                let Ok(after) = value::<T, DIGEST>(item, ready, writer) else {
                    return Err(writer.trace_item(done));
                };
                at = after;
                done += 1;
            }
        }
    }
    Ok(at)
}

/// Fewer values are not worth a call.
const LEAST_RUN: usize = 48;

/// Writes the first of `items` for as long as they make runs, and gives how many.
#[inline(never)]
fn runs<T: Serialize>(items: &[T], writer: &mut Writer<'_>) -> Result<usize, Failed> {
    let mut rest = items;
    while rest.len() >= LEAST_RUN {
        let count = T::__write_run(rest, writer)?;
        let [odd_one, others @ ..] = rest.get(count..).ok_or(Failed)? else {
            return Ok(items.len());
        };
        let index = items.len() - others.len() - 1;
        if count == 0 {
            return Ok(index);
        }
        // It has ended the run, or the window is full.
        writer.write_as::<T, false>(odd_one).map_err(|Failed| writer.trace_item(index))?;
        rest = others;
    }
    Ok(items.len() - rest.len())
}

impl Writer<'_> {
    /// The run of pointers whose targets are copied: as many as fit, counted against the limits at once.
    #[inline]
    pub(crate) fn write_targets<P: Deref<Target: Serialize>>(
        &mut self,
        pointers: &[P],
        owns: bool,
    ) -> Result<usize, Failed> {
        let (is_copied, size) = const {
            let encoding = <P::Target>::__ENCODING;
            let is_thin = size_of::<&P::Target>() == size_of::<usize>();
            (is_thin && encoding.copies() && encoding.is_fixed(), encoding.room())
        };
        let (true, 1.., Some(first)) = (is_copied, size, pointers.first()) else { return Ok(0) };
        if self.check_nesting().is_err() {
            return Err(self.trace_item(0));
        }
        // SAFETY: the cursor is the writer's own, and the room of a type is at most `MAX_ROOM`.
        let mut at = unsafe { self.reserve(self.cursor(), size) };
        let count = pointers.len().min(self.space_after(&at) / size);
        if owns || self.is_auditing() {
            self.count_target(heap_cost_of::<P::Target>(first).wrapping_mul(count));
        }
        for pointer in &pointers[..count] {
            // SAFETY: no pointer can reach the writer, and there is space for the room of `count`
            // targets, which are fixed and copy out.
            at = unsafe { at.with_room(size).put(memory_of(&**pointer)) };
        }
        // SAFETY: the cursor is current.
        unsafe { self.park(at) };
        Ok(count)
    }
}

/// What decoding allocates for a pointer to `target`.
#[inline(always)]
fn heap_cost_of<T: ?Sized>(target: &T) -> usize {
    HeapCost::pointer_header(align_of_val(target)) + size_of_val(target)
}

/// The room that lets a short sequence of this size go out with no check.
///
/// It cannot depend on the element's encoding, which may in turn depend on the sequence's.
pub(super) const fn slice_room(element: WireSize) -> usize {
    if element.fixed && element.min <= 16 { 1 + element.alignment() + copy::SHORT } else { 0 }
}

/// Puts a sequence, and leaves the room of `at` less its [`slice_room`].
///
/// # Safety
///
/// `at` has that room.
#[inline]
pub(super) unsafe fn slice<T: Serialize, const DIGEST: bool>(
    items: &[T],
    at: Cursor,
    writer: &mut Writer<'_>,
) -> Result<Cursor, Failed> {
    let alignment = const { T::__WIRE_SIZE.alignment() };
    let left = at.room() - const { slice_room(T::__WIRE_SIZE) };
    // SAFETY: a short sequence has a one-byte count and fits the room. The others reserve.
    unsafe {
        if const { T::__ENCODING.copies_for(DIGEST) && size_of::<T>() > 0 } {
            writer.check_nesting()?;
            let bytes = memory_of(items);
            if const { slice_room(T::__WIRE_SIZE) > 0 } && bytes.len() <= copy::SHORT {
                let at = at.put(&[items.len() as u8]);
                let at = writer.put_padding(at, alignment, items.is_empty());
                if writer.masks_bytes(bytes) {
                    return Ok(at.put_exact(bytes).with_room(left));
                }
                if const { size_of::<T>().is_multiple_of(4) } && writer.masks(bytes, size_of::<T>())
                {
                    return Ok(at.put_masked(bytes, size_of::<T>()).with_room(left));
                }
                return Ok(at.put_items(bytes, size_of::<T>()).with_room(left));
            }
            return Ok(long(bytes, items.len(), alignment, at.with_room(left), writer));
        }
        writer.enter(HeapCost::dense::<T>().of(items.len()))?;
        let alignment = crate::schema::element_size::<T>().alignment();
        let at = elements::<T, DIGEST>(
            items,
            writer.put_count(at, items.len() as u64, alignment),
            writer,
        )?;
        writer.leave();
        Ok(writer.reserve(at, left))
    }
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
unsafe fn long(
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
