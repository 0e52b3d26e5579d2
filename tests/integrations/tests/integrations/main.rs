//! Other crates' types, and the adapters for types that have no impl.

#![cfg_attr(not(feature = "serde-types"), allow(unused))]

/// Gives each item serde's derives.
macro_rules! serde_types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, Clone, Debug, PartialEq)] $item)*
    };
}

/// Gives each item ours.
macro_rules! our_types {
    ($($item:item)*) => {
        $(#[derive(serial::Serialize, serial::Deserialize, Clone, Debug, PartialEq)] $item)*
    };
}

mod adapters;
mod arenas;
mod deltas;
#[cfg(feature = "serde-types")]
mod described;
mod digests;
mod enum_maps;
mod lists;
mod math;
mod other_math;
mod packing;
mod saves;
mod scalars;
mod serde_hostile;
mod serde_values;
mod tables;
#[cfg(feature = "serde-types")]
mod typed;

use std::fmt::Debug;

use serial::{DeserializeOwned, Schema, Serialize, fingerprint};
use serial_tests::codec::{golden, hex};
use serial_tests::heap::{self, Heap};

#[global_allocator]
static HEAP: Heap = Heap;

/// Asserts the bytes of `value`, that it can stand in for a `Like`, and that it survives damage.
#[track_caller]
fn stored_like<Like, T>(value: T, bytes: &str)
where
    Like: Schema + ?Sized,
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    assert_eq!(fingerprint::<T>(), fingerprint::<Like>(), "fingerprint");
    golden(value, bytes);
    survives_damage::<T>(&hex(bytes));
}

/// Changes each byte in turn. The result may be a value or an error, but not a panic, a leak or
/// more memory than such a short input could fill.
#[track_caller]
fn survives_damage<T: DeserializeOwned>(bytes: &[u8]) {
    for place in 0..bytes.len() {
        for byte in [0x00, 0x01, 0x7f, 0x80, 0x9f, 0xbb, 0xff] {
            let mut damaged = bytes.to_vec();
            damaged[place] = byte;
            let ((), usage) = heap::measure(|| drop(serial::from_bytes::<T>(&damaged)));
            assert!(usage.live == 0 && usage.peak < 64 << 10, "{damaged:02x?}: {usage:?}");
        }
    }
}

#[track_caller]
fn assert_says<T: Debug>(outcome: serial::Result<T>, words: &[&str]) {
    let text = outcome.unwrap_err().to_string();
    assert!(words.iter().all(|word| text.contains(word)), "{text}");
}
