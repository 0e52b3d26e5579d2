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

/// SplitMix64, which gives the same numbers on every host.
#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    /// The sequence of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// Any number.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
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
