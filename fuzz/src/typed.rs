//! Owned and in-place decoding. The parts are a message, and an older one to decode it over.

use std::sync::LazyLock;

use serial_tests::random::Rng;

use crate::input;
use crate::oracle::Fit::{Exact, Loose, Stricter};
use crate::subject::Subject;
use crate::types::ordinary::*;
use crate::types::owned::*;
use crate::types::small::*;

pub(crate) static SUBJECTS: LazyLock<Vec<Subject>> = LazyLock::new(|| {
    vec![
        Subject::of::<Everything>(Exact),
        Subject::of::<World>(Exact),
        Subject::of::<Pointers>(Exact),
        Subject::of::<Tables>(Exact),
        Subject::of::<Chain>(Exact),
        Subject::of::<Tree>(Exact),
        Subject::of::<Costly>(Exact),
        Subject::of::<Guarded>(Stricter),
        Subject::of::<Platform>(Stricter),
        Subject::of::<Reshaped>(Loose),
        Subject::of::<Script>(Exact),
        Subject::of::<Bulky>(Exact),
        Subject::of::<Wrapped>(Exact),
        Subject::of::<Level<u16, 300>>(Stricter),
        Subject::of::<String>(Exact),
        Subject::of::<Controls>(Exact),
        Subject::of::<Command>(Exact),
        Subject::of::<Options>(Exact),
        Subject::of::<[Glyph; 2]>(Exact),
        Subject::of::<Vec<Tile>>(Exact),
        Subject::of::<Vec<Slot>>(Exact),
        Subject::of::<Vec<Glyph>>(Exact),
        Subject::of::<(Vec<Gapped>, Vec<Unaligned>)>(Exact),
        Subject::of::<(Vec<bool>, Vec<Tool>, Vec<Biome>, Vec<char>)>(Exact),
        Subject::of::<(Vec<Option<u8>>, Vec<Option<u32>>, Vec<Options>)>(Exact),
    ]
});

pub fn run(input: &[u8]) {
    if let Some((selector, _, [bytes, old])) = input::split(input) {
        input::pick(&SUBJECTS, selector).check(&bytes, &old);
    }
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let subject = input::pick(&SUBJECTS, selector);
    input::join(selector, 0, &[&subject.sample(rng), &subject.sample(rng)])
}
