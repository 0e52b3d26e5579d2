//! The growable arena: its figures, its reset and its cap.

use serial::ErrorKind;
use serial::mem::{Arena, Buffer, Region};
use serial_tests::heap;

use super::layout;

/// Places blocks of mixed sizes and alignments.
fn frame(arena: &Arena, blocks: usize) {
    for index in 0..blocks {
        let block = layout(index * 37 % 500, 1 << (index % 8));
        assert!(arena.place(block).unwrap().addr().get().is_multiple_of(block.align()));
    }
}

#[test]
fn a_new_arena_allocates_nothing() {
    let (_, usage) = heap::measure(|| {
        let mut arena = Arena::new().capped_at(1 << 20);
        arena.place(layout(0, 8)).unwrap();
        arena.reset();
    });
    assert_eq!(usage.calls, 0);
}

#[test]
fn the_figures_follow_the_use() {
    let mut arena = Arena::with_capacity(1000);
    arena.place(layout(3, 1)).unwrap();
    arena.place(layout(8, 8)).unwrap();
    assert_eq!(format!("{arena:?}"), "Arena { used: 16, reserved: 1000, high_water: 16 }");

    arena.place(layout(5000, 1)).unwrap();
    assert_eq!(arena.used(), 5016);
    arena.reset();
    arena.place(layout(10, 1)).unwrap();
    assert_eq!((arena.used(), arena.high_water()), (10, 5016));
    assert!(arena.reserved() >= 6000);
}

#[test]
fn a_frame_that_has_run_once_never_allocates_again() {
    for blocks in (0..200).chain([1000, 20_000]) {
        for mut arena in [Arena::new(), Arena::with_capacity(77), Arena::new().capped_at(8 << 20)] {
            frame(&arena, blocks);
            arena.reset();
            let ((), usage) = heap::measure(|| {
                for _ in 0..3 {
                    frame(&arena, blocks);
                    arena.reset();
                }
            });
            assert_eq!(usage.calls, 0, "{blocks} blocks in {arena:?}");
        }
    }
}

#[test]
fn reserved_is_what_the_heap_gave() {
    let (arena, usage) = heap::measure(|| {
        let arena = Arena::new();
        frame(&arena, 20_000);
        arena
    });
    assert!(arena.reserved().abs_diff(usage.live as usize) < 1024, "{arena:?}, {usage:?}");
    assert!(arena.reserved() < 3 * arena.used(), "{arena:?}");
}

#[test]
fn shrinking_returns_memory_to_the_heap() {
    let mut arena = Arena::with_capacity(1 << 20);
    arena.shrink_to(2 << 20);
    assert_eq!(arena.reserved(), 1 << 20);

    let ((), usage) = heap::measure(|| arena.shrink_to(10_000));
    assert_eq!(arena.reserved(), 10_000);
    assert!(usage.live < -1_000_000);

    arena.shrink_to(0);
    assert_eq!(arena.reserved(), 0);
    frame(&arena, 100);
}

#[test]
fn the_cap_is_kept_and_usable_to_the_last_byte() {
    for cap in [0, 1, 100, 4096, 5000, 70_001, 1 << 20] {
        let mut arena = Arena::new().capped_at(cap);
        for _ in 0..2 {
            let (count, usage) =
                heap::measure(|| std::iter::from_fn(|| arena.place(layout(1, 1))).count());
            assert_eq!((count, arena.used(), arena.reserved()), (cap, cap, cap));
            assert!(usage.peak <= cap + 8192, "{usage:?} for a cap of {cap}");
            arena.reset();
        }
    }
}

#[test]
fn large_blocks_fit_under_the_cap() {
    let cap = 1 << 20;
    assert!(Arena::new().capped_at(cap).place(layout(cap, 16)).is_some());
    assert!(Arena::new().capped_at(cap).place(layout(cap + 1, 1)).is_none());

    let mut arena = Arena::new().capped_at(cap);
    for least in [cap - cap / 8, cap] {
        let mut buffer = Buffer::new_in(&arena);
        while buffer.extend_from_slice(&[1; 64]).is_ok() {}
        assert!(buffer.len() >= least, "{} bytes", buffer.len());
        drop(buffer);
        arena.reset();
    }
}

#[test]
fn a_cap_cuts_an_earlier_capacity() {
    assert_eq!(Arena::with_capacity(9000).capped_at(5000).reserved(), 5000);
}

#[test]
fn the_arena_outlasts_an_exhausted_heap() {
    let (mut arena, _) = heap::failing_from(0, || Arena::with_capacity(1000));
    let (result, _) = heap::failing_from(0, || Buffer::new_in(&arena).resize(10, 0));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::OutOfMemory);

    frame(&arena, 1000);
    let ((), usage) = heap::failing_from(0, || arena.reset());
    assert_eq!((usage.refused, arena.reserved()), (1, 0));
    frame(&arena, 1000);
}

#[test]
fn a_cap_beyond_the_heap_does_not_stop_what_fits() {
    let arena = Arena::new().capped_at(16 << 20);
    let (placed, _) = heap::capped(4 << 20, || arena.place(layout(2 << 20, 16)).is_some());
    assert!(placed);
}

#[test]
fn a_buffer_grows_in_place() {
    let arena = Arena::with_capacity(10_000);
    let mut buffer = Buffer::from_slice_in(b"start", &arena).unwrap();
    let start = buffer.as_ptr();
    buffer.resize(10_000, 0).unwrap();
    assert_eq!((buffer.as_ptr(), arena.reserved()), (start, 10_000));
}

#[test]
#[cfg(debug_assertions)]
#[allow(unsafe_code)]
fn debug_builds_mark_released_memory() {
    let mut arena = Arena::with_capacity(64);
    let block = arena.place(layout(8, 1)).unwrap().cast::<[u8; 8]>();
    // SAFETY: the block is ours and has this size.
    unsafe { block.write([1; 8]) };
    arena.reset();
    assert_eq!(arena.place(layout(8, 1)), Some(block.cast()));
    // SAFETY: the block is ours again, and was written.
    assert_eq!(unsafe { block.read() }, [0xDD; 8]);
}

#[test]
fn an_arena_moves_to_another_thread() {
    let arena = Arena::with_capacity(100);
    std::thread::spawn(move || frame(&arena, 100)).join().unwrap();
}
