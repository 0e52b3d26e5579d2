//! Values that are read whole and written anew: numbers, defaults and bit-packed structs.

use alloc::vec::Vec;
use core::mem;

use super::machine::Machine;
use super::merge_keys::append;
use super::numbers;
use super::program::{Id, Rewrite, Tail, Target};
use crate::error::{Error, Failed, Result};
use crate::limits::Limits;
use crate::schema::Node;
use crate::schema::packed::{self, Form};
use crate::value::{Events, Value, encode};
use crate::wire::{Context, DecodeState, Reader, Writer};

impl Machine<'_> {
    pub(crate) fn rewrite(
        &mut self,
        rewrite: &Rewrite,
        reader: &mut Reader<'_, '_>,
        writer: &mut Writer<'_>,
    ) -> Result<(), Failed> {
        let start = reader.position();
        let (culprit, outcome) = match *rewrite {
            Rewrite::Number { from, to } => (
                Some(from),
                numbers::rewrite(self.stored.node(from), self.current.node(to), reader, writer)?,
            ),
            Rewrite::Repack { from, to, body } => {
                (from, self.repack(from, to, body, reader, writer)?)
            }
            Rewrite::Fill { hook, to } => {
                (None, self.write_as(to, |writer| hook.get()?(writer), writer))
            }
            Rewrite::Tail(tail) => (None, self.write_tail(tail, writer)),
            Rewrite::Reread(reread) => {
                let graphs = [self.stored, self.current];
                (
                    Some(reread.from),
                    self.handover.value(graphs, reread, self.limits, reader, writer),
                )
            }
            Rewrite::Open { .. } => return Err(Failed),
            Rewrite::Nones(count) => {
                // A forged schema may ask for any number, so they are paid for before they exist.
                reader.charge(count)?;
                (0..count).for_each(|_| writer.write_bytes(&[0]));
                (None, Ok(()))
            }
        };
        outcome.map_err(|error| {
            self.culprit = culprit;
            reader.fail_at(start, error)
        })
    }

    /// Writes the elements that an array has gained, as its field's default has them.
    #[cold]
    fn write_tail(
        &self,
        Tail { hook, to, depth, start }: Tail,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let (mut node, mut bytes) = (self.current.node(to.node), Vec::new());
        Writer::fill_in(writer.__context(), &mut bytes, |writer| hook.get()?(writer))?;
        let default = Value::from_bytes(node, &bytes, &Limits::DEFAULT.with_memory(usize::MAX, 0))?;
        let mut items = core::slice::from_ref(&default);
        for _ in 0..=depth {
            items = if let [Value::List(first), ..] = items { first } else { &[] };
            node = node.child(0);
        }
        let mut rest = items.iter().skip(start);
        (rest.try_for_each(|item| encode::write(node, item, to.form, writer)))
            .map_err(|Failed| writer.take_error())
    }

    /// The bytes that `body` makes of the next value, for packing.
    fn collect(
        &mut self,
        body: Id,
        context: Context<'_>,
        reader: &mut Reader<'_, '_>,
    ) -> Result<Vec<u8>, Failed> {
        self.packings_left =
            self.packings_left.checked_sub(1).ok_or_else(|| self.too_deep(reader))?;
        let (mut bytes, mut outcome) = (mem::take(&mut self.spare), Ok(()));
        bytes.clear();
        let written =
            append(&mut bytes, context, |writer| outcome = self.routine(body, reader, writer));
        self.packings_left += 1;
        outcome?;
        written.map(|()| bytes).map_err(|error| reader.fail_at(reader.position(), error))
    }

    fn repack(
        &mut self,
        from: Option<usize>,
        to: Option<usize>,
        body: Id,
        reader: &mut Reader<'_, '_>,
        writer: &mut Writer<'_>,
    ) -> Result<Result<()>, Failed> {
        if let Some(node) = from.map(|node| self.stored.node(node)) {
            let mut bytes = mem::take(&mut self.spare);
            bytes.clear();
            packed::unpack(node, reader, &mut bytes)?;
            let outcome = DecodeState::run(&bytes, self.limits, |reader| {
                self.repack(None, to, body, reader, writer)?
                    .map_err(|error| reader.fail_at(0, error))
            });
            let outcome = outcome.map_err(|error| self.locate(error, node, Form::Unpacked, &bytes));
            self.spare = bytes;
            return Ok(outcome);
        }
        let Some(node) = to.map(|node| self.current.node(node)) else {
            return self.routine(body, reader, writer).map(Ok);
        };
        self.spare = self.collect(body, writer.__context(), reader)?;
        Ok(DecodeState::run(&self.spare, self.limits, |reader| packed::pack(node, reader, writer)))
    }

    /// Lets a function of the user's write `to`. It knows only the stored form.
    pub(crate) fn write_as(
        &self,
        to: Target,
        write: impl FnOnce(&mut Writer<'_>) -> Result<(), Failed>,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let outcome = match to.form {
            Form::Stored => write(writer),
            Form::Unpacked => {
                let (node, mut bytes) = (self.current.node(to.node), Vec::new());
                Writer::fill_in(writer.__context(), &mut bytes, write)?;
                let value = Value::from_bytes(node, &bytes, &Limits::DEFAULT)?;
                encode::write(node, &value, Form::Unpacked, writer)
            }
        };
        outcome.map_err(|Failed| writer.take_error())
    }

    /// Gives `error` the path to its offset in `bytes`. The program has no names, so that it can
    /// fold its steps, and a failure pays for a second walk.
    pub(crate) fn locate(
        &mut self,
        mut error: Error,
        root: Node<'_>,
        form: Form,
        bytes: &[u8],
    ) -> Error {
        if let (Some(offset), Ok(events)) = (error.offset(), Events::new(root, bytes, self.limits))
        {
            events.locate(form, offset, self.culprit.take(), &mut error);
        }
        error
    }
}
