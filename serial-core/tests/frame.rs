//! A frame loop on the stack alone. It also runs with `--no-default-features`.

use core::mem::MaybeUninit;

use serial::ErrorKind;
use serial::mem::{Aligned, Buffer, FixedArena};

type Player<'a> = (&'a str, &'a [[f32; 2]]);
type World<'a> = (u32, &'a [Player<'a>]);

#[test]
fn every_frame_fits_the_same_storage() -> serial::Result<()> {
    let mut storage = [MaybeUninit::uninit(); 512];
    let mut arena = FixedArena::new(&mut storage);
    let mut first_frame = None;

    for tick in 0..1000 {
        let trail = [[tick as f32, 0.5]; 4];
        let world: World = (tick, &[("red", &trail), ("blue", &trail[..2])]);

        let mut packet = Buffer::new_in(&arena);
        serial::to_buffer(&world, &mut packet)?;
        let view: World = serial::from_bytes_in(&packet, &arena)?;
        assert_eq!(view, world);
        assert!(packet.as_ptr_range().contains(&view.1[1].0.as_ptr()));
        assert_eq!(arena.used(), *first_frame.get_or_insert(arena.used()));

        drop(packet);
        arena.reset();
    }
    Ok(())
}

#[test]
fn a_snapshot_is_restored_in_place() -> serial::Result<()> {
    let mut state = (0u32, [Some(1i16), None]);
    let mut storage = Aligned([0; 16]);
    for tick in 0..1000 {
        state.0 = tick;
        let saved = state;
        let snapshot = serial::to_slice(&state, &mut *storage)?;
        state = (u32::MAX, [None, Some(-1)]);
        serial::from_bytes_into(&mut state, snapshot)?;
        assert_eq!(state, saved);
    }
    Ok(())
}

#[test]
fn a_frame_over_budget_fails_and_the_next_one_runs() -> serial::Result<()> {
    let (mut input, mut storage) = (Aligned([0; 256]), Aligned([MaybeUninit::uninit(); 64]));
    let mut arena = FixedArena::new(&mut *storage);
    let crowd: World = (1, &[("extra", &[][..]); 20]);

    let error = serial::to_buffer(&crowd, &mut Buffer::new_in(&arena)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfMemory);
    let error = serial::to_slice(&crowd, &mut input[..64]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BufferFull);
    let packet = serial::to_slice(&crowd, &mut *input)?;
    let error = serial::from_bytes_in::<World>(packet, &arena).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfMemory);

    arena.reset();
    let few: World = (2, &crowd.1[..2]);
    let packet = serial::to_slice(&few, &mut *input)?;
    assert_eq!(serial::from_bytes_in::<World>(packet, &arena)?, few);
    Ok(())
}
