//! The bytes of a value so far, and what has been seen at each place of its type.
//!
//! A *slot* is one place: the root, a field, the elements of a list. It expects the call that it saw
//! first, so the usual case is a compare or two. All else is in `learn`.

use alloc::vec::Vec;

use super::call::{Call, END, Expectation, Identity, NOWHERE, Name, Shortcut, Slot, Way};
use super::lore::Lore;
use crate::described::code::{Code, most_open};
use crate::described::fault::{Fault, Outcome};
use crate::error::{Cause, Error, Failed};
use crate::wire::{Depth, varint};

pub(in crate::described) struct Recorder {
    pub(super) bytes: Vec<u8>,
    pub(super) slots: Vec<Expectation>,
    /// Those of each shape.
    pub(super) shortcuts: Vec<Vec<Shortcut>>,
    pub(super) lore: Lore,
    /// What holds once the levels are used up.
    depth: Depth,
    most_bytes: usize,
    /// The first failure, which counts even if serde's code goes on.
    pub(super) error: Option<Error>,
}

impl Recorder {
    pub(in crate::described) const ROOT: Slot = 0;

    pub(in crate::described) fn new(depth: Depth, most_bytes: usize) -> Self {
        let (bytes, slots, shortcuts, lore) = Default::default();
        let mut this = Self { bytes, slots, shortcuts, lore, depth, most_bytes, error: None };
        this.add_slots(1, None);
        this.enter(Self::ROOT);
        this
    }

    /// How many containers the value may have open.
    pub(in crate::described) fn levels(&self) -> u32 {
        most_open(self.depth.levels_left())
    }

    /// The levels that are left inside a container.
    #[inline]
    pub(in crate::described) fn deeper(&mut self, levels: u32) -> Outcome<u32> {
        match levels.checked_sub(1) {
            Some(fewer) => Ok(fewer),
            None => self.go_beyond(),
        }
    }

    #[cold]
    fn go_beyond(&mut self) -> Outcome<u32> {
        self.depth.check_beyond().map(|()| 0).map_err(|cause| self.fail(Error::from(cause).into()))
    }

    #[cold]
    #[inline(never)]
    pub(in crate::described) fn fail(&mut self, fault: Fault) -> Fault {
        self.error.get_or_insert_with(|| fault.into());
        Failed.into()
    }

    #[cold]
    #[inline(never)]
    pub(super) fn blame_member(&mut self, fault: Fault, name: &str, slot: Slot) -> Fault {
        let error = self.error.get_or_insert_with(|| fault.into());
        error.in_member(name);
        error.in_type(self.lore.owner_name(slot));
        Failed.into()
    }

    #[cold]
    #[inline(never)]
    pub(super) fn blame_item(&mut self, fault: Fault, index: usize) -> Fault {
        self.error.get_or_insert_with(|| fault.into()).in_item(index);
        Failed.into()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::described) fn write(&mut self, bytes: &[u8]) -> Outcome {
        if self.bytes.capacity() - self.bytes.len() >= bytes.len() {
            self.bytes.extend_from_slice(bytes);
            Ok(())
        } else {
            self.grow_and_write(bytes)
        }
    }

    #[cold]
    #[inline(never)]
    fn grow_and_write(&mut self, bytes: &[u8]) -> Outcome {
        const FIRST_CAPACITY: usize = 256;

        let (size, limit) = (self.bytes.len().saturating_add(bytes.len()), self.most_bytes);
        let capacity = size.max(self.bytes.len().saturating_mul(2).max(FIRST_CAPACITY).min(limit));
        let cause = if size > limit {
            Cause::SizeLimit { size: size as u64, limit }
        } else if self.bytes.try_reserve_exact(capacity - self.bytes.len()).is_err() {
            Cause::OutOfMemory { bytes: capacity }
        } else {
            self.bytes.extend_from_slice(bytes);
            return Ok(());
        };
        Err(self.fail(Error::from(cause).into()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::described) fn write_number(&mut self, number: usize) -> Outcome {
        if number < 0x80 { self.write(&[number as u8]) } else { self.write_long_number(number) }
    }

    #[inline(never)]
    fn write_long_number(&mut self, number: usize) -> Outcome {
        self.write(varint::encode(number as u128, &mut [0; varint::MAX_WIDE_LEN]))
    }

    #[inline]
    pub(in crate::described) fn write_counted(&mut self, bytes: &[u8]) -> Outcome {
        if bytes.len() < 0x80 && self.bytes.capacity() - self.bytes.len() > bytes.len() {
            self.bytes.push(bytes.len() as u8);
            self.bytes.extend_from_slice(bytes);
            return Ok(());
        }
        self.write_long(bytes)
    }

    #[inline(never)]
    fn write_long(&mut self, bytes: &[u8]) -> Outcome {
        self.write_number(bytes.len())?;
        self.write(bytes)
    }

    pub(in crate::described) fn position(&self) -> usize {
        self.bytes.len()
    }

    /// Replaces the count at `start`, which was only announced.
    #[inline]
    pub(in crate::described) fn recount(&mut self, start: usize, announced: usize, count: usize) {
        if announced | count < 0x80 {
            self.bytes[start] = count as u8;
        } else {
            self.recount_long(start, announced, count);
        }
    }

    #[inline(never)]
    fn recount_long(&mut self, start: usize, announced: usize, count: usize) {
        let (buffer, old_len) = (&mut [0; varint::MAX_WIDE_LEN], varint::len(announced as u128));
        let new = varint::encode(count as u128, buffer);
        self.bytes.splice(start..start + old_len, new.iter().copied());
    }

    /// Comes before each value, unless a step leads to it.
    #[inline]
    pub(in crate::described) fn enter(&mut self, slot: Slot) {
        self.slots[slot as usize].visits += 1;
    }

    /// Starts a value that has no members.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::described) fn leaf(&mut self, slot: Slot, call: Call) -> Outcome {
        if self.slots[slot as usize].call == call.word() {
            return Ok(());
        }
        self.choose_leaf(slot, call)
    }

    #[cold]
    #[inline(never)]
    fn choose_leaf(&mut self, slot: Slot, call: Call) -> Outcome {
        self.choose(slot, call, Name::NONE, &|| Identity::Payload).map(drop)
    }

    /// Starts a container that has no name, and gives the first of its slots.
    #[inline]
    pub(in crate::described) fn open(
        &mut self,
        slot: Slot,
        call: Call,
        identity: impl Fn() -> Identity,
    ) -> Outcome<Slot> {
        let expected = &self.slots[slot as usize];
        if expected.call == call.word() {
            return Ok(expected.inner);
        }
        self.choose(slot, call, Name::NONE, &identity)
    }

    /// Starts a struct and gives its first step, or an enum and gives its shape.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn open_named(
        &mut self,
        slot: Slot,
        code: Code,
        name: &'static str,
        identity: impl Fn() -> Identity,
    ) -> Outcome<u32> {
        let (expected, call) = (&self.slots[slot as usize], Call::new(code));
        if expected.call == call.word() && expected.name == name.as_ptr().addr() {
            return Ok(expected.inner);
        }
        self.choose_constant(slot, call, name, &identity)
    }

    #[cold]
    #[inline(never)]
    fn choose_constant(
        &mut self,
        slot: Slot,
        call: Call,
        name: &'static str,
        identity: &dyn Fn() -> Identity,
    ) -> Outcome<u32> {
        self.choose(slot, call, Name::constant(name), identity)
    }

    /// Goes from `step` to a field, and gives its slot and the step after it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn field(&mut self, step: Slot, name: &'static str) -> Outcome<(Slot, Slot)> {
        let expected = &mut self.slots[step as usize];
        if expected.field == (name.as_ptr().addr(), name.len()) {
            expected.visits += 1;
            return Ok((step, expected.next));
        }
        self.turn_to_constant(step, name)
    }

    /// The same in a record, by a key that is text. Gives `None` if the key has to be stored.
    #[inline(always)]
    pub(in crate::described) fn key(
        &mut self,
        step: Slot,
        key: &str,
    ) -> Outcome<Option<(Slot, Slot)>> {
        match self.expected_key(step, key) {
            Some(next) => Ok(Some((step, next))),
            None => self.named_entry(step, key),
        }
    }

    /// The step after `step`, if `key` is the one that it expects.
    #[inline(always)]
    pub(super) fn expected_key(&mut self, step: Slot, key: &str) -> Option<Slot> {
        let expected = &mut self.slots[step as usize];
        let is_expected = !key.is_empty()
            && expected.field == (NOWHERE, key.len())
            && expected.key.get(..key.len()).is_some_and(|it| is_same(it, key.as_bytes()));
        is_expected.then(|| {
            expected.visits += 1;
            expected.next
        })
    }

    #[cold]
    #[inline(never)]
    fn turn_to_constant(&mut self, step: Slot, name: &'static str) -> Outcome<(Slot, Slot)> {
        self.turn(step, Way::Field(Name::constant(name)))
    }

    /// Ends a struct at `step`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::described) fn end(&mut self, step: Slot) -> Outcome {
        let expected = &mut self.slots[step as usize];
        if expected.field.0 == END {
            expected.visits += 1;
            return Ok(());
        }
        self.turn_to_end(step)
    }

    #[cold]
    #[inline(never)]
    fn turn_to_end(&mut self, step: Slot) -> Outcome {
        self.turn(step, Way::Other).map(drop)
    }

    /// Writes the tag of a variant of the enum `shape`, and gives the slot of what it holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn variant(&mut self, shape: u32, number: u32, name: &'static str) -> Outcome<Slot> {
        match self.shortcuts[shape as usize].get(number as usize) {
            Some(&known) if known.name == (name.as_ptr().addr(), name.len()) => {
                self.enter(known.payload);
                self.write_number(known.tag as usize).map(|()| known.payload)
            }
            _ => self.find_variant(shape, number, Name::constant(name)),
        }
    }
}

/// Compares two names of one length. A call of `memcmp` would take longer than all else.
#[inline(always)]
pub(super) fn is_same(left: &[u8], right: &[u8]) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> (Option<&[u8; N]>, Option<&[u8; N]>) {
        (bytes.first_chunk(), bytes.last_chunk())
    }
    match right.len() {
        1 => ends::<1>(left) == ends(right),
        2..4 => ends::<2>(left) == ends(right),
        4..8 => ends::<4>(left) == ends(right),
        8..=16 => ends::<8>(left) == ends(right),
        _ => left == right,
    }
}
