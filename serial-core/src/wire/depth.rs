//! How deep an encode may go.

use super::raw::processor::stack_address;
use crate::error::Cause;
use crate::limits::Limits;

/// The stack that an encode with no limits may take: 256 KiB less than the smallest usual one.
///
/// That is the 1 MiB of WebAssembly and of the main thread on Windows. A debug build needs far more
/// for a level, so it gets the 2 MiB of a spawned thread on systems where no usual stack is smaller.
const STACK_ROOM: u32 =
    if cfg!(all(debug_assertions, any(target_os = "linux", target_os = "macos"))) {
        1792 << 10
    } else {
        768 << 10
    };

/// The levels that are left to an encode, and what holds once they are used up.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    /// Below zero when the stack has been allowed to decide.
    levels: i64,
    beyond: Beyond,
}

#[derive(Clone, Copy)]
enum Beyond {
    /// A decoder would refuse more than this many levels.
    Refuse { limit: u32 },
    /// It goes on while the stack is within `room` of `start`.
    Measure { start: usize, room: u32 },
}

impl Depth {
    /// What a decoder takes by default, and then as much as the stack is likely to hold.
    #[inline(always)]
    pub(crate) fn unlimited() -> Self {
        Self::measured(Limits::DEFAULT.nesting().into(), STACK_ROOM)
    }

    #[inline(always)]
    fn measured(levels: i64, room: u32) -> Self {
        Self { levels, beyond: Beyond::Measure { start: stack_address(), room } }
    }

    /// Exactly what a decoder with these limits takes.
    #[inline(always)]
    pub(crate) const fn limited(limits: &Limits) -> Self {
        let limit = limits.nesting();
        Self { levels: limit as i64, beyond: Beyond::Refuse { limit } }
    }

    /// The `levels` that a decoder has left of its `limit`.
    #[cfg(all(feature = "serde", feature = "std"))]
    pub(crate) fn within(levels: u32, limit: u32) -> Self {
        Self { levels: levels.into(), beyond: Beyond::Refuse { limit } }
    }

    /// As [`unlimited`](Self::unlimited), with the levels of limits that have been raised.
    #[cfg(feature = "alloc")]
    pub(crate) fn at_least(limits: &Limits) -> Self {
        Self::raised(limits, STACK_ROOM)
    }

    /// For a walk that shows a value to be shallow enough for others, which cannot fail and may
    /// take twice the stack.
    pub(crate) fn scouting(limits: &Limits) -> Self {
        Self::raised(limits, STACK_ROOM / 2)
    }

    fn raised(limits: &Limits, room: u32) -> Self {
        Self::measured(limits.nesting().max(Limits::DEFAULT.nesting()).into(), room)
    }

    /// For a walk that counts its levels in another way than a decoder does, so that only the stack
    /// may stop it.
    #[cfg(feature = "serde")]
    pub(crate) fn loosened(self) -> Self {
        match self.beyond {
            Beyond::Refuse { .. } => Self::measured(self.levels * 2, STACK_ROOM),
            Beyond::Measure { .. } => self,
        }
    }

    /// For an encode that has failed: it enters nothing more, however many levels it leaves.
    pub(crate) const STOPPED: Self =
        Self { levels: i32::MIN as i64, beyond: Beyond::Refuse { limit: 0 } };

    #[cfg(any(feature = "save", feature = "serde"))]
    pub(crate) fn levels_left(&self) -> u32 {
        self.levels.try_into().unwrap_or(0)
    }

    /// Whether another level needs [`check_beyond`](Self::check_beyond).
    #[inline(always)]
    pub(crate) fn is_used_up(&self) -> bool {
        self.levels <= 0
    }

    /// Whether a decoder would refuse another level.
    #[inline(always)]
    pub(crate) fn is_at_limit(&self) -> bool {
        self.is_used_up() && matches!(self.beyond, Beyond::Refuse { .. })
    }

    pub(crate) fn check_beyond(&self) -> Result<(), Cause> {
        match self.beyond {
            Beyond::Refuse { limit } => Err(Cause::NestingLimit { limit }),
            Beyond::Measure { start, room } => {
                let has_room = stack_address().abs_diff(start) < room as usize;
                if has_room { Ok(()) } else { Err(Cause::TooDeepForStack) }
            }
        }
    }

    #[inline(always)]
    pub(crate) fn descend(&mut self) {
        self.levels -= 1;
    }

    #[inline(always)]
    pub(crate) fn ascend(&mut self) {
        self.levels += 1;
    }
}
