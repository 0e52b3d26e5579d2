//! Storing a column of texts: their lengths, their bytes, and a dictionary if they repeat.

use alloc::vec::Vec;

use super::dictionary::{Dictionary, mix};
use super::plane::Planes;
use super::repeats::Care;
use crate::save::columns::split::Span;
use crate::save::columns::word::converted;
use crate::wire::varint::put;

/// A key holds this much of the start of a text.
const KEY: usize = 32;

/// A copy of this many bytes covers most texts.
const WIDE: usize = 64;

/// Fewer bytes are likelier to match other columns than to gain from packing.
const LEAST_APART: usize = 400;

struct Key {
    len: u64,
    words: [u64; KEY / 8],
}

/// The derived one would go through memory, and stall.
impl PartialEq for Key {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        let ([a, b, c, d], [e, f, g, h]) = (self.words, other.words);
        (self.len ^ other.len) | (a ^ e) | (b ^ f) | (c ^ g) | (d ^ h) == 0
    }
}

impl Span {
    #[inline(always)]
    fn of(self, window: &[u8]) -> &[u8] {
        &window[self.start as usize..][..self.len as usize]
    }

    /// Its length and its start, with no branch on the length, and a hash.
    #[inline(always)]
    fn key(self, window: &[u8]) -> (Key, u64) {
        const MASKS: [[u8; KEY]; 2] = [[0xff; KEY], [0; KEY]];
        let (rest, len) = (&window[self.start as usize..], self.len as usize);
        let padded: [u8; KEY];
        let front = match rest.first_chunk::<KEY>() {
            Some(front) => front,
            None => {
                padded = core::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
                &padded
            }
        };
        let mask = &MASKS.as_flattened()[KEY - len.min(KEY)..][..KEY];
        let word = |bytes: &[u8]| bytes.first_chunk().map_or(0, |it| u64::from_le_bytes(*it));
        let masked = |at: usize| word(&front[at..]) & word(&mask[at..]);
        let words = [masked(0), masked(8), masked(16), masked(24)];
        let mut hash =
            mix(words[0] ^ words[2].rotate_left(29)) ^ words[1] ^ words[3].rotate_left(29);
        if len > KEY {
            hash ^= mix(word(&rest[len - 8..len]) ^ word(&rest[len / 2 + 8..]).rotate_left(29));
        }
        (Key { len: len as u64, words }, mix(hash))
    }
}

impl Planes {
    #[inline(never)]
    pub(super) fn add_texts(&mut self, texts: &[Span], window: &[u8]) {
        put(&mut self.parts.outline, texts.len() as u64);
        if texts.is_empty() {
            return;
        }
        let confirm = |a: usize, b: usize| {
            texts[b].len as usize <= KEY || texts[a].of(window) == texts[b].of(window)
        };
        let bytes_of = |texts: &[Span]| texts.iter().map(|it| it.len as usize).sum::<usize>();
        let dictionary = Dictionary::of(texts.len(), 256, |at| texts[at].key(window), confirm);
        let chosen = dictionary.and_then(|dictionary| {
            let entries: Vec<_> = dictionary.entries.iter().map(|&at| texts[at as usize]).collect();
            // A compressor would make a match of each repeat, for three bytes.
            let repeats = texts.len() - entries.len();
            let saved = (bytes_of(texts) - bytes_of(&entries)).min(4 * repeats) + repeats / 4;
            (saved > dictionary.cost()).then_some((dictionary.codes, entries))
        });
        let (codes, entries) = chosen.unzip();
        let entries = entries.as_deref().unwrap_or(texts);
        put(&mut self.parts.outline, entries.len() as u64);
        if let Some(codes) = &codes {
            self.add_column(codes);
        }
        self.add_column(&converted(entries, |it| it.len));

        let (mut bytes, mut len) = (alloc::vec![0; bytes_of(entries) + WIDE], 0);
        for text in entries {
            match window[text.start as usize..].first_chunk::<WIDE>() {
                Some(wide) if text.len as usize <= WIDE => {
                    bytes[len..][..WIDE].copy_from_slice(wide)
                }
                _ => bytes[len..][..text.len as usize].copy_from_slice(text.of(window)),
            }
            len += text.len as usize;
        }
        match len {
            0 => {}
            1..LEAST_APART => self.add_shared(&bytes[..len]),
            _ => self.add(&bytes[..len], Care::TEXT),
        }
    }
}
