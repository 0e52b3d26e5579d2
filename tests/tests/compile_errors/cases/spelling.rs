use serial::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serial(rename_all = "camelCase", colour)]
struct Unknown {
    #[serial(skpi)]
    misspelt: u8,
    #[serial(skip_serializing_if = "Option::is_none")]
    from_serde: Option<u8>,
    #[serial(tag = 1)]
    misplaced: u8,
}

#[derive(Serialize, Deserialize)]
#[serial(crate = "engine::serial", bound = T: Clone, removed = "old")]
struct Malformed {
    #[serial(with = "my_module")]
    quoted: u8,
    #[serial(rename = other)]
    unquoted: u8,
    #[serial(max_len)]
    no_value: String,
    #[serial(skip = true)]
    needless_value: u8,
    #[serial(range(min = 0))]
    incomplete: u8,
    #[serial(rename = "")]
    empty_name: u8,
    #[serial(default = "default_volume")]
    serde_default: u8,
}

// The uses of a type add no errors to its own.
fn main() {
    let unknown: Unknown = serial::from_bytes(&[]).unwrap();
    serial::to_vec(&unknown).unwrap();
}
