//! What the derives accept, and what the code they write does.

mod adapters;
mod attributes;
mod enums;
mod generics;
mod hygiene;
mod recursion;
mod structs;
