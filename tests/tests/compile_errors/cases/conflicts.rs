use std::borrow::Cow;

use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
union Either {
    int: u32,
    float: f32,
}

#[derive(Serialize, Deserialize)]
#[serial(removed("level"))]
struct Fields {
    #[serial(skip, varint)]
    skipped: u8,
    #[serial(varint, sorted)]
    two_encodings: u8,
    #[serial(finite, finite)]
    speed: f32,
    #[serial(alias = "speed")]
    level: u8,
}

#[derive(Serialize, Deserialize)]
struct Newtype(#[serial(default, rename = "value")] u8);

#[derive(Serialize, Deserialize)]
#[serial(plain, removed("Gone"))]
enum Variants {
    #[serial(other)]
    Full(u8),
    #[serial(other)]
    Second,
    #[serial(tag = 1)]
    Repeated,
    #[serial(tag = 4_294_967_296)]
    Huge,
}

#[derive(Serialize, Deserialize)]
enum Signed {
    Back = -1,
    Still,
}

#[derive(Serialize, Deserialize)]
struct StaticKeys {
    scores: std::collections::BTreeMap<Cow<'static, str>, u8>,
}

#[derive(Serialize, Deserialize)]
struct Ineffective {
    #[serial(merge = f32::max, varint)]
    height: f32,
    #[serial(serde, max_len = 4)]
    names: Vec<String>,
}

fn main() {}
