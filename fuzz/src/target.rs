//! What makes a module a fuzz target.

use std::path::Path;
use std::{env, fs};

use serial_tests::random::Rng;

/// The program of the target that this module's `run` and `seed` make up.
#[macro_export]
macro_rules! target {
    ($module:ident) => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::write_seeds($crate::$module::seed),
            |input: &[u8]| $crate::$module::run(input)
        );
    };
}

/// Writes a valid input for each selector into the folder that `SERIAL_FUZZ_SEEDS` names, if any.
pub fn write_seeds(seed: fn(u8, &mut Rng) -> Vec<u8>) {
    let Some(folder) = env::var_os("SERIAL_FUZZ_SEEDS") else { return };
    for selector in 0..128 {
        let path = Path::new(&folder).join(format!("seed-{selector}"));
        fs::write(&path, seed(selector, &mut Rng::new(selector.into())))
            .unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    }
}
