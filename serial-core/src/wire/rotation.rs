//! Smallest-three quaternions, as `docs/format-packing.md` specifies them.
//!
//! A quaternion is scaled to a sphere on which the stored components are integers. The one left
//! out must still be the largest once it has been worked out from them, or a decoded value would
//! encode to other bytes. So only such codes are made, and only they are accepted.

use super::sqrt::{self, sqrt};

/// Unit quaternions, each coded as the position of its largest component and the other three.
#[derive(Clone, Copy)]
pub(crate) struct Rotation {
    component_bits: u32,
    /// The largest stored component, which stands for the root of one half.
    limit: i32,
    radius: f32,
}

/// A sum with this is rounded to an integer, ties to even, which stands in its low bits.
const ROUNDER: f32 = (3u32 << 22) as f32;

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
    #[inline(always)]
    pub(crate) fn code(self, quaternion: [f32; 4]) -> Option<u64> {
        let [xx, yy, zz, ww] = quaternion.map(|component| component * component);
        let length_squared = (xx + zz) + (yy + ww);
        if !(f32::MIN_POSITIVE..=f32::MAX).contains(&length_squared) {
            return None;
        }
        let scale = self.radius / sqrt(length_squared);
        let point = quaternion.map(|component| {
            (component * scale + ROUNDER).to_bits() as i32 - ROUNDER.to_bits() as i32
        });
        let mut smallest = Smallest::of(point);
        if !self.is_canonical(smallest) {
            smallest = self.shrink(smallest);
        }
        let [a, b, c] = smallest.three.map(|component| (component + self.limit) as u64);
        let width = self.component_bits;
        Some(smallest.omitted as u64 | (a | b << width | c << (2 * width)) << 2)
    }

    #[inline(always)]
    pub(crate) fn value(self, code: u64) -> Option<[f32; 4]> {
        let width = self.component_bits;
        let stored =
            |place| ((code >> (2 + place * width)) & ((1 << width) - 1)) as i32 - self.limit;
        let smallest = Smallest { omitted: code as usize & 3, three: [0, 1, 2].map(stored) };
        if code >> self.bits() != 0 || !self.is_canonical(smallest) {
            return None;
        }
        let mut quaternion = [sqrt(self.omitted_squared(smallest) as f32) / self.radius; 4];
        for (place, component) in smallest.three.into_iter().enumerate() {
            quaternion[smallest.position_of(place)] = component as f32 / self.radius;
        }
        Some(quaternion)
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

    /// Moves the closest rivals of the omitted component towards zero, until it wins.
    #[cold]
    fn shrink(self, mut smallest: Smallest) -> Smallest {
        while !self.is_canonical(smallest) {
            let bars = smallest.bars();
            let rival =
                (1..3).fold(0, |first, next| if bars[next] > bars[first] { next } else { first });
            smallest.three[rival] -= smallest.three[rival].signum();
        }
        smallest
    }
}

impl Smallest {
    /// Omits the first of the largest components, and turns the point so that it is positive.
    #[inline(always)]
    fn of(point: [i32; 4]) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|at| point[at].abs() << 2 | (3 - at as i32));
        let omitted = 3 - (x.max(y).max(z.max(w)) & 3) as usize;
        let sign = point[omitted] >> 31 | 1;
        let three = [0, 1, 2].map(|place| point[place + usize::from(place >= omitted)] * sign);
        Self { omitted, three }
    }

    #[inline(always)]
    fn position_of(self, place: usize) -> usize {
        place + usize::from(place >= self.omitted)
    }

    /// What the omitted component has to reach to win over each of the three. Earlier ones win ties.
    #[inline(always)]
    fn bars(self) -> [i32; 3] {
        [0, 1, 2].map(|place| self.three[place].abs() + i32::from(place < self.omitted))
    }
}

#[inline(always)]
const fn square(component: i32) -> i64 {
    component as i64 * component as i64
}
