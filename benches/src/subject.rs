//! Serial's calls as contenders.

use std::hint::black_box;
use std::rc::Rc;

use harness::{Contender, Decode, Encode, Library, Role, ToVec, encoded};
use serial::mem::{Arena, Buffer};
use serial::{Deserialize, Serialize};

/// `to_slice`, `to_vec` and `from_bytes`, behind the interface that the peers have.
#[derive(Default)]
pub struct Serial;

impl Library for Serial {
    const NAME: &str = "serial";
    const ROLE: Role = Role::Serial;
}

impl<T: Serialize> Encode<T> for Serial {
    #[inline(always)]
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
        Some(serial::to_slice(value, buffer).ok()?)
    }
}

impl<T: Serialize> ToVec<T> for Serial {
    #[inline(always)]
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>> {
        serial::to_vec(value).ok()
    }
}

impl<'de, T: Deserialize<'de>> Decode<'de, T> for Serial {
    #[inline(always)]
    fn decode(&mut self, bytes: &'de [u8]) -> Option<T> {
        serial::from_bytes(bytes).ok()
    }
}

/// A type that serial encodes and decodes without borrowing.
pub trait Owned: Serialize + for<'de> Deserialize<'de> + Clone + PartialEq + 'static {}

impl<T: Serialize + for<'de> Deserialize<'de> + Clone + PartialEq + 'static> Owned for T {}

/// An owned type with a twin that lives in the input and an arena.
pub trait InArena: Owned {
    type View<'a>: Serialize + Deserialize<'a>;
}

/// Times encoding `value` into a reused `Buffer`, having checked that it gives `to_slice`'s bytes.
pub fn to_buffer<T: Owned>(value: &Rc<T>) -> Contender {
    let (mut buffer, value) = (Buffer::new(), Rc::clone(value));
    serial::to_buffer(&*value, &mut buffer).expect("serial encodes into a buffer");
    assert!(*buffer == *encoded::<Serial, T>(&value), "to_buffer and to_slice disagree");
    Contender::writing("to_buffer", Role::Serial, buffer.len(), move |_| {
        assert!(serial::to_buffer(black_box(&*value), black_box(&mut buffer)).is_ok());
    })
}

/// Times decoding `value` over an equal value, having checked that decoding it over `other` works.
pub fn in_place<T: Owned>(value: &T, mut other: T) -> Contender {
    let bytes = encoded::<Serial, T>(value);
    serial::from_bytes_into(&mut other, &bytes).expect("serial decodes in place");
    assert!(other == *value, "serial fails its round trip in place");
    let mut target = value.clone();
    Contender::reading(Serial::NAME, Role::Serial, &bytes, move |bytes| {
        assert!(serial::from_bytes_into(black_box(&mut target), bytes).is_ok());
    })
}

/// Times resetting an arena and decoding the view of `value` into it, having checked that the view
/// encodes back to the same bytes.
pub fn in_arena<T: InArena>(value: &T) -> Contender {
    let bytes = encoded::<Serial, T>(value);
    let arena = Arena::new();
    let view: T::View<'_> = serial::from_bytes_in(&bytes, &arena).expect("serial decodes the view");
    let again = encoded::<Serial, _>(&view);
    assert!(*again == *bytes, "serial fails its round trip through an arena");

    let mut arena = Arena::new();
    Contender::reading(Serial::NAME, Role::Serial, &bytes, move |bytes| {
        arena.reset();
        let view: Option<T::View<'_>> = serial::from_bytes_in(bytes, &arena).ok();
        assert!(black_box(&view).is_some());
    })
}
