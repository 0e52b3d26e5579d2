use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Ordinary(u8);

#[derive(Serialize, Deserialize)]
#[serial(bit_packed)]
struct NoBitForm {
    name: String,
    nested: Option<Ordinary>,
}

#[derive(Serialize)]
#[serial(bit_packed, plain)]
struct Conflicts {
    #[serial(varint)]
    count: u32,
    #[serial(max_len = 8)]
    items: Vec<u8>,
}

fn main() {}
