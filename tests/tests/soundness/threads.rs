//! Which types may cross threads.

use std::marker::PhantomData;

use serial::mem::{Arena, Buffer, FixedArena, SharedBuffer};
use serial::{Decoder, Reader, Writer};

/// An inherent constant wins over the trait's, where its bound holds.
struct Probe<T>(PhantomData<T>);

trait Neither {
    const SEND: bool = false;
    const SYNC: bool = false;
}

impl<T> Neither for Probe<T> {}

impl<T: Send> Probe<T> {
    const SEND: bool = true;
}

impl<T: Sync> Probe<T> {
    const SYNC: bool = true;
}

macro_rules! send_and_sync {
    ($($ty:ty),+) => { [$((Probe::<$ty>::SEND, Probe::<$ty>::SYNC)),+] };
}

#[test]
fn nothing_shares_an_arena_between_threads() {
    assert_eq!(send_and_sync!(Buffer, SharedBuffer), [(true, true); 2]);
    assert_eq!(send_and_sync!(Arena, FixedArena<'_>), [(true, false); 2]);
    assert_eq!(send_and_sync!(Buffer<&Arena>, SharedBuffer<&Arena>), [(false, false); 2]);
    assert_eq!(send_and_sync!(Decoder<'_>, Reader<'_, '_>, Writer<'_>), [(false, false); 3]);
}
