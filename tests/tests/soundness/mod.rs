//! Wrong but safe code, none of which may cause undefined behaviour.
//!
//! The assertions catch wrong bytes and double drops. Run it under AddressSanitizer for the rest.
//! What must not compile is in `compile_errors/cases/unsound_*.rs`.

#![deny(unsafe_code)]

mod allocators;
mod capture;
mod decoders;
mod encoders;
mod layouts;
mod standard_traits;
mod threads;

use std::panic::{self, AssertUnwindSafe};

use serial::Serialize;
use serial::mem::Buffer;
use serial_tests::codec::encodes_to;

/// Unwinds with no message.
fn unwind() -> ! {
    panic::resume_unwind(Box::new(()))
}

fn unwinds<T>(work: impl FnOnce() -> T) -> bool {
    panic::catch_unwind(AssertUnwindSafe(work)).is_err()
}

/// Asserts the bytes of a value that may misstate its bound, in windows that end at every place.
#[track_caller]
fn writes<T: Serialize + ?Sized>(value: &T, bytes: &[u8]) {
    // Behind this no bound is known.
    struct Unbounded<'a, T: ?Sized>(&'a T);

    impl<T: ?Sized> serial::Schema for Unbounded<'_, T> {
        type Wire = str;
    }

    impl<T: Serialize + ?Sized> Serialize for Unbounded<'_, T> {
        fn serialize(&self, writer: &mut serial::Writer<'_>) -> Result<(), serial::Failed> {
            writer.write(self.0)
        }
    }

    encodes_to(&Unbounded(value), bytes);
    for capacity in (0..bytes.len().min(600)).chain(bytes.len()..bytes.len() + 20) {
        let mut buffer = Buffer::new();
        buffer.reserve_exact(capacity).unwrap();
        serial::to_buffer(value, &mut buffer).unwrap();
        assert_eq!(*buffer, *bytes, "from a capacity of {capacity}");

        let mut space = vec![0xaa; capacity];
        let written = serial::to_slice(value, &mut space).ok();
        assert_eq!(written.as_deref(), (capacity >= bytes.len()).then_some(bytes));
    }
}
