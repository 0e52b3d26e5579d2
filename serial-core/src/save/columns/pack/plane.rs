//! Storing a plane of bytes: in as few bits as it needs, and compressed only if that is likely to pay.

use alloc::vec::Vec;

use super::repeats::{Care, FRACTION, Finder, Histogram};
use crate::save::columns::bits::{self, packed_len};
use crate::save::columns::codes::plane;
use crate::save::columns::palette;
use crate::save::columns::word::reduced;
use crate::save::format::block::Compressor;
use crate::save::format::compression::Repeats;
use crate::wire::varint::put;

/// A shorter plane goes to the shared block as it is.
const LEAST_PACKED: usize = 24;

/// So does a shorter one than this, unless packing saves over a quarter.
const LEAST_DENSE: usize = 128;

/// A plane that is to be compressed gets a block of its own from this length on.
const LEAST_ALONE: usize = 600;

/// What a block of its own adds with zstd, mostly for its Huffman code.
const CODE_COST: usize = 48;

/// The three parts of a group that is being written.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) outline: Vec<u8>,
    pub(super) shared: Vec<u8>,
    pub(super) loose: Vec<u8>,
    /// The likely bytes of all that has been added, once compressed.
    pub(super) cost: usize,
}

/// How far the [`Parts`] had come.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) outline: usize,
    pub(super) shared: usize,
    pub(super) loose: usize,
    pub(super) cost: usize,
}

impl Parts {
    pub(super) fn mark(&self) -> Mark {
        let [outline, shared, loose] = [&self.outline, &self.shared, &self.loose].map(Vec::len);
        Mark { outline, shared, loose, cost: self.cost }
    }

    pub(super) fn back_to(&mut self, mark: Mark) {
        self.outline.truncate(mark.outline);
        self.shared.truncate(mark.shared);
        self.loose.truncate(mark.loose);
        self.cost = mark.cost;
    }
}

/// How bytes become codes.
#[derive(Clone)]
enum Packing {
    Range {
        width: u8,
        base: u8,
    },
    /// Any other byte is an exception.
    Palette {
        width: u8,
        bytes: Vec<u8>,
    },
}

const UNPACKED: Packing = Packing::Range { width: 8, base: 0 };

impl Packing {
    fn width(&self) -> u8 {
        let (Self::Range { width, .. } | Self::Palette { width, .. }) = self;
        *width
    }

    /// The nearest whose codes keep to bytes, so that a compressor still sees their repeats.
    fn aligned(&self, range: &Self) -> Self {
        match (self, range) {
            (Self::Palette { width: 1 | 2, .. }, Self::Range { width: 3.., .. }) => self.clone(),
            (_, &Self::Range { width: width @ ..=4, base }) => {
                Self::Range { width: width.next_power_of_two(), base }
            }
            _ => UNPACKED,
        }
    }

    /// Appends the codes to `out`, and what a reader must know of them to `head`.
    fn apply(&self, bytes: &[u8], head: &mut Vec<u8>, out: &mut Vec<u8>) {
        head.clear();
        match *self {
            Self::Range { width: 8, .. } => {
                head.push(8);
                out.extend_from_slice(bytes);
            }
            Self::Range { width, base } => {
                head.extend([width, base]);
                bits::pack(bytes, base, width, out);
            }
            Self::Palette { width, bytes: ref palette } => {
                let (codes, exceptions, kept) = palette::encode(bytes, palette, width);
                head.extend([width | plane::PALETTE, kept as u8]);
                head.extend_from_slice(&palette[..kept]);
                put(head, exceptions.len() as u64);
                bits::pack(&codes, 0, width, out);
                out.extend_from_slice(&exceptions);
            }
        }
    }
}

/// The palette that takes the fewest bytes, with those, if they are fewer than `limit`.
fn best_palette(histogram: &Histogram, len: usize, mut limit: usize) -> Option<(Packing, usize)> {
    let present = histogram.counts.iter().zip(0..).filter(|(count, _)| **count > 0);
    let mut ranked: Vec<u32> =
        present.map(|(&count, byte)| u32::from(!count) << 8 | byte).collect();
    ranked.sort_unstable();
    let (mut best, mut covered, mut counted) = (None, 0, 0);
    for width in 1..8u8 {
        let holds_all = ranked.len() <= 1 << width;
        let kept = if holds_all { ranked.len() } else { (1 << width) - 1 };
        covered +=
            ranked[counted..kept].iter().map(|&it| usize::from(!((it >> 8) as u16))).sum::<usize>();
        counted = kept;
        // What a sample has seen once stands for what it has not seen.
        let once = ranked[..kept].iter().rev().take_while(|&&it| !((it >> 8) as u16) == 1).count();
        let missed = histogram.total - covered + if histogram.total < len { once } else { 0 };
        let size = packed_len(len, width) + missed * len / histogram.total + kept + 2;
        if size < limit {
            (best, limit) = (Some((width, kept)), size);
        }
        if holds_all {
            break;
        }
    }
    let (width, kept) = best?;
    Some((
        Packing::Palette { width, bytes: ranked[..kept].iter().map(|&it| it as u8).collect() },
        limit,
    ))
}

/// Whether two bytes that lie far apart are equal much more often than even codes of `width` would be.
fn is_skewed(bytes: &[u8], width: u8) -> bool {
    let (left, right) = bytes.split_at(bytes.len() / 2);
    let pairs = left.len().min(255);
    let equal = left[..pairs].iter().zip(right).fold(0u8, |sum, (a, b)| sum + u8::from(a == b));
    usize::from(equal) << width > pairs * 3 / 2 + (1 << width)
}

pub(super) struct Planes {
    pub(super) parts: Parts,
    pub(super) compressor: Compressor,
    pub(super) finder: Finder,
    head: Vec<u8>,
    codes: Vec<u8>,
}

impl Planes {
    pub(super) fn new(compressor: Compressor) -> Self {
        let (parts, finder) = (Parts::default(), Finder::new(compressor.reach()));
        Self { parts, compressor, finder, head: Vec::new(), codes: Vec::new() }
    }

    /// The bits that the compressor takes for a byte of `bytes` that it finds no match for.
    pub(super) fn literal_bits(&self, bytes: &[u8]) -> usize {
        match self.compressor.codes_entropy() {
            true => Histogram::of(bytes, 2048).entropy(bytes.len()),
            false => 8 << FRACTION,
        }
    }

    /// Adds `bytes` with no packing, where they may match those of other planes.
    pub(super) fn add_shared(&mut self, bytes: &[u8]) {
        self.parts.outline.push(8 | plane::SHARED);
        self.parts.shared.extend_from_slice(bytes);
        self.parts.cost += 1 + bytes.len();
    }

    pub(super) fn add(&mut self, bytes: &[u8], care: Care) {
        let Some(&first) = bytes.first() else { return };
        let (min, max) =
            reduced(bytes, (first, first), |(min, max), it| (it.min(min), it.max(max)));
        if min == max {
            self.parts.cost += 1;
            return self.parts.outline.extend([0, min]);
        } else if bytes.len() < LEAST_PACKED {
            return self.add_shared(bytes);
        }
        let (len, width) = (bytes.len(), (max - min).ilog2() as u8 + 1);
        let range = if width < 8 { Packing::Range { width, base: min } } else { UNPACKED };
        let has_entropy = self.compressor.codes_entropy() && len >= LEAST_ALONE;
        let histogram = (width > 1 && (has_entropy || is_skewed(bytes, width)))
            .then(|| Histogram::of(bytes, if len > 16 << 10 { 2048 } else { 512 }));
        let in_range = packed_len(len, width);
        let palette =
            histogram.as_ref().and_then(|it| best_palette(it, len, in_range - in_range / 32));
        let (tight, tight_len) = palette.unwrap_or((range.clone(), in_range));

        let aligned = tight.aligned(&range);
        let Self { parts, compressor, finder, head, codes } = self;
        codes.clear();
        let codes = if aligned.width() < 8 {
            aligned.apply(bytes, head, codes);
            &codes[..]
        } else {
            UNPACKED.apply(&[], head, codes);
            bytes
        };
        let guess = finder.guess(codes, care);
        let mut likely = guess.size(8 << FRACTION);
        let mut has_repeats = true;
        if has_entropy {
            let literal_bits = match &histogram {
                Some(histogram) if aligned.width() == 8 => histogram.entropy(len),
                _ => Histogram::of(codes, 1024).entropy(codes.len()),
            };
            let unmatched = codes.len() * literal_bits / (8 << FRACTION);
            likely = guess.size(literal_bits).min(unmatched);
            has_repeats = likely < unmatched - unmatched / 32;
            likely += CODE_COST;
        }
        // LZ4 is slow where it gains little, and a Huffman code is not.
        let is_promising = likely < tight_len - tight_len / if has_entropy { 64 } else { 7 };
        if is_promising && codes.len() < LEAST_ALONE || len < LEAST_DENSE && tight.width() > 5 {
            parts.outline.extend_from_slice(head);
            parts.shared.extend_from_slice(codes);
            parts.cost += head.len() + likely;
            return;
        }
        let shrunk = match (is_promising, has_repeats) {
            (true, true) => compressor.compress_plane(codes, Repeats::Many),
            (true, false) => compressor.compress_plane(codes, Repeats::Few),
            (false, _) => None,
        };
        let start = parts.loose.len();
        if let Some(shrunk) = shrunk.filter(|it| it.len() + 2 < tight_len) {
            head[0] |= plane::COMPRESSED;
            put(head, shrunk.len() as u64);
            parts.loose.extend_from_slice(shrunk);
        } else {
            tight.apply(bytes, head, &mut parts.loose);
            head[0] |= plane::RAW;
        }
        parts.outline.extend_from_slice(head);
        parts.cost += head.len() + parts.loose.len() - start;
    }
}
