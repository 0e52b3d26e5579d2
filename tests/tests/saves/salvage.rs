//! What a tool can still take from a damaged save.

use serial::ErrorKind::{Corrupt, NotASave, Truncated};
use serial::save::Compression;

use super::support::*;

#[test]
fn a_sound_save_is_taken_whole_and_another_file_not_at_all() {
    for options in each_method() {
        let salvaged = options.salvage(&sample(options)).unwrap();
        assert!(salvaged.damage.is_none());
        assert_eq!(*salvaged.payload, *serial::to_vec(&game(1)).unwrap());
    }
    assert_fails(PLAIN.salvage(&noise(500)), NotASave, "signature");
}

#[test]
fn a_cut_at_each_byte_gives_the_start_of_the_payload() {
    let payload = serial::to_vec(&game(1)).unwrap();
    let schema = serial::schema::Graph::of::<Game>().to_bytes();
    for options in each_plain_method() {
        let (bytes, mut longest) = (sample(options), 0);
        for len in 0..bytes.len() {
            if len < 64 + schema.len() {
                assert_fails(options.salvage(&bytes[..len]), Truncated, "the save is");
                continue;
            }
            let salvaged = options.salvage(&bytes[..len]).unwrap();
            assert_eq!(salvaged.damage.unwrap().kind(), Truncated);
            assert_eq!(salvaged.header.schema().unwrap().to_bytes(), schema);
            let metadata = salvaged.header.metadata::<Summary>().unwrap();
            assert!(metadata.is_none_or(|metadata| metadata == summary("Harbour")));
            assert!(payload.starts_with(&salvaged.payload) && salvaged.payload.len() >= longest);
            longest = salvaged.payload.len();
        }
        let is_zstd =
            options.open_bytes(&bytes).unwrap().header().compression() == Compression::Zstd;
        assert_eq!(longest, if is_zstd { 0 } else { payload.len() - 1 });
    }
}

#[test]
fn the_blocks_before_a_cut_are_all_there() {
    let value: Vec<u8> = noise(3 * BLOCK_LEN).iter().flat_map(|&byte| [byte & 3; 4]).collect();
    let payload = serial::to_vec(&value).unwrap();
    for options in each_plain_method() {
        let bytes = options.to_vec(&value).unwrap();
        let salvaged = options.salvage(&bytes[..bytes.len() * 11 / 20]).unwrap();
        assert!(payload.starts_with(&salvaged.payload));
        assert!(salvaged.payload.len() > payload.len() * 21 / 40, "{}", salvaged.payload.len());
    }
}

#[test]
fn each_flipped_bit_is_reported() {
    for options in each_plain_method() {
        let mut bytes = sample(options);
        for bit in 0..bytes.len() * 8 {
            bytes[bit / 8] ^= 1 << (bit % 8);
            match options.salvage(&bytes) {
                Ok(salvaged) => assert_eq!(salvaged.damage.unwrap().kind(), Corrupt),
                Err(error) => assert!(bit / 8 < 64, "{error}"),
            }
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
