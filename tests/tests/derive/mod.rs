//! What the derives accept, and what the code they write does.

mod adapters;
mod attributes;
mod bounds;
mod context;
mod enums;
mod generics;
mod hygiene;
mod macros;
mod recursion;
mod remote;
mod shapes;
mod structs;
mod unstored;
