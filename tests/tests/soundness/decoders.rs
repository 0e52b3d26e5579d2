//! Decoders that lie, fail or panic. Drops that panic are in `wire/leaks.rs` too.

use std::cell::Cell;
use std::rc::Rc;

use serial::__private::{Decoding, WireSize};
use serial::mem::{Aligned, Arena};
use serial::with::{Adapter, DeserializeWith, Elementwise};
use serial::{Deserialize, ErrorKind, Failed, Reader, Schema};

use super::{unwind, unwinds};

/// Claims `SIZE` bytes and to be short, and reads a boxed `u16`.
#[derive(PartialEq, Debug)]
struct Claims<const SIZE: usize>(Box<u16>);

impl<const SIZE: usize> Schema for Claims<SIZE> {
    type Wire = u8;
    const __WIRE_SIZE: WireSize = WireSize::fixed(SIZE);
}

impl<'de, const SIZE: usize> Deserialize<'de> for Claims<SIZE> {
    const __DECODING: Decoding<Self> = Decoding::OPAQUE.short_if(true);

    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(Self)
    }
}

#[test]
fn an_impl_may_misstate_its_shape() {
    fn check<const SIZE: usize>() {
        let bytes = [2, 7, 0, 8, 0];
        for len in 0..bytes.len() {
            let exact = bytes[..len].to_vec();
            assert!(serial::from_bytes::<Vec<Claims<SIZE>>>(&exact).is_err());
            assert!(serial::from_bytes::<(u8, [Claims<SIZE>; 2])>(&exact).is_err());
        }
        let items = serial::from_bytes::<Vec<Claims<SIZE>>>(&bytes).ok();
        assert_eq!(items, (SIZE <= 2).then(|| vec![Claims(7.into()), Claims(8.into())]));
    }
    check::<0>();
    check::<1>();
    check::<3>();
    check::<{ usize::MAX }>();
}

#[test]
fn a_count_whose_size_overflows_is_refused() {
    for count in [usize::MAX / size_of::<usize>() + 2, isize::MAX as usize, usize::MAX] {
        let bytes = serial::to_vec(serial::with::With::<serial::with::Varint, _>::from_ref(&count));
        let bytes = [bytes.unwrap(), vec![0; 64]].concat();
        let unlimited = serial::Limits::DEFAULT.with_memory(usize::MAX, 0);
        let decoder = serial::Decoder::new().limits(unlimited);
        assert!(decoder.from_bytes::<Vec<Claims<0>>>(&bytes).is_err());
        assert!(decoder.from_bytes_into(&mut Vec::<Claims<0>>::new(), &bytes).is_err());
        assert!(decoder.from_bytes::<&[usize]>(&bytes).is_err());
    }
}

const READS_ALL: u8 = 0;
const READS_TOO_MUCH: u8 = 1;
const SWALLOWS: u8 = 2;
const PANICS: u8 = 3;

/// Does what the byte that it reads says, and else gives a new owner of the token.
struct Wayward;

thread_local! {
    static TOKEN: Rc<()> = Rc::new(());
}

impl Adapter<Rc<()>> for Wayward {
    type Wire = u8;
}

impl Elementwise for Wayward {}

impl<'de> DeserializeWith<'de, Rc<()>> for Wayward {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Rc<()>, Failed> {
        match reader.read()? {
            READS_ALL => drop(reader.read_bytes(reader.remaining().len())?),
            READS_TOO_MUCH => drop(reader.read_bytes(usize::MAX)?),
            SWALLOWS => assert!(reader.read::<(String, [bool; 3])>().is_err()),
            PANICS => unwind(),
            _ => {}
        }
        Ok(TOKEN.with(Rc::clone))
    }
}

#[test]
fn an_adapter_may_read_too_much_swallow_a_failure_or_panic() {
    #[derive(Schema, Deserialize)]
    struct Owner {
        #[serial(with = Wayward)]
        one: Rc<()>,
        #[serial(with = Wayward)]
        array: [Rc<()>; 2],
        #[serial(with = Wayward)]
        list: Vec<Rc<()>>,
        last: u64,
    }

    let good = [9, 9, 9, 2, 9, 9, 7, 7, 7, 7, 7, 7, 7, 7];
    for place in [0, 1, 2, 4, 5] {
        for habit in [READS_ALL, READS_TOO_MUCH, SWALLOWS, PANICS] {
            let mut bytes = good.to_vec();
            bytes[place] = habit;
            let mut old: Owner = serial::from_bytes(&good).unwrap();
            let fresh = || assert!(serial::from_bytes::<Box<Owner>>(&bytes).is_err());
            assert_eq!(unwinds(fresh), habit == PANICS);
            let in_place = || assert!(serial::from_bytes_into(&mut old, &bytes).is_err());
            assert_eq!(unwinds(in_place), habit == PANICS);
            drop(old);
            assert_eq!(TOKEN.with(Rc::strong_count), 1);
        }
    }
}

#[test]
fn a_decoder_may_fail_once_and_not_again() {
    thread_local! {
        static HAS_FAILED: Cell<bool> = const { Cell::new(false) };
    }

    #[derive(Schema, Deserialize, Debug)]
    #[serial(validate = |_: &Self| HAS_FAILED.replace(true))]
    struct Fickle(u8);

    assert_eq!(serial::from_bytes::<Fickle>(&[1]).unwrap_err().kind(), ErrorKind::InvalidValue);
}

#[test]
fn a_cell_is_never_borrowed_from_the_input() {
    #[derive(Schema, Deserialize)]
    #[repr(C)]
    struct Counter(u32, Cell<u32>);

    static BYTES: Aligned<[u8; 16]> = Aligned([1, 0, 0, 0, 0, 0, 0, 0, 5, 0, 0, 0, 6, 0, 0, 0]);
    let without_arena = serial::from_bytes::<&[Counter]>(&*BYTES).err().unwrap();
    assert_eq!(without_arena.kind(), ErrorKind::NeedsArena);

    let arena = Arena::new();
    let counters: &[Counter] = serial::from_bytes_in(&*BYTES, &arena).unwrap();
    let wrapped: &std::num::Wrapping<[Cell<u8>; 16]> =
        serial::from_bytes_in(&*BYTES, &arena).unwrap();
    assert_eq!((counters[0].1.replace(0), wrapped.0[12].replace(0), BYTES[12]), (6, 6, 6));
}

#[test]
fn a_value_whose_drop_panics_is_dropped_once() {
    #[derive(Schema, Deserialize)]
    #[serial(validate = |bomb: &Self| bomb.fuse < 2)]
    struct Bomb {
        #[serial(with = Wayward)]
        token: Rc<()>,
        fuse: u8,
    }

    impl Drop for Bomb {
        fn drop(&mut self) {
            if self.fuse > 0 {
                unwind();
            }
        }
    }

    type Bombs = (Bomb, Option<Bomb>, Vec<Bomb>);
    let good = [9, 0, 1, 9, 0, 2, 9, 0, 9, 0];
    for place in [1, 4, 7, 9] {
        let [lit, invalid] = [1, 2].map(|fuse| {
            let mut bytes = good.to_vec();
            bytes[place] = fuse;
            bytes
        });
        assert!(unwinds(|| serial::from_bytes::<Bombs>(&invalid).is_ok()));
        assert!(unwinds(|| serial::from_bytes::<(Bombs, u8)>(&lit).is_ok()));
        let mut old: Bombs = serial::from_bytes(&lit).unwrap();
        assert!(unwinds(|| serial::from_bytes_into(&mut old, &good)));
        drop(old);
        assert_eq!(TOKEN.with(Rc::strong_count), 1);
    }
}
