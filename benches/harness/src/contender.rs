//! One way of doing a row's work.

use std::hint::black_box;
use std::rc::Rc;

/// What a contender is to its row. A row compares serial with the fastest contender of a role.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// The subject of the row. Each further one gets its own line, with the same targets.
    Serial,
    /// Another library that encodes, or decodes an owned value.
    Peer,
    /// Another library that decodes a value that borrows from the input.
    Borrowing,
    /// rkyv's validated access.
    Access,
    /// A copy of serial's bytes.
    Memcpy,
    /// A clone of the value, and its drop.
    Clone,
    /// Anything else to compare with, such as serial on other data.
    Reference,
    /// A peer's mode that is unsound on bad bytes. It is shown, and no target refers to it.
    Unchecked,
}

type Repeat = Box<dyn FnMut(&mut [u8], u64)>;

/// A call to time. All the contenders of a row read from or write to one 16-aligned buffer.
pub struct Contender {
    pub(crate) name: String,
    pub(crate) role: Role,
    /// The length of the message that it writes or reads.
    pub(crate) len: usize,
    /// What the buffer must begin with.
    pub(crate) input: Vec<u8>,
    /// Makes the call a number of times. The loop is inside, so no dynamic call is timed.
    pub(crate) repeat: Repeat,
}

impl Contender {
    /// A call that writes `len` bytes to the shared buffer, which is somewhat longer.
    pub fn writing(
        name: &str,
        role: Role,
        len: usize,
        mut call: impl FnMut(&mut [u8]) + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            role,
            len,
            input: Vec::new(),
            repeat: Box::new(move |buffer, calls| {
                for _ in 0..calls {
                    call(black_box(&mut *buffer));
                }
            }),
        }
    }

    /// A call that reads `input` from the shared buffer.
    pub fn reading(
        name: &str,
        role: Role,
        input: &[u8],
        mut call: impl FnMut(&[u8]) + 'static,
    ) -> Self {
        let len = input.len();
        Self {
            name: name.to_owned(),
            role,
            len,
            input: input.to_vec(),
            repeat: Box::new(move |buffer, calls| {
                let input = &buffer[..len];
                for _ in 0..calls {
                    call(black_box(input));
                }
            }),
        }
    }

    /// The limit of encoding: a copy of `bytes` into the shared buffer.
    pub fn memcpy_in(bytes: &[u8]) -> Self {
        let source = bytes.to_vec();
        Self::writing("memcpy", Role::Memcpy, source.len(), move |buffer| {
            buffer[..source.len()].copy_from_slice(&source);
        })
    }

    /// The limit of encoding into a new vector: a copy of `bytes` into one, and its drop.
    pub fn memcpy_to_vec(bytes: &[u8]) -> Self {
        let source = bytes.to_vec();
        Self::writing("memcpy", Role::Memcpy, source.len(), move |_| {
            black_box(&black_box(&source).clone());
        })
    }

    /// The limit of owned decoding: a copy of `bytes` from the shared buffer into a new vector, and
    /// its drop. The allocator hands it the block that the decoders get.
    pub fn memcpy_out_to_vec(bytes: &[u8]) -> Self {
        Self::reading("memcpy", Role::Memcpy, bytes, |input| {
            black_box(&input.to_vec());
        })
    }

    /// The limit of decoding in place: a copy of `bytes` out of the shared buffer.
    pub fn memcpy_out(bytes: &[u8]) -> Self {
        let mut target = bytes.to_vec();
        Self::reading("memcpy", Role::Memcpy, bytes, move |input| {
            black_box(&mut target).copy_from_slice(input);
        })
    }

    /// The limit of owned decoding: a clone of `value`, and its drop.
    pub fn cloning<T: Clone + 'static>(value: &Rc<T>) -> Self {
        let value = Rc::clone(value);
        Self::writing("clone", Role::Clone, 0, move |_| {
            black_box(&T::clone(black_box(&value)));
        })
    }

    /// The same call under another name and role.
    pub fn recast(self, name: &str, role: Role) -> Self {
        let name = name.to_owned();
        Self { name, role, ..self }
    }
}
