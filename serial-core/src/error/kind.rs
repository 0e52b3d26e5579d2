/// The kinds of [`Error`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input ends before the value does.
    Truncated,
    /// The input goes on after the value.
    TrailingBytes,
    /// The bytes are no value of the type, or the value breaks a rule of its type.
    InvalidValue,
    /// The work would pass one of the [`Limits`](crate::Limits), a field's `max_len` or a
    /// container's capacity.
    LimitExceeded,
    /// The encoding does not fit the space that was given.
    BufferFull,
    /// An allocator or arena refused a request.
    OutOfMemory,
    /// A reference could borrow from the input, were the input aligned.
    Misaligned,
    /// A reference cannot borrow from the input, and there is no arena to hold its target.
    NeedsArena,
    /// The data was written for types that cannot be turned into today's.
    Incompatible,
    /// There is no save at the path or in the slot.
    NotFound,
    /// The bytes are not a save file, or not a replay.
    NotASave,
    /// A save, row, replay or packet is damaged.
    Corrupt,
    /// The data comes from a newer build than this one.
    TooNew,
    /// The data needs a feature that this build was made without.
    Unsupported,
    /// A patch was made against another value than the one it is applied to.
    WrongBaseline,
    /// A file, reader or writer failed. The error's `source` has the details.
    Io,
    /// A row names a schema that has not been learned.
    UnknownSchema,
}
