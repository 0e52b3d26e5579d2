//! The state of one read, and all of it that needs no type.

use alloc::string::String;
use alloc::vec::Vec;

use crate::described::code::{Code, most_excess, most_open};
use crate::described::fault::{Fault, Outcome, unknown_field};
use crate::described::table::{Asker, Member, Place, Shape, Table, Type, pick};
use crate::error::{Cause, Error, Failed};
use crate::loading::current;
use crate::loading::options::Options;
use crate::wire::{Depth, Reader};

/// A value whose description has been read.
#[derive(Clone, Copy)]
pub(in crate::described) struct Source<'de, 't> {
    pub(in crate::described) table: &'t Table,
    /// The names of the table.
    pub(in crate::described) text: &'de str,
    pub(in crate::described) root: Type,
    /// Where it lies in the payload of a load, if the table does not start at the root of that.
    pub(in crate::described) position: Option<usize>,
}

pub(in crate::described) struct Walk<'de, 't> {
    pub(super) reader: Reader<'de, 't>,
    pub(super) shapes: &'t [Shape],
    pub(super) source: Source<'de, 't>,
    pub(super) options: Options,
    /// How many more containers may be open.
    levels: u32,
    /// The same for newtypes and the like, which take no input and so could go on for ever.
    wrappers: u32,
    /// What holds once they are used up.
    depth: Depth,
    /// How many containers may be open past `levels`, as long as the stack has `room`.
    excess: u32,
    room: Depth,
    /// The data is from an earlier version, and no type that hides what it drops is open.
    pub(super) is_screening: bool,
    /// Forged input can hold any number of names, and the path of each costs a search.
    pub(super) notes_left: u8,
    /// The latest value under a key was passed over.
    pub(super) has_ignored: bool,
    /// The latest list had more elements than its visitor took.
    pub(super) has_leftovers: bool,
    /// The visitors that have refused names.
    pub(super) nameless: Vec<Asker>,
    /// One has just been found, so its value can be read again.
    pub(super) wants_retry: bool,
    /// Every struct is served as a sequence if it has exactly the names that are asked for.
    pub(super) prefers_order: bool,
    /// Set if the caller decides about the fields that today's types do not read.
    pub(in crate::described) unknown: Option<Vec<Unknown>>,
}

impl<'de, 't> Walk<'de, 't> {
    pub(in crate::described) fn new(source: Source<'de, 't>, mut reader: Reader<'de, 't>) -> Self {
        let (depth, options) = (reader.depth(), current::options().unwrap_or_default());
        let levels = most_open(depth.levels_left()).min(i32::MAX as u32);
        Self {
            reader,
            shapes: &source.table.shapes,
            source,
            options,
            levels,
            wrappers: levels.saturating_mul(2),
            depth,
            excess: if source.root.is_compact { most_excess(depth.levels_left()) } else { 0 },
            room: depth.loosened(),
            is_screening: options.is_from_earlier_version(),
            notes_left: 128,
            has_ignored: false,
            has_leftovers: false,
            nameless: Vec::new(),
            wants_retry: false,
            prefers_order: false,
            unknown: None,
        }
    }

    pub(in crate::described) fn root(&self) -> Type {
        self.source.root
    }

    pub(in crate::described) fn remaining(&self) -> &'de [u8] {
        self.reader.remaining()
    }

    /// Ends the read of a value that takes all the input.
    pub(in crate::described) fn end<T>(&mut self, outcome: Outcome<T>) -> Result<T, Failed> {
        let value = outcome.map_err(|fault| fault.tell_reader(&mut self.reader))?;
        self.reader.expect_end().map(|()| value)
    }

    #[inline]
    pub(super) fn shape(&self, ty: Type) -> &'t Shape {
        &self.shapes[ty.index as usize]
    }

    #[inline(always)]
    pub(super) fn name(&self, index: u32) -> &'de str {
        self.source.table.name(index, self.source.text)
    }

    #[inline]
    pub(super) fn descend(&mut self) -> Outcome {
        self.levels = self.levels.wrapping_sub(1);
        if (self.levels as i32) < 0 { self.go_beyond() } else { Ok(()) }
    }

    #[inline]
    pub(super) fn ascend(&mut self) {
        self.levels = self.levels.wrapping_add(1);
    }

    /// Ascends from a list.
    #[inline(always)]
    pub(super) fn leave(&mut self, has_leftovers: bool) {
        self.ascend();
        self.has_leftovers = has_leftovers;
    }

    #[cold]
    #[inline(never)]
    pub(super) fn refuse_leftovers(&mut self, fault: Option<Fault>) -> Fault {
        self.has_leftovers = false;
        self.cut_short(fault)
    }

    #[cold]
    #[inline(never)]
    fn go_beyond(&mut self) -> Outcome {
        let bound = if self.levels.wrapping_neg() <= self.excess { self.room } else { self.depth };
        let Err(cause) = bound.check_beyond() else { return Ok(()) };
        self.ascend();
        Err(self.fail(Error::from(cause).into()))
    }

    /// Runs `read` for a type that holds another and takes no input for that.
    #[inline]
    pub(super) fn wrapped<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let Some(fewer) = self.wrappers.checked_sub(1) else { return Err(self.endless()) };
        self.wrappers = fewer;
        let outcome = read(self);
        self.wrappers += 1;
        outcome
    }

    #[cold]
    fn endless(&mut self) -> Fault {
        let cause = Cause::Invalid("options or newtypes hold each other without end");
        self.fail(Error::from(cause).into())
    }

    /// Ends the read for good, even if serde's code goes on: what follows would be misread.
    #[cold]
    #[inline(never)]
    pub(super) fn fail(&mut self, fault: Fault) -> Fault {
        fault.tell_reader(&mut self.reader);
        self.reader.error_so_far();
        Failed.into()
    }

    /// The same for a failure in the member at `position`.
    #[cold]
    #[inline(never)]
    pub(super) fn blame(&mut self, fault: Fault, shape: &Shape, position: usize) -> Fault {
        let fault = self.fail(fault);
        let is_named = !matches!(shape.code, Code::Seq | Code::Map | Code::Tuple);
        let field = shape.fields().get(position).filter(|_| is_named);
        let (field, owner) = (field.map(|it| self.name(it.name)), self.name(shape.name));
        let error = self.reader.error_so_far();
        match field {
            Some(field) => error.in_member(field),
            None => error.in_item(position),
        }
        error.in_type(owner);
        fault
    }

    #[cold]
    #[inline(never)]
    pub(super) fn blame_item(&mut self, fault: Fault, index: usize) -> Fault {
        let fault = self.fail(fault);
        self.reader.trace_item(index);
        fault
    }

    /// The outcome of a visitor that has not taken all that it was given.
    #[cold]
    #[inline(never)]
    pub(super) fn cut_short(&mut self, fault: Option<Fault>) -> Fault {
        self.fail(fault.unwrap_or_else(|| Fault::misfit("more is stored than the type takes")))
    }

    /// Goes back to `start` if the failure since then has shown how to serve a visitor.
    #[cold]
    #[inline(never)]
    pub(super) fn retry(&mut self, start: &'de [u8]) -> bool {
        let wants_retry = core::mem::take(&mut self.wants_retry);
        if wants_retry {
            self.reader.take_error();
            self.reader.seek(start);
        }
        wants_retry
    }

    /// Reads which of its types a union has.
    #[inline]
    pub(super) fn choose(&mut self, ty: Type) -> Outcome<Type> {
        if ty.code != Code::Union {
            return Ok(ty);
        }
        match pick(&self.shape(ty).members, &mut self.reader) {
            Ok(choice) => Ok(choice.ty.at(ty.place)),
            Err(Failed) => Err(self.fail(Failed.into())),
        }
    }

    /// As [`choose`](Self::choose), and as in JSON, an option is what it holds, or else a unit.
    #[cold]
    #[inline(never)]
    pub(super) fn settle(&mut self, mut ty: Type) -> Outcome<Type> {
        loop {
            ty = self.choose(ty)?;
            if ty.code != Code::Option {
                return Ok(ty);
            } else if !self.presence()? {
                return Ok(Type::new(Code::Unit, 0));
            }
            ty = self.shape(ty).first.at(ty.place);
        }
    }

    #[inline]
    pub(super) fn presence(&mut self) -> Outcome<bool> {
        self.reader.read_presence().map_err(|Failed| self.fail(Failed.into()))
    }

    /// Reads how many elements or entries follow.
    #[inline]
    pub(super) fn count(&mut self, shape: &Shape) -> Outcome<usize> {
        self.reader.read_count(shape.item).map_err(|Failed| self.fail(Failed.into()))
    }

    /// What a visitor is told of a count. It reserves that much, before anything can be charged.
    #[inline]
    pub(super) fn hint(&self, count: usize) -> Option<usize> {
        Some(count).filter(|&count| count <= self.reader.memory_left() / 32)
    }

    /// Whether a field of a traced schema has been left out.
    #[inline]
    pub(super) fn is_absent(&mut self, field: &Member) -> Outcome<bool> {
        Ok(field.is_omittable && !self.presence()?)
    }

    /// Passes over a value.
    #[inline]
    pub(in crate::described) fn skip(&mut self, ty: Type) -> Outcome {
        match ty.code.size() {
            Some(size) => Ok(self.reader.read_bytes(size).map(drop)?),
            None => self.skip_variable(ty),
        }
    }

    fn skip_variable(&mut self, ty: Type) -> Outcome {
        if let Code::String | Code::Bytes = ty.code {
            let len = self.reader.read_len()?;
            return Ok(self.reader.read_bytes(len).map(drop)?);
        } else if ty.code == Code::Never {
            return Err(self.reader.reject(0, NO_TYPE).into());
        } else if ty.code == Code::Union {
            return self.choose(ty).and_then(|ty| self.skip(ty));
        }
        self.descend()?;
        let outcome = self.skip_inside(ty.code, self.shape(ty));
        self.ascend();
        outcome
    }

    fn skip_inside(&mut self, code: Code, shape: &'t Shape) -> Outcome {
        let start = self.reader.remaining().len();
        match code {
            Code::Option if self.presence()? => self.skip(shape.first)?,
            Code::Option => {}
            Code::Seq | Code::Map => {
                let count = self.count(shape)?;
                match shape.first.code.size().filter(|_| code == Code::Seq) {
                    Some(0) => self.reader.charge(count)?,
                    Some(size) => drop(self.reader.read_bytes(count.saturating_mul(size))?),
                    None => (0..count).try_for_each(|index| {
                        self.skip_entry(&shape.members).map_err(|it| self.blame_item(it, index))
                    })?,
                }
            }
            Code::Enum => {
                let variant = self.variant(shape)?;
                self.skip_field(shape, variant)?;
            }
            Code::Sparse => {
                let mut step = 0;
                while let next @ 1.. = shape.turn(step, &mut self.reader)? {
                    self.reader.charge(1)?;
                    self.skip_field(shape, next - 1)?;
                    step = next;
                }
            }
            Code::Record => {
                let mut step = 0;
                for _ in 0..self.count(shape)? {
                    self.reader.charge(1)?;
                    step = shape.turn(step, &mut self.reader)?;
                    match step.checked_sub(1) {
                        Some(position) => self.skip_field(shape, position)?,
                        None => self.skip_entry(&shape.members[..2])?,
                    }
                }
            }
            _ => (0..shape.members.len()).try_for_each(|at| self.skip_field(shape, at))?,
        }
        // Members that take no bytes take time all the same.
        let (taken, members) = (start - self.reader.remaining().len(), shape.members.len());
        if taken <= members && matches!(code, Code::Struct | Code::Tuple) {
            self.reader.charge(1 + members)?;
        }
        Ok(())
    }

    #[inline]
    fn skip_entry(&mut self, members: &[Member]) -> Outcome {
        let start = self.reader.remaining().len();
        members.iter().try_for_each(|member| self.skip(member.ty))?;
        Ok(self.reader.charge((self.reader.remaining().len() == start).into())?)
    }

    #[inline]
    fn skip_field(&mut self, shape: &Shape, position: usize) -> Outcome {
        let field = &shape.fields()[position];
        if self.is_absent(field)? {
            return Ok(());
        }
        self.skip(field.ty.at(Place::Plain)).map_err(|fault| self.blame(fault, shape, position))
    }

    /// Reads a tag, and gives the position of its variant.
    #[inline]
    pub(super) fn variant(&mut self, shape: &Shape) -> Outcome<usize> {
        match self.reader.read_len() {
            Ok(tag) if tag < shape.members.len() => Ok(tag),
            tag => Err(self.unknown_tag(tag)),
        }
    }

    #[cold]
    fn unknown_tag(&mut self, tag: Result<usize, Failed>) -> Fault {
        _ = tag.map(|tag| self.reader.unknown_tag(tag as u64));
        self.fail(Failed.into())
    }
}

pub(super) const NO_TYPE: &str = "a value stands where its description has none";

/// A stored field that today's type has not read, and that nothing explains.
pub(crate) struct Unknown {
    pub(crate) owner: String,
    /// The name that today's type gives to serde. That of a variant's fields is empty.
    pub(crate) today: &'static str,
    pub(crate) field: String,
    /// The names of each field that the type reads and that was not stored, if it lists them.
    pub(crate) unfilled: Option<Vec<Vec<&'static str>>>,
}

impl Unknown {
    /// Fails the read for it.
    #[cold]
    pub(crate) fn refuse(&self, reader: &mut Reader<'_, '_>) -> Failed {
        let mut error = unknown_field(&self.owner, &self.field);
        error.in_member(&self.field);
        error.in_type(&self.owner);
        reader.fail_at(reader.position(), error)
    }
}
