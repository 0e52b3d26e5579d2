//! Saves of many blocks, which are compressed on several threads or left as they are.

use serial::save::{self, Options};

use super::support::{BLOCK_LEN, Folder, each_method, noise};

#[test]
fn every_call_writes_the_same_bytes_across_pieces() {
    let mut payload = vec![7u8; 17 * BLOCK_LEN + 11];
    payload[15 * BLOCK_LEN..][..BLOCK_LEN + 99].copy_from_slice(&noise(BLOCK_LEN + 99));
    let (value, folder) = ((1u8, payload, vec![5u64; 3]), Folder::new());
    for options in each_method() {
        let (bytes, mut stream) = (options.to_vec(&value).unwrap(), Vec::new());
        options.to_writer(&value, &mut stream).unwrap();
        options.write(folder.join("large.sav"), &value).unwrap();
        assert!(stream == bytes && std::fs::read(folder.join("large.sav")).unwrap() == bytes);
        assert!(save::from_bytes::<(u8, Vec<u8>, Vec<u64>)>(&bytes).unwrap() == value);
    }
}

#[test]
fn noise_that_repeats_from_afar_or_fills_half_a_block_still_shrinks() {
    let stored_len = |payload: &[u8]| Options::new().to_vec(payload).unwrap().len();
    assert!(stored_len(&noise(20_000).repeat(13)) < 30_000);
    assert!(
        stored_len(&[noise(BLOCK_LEN / 2), vec![0; BLOCK_LEN / 2 - 9]].concat())
            < BLOCK_LEN * 2 / 3
    );
    assert!((BLOCK_LEN..BLOCK_LEN + 200).contains(&stored_len(&noise(BLOCK_LEN))));
}
