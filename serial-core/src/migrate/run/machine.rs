//! Carries out a program. Its stack is on the heap, so that no data can overflow the thread's.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::handover::Handover;
use super::program::{Arm, Conversion, Count, Id, Loop, NewTag, Program, Step, size_of_pass};
use crate::error::{Cause, Error, ErrorKind, Failed};
use crate::limits::Limits;
use crate::schema::definition::Fill;
use crate::schema::{Graph, packed};
use crate::wire::{Reader, Writer, padding, varint};

/// One message's pass through a plan. Every failure is left with the reader.
pub(crate) struct Machine<'p> {
    pub(crate) stored: &'p Graph,
    pub(crate) current: &'p Graph,
    program: &'p Program,
    pub(crate) limits: &'p Limits,
    /// The stored node at fault, where an offset alone would point into it.
    pub(crate) culprit: Option<usize>,
    /// How many more values may be waiting to be packed or upgraded, as each is a call.
    pub(crate) packings_left: u32,
    /// Bytes to reuse for whatever is unpacked or converted next.
    pub(crate) spare: Vec<u8>,
    pub(crate) handover: Handover,
    /// Whether a load wants to know what serde types drop on their way into a conversion.
    pub(crate) reports_serde: bool,
    callers: Vec<Call<'p>>,
    pub(crate) most_callers: usize,
    /// Each is the length of the input that is left from there.
    marks: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Call<'p> {
    rest: &'p [Step],
    whole: &'p [Step],
    repeats: usize,
}

/// The conversion that stopped the machine, if any, and where to go on after it.
pub(crate) type Pause<'p> = Option<(&'p Conversion, Call<'p>)>;

/// The input, the output, and the input that has been passed over and not yet copied.
struct Tape<'a, 'de, 'r, 'w> {
    reader: &'a mut Reader<'de, 'r>,
    writer: &'a mut Writer<'w>,
    /// The input from the start of the pending stretch.
    pending: &'de [u8],
}

impl<'de> Tape<'_, 'de, '_, '_> {
    /// Copies the pending stretch, less the `excluded` bytes at its end.
    #[inline(always)]
    fn flush_but(&mut self, excluded: usize) {
        let len = self.pending.len() - self.reader.remaining().len() - excluded;
        match self.pending.first_chunk() {
            // Most stretches are short, and of lengths that the processor cannot guess.
            Some(start) if len <= start.len() => self.writer.write_start_of(start, len),
            _ => self.writer.write_bytes(&self.pending[..len]),
        }
        self.drop_pending();
    }

    #[inline(always)]
    fn drop_pending(&mut self) {
        self.pending = self.reader.remaining();
    }

    #[inline(always)]
    fn pass(&mut self, len: usize) -> Result<(), Failed> {
        self.reader.read_bytes(len).map(drop)
    }

    #[inline(always)]
    fn pass_prefixed(&mut self) -> Result<(), Failed> {
        let len = self.reader.read_len()?;
        self.pass(len)
    }

    #[inline(always)]
    fn pass_optional(&mut self, size: usize) -> Result<(), Failed> {
        let is_present = self.reader.read_presence()?;
        self.pass(select_unpredictable(is_present, size, 0))
    }

    /// Lets `write` take input and give output of its own, which counts against the memory limit.
    #[inline(always)]
    fn insert(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        self.flush_but(0);
        let (start, input) = (self.writer.position(), self.pending.len());
        write(self)?;
        self.drop_pending();
        let written = self.writer.position() - start;
        self.reader.charge(written.saturating_sub(input - self.pending.len()))
    }

    #[inline(always)]
    fn fill(&mut self, fill: Fill) -> Result<(), Failed> {
        self.insert(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |tape| {
                fill(tape.writer).map_err(|Failed| {
                    tape.reader.fail_at(tape.reader.position(), tape.writer.take_error())
                })
            },
        )
    }

    /// Carries the count of a loop over, and gives it: as `Err` if an array cannot take it.
    #[inline(always)]
    fn count(&mut self, each: &Loop) -> Result<Result<usize, usize>, Failed> {
        let before = self.reader.remaining().len();
        let count = match each.from {
            Count::Fixed(count) => count,
            Count::Written { .. } => self.reader.read_count(each.item)?,
        };
        let head = before - self.reader.remaining().len();
        match (each.from, each.to) {
            (_, None) => {}
            (_, Some(Count::Fixed(len))) if len != count => return Ok(Err(count)),
            (Count::Fixed(_), Some(Count::Fixed(_))) => {}
            (Count::Written { .. }, Some(Count::Fixed(_))) => self.flush_but(head),
            (Count::Written { alignment: 1 }, Some(Count::Written { alignment: 1 })) => {}
            (from, Some(Count::Written { alignment })) => {
                let digits = varint::len(count as u128);
                let end = self.writer.position() + self.pending.len() - before + digits;
                let zeros = if count == 0 { 0 } else { padding(end, alignment) };
                if matches!(from, Count::Fixed(_)) || head != digits + zeros {
                    self.flush_but(head);
                    self.writer.write_count(count as u64, alignment);
                    self.reader.charge((digits + zeros).saturating_sub(head))?;
                }
            }
        }
        Ok(Ok(count))
    }

    /// Carries the tag of an enum over, and gives the routine of its variant, or the arm of one
    /// that cannot load.
    #[inline(always)]
    fn variant(&mut self, arms: &[Arm]) -> Result<Result<Id, Arm>, Failed> {
        let tag = self.reader.__read_tag()?;
        let arm = match arms.get(tag as usize) {
            Some(arm) if arm.tag == tag => arm,
            _ => match arms.binary_search_by_key(&tag, |arm| arm.tag) {
                Ok(position) => &arms[position],
                Err(_) => return Err(self.reader.unknown_tag(tag.into())),
            },
        };
        if arm.new_tag != NewTag::Is(tag) {
            self.flush_but(varint::len(tag.into()));
            match arm.new_tag {
                NewTag::Is(new_tag) => self.writer.write_varint(new_tag.into()),
                NewTag::InBody => {}
                NewTag::Gone | NewTag::TooNew | NewTag::LeftOut => return Ok(Err(*arm)),
            }
        }
        Ok(Ok(arm.body))
    }
}

impl<'p> Machine<'p> {
    /// A routine that is not inlined, a loop and an option may each be open in one level.
    const CALLS_PER_LEVEL: usize = 64;
    /// One waits for another only where a packed type has a `migrate` from a packed type.
    const MOST_PACKINGS: u32 = 64;

    #[inline(always)]
    pub(crate) fn new(
        graphs: [&'p Graph; 2],
        program: &'p Program,
        handover: Handover,
        limits: &'p Limits,
    ) -> Self {
        Self {
            stored: graphs[0],
            current: graphs[1],
            program,
            limits,
            culprit: None,
            packings_left: Self::MOST_PACKINGS,
            spare: Vec::new(),
            handover,
            reports_serde: false,
            callers: Vec::new(),
            most_callers: (graphs.iter().map(|it| it.most_open(limits, Self::CALLS_PER_LEVEL)))
                .fold(0, usize::saturating_add),
            marks: Vec::new(),
        }
    }

    /// The call and the base with which to [`resume`](Self::resume) a routine from its start.
    pub(crate) fn start_of(&self, id: Id) -> (Call<'p>, usize) {
        (Call { rest: &self.program.routines[id], whole: &[], repeats: 0 }, self.callers.len())
    }

    /// Runs the call `at` and the callers above `base` to their end or to a conversion. All their marks
    /// lie in `input`.
    pub(crate) fn resume<'de>(
        &mut self,
        at: Call<'p>,
        base: usize,
        input: &'de [u8],
        reader: &mut Reader<'de, '_>,
        writer: &mut Writer<'_>,
    ) -> Result<Pause<'p>, Failed> {
        reader.locally(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |reader| {
                let tape = &mut Tape { pending: reader.remaining(), reader, writer };
                let pause = self.steps(at, base, input, tape)?;
                tape.flush_but(0);
                Ok(pause)
            },
        )
    }

    #[inline(always)]
    #[expect(clippy::wildcard_enum_match_arm, reason = "it matches no kind of node")]
    fn steps<'de>(
        &mut self,
        mut at: Call<'p>,
        base: usize,
        input: &'de [u8],
        tape: &mut Tape<'_, 'de, '_, '_>,
    ) -> Result<Pause<'p>, Failed> {
        let program = self.program;
        loop {
            // The commonest steps are tried in turn. One jump through a table takes longer than they do.
            let left = at.rest.len();
            if let [Step::PassPrefixed, rest @ ..] = at.rest {
                tape.pass_prefixed()?;
                at.rest = rest;
            }
            if let [Step::Pass(size), rest @ ..] = at.rest {
                tape.pass(*size)?;
                at.rest = rest;
            }
            if let [Step::PassOptional(size), rest @ ..] = at.rest {
                tape.pass_optional(*size)?;
                at.rest = rest;
            }
            if let [Step::Fill(fill), rest @ ..] = at.rest {
                tape.fill(*fill)?;
                at.rest = rest;
            }
            let Some((step, rest)) = at.rest.split_first() else {
                if at.repeats > 0 {
                    at = Call { rest: at.whole, repeats: at.repeats - 1, ..at };
                } else if self.callers.len() > base {
                    at = self.callers.pop().unwrap_or(at);
                } else {
                    return Ok(None);
                }
                continue;
            };
            if at.rest.len() < left {
                continue;
            }
            at.rest = rest;
            let (callee, times) = match *step {
                Step::Call(callee) => (callee, 1),
                Step::Convert(index) => return Ok(Some((&program.conversions[index], at))),
                Step::Optional(callee) => (callee, tape.reader.read_presence()?.into()),
                Step::Loop(index) => self.start_loop(&program.loops[index], tape)?,
                Step::Switch(index) => match tape.variant(&program.switches[index])? {
                    Ok(callee) => (callee, 1),
                    Err(arm) => {
                        return Err(tape.reader.locally(|reader| variant_is_gone(arm, reader)));
                    }
                },
                _ => {
                    self.simple_step(step, input, tape)?;
                    continue;
                }
            };
            let whole = &program.routines[callee];
            if let Some(size) = size_of_pass(whole) {
                tape.pass(size.saturating_mul(times))?;
            } else if times > 0 {
                if self.callers.len() >= self.most_callers {
                    return Err(tape.reader.locally(|reader| self.too_deep(reader)));
                }
                self.callers.push(at);
                at = Call { rest: whole, whole, repeats: times - 1 };
            }
        }
    }

    #[inline(always)]
    fn simple_step<'de>(
        &mut self,
        step: &Step,
        input: &'de [u8],
        tape: &mut Tape<'_, 'de, '_, '_>,
    ) -> Result<(), Failed> {
        match *step {
            Step::PassVarint => {
                let last = tape.reader.remaining().iter().position(|&byte| byte < 0x80);
                tape.pass(last.ok_or(Failed)? + 1)?;
            }
            Step::PassPacked(node) => {
                self.spare.clear();
                let (node, bytes) = (self.stored.node(node), &mut self.spare);
                tape.reader.locally(|reader| packed::unpack(node, reader, bytes))?;
            }
            Step::Flush => tape.flush_but(0),
            Step::Drop => tape.drop_pending(),
            Step::Emit(byte) => {
                tape.flush_but(0);
                tape.writer.write_bytes(&[byte]);
                tape.reader.charge(1)?;
            }
            Step::Rewrite(index) => tape.insert(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |Tape { reader, writer, .. }| {
                    reader.locally(|reader| {
                        self.rewrite(&self.program.rewrites[index], reader, writer)
                    })
                },
            )?,
            Step::OpenMarks(count) => {
                let len = self.marks.len() + count;
                let added = len.saturating_sub(self.marks.capacity());
                tape.reader.charge(added * 2 * size_of::<usize>())?;
                self.marks.resize(len, 0);
            }
            Step::CloseMarks(count) => self.marks.truncate(self.marks.len() - count),
            Step::Mark(mark) => *self.mark(mark) = tape.reader.remaining().len(),
            Step::Seek(mark) => {
                tape.flush_but(0);
                tape.reader.seek(&input[input.len() - *self.mark(mark)..]);
                tape.drop_pending();
            }
            Step::Toll => tape.reader.charge(1)?,
            // The caller takes these.
            Step::Pass(_) | Step::PassPrefixed | Step::PassOptional(_) | Step::Fill(_) => {}
            Step::Call(_) | Step::Optional(_) | Step::Loop(_) | Step::Switch(_) => {}
            Step::Convert(_) => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn mark(&mut self, mark: usize) -> &mut usize {
        let position = self.marks.len() - 1 - mark;
        &mut self.marks[position]
    }

    #[inline(always)]
    fn start_loop(
        &mut self,
        each: &Loop,
        tape: &mut Tape<'_, '_, '_, '_>,
    ) -> Result<(Id, usize), Failed> {
        let start = tape.reader.position();
        match tape.count(each)? {
            Ok(count) if each.item.min == 0 => {
                tape.reader.charge(count).map(|()| (each.body, count))
            }
            Ok(count) => Ok((each.body, count)),
            Err(count) => {
                self.culprit = Some(each.node);
                Err(tape.reader.fail_at(start, wrong_count(count, each)))
            }
        }
    }

    #[inline(always)]
    pub(crate) fn too_deep(&self, reader: &mut Reader<'_, '_>) -> Failed {
        reader.fail_at(reader.position(), Cause::NestingLimit { limit: self.limits.nesting() })
    }
}

#[cold]
fn wrong_count(count: usize, each: &Loop) -> Error {
    let len = if let Some(Count::Fixed(len)) = each.to { len } else { 0 };
    let message = format_args!(
        "an array of {len} cannot take {count} elements without `#[serial(migrate(..))]`"
    );
    Error::new(ErrorKind::Incompatible, message)
}

#[cold]
fn variant_is_gone(arm: Arm, reader: &mut Reader<'_, '_>) -> Failed {
    let error = if arm.new_tag == NewTag::TooNew {
        Error::new(
            ErrorKind::TooNew,
            "the data is from a newer build, which has renamed this variant",
        )
    } else if arm.new_tag == NewTag::LeftOut {
        Error::new(
            ErrorKind::Incompatible,
            "this field was left out, so it needs `#[serial(default)]`",
        )
    } else {
        let message = "with no `#[serial(alias = \"..\")]` or `#[serial(other)]` on another variant, \
                       nothing can take the place of this one";
        Error::new(ErrorKind::Incompatible, message)
    };
    reader.fail_at(reader.position() - varint::len(arm.tag.into()), error)
}
