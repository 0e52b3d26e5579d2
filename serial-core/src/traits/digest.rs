//! Hashes of what an encoder writes, in which the order of maps and sets plays no part.
//!
//! A value's digest is in `docs/formats/digest.md`, and the check of a patch in `packet.md` beside it.

use core::cell::RefCell;
use core::hash::Hasher;
use core::mem::take;

use super::Serialize;
pub(crate) use super::xxh3::Xxh3;
use crate::error::{Failed, Result};
use crate::schema::fingerprint::mix;
use crate::unchecked::put;
use crate::wire::raw::MAX_ROOM;
use crate::wire::{Clock, Context, Depth, Staging, Window, Writer};

/// A hash of bytes that may come in pieces.
pub(crate) trait Algorithm: Hasher {
    const IS_CANONICAL: bool;

    fn start() -> Self;

    fn of(bytes: &[u8]) -> u64;
}

/// That of a digest.
impl Algorithm for Xxh3 {
    const IS_CANONICAL: bool = true;

    fn start() -> Self {
        Self::new()
    }

    #[inline(always)]
    fn of(bytes: &[u8]) -> u64 {
        Self::of_whole(bytes)
    }
}

/// That of a patch's check: CRC-32, mixed so that the results can be added up and cut short.
struct MixedCrc(crc32fast::Hasher);

impl Hasher for MixedCrc {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        mix(self.0.finish())
    }
}

impl Algorithm for MixedCrc {
    const IS_CANONICAL: bool = false;

    fn start() -> Self {
        Self(crc32fast::Hasher::new())
    }

    fn of(bytes: &[u8]) -> u64 {
        mix(crc32fast::hash(bytes).into())
    }
}

/// A value that is sure to have no more bytes needs none of what follows.
const SMALL: usize = 128;
/// The bytes that are hashed at a time.
const ROOT_PIECE: usize = 8 << 10;
/// The same inside the entries of a table, of which many may be open on the stack.
const ENTRY_PIECE: usize = 1 << 10;

/// The hashes of messages that are written one after another, added up.
///
/// Short ones wait in the window and are hashed together. To load bytes that have just been stored in
/// other pieces would stall the processor for each.
struct Sum<A> {
    total: u64,
    /// Where those end.
    waiting: [u16; 32],
    count: usize,
    /// Has taken in the one that is being written, if that has overflowed the window.
    long: Option<A>,
}

impl<A: Algorithm> Sum<A> {
    /// Up to here the window is sure to have room for the start of another.
    const WAITING_BYTES: usize = ENTRY_PIECE - MAX_ROOM;

    /// Takes in the start of a window, and gives what follows the messages that have waited in it.
    fn settle<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let (mut total, mut start) = (self.total, 0);
        for &end in &self.waiting[..take(&mut self.count)] {
            total = total.wrapping_add(A::of(&bytes[start..end.into()]));
            start = end.into();
        }
        self.total = total;
        &bytes[start..]
    }

    fn overflow(&mut self, bytes: &[u8]) {
        let bytes = self.settle(bytes);
        self.long.get_or_insert_with(A::start).write(bytes);
    }

    /// Hashes all that is left. The last message ends with `bytes`.
    #[inline(never)]
    fn flush(&mut self, bytes: &[u8]) {
        let last = self.settle(bytes);
        let hash = match &mut self.long {
            None => A::of(last),
            Some(hasher) => {
                hasher.write(last);
                hasher.finish()
            }
        };
        (self.total, self.long) = (self.total.wrapping_add(hash), None);
    }

    /// Whether the message that ends at `end` can wait, in which case it now does.
    #[inline(always)]
    fn hold(&mut self, end: usize) -> bool {
        let Some(place) = self.waiting.get_mut(self.count) else { return false };
        if end > Self::WAITING_BYTES || self.long.is_some() {
            return false;
        }
        (*place, self.count) = (end as u16, self.count + 1);
        true
    }
}

/// The wrapping sum of the hashes of what `write` writes for each item.
#[inline(always)]
fn sum<A: Algorithm, const PIECE: usize, I: Iterator>(
    (depth, clock, context): (Depth, Clock, Context<'_>),
    items: I,
    mut write: impl FnMut(&mut Writer<'_>, I::Item) -> Result<(), Failed>,
) -> Result<u64> {
    let sum = RefCell::new(Sum::<A> { total: 0, waiting: [0; _], count: 0, long: None });
    let mut overflow = |bytes: &[u8]| {
        sum.borrow_mut().overflow(bytes);
        Ok(())
    };
    let mut staging = Staging::<PIECE>::new();
    let window = Window::draining(&mut overflow, Some(clock), &mut staging);
    let mut writer = Writer::at_depth(window, depth).with_context(context);
    writer.manner.is_canonical = A::IS_CANONICAL;
    for item in items {
        if write(&mut writer, item).is_err() {
            return writer.finish(Err(Failed)).map(|_| 0);
        }
        if PIECE != ENTRY_PIECE || !sum.borrow_mut().hold(writer.start_another()) {
            sum.borrow_mut().flush(writer.restart());
        }
    }
    sum.borrow_mut().settle(writer.restart());
    writer.finish(Ok(())).map(|_| sum.borrow().total)
}

#[inline]
pub(crate) fn of_value<T: Serialize + ?Sized>(
    value: &T,
    depth: Depth,
    context: Context<'_>,
) -> Result<u64> {
    if const { matches!(put::small_message_len::<T>(), 1..=SMALL) } {
        let bytes = &mut [0; SMALL];
        let len = put::small_message::<T, true>(value, Window::fixed(bytes, &mut Staging::new()));
        if let Some(len) = len {
            return Ok(Xxh3::of(&bytes[..len]));
        }
    }
    let setting = (depth, Clock::Shared, context);
    sum::<Xxh3, ROOT_PIECE, _>(setting, [value].into_iter(), |writer, value| {
        writer.write_as::<T, true>(value)
    })
}

pub(crate) fn of_outline(
    depth: Depth,
    clock: Clock,
    context: Context<'_>,
    write: impl Fn(&mut Writer<'_>) -> Result<(), Failed>,
) -> Result<u64> {
    sum::<MixedCrc, ENTRY_PIECE, _>((depth, clock, context), 0..1, |writer, _| write(writer))
}

impl Writer<'_> {
    /// Stands for a map in a digest or a check, or for a set if the values are `()`.
    #[inline]
    pub(crate) fn digest_map<'a, K: Serialize + 'a, V: Serialize + 'a>(
        &mut self,
        entries: impl ExactSizeIterator<Item = (&'a K, &'a V)>,
    ) -> Result<(), Failed> {
        if self.manner.is_canonical {
            self.unordered::<Xxh3, _>(entries, |writer, pair| {
                writer.write_entry::<K, V, true>(pair)
            })
        } else {
            self.check_entries(entries, |writer, pair| writer.write_entry::<K, V, false>(pair))
        }
    }

    /// Stands for a map or set in the check of a patch.
    #[inline]
    pub(crate) fn check_entries<I: ExactSizeIterator>(
        &mut self,
        entries: I,
        write: impl FnMut(&mut Writer<'_>, I::Item) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        self.unordered::<MixedCrc, _>(entries, write)
    }

    /// Writes the count, then the sum of the entries' hashes.
    #[inline(never)]
    pub(crate) fn unordered<A: Algorithm, I: ExactSizeIterator>(
        &mut self,
        entries: I,
        write: impl FnMut(&mut Writer<'_>, I::Item) -> Result<(), Failed>,
    ) -> Result<(), Failed> {
        self.enter(0)?;
        self.write_varint(entries.len() as u64);
        let sum = self.sum_of::<A, I>(entries, write)?;
        self.leave();
        self.write(&sum)
    }

    /// The sum of the hashes of `entries`, each of which is a message of its own.
    #[inline(always)]
    pub(crate) fn sum_of<A: Algorithm, I: Iterator>(
        &mut self,
        entries: I,
        write: impl FnMut(&mut Writer<'_>, I::Item) -> Result<(), Failed>,
    ) -> Result<u64, Failed> {
        let clock = self.digest_clock().unwrap_or(Clock::Shared);
        sum::<A, ENTRY_PIECE, I>((self.depth(), clock, self.__context()), entries, write)
            .map_err(|error| self.fail(error))
    }
}
