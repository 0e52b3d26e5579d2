use std::marker::PhantomData;
use std::num::{NonZero, Wrapping};

use serial::with::Rotation;
use serial::{Deserialize, Serialize, fingerprint, max_len};
use serial_tests::random::Rng;

use super::{bits, encoding_refusal, is_accepted, pin, refusal};

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone, Copy)]
pub enum Stance {
    Standing,
    Crouching,
    Prone,
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone, Copy)]
#[serial(bit_packed)]
pub struct Input {
    pub fire: bool,
    pub stance: Stance,
    #[serial(range(min = 1, max = 9))]
    pub weapon: Option<u8>,
    #[serial(quantize(min = -1.0, max = 1.0, bits = 4))]
    pub stick: [f32; 2],
}

pub const INPUT: Input =
    Input { fire: true, stance: Stance::Prone, weapon: Some(6), stick: [0.0, 1.0] };
const INPUT_BITS: [(u128, u32); 6] = [(1, 1), (2, 2), (1, 1), (5, 4), (7, 4), (14, 4)];

#[test]
fn fields_follow_each_other_from_the_lowest_bit() {
    pin(&INPUT, &[0b0101_1101, 0b1110_0111]);
    pin(&Input { weapon: None, ..INPUT }, &[0b0111_0101, 0b0000_1110]);
    assert_eq!(max_len::<Input>(), Some(2));
}

#[test]
fn errors_name_the_field_and_the_byte() {
    let cases = [
        ([0b0111_0101, 0b0001_1110], "spare bits must be zero at byte 1"),
        ([0b0101_1111, 0b1110_0111], "Input.stance: unknown enum variant at byte 0"),
        ([0b1001_1101, 0b1110_0111], "Input.weapon: a ranged number is above its `max` at byte 0"),
        (
            [0b0101_1101, 0b1111_0111],
            "Input.stick[1]: a quantized number is above its `max` at byte 1",
        ),
    ];
    for (bytes, expected) in cases {
        assert_eq!(refusal::<Input>(&bytes), expected);
    }
    let inputs = vec![INPUT, Input { weapon: Some(0), ..INPUT }];
    assert_eq!(encoding_refusal(&inputs), "[1].weapon: 0 is outside the range 1..=9");
}

#[test]
fn exactly_the_encodings_of_values_are_accepted() {
    let accepted = (0..=u16::MAX).filter(|code| is_accepted::<Input>(&code.to_le_bytes()));
    assert_eq!(accepted.count(), 2 * 3 * 10 * 15 * 15);
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone, Copy)]
#[serial(bit_packed)]
pub struct Id(#[serial(range(min = 0, max = 1000))] pub u32);

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone, Copy)]
#[serial(bit_packed)]
pub enum Order {
    Halt,
    #[serial(tag = 300)]
    Follow(Id),
    #[serial(tag = 7)]
    Steer {
        input: Input,
        urgent: bool,
    },
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
#[serial(bit_packed)]
pub struct Everything {
    pub flag: bool,
    pub wide: (u64, i128, i8),
    pub floats: (f32, f64),
    pub letter: char,
    pub count: NonZero<u16>,
    pub tick: Wrapping<usize>,
    #[serial(range(min = -1, max = 1i128 << 70))]
    pub huge: i128,
    #[serial(with = Rotation<20>)]
    pub facing: [f32; 4],
    pub orders: [Order; 3],
    pub maybe: Option<Option<()>>,
    pub marker: PhantomData<str>,
}

pub fn everything() -> Everything {
    Everything {
        flag: true,
        wide: (u64::MAX - 1, -2, -128),
        floats: (-0.0, 1.5),
        letter: char::MAX,
        count: NonZero::new(513).unwrap(),
        tick: Wrapping(9),
        huge: 1 << 70,
        facing: [0.0, 1.0, 0.0, 0.0],
        orders: [Order::Follow(Id(1000)), Order::Halt, Order::Steer { input: INPUT, urgent: true }],
        maybe: Some(None),
        marker: PhantomData,
    }
}

#[test]
fn every_kind_of_field_takes_just_its_bits() {
    let zero = ((1 << 19) - 1, 20);
    let numbers = [
        &[(1, 1), (u64::MAX as u128 - 1, 64), (u128::MAX - 1, 128), (0x80, 8)][..],
        &[(1 << 31, 32), (0x3ff8 << 48, 64), (0x10_ffff, 21), (513, 16), (9, 64)],
        &[((1 << 70) + 1, 71), (1, 2), zero, zero, zero],
        &[(2, 2), (1000, 10), (0, 2), (1, 2)],
        &INPUT_BITS,
        &[(1, 1), (1, 1), (0, 1)],
    ];
    pin(&everything(), &bits(&numbers.concat()));
    assert_eq!(max_len::<Everything>(), Some((531usize + 3 * 19 + 2).div_ceil(8)));
}

#[test]
fn damaged_bytes_are_refused_or_encode_to_themselves() {
    let (valid, mut accepted) = (serial::to_vec(&everything()).unwrap(), 0);
    let mut random = Rng::new(5);
    for _ in 0..3000 {
        let mut bytes = [valid.clone(), random.bytes(8)].concat();
        bytes[random.below(valid.len())] = random.bits() as u8;
        accepted += usize::from(is_accepted::<Everything>(&bytes));
    }
    assert!((2000..2950).contains(&accepted), "{accepted}");
}

#[test]
fn a_variant_is_its_position_in_order_of_the_tags() {
    const HIGH: u32 = 1 << 20;

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Sparse {
        #[serial(tag = HIGH)]
        Third,
        Fourth,
        #[serial(tag = 5)]
        Second,
        #[serial(tag = 0)]
        First,
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Only {
        One,
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Never {}

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    struct All([Sparse; 4], Only, Option<Never>);

    use Sparse::*;
    pin(&All([First, Second, Third, Fourth], Only::One, None), &[0b11_10_01_00, 0]);
    assert_eq!(refusal::<All>(&[0, 1]), "All.2: unknown enum variant at byte 1");
}

#[test]
fn among_ordinary_fields_each_packed_value_takes_whole_bytes() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Message {
        ids: Vec<Id>,
        name: String,
        order: Order,
        last: u8,
    }

    let message =
        Message { ids: vec![Id(1), Id(515)], name: "a".into(), order: Order::Halt, last: 9 };
    pin(&message, &[2, 1, 0, 3, 2, 1, b'a', 0, 9]);
}

#[test]
fn a_large_type_and_one_with_no_bits_both_work() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    struct Fog([bool; 5003]);

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    struct Nothing {}

    let fog = Fog(std::array::from_fn(|at| at % 3 == 0));
    let bytes = bits(&fog.0.map(|flag| (flag.into(), 1)));
    pin(&(7u8, fog, Nothing {}, 8u8), &[&[7], &bytes[..], &[8]].concat());
    assert_eq!((max_len::<Fog>(), max_len::<Nothing>()), (Some(626), Some(0)));
}

#[test]
fn generics_skipped_fields_and_unaligned_layouts_work() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    struct Generic<T, F, C, const N: usize> {
        items: [T; N],
        #[serial(skip)]
        cache: C,
        #[serial(quantize(min = 0, max = 3, bits = 2))]
        level: F,
        #[serial(skip, default = 4)]
        bits: u8,
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    #[repr(C, packed)]
    struct Unaligned(bool, u32);

    pin(
        &Generic { items: [true, false, true], cache: String::new(), level: 2f64, bits: 4 },
        &[0b10_101],
    );
    pin(&Unaligned(true, 1 << 31), &[1, 0, 0, 0, 1]);
}

#[test]
fn validate_and_finite_hold_inside() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed, validate = |window: &Self| window.low < window.high)]
    struct Window {
        low: u8,
        high: u8,
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    struct Outer {
        #[serial(finite)]
        speed: f32,
        window: Window,
    }

    pin(&Outer { speed: 0.0, window: Window { low: 1, high: 2 } }, &[0, 0, 0, 0, 1, 2]);
    assert_eq!(
        refusal::<Outer>(&[0, 0, 0, 0, 2, 1]),
        "Outer.window: the value failed its `validate` check at byte 4"
    );
    assert_eq!(
        refusal::<Outer>(&[0, 0, 0x80, 0x7f, 1, 2]),
        "Outer.speed: a float is NaN or infinite at byte 0"
    );
    let outer = Outer { speed: f32::NAN, window: Window { low: 1, high: 2 } };
    assert_eq!(encoding_refusal(&outer), "Outer.speed: a float is NaN or infinite");
}

#[test]
fn packing_is_part_of_the_schema() {
    #[derive(Serialize)]
    struct Loose(bool, bool);

    #[derive(Serialize)]
    #[serial(bit_packed)]
    struct Tight(bool, bool);

    assert_ne!(fingerprint::<Loose>(), fingerprint::<Tight>());
    let text = serial::schema::Graph::of::<Order>().to_string();
    let expected = "\
type Root = Packed<Order>;

enum Order {
    Halt = 0,
    Steer { input: Packed<Input>, urgent: bool } = 7,
    Follow(Packed<Range<0, 1000>>) = 300,
}

struct Input {
    fire: bool,
    stance: Stance,
    weapon: Option<Range<1, 9>>,
    stick: [Quantize<-1.0, 1.0, 4>; 2],
}

enum Stance {
    Standing = 0,
    Crouching = 1,
    Prone = 2,
}
";
    assert_eq!(text, expected);
}
