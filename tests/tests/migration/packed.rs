//! Bit-packed structs, alone and inside each other.

use super::support::{becomes, misfit, plan, report};

mod old {
    types! {
        #[serial(bit_packed)]
        pub enum Stance { Stand, Crouch(bool), Prone }
        #[serial(bit_packed)]
        pub struct Input { pub fire: bool, #[serial(range(min = 0, max = 9))] pub slot: u8 }
        #[serial(bit_packed)]
        pub struct Frame { pub stance: Stance, pub inputs: [Option<Input>; 2], pub tick: u8 }
    }

    pub fn frame(stance: Stance, slot: u8) -> Frame {
        Frame { stance, inputs: [None, Some(Input { fire: true, slot })], tick: 200 }
    }
}

#[test]
fn nested_packed_types_take_every_change() {
    types! {
        #[serial(bit_packed)]
        enum Stance { Swim, #[serial(other)] Stand, Fly, Dive, Crouch(bool, Option<bool>) }
        #[serial(bit_packed, removed("fire"))]
        struct Input {
            #[serial(default = 0.5, quantize(min = -1.0, max = 1.0, bits = 5))]
            lean: f32,
            #[serial(alias = "slot", range(min = -5, max = 100))]
            weapon: i8,
        }
        #[serial(bit_packed)]
        struct Frame { tick: u16, inputs: [Option<Input>; 2], stance: Stance }
    }
    let frame = |stance, weapon| Frame {
        tick: 200,
        inputs: [None, Some(Input { lean: 0.5, weapon })],
        stance,
    };
    becomes(
        (
            vec![old::frame(old::Stance::Crouch(true), 9), old::frame(old::Stance::Prone, 1)],
            vec![1u64],
        ),
        (vec![frame(Stance::Crouch(true, None), 9), frame(Stance::Stand, 1)], vec![1u64]),
    );
}

#[test]
fn a_struct_is_packed_and_unpacked() {
    types! {
        struct Input { fire: bool, slot: u8 }
        struct Frame { stance: old::Stance, inputs: Vec<Option<Input>>, tick: u8 }
        #[serial(bit_packed)]
        struct Maybe(Option<bool>);
    }
    let inputs = vec![None, Some(Input { fire: true, slot: 4 })];
    let loose = Frame { stance: old::Stance::Crouch(true), inputs, tick: 200 };
    becomes(old::frame(old::Stance::Crouch(true), 4), loose.clone());
    becomes(loose, old::frame(old::Stance::Crouch(true), 4));
    becomes([Maybe(None), Maybe(Some(true))], [None, Some(true)]);
    becomes([None, Some(true)], [Maybe(None), Maybe(Some(true))]);
    becomes(Maybe(None), Some(Maybe(None)));
    assert_eq!(
        report::<old::Frame, Frame>(),
        [
            "Kept Frame: no longer bit-packed",
            "Kept Frame.inputs: changed from `[Option<Packed<Input>>; 2]` to `Vec<Option<Input>>`",
            "Kept Frame.inputs[].slot: changed from `Range<0, 9>` to `u8`",
        ]
    );
}

#[test]
fn a_default_or_conversion_gives_a_packed_type_inside_another() {
    types! {
        #[serial(bit_packed)]
        struct Old { slot: u8, last: old::Input }
        #[serial(bit_packed)]
        struct New {
            #[serial(default = old::Input { fire: true, slot: 7 })]
            first: old::Input,
            #[serial(migrate(from = u8, with = |slot| old::Input { fire: false, slot }))]
            slot: old::Input,
            #[serial(migrate(from = old::Input, with = |input: old::Input| input.slot))]
            last: u8,
        }
    }
    let input = |fire, slot| old::Input { fire, slot };
    becomes(
        Old { slot: 3, last: input(true, 5) },
        New { first: input(true, 7), slot: input(false, 3), last: 5 },
    );
}

#[test]
fn a_new_variant_that_widens_the_choice_is_no_identity() {
    types! {
        #[serial(bit_packed)]
        enum Stance { Stand, Crouch(bool), Prone, Swim, Fly }
    }
    assert!(plan::<old::Frame, old::Frame>().unwrap().is_identity());
    becomes(old::Stance::Crouch(true), Stance::Crouch(true));
}

#[test]
fn a_failure_among_bits_has_its_path() {
    types! {
        #[serial(bit_packed)]
        enum Stance { Stand, Crouch(bool) }
        #[serial(bit_packed)]
        struct Input { fire: bool, #[serial(range(min = 0, max = 3))] slot: u8 }
        #[serial(bit_packed)]
        struct Frame { stance: Stance, inputs: [Option<Input>; 2], tick: u8 }
    }
    let frames = [1, 9].map(|slot| old::frame(old::Stance::Stand, slot));
    assert_eq!(
        misfit::<[Frame; 2], _>(frames),
        "[1].inputs[1].slot: without `#[serial(migrate(..))]`, `Range<0, 3>` cannot hold the \
         stored `Range<0, 9>` 9 at byte 3"
    );
    let gone = misfit::<[Stance; 2], _>([old::Stance::Stand, old::Stance::Prone]);
    assert!(gone.starts_with("[1].Prone: with no `#[serial(alias"), "{gone}");
}

#[test]
fn a_tuple_that_starts_a_tuple_can_lose_its_packing() {
    types! {
        #[serial(bit_packed)]
        struct Bits(bool, u8);
        struct Bytes(bool, u8);
    }
    let file = serial::save::to_vec(&(Bits(true, 7), Some(9u8))).unwrap();
    let (Bytes(flag, number), last): (Bytes, Option<u8>) = serial::save::from_bytes(&file).unwrap();
    assert_eq!((flag, number, last), (true, 7, Some(9)));
}
