use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct NotAnInteger {
    #[serial(varint)]
    speed: f32,
}

#[derive(Serialize, Deserialize)]
struct NoLength {
    #[serial(max_len = 4)]
    level: u8,
}

#[derive(Serialize, Deserialize)]
#[serial(validate = |count| count.0)]
struct NoVerdict(u8);

fn main() {}
