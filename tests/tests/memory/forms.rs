//! The owned and the borrowed form of a type read each other's bytes.

use serial::mem::Arena;

use super::level::{Level, LevelView};
use super::{encode, shifted};

#[test]
fn each_form_reads_the_other_at_any_alignment() {
    for level in [0, 1, 7, 200].map(Level::of_size) {
        let owned_bytes = encode(&level);
        for offset in 0..16 {
            let (input, arena) = (shifted(&owned_bytes, offset), Arena::new());
            let view: LevelView = serial::from_bytes_in(&input[offset..], &arena).unwrap();
            let view_bytes = encode(&view);
            assert_eq!(view_bytes, owned_bytes);

            let input = shifted(&view_bytes, offset);
            assert_eq!(serial::from_bytes::<Level>(&input[offset..]).unwrap(), level);
        }
    }
}

#[test]
fn the_forms_have_one_fingerprint() {
    assert_eq!(serial::fingerprint::<Level>(), serial::fingerprint::<LevelView>());
}

#[test]
fn the_forms_refuse_the_same_damage() {
    let bytes = encode(&Level::of_size(6));
    let mut arena = Arena::new();
    for (index, damage) in (0..bytes.len()).flat_map(|index| [(index, 0x02), (index, 0xFF)]) {
        let mut input = shifted(&bytes, 0);
        input[index] ^= damage;
        let owned = serial::from_bytes::<Level>(&input).map(|level| encode(&level));
        let view = serial::from_bytes_in::<LevelView>(&input, &arena).map(|view| encode(&view));
        let summary = |error: serial::Error| (error.kind(), error.offset());
        assert_eq!(owned.map_err(summary), view.map_err(summary), "byte {index}");
        arena.reset();
    }
}
