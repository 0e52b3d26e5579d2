//! Where the bytes of a small struct of numbers go, when its memory has gaps or another order.

/// The largest such struct.
const MAX_LEN: usize = 32;

const WORD: usize = size_of::<u64>();

/// How many moves a word of memory may take.
const MOVES: usize = 4;

/// Some bytes that lie together both on the wire and in one word of memory.
#[derive(Clone, Copy)]
struct Move {
    from: u8,
    to: u8,
    len: u8,
}

/// Builds a struct's memory a word at a time, which takes fewer stores than a field at a time.
#[derive(Clone, Copy)]
pub(super) struct Shuffle {
    words: [[Move; MOVES]; MAX_LEN / WORD],
    pub(super) wire_len: usize,
}

impl Shuffle {
    /// The input that [`word`](Self::word) needs.
    pub(super) const REACH: usize = MAX_LEN + WORD;

    /// For a struct of `size` bytes, unless that is no whole number of words or too large.
    pub(super) const fn new(size: usize) -> Option<Self> {
        let words = [[Move { from: 0, to: 0, len: 0 }; MOVES]; MAX_LEN / WORD];
        if size <= MAX_LEN && size.is_multiple_of(WORD) {
            Some(Self { words, wire_len: 0 })
        } else {
            None
        }
    }

    /// Adds the next field on the wire, unless it would take too many moves.
    pub(super) const fn with(mut self, mut offset: usize, size: usize) -> Option<Self> {
        let end = offset + size;
        while offset < end {
            let (moves, to) = (&mut self.words[offset / WORD], offset % WORD);
            let len = if end - offset < WORD - to { end - offset } else { WORD - to };
            let mut free = 0;
            while free < MOVES && moves[free].len > 0 {
                free += 1;
            }
            if free > 0
                && let last = &mut moves[free - 1]
                && (last.to + last.len) as usize == to
                && (last.from + last.len) as usize == self.wire_len
            {
                last.len += len as u8;
            } else if free < MOVES {
                moves[free] = Move { from: self.wire_len as u8, to: to as u8, len: len as u8 };
            } else {
                return None;
            }
            (offset, self.wire_len) = (offset + len, self.wire_len + len);
        }
        Some(self)
    }

    /// The word of memory at `index`, with zeros in the gaps.
    #[inline(always)]
    pub(super) fn word(&self, index: usize, input: &[u8; Self::REACH]) -> [u8; WORD] {
        let mut word = 0;
        for Move { from, to, len } in self.words[index] {
            if let (1.., Some(bytes)) = (len, input[from.into()..].first_chunk()) {
                word |= (u64::from_le_bytes(*bytes) & u64::MAX >> (64 - 8 * len)) << (8 * to);
            }
        }
        word.to_le_bytes()
    }
}
