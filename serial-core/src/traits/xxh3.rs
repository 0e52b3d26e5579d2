//! The parts of XXH3 for which twox-hash is not fast enough.
//!
//! Without LTO, its loop for bytes that come in pieces keeps the sums in memory, and takes three times as long.

use core::array::from_fn;
use core::hash::Hasher;

use twox_hash::xxhash3_64::{self, DEFAULT_SECRET_LENGTH, RawHasher, SecretBuffer};

use crate::wire::FLOAT_RUN;
use crate::wire::raw::processor::{prefetch, with_widest_vectors};

const STRIPE: usize = 64;
/// The stripes from one scramble to the next.
const BLOCK: usize = 16;
/// Covers the inputs that are hashed in other ways than by stripes.
const HELD: usize = 4 * STRIPE;

const PRIME32_1: u64 = 0x9e37_79b1;
const PRIME64_1: u64 = 0x9e37_79b1_85eb_ca87;

type Lanes = [u64; STRIPE / 8];

const FIRST_SUMS: Lanes = [
    0xc2b2_ae3d,
    PRIME64_1,
    0xc2b2_ae3d_27d4_eb4f,
    0x1656_67b1_9e37_79f9,
    0x85eb_ca77_c2b2_ae63,
    0x85eb_ca77,
    0x27d4_eb2f_1656_67c5,
    PRIME32_1,
];

pub(crate) struct Xxh3 {
    sums: Sums,
    len: u64,
    /// Starts with the bytes that are not in the sums, of which the last stripe must be some. If they are
    /// less than a stripe, it ends with those before them.
    held: [u8; HELD],
    held_len: usize,
}

impl Xxh3 {
    pub(crate) fn new() -> Self {
        Self { sums: Sums { lanes: FIRST_SUMS, stripes: 0 }, len: 0, held: [0; _], held_len: 0 }
    }

    #[inline(always)]
    pub(crate) fn of_whole(bytes: &[u8]) -> u64 {
        let (len, keys) = (bytes.len(), secret().as_chunks().0);
        if !(17..=64).contains(&len) {
            return xxhash3_64::Hasher::oneshot(bytes);
        }
        // Most entries of a map are this long, and a call would add half to their time.
        let fold = |start: usize, key: usize| folded(words_of(&bytes[start..]), &keys[key]);
        let inner = if len > 32 { fold(16, 2).wrapping_add(fold(len - 32, 3)) } else { 0 };
        merged(len as u64, inner.wrapping_add(fold(0, 0)).wrapping_add(fold(len - 16, 1)))
    }
}

impl Hasher for Xxh3 {
    fn write(&mut self, bytes: &[u8]) {
        self.len = self.len.wrapping_add(bytes.len() as u64);
        let (first, rest) = bytes.split_at(bytes.len().min(HELD - self.held_len));
        self.held[self.held_len..][..first.len()].copy_from_slice(first);
        self.held_len += first.len();
        if rest.is_empty() {
            return;
        }
        self.sums.take(&self.held);
        let (taken, left) = rest.split_at((rest.len() - 1) / STRIPE * STRIPE);
        self.sums.take(taken);
        if let Some(stripe) = taken.last_chunk::<STRIPE>() {
            self.held[HELD - STRIPE..].copy_from_slice(stripe);
        }
        self.held[..left.len()].copy_from_slice(left);
        self.held_len = left.len();
    }

    fn finish(&self) -> u64 {
        let held = &self.held[..self.held_len];
        if self.len <= HELD as u64 {
            return Self::of_whole(held);
        }
        let mut sums = self.sums;
        sums.take(&held[..held.len() - 1]);
        let mut rotated = self.held;
        rotated.rotate_left(held.len());
        let last = core::slice::from_ref(&rotated.as_chunks().0[HELD / STRIPE - 1]);
        let lanes = accumulated(sums.lanes, last, &secret()[DEFAULT_SECRET_LENGTH - STRIPE - 7..]);

        let pairs = lanes.as_chunks().0.iter().zip(secret()[11..].as_chunks().0);
        merged(self.len, pairs.map(|(pair, key)| folded(*pair, key)).fold(0, u64::wrapping_add))
    }
}

#[inline(always)]
fn folded([low, high]: [u64; 2], key: &[u8; 16]) -> u64 {
    let key: [u64; 2] = words_of(key);
    let product = u128::from(low ^ key[0]) * u128::from(high ^ key[1]);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
fn merged(len: u64, folds: u64) -> u64 {
    let sum = len.wrapping_mul(PRIME64_1).wrapping_add(folds);
    let mixed = (sum ^ sum >> 37).wrapping_mul(0x1656_6791_9e37_79f9);
    mixed ^ mixed >> 32
}

#[derive(Clone, Copy)]
struct Sums {
    lanes: Lanes,
    /// Those since the last scramble.
    stripes: usize,
}

impl Sums {
    /// Takes in the whole stripes of `bytes`.
    fn take(&mut self, bytes: &[u8]) {
        with_widest_vectors(
            self,
            #[inline(always)]
            |Self { lanes, stripes: done }| {
                let mut rest = bytes.as_chunks().0;
                while !rest.is_empty() {
                    let stripes;
                    (stripes, rest) = rest.split_at(rest.len().min(BLOCK - *done));
                    *lanes = accumulated(*lanes, stripes, &secret()[8 * *done..]);
                    *done = (*done + stripes.len()) % BLOCK;
                    if *done == 0 {
                        let key: Lanes = words_of(&secret()[DEFAULT_SECRET_LENGTH - STRIPE..]);
                        let mixed = |at: usize| lanes[at] ^ lanes[at] >> 47 ^ key[at];
                        *lanes = from_fn(|at| mixed(at).wrapping_mul(PRIME32_1));
                    }
                }
            },
        );
    }
}

/// Adds `stripes`. The key of each starts a word further into `keys`.
#[inline(always)]
fn accumulated(mut lanes: Lanes, stripes: &[[u8; STRIPE]], keys: &[u8]) -> Lanes {
    // With sums of their own, the two additions of a stripe need not wait for each other.
    let mut words = Lanes::default();
    for (stripe, key) in stripes.iter().zip(keys.as_chunks::<8>().0.windows(lanes.len())) {
        // Without this the compiler makes its vectors across stripes, at half the speed.
        core::hint::black_box(());
        prefetch(stripe.as_ptr().wrapping_add(FLOAT_RUN));
        let (stripe, key): (Lanes, Lanes) = (words_of(stripe), words_of(key.as_flattened()));
        for at in 0..lanes.len() {
            let keyed = stripe[at] ^ key[at];
            lanes[at] = lanes[at].wrapping_add((keyed & 0xffff_ffff) * (keyed >> 32));
            words[at] = words[at].wrapping_add(stripe[at]);
        }
    }
    from_fn(|at| lanes[at].wrapping_add(words[at ^ 1]))
}

#[inline(always)]
fn secret() -> &'static [u8; DEFAULT_SECRET_LENGTH] {
    RawHasher::new(SecretBuffer::default()).into_secret()
}

#[inline(always)]
fn words_of<const N: usize>(bytes: &[u8]) -> [u64; N] {
    from_fn(|at| u64::from_le_bytes(bytes.as_chunks().0[at]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_twox_hash_in_any_pieces() {
        let mut random = fastrand::Rng::with_seed(3);
        let input: [u8; 3200] = from_fn(|_| random.u8(..));
        for len in (0..input.len()).step_by(if cfg!(miri) { 257 } else { 1 }) {
            let expected = xxhash3_64::Hasher::oneshot(&input[..len]);
            assert_eq!(Xxh3::of_whole(&input[..len]), expected, "{len} bytes");
            for longest in [3 + len / 50, 300, input.len()] {
                let (mut hasher, mut rest) = (Xxh3::new(), &input[..len]);
                while !rest.is_empty() {
                    let piece;
                    (piece, rest) = rest.split_at(rest.len().min(random.usize(..longest)));
                    hasher.write(piece);
                }
                assert_eq!(hasher.finish(), expected, "{len} bytes");
            }
        }
    }
}
