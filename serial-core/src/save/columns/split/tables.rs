//! The side of a walk that takes bytes from the payload and puts them in tables.

use alloc::vec::Vec;
use core::ops::Deref;

use crate::save::columns::rows::SLACK;
use crate::save::columns::steps::{Side, Stop};
use crate::wire::{padding, varint};

/// A move of this many bytes covers most rows, and is then taken back to their length.
const WIDE: usize = 32;

/// Where a text lies in its group.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

/// A vector whose spare room is initialised, so that a move may reach past its length.
#[derive(Default)]
pub(crate) struct Table<T> {
    room: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Table<T> {
    /// Adds the first `len` of `items`.
    #[inline(always)]
    fn add<const N: usize>(&mut self, items: &[T; N], len: usize) {
        match self.room.get_mut(self.len..).and_then(<[T]>::first_chunk_mut) {
            Some(room) => *room = *items,
            None => self.spare(N).copy_from_slice(items),
        }
        self.len += len;
    }

    #[inline(never)]
    fn extend(&mut self, items: &[T]) {
        self.spare(items.len()).copy_from_slice(items);
        self.len += items.len();
    }

    #[inline(never)]
    fn spare(&mut self, len: usize) -> &mut [T] {
        let end = self.len + len;
        if end > self.room.len() {
            self.room.resize(
                (end + SLACK).max(4 * self.len.min(1 << 14)).max(2 * self.len),
                T::default(),
            );
        }
        &mut self.room[self.len..end]
    }

    /// Keeps the memory only if the last group used it, since the next may fill other tables.
    fn clear(&mut self) {
        if self.room.len() > 8 * self.len + 2 * SLACK {
            self.room = Vec::new();
        }
        self.len = 0;
    }

    pub(super) fn add_slack(&mut self) {
        self.spare(SLACK);
    }

    /// Its items and the [`SLACK`] that has been added.
    pub(crate) fn with_slack(&self) -> &[T] {
        &self.room[..self.len + SLACK]
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.room[..self.len]
    }
}

/// What one step has taken.
#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) firsts: Table<u8>,
    pub(crate) rests: Table<u8>,
    pub(crate) rows: Table<u8>,
    pub(crate) texts: Table<Span>,
}

impl Tables {
    pub(super) fn is_empty(&self) -> bool {
        self.firsts.is_empty() && self.rows.is_empty() && self.texts.is_empty()
    }

    pub(super) fn clear(&mut self) {
        [&mut self.firsts, &mut self.rests, &mut self.rows].into_iter().for_each(Table::clear);
        self.texts.clear();
    }
}

pub(super) struct Dealer<'a> {
    pub(super) tables: &'a mut [Tables],
    pub(super) window: &'a [u8],
    pub(super) position: usize,
    /// It is full from here on.
    pub(super) goal: usize,
    /// That of the window in the payload.
    pub(super) offset: usize,
    /// The tag for the hidden choice that the walk has stopped at.
    pub(super) tag: Option<u8>,
}

impl Dealer<'_> {
    #[inline(always)]
    fn byte(&mut self) -> Result<u8, Stop> {
        let byte = *self.window.get(self.position).ok_or(Stop::Broken)?;
        self.position += 1;
        Ok(byte)
    }

    #[inline(always)]
    fn take(&mut self, at: usize, len: usize, most: usize) -> Result<(), Stop> {
        let (rows, rest) = (&mut self.tables[at].rows, &self.window[self.position..]);
        match rest.first_chunk::<WIDE>() {
            Some(wide) if most <= WIDE => rows.add(wide, len),
            _ => rows.extend(rest.get(..len).ok_or(Stop::Broken)?),
        }
        self.position += len;
        Ok(())
    }
}

impl Side for Dealer<'_> {
    #[inline(always)]
    fn is_full(&self) -> bool {
        self.position >= self.goal
    }

    #[inline(always)]
    fn first(&mut self, at: usize) -> Result<u8, Stop> {
        self.byte().inspect(|&byte| self.tables[at].firsts.add(&[byte], 1))
    }

    #[inline(always)]
    fn rest(&mut self, at: usize) -> Result<u8, Stop> {
        self.byte().inspect(|&byte| self.tables[at].rests.add(&[byte], 1))
    }

    #[inline(always)]
    fn hidden(&mut self, at: usize) -> Result<u8, Stop> {
        self.tag.take().inspect(|&tag| self.tables[at].firsts.add(&[tag], 1)).ok_or(Stop::Waits)
    }

    #[inline(always)]
    fn row(&mut self, at: usize, len: usize, wanted: bool) -> Result<(), Stop> {
        self.take(at, core::hint::select_unpredictable(wanted, len, 0), len)
    }

    #[inline(always)]
    fn rows(&mut self, at: usize, len: usize, count: u64) -> Result<u64, Stop> {
        let (all, room) =
            (count.saturating_mul(len as u64), self.goal.saturating_sub(self.position));
        let taken = if all <= room as u64 { count } else { room.div_ceil(len) as u64 };
        let bytes = taken as usize * len;
        self.take(at, bytes, bytes).map(|()| count - taken)
    }

    #[inline(always)]
    fn text(&mut self, at: usize) -> Result<(), Stop> {
        let rest = &self.window[self.position..];
        let (len, head) = match rest.first() {
            Some(&len @ ..0x80) => (len.into(), 1),
            _ => varint::decode(rest).map_err(|_| Stop::Broken)?,
        };
        if len > (rest.len() - head) as u64 {
            return Err(Stop::Waits);
        }
        let start = self.position + head;
        self.tables[at].texts.add(&[Span { start: start as u32, len: len as u32 }], 1);
        self.position = start + len as usize;
        Ok(())
    }

    #[inline(always)]
    fn pad(&mut self, align: usize, wanted: bool) -> Result<(), Stop> {
        if align == 1 {
            return Ok(());
        }
        let len = padding(self.offset + self.position, align) * usize::from(wanted);
        let rest = &self.window[self.position..];
        let is_zero = match rest.first_chunk() {
            Some(wide) => u128::from_le_bytes(*wide).trailing_zeros() as usize / 8 >= len,
            None => rest.get(..len).is_some_and(|zeros| zeros.iter().all(|&byte| byte == 0)),
        };
        self.position += len;
        if is_zero { Ok(()) } else { Err(Stop::Broken) }
    }
}
