//! Encoding many values one after another: the elements of a sequence, and the entries of a map.
//!
//! As in [`put`](super::put), every unsafe function needs `at` to be a current cursor of `writer`, and returns one.

use core::ops::Deref;

use super::put::{field, heap_cost_of, long, memory_of, value};
use crate::wire::raw::{Cursor, MAX_ROOM, copy};
use crate::wire::{FLOAT_RUN, Floats, HeapCost, WireSize, are_canonical};
use crate::{Failed, Serialize, Writer};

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
        for run in items.chunks(FLOAT_RUN.div_ceil(size_of::<T>().max(1))) {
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

impl Writer<'_> {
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
