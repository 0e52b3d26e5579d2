//! Warm frames leave the heap alone.

use std::mem::MaybeUninit;

use serial::mem::{Arena, Buffer, FixedArena};
use serial_tests::heap;

use super::level::{Level, LevelView, Order};

#[test]
fn a_thousand_warm_frames_allocate_nothing() {
    let (mut level, mut copy) = (Level::of_size(100), Level::default());
    let (mut packet, mut arena) = (Buffer::new(), Arena::new());
    let mut frame = |tick: u32| {
        level.vertices[0].color = tick;
        let Order::Say(words) = &mut level.actors[1].order else { panic!("actor 1 speaks") };
        words.clear();
        words.push_str(&"hello!"[tick as usize % 7..]);

        serial::to_buffer(&level, &mut packet).unwrap();
        let view: LevelView = serial::from_bytes_in(&packet, &arena).unwrap();
        assert_eq!((view.vertices[0].color, view.actors.len()), (tick, 100));

        let mut relayed = Buffer::new_in(&arena);
        serial::to_buffer(&view, &mut relayed).unwrap();
        serial::from_bytes_into(&mut copy, &relayed).unwrap();
        assert_eq!(copy, level);
        drop(relayed);
        arena.reset();
    };

    let ((), cold) = heap::measure(|| frame(0));
    let ((), warm) = heap::measure(|| (1..=1000).for_each(frame));
    assert!(cold.calls > 100, "{cold:?}");
    assert_eq!(warm.calls, 0);
}

#[test]
fn fixed_storage_needs_no_warming() {
    let level = Level::of_size(20);
    let mut storage = [MaybeUninit::uninit(); 8192];
    let (actors, usage) = heap::measure(|| {
        let arena = FixedArena::new(&mut storage);
        let mut packet = Buffer::new_in(&arena);
        serial::to_buffer(&level, &mut packet).unwrap();
        serial::from_bytes_in::<LevelView>(&packet, &arena).unwrap().actors.len()
    });
    assert_eq!((actors, usage.calls), (20, 0));
}
