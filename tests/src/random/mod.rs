//! Seeded random schemas, values and changes, for property tests and fuzz targets.
//!
//! ```
//! use serial_tests::random::{self, Model, Rng};
//!
//! let rng = &mut Rng::new(7);
//! let model = Model::random(rng);
//! let (graph, next_release) = (model.graph(), model.changed(rng).graph());
//! let bytes = random::message(graph.root(), rng);
//!
//! let plan = serial::migrate::Plan::new(&graph, &next_release, Default::default())?;
//! // It fails if the change narrows a type that the message fills.
//! let _ = plan.apply(&bytes, &mut serial::mem::Buffer::new(), &serial::Limits::DEFAULT);
//! # Ok::<(), serial::Error>(())
//! ```

mod change;
mod model;
mod reference;
mod schema;
mod value;

pub use model::{Field, Model, Type};
pub use reference::Reference;
pub use value::{message, value};

/// A generator that gives the same numbers on every host, whatever the width of `usize`.
#[derive(Clone, Debug)]
pub struct Rng(fastrand::Rng);

impl Rng {
    /// The sequence of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// Any number.
    pub fn bits(&mut self) -> u64 {
        self.0.u64(..)
    }

    /// Any `len` bytes.
    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.bits() as u8).collect()
    }

    /// A number from `low` up to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    /// A number from 0 up to `end`, which is left out.
    pub fn below(&mut self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    /// True one time in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// One of `items`.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Puts `items` in any order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }
}
