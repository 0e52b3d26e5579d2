//! The steps that move bytes between a payload and its tables, and the walk that takes them.
//!
//! Saving and loading run the same walk, each with its own [`Side`].

use alloc::vec::Vec;

use crate::wire::varint::MAX_WIDE_LEN;

/// The index of a step. That of an empty routine is 0.
pub(super) type At = u32;

/// How many routines may be waiting for another.
pub(super) const MAX_DEPTH: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Starts the routine's next round, or goes back to the one that waits.
    End,
    Row {
        len: u16,
    },
    /// A byte, and a row if that is 1.
    Optional {
        len: u16,
    },
    Array {
        len: u16,
        count: u64,
    },
    /// A count, padding, and that many rows.
    List {
        len: u16,
        align: u8,
    },
    Number,
    Text,
    Times {
        routine: At,
        count: u64,
    },
    /// A count, padding, and that many rounds.
    Repeat {
        routine: At,
        align: u8,
    },
    /// A tag, and its routine among those in `Program::arms`.
    Choice {
        arms: u32,
    },
    /// The same with a tag of one byte, which is in the table and not in the payload.
    Hidden {
        arms: u32,
    },
    /// Sets what the later rounds of this routine run.
    Then {
        routine: At,
    },
}

impl Step {
    /// The bytes in each of its rows, if it has any.
    pub(super) fn row_len(self) -> Option<usize> {
        match self {
            Self::Row { len } | Self::Optional { len } => Some(len.into()),
            Self::Array { len, .. } | Self::List { len, .. } => Some(len.into()),
            Self::End | Self::Number | Self::Text | Self::Times { .. } | Self::Then { .. } => None,
            Self::Repeat { .. } | Self::Choice { .. } | Self::Hidden { .. } => None,
        }
    }

    /// Whether it has a table of first bytes.
    pub(super) fn has_firsts(self) -> bool {
        self.has_rests() || matches!(self, Self::Optional { .. } | Self::Hidden { .. })
    }

    /// Whether it starts with a varint, and so has a table for the bytes after the first.
    pub(super) fn has_rests(self) -> bool {
        matches!(self, Self::List { .. } | Self::Number | Self::Repeat { .. } | Self::Choice { .. })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Arm {
    pub(super) tag: u32,
    pub(super) routine: At,
}

/// The first and the last step are `End`, and each index is in range.
#[derive(Default)]
pub(super) struct Program {
    pub(super) steps: Vec<Step>,
    /// The tags of each choice ascend.
    pub(super) arms: Vec<Vec<Arm>>,
}

impl Program {
    #[inline(always)]
    fn routine(&self, arms: u32, tag: u64) -> At {
        let arms = &self.arms[arms as usize];
        match arms.get(tag as usize) {
            Some(arm) if u64::from(arm.tag) == tag => arm.routine,
            _ => {
                arms.binary_search_by_key(&tag, |it| it.tag.into()).map_or(0, |at| arms[at].routine)
            }
        }
    }
}

/// A routine that is under way.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub(super) next: At,
    /// Where a further round starts.
    pub(super) again: At,
    /// Those after this one.
    pub(super) rounds: u64,
}

/// Where a walk stands.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub(super) frame: Frame,
    pub(super) waiting: Vec<Frame>,
    /// How many rows the step before the next has left.
    pub(super) rows: u64,
}

/// Why a walk has stopped before its side was full.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    /// The side cannot take the next step yet, and has done none of it.
    Waits,
    /// The bytes and the steps disagree.
    Broken,
}

/// Moves bytes from the payload to the tables of the step `at`, or back.
pub(super) trait Side {
    fn is_full(&self) -> bool;

    fn first(&mut self, at: usize) -> Result<u8, Stop>;

    fn rest(&mut self, at: usize) -> Result<u8, Stop>;

    fn hidden(&mut self, at: usize) -> Result<u8, Stop>;

    /// Moves one row if it is `wanted`, which is seldom predictable.
    fn row(&mut self, at: usize, len: usize, wanted: bool) -> Result<(), Stop>;

    /// Moves up to `count` rows, and gives how many are left once it is full.
    fn rows(&mut self, at: usize, len: usize, count: u64) -> Result<u64, Stop>;

    fn text(&mut self, at: usize) -> Result<(), Stop>;

    fn pad(&mut self, align: usize, wanted: bool) -> Result<(), Stop>;

    #[inline(always)]
    fn number(&mut self, at: usize) -> Result<u64, Stop> {
        let first = self.first(at)?;
        if first < 0x80 {
            return Ok(first.into());
        }
        let mut number = u64::from(first & 0x7f);
        for index in 1..MAX_WIDE_LEN as u32 {
            let byte = self.rest(at)?;
            number |= u64::from(byte & 0x7f).checked_shl(7 * index).unwrap_or(0);
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Stop::Broken)
    }
}

/// Takes steps until `side` is full. Each that moves no byte takes one of the `fuel`.
#[inline(always)]
pub(super) fn walk<S: Side>(
    program: &Program,
    place: &mut Place,
    fuel: &mut usize,
    side: &mut S,
) -> Result<(), Stop> {
    let (steps, mut frame, mut left) = (&program.steps[..], place.frame, *fuel);
    if place.rows > 0 {
        let at = (frame.next as usize).checked_sub(1).ok_or(Stop::Broken)?;
        place.rows = side.rows(at, steps[at].row_len().ok_or(Stop::Broken)?, place.rows)?;
    }
    let outcome = loop {
        let mut burn = || left.checked_sub(1).map(|less| left = less).ok_or(Stop::Broken);
        // The commonest steps are tried in turn. One jump through a table takes longer than they do.
        let mut is_taken = false;
        if let (false, Step::Row { len }) = (side.is_full(), steps[frame.next as usize]) {
            side.row(frame.next as usize, len.into(), true)?;
            (frame.next, is_taken) = (frame.next + 1, true);
        }
        if let (false, Step::Optional { len }) = (side.is_full(), steps[frame.next as usize]) {
            let wanted = side.first(frame.next as usize)? == 1;
            side.row(frame.next as usize, len.into(), wanted)?;
            (frame.next, is_taken) = (frame.next + 1, true);
        }
        if let (false, Step::End) = (side.is_full(), steps[frame.next as usize]) {
            burn()?;
            frame = match frame.rounds.checked_sub(1) {
                Some(rounds) => Frame { next: frame.again, rounds, ..frame },
                None => place.waiting.pop().ok_or(Stop::Broken)?,
            };
            is_taken = true;
        }
        if side.is_full() {
            break Ok(());
        }
        let at = frame.next as usize;
        if let Step::Text = steps[at] {
            frame.next += 1;
            match side.text(at) {
                Ok(()) => continue,
                Err(stop) => break Err(stop),
            }
        } else if is_taken {
            continue;
        }
        frame.next += 1;
        let (routine, count) = match steps[at] {
            Step::End | Step::Row { .. } | Step::Optional { .. } | Step::Text => {
                return Err(Stop::Broken);
            }
            Step::Array { len, count } => {
                place.rows = side.rows(at, len.into(), count)?;
                continue;
            }
            Step::List { len, align } => {
                let count = side.number(at)?;
                side.pad(align.into(), count > 0)?;
                place.rows = side.rows(at, len.into(), count)?;
                continue;
            }
            Step::Number => {
                side.number(at)?;
                continue;
            }
            Step::Then { routine } => {
                burn()?;
                frame.again = routine;
                continue;
            }
            Step::Times { routine, count } => burn().map(|()| (routine, count))?,
            Step::Repeat { routine, align } => {
                let count = side.number(at)?;
                side.pad(align.into(), count > 0)?;
                (routine, count)
            }
            step @ (Step::Choice { arms } | Step::Hidden { arms }) => {
                let is_shown = matches!(step, Step::Choice { .. });
                let tag = if is_shown { side.number(at) } else { side.hidden(at).map(u64::from) };
                let routine = match tag {
                    Ok(tag) => program.routine(arms, tag),
                    Err(stop) => break Err(stop),
                };
                if let Step::End = steps[at + 1] {
                    frame.next = routine;
                    continue;
                }
                (routine, 1)
            }
        };
        if routine != 0 && count > 0 {
            if place.waiting.len() >= MAX_DEPTH {
                return Err(Stop::Broken);
            }
            place.waiting.push(frame);
            frame = Frame { next: routine, again: routine, rounds: count - 1 };
        }
    };
    frame.next -= At::from(outcome.is_err());
    (place.frame, *fuel) = (frame, left);
    outcome
}
