//! Smallest-three quaternions, as `docs/formats/packing.md` specifies them.
//!
//! A quaternion is scaled to a sphere on which the stored components are integers. The one left
//! out must still be the largest once it has been worked out from them, or a decoded value would
//! encode to other bytes. So only such codes are made, and only they are accepted.

use core::hint::select_unpredictable;

use super::sqrt::{self, sqrt};

/// Unit quaternions, each coded as the position of its largest component and the other three.
#[derive(Clone, Copy)]
pub(crate) struct Rotation {
    component_bits: u32,
    /// The largest stored component, which stands for the root of one half.
    limit: i32,
    radius: f32,
}

/// The positions that are stored, for each that is omitted.
const KEPT: [[u8; 3]; 4] = [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]];

/// A lead in steps that survives rounding, which takes up to 1.5 from the omitted component and
/// gives 0.5 to a rival, who may need to be beaten by 1.
const CLEAR_LEAD: f32 = 4.0;

/// A point of the sphere, less its largest component.
#[derive(Clone, Copy)]
struct Smallest {
    omitted: usize,
    three: [i32; 3],
}

impl Rotation {
    pub(crate) const BAD_CODE: &'static str = "the bits are not those of a rotation";

    pub(crate) const fn new(bits: u8) -> Option<Self> {
        let 4..=20 = bits else { return None };
        let limit = (1 << (bits - 1)) - 1;
        let radius = sqrt::by_integers((2 * square(limit)) as f32);
        Some(Self { component_bits: bits as u32, limit, radius })
    }

    #[inline(always)]
    pub(crate) const fn bits(self) -> u32 {
        2 + 3 * self.component_bits
    }

    /// `None` for a quaternion that cannot be normalized.
    ///
    /// Nearly all are normalized already, and have one component so far ahead that rounding cannot
    /// change which is omitted. That gives the code of [`search`](Self::search) with no search.
    #[inline(always)]
    pub(crate) fn code(self, quaternion: &[f32; 4]) -> Option<u64> {
        // The low bits of each magnitude give way to its position.
        let [x, y, z, w] = [0, 1, 2, 3]
            .map(|at| f32::from_bits(quaternion[at].to_bits() & 0x7fff_fffc | at as u32));
        let max = |a: f32, b: f32| if a > b { a } else { b };
        let min = |a: f32, b: f32| if a < b { a } else { b };
        let first = max(max(x, z), max(y, w));
        let second = max(min(max(x, z), max(y, w)), max(min(x, z), min(y, w)));
        if !(self.is_unit(length_squared(quaternion)) && first - second > CLEAR_LEAD / self.radius)
        {
            return self.search(quaternion);
        }
        let omitted = first.to_bits() as usize & 3;
        let scale = self.radius.copysign(quaternion[omitted]);
        let three = KEPT[omitted].map(|at| round(quaternion[usize::from(at & 3)] * scale));
        Some(self.join(Smallest { omitted, three }))
    }

    /// Whether normalizing would move no component by more than a small part of a step.
    #[inline(always)]
    fn is_unit(self, length_squared: f32) -> bool {
        (length_squared - 1.0).abs() <= 1.0 / (16 << self.component_bits) as f32
    }

    #[cold]
    #[inline(never)]
    fn search(self, quaternion: &[f32; 4]) -> Option<u64> {
        let scale = match length_squared(quaternion) {
            squared if self.is_unit(squared) => self.radius,
            squared if squared.is_normal() => self.radius / sqrt(squared),
            _ => return None,
        };
        let mut smallest = Smallest::of(quaternion.map(|component| round(component * scale)));
        // The closest rivals of the omitted component move towards zero, until it wins.
        while !self.is_canonical(smallest) {
            let bars = smallest.bars();
            let rival =
                (1..3).fold(0, |first, next| if bars[next] > bars[first] { next } else { first });
            smallest.three[rival] -= smallest.three[rival].signum();
        }
        Some(self.join(smallest))
    }

    #[inline(always)]
    fn join(self, Smallest { omitted, three }: Smallest) -> u64 {
        let [a, b, c] = three.map(|component| u64::from((component + self.limit) as u32));
        let width = self.component_bits;
        omitted as u64 | (a | b << width | c << (2 * width)) << 2
    }

    #[inline(always)]
    pub(crate) fn value(self, code: u64) -> Option<[f32; 4]> {
        let width = self.component_bits;
        let stored = |slot| ((code >> (2 + slot * width)) & ((1 << width) - 1)) as i32 - self.limit;
        let smallest = Smallest { omitted: code as usize & 3, three: [0, 1, 2].map(stored) };
        if code >> self.bits() != 0 || !self.is_canonical(smallest) {
            return None;
        }
        // Choosing among registers is quicker than storing by index and loading the whole.
        let (Smallest { omitted, three: [a, b, c] }, root) =
            (smallest, sqrt(self.omitted_squared(smallest) as f32));
        let component = |at: usize, early: i32, late: i32| {
            let stored = select_unpredictable(at < omitted, early, late) as f32;
            f32::from_bits(select_unpredictable(at == omitted, root.to_bits(), stored.to_bits()))
                / self.radius
        };
        Some([component(0, a, a), component(1, b, a), component(2, c, b), component(3, c, c)])
    }

    #[inline(always)]
    fn omitted_squared(self, smallest: Smallest) -> i64 {
        let [a, b, c] = smallest.three.map(square);
        2 * square(self.limit) - a - b - c
    }

    #[inline(always)]
    fn is_canonical(self, smallest: Smallest) -> bool {
        let [a, b, c] = smallest.bars();
        square(a.max(b).max(c)) <= self.omitted_squared(smallest)
    }
}

impl Smallest {
    /// Omits the first of the largest components, and turns the point so that it is positive.
    #[inline(always)]
    fn of(point: [i32; 4]) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|at| point[at].abs() << 2 | (3 - at as i32));
        let omitted = 3 - (x.max(y).max(z.max(w)) & 3) as usize;
        let sign = point[omitted] >> 31 | 1;
        Self { omitted, three: KEPT[omitted].map(|at| point[usize::from(at)] * sign) }
    }

    /// What the omitted component has to reach to win over each of the three. Earlier ones win ties.
    #[inline(always)]
    fn bars(self) -> [i32; 3] {
        [0, 1, 2].map(|slot| self.three[slot].abs() + i32::from(slot < self.omitted))
    }
}

#[inline(always)]
const fn square(component: i32) -> i64 {
    component as i64 * component as i64
}

#[inline(always)]
fn length_squared(quaternion: &[f32; 4]) -> f32 {
    let [xx, yy, zz, ww] = quaternion.map(|component| component * component);
    (xx + zz) + (yy + ww)
}

/// The nearest integer, ties to even, which a sum with 1.5 * 2^23 leaves in its low bits.
#[inline(always)]
fn round(steps: f32) -> i32 {
    const ROUNDER: f32 = (3u32 << 22) as f32;
    (steps + ROUNDER).to_bits() as i32 - ROUNDER.to_bits() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_cut_gives_the_code_that_the_search_does() {
        for bits in 4..=20 {
            let rotation = Rotation::new(bits).unwrap();
            // Around four equal components, rounding does the most harm to the omitted one.
            for index in 0..13usize.pow(4) {
                let offset = |at| (index / 13usize.pow(at) % 13) as f32 * 0.61 - 3.7;
                let point = [0, 1, 2, 3].map(|at| 0.5 + offset(at) / rotation.radius);
                let length = sqrt(length_squared(&point));
                let quaternion = point.map(|component| -component / length);
                assert_eq!(rotation.code(&quaternion), rotation.search(&quaternion));
            }
        }
    }
}
