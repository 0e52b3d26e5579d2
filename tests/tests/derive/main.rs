//! What the derives accept, and what the code they write does.

mod adapters;
mod attributes;
mod bounds;
mod enums;
mod generics;
mod hygiene;
mod macros;
mod recursion;
mod structs;
mod unstored;
