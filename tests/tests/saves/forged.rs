//! Saves whose checksums agree with bytes that no writer would make.

use serial::ErrorKind::{Corrupt, LimitExceeded, Truncated};
use serial::save::{self, Options};
use serial_tests::heap;

use super::support::*;

const SCHEMA_LEN: usize = 20;
const METADATA_SCHEMA_LEN: usize = 24;
const METADATA_LEN: usize = 28;
const PAYLOAD_LEN: usize = 32;
const STORED_LEN: usize = 40;
const FRONT_CHECKSUM: usize = 52;
const STORED_CHECKSUM: usize = 56;

fn payload_start(save: &[u8]) -> usize {
    save.len() - PLAIN.open_bytes(save).unwrap().header().stored_len() as usize
}

/// An LZ4 save of a `[u8; 20]` with these blocks.
fn with_blocks(stored: &[u8]) -> Vec<u8> {
    let save = save::to_vec(&[0u8; 20]).unwrap();
    let save = [&save[..payload_start(&save)], stored].concat();
    let save = forge(&save, STORED_LEN, &(stored.len() as u64).to_le_bytes());
    forge(&save, STORED_CHECKSUM, &crc32fast::hash(stored).to_le_bytes())
}

#[test]
fn a_claimed_length_allocates_nothing_large() {
    let gib = 1u64 << 30;
    for options in each_method() {
        let save = options.draft(&game(1)).unwrap().metadata(&0u8).unwrap().to_vec().unwrap();
        let mut claims = vec![forge(&save, PAYLOAD_LEN, &[gib.to_le_bytes(); 2].concat())];
        for offset in [SCHEMA_LEN, METADATA_SCHEMA_LEN, METADATA_LEN, PAYLOAD_LEN, STORED_LEN] {
            claims.push(forge(&save, offset, &(gib as u32).to_le_bytes()));
        }
        for claim in claims {
            let (errors, usage) = heap::measure(|| {
                [save::from_bytes::<Game>(&claim), save::from_reader(&claim[..])]
                    .map(|result| result.unwrap_err().kind())
            });
            assert!(errors.iter().all(|kind| matches!(kind, Corrupt | Truncated)), "{errors:?}");
            assert!(usage.peak < 2 * BLOCK_LEN, "{usage:?}");
        }
    }
}

#[test]
fn the_largest_lengths_do_not_overflow() {
    let save = save::to_vec(&game(1)).unwrap();
    let load = |offset, len| save::from_reader::<Game>(&forge(&save, offset, &vec![0xff; len])[..]);
    assert_fails(load(PAYLOAD_LEN, 8), LimitExceeded, "with_size");
    assert_fails(load(STORED_LEN, 8), Corrupt, "lengths disagree");
    assert_fails(load(SCHEMA_LEN, 12), LimitExceeded, "with_size");
    assert_fails(load(METADATA_LEN, 4), Corrupt, "lengths disagree");
}

#[test]
fn blocks_must_fill_the_payload_exactly() {
    // One literal, a match of 14 at distance 1, and five literals.
    let block = b"\x0a\0\0\0\x1a\x07\x01\x00\x50\x07\x07\x07\x07\x07";
    assert_eq!(save::from_bytes::<[u8; 20]>(&with_blocks(block)).unwrap(), [7; 20]);

    let changed = |index: usize, byte| [&block[..index], &[byte], &block[index + 1..]].concat();
    for (stored, words) in [
        (vec![], "past the end"),
        (changed(0, 11), "past the end"),
        (changed(0, 21), "too long"),
        (changed(0, 0), "does not decompress"),
        (changed(4, 0x19), "does not decompress"),
        (changed(4, 0x1b), "does not decompress"),
        (changed(6, 2), "does not decompress"),
        ([&block[..], &[0]].concat(), "after the last block"),
    ] {
        assert_fails(save::from_bytes::<[u8; 20]>(&with_blocks(&stored)), Corrupt, words);
    }
}

#[test]
fn padding_must_be_zero() {
    let mut save = PLAIN.to_vec(&1u8).unwrap();
    let start = payload_start(&save);
    save[start - 1] = 1;
    let save = forge(&save, FRONT_CHECKSUM, &crc32fast::hash(&save[64..start]).to_le_bytes());
    assert_fails(save::from_bytes::<u8>(&save), Corrupt, "padding");
}

#[test]
fn the_spare_field_is_ignored() {
    let save = forge(&save::to_vec(&game(1)).unwrap(), 48, &[0xff; 4]);
    assert_eq!(save::from_bytes::<Game>(&save).unwrap(), game(1));
}

#[test]
fn a_payload_over_the_size_limit_is_not_decompressed() {
    let save = save::to_vec(&vec![0u8; 4 << 20]).unwrap();
    let options = Options::new().limits(serial::Limits::SAVE.with_size(1 << 20));
    let (result, usage) = heap::measure(|| options.from_bytes::<Vec<u8>>(&save).map(drop));
    assert_fails(result, LimitExceeded, "with_size");
    assert!(usage.peak < 1000, "{usage:?}");
}
