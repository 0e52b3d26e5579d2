//! A type that is not what the derive saw.

use std::mem::MaybeUninit;
use std::ops::Deref;

use serial::{Deserialize, Schema, Serialize};
use serial_replace::replace;

struct Unset(MaybeUninit<u32>);

impl Deref for Unset {
    type Target = u32;

    fn deref(&self) -> &u32 {
        &0
    }
}

#[derive(Serialize)]
#[replace(struct Retyped { field: Unset })]
struct Retyped {
    field: u32,
}

#[derive(Schema, Deserialize)]
#[replace(struct Boxed { field: Box<u64> })]
struct Boxed {
    field: u64,
}

#[derive(Deserialize)]
#[replace(struct Longer { field: u8, more: String })]
struct Longer {
    field: u8,
}

#[derive(Deserialize)]
#[replace(#[repr(packed)] struct Packed { small: u8, large: u64 })]
struct Packed {
    small: u8,
    large: u64,
}

#[derive(Deserialize)]
#[replace(union Either { field: u32, nothing: () })]
#[repr(packed)]
struct Either {
    field: u32,
}

macro_rules! schemas {
    ($($ty:ty),+) => {$(impl Schema for $ty { type Wire = u8; })+};
}

schemas!(Longer, Packed, Either);

fn main() {}
