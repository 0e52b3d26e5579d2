use core::fmt::{self, Display};

use super::{ErrorKind, Text};

/// Why a call failed, kept as data so that no text is made unless someone prints it.
pub(crate) enum Cause {
    Truncated,
    /// As `TrailingBytes`, after the message that a plan has migrated.
    #[cfg(feature = "alloc")]
    TrailingMessages {
        count: usize,
    },
    TrailingBytes {
        count: usize,
    },
    Invalid(&'static str),
    UnknownTag {
        tag: u64,
    },
    TooLong {
        len: usize,
        max: usize,
    },
    MemoryLimit {
        limit: usize,
    },
    NestingLimit {
        limit: u32,
    },
    TooDeepForStack,
    BeyondUsize,
    /// The messages of a datagram share one memory limit, and those so far leave too little.
    DatagramMemory,
    SizeLimit {
        size: u64,
        limit: usize,
    },
    BufferFull {
        needed: usize,
        capacity: usize,
    },
    OverDatagram {
        len: usize,
        capacity: usize,
    },
    BadChecksum,
    WrongBaseline,
    OutOfMemory {
        bytes: usize,
    },
    ArenaFull {
        bytes: usize,
    },
    Misaligned {
        align: usize,
    },
    NeedsArena,
    #[cfg(feature = "records")]
    UnknownSchema {
        id: u64,
    },
    /// A decode of this kind failed on the bytes of a save.
    IsASave(ErrorKind),
    Message(ErrorKind, Text),
    #[cfg(feature = "std")]
    Io(std::io::Error),
    #[cfg(feature = "std")]
    File {
        action: &'static str,
        error: std::io::Error,
    },
}

impl Cause {
    pub(super) fn kind(&self) -> ErrorKind {
        match self {
            Self::Truncated => ErrorKind::Truncated,
            Self::TrailingBytes { .. } => ErrorKind::TrailingBytes,
            #[cfg(feature = "alloc")]
            Self::TrailingMessages { .. } => ErrorKind::TrailingBytes,
            Self::Invalid(_) | Self::UnknownTag { .. } => ErrorKind::InvalidValue,
            Self::TooLong { .. }
            | Self::OverDatagram { .. }
            | Self::MemoryLimit { .. }
            | Self::NestingLimit { .. }
            | Self::TooDeepForStack
            | Self::BeyondUsize
            | Self::SizeLimit { .. } => ErrorKind::LimitExceeded,
            Self::BufferFull { .. } | Self::DatagramMemory => ErrorKind::BufferFull,
            Self::BadChecksum => ErrorKind::Corrupt,
            Self::WrongBaseline => ErrorKind::WrongBaseline,
            Self::OutOfMemory { .. } | Self::ArenaFull { .. } => ErrorKind::OutOfMemory,
            Self::Misaligned { .. } => ErrorKind::Misaligned,
            Self::NeedsArena => ErrorKind::NeedsArena,
            #[cfg(feature = "records")]
            Self::UnknownSchema { .. } => ErrorKind::UnknownSchema,
            Self::IsASave(kind) | Self::Message(kind, _) => *kind,
            #[cfg(feature = "std")]
            Self::Io(_) => ErrorKind::Io,
            #[cfg(feature = "std")]
            Self::File { .. } => ErrorKind::Io,
        }
    }

    pub(super) fn advice(&self) -> Option<&'static str> {
        Some(match self {
            Self::TrailingBytes { .. } => {
                "pass only the bytes received, or use `take_from_bytes` if other values follow"
            }
            #[cfg(feature = "alloc")]
            Self::TrailingMessages { .. } => "use `Plan::take` if other messages follow",
            Self::MemoryLimit { .. } => "raise it with `Limits::with_memory`",
            Self::NestingLimit { .. } => "raise it with `Limits::with_nesting`",
            Self::TooDeepForStack => {
                "if it has no cycle, encode it on a large stack, under limits that \
                 `Limits::with_nesting` has raised"
            }
            Self::SizeLimit { .. } => "raise it with `Limits::with_size`",
            Self::WrongBaseline => "apply it to that one, or ask the sender for the whole value",
            Self::BadChecksum => {
                "if all fail, use `with_checksum` at both ends and pass only the bytes received"
            }
            Self::ArenaFull { .. } => "reset it, or give it more room",
            Self::OverDatagram { .. } => "split it, or send it as a stream frame",
            Self::Misaligned { .. } => {
                "hold the input in a `mem::Buffer`, or pass an arena with `from_bytes_in` or `arena`"
            }
            Self::NeedsArena => "pass an arena with `from_bytes_in` or `arena`",
            #[cfg(feature = "records")]
            Self::UnknownSchema { .. } => {
                "pass `Records::learn` the `schema()` of the release that wrote it, which may be a newer one"
            }
            Self::IsASave(_) => "load it with `save::from_bytes`",
            _ => return None,
        })
    }
}

impl Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated => f.write_str("unexpected end of input"),
            #[cfg(feature = "alloc")]
            Self::TrailingMessages { count } => Self::TrailingBytes { count: *count }.fmt(f),
            Self::TrailingBytes { count: 1 } => f.write_str("1 byte left over"),
            Self::TrailingBytes { count } => write!(f, "{count} bytes left over"),
            Self::Invalid(what) => f.write_str(what),
            Self::UnknownTag { tag } => write!(f, "unknown enum tag {tag}"),
            Self::TooLong { len, max } => write!(f, "length {len} is over the maximum of {max}"),
            Self::MemoryLimit { limit } => write!(f, "memory limit of {limit} bytes exceeded"),
            Self::NestingLimit { limit } => write!(f, "nesting limit of {limit} exceeded"),
            Self::TooDeepForStack => f.write_str("the value's nesting is too deep for the stack"),
            Self::BeyondUsize => f.write_str("the length of the encoding does not fit `usize`"),
            Self::DatagramMemory => {
                f.write_str("with this message the datagram would pass its memory limit")
            }
            Self::SizeLimit { size, limit } => {
                write!(f, "{size} bytes are over the size limit of {limit}")
            }
            Self::BufferFull { needed, capacity } => {
                write!(f, "the encoding takes {needed} bytes and the buffer holds {capacity}")
            }
            Self::OverDatagram { len, capacity } => {
                write!(f, "the message takes {len} bytes and an empty datagram holds {capacity}")
            }
            Self::WrongBaseline => f.write_str("the patch was made against another baseline"),
            Self::BadChecksum => {
                f.write_str("wrong checksum: the datagram is damaged or comes from another build")
            }
            Self::OutOfMemory { bytes } => write!(f, "out of memory for {bytes} bytes"),
            Self::ArenaFull { bytes } => write!(f, "the arena has no room for {bytes} bytes"),
            Self::Misaligned { align } => {
                write!(f, "cannot borrow data that is not aligned to {align} bytes")
            }
            Self::NeedsArena => f.write_str("this reference cannot borrow from the input"),
            #[cfg(feature = "records")]
            Self::UnknownSchema { id } => write!(f, "the row has the unknown schema {id}"),
            Self::IsASave(_) => f.write_str("the input is a save"),
            Self::Message(_, text) => f.write_str(text.as_str()),
            #[cfg(feature = "std")]
            Self::Io(error) => Display::fmt(error, f),
            #[cfg(feature = "std")]
            Self::File { action, error } => write!(f, "cannot {action}: {error}"),
        }
    }
}
