//! Stretches of two lists of bytes that differ.

use serial::schema::{Integer, Kind, Node};
use serial::value::Value;

use crate::{Head, Result, Walk, json};

/// A shorter list is more likely a colour or an id than a block of memory.
const SHORTEST_LIST: usize = 17;
/// So many equal bytes end a run.
pub(crate) const GAP: usize = 8;
const MOST_SHOWN: usize = 32;

/// Whether two lists are compared as runs of bytes.
pub(crate) fn are_bytes(lists: [Node<'_>; 2], lens: [usize; 2]) -> bool {
    let holds_bytes = |list: Node<'_>| {
        let is_byte = |at| json::member(list, at).kind() == Kind::Int(Integer::U8);
        (0..list.members().len()).all(is_byte)
    };
    lens[0].max(lens[1]) >= SHORTEST_LIST && lists.into_iter().all(holds_bytes)
}

pub(crate) fn next_byte(walk: &mut Walk<'_>) -> Result<u8> {
    let Head::Scalar(_, Value::Unsigned(byte)) = walk.step()? else { return Err(walk.unknown()) };
    Ok(byte as u8)
}

/// A stretch of positions, with the first bytes that each side has there.
pub(crate) struct Run {
    start: usize,
    pub(crate) end: usize,
    shown: Vec<[u8; 2]>,
}

impl Run {
    pub(crate) fn at(start: usize) -> Self {
        Self { start, end: start, shown: Vec::new() }
    }

    /// Takes the next pair of bytes, which is part of the run only if `end` moves past it.
    pub(crate) fn note(&mut self, pair: [u8; 2]) {
        if self.shown.len() < MOST_SHOWN {
            self.shown.push(pair);
        }
    }

    /// What stands in the brackets of its path.
    pub(crate) fn positions(&self) -> String {
        match self.end - self.start {
            1 => format!("{:#x}", self.start),
            _ => format!("{:#x}..{:#x}", self.start, self.end),
        }
    }

    /// The old bytes and the new ones.
    pub(crate) fn texts(&self) -> [String; 2] {
        let len = self.end - self.start;
        [0, 1].map(|side| {
            let bytes: Vec<_> = self.shown.iter().take(len).map(|pair| pair[side]).collect();
            hex::encode(bytes) + if len > MOST_SHOWN { "..." } else { "" }
        })
    }
}
