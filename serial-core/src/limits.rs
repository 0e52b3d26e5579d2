//! What one decode may cost.

use crate::error::{Cause, Result};

const MIB: usize = 1 << 20;

/// Bounds on the memory, nesting and size of what is decoded.
///
/// | | [`PACKET`](Self::PACKET) | [`DEFAULT`](Self::DEFAULT) | [`SAVE`](Self::SAVE) |
/// |---|---|---|---|
/// | Memory | 1 MiB + 64 × input | 64 MiB + 64 × input | 1 GiB + 64 × payload |
/// | Nesting | 256 | 256 | 256 |
/// | Size | 1 MiB | none | 2 GiB |
///
/// ```
/// const TIGHT: serial::Limits = serial::Limits::DEFAULT.with_memory(4096, 0).with_nesting(8);
/// assert_eq!(TIGHT.memory_for(100), 4096);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    memory: usize,
    memory_per_byte: usize,
    nesting: u32,
    size: usize,
}

impl Limits {
    /// The limits of [`from_bytes`](crate::from_bytes) and its relatives.
    pub const DEFAULT: Self =
        Self { memory: 64 * MIB, memory_per_byte: 64, nesting: 256, size: usize::MAX };

    /// The limits for network packets.
    pub const PACKET: Self = Self::DEFAULT.with_memory(MIB, 64).with_size(MIB);

    /// The limits for save files.
    pub const SAVE: Self = Self::DEFAULT.with_memory(1024 * MIB, 64).with_size(2048 * MIB);

    /// Lets one decode allocate `base` bytes, plus `per_input_byte` for each byte of its input.
    pub const fn with_memory(mut self, base: usize, per_input_byte: usize) -> Self {
        self.memory = base;
        self.memory_per_byte = per_input_byte;
        self
    }

    /// Lets pointers and collections nest `levels` deep. Each level takes stack space.
    pub const fn with_nesting(mut self, levels: u32) -> Self {
        self.nesting = levels;
        self
    }

    /// Lets a message, a stream frame or a decompressed payload be `bytes` long.
    pub const fn with_size(mut self, bytes: usize) -> Self {
        self.size = bytes;
        self
    }

    /// The bytes that a decode of `input_len` bytes may allocate.
    #[inline]
    pub const fn memory_for(&self, input_len: usize) -> usize {
        self.memory.saturating_add(self.memory_per_byte.saturating_mul(input_len))
    }

    /// How deep pointers and collections may nest.
    #[inline]
    pub const fn nesting(&self) -> u32 {
        self.nesting
    }

    /// The longest message, stream frame or decompressed payload.
    #[inline]
    pub const fn size(&self) -> usize {
        self.size
    }

    /// The same limits for an input of `len` bytes. Unlike a copy, they are only stored where this
    /// is called.
    #[inline(always)]
    pub(crate) fn for_input(&self, len: usize) -> Self {
        Self {
            memory: self.memory_for(len),
            memory_per_byte: 0,
            nesting: self.nesting,
            size: self.size,
        }
    }

    /// Checks a length against the size limit, which also makes it fit `usize`.
    #[inline]
    pub(crate) fn check_size(&self, size: u64) -> Result<usize> {
        match usize::try_from(size) {
            Ok(size) if size <= self.size => Ok(size),
            _ => Err(Cause::SizeLimit { size, limit: self.size }.into()),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}
