//! One suite, run over every allocator.

use std::io::Write;
use std::mem::MaybeUninit;

use proptest::prelude::*;
use serial::ErrorKind;
use serial::mem::{Allocator, Arena, Buffer, FixedArena, Global};

use super::allocators::Audited;
use super::level::Level;
use super::{pattern, seeded};

const ROOM: usize = 4 << 20;

fn is_aligned(bytes: &[u8]) -> bool {
    bytes.as_ptr().addr().is_multiple_of(16)
}

fn is_aligned_at_every_size(allocator: impl Allocator) {
    let mut buffer = Buffer::new_in(allocator);
    assert!(is_aligned(&buffer));
    for len in [1, 15, 17, 1000, 70_000, 3, 0] {
        buffer.resize(len, 7).unwrap();
        assert!(is_aligned(&buffer));
        buffer.shrink_to_fit();
        assert!(is_aligned(&buffer));
        assert_eq!(*buffer, vec![7; len]);
    }
    assert_eq!(buffer.capacity(), 0);
}

fn keeps_its_memory_when_cleared(allocator: impl Allocator) {
    let mut buffer = Buffer::from_slice_in(&pattern(500), allocator).unwrap();
    let before = (buffer.as_ptr(), buffer.capacity());
    buffer.clear();
    buffer.extend_from_slice(&pattern(400)).unwrap();
    assert_eq!((buffer.as_ptr(), buffer.capacity()), before);
}

fn survives_an_impossible_request(allocator: impl Allocator) {
    let mut buffer = Buffer::from_slice_in(b"kept", allocator).unwrap();
    for size in [usize::MAX, usize::MAX - 4, isize::MAX as usize] {
        assert_eq!(buffer.reserve(size).unwrap_err().kind(), ErrorKind::OutOfMemory);
        assert_eq!(buffer.reserve_exact(size).unwrap_err().kind(), ErrorKind::OutOfMemory);
        assert_eq!(buffer.resize(size, 0).unwrap_err().kind(), ErrorKind::OutOfMemory);
    }
    buffer.extend_from_slice(b" and more").unwrap();
    assert_eq!(*buffer, *b"kept and more");
}

fn takes_from_writers_and_readers(allocator: impl Allocator) {
    let mut buffer = Buffer::new_in(allocator);
    write!(buffer, "tick {}", 12).unwrap();
    assert_eq!(buffer.extend_from_reader(&pattern(30_000)[..], 30_000).unwrap(), 30_000);
    assert_eq!(*buffer, [&b"tick 12"[..], &pattern(30_000)].concat());
}

fn holds_each_encoding_in_turn(allocator: impl Allocator) {
    let mut buffer = Buffer::new_in(allocator);
    for level in [2, 300, 0, 40].map(Level::of_size) {
        serial::to_buffer(&level, &mut buffer).unwrap();
        assert!(is_aligned(&buffer));
        assert_eq!(*buffer, serial::to_vec(&level).unwrap());
    }
}

fn freezes_without_a_copy(allocator: impl Allocator + Clone) {
    let mut buffer = Buffer::from_slice_in(&pattern(100), allocator).unwrap();
    let start = buffer.as_ptr();
    let first = buffer.freeze().unwrap();
    let second = first.clone();
    drop(first);
    buffer.extend_from_slice(&[0; 100]).unwrap();
    assert_eq!((second.as_ptr(), &*second), (start, &*pattern(100)));
}

/// Three buffers take turns, so that blocks other than an arena's last one change too.
fn behaves_as_vectors_do(allocator: impl Allocator + Clone) {
    let steps = prop::collection::vec((0..3usize, 0..6u8, 0..700usize), 0..40);
    let run = seeded(48).run(&steps, |steps| {
        let mut pairs = [(); 3].map(|()| (Buffer::new_in(allocator.clone()), Vec::new()));
        for (which, action, size) in steps {
            let (buffer, model) = &mut pairs[which];
            match action {
                0 | 1 => {
                    buffer.extend_from_slice(&pattern(size))?;
                    model.extend(pattern(size));
                }
                2 => {
                    buffer.resize(size, which as u8)?;
                    model.resize(size, which as u8);
                }
                3 => {
                    buffer.truncate(size);
                    model.truncate(size);
                }
                4 => buffer.shrink_to(size),
                _ => {
                    buffer.reserve_exact(size)?;
                    prop_assert!(buffer.capacity() >= model.len() + size);
                }
            }
            for (buffer, model) in &pairs {
                prop_assert!(is_aligned(buffer) && **buffer == **model);
            }
        }
        Ok(())
    });
    run.unwrap();
}

fn serves_other_collections(allocator: impl Allocator + Clone) {
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[repr(align(128))]
    struct Wide(u32);

    let mut wide = allocator_api2::vec::Vec::new_in(allocator.clone());
    let mut narrow = allocator_api2::vec::Vec::new_in(allocator);
    for index in 0..200 {
        wide.push(Wide(index));
        narrow.push(index as u8);
        assert!(wide.as_ptr().is_aligned());
    }
    assert!(wide.into_iter().eq((0..200).map(Wide)));
    assert!(narrow.into_iter().eq(0..200));
}

macro_rules! suite {
    ($($name:ident: $allocator:expr,)*) => {$(
        mod $name {
            suite!(@tests $allocator;
                is_aligned_at_every_size
                keeps_its_memory_when_cleared
                survives_an_impossible_request
                takes_from_writers_and_readers
                holds_each_encoding_in_turn
                freezes_without_a_copy
                behaves_as_vectors_do
                serves_other_collections
            );
        }
    )*};
    (@tests $allocator:expr; $($test:ident)*) => {$(
        #[test]
        fn $test() {
            use super::*;
            $test($allocator);
        }
    )*};
}

suite! {
    heap: Global,
    arena: &Arena::new(),
    reserved_arena: &Arena::with_capacity(100),
    capped_arena: &Arena::new().capped_at(ROOM),
    fixed_arena: &FixedArena::new(&mut vec![MaybeUninit::uninit(); ROOM]),
    fixed_arena_at_an_odd_address: &FixedArena::new(&mut vec![MaybeUninit::uninit(); ROOM][1..]),
    bump: &bumpalo::Bump::new(),
    exact: &Audited::exact(),
    generous: &Audited::generous(37),
}
