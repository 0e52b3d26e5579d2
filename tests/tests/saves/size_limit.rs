//! A value over the size limit is refused as soon as it passes it.

use std::cell::Cell;

use serial::ErrorKind::LimitExceeded;
use serial::save::{Options, Part, Parts};
use serial::{Deserialize, Encoder, Failed, Limits, Schema, Serialize, Writer};
use serial_tests::heap;

use super::support::assert_fails;

const LIMIT: usize = 1 << 20;
const LIMITS: Limits = Limits::SAVE.with_size(LIMIT);
const SMALL: Options = Options::new().limits(LIMITS);

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
fn two_gibibytes_and_a_byte_take_no_memory() {
    // The system maps these zeros, and nothing touches them. The tests' own heap would.
    #[expect(unsafe_code)]
    // SAFETY: the mapping is new, readable and never unmapped.
    let value = unsafe {
        let (len, flags) = ((2 << 30) + 1, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        let start = libc::mmap(std::ptr::null_mut(), len, libc::PROT_READ, flags, -1, 0);
        assert_ne!(start, libc::MAP_FAILED);
        std::slice::from_raw_parts(start.cast::<u8>(), len)
    };
    let (draft, _) = heap::capped(LIMIT, || Options::new().draft(value));
    assert_fails(draft, LimitExceeded, "size limit of 2147483648");
}

#[test]
fn every_way_to_encode_stops_near_the_limit() {
    /// Its write has a trial decode, for which it is first encoded on the side.
    #[derive(Serialize, Deserialize)]
    #[serial(validate = |_: &Self| true)]
    struct Tried(Vec<String>, #[serial(skip)] ());

    let value = Tried(vec!["x".repeat(1000); 8 * LIMIT / 1000], ());
    let (lines, encoder) = (&value.0, Encoder::new().limits(LIMITS));
    let ways: [&dyn Fn() -> serial::Result<()>; 6] = [
        &|| SMALL.draft(lines).map(drop),
        &|| SMALL.draft(&[&value]).map(drop),
        &|| SMALL.draft(&0u8)?.metadata(lines).map(drop),
        &|| Part::new::<Vec<String>>("lines", lines, &SMALL, &[]).map(drop),
        &|| encoder.to_vec(lines).map(drop),
        &|| encoder.to_buffer(lines, &mut serial::mem::Buffer::new()),
    ];
    for way in ways {
        assert_fails(heap::capped(4 * LIMIT, way).0, LimitExceeded, "size limit");
    }
}

#[test]
fn parts_that_fit_alone_are_refused_together() {
    let part = |name: u8| {
        Part::new::<Vec<u8>>(&name.to_string(), &vec![0u8; LIMIT * 3 / 4], &SMALL, &[]).unwrap()
    };
    let parts = Vec::from_iter((0..12).map(part));
    let (draft, _) = heap::capped(4 * LIMIT, || Parts::new("Game", &parts).draft(&SMALL));
    assert_fails(draft, LimitExceeded, "size limit");
}

#[test]
fn the_rest_of_the_value_is_not_encoded() {
    struct Counted<'a>(&'a Cell<usize>);

    impl Schema for Counted<'_> {
        type Wire = [u8];
    }

    impl Serialize for Counted<'_> {
        fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
            self.0.set(self.0.get() + 1);
            writer.write(&[0u8; 1 << 14][..])
        }
    }

    let calls = Cell::new(0);
    let value = Vec::from_iter((0..1000).map(|_| Counted(&calls)));
    assert_fails(SMALL.draft(&value), LimitExceeded, "size limit");
    assert!((64..80).contains(&calls.get()), "{calls:?}");
}
