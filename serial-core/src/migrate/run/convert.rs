//! Runs a routine together with the `migrate` functions that it comes to.
//!
//! A conversion needs its value in the former type first, and that may hold further conversions, as
//! deep as the data goes. So they wait on the heap, and the machine is paused and resumed.

use alloc::vec::Vec;
use core::any::Any;
use core::mem;

use super::handover::Marks;
use super::machine::{Call, Machine, Pause};
use super::merge_keys::{self, append};
use super::program::{Conversion, Finish, Id};
use crate::error::{Failed, Result};
use crate::schema::definition::Convert;
use crate::schema::hints::Hook;
use crate::schema::packed::Form;
use crate::wire::{Context, DecodeState, Manner, Reader, Unfinished, Writer};

/// A stored number is never clamped, and neither is one that a function makes of it.
const OF_FUNCTIONS: Manner = Manner { refuses_to_clamp: true, ..Manner::USUAL };

/// A conversion whose former value is being written.
struct Waiting<'p> {
    conversion: &'p Conversion,
    /// The position of the stored value.
    start: usize,
    former: Vec<u8>,
    /// Where the machine goes on afterwards, and the callers that lie below that routine.
    after: (Call<'p>, usize),
}

impl<'p> Machine<'p> {
    /// Turns the next value of `reader` into the next of `writer`.
    #[inline]
    pub(crate) fn routine(
        &mut self,
        id: Id,
        reader: &mut Reader<'_, '_>,
        writer: &mut Writer<'_>,
    ) -> Result<(), Failed> {
        let (input, (at, base)) = (reader.remaining(), self.start_of(id));
        match self.resume(at, base, input, reader, writer)? {
            None => Ok(()),
            pause => self.go_on_from(pause, base, input, reader, writer),
        }
    }

    /// The rest of a routine that has come to its first conversion. A small message with none skips this.
    #[inline(never)]
    fn go_on_from<'de>(
        &mut self,
        mut pause: Pause<'p>,
        mut base: usize,
        input: &'de [u8],
        reader: &mut Reader<'de, '_>,
        writer: &mut Writer<'_>,
    ) -> Result<(), Failed> {
        let mut waiting = Vec::<Waiting<'p>>::new();
        loop {
            let at;
            if let Some((conversion, after)) = pause {
                if waiting.len() >= self.most_callers {
                    return Err(self.too_deep(reader));
                }
                let mut former = mem::take(&mut self.spare);
                former.clear();
                let (start, after) = (reader.position(), (after, base));
                self.handover.open(conversion.finish.decodes());
                waiting.push(Waiting { conversion, start, former, after });
                (at, base) = self.start_of(conversion.body);
            } else {
                let Some(ready) = waiting.pop() else { return Ok(()) };
                let marks = self.handover.close();
                self.resume_former(&waiting);
                write_innermost(&mut waiting, reader, writer, |reader, writer| {
                    self.convert(&ready, marks, reader, writer)
                })?;
                (self.spare, (at, base)) = (ready.former, ready.after);
            }
            self.resume_former(&waiting);
            pause = write_innermost(&mut waiting, reader, writer, |reader, writer| {
                self.resume(at, base, input, reader, writer)
            })?;
        }
    }

    #[inline]
    fn resume_former(&mut self, waiting: &[Waiting<'_>]) {
        if let Some(Waiting { former, .. }) = waiting.last() {
            self.handover.resume(merge_keys::uncounted(former));
        }
    }

    fn convert(
        &mut self,
        &Waiting { conversion, start, ref former, .. }: &Waiting<'_>,
        marks: Marks,
        reader: &mut Reader<'_, '_>,
        writer: &mut Writer<'_>,
    ) -> Result<(), Failed> {
        let context = writer.__context();
        let watched = self.reports_serde.then(|| self.current.node(conversion.to.node));
        let call = |hook: Hook<Convert>, context: Context<'_>, writer: &mut Writer<'_>| {
            let read = DecodeState::run_in(context, former, self.limits, |reader| {
                let function = hook.get()?;
                let run =
                    |it: &mut Reader<'_, '_>| writer.in_manner(OF_FUNCTIONS, |to| function(it, to));
                marks.read_former(watched, reader, run)?;
                reader.expect_end()
            });
            // The writer keeps its first error, so one from writing stands.
            read.map_err(|error| writer.fail(error))
        };
        let before = writer.position();
        let outcome = match conversion.finish {
            Finish::Function(hook) | Finish::Gather(hook) => {
                self.write_as(conversion.to, |writer| call(hook, context, writer), writer)
            }
            Finish::Upgrade(hook) => {
                let (alone, joined): ([&dyn Any; 1], Vec<_>);
                alone = [&Unfinished];
                joined = if context.is_empty() { Vec::new() } else { [context, &alone].concat() };
                let context = if context.is_empty() { &alone[..] } else { &joined };
                self.write_as(conversion.to, |writer| call(hook, context, writer), writer)
            }
            Finish::Pass(pass) => self.pass(pass, conversion, former, writer),
            Finish::PassUnlessDefault { pass, default, copy } => {
                let mut bytes = Vec::new();
                Writer::fill_in(context, &mut bytes, |writer| default.get()?(writer)).and_then(
                    |()| {
                        self.pass(
                            if bytes == *former { copy } else { pass },
                            conversion,
                            former,
                            writer,
                        )
                    },
                )
            }
            Finish::Merge(hook) => {
                let (node, hook) =
                    (self.current.node(conversion.to.node), hook.map(Hook::get).transpose()?);
                let handover = &self.handover;
                let merge = hook.map(|hook| {
                    move |reader: &mut Reader<'_, '_>, writer: &mut Writer<'_>| {
                        handover.no_marks().read(reader, |reader| hook(reader, writer))
                    }
                });
                let limits = self.limits.for_input(reader.position() + reader.remaining().len());
                writer.in_manner(OF_FUNCTIONS, |it| {
                    merge_keys::write(node, former, merge, &limits, it)
                })
            }
        };
        outcome.map_err(|error| {
            self.culprit = Some(conversion.from);
            reader.fail_at(start, error)
        })?;
        let written = writer.position() - before;
        match conversion.finish {
            // In a recursive type, each level could double the work.
            Finish::Gather(_) => {
                reader.charge(written.saturating_add(reader.position().saturating_sub(start)))
            }
            Finish::Function(_)
            | Finish::Merge(_)
            | Finish::Upgrade(_)
            | Finish::Pass(_)
            | Finish::PassUnlessDefault { .. } => {
                reader.charge(written.saturating_sub(former.len()))
            }
        }
    }

    /// Runs a `routine` on `bytes`, which already have today's layout.
    fn pass(
        &mut self,
        routine: Id,
        conversion: &Conversion,
        bytes: &[u8],
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let stored = mem::replace(&mut self.stored, self.current);
        let outcome = DecodeState::run(bytes, self.limits, |reader| {
            self.packings_left =
                self.packings_left.checked_sub(1).ok_or_else(|| self.too_deep(reader))?;
            let outcome = self.routine(routine, reader, writer);
            self.packings_left += 1;
            outcome
        });
        let node = self.current.node(conversion.to.node);
        let outcome = outcome.map_err(|error| self.locate(error, node, Form::Stored, bytes));
        self.stored = stored;
        outcome
    }
}

/// Lets `write` add to the latest former value, or to `writer` if no conversion waits.
fn write_innermost<'de, 'r, T>(
    waiting: &mut [Waiting<'_>],
    reader: &mut Reader<'de, 'r>,
    writer: &mut Writer<'_>,
    write: impl FnOnce(&mut Reader<'de, 'r>, &mut Writer<'_>) -> Result<T, Failed>,
) -> Result<T, Failed> {
    let Some(Waiting { former, .. }) = waiting.last_mut() else { return write(reader, writer) };
    let mut outcome = Err(Failed);
    let appended = append(former, writer.__context(), |writer| outcome = write(reader, writer));
    outcome.and_then(|value| {
        appended.map(|()| value).map_err(|error| reader.fail_at(reader.position(), error))
    })
}
