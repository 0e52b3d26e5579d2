//! Encoders that lie, fail, panic or meddle.

use std::cell::Cell;
use std::io;

use serial::__private::{BitReader, BitSize, BitWriter, Bits, WireSize};
use serial::mem::Buffer;
use serial::{ErrorKind, Failed, Schema, Serialize, Writer};

use super::{unwind, unwinds, writes};

/// Claims to be a `u8`, and does what it holds.
struct Acts<F>(F);

fn acts<F: Fn(&mut Writer<'_>) -> Result<(), Failed>>(act: F) -> Acts<F> {
    Acts(act)
}

impl<F> Schema for Acts<F> {
    type Wire = u8;
}

impl<F: Fn(&mut Writer<'_>) -> Result<(), Failed>> Serialize for Acts<F> {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        self.0(writer)
    }
}

/// Its room is reserved before `T` has its turn, and used after.
#[derive(Serialize)]
struct Between<T>(u8, T, [u8; 100]);

fn between<T>(middle: T) -> Between<T> {
    Between(1, middle, [3; 100])
}

fn around(middle: &[u8]) -> Vec<u8> {
    [&[1], middle, &[3; 100]].concat()
}

#[test]
fn an_impl_may_write_more_or_less_than_its_schema_says() {
    for len in [0, 2, 511, 513, 1025, 20_000] {
        let bytes = vec![2; len];
        let liar = || {
            acts(|writer| {
                writer.write_bytes(&bytes);
                Ok(())
            })
        };
        writes(&between(liar()), &around(&bytes));
        writes(&between([liar(), liar()]), &around(&bytes.repeat(2)));
        writes(&between(Some(liar())), &around(&[&[1], &bytes[..]].concat()));
        writes(&between(vec![liar()]), &around(&[&[1], &bytes[..]].concat()));
    }
}

#[test]
fn an_impl_may_misstate_its_shape() {
    struct Claims<const SIZE: usize>;

    impl<const SIZE: usize> Schema for Claims<SIZE> {
        type Wire = u8;
        const __WIRE_SIZE: WireSize = WireSize::fixed(SIZE);
        const __MAX_LEN: Option<usize> = Some(0);
    }

    impl<const SIZE: usize> Serialize for Claims<SIZE> {
        fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
            writer.write(&[2u8; 90])
        }
    }

    let two = around(&[&[2][..], &[2; 180]].concat());
    writes(&between(vec![Claims::<0>, Claims]), &two);
    writes(&between(vec![Claims::<1>, Claims]), &two);
    writes(&between(vec![Claims::<{ usize::MAX }>, Claims]), &two);
}

#[test]
fn an_impl_may_write_other_bytes_each_time() {
    let len = Cell::new(1);
    let growing = between(acts(|writer| {
        writer.write_bytes(&vec![2; len.replace(len.get() * 8)]);
        Ok(())
    }));

    let mut space = vec![0; serial::encoded_len(&growing).unwrap()];
    assert_eq!(serial::to_slice(&growing, &mut space).unwrap_err().kind(), ErrorKind::BufferFull);
    assert_eq!(serial::to_vec(&growing).unwrap(), around(&[2; 64]));
}

#[test]
fn a_failure_that_is_swallowed_still_counts() {
    let failing = acts(|writer| Err(writer.invalid("no")));
    let swallowing = between(acts(|writer| {
        assert!(writer.write(&("a".repeat(2000), between(&failing))).is_err());
        writer.write(&[2u8; 300])
    }));

    let mut buffer = Buffer::from_slice(&[9; 150]).unwrap();
    assert!(serial::to_buffer(&swallowing, &mut buffer).is_err());
    assert!(buffer.is_empty());
    assert!(serial::to_slice(&swallowing, &mut [0; 4096]).is_err());
    assert!(serial::to_writer(&swallowing, io::sink()).is_err());
}

#[test]
fn an_encode_goes_on_after_a_panic_that_is_caught() {
    let panicking = acts(|_| unwind());
    let catching = acts(|writer| {
        assert!(unwinds(|| writer.write(&([2u8; 2000], &panicking, 9u64))));
        Ok(())
    });
    writes(&between(catching), &around(&[2; 2000]));
}

#[test]
fn a_buffer_is_usable_after_a_panic() {
    let mut buffer = Buffer::from_slice(&[2; 10]).unwrap();
    assert!(unwinds(|| serial::to_buffer(&([2u8; 5000], acts(|_| unwind())), &mut buffer)));
    assert!(buffer.iter().all(|byte| *byte == 2));
    serial::to_buffer("hi", &mut buffer).unwrap();
    assert_eq!(*buffer, *b"\x02hi");
}

#[test]
fn an_encode_may_start_another() {
    let inner = between(vec![2u8; 100]);
    let nesting = acts(|writer| {
        writer.write_bytes(&serial::to_vec(&inner).unwrap());
        Ok(())
    });
    writes(&between(nesting), &around(&around(&[&[100][..], &[2; 100]].concat())));
}

#[test]
fn an_iterator_may_misreport_its_length() {
    struct Claims(std::slice::Iter<'static, u32>, usize);

    impl Iterator for Claims {
        type Item = &'static u32;

        fn next(&mut self) -> Option<&'static u32> {
            self.0.next()
        }

        fn size_hint(&self) -> (usize, Option<usize>) {
            (self.1, Some(self.1))
        }
    }

    impl ExactSizeIterator for Claims {}

    for claim in [0, 1, 999, 1001, usize::MAX] {
        let items = between(acts(|writer| writer.write_seq(Claims([7; 1000].iter(), claim))));
        assert_eq!(serial::to_vec(&items).unwrap_err().kind(), ErrorKind::InvalidValue);
    }
}

/// Claims `CLAIM` bytes, and puts so many words whatever panics.
struct Words<const CLAIM: usize>(usize);

impl<const CLAIM: usize> Schema for Words<CLAIM> {
    type Wire = u8;
}

impl<const CLAIM: usize> Bits for Words<CLAIM> {
    const BIT_SIZE: BitSize = <[u8; CLAIM]>::BIT_SIZE;

    fn put_bits(&self, bits: &mut BitWriter<'_, '_>) -> Result<(), Failed> {
        for _ in 0..self.0 {
            while unwinds(|| 0x0202_0202_0202_0202u64.put_bits(bits)) {}
        }
        Ok(())
    }

    fn take_bits(_: &mut BitReader<'_, '_, '_>) -> Result<Self, Failed> {
        Ok(Self(0))
    }
}

impl<const CLAIM: usize> Serialize for Words<CLAIM> {
    fn serialize(&self, _: &mut Writer<'_>) -> Result<(), Failed> {
        unreachable!("only the bit form is used")
    }
}

#[derive(Serialize)]
#[serial(bit_packed)]
struct Packed<const CLAIM: usize>(Words<CLAIM>);

#[test]
fn a_bit_form_may_misstate_its_extent() {
    for words in [0, 1, 13, 64, 200] {
        let bytes = around(&vec![2; 8 * words]);
        writes(&between(Packed::<0>(Words(words))), &bytes);
        writes(&between(Packed::<9>(Words(words))), &bytes);
        writes(&between(Packed::<600>(Words(words))), &bytes);
    }
}

#[test]
fn a_bit_form_may_catch_the_panic_of_a_stream() {
    /// Panics at every other call.
    struct Flaky(Vec<u8>, bool);

    impl io::Write for Flaky {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.1 = !self.1;
            if self.1 { self.0.write(bytes) } else { unwind() }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut stream = Flaky(Vec::new(), false);
    // The first panic loses a full piece. Each later one meets a single word, which is put again.
    serial::to_writer(&Packed::<8>(Words(10_000)), &mut stream).unwrap();
    assert_eq!(stream.0, vec![2; 80_000 - (16 << 10)]);
}

#[test]
fn a_stream_may_claim_more_than_it_was_given() {
    struct Boastful;

    impl io::Write for Boastful {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Ok(usize::MAX)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    impl io::Read for Boastful {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Ok(usize::MAX)
        }
    }

    assert!(unwinds(|| serial::to_writer(&between(2u8), Boastful)));
    assert!(Buffer::new().extend_from_reader(Boastful, 100).is_err());
}
