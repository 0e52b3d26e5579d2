//! allocator-api2's `Vec` and `Box` in an arena.

use allocator_api2::{boxed::Box, vec::Vec};
use bumpalo::Bump;
use serial::mem::{Arena, FixedArena};
use serial::{Deserialize, ErrorKind, Serialize, fingerprint};
use serial_tests::codec::{encodes_to, hex};
use serial_tests::heap;

use crate::stored_like;

#[derive(Serialize, Deserialize, Debug)]
struct Scene<'a> {
    rows: Vec<Vec<u8, &'a Arena>, &'a Arena>,
    #[serial(varint)]
    score: Box<u32, &'a Arena>,
    tags: Box<[&'a str], &'a Arena>,
}

const SCENE: &str = "02 020102 00  ac02  01 026869";

#[test]
fn boxes_are_what_they_hold() {
    stored_like::<u16, _>(Box::new(258u16), "0201");
    stored_like::<[u8], _>(Vec::from_iter([7u8]).into_boxed_slice(), "01 07");
    assert_eq!(fingerprint::<Vec<Box<u8, &Arena>, &Bump>>(), fingerprint::<[u8]>());
}

#[test]
fn containers_live_and_grow_in_the_arena() {
    let (arena, bytes) = (Arena::with_capacity(4096), hex(SCENE));
    let (scene, usage) = heap::measure(|| serial::from_bytes_in::<Scene>(&bytes, &arena));
    let mut scene = scene.unwrap();
    assert_eq!((usage.calls, &scene.rows[0][..], *scene.score), (0, &[1, 2][..], 300));
    encodes_to(&scene, &bytes);

    let used = arena.used();
    scene.rows[1].push(9);
    assert!(arena.used() > used);
}

#[test]
fn elements_are_dropped() {
    let (bump, bytes) = (Bump::with_capacity(4096), hex("02 0161 0162"));
    for len in 0..=bytes.len() {
        let (is_ok, usage) = heap::measure(|| {
            serial::from_bytes_in::<Vec<Box<String, &Bump>, &Bump>>(&bytes[..len], &bump).is_ok()
        });
        assert_eq!((is_ok, usage.live), (len == bytes.len(), 0));
    }
}

#[test]
fn a_full_arena_is_an_error() {
    FixedArena::scope(&mut [0; 4], |arena| {
        let fits: Vec<u8, &FixedArena> = serial::from_bytes_in(&[3, 1, 2, 3], arena).unwrap();
        let error = serial::from_bytes_in::<Box<[u8; 2], &FixedArena>>(&[1, 2], arena).unwrap_err();
        assert_eq!((&fits[..], error.kind()), (&[1, 2, 3][..], ErrorKind::OutOfMemory));
    });
}

#[test]
fn a_missing_or_different_arena_is_named() {
    let (bytes, bump) = (hex(SCENE), Bump::new());
    for outcome in [serial::from_bytes::<Scene>(&bytes), serial::from_bytes_in(&bytes, &bump)] {
        let error = outcome.unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::NeedsArena, "Scene.rows"));
        assert!(error.to_string().contains("Arena`, passed with `from_bytes_in`"), "{error}");
    }
}

#[test]
fn a_recursive_type_meets_the_nesting_limit() {
    #[derive(Serialize, Deserialize, Debug)]
    struct Tree<'a> {
        branches: Vec<Tree<'a>, &'a Arena>,
    }

    let (arena, bytes) = (Arena::new(), vec![1; 200_000]);
    let error = serial::from_bytes_in::<Tree>(&bytes, &arena).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}
