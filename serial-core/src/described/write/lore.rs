//! What the recorder has learnt of each position and shape.

use alloc::rc::Rc;
use alloc::vec::Vec;
use serde::ser::Error as _;
use std::collections::HashMap;

use super::call::{Call, Identity, Slot};
use crate::described::code::{Code, LONGEST_NAME};
use crate::described::fault::{Fault, Outcome};

/// One of the types that a slot has held.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) call: Call,
    pub(super) address: usize,
    pub(super) shape: u32,
    pub(super) inner: u32,
}

/// One of the ways on from a step.
#[derive(Clone)]
pub(super) struct Turn {
    pub(super) address: usize,
    pub(super) text: Rc<str>,
    /// `None` for [`Way::Other`].
    pub(super) field: Option<Slot>,
}

/// All that is known of a slot.
#[derive(Default)]
pub(super) struct History {
    pub(super) owner: Option<u32>,
    pub(super) choices: Vec<Choice>,
    pub(super) turns: Vec<Turn>,
    /// How many values and turns came while there was only one way. They have no tags yet.
    pub(super) untagged_values: u64,
    pub(super) untagged_turns: u64,
    /// How many of its visits have not come by the step's expectation.
    pub(super) detours: u64,
    /// Among the fields of its owner.
    pub(super) position: u32,
    /// The field that was last left out here.
    pub(super) skipped: (usize, usize),
}

pub(super) struct Member {
    pub(super) name: u32,
    pub(super) number: u32,
    pub(super) slot: Slot,
}

pub(super) struct Shape {
    pub(super) call: Call,
    pub(super) name: u32,
    pub(super) identity: Identity,
    /// The shape in which it was first met.
    pub(super) parent: Option<u32>,
    /// A struct starts with a step. A record has that, and then a key and a value.
    pub(super) first: Slot,
    pub(super) members: Vec<Member>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Choice(Slot, Call, u32),
    Shape(Identity, Call, u32),
    /// A shape, a name and the number of a variant.
    Member(u32, u32, u32),
    Turn(Slot, Option<Slot>),
}

#[derive(Default)]
pub(in crate::described) struct Lore {
    pub(super) slots: Vec<History>,
    pub(super) shapes: Vec<Shape>,
    /// Each has the number after its position. 0 is the empty name.
    pub(super) names: Vec<Rc<str>>,
    pub(super) numbers: HashMap<Rc<str>, u32>,
    pub(super) positions: HashMap<Key, u32>,
}

impl Lore {
    pub(super) fn text(&self, name: u32) -> &str {
        name.checked_sub(1).map_or("", |position| &self.names[position as usize])
    }

    /// Whether some struct or variant is called `owner`, and each of that name has the `field`.
    pub(in crate::described) fn always_has(&self, owner: &str, field: &str) -> bool {
        let is_owner = |it: &&Shape| it.call.code == Code::Struct && self.text(it.name) == owner;
        let mut owners = self.shapes.iter().filter(is_owner).peekable();
        owners.peek().is_some()
            && owners.all(|shape| shape.members.iter().any(|it| self.text(it.name) == field))
    }

    pub(super) fn owner_name(&self, slot: Slot) -> &str {
        let owner = self.slots[slot as usize].owner.map(|owner| &self.shapes[owner as usize]);
        let named = owner.filter(|shape| shape.identity != Identity::Payload);
        named.map_or("", |shape| self.text(shape.name))
    }

    pub(super) fn owner(&self, slot: Slot) -> u32 {
        self.slots[slot as usize].owner.unwrap_or_default()
    }

    pub(super) fn number(&mut self, name: &str) -> Outcome<u32> {
        if name.is_empty() {
            return Ok(0);
        } else if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        } else if name.len() > LONGEST_NAME {
            return Err(Fault::custom(format_args!("a name is over {LONGEST_NAME} bytes long")));
        }
        self.names.push(name.into());
        let number = self.names.len() as u32;
        self.numbers.insert(self.names[number as usize - 1].clone(), number);
        Ok(number)
    }

    /// A container that stands for the third time on its own way from the root is taken to be
    /// recursive. Twice is not enough: behind `dyn`, all types have one identity.
    pub(super) fn ancestor(&self, slot: Slot, call: Call, identity: Identity) -> Option<u32> {
        let parent = |&shape: &u32| self.shapes[shape as usize].parent;
        let mut alike = core::iter::successors(self.slots[slot as usize].owner, parent)
            .map(|index| (index, &self.shapes[index as usize]))
            .take_while(|(_, shape)| !matches!(shape.call.code, Code::Struct | Code::Enum))
            .filter(|(_, shape)| (shape.call, shape.identity) == (call, identity));
        alike.next().filter(|_| alike.next().is_some()).map(|(index, _)| index)
    }
}
