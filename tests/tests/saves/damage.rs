//! Accidents that happen to a file. Each gives an error that says which, and never a value.

use serial::ErrorKind::{Corrupt, NotASave, Truncated};
use serial::save::{self, Options};

use super::support::*;

#[test]
fn an_empty_file_zeros_and_other_files() {
    assert_refused(b"", Truncated, "empty");
    for len in [1, 8, 64, 4096] {
        assert_refused(&vec![0; len], NotASave, "zeros");
    }
    let payload = serial::to_vec(&game(1)).unwrap();
    for other in [&b"{}"[..], b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"?SAVE", &noise(500), &payload] {
        assert_refused(other, NotASave, "signature");
    }
}

#[test]
fn a_save_that_is_taken_for_a_bare_value() {
    let bytes = sample(Options::new());
    let large = serial::from_bytes::<Game>(&bytes).map(drop);
    let in_place = serial::from_bytes_into(&mut game(1), &bytes);
    for outcome in [large, in_place, serial::from_bytes::<u32>(&bytes).map(drop)] {
        let message = outcome.unwrap_err().to_string();
        assert_eq!(message, "the input is a save; load it with `save::from_bytes`");
    }
    assert!(!serial::from_bytes::<u32>(&bytes[1..]).unwrap_err().to_string().contains("save"));
}

#[test]
fn a_cut_at_each_byte() {
    for bytes in each_method().map(sample) {
        for len in 1..bytes.len() {
            assert_refused(&bytes[..len], Truncated, "cut short");
        }
    }
}

#[test]
fn each_bit_flipped() {
    for mut bytes in each_method().map(sample) {
        for bit in 0..bytes.len() * 8 {
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert_refused(&bytes, Corrupt, "damaged");
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn zeros_from_each_byte_to_the_end() {
    for bytes in each_method().map(sample) {
        for start in 8..=bytes.iter().rposition(|&byte| byte != 0).unwrap() {
            let mut bytes = bytes.clone();
            bytes[start..].fill(0);
            assert_refused(&bytes, Corrupt, "damaged");
        }
    }
}

#[test]
fn two_blocks_that_swap_places() {
    let mut bytes = save::to_vec(&noise(3 * BLOCK_LEN - 3)).unwrap();
    let second = bytes.len() - 2 * (4 + BLOCK_LEN);
    bytes[second..].rotate_left(4 + BLOCK_LEN);
    assert_fails(save::from_bytes::<Vec<u8>>(&bytes).map(drop), Corrupt, "checksum");
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no files")]
fn only_zeros_may_follow_the_end() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    for (save, zeros) in each_method().map(sample).zip([1, 200_000, 4096, 3, 70]) {
        let mut bytes = [save, vec![0; zeros]].concat();
        std::fs::write(&path, &bytes).unwrap();
        assert_eq!(save::from_bytes::<Game>(&bytes).unwrap(), game(1));
        assert_eq!(save::read::<Game>(&path).unwrap(), game(1));
        PLAIN.backups(1).write(&path, &game(2)).unwrap();
        assert_eq!(std::fs::read(folder.join("a.sav.bak1")).unwrap(), bytes);

        bytes.push(1);
        std::fs::write(&path, &bytes).unwrap();
        assert_fails(save::from_bytes::<Game>(&bytes), Corrupt, "should end after");
        assert_fails(save::read::<Game>(&path), Corrupt, "should end after");
    }
}

fn replace(mut bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    while let [first, rest @ ..] = bytes {
        let found = bytes.strip_prefix(from);
        out.extend(if found.is_some() { to } else { std::slice::from_ref(first) });
        bytes = found.unwrap_or(rest);
    }
    out
}

#[test]
fn a_transfer_in_text_mode() {
    for bytes in each_method().map(sample) {
        let to_unix = replace(&bytes, b"\r\n", b"\n");
        for converted in [
            replace(&bytes, b"\n", b"\r\n"),
            replace(&to_unix, b"\n", b"\r\n"),
            replace(&to_unix, b"\n", b"\r"),
            replace(&bytes, b"\r", b"\n"),
            to_unix[..5].to_vec(),
            to_unix,
            bytes.iter().map(|byte| byte & 0x7f).collect(),
            bytes.iter().map(|&byte| char::from(byte)).collect::<String>().into_bytes(),
            String::from_utf8_lossy(&bytes).into_owned().into_bytes(),
        ] {
            assert_refused(&converted, Corrupt, "text mode");
        }
    }
}
