//! Variants that are skipped, or whose tags are computed.

use serial::Serialize;

#[derive(Serialize)]
enum Stale {
    #[serial(skip, other, alias = "Old")]
    Gone,
}

const FIRST: u32 = 1;

#[derive(Serialize)]
enum Overlap {
    #[serial(tag = FIRST + 1)]
    Two,
    #[serial(tag = FIRST)]
    One,
    AlsoTwo,
}

fn main() {}
