//! Types whose memory is not their bytes, though it may look so.

use std::convert::Infallible;
use std::mem::MaybeUninit;

use serial::mem::{Aligned, Arena};
use serial::{Deserialize, Serialize};
use serial_replace::replace;
use serial_tests::codec::{golden, hex, round_trip};

use super::writes;

#[test]
fn a_packed_struct_is_read_and_written_at_any_address() {
    #[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Debug)]
    #[repr(C, packed)]
    struct Tight(bool, u64, Option<u16>);
    #[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Debug)]
    #[repr(C, packed(2))]
    struct Gapped(u8, u32);

    golden([Tight(true, 2, Some(3)); 2], &"01 0200000000000000 01 0300".repeat(2));
    golden((9u8, [Gapped(1, 2); 2]), "09  01 02000000  01 02000000");
}

#[test]
fn an_over_aligned_struct_is_placed_at_its_alignment() {
    #[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Debug)]
    #[repr(C, align(64))]
    struct Line([u8; 64]);
    #[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Debug)]
    #[repr(align(4096))]
    struct Empty;

    round_trip((vec![Line([1; 64]); 2], Box::new(Line([2; 64])), vec![Empty], Box::new(Empty)));
    let message = serial::to_vec(&(vec![Line([1; 64])], vec![Empty], Empty)).unwrap();
    for shift in 0..64 {
        let (shifted, arena) = ([&[0; 64][..shift], &message].concat(), Arena::new());
        let (lines, empties, empty): (&[Line], &[Empty], &Empty) =
            serial::from_bytes_in(&shifted[shift..], &arena).unwrap();
        assert!(lines.as_ptr().is_aligned() && lines == [Line([1; 64])]);
        assert!(empties.as_ptr().is_aligned() && std::ptr::from_ref(empty).is_aligned());
    }
}

#[test]
fn padding_and_skipped_fields_are_never_copied() {
    #[derive(Serialize)]
    #[repr(C)]
    struct Skipping(u8, #[serial(skip)] MaybeUninit<u8>);
    #[derive(Serialize)]
    #[repr(C)]
    struct Widened(u8, [u64; 0]);

    writes(&[1, 2].map(|byte| Skipping(byte, MaybeUninit::new(9))), &[1, 2]);
    writes(&[1, 2].map(|byte| Some(Widened(byte, []))), &[1, 1, 1, 2]);
}

#[test]
fn an_empty_array_of_a_large_type_takes_no_room_from_its_owner() {
    #[derive(Serialize)]
    #[repr(C)]
    struct Hollow([[u8; 1000]; 0], [u8; 16]);

    writes(&Some(Hollow([], [1; 16])), &[1; 17]);
    writes(&(std::num::Wrapping([1u8; 600]), Some([1u8; 600])), &[1; 1201]);
}

#[test]
fn no_bytes_make_an_uninhabited_value() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Never {}
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Holder(u8, Never);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Half {
        Gone(Never),
        Here,
    }
    #[derive(Serialize)]
    struct Skipped(u8, #[serial(skip)] [Infallible; 0]);

    for bytes in [&[][..], &[0], &[1], &[1, 0], &[1, 0, 0], &[1; 20]] {
        assert!(serial::take_from_bytes::<Holder>(bytes).is_err());
        assert!(serial::take_from_bytes::<[Never; 1]>(bytes).is_err());
        assert!(serial::take_from_bytes::<&Never>(bytes).is_err());
        assert!(serial::take_from_bytes::<Box<Never>>(bytes).is_err());
    }
    assert!(serial::from_bytes::<&[Never]>(&[1, 0]).is_err());
    assert!(serial::from_bytes::<Option<Never>>(&[1, 0]).is_err());
    assert!(serial::from_bytes::<Vec<Half>>(&[1, 0, 0]).is_err());
    golden((None::<Never>, Vec::<Holder>::new(), [Half::Here]), "00 00 01");
    writes(&Skipped(1, []), &[1]);
}

#[test]
fn only_the_tags_of_an_enum_are_its_bytes() {
    macro_rules! check {
        ($(#[$repr:meta])* { $($body:tt)+ } = $bytes:literal) => {{
            #[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Debug)]
            $(#[$repr])*
            enum Odd { $($body)+ }
            #[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Debug)]
            #[repr(C)]
            struct Record(u8, Odd, bool);

            golden([Odd::A, Odd::B], $bytes);
            round_trip(vec![Record(200, Odd::B, true); 40]);
            let tags = [Odd::A, Odd::B].map(|odd| serial::to_vec(&odd).unwrap());
            for byte in 0..=u8::MAX {
                let is_tag = tags.contains(&vec![byte]);
                assert_eq!(serial::from_bytes::<[Odd; 70]>(&[byte; 70]).is_ok(), is_tag);
                let records = [200, byte, 1].repeat(30);
                assert_eq!(serial::from_bytes::<[Record; 30]>(&records).is_ok(), is_tag);
            }
        }};
    }

    check!({ A, B } = "00 01");
    check!({ A = 1, B = 0 } = "01 00");
    check!({ A = 1, B } = "01 02");
    check!({ A, B = 2 } = "00 02");
    check!(#[repr(u8)] { A = 127, B } = "7f 8001");
    check!(#[repr(i8)] { #[serial(tag = 0)] A = -1, #[serial(tag = 1)] B } = "00 01");
    check!({ #[serial(tag = 1)] A, #[serial(tag = 0)] B } = "01 00");
    check!(#[repr(align(2))] { A, B } = "00 01");
    check!(#[repr(u32)] { A, B = u32::MAX } = "00 ffffffff0f");
}

#[test]
fn a_later_macro_may_change_the_layout() {
    #[derive(Serialize, Deserialize)]
    #[replace(#[derive(PartialEq, Debug)] #[repr(C)] struct Swapped { second: u8, first: u8 })]
    struct Swapped {
        first: u8,
        second: u8,
    }
    #[derive(Serialize, Deserialize)]
    #[replace(#[derive(PartialEq, Debug)] enum Renumbered { A = 7, B = 9 })]
    enum Renumbered {
        A,
        B,
    }

    golden([Swapped { first: 1, second: 2 }], "01 02");
    golden([Renumbered::A, Renumbered::B], "00 01");
    let bytes = Aligned::<[u8; 2]>(hex("01 07").try_into().unwrap());
    assert!(serial::from_bytes::<&[Renumbered]>(&*bytes).is_err());
}
