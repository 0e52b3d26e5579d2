//! A type that a later macro has turned into another kind, or whose parameters take our names.

use serial::{Deserialize, Schema, Serialize};
use serial_replace::replace;

#[derive(Serialize)]
#[replace(union Written { field: u32, nothing: () })]
struct Written {
    field: u32,
}

#[derive(Serialize)]
#[replace(#[repr(packed)] union WrittenUnaligned { field: u32, nothing: () })]
#[repr(packed)]
struct WrittenUnaligned {
    field: u32,
}

#[derive(Deserialize)]
#[replace(union Read { field: u32 })]
struct Read {
    field: u32,
}

impl Schema for Read {
    type Wire = u32;
}

#[derive(Deserialize)]
#[replace(union Validated { field: u32 })]
#[serial(validate = |_: &Self| true)]
struct Validated {
    field: u32,
}

impl Schema for Validated {
    type Wire = u32;
}

#[derive(Serialize)]
struct Imitation<__private>(__private);

#[derive(Deserialize)]
struct Library<__serial>(__serial);

fn main() {}
