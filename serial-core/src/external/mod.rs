//! The traits for other crates' types: one file and one feature for each crate.

#[cfg(feature = "allocator-api2")]
mod allocator_api2;
#[cfg(feature = "arrayvec")]
mod arrayvec;
#[cfg(feature = "bytes")]
mod bytes;
#[cfg(any(feature = "enum-map", feature = "enum-map-3"))]
mod enum_map;
#[cfg(any(
    feature = "glam-0_27",
    feature = "glam-0_30",
    feature = "glam-0_32",
    feature = "glam-0_33",
    feature = "glam-0_34"
))]
mod glam;
#[cfg(feature = "half")]
mod half;
#[cfg(feature = "hashbrown")]
mod hashbrown;
#[cfg(feature = "heapless")]
mod heapless;
#[cfg(feature = "indexmap")]
mod indexmap;
#[cfg(feature = "mint")]
mod mint;
#[cfg(feature = "nalgebra")]
mod nalgebra;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "smallvec")]
mod smallvec;
#[cfg(feature = "uuid")]
mod uuid;

// What those files share.
#[cfg(any(
    feature = "allocator-api2",
    feature = "arrayvec",
    feature = "heapless",
    feature = "smallvec"
))]
mod list;
#[allow(unused, reason = "several features each use a part")]
mod packing;
#[allow(unused, reason = "several features each use a part")]
mod plain;
#[cfg(any(feature = "arrayvec", feature = "heapless"))]
mod text;
