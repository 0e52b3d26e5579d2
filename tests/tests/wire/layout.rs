//! How a value lies in memory never shows in its bytes.

use std::collections::HashMap;

use serial::mem::{Arena, Buffer};
use serial::{Deserialize, ErrorKind, Serialize};
use serial_tests::codec::{encodes_to, golden, hex, refusal};
use serial_tests::on_stack;

#[test]
fn every_repr_gives_the_same_bytes() {
    macro_rules! check {
        ($($repr:tt)+) => {$({
            #[derive(Serialize, Deserialize, PartialEq, Debug, Clone, Copy)]
            #[repr $repr]
            struct Fields {
                a: u8,
                b: u32,
                c: u16,
            }
            let fields = Fields { a: 1, b: 0x0504_0302, c: 0x0706 };
            golden(fields, "01 02030405 0607");
            golden(vec![fields; 2], "02  01 02030405 0607  01 02030405 0607");
            assert_eq!(serial::fingerprint::<Fields>(), serial::fingerprint::<Reference>());
        })+};
    }
    #[derive(Serialize)]
    struct Reference {
        a: u8,
        b: u32,
        c: u16,
    }

    check!((Rust)(C)(Rust, packed)(C, packed)(C, packed(2))(align(32)));
}

#[test]
fn a_struct_with_no_gaps_is_in_declared_order_however_it_is_laid_out() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Gapless(u8, u32, u16, u8);

    golden(vec![Gapless(1, 2, 3, 4)], "01 00000000000000  01 02000000 0300 04");
}

/// Two words, a string and two floats.
const MESSAGE: &str = "02 000000 01000000 02000000  01 61  01 00 0000803f";

#[test]
fn a_message_decodes_at_any_address_and_borrows_where_it_is_aligned() {
    type Borrowed<'a> = (&'a [u32], &'a str, &'a [f32]);
    let expected: Borrowed<'_> = (&[1, 2], "a", &[1.0]);
    for offset in 0..16 {
        let buffer = Buffer::from_slice(&[vec![0xaa; offset], hex(MESSAGE)].concat()).unwrap();
        let (bytes, arena) = (&buffer[offset..], Arena::new());

        let owned: (Vec<u32>, String, Vec<f32>) = serial::from_bytes(bytes).unwrap();
        assert_eq!((&*owned.0, &*owned.1, &*owned.2), expected);
        assert_eq!(serial::from_bytes_in::<Borrowed<'_>>(bytes, &arena).unwrap(), expected);

        let borrowed = serial::from_bytes::<Borrowed<'_>>(bytes).map_err(|error| error.kind());
        match offset % 4 {
            _ if cfg!(target_endian = "big") => assert_eq!(borrowed, Err(ErrorKind::NeedsArena)),
            0 => assert_eq!(borrowed.unwrap().0.as_ptr().cast(), bytes[4..].as_ptr()),
            _ => assert_eq!(borrowed, Err(ErrorKind::Misaligned)),
        }
    }
}

#[test]
fn included_bytes_decode_wherever_the_linker_puts_them() {
    let included = include_bytes!("two_words.bin");
    assert_eq!(serial::from_bytes::<Vec<u32>>(included).unwrap(), [1, 2]);
    if cfg!(target_endian = "little") {
        match serial::from_bytes::<&[u32]>(included) {
            Ok(words) => assert_eq!(words, [1, 2]),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Misaligned),
        }
        let aligned = serial::include_aligned!("two_words.bin");
        assert_eq!(serial::from_bytes::<&[u32]>(aligned).unwrap(), [1, 2]);
    }
}

#[test]
fn a_size_too_large_for_the_host_is_an_error() {
    let (alone, in_sequence) = (hex("0000000001000000"), hex("01 00000000000000 0000000001000000"));
    let expected = usize::try_from(1u64 << 32).map_err(|_| ErrorKind::InvalidValue);
    assert_eq!(serial::from_bytes(&alone).map_err(|error| error.kind()), expected);
    let sizes = serial::from_bytes::<Vec<usize>>(&in_sequence);
    assert_eq!(sizes.map(|sizes| sizes[0]).map_err(|error| error.kind()), expected);
    assert_eq!(serial::from_bytes::<isize>(&alone).is_ok(), expected.is_ok());
    // A length of 2^32 + 1 is not a length of 1.
    assert_eq!(refusal::<String>("8180808010 61"), "unexpected end of input at byte 6");
}

const NOT_FINITE: [u32; 5] = [0x7fc0_0001, 0xffc1_2345, 0x7f80_0001, 0x7f80_0000, 0xff80_0000];

#[test]
fn floats_keep_every_bit() {
    for bits in NOT_FINITE.into_iter().chain([0x8000_0000, 1]) {
        let bytes = bits.to_le_bytes();
        encodes_to(&f32::from_bits(bits), &bytes);
        assert_eq!(serial::from_bytes::<f32>(&bytes).unwrap().to_bits(), bits);
        let sequence = [[1, 0, 0, 0], bytes].concat();
        encodes_to(&serial::from_bytes::<Vec<f32>>(&sequence).unwrap(), &sequence);
    }
    for bits in [0x7ff0_0000_0000_0001u64, 0xfff8_0000_dead_beef, 1 << 63] {
        encodes_to(&f64::from_bits(bits), &bits.to_le_bytes());
        assert_eq!(serial::from_bytes::<f64>(&bits.to_le_bytes()).unwrap().to_bits(), bits);
    }
}

#[test]
fn finite_reaches_into_a_sequence_of_plain_structs() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[repr(C)]
    struct Vertex(u32, f32);
    #[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
    struct Mesh(#[serial(finite)] Vec<Vertex>);
    #[derive(Serialize, Deserialize, Debug)]
    struct View<'a>(#[serial(finite)] &'a [Vertex]);
    #[derive(Serialize, Deserialize, Debug)]
    struct Speed(#[serial(finite)] f32);

    golden(Mesh(vec![Vertex(u32::MAX, -0.0)]), "01 00000000000000 ffffffff 00000080");
    for float in NOT_FINITE.map(f32::from_bits) {
        let vertices = vec![Vertex(0, 0.0), Vertex(0, float)];
        let (bytes, floats) =
            (serial::to_vec(&vertices).unwrap(), serial::to_vec(&vec![float]).unwrap());
        for error in [
            serial::from_bytes::<Mesh>(&bytes).unwrap_err(),
            serial::from_bytes_into(&mut Mesh::default(), &bytes).unwrap_err(),
            serial::from_bytes_in::<View<'_>>(&bytes, &Arena::new()).unwrap_err(),
            serial::from_bytes::<Vec<Speed>>(&floats).unwrap_err(),
            serial::to_vec(&vec![Speed(float)]).unwrap_err(),
            serial::to_vec(&Mesh(vertices)).unwrap_err(),
        ] {
            assert!(error.to_string().contains("a float is NaN or infinite"), "{error}");
        }
    }
}

#[test]
fn finite_sees_a_float_behind_any_container_or_adapter() {
    #[derive(Serialize)]
    struct Checked<T>(#[serial(finite)] T);
    #[derive(Serialize)]
    enum Inner {
        Bounded(#[serial(max_len = 1)] Vec<f64>),
        Sorted(#[serial(sorted)] HashMap<u8, f64>),
        Wrapped(#[serial(with = serial::with::Each<serial::with::Native>)] Option<f64>),
        Skipped(#[serial(skip)] f64),
    }
    fn accepts(value: impl Serialize) -> bool {
        serial::to_vec(&Checked(value)).is_ok()
    }

    for (float, fine) in [(1.0, true), (f64::NAN, false)] {
        assert_eq!(accepts(Some(Box::new([(0u8, Ok::<_, ()>(0.0..float))]))), fine);
        assert_eq!(accepts(std::cell::Cell::new(float)), fine);
        assert_eq!(accepts(Inner::Bounded(vec![float])), fine);
        assert_eq!(accepts(Inner::Sorted([(0, float)].into())), fine);
        assert_eq!(accepts(Inner::Wrapped(Some(float))), fine);
        assert!(accepts(Inner::Skipped(float)));
    }
}

#[test]
fn equal_sorted_maps_have_equal_bytes() {
    #[derive(Serialize)]
    struct Sorted(#[serial(sorted)] HashMap<u8, u8>);

    let expected: Vec<u8> = [100].into_iter().chain((0..100).flat_map(|key| [key, !key])).collect();
    encodes_to(&Sorted((0..100).map(|key| (key, !key)).collect()), &expected);
    let mut roomy = HashMap::with_capacity(1000);
    roomy.extend((0..100).rev().map(|key| (key, !key)));
    encodes_to(&Sorted(roomy), &expected);
}

/// An encoder reserves room for a whole value at once, up to a size that these pass.
#[test]
fn a_large_array_encodes_inside_any_owner() {
    #[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
    #[repr(C)]
    struct Owner<const N: usize>(u8, [u8; N], u8);

    fn check<const N: usize>() {
        let (owner, bytes) = (Owner(1, [2; N], 3), format!("01 {} 03", "02".repeat(N)));
        golden(owner.clone(), &bytes);
        golden(std::num::Wrapping([owner.clone(), owner.clone()]), &bytes.repeat(2));
        golden((Some(owner), String::from("a")), &format!("01 {bytes} 01 61"));
    }

    check::<254>();
    check::<511>();
    check::<1025>();
    check::<40_000>();
}

#[test]
fn a_large_array_decodes_on_a_small_stack() {
    type Heights = [u64; 16_000];
    #[derive(Serialize, Deserialize)]
    struct Terrain {
        name: String,
        heights: Heights,
    }

    let bytes: Vec<u8> = (0..16_000u64).flat_map(u64::to_le_bytes).collect();
    let (named, optional) = ([&[0][..], &bytes].concat(), [&[1][..], &bytes].concat());
    on_stack(2 << 20, move || {
        let heights = serial::from_bytes::<Heights>(&bytes).unwrap();
        assert_eq!(serial::to_vec(&heights).unwrap(), bytes);
    });
    on_stack(2 << 20, move || {
        assert_eq!(serial::from_bytes::<Terrain>(&named).unwrap().heights[15_999], 15_999);
    });
    on_stack(2 << 20, move || {
        let heights = serial::from_bytes::<Option<Heights>>(&optional).unwrap();
        assert!(matches!(heights, Some([.., 15_999])));
    });
}

#[test]
fn a_boxed_array_of_100_mib_decodes_on_a_small_stack() {
    const LEN: usize = 100 << 20;
    #[derive(Serialize, Deserialize)]
    struct Volume {
        solid: bool,
        voxels: [u8; LEN],
    }

    on_stack(2 << 20, || {
        let mut bytes = vec![0; 1 + LEN];
        bytes[LEN] = 7;
        let mut voxels: Box<[u8; LEN]> = serial::from_bytes(&bytes[1..]).unwrap();
        assert_eq!(voxels[LEN - 1], 7);
        serial::from_bytes_into(&mut voxels, &bytes[..LEN]).unwrap();
        assert_eq!(voxels[LEN - 1], 0);
        drop(voxels);

        let volume: Box<Volume> = serial::from_bytes(&bytes).unwrap();
        assert!(serial::to_vec(&volume).unwrap() == bytes);
    });
}

#[test]
fn a_small_option_is_written_alike_wherever_it_keeps_its_tag() {
    #[derive(Serialize)]
    #[repr(C)]
    struct Switch {
        id: u16,
        level: u8,
        on: bool,
    }

    #[track_caller]
    fn check<T: Serialize>(value: T, bytes: &[u8]) {
        let expected = [&[3, 0, 1], bytes, &[0]].concat();
        assert_eq!(serial::to_vec(&vec![None, Some(value), None]).unwrap(), expected);
    }

    check((), &[]);
    check(true, &[1]);
    check([7u8, 8, 9], &[7, 8, 9]);
    check(0x0102u16, &[2, 1]);
    check(u128::MAX, &[0xff; 16]);
    check(Switch { id: 0x0102, level: 3, on: false }, &[2, 1, 3, 0]);
}
