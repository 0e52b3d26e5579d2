//! Storing a column of numbers: as whatever is smallest of themselves, differences or a dictionary.

use alloc::vec::Vec;

use super::dictionary::{Dictionary, mix};
use super::plane::Planes;
use super::repeats::Care;
use crate::save::columns::codes::method;
use crate::save::columns::rows::{self, Sheet, Slot};
use crate::save::columns::word::{Word, combine, converted, reduced};
use crate::wire::varint::put;

/// How many values a choice of method looks at.
const SAMPLES: usize = 32;

/// How many bits a difference must save to be chosen, in halves.
const MARGIN: usize = 3;

/// The positions of the samples among `count` values, none of which is the first.
pub(super) fn samples(count: usize) -> impl Iterator<Item = usize> + Clone {
    let taken = SAMPLES.min(count.saturating_sub(1));
    let gap = (count.saturating_sub(1) / taken.max(1)).max(1);
    (0..taken).map(move |index| 1 + index * gap + index * 7 % 16 * gap / 16)
}

/// The bit lengths of some differences.
#[derive(Clone, Copy, Default)]
struct Spread {
    bits: usize,
    nonzero: usize,
}

impl Spread {
    fn of<W: Word>(pairs: impl Iterator<Item = (W, W)>) -> Self {
        pairs.fold(Self::default(), |sum, (a, b)| Self {
            bits: sum.bits + a.minus(b).zigzag().bit_len() as usize,
            nonzero: sum.nonzero + usize::from(a != b),
        })
    }

    /// In half bits. Equal values are left out, since a compressor finds runs with no help.
    fn typical(self) -> usize {
        2 * self.bits / self.nonzero.max(1)
    }
}

/// Whether each value of a column is near the one before it.
#[derive(Clone, Copy)]
struct Trend {
    follows: bool,
    /// From that one if so, and else from any.
    spread: Spread,
}

impl Trend {
    fn of<W: Word>(values: &[W]) -> Self {
        let (count, picks) = (values.len(), samples(values.len()));
        let far_from =
            |at: usize| (at + count / 2 + 1).checked_sub(count).unwrap_or(at + count / 2 + 1);
        let near = Spread::of(picks.clone().map(|at| (values[at], values[at - 1])));
        let far = Spread::of(picks.map(|at| (values[at], values[far_from(at)])));
        let follows =
            near.typical() + MARGIN <= far.typical() && (near.nonzero > 0 || W::BYTES > 1);
        Self { follows, spread: if follows { near } else { far } }
    }
}

/// The other columns of a row that one might follow.
pub(super) struct Neighbours<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) own: Slot,
    pub(super) others: [Option<Slot>; 2],
}

impl Planes {
    /// Adds the column of `neighbours.own`.
    pub(super) fn add_slot<W: Word>(
        &mut self,
        &Neighbours { sheet, own, others }: &Neighbours<'_>,
    ) {
        let mut values = sheet.column::<W>(own);
        let (trend, picks) = (Trend::of(&values), samples(values.len()));
        let spread_from = |other: Slot| {
            Spread::of(picks.clone().map(|at| (values[at], W::of(sheet.get(other, at))))).bits
        };
        let margin = MARGIN * SAMPLES.min(values.len()) / 2;
        let candidates = others.into_iter().flatten().filter(|_| trend.spread.bits > margin);
        let closest = candidates.map(|it| (spread_from(it), it)).min_by_key(|it| it.0);
        let Some((_, other)) = closest.filter(|(bits, _)| bits + margin <= trend.spread.bits)
        else {
            return self.add_any(&values, trend);
        };
        combine(&mut values, &sheet.column::<W>(other), |it, other| it.minus(other).zigzag());
        self.add_planes(method::BESIDE, (own.start - other.start) as u64, &values);
    }

    /// Adds the column that is all of `rows`.
    pub(super) fn add_all<W: Word>(&mut self, rows: &[u8]) {
        let values = rows::read_all::<W>(rows);
        let trend = Trend::of(&values);
        self.add_any(&values, trend);
    }

    /// Adds a column that is not in a row, and so has no dictionary.
    pub(super) fn add_column<W: Word>(&mut self, values: &[W]) {
        self.add_plain(values, Trend::of(values));
    }

    fn add_any<W: Word>(&mut self, values: &[W], trend: Trend) {
        let bits = trend.spread.typical() / 2;
        if W::BYTES == 1 || bits <= 8 || !self.add_dictionary(values, bits) {
            self.add_plain(values, trend);
        }
    }

    fn add_plain<W: Word>(&mut self, values: &[W], trend: Trend) {
        if trend.follows {
            let mut steps = values.to_vec();
            steps[0] = W::default();
            combine(&mut steps[1..], values, |it, above| it.minus(above).zigzag());
            return self.add_planes(method::ABOVE, values[0].wide(), &steps);
        }
        let base = base_of(values);
        if base == W::default() {
            return self.add_planes(method::OFFSET, 0, values);
        }
        self.add_planes(method::OFFSET, base.wide(), &converted(values, |it| it.minus(base)));
    }

    /// Adds `values`, which would else take about so many `bits` each, if a dictionary pays.
    fn add_dictionary<W: Word>(&mut self, values: &[W], bits: usize) -> bool {
        let key_of = |index: usize| (values[index], mix(values[index].wide()));
        let Some(dictionary) = Dictionary::of(values.len(), 64, key_of, |_, _| true) else {
            return false;
        };
        let saved = (values.len() - dictionary.entries.len()) * bits / 8;
        if saved < dictionary.cost() + values.len() / 8 {
            return false;
        }
        self.parts.outline.push(method::DICTIONARY);
        put(&mut self.parts.outline, dictionary.entries.len() as u64);
        self.add_column(&dictionary.codes);
        let entries = dictionary.entries.iter().map(|&index| values[index as usize]);
        self.add_column(&entries.collect::<Vec<W>>());
        true
    }

    fn add_planes<W: Word>(&mut self, method: u8, parameter: u64, values: &[W]) {
        let planes = reduced(values, W::default(), |all, it| all | it).bit_len().div_ceil(8);
        self.parts.outline.push(method | (planes as u8) << 2);
        put(&mut self.parts.outline, parameter);
        self.parts.cost += 2;
        let mut plane = alloc::vec![0; if planes > 0 { values.len() } else { 0 }];
        for shift in (0..planes).map(|index| 8 * index) {
            combine(&mut plane, values, |_, value| value.byte_at(shift));
            // A table of bytes may hold anything.
            self.add(&plane, if W::BYTES == 1 { Care::BYTES } else { Care::NUMBERS });
        }
    }
}

/// What to take from each value, so that the fewest planes are left.
fn base_of<W: Word>(values: &[W]) -> W {
    fn ends<W: Word>(values: &[W], first: W, flip: W) -> (W, W) {
        let start = (first ^ flip, first ^ flip);
        let (min, max) =
            reduced(values, start, |(min, max), it| (min.min(it ^ flip), max.max(it ^ flip)));
        (min ^ flip, max.minus(min))
    }

    let Some(&first) = values.first() else { return W::default() };
    let mut picked = [first; SAMPLES];
    picked.iter_mut().zip(samples(values.len())).for_each(|(it, at)| *it = values[at]);
    let sampled = |flip| ends(&picked, first, flip).1;
    let (unsigned, signed) = (sampled(W::default()), sampled(W::SIGN));
    // A plane has a base of its own, so only a range that leaves whole planes out needs one here.
    let top_plane = 8 * W::BYTES as u32 - 8;
    let flip = if signed < unsigned { W::SIGN } else { W::default() };
    if W::BYTES > 1 && flip != W::SIGN && unsigned.bit_len() > top_plane + 2
        || W::BYTES == 1 && flip != W::SIGN && unsigned != W::default()
    {
        return W::default();
    }
    let (min, span) = ends(values, first, flip);
    // Leaving the lower planes as they are keeps their patterns, and costs no bit.
    let lower = span.bit_len().saturating_sub(1) / 8 * 8;
    let round = W::of(min.wide() >> lower << lower);
    let is_free = span.plus(min.minus(round)).bit_len() == span.bit_len();
    if is_free { round } else { min }
}
