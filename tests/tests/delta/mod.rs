//! `#[derive(Delta)]`, patches, changes and digests.

mod baseline;
mod bytes;
pub mod changes;
mod digest;
#[cfg(feature = "decoders")]
mod fields;
#[cfg(feature = "sizes")]
mod hostile;
mod quantized;
#[cfg(feature = "decoders")]
mod world;

use std::fmt::Debug;

use proptest::test_runner::{Config, RngSeed};
use serial::mem::Buffer;
use serial::packet::Patch;
use serial::{Delta, Result};

/// The bytes of a patch before its change.
const HEADER: usize = 4;

fn patch<T: Delta>(old: &T, new: &T) -> Vec<u8> {
    Patch::in_buffer(old, new, &mut Buffer::new()).unwrap().as_bytes().to_vec()
}

fn apply<T: Delta>(value: &mut T, patch: &[u8]) -> Result<()> {
    Patch::from_bytes(patch).apply(value)
}

/// What a receiver holds after it was sent `value` whole.
fn replica<T: Delta>(value: &T) -> T {
    serial::from_bytes(&serial::to_vec(value).unwrap()).unwrap()
}

/// The change that turns `old` into `new`, which is checked to do so on a receiver.
#[track_caller]
fn change<T: Delta + PartialEq + Debug>(old: &T, new: &T) -> Vec<u8> {
    let (bytes, mut value) = (patch(old, new), replica(old));
    apply(&mut value, &bytes).unwrap();
    assert_eq!(value, replica(new));
    bytes.get(HEADER..).unwrap_or_default().to_vec()
}

/// Applies a made-up `change` behind the header of a true patch from `value` to `other`.
fn forge<T: Delta>(value: &mut T, other: &T, change: &[u8]) -> Result<()> {
    let bytes = [&patch(value, other)[..HEADER], change].concat();
    apply(value, &bytes)
}

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}
