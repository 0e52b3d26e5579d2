//! What saving and loading ask of the heap.

use serial::save::{self, Options};
use serial::{Deserialize, ErrorKind, Serialize};
use serial_tests::heap;

use super::support::*;

const LEN: usize = 8 * BLOCK_LEN + 1000;

#[test]
fn the_payload_is_read_in_its_own_size_and_a_block() {
    let folder = Folder::new();
    let path = folder.join("a.sav");
    for options in each_plain_method() {
        for value in [noise(LEN), vec![0; LEN]] {
            options.write(&path, &value).unwrap();
            let bytes = std::fs::read(&path).unwrap();
            for opened in [options.open(&path), options.open_reader(&bytes[..])] {
                let (_, usage) = heap::measure(|| opened.unwrap().load_untyped().unwrap());
                assert!(usage.peak < LEN + BLOCK_LEN + 1000, "{usage:?}");
            }
        }
    }
}

#[test]
fn a_write_takes_at_most_twice_the_payload_and_a_block() {
    let folder = Folder::new();
    let value: Vec<Option<u8>> = noise(LEN / 2).into_iter().map(Some).collect();
    for options in each_plain_method().map(|options| options.backups(2)) {
        let (_, usage) = heap::measure(|| options.write(folder.join("a.sav"), &value).unwrap());
        assert!(usage.peak < LEN * 22 / 10, "{usage:?}");
    }
}

#[test]
fn the_old_payload_is_freed_before_the_migrated_one_is_decoded() {
    #[derive(Serialize)]
    struct Old {
        bytes: Vec<u8>,
    }

    #[derive(Serialize, Deserialize)]
    struct New {
        bytes: Vec<u8>,
        more: Option<u8>,
    }

    let bytes = save::to_vec(&Old { bytes: vec![1; LEN] }).unwrap();
    let (_, usage) = heap::measure(|| save::from_bytes::<New>(&bytes).unwrap());
    assert!(usage.peak - LEN < LEN * 3 / 2, "{usage:?}");
}

#[test]
fn an_unchanged_type_costs_one_small_allocation() {
    let bytes = PLAIN.to_vec(&[1u32; 50]).unwrap();
    let (_, usage) = heap::measure(|| save::from_bytes::<[u32; 50]>(&bytes).unwrap());
    assert!(usage.calls == 1 && usage.peak < 100, "{usage:?}");
}

#[test]
fn too_little_memory_is_an_error_and_no_damage() {
    let folder = Folder::new();
    let (path, value) = (folder.join("a.sav"), noise(LEN));
    let options = Options::new().backups(1);
    options.write(&path, &vec![1u8]).unwrap();
    options.write(&path, &value).unwrap();
    for cap in [LEN / 2, LEN * 3 / 2] {
        let (read, _) = heap::capped(cap, || options.read::<Vec<u8>>(&path).map(drop));
        assert_fails(read, ErrorKind::OutOfMemory, "a.sav");
    }
    let (written, _) = heap::capped(LEN / 2, || options.write(&path, &value));
    assert_fails(written, ErrorKind::OutOfMemory, "a.sav");
    assert!(options.read::<Vec<u8>>(&path).unwrap().value == value);
}
