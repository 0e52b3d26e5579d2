use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serial(plain)]
#[repr(C)]
struct Padded {
    flag: u8,
    count: u32,
}

const FIRST: u32 = 0;

#[derive(Serialize, Deserialize)]
enum Computed {
    First,
    #[serial(tag = FIRST)]
    Repeated,
}

fn main() {}
