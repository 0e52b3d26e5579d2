//! Seeded values for the workloads.

use std::ops::{Deref, DerefMut, RangeInclusive};

/// A seeded generator. It derefs to [`fastrand::Rng`] for numbers.
pub struct Random(fastrand::Rng);

impl Random {
    /// A generator that gives the same values for the same seed.
    pub fn seeded(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// True with the given probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.f64() < probability
    }

    /// A number from `-reach` to `reach`.
    pub fn within(&mut self, reach: f32) -> f32 {
        (self.f32() * 2.0 - 1.0) * reach
    }

    /// Milliseconds since 1970, in the 2020s.
    pub fn timestamp(&mut self) -> u64 {
        self.u64(1_600_000_000_000..1_800_000_000_000)
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.usize(..choices.len())]
    }

    /// A value with the given probability.
    pub fn maybe<T>(&mut self, probability: f64, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(probability).then(|| make(self))
    }

    /// Exactly `count` values.
    pub fn repeat<T>(&mut self, count: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..count).map(|_| make(self)).collect()
    }

    /// A number of values within `count`.
    pub fn list<T>(
        &mut self,
        count: RangeInclusive<usize>,
        make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        let count = self.usize(count);
        self.repeat(count, make)
    }

    /// A number of characters of `alphabet` within `count`.
    pub fn text(&mut self, count: RangeInclusive<usize>, alphabet: RangeInclusive<char>) -> String {
        let count = self.usize(count);
        (0..count).map(|_| self.char(alphabet.clone())).collect()
    }

    /// Printable ASCII with a length within `len`.
    pub fn ascii(&mut self, len: RangeInclusive<usize>) -> String {
        self.text(len, ' '..='~')
    }
}

impl Deref for Random {
    type Target = fastrand::Rng;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Random {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
