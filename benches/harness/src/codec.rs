//! One interface to every library, so that all are checked and timed by the same code.
//!
//! Each impl is always inlined, so that the interface itself adds no call to any library.

use std::hint::black_box;
use std::ops::{Deref, Range};
use std::rc::Rc;

use rkyv::util::AlignedVec;

use crate::{Contender, Role};

/// A way to call a library, and whatever it reuses between calls.
pub trait Library: Default + 'static {
    /// Its name in the tables.
    const NAME: &str;
    /// Its part in a row.
    const ROLE: Role = Role::Peer;
}

/// A library that can encode a `T`.
pub trait Encode<T>: Library {
    /// Encodes into `buffer` where the library allows it, and else into its own.
    fn encode<'a>(&'a mut self, value: &T, buffer: &'a mut [u8]) -> Option<&'a [u8]>;
}

/// A library that can encode a `T` into a new vector.
pub trait ToVec<T>: Library {
    /// Encodes with the call that the library offers for this.
    fn to_vec(value: &T) -> Option<impl AsRef<[u8]>>;
}

/// A library that can decode a `T`.
pub trait Decode<'de, T>: Library {
    /// Decodes with all the library's checks on.
    fn decode(&mut self, bytes: &'de [u8]) -> Option<T>;
}

/// The bytes that `L` gives for `value`, 16-aligned.
pub fn encoded<L: Encode<T>, T>(value: &T) -> impl Deref<Target = [u8]> + use<L, T> {
    let mut library = L::default();
    let mut bytes = AlignedVec::<16>::new();
    // Not every library tells the size beforehand, or why it failed.
    let fits = [16, 21, 23, 25, 27, 30].into_iter().any(|bits| {
        let mut buffer = vec![0; 1 << bits];
        let written = library.encode(value, &mut buffer);
        written.map(|written| bytes.extend_from_slice(written)).is_some()
    });
    assert!(fits, "{} cannot encode the value in 1 GiB", L::NAME);
    bytes
}

/// As [`encoded`], having checked that the bytes decode to `value`.
fn round_trip<L, T>(value: &T) -> impl Deref<Target = [u8]> + use<L, T>
where
    L: Encode<T> + for<'de> Decode<'de, T>,
    T: PartialEq,
{
    let bytes = encoded::<L, T>(value);
    check::<L, T>(&bytes, value);
    bytes
}

fn check<L: for<'de> Decode<'de, T>, T: PartialEq>(bytes: &[u8], value: &T) {
    let decoded = L::default().decode(bytes);
    assert!(decoded.as_ref() == Some(value), "{} fails its round trip", L::NAME);
}

/// Times encoding `value`, having checked the round trip.
pub fn encoder<L, T>(value: &Rc<T>) -> Contender
where
    L: Encode<T> + for<'de> Decode<'de, T>,
    T: PartialEq + 'static,
{
    let len = round_trip::<L, T>(value).len();
    let (mut library, value) = (L::default(), Rc::clone(value));
    Contender::writing(L::NAME, L::ROLE, len, move |buffer| {
        let bytes = library.encode(black_box(&*value), buffer);
        black_box(bytes.expect("it encoded before"));
    })
}

/// Times encoding `value` into a new vector and dropping that, having checked the round trip.
pub fn vec_encoder<L, T>(value: &Rc<T>) -> Contender
where
    L: ToVec<T> + for<'de> Decode<'de, T>,
    T: PartialEq + 'static,
{
    let mut bytes = AlignedVec::<16>::new();
    bytes.extend_from_slice(L::to_vec(value).expect("the value encodes").as_ref());
    check::<L, T>(&bytes, value);
    let value = Rc::clone(value);
    Contender::writing(L::NAME, L::ROLE, bytes.len(), move |_| {
        assert!(black_box(&L::to_vec(black_box(&*value))).is_some());
    })
}

/// Times decoding `value` and dropping it, having checked the round trip.
pub fn decoder<L, T>(value: &T) -> Contender
where
    L: Encode<T> + for<'de> Decode<'de, T>,
    T: PartialEq,
{
    let mut library = L::default();
    Contender::reading(L::NAME, L::ROLE, &round_trip::<L, T>(value), move |bytes| {
        assert!(black_box(&library.decode(bytes)).is_some());
    })
}

/// Times encoding each of `values` with a call of its own, having checked the round trips.
pub fn encoder_of_each<L, T>(values: &Rc<Vec<T>>) -> Contender
where
    L: Encode<T> + for<'de> Decode<'de, T>,
    T: PartialEq + 'static,
{
    let len = messages::<L, T>(values).1.iter().map(|message| message.len()).max().unwrap_or(0);
    let (mut library, values) = (L::default(), Rc::clone(values));
    Contender::writing(L::NAME, L::ROLE, len, move |buffer| {
        for value in &*values {
            black_box(library.encode(value, buffer).expect("it encoded before"));
        }
    })
}

/// Times decoding each of `values` with a call of its own, having checked the round trips.
pub fn decoder_of_each<L, T>(values: &[T]) -> Contender
where
    L: Encode<T> + for<'de> Decode<'de, T>,
    T: PartialEq,
{
    let (mut library, (input, messages)) = (L::default(), messages::<L, T>(values));
    Contender::reading(L::NAME, L::ROLE, &input, move |input| {
        for message in &messages {
            assert!(black_box(&library.decode(&input[message.clone()])).is_some());
        }
    })
}

/// Small `values` one after another, each 16-aligned, and where each one lies.
fn messages<L, T>(values: &[T]) -> (AlignedVec, Vec<Range<usize>>)
where
    L: Encode<T> + for<'de> Decode<'de, T>,
    T: PartialEq,
{
    let (mut library, mut buffer, mut all) = (L::default(), vec![0; 4096], AlignedVec::new());
    let add = |value| {
        let start = all.len().next_multiple_of(16);
        all.resize(start, 0);
        all.extend_from_slice(library.encode(value, &mut buffer).expect("the value is small"));
        check::<L, T>(&all[start..], value);
        start..all.len()
    };
    let messages = values.iter().map(add).collect();
    (all, messages)
}
