//! The `#[serial(..)]` attributes of types, variants and fields.

mod advice;
mod container;
mod field;
mod parse;
mod variant;

pub use container::ContainerAttrs;
pub use field::{Encoding, FieldAttrs, Migration};
pub use parse::Given;
pub use variant::VariantAttrs;
