//! What a slot does with a call that it did not expect: it looks that up, or learns it.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::call::{Call, END, Expectation, Identity, NOWHERE, Name, Shortcut, Slot, Way};
use super::lore::{Choice, History, Key, Member, Shape, Turn};
use super::recorder::{Recorder, is_same};
use crate::described::code::Code;
use crate::described::fault::Outcome;

/// So many choices are searched one by one. More are found by their hashes.
const MOST_SEARCHED: usize = 48;
/// The keys of a map may be data, and those beyond these bounds are stored as such.
const MOST_KEYS: usize = 64;
const LONGEST_KEY: usize = 64;
/// The numbers of variants that get a [`Shortcut`].
const MOST_SHORTCUTS: u32 = 4096;

impl Recorder {
    pub(super) fn add_slots(&mut self, count: usize, owner: Option<u32>) -> Slot {
        let first = self.slots.len();
        self.slots.resize(first + count, Expectation::default());
        self.lore.slots.resize_with(first + count, || History { owner, ..History::default() });
        first as Slot
    }

    /// Starts any value, and gives what [`Expectation::inner`] does.
    #[inline(never)]
    pub(in crate::described) fn choose(
        &mut self,
        slot: Slot,
        call: Call,
        name: Name<'_>,
        identity: &dyn Fn() -> Identity,
    ) -> Outcome<u32> {
        let choices = &self.lore.slots[slot as usize].choices;
        let is_it = |choice: &Choice| choice.call == call && choice.address == name.address;
        let found = choices.iter().take(MOST_SEARCHED).position(is_it);
        let tag = match found.filter(|_| name.address != NOWHERE) {
            Some(tag) => tag,
            None => self.learn_choice(slot, call, name, identity())?,
        };
        let choices = &self.lore.slots[slot as usize].choices;
        let inner = choices[tag].inner;
        if choices.len() > 1 {
            self.write_number(tag)?;
        }
        Ok(inner)
    }

    #[cold]
    fn learn_choice(
        &mut self,
        slot: Slot,
        call: Call,
        name: Name<'_>,
        identity: Identity,
    ) -> Outcome<usize> {
        let number = self.lore.number(name.text).map_err(|fault| self.fail(fault))?;
        let count = self.lore.slots[slot as usize].choices.len();
        // Most slots have one type with no name, which a search always finds.
        let tag = if name.address == END && count < MOST_SEARCHED {
            count
        } else {
            *self.lore.positions.entry(Key::Choice(slot, call, number)).or_insert(count as u32)
                as usize
        };
        if tag == count {
            let (shape, inner) = self.shape(slot, call, number, identity);
            self.lore.slots[slot as usize].choices.push(Choice { call, address: 0, shape, inner });
        }
        let (expected, history) =
            (&mut self.slots[slot as usize], &mut self.lore.slots[slot as usize]);
        history.choices[tag].address = name.address;
        if history.choices.len() == 1 {
            (expected.call, expected.name) = (call.word(), name.address);
            expected.inner = history.choices[0].inner;
        } else if count == 1 {
            (expected.call, history.untagged_values) = (0, expected.visits - 1);
        }
        Ok(tag)
    }

    /// The shape for a type that is new to `slot`, and the way into it.
    fn shape(&mut self, slot: Slot, call: Call, name: u32, identity: Identity) -> (u32, u32) {
        let new = self.lore.shapes.len() as u32;
        let index = match (call.code, identity) {
            (leaf, _) if leaf.is_leaf() => return (0, 0),
            (_, Identity::Payload) => new,
            (Code::Struct | Code::Enum, _) => {
                *self.lore.positions.entry(Key::Shape(identity, call, name)).or_insert(new)
            }
            _ => self.lore.ancestor(slot, call, identity).unwrap_or(new),
        };
        if index == new {
            let count = match call.code {
                Code::Enum => 0,
                Code::Tuple => call.len.into(),
                Code::Map => 2,
                Code::Record => 3,
                _ => 1,
            };
            let (first, parent) =
                (self.add_slots(count, Some(new)), self.lore.slots[slot as usize].owner);
            self.lore.shapes.push(Shape {
                call,
                name,
                identity,
                parent,
                first,
                members: Vec::new(),
            });
            self.shortcuts.push(Vec::new());
        }
        (
            index,
            if call.code == Code::Enum { index } else { self.lore.shapes[index as usize].first },
        )
    }

    /// Goes on from `step`. For a field, it gives the slot and the step after it.
    #[inline(never)]
    pub(in crate::described) fn turn(&mut self, step: Slot, way: Way<'_>) -> Outcome<(Slot, Slot)> {
        let tag = match self.search_turn(step, way) {
            Some(tag) => tag,
            None => self.learn_turn(step, way)?,
        };
        self.take_turn(step, tag)
    }

    #[inline(always)]
    fn search_turn(&self, step: Slot, way: Way<'_>) -> Option<usize> {
        let mut turns = self.lore.slots[step as usize].turns.iter().take(MOST_SEARCHED);
        turns.position(|turn| match way {
            Way::Other => turn.field.is_none(),
            Way::Field(name) if name.address == NOWHERE => {
                turn.field.is_some()
                    && turn.text.len() == name.text.len()
                    && is_same(turn.text.as_bytes(), name.text.as_bytes())
            }
            Way::Field(name) => turn.address == name.address && turn.text.len() == name.text.len(),
        })
    }

    #[inline(always)]
    fn take_turn(&mut self, step: Slot, tag: usize) -> Outcome<(Slot, Slot)> {
        let history = &mut self.lore.slots[step as usize];
        let field = history.turns[tag].field;
        match history.turns.len() {
            1 => history.untagged_turns += 1,
            _ => self.write_number(tag)?,
        }
        let Some(field) = field else { return Ok((step, step)) };
        self.lore.slots[field as usize].detours += 1;
        self.enter(field);
        Ok((field, self.slots[field as usize].next))
    }

    #[cold]
    fn learn_turn(&mut self, step: Slot, way: Way<'_>) -> Outcome<usize> {
        let count = self.lore.slots[step as usize].turns.len();
        let turn = match way {
            Way::Other => Turn { address: END, text: Rc::default(), field: None },
            Way::Field(Name { text, address }) => {
                let name = self.lore.number(text).map_err(|fault| self.fail(fault))?;
                Turn {
                    address,
                    text: text.into(),
                    field: Some(self.field_slot(step, name, count == 0)),
                }
            }
        };
        let mut searched = self.lore.slots[step as usize].turns.iter().take(MOST_SEARCHED);
        let tag = searched.position(|known| known.field == turn.field).unwrap_or_else(|| {
            if count < MOST_SEARCHED {
                return count;
            }
            *self.lore.positions.entry(Key::Turn(step, turn.field)).or_insert(count as u32) as usize
        });
        let text = turn.text.clone();
        let len = text.len();
        let (expected, history) =
            (&mut self.slots[step as usize], &mut self.lore.slots[step as usize]);
        match history.turns.get_mut(tag) {
            Some(known) => known.address = turn.address,
            None => history.turns.push(turn.clone()),
        }
        if history.turns.len() == 1 && turn.field.is_none_or(|field| field == step) {
            expected.field = (turn.address, len);
            expected.key.iter_mut().zip(text.bytes()).for_each(|(known, byte)| *known = byte);
        } else if count == 1 && history.turns.len() == 2 {
            expected.field = (NOWHERE, 0);
            history.untagged_turns += expected.visits - history.detours;
        }
        Ok(tag)
    }

    /// The slot of a field of the owner of `step`. If it is new, it may be the step itself.
    fn field_slot(&mut self, step: Slot, name: u32, may_be_step: bool) -> Slot {
        let owner = self.lore.owner(step);
        let count = self.lore.shapes[owner as usize].members.len() as u32;
        let position = *self.lore.positions.entry(Key::Member(owner, name, 0)).or_insert(count);
        if position == count {
            let slot = if may_be_step { step } else { self.add_slots(1, Some(owner)) };
            self.slots[slot as usize].next = self.add_slots(1, Some(owner));
            self.lore.slots[slot as usize].position = position;
            self.lore.shapes[owner as usize].members.push(Member { name, number: 0, slot });
        }
        self.lore.shapes[owner as usize].members[position as usize].slot
    }

    /// Notes that a struct has a field which it leaves out, as that is not the same as having none.
    #[inline(never)]
    pub(in crate::described) fn skip(&mut self, step: Slot, name: Name<'_>) -> Outcome {
        let key = (name.address, name.text.len());
        let last = core::mem::replace(&mut self.lore.slots[step as usize].skipped, key);
        if last == key && name.address != NOWHERE {
            return Ok(());
        }
        let members = &self.lore.shapes[self.lore.owner(step) as usize].members;
        if !members.iter().take(MOST_SEARCHED).any(|it| self.lore.text(it.name) == name.text) {
            let name = self.lore.number(name.text).map_err(|fault| self.fail(fault))?;
            self.field_slot(step, name, false);
        }
        Ok(())
    }

    /// As [`key`](Self::key), for one that was not expected.
    #[inline(never)]
    pub(super) fn named_entry(&mut self, step: Slot, key: &str) -> Outcome<Option<(Slot, Slot)>> {
        let way = Way::Field(Name::passing(key));
        if let Some(tag) = self.search_turn(step, way) {
            return self.take_turn(step, tag).map(Some);
        }
        self.new_entry(step, key)
    }

    #[cold]
    #[inline(never)]
    fn new_entry(&mut self, step: Slot, key: &str) -> Outcome<Option<(Slot, Slot)>> {
        let (lore, owner) = (&self.lore, self.lore.owner(step));
        let is_known = || {
            let name = lore.numbers.get(key);
            name.is_some_and(|&name| lore.positions.contains_key(&Key::Member(owner, name, 0)))
        };
        let has_room = lore.shapes[owner as usize].members.len() < MOST_KEYS;
        if !(1..=LONGEST_KEY).contains(&key.len()) || !has_room && !is_known() {
            return Ok(None);
        }
        self.turn(step, Way::Field(Name::passing(key))).map(Some)
    }

    /// Goes on in a record by any other key, and gives the slot of that. The value has the next.
    pub(in crate::described) fn unnamed_entry(&mut self, step: Slot) -> Outcome<Slot> {
        self.turn(step, Way::Other)?;
        let key = self.lore.shapes[self.lore.owner(step) as usize].first + 1;
        self.enter(key);
        Ok(key)
    }

    /// As [`variant`](Self::variant), for any name.
    #[cold]
    pub(in crate::described) fn find_variant(
        &mut self,
        shape: u32,
        number: u32,
        Name { text, address }: Name<'_>,
    ) -> Outcome<Slot> {
        let name = self.lore.number(text).map_err(|fault| self.fail(fault))?;
        let count = self.lore.shapes[shape as usize].members.len() as u32;
        let tag = *self.lore.positions.entry(Key::Member(shape, name, number)).or_insert(count);
        if tag == count {
            let slot = self.add_slots(1, Some(shape));
            self.lore.shapes[shape as usize].members.push(Member { name, number, slot });
        }
        let payload = self.lore.shapes[shape as usize].members[tag as usize].slot;
        if number < MOST_SHORTCUTS && address != NOWHERE {
            let shortcuts = &mut self.shortcuts[shape as usize];
            shortcuts.resize(shortcuts.len().max(number as usize + 1), Shortcut::default());
            shortcuts[number as usize] = Shortcut { name: (address, text.len()), tag, payload };
        }
        self.enter(payload);
        self.write_number(tag as usize).map(|()| payload)
    }
}
