//! Writes valid inputs for each target into its folder inside the given one.

use std::path::PathBuf;
use std::{env, fs, io};

use serial_fuzz::{borrowed, delta, json, migrate, packet, save, schema, typed};
use serial_tests::random::Rng;

/// Makes an input that starts with the given selector.
type Seed = fn(u8, &mut Rng) -> Vec<u8>;

const TARGETS: [(&str, Seed); 8] = [
    ("typed", typed::seed),
    ("borrowed", borrowed::seed),
    ("schema", schema::seed),
    ("migrate", migrate::seed),
    ("save", save::seed),
    ("packet", packet::seed),
    ("delta", delta::seed),
    ("json", json::seed),
];

fn main() -> io::Result<()> {
    let corpus = env::args_os().nth(1).map(PathBuf::from).expect("usage: serial-fuzz FOLDER");
    for (name, seed) in TARGETS {
        let folder = corpus.join(name);
        fs::create_dir_all(&folder)?;
        for selector in 0..128 {
            let input = seed(selector, &mut Rng::new(selector.into()));
            fs::write(folder.join(format!("seed-{selector}")), input)?;
        }
    }
    Ok(())
}
