//! The derives as a demanding user has them: under another crate name, with the strictest lints,
//! and beside serde's. No `::serial` exists here.

#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, rust_2018_idioms, unused, unreachable_pub, unused_qualifications)]
#![deny(unused_results, unused_lifetimes, single_use_lifetimes, trivial_casts)]
#![deny(trivial_numeric_casts, let_underscore_drop, non_local_definitions)]
#![deny(clippy::pedantic, clippy::nursery, clippy::undocumented_unsafe_blocks)]

pub mod forbidding;

use std::collections::HashMap;

/// Stands for an engine that re-exports the library.
pub mod engine {
    pub use packing as bytes;
}

/// A bit-packed struct.
#[derive(packing::Serialize, packing::Deserialize)]
#[serial(crate = packing, bit_packed, validate = |input: &Self| input.slot != Some(0))]
pub struct Input {
    #[serial(quantize(min = -1.0, max = 1.0, bits = 8))]
    stick: [f32; 2],
    #[serial(range(min = 0, max = 9))]
    slot: Option<u8>,
    command: Command,
}

/// A bit-packed enum.
#[derive(packing::Serialize, packing::Deserialize)]
#[serial(crate = packing, bit_packed)]
pub enum Command {
    /// Nothing.
    Wait,
    /// A turn to this rotation.
    Face(#[serial(with = packing::with::Rotation<9>)] [f32; 4]),
}

/// A struct with every kind of field.
#[derive(packing::Serialize, packing::Deserialize, serde::Serialize, serde::Deserialize)]
#[serial(crate = packing, validate = Self::is_alive, removed("mana"))]
#[serde(rename_all = "camelCase")]
#[derive(PartialEq, Debug)]
pub struct Player<'a, T> {
    #[serial(max_len = 16, alias = "nick")]
    name: &'a str,
    #[serial(varint, default = 100, migrate(from = u8))]
    #[serde(default)]
    health: u32,
    #[serial(finite, migrate(from = f32, with = Point::on_axis))]
    position: Point,
    #[serial(sorted, default)]
    items: HashMap<u8, T>,
    #[serial(skip, default = 1)]
    #[serde(skip)]
    frame: u64,
}

impl<T> Player<'_, T> {
    const fn is_alive(&self) -> bool {
        self.health > 0
    }
}

/// A struct that is copied.
#[derive(
    engine::bytes::Serialize,
    engine::bytes::Deserialize,
    serde::Serialize,
    serde::Deserialize,
    PartialEq,
    Debug,
)]
#[serial(crate = crate::engine::bytes, plain)]
#[repr(C)]
pub struct Point(f32, f32);

impl Point {
    const fn on_axis(x: f32) -> Self {
        Self(x, 0.0)
    }
}

/// An enum with fields.
#[derive(packing::Serialize, packing::Deserialize, serde::Serialize, serde::Deserialize)]
#[serial(crate = ::packing)]
#[derive(PartialEq, Eq, Debug)]
pub enum Item {
    /// No fields.
    #[serial(other)]
    Junk,
    /// One field.
    #[serial(tag = 1 << 3)]
    Key(Metal),
    /// Named fields.
    Bag {
        /// More of the same.
        content: Vec<Self>,
    },
}

/// An enum with none.
#[derive(packing::Serialize, packing::Deserialize, serde::Serialize, serde::Deserialize)]
#[serial(crate = engine::bytes)]
#[derive(PartialEq, Eq, Debug)]
pub enum Metal {
    /// A computed discriminant.
    Iron = 1 << 1,
    /// The one after.
    Gold,
}

/// An enum with no variants.
#[derive(packing::Serialize, packing::Deserialize)]
#[serial(crate = packing)]
pub enum Never {}

/// A struct with no fields, which is only read.
#[derive(packing::Schema, packing::Deserialize)]
#[serial(crate = packing)]
pub struct Marker;

/// A struct whose fields cannot be borrowed.
#[derive(packing::Serialize, packing::Deserialize)]
#[serial(crate = packing)]
#[repr(C, packed)]
pub struct Header(u8, u32);

/// A type that needs its own `allow` in the impls too.
#[derive(packing::Serialize, packing::Deserialize)]
#[serial(crate = packing)]
#[allow(deprecated)]
pub struct Archive(forbidding::Legacy);

#[test]
fn the_types_round_trip() {
    let items = [(1, Item::Bag { content: vec![Item::Key(Metal::Gold)] })].into();
    let player = Player { name: "a", health: 2, position: Point(0.0, 0.0), items, frame: 1 };
    let bytes = packing::to_vec(&player).unwrap();
    assert_eq!(bytes, [1, b'a', 2, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 9, 1, 8, 3]);
    assert_eq!(engine::bytes::from_bytes::<Player<'_, Item>>(&bytes).unwrap(), player);
}
