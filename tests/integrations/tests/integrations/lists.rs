//! Vectors, queues and strings.

use arrayvec::{ArrayString, ArrayVec};
use heapless::binary_heap::Max;
use serial::with::{Finite, MaxLen, Varint, With};
use serial::{Decoder, Deserialize, ErrorKind, Limits, Serialize, fingerprint, max_len};
use serial_tests::codec::{decodes_from, encodes_to, hex, refusal, refusal_of};
use serial_tests::heap;
use smallvec::SmallVec;

use crate::stored_like;

fn strings<C: FromIterator<String>>(words: &[&str]) -> C {
    words.iter().map(|word| word.to_string()).collect()
}

/// What holds for every vector. Each has room for at least three elements.
macro_rules! vector_tests {
    ($($module:ident: $list:ty;)+) => {$(
        mod $module {
            use super::*;

            type List<T> = $list;

            #[test]
            fn has_the_bytes_of_vec() {
                stored_like::<Vec<u8>, _>(List::<u8>::default(), "00");
                stored_like::<Vec<u16>, _>(List::from_iter([1u16, 2, 3]), "03 00 0100 0200 0300");
                stored_like::<Vec<String>, List<_>>(strings(&["a", "", "bc"]), "03 0161 00 026263");
            }

            #[test]
            fn names_a_bad_element() {
                assert_eq!(refusal::<List<bool>>("02 01 02"), "[1]: a bool must be 0 or 1 at byte 2");
                assert_eq!(refusal::<List<String>>("02 0161 01ff"), "[1]: invalid UTF-8 at byte 4");
                assert_eq!(refusal::<List<u16>>("01 07 0100"), "padding must be zero at byte 1");
            }

            #[test]
            fn refuses_a_huge_count_before_allocating() {
                let bytes = hex("ffffffffffffffffff01 00");
                let (refused, usage) = heap::measure(|| {
                    serial::from_bytes::<List<u8>>(&bytes).is_err()
                        && serial::from_bytes::<List<()>>(&bytes).is_err()
                });
                assert_eq!((refused, usage.calls), (true, 0));
            }

            #[test]
            fn decodes_in_place() {
                let mut list: List<String> = strings(&["first", "second", "third"]);
                let bytes = hex("02 0161 026263");
                let (outcome, usage) = heap::measure(|| serial::from_bytes_into(&mut list, &bytes));
                outcome.unwrap();
                assert_eq!((&list, usage.calls), (&strings(&["a", "bc"]), 0));
                serial::from_bytes_into(&mut list, &hex("03 00 0178 0179")).unwrap();
                assert_eq!(list, strings::<List<_>>(&["", "x", "y"]));
            }

            #[test]
            fn takes_the_adapters() {
                type Short = With<MaxLen<2, Varint>, List<u32>>;
                let bytes = hex("02 01 ac02");
                encodes_to(&Short::new(List::from_iter([1, 300])), &bytes);
                let mut short: Short = serial::from_bytes(&hex("01 07")).unwrap();
                serial::from_bytes_into(&mut short, &bytes).unwrap();
                assert_eq!(short.into_inner()[..], [1, 300]);
                assert_eq!(fingerprint::<Short>(), fingerprint::<With<Varint, Vec<u32>>>());
                assert_eq!(max_len::<Short>(), Some(1 + 2 * 5));
                assert!(serial::from_bytes::<Short>(&hex("03 01 02 03")).is_err());
                assert!(serial::to_vec(&Short::new(List::from_iter([1, 2, 3]))).is_err());
                assert!(serial::to_vec(&With::<Finite, _>::new(List::from_iter([f32::NAN]))).is_err());
            }

            #[test]
            fn counts_towards_nesting() {
                #[derive(Serialize, Deserialize, Debug)]
                struct Node(List<Box<Node>>);

                let error = serial::from_bytes::<Node>(&vec![1; 200_000]).unwrap_err();
                assert_eq!((error.kind(), error.offset()), (ErrorKind::LimitExceeded, Some(129)));
            }
        }
    )+};
}

vector_tests! {
    smallvec_inline: SmallVec<[T; 4]>;
    smallvec_spilled: SmallVec<[T; 1]>;
    array_vec: ArrayVec<T, 3>;
    heapless_vec: heapless::Vec<T, 3, u8>;
    allocator_api2_vec: allocator_api2::vec::Vec<T>;
}

#[test]
fn strings_have_the_bytes_of_string() {
    stored_like::<String, _>(ArrayString::<3>::from("aé").unwrap(), "03 61c3a9");
    stored_like::<String, _>(heapless::String::<3>::try_from("aé").unwrap(), "03 61c3a9");
    assert_eq!(refusal::<ArrayString<3>>("01 ff"), "invalid UTF-8 at byte 1");
    assert_eq!(refusal::<heapless::String<3, u8>>("01 ff"), "invalid UTF-8 at byte 1");
}

#[test]
fn a_deque_is_stored_from_its_front() {
    let mut deque = heapless::Deque::<u16, 3>::new();
    deque.push_back(2).unwrap();
    deque.push_front(1).unwrap();
    stored_like::<Vec<u16>, _>(deque.clone(), "02 00 0100 0200");
    encodes_to(&With::<Varint, _>::new(deque.clone()), &hex("02 01 02"));
    let adapted = serial::from_bytes::<With<Varint, heapless::Deque<u16, 3>>>(&hex("02 01 02"));
    assert_eq!(deque, adapted.unwrap().into_inner());
    decodes_from(&heapless::Deque::<u8, 1>::new(), &[0]);
}

#[test]
fn a_heap_is_put_in_order_whatever_was_stored() {
    let mut heap: heapless::BinaryHeap<u8, Max, 3> = serial::from_bytes(&hex("02 01 09")).unwrap();
    encodes_to(&heap, &hex("02 09 01"));
    assert_eq!(fingerprint::<heapless::BinaryHeap<u8, Max, 3>>(), fingerprint::<Vec<u8>>());
    assert_eq!(refusal_of(&mut heap, &hex("04 01020304")).kind(), ErrorKind::LimitExceeded);
}

#[test]
fn too_much_for_a_fixed_capacity_is_an_error() {
    let (bytes, message) = ("03 616263", "length 3 is over the maximum of 2 at byte 0");
    assert_eq!(refusal::<ArrayVec<u8, 2>>(bytes), message);
    assert_eq!(refusal::<ArrayString<2>>(bytes), message);
    assert_eq!(refusal::<heapless::Vec<u8, 2>>(bytes), message);
    assert_eq!(refusal::<heapless::String<2>>(bytes), message);
    assert_eq!(refusal::<heapless::Deque<u8, 2>>(bytes), message);
    let adapted = serial::from_bytes::<With<Varint, ArrayVec<u8, 2>>>(&hex(bytes));
    assert_eq!(adapted.unwrap_err().to_string(), message);
}

#[test]
fn a_fixed_capacity_bounds_the_encoding() {
    assert_eq!(max_len::<ArrayVec<u32, 200>>(), Some(2 + 3 + 800));
    assert_eq!(max_len::<heapless::Vec<ArrayString<7>, 2>>(), Some(1 + 2 * 8));
    assert_eq!(max_len::<SmallVec<[u8; 4]>>(), None);
}

#[test]
fn only_what_is_allocated_counts_as_memory() {
    let no_memory = Decoder::new().limits(Limits::DEFAULT.with_memory(0, 0));
    no_memory.from_bytes::<ArrayVec<u8, 2>>(&[2, 7, 7]).unwrap();
    no_memory.from_bytes::<SmallVec<[u8; 2]>>(&[2, 7, 7]).unwrap();
    let error = no_memory.from_bytes::<SmallVec<[u8; 1]>>(&[2, 7, 7]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);

    let (outcome, _) =
        heap::failing_from(0, || serial::from_bytes::<SmallVec<[u8; 1]>>(&[2, 7, 7]));
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::OutOfMemory);
}

#[test]
fn a_list_that_needs_no_heap_is_sent_under_a_memory_limit_of_none() {
    let encoder = serial::Encoder::new().limits(serial::Limits::PACKET.with_memory(0, 0));
    let inline: arrayvec::ArrayVec<Option<u8>, 2> = [Some(1), None].into();
    assert_eq!(encoder.to_vec(&inline).unwrap(), [2, 1, 1, 0]);
    assert!(encoder.to_vec(&inline.to_vec()).is_err());
}
