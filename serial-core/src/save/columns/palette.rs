//! Turning bytes into their places in a short list, and back.

use alloc::vec::Vec;

use super::word::{converted, reduced};
use crate::wire::raw::processor::look_up_nibbles;

/// The codes, the exceptions, and how much of the palette is kept: one code may have to mark those.
pub(super) fn encode(bytes: &[u8], palette: &[u8], width: u8) -> (Vec<u8>, Vec<u8>, usize) {
    let mut table = [palette.len() as u8; 256];
    palette.iter().zip(0..).for_each(|(&byte, code)| table[usize::from(byte)] = code);
    let mut codes = alloc::vec![0; bytes.len()];
    let ((eights, rest), done) = (bytes.as_chunks::<8>(), bytes.len() / 8 * 8);
    for (codes, bytes) in codes.as_chunks_mut::<8>().0.iter_mut().zip(eights) {
        (0..8).for_each(|at| codes[at] = table[usize::from(bytes[at])]);
    }
    codes[done..].iter_mut().zip(rest).for_each(|(code, &byte)| *code = table[usize::from(byte)]);
    if usize::from(reduced(&codes, 0, u8::max)) < palette.len() {
        return (codes, Vec::new(), palette.len());
    }
    let escape = palette.len().min((1 << width) - 1) as u8;
    if usize::from(escape) < palette.len() {
        codes = converted(&codes, |code| escape.min(code));
    }
    let mut exceptions = Vec::new();
    for (block, bytes) in codes.chunks(64).zip(bytes.chunks(64)) {
        places_of(escape, block).for_each(|at| exceptions.push(bytes[at]));
    }
    (codes, exceptions, escape.into())
}

/// Turns `codes` into bytes, and tells whether they fit the palette and the exceptions.
pub(super) fn decode(codes: &mut [u8], palette: &[u8], exceptions: &[u8]) -> bool {
    let (mut table, escape, mut exceptions) = ([0; 256], palette.len() as u8, exceptions.iter());
    table[..palette.len()].copy_from_slice(palette);
    let highest = reduced(codes, 0, u8::max);
    for block in codes.chunks_mut(64) {
        let escapes = places_of(escape, if highest == escape { block } else { &[] });
        if highest >= 16 || !look_up_nibbles(block, &table) {
            block.iter_mut().for_each(|code| *code = table[usize::from(*code)]);
        }
        for at in escapes {
            let Some(&byte) = exceptions.next() else { return false };
            block[at] = byte;
        }
    }
    highest <= escape && exceptions.len() == 0
}

/// Where `code` is among up to 64.
#[inline(always)]
fn places_of(code: u8, block: &[u8]) -> impl Iterator<Item = usize> + use<> {
    let mut places = match block.first_chunk::<64>() {
        Some(whole) => {
            let mut equal = [0; 64];
            (0..64).for_each(|at| equal[at] = u8::from(whole[at] == code));
            crate::wire::raw::processor::low_bits(&equal)
        }
        None => block.iter().rev().fold(0, |all, &it| all << 1 | u64::from(it == code)),
    };
    core::iter::from_fn(move || {
        let at = (places != 0).then(|| places.trailing_zeros() as usize);
        places &= places.wrapping_sub(1);
        at
    })
}
