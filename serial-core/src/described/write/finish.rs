//! Puts the description in front of a value, and gives tags to the first values of each slot that
//! later met a second type.

use alloc::vec::Vec;

use super::call::{Expectation, Slot};
use super::lore::{History, Shape};
use super::recorder::Recorder;
use crate::described::code::{Code, FIRST_SHAPE};
use crate::error::{Cause, Result};
use crate::wire::{Writer, varint};

/// The bytes of a described value, in the pieces in which they were made.
pub(in crate::described) struct Recording {
    /// The description, and the value as far as it lacked tags.
    front: Vec<u8>,
    value: Vec<u8>,
    /// Where the rest starts in `value`.
    rest: usize,
}

impl Recording {
    pub(in crate::described) fn write(&self, writer: &mut Writer<'_>) {
        let rest = &self.value[self.rest..];
        writer.write_varint((self.front.len() + rest.len()) as u64);
        writer.write_bytes(&self.front);
        writer.write_bytes(rest);
    }

    pub(in crate::described) fn into_vec(mut self) -> Vec<u8> {
        self.value.splice(..self.rest, self.front);
        self.value
    }
}

impl Recorder {
    pub(in crate::described) fn finish(mut self) -> Result<Recording> {
        if let Some(error) = self.error.take() {
            return Err(error);
        }
        let mut front = Describer::of(&self);
        let mut missing = 0;
        for history in &mut self.lore.slots {
            if history.turns.len() < 2 {
                history.untagged_turns = 0;
            }
            missing += history.untagged_values + history.untagged_turns;
        }
        let mut rest = 0;
        if missing > 0 {
            let mut pass = Tagger {
                bytes: &self.bytes,
                expectations: &self.slots,
                slots: &mut self.lore.slots,
                shapes: &self.lore.shapes,
                out: &mut front,
                position: 0,
                copied: 0,
                missing,
            };
            _ = pass.value(Self::ROOT);
            if pass.missing > 0 {
                return Err(Cause::Invalid("serde's `Serialize` left a value unfinished").into());
            }
            rest = pass.copied;
        }
        Ok(Recording { front, value: self.bytes, rest })
    }
}

struct Describer<'r> {
    recorder: &'r Recorder,
    out: Vec<u8>,
    /// The slots that have held several types. Their shapes follow all others.
    unions: Vec<Slot>,
}

impl<'r> Describer<'r> {
    fn of(recorder: &'r Recorder) -> Vec<u8> {
        let lore = &recorder.lore;
        let is_union = |&slot: &Slot| lore.slots[slot as usize].choices.len() > 1;
        let unions = (0..lore.slots.len() as Slot).filter(is_union).collect();
        let mut this = Self { recorder, out: Vec::with_capacity(16 * lore.slots.len()), unions };
        // It is of the version of its save.
        this.number(0);
        this.number(lore.names.iter().map(|name| name.len()).sum());
        lore.names.iter().for_each(|name| this.out.extend(name.as_bytes()));
        this.number(lore.names.len());
        lore.names.iter().for_each(|name| this.number(name.len()));
        this.number(lore.shapes.len() + this.unions.len());
        lore.shapes.iter().for_each(|shape| this.shape(shape));
        for at in 0..this.unions.len() {
            let slot = this.unions[at];
            let count = this.history(slot).choices.len();
            this.code(Code::Union);
            this.number(count);
            (0..count).for_each(|tag| this.choice(slot, tag));
        }
        this.ty(Recorder::ROOT);
        this.out
    }

    fn history(&self, slot: Slot) -> &'r History {
        &self.recorder.lore.slots[slot as usize]
    }

    fn number(&mut self, number: usize) {
        self.out.extend(varint::encode(number as u128, &mut [0; varint::MAX_WIDE_LEN]));
    }

    fn code(&mut self, code: Code) {
        self.out.push(code as u8 - Code::Option as u8);
    }

    fn ty(&mut self, slot: Slot) {
        match self.unions.binary_search(&slot) {
            Ok(at) => {
                let is_compact = self.history(slot).choices.iter().all(|it| it.call.is_compact);
                let index = FIRST_SHAPE + self.recorder.lore.shapes.len() + at;
                self.number(2 * index + usize::from(is_compact));
            }
            Err(_) => self.choice(slot, 0),
        }
    }

    fn choice(&mut self, slot: Slot, tag: usize) {
        let Some(choice) = self.history(slot).choices.get(tag) else {
            return self.number(2 * Code::Never as usize);
        };
        let code = choice.call.code;
        let index =
            if code.is_leaf() { code as usize } else { FIRST_SHAPE + choice.shape as usize };
        self.number(2 * index + usize::from(choice.call.is_compact));
    }

    /// The first step of a struct or record, and the one after each field.
    fn steps(&self, shape: &'r Shape) -> impl Iterator<Item = &'r History> + use<'r> {
        let recorder = self.recorder;
        let after = shape.members.iter().map(|member| recorder.slots[member.slot as usize].next);
        [shape.first].into_iter().chain(after).map(|step| &recorder.lore.slots[step as usize])
    }

    fn is_in_order(&self, shape: &'r Shape) -> bool {
        let due = shape.members.iter().map(|member| Some(member.slot)).chain([None]);
        let mut steps = self.steps(shape).zip(due);
        steps.all(|(step, due)| matches!(*step.turns, [ref only] if only.field == due))
    }

    fn shape(&mut self, shape: &'r Shape) {
        let (code, unnamed) = match shape.call.code {
            Code::Struct if self.is_in_order(shape) => (Code::Struct, 0..0),
            Code::Struct => (Code::Sparse, 0..0),
            Code::Record if shape.members.is_empty() => (Code::Map, 1..3),
            Code::Record => (Code::Record, 1..3),
            Code::Map => (Code::Map, 0..2),
            Code::Tuple => (Code::Tuple, 0..shape.call.len.into()),
            Code::Enum => (Code::Enum, 0..0),
            single => (single, 0..1),
        };
        self.code(code);
        match code {
            Code::Struct | Code::Sparse | Code::Enum => self.number(shape.name as usize),
            Code::Tuple => self.number(unnamed.len()),
            _ => {}
        }
        unnamed.for_each(|offset| self.ty(shape.first + offset));
        if let Code::Struct | Code::Sparse | Code::Record | Code::Enum = code {
            self.number(shape.members.len());
        }
        for member in &shape.members {
            self.number(member.name as usize);
            if code == Code::Enum {
                self.number(member.number as usize);
            }
            self.ty(member.slot);
        }
        if let Code::Sparse | Code::Record = code {
            for step in self.steps(shape) {
                self.number(step.turns.len());
                for turn in &step.turns {
                    self.number(turn.field.map_or(0, |it| self.history(it).position as usize + 1));
                }
            }
        }
    }
}

/// A walk of the bytes that have just been written. It gives `None` once no tag is missing, which
/// is usually within the first few records.
struct Tagger<'a> {
    bytes: &'a [u8],
    expectations: &'a [Expectation],
    slots: &'a mut [History],
    shapes: &'a [Shape],
    out: &'a mut Vec<u8>,
    position: usize,
    copied: usize,
    missing: u64,
}

impl Tagger<'_> {
    #[inline]
    fn number(&mut self) -> Option<usize> {
        let (number, len) = varint::decode(self.bytes.get(self.position..)?).ok()?;
        self.position += len;
        number.try_into().ok()
    }

    fn insert_tag(&mut self) -> Option<usize> {
        self.out.extend_from_slice(self.bytes.get(self.copied..self.position)?);
        self.out.push(0);
        (self.copied, self.missing) = (self.position, self.missing - 1);
        (self.missing > 0).then_some(0)
    }

    fn value(&mut self, slot: Slot) -> Option<()> {
        let history = &mut self.slots[slot as usize];
        let tag = match (history.choices.len(), history.untagged_values) {
            (1, _) => 0,
            (_, 0) => self.number()?,
            _ => {
                history.untagged_values -= 1;
                self.insert_tag()?
            }
        };
        let choice = *self.slots[slot as usize].choices.get(tag)?;
        if choice.call.code.is_leaf() {
            let len = choice.call.code.size().or_else(|| self.number())?;
            self.position += len;
            return Some(());
        }
        let shape = &self.shapes[choice.shape as usize];
        let first = shape.first;
        match choice.call.code {
            Code::Option | Code::Seq => (0..self.number()?).try_for_each(|_| self.value(first)),
            Code::Map => (0..self.number()?).try_for_each(|_| self.entry(first)),
            Code::Tuple => {
                (0..choice.call.len.into()).try_for_each(|at: u32| self.value(first + at))
            }
            Code::Enum => {
                let variant = shape.members.get(self.number()?)?;
                self.value(variant.slot)
            }
            Code::Record => (0..self.number()?)
                .try_fold(first, |step, _| match self.turn(step)? {
                    Some(field) => self.field(field),
                    None => self.entry(first + 1).map(|()| first),
                })
                .map(drop),
            _ => {
                let mut step = first;
                while let Some(field) = self.turn(step)? {
                    step = self.field(field)?;
                }
                Some(())
            }
        }
    }

    fn entry(&mut self, key: Slot) -> Option<()> {
        self.value(key).and_then(|()| self.value(key + 1))
    }

    /// Gives the step after it.
    fn field(&mut self, field: Slot) -> Option<Slot> {
        self.value(field).map(|()| self.expectations[field as usize].next)
    }

    fn turn(&mut self, step: Slot) -> Option<Option<Slot>> {
        let history = &mut self.slots[step as usize];
        let tag = match (history.turns.len(), history.untagged_turns) {
            (1, _) => 0,
            (_, 0) => self.number()?,
            _ => {
                history.untagged_turns -= 1;
                self.insert_tag()?
            }
        };
        self.slots[step as usize].turns.get(tag).map(|turn| turn.field)
    }
}
