//! The `#[serial(..)]` attributes of types, variants and fields.

mod advice;
mod container;
mod field;
mod migration;
mod parse;
mod shape;
mod variant;

pub use container::ContainerAttrs;
pub use field::{Encoding, FieldAttrs};
pub use migration::{Migration, Move, Upgrade};
pub use parse::Given;
pub use variant::VariantAttrs;
