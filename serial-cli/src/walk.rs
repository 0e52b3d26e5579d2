//! The library's events, in the form that recursive code wants them.

use std::sync::atomic::{AtomicUsize, Ordering};

use serial::Limits;
use serial::schema::Node;
use serial::value::{Event, Events, Value};

use crate::{Error, Head, Result, Tally, cbor};

/// A checked walk of one payload.
///
/// A value's first event is its *head*. Whoever takes a head also takes the rest of that value.
pub struct Walk<'a> {
    events: Events<'a>,
    limits: Limits,
    len: usize,
    /// The name that errors give to the payload.
    source: &'a str,
    progress: Option<&'a AtomicUsize>,
    /// For a damaged payload, how many of its bytes are there.
    salvaged_len: Option<usize>,
    /// For each open container, how many unions end with it. Those have no heads.
    unions: Vec<usize>,
}

/// A value that was taken out of a payload, encoded on its own.
pub(crate) struct Detached<'a> {
    node: Node<'a>,
    bytes: Vec<u8>,
}

impl<'a> Walk<'a> {
    pub fn new(root: Node<'a>, bytes: &'a [u8], limits: &Limits, source: &'a str) -> Result<Self> {
        let events =
            Events::new(root, bytes, limits).map_err(|error| Error::from(error).at(source))?;
        Ok(Self {
            events,
            limits: *limits,
            len: bytes.len(),
            source,
            progress: None,
            salvaged_len: None,
            unions: Vec::new(),
        })
    }

    /// Keeps `progress` at the number of bytes read.
    #[must_use]
    pub fn reporting_to(self, progress: &'a AtomicUsize) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// Fails at the first value that does not lie within `len` bytes. JSON that is being written
    /// then ends in good form.
    #[must_use]
    pub fn salvaging(self, len: usize) -> Self {
        Self { salvaged_len: Some(len), ..self }
    }

    pub fn is_salvaging(&self) -> bool {
        self.salvaged_len.is_some()
    }

    pub fn offset(&self) -> usize {
        self.events.offset()
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The head of the next value.
    #[inline]
    pub fn step(&mut self) -> Result<Head<'a>> {
        let mut unions = 0;
        loop {
            let head = Head::of(self.event()?).ok_or_else(|| self.unknown())?;
            if matches!(head, Head::Variant(node, _) if node.__is_union()) {
                unions += 1;
                continue;
            } else if let Head::Scalar(..) = head {
                (0..unions).try_for_each(|_| self.event().map(drop))?;
            } else {
                self.unions.push(unions);
            }
            return Ok(head);
        }
    }

    #[inline]
    fn event(&mut self) -> Result<Event<'a>> {
        self.report();
        match self.events.next() {
            Some(Ok(event)) if self.salvaged_len.is_none_or(|len| self.offset() <= len) => {
                Ok(event)
            }
            ended => Err(self.failure(ended)),
        }
    }

    #[inline]
    fn report(&self) {
        if let Some(progress) = self.progress {
            progress.store(self.events.offset(), Ordering::Relaxed);
        }
    }

    #[cold]
    fn failure(&self, ended: Option<serial::Result<Event<'_>>>) -> Error {
        let lacking = self.salvaged_len.filter(|&len| len < self.len);
        if let Some(len) = lacking.filter(|&len| self.offset() >= len) {
            let message = format_args!("only {len} of the payload's {} bytes are left", self.len);
            return Error::damage(message).at(self.source);
        }
        match ended {
            Some(Err(error)) => Error::from(error).at(self.source),
            _ => self.unknown(),
        }
    }

    /// Takes the end of a container whose items have all been taken.
    #[inline]
    pub fn close(&mut self) -> Result<()> {
        (0..=self.unions.pop().unwrap_or(0)).try_for_each(|_| self.event().map(drop))
    }

    /// The head of the next field of `owner`, unless a described value has left that out.
    #[inline]
    pub fn field(&mut self, owner: Node<'_>) -> Result<Option<Head<'a>>> {
        match self.step()? {
            Head::Option(node, is_there)
                if owner.__is_from_description() && node.__is_omittable() =>
            {
                if !is_there {
                    return self.close().map(|()| None);
                }
                // From here on it ends with what it holds, as a union does.
                let around = 1 + self.unions.pop().unwrap_or(0);
                let head = self.step()?;
                match self.unions.last_mut().filter(|_| !matches!(head, Head::Scalar(..))) {
                    Some(unions) => *unions += around,
                    None => (0..around).try_for_each(|_| self.event().map(drop))?,
                }
                Ok(Some(head))
            }
            head @ (Head::Scalar(..)
            | Head::Option(..)
            | Head::List(..)
            | Head::Set(..)
            | Head::Map(..)
            | Head::Struct(_)
            | Head::Variant(..)) => Ok(Some(head)),
        }
    }

    /// Checks that no bytes follow the root value.
    pub fn finish(mut self) -> Result<()> {
        let rest = self.events.next().transpose();
        rest.map(drop).map_err(|error| Error::from(error).at(self.source))
    }

    /// Passes over the next value.
    pub fn skip_next(&mut self) -> Result<()> {
        self.for_each_scalar(|_, _| Ok(()))
    }

    /// Checks the whole payload, and that its CBOR is well formed.
    pub fn verify(mut self) -> Result<()> {
        let source = self.source;
        self.for_each_scalar(|value, end| {
            let Value::Cbor(bytes) = value else { return Ok(()) };
            cbor::check(bytes).map(drop).map_err(|flaw| {
                let start = end - bytes.len();
                Error::damage(format_args!("the CBOR at byte {start} {flaw}")).at(source)
            })
        })?;
        self.finish()
    }

    /// Passes over the next value if that can be done quickly, and has a tally add up what lies
    /// below the given row.
    pub fn skim(&mut self, tally: Option<(&mut dyn Tally<'a>, usize)>) -> bool {
        let progress = self.progress;
        self.events
            .__skim(tally, &|offset| _ = progress.map(|it| it.store(offset, Ordering::Relaxed)))
    }

    /// Takes the next value, and shows `visit` at least the CBOR in it, with the offset of each end.
    fn for_each_scalar(&mut self, visit: impl Fn(&Value<'a>, usize) -> Result<()>) -> Result<()> {
        let depth = self.events.__depth();
        loop {
            self.report();
            if !self.skim(None) {
                // Not `step`, as moving each event takes a good part of the time.
                match self.events.next() {
                    Some(Ok(Event::Scalar(_, ref value))) => visit(value, self.offset())?,
                    Some(Ok(_)) => {}
                    ended => return Err(self.failure(ended)),
                }
            }
            if self.events.__depth() <= depth {
                return Ok(());
            }
        }
    }

    /// Takes the next value, so that it can be walked later with [`revisit`](Self::revisit).
    ///
    /// A slice of the payload would not do: padding depends on where a value lies, and the
    /// fields of a bit-packed struct share bytes.
    pub(crate) fn detach(&mut self) -> Result<Detached<'a>> {
        let taken = self.events.__next_value(self.limits.memory_for(self.len));
        let (node, value) = taken.map_err(|error| Error::from(error).at(self.source))?;
        Ok(Detached { node, bytes: value.to_vec(node)? })
    }

    pub(crate) fn revisit<'d>(&self, value: &'d Detached<'a>) -> Result<Walk<'d>> {
        // The value has passed as a part of the payload, whose size gave it a larger allowance.
        let limits = self.limits.with_memory(self.limits.memory_for(self.len), 0);
        Walk::new(value.node, &value.bytes, &limits, self.source)
    }

    /// For the `_` arm of a `match` that names all that the library has.
    #[cold]
    pub fn unknown(&self) -> Error {
        Error::new("it holds a kind of value that this command does not know; update the command")
            .at(self.source)
    }
}
