//! The stack that a level takes does not depend on the number of variants.

use serial::mem::Buffer;
use serial::packet::Patch;
use serial::{Delta, Deserialize, Schema, Serialize};

use super::{KIB, MIB, assert_over_limit, on_stack};

macro_rules! wide {
    ($(#[$attribute:meta])* $name:ident: $($variant:ident)+) => {
        #[derive(Serialize, Deserialize, Delta, Clone)]
        $(#[$attribute])*
        enum $name {
            $($variant { name: String, kids: Vec<Self>, place: [f32; 3], next: Option<Box<Self>> },)+
        }
    };
}

wide! {
    Sixty: A0 A1 A2 A3 A4 A5 A6 A7 A8 A9 B0 B1 B2 B3 B4 B5 B6 B7 B8 B9 C0 C1 C2 C3 C4 C5 C6 C7 C8 C9
    D0 D1 D2 D3 D4 D5 D6 D7 D8 D9 E0 E1 E2 E3 E4 E5 E6 E7 E8 E9 F0 F1 F2 F3 F4 F5 F6 F7 F8 F9
}

wide!(Six: A B C D E F);

wide!(#[serial(validate = |_: &Self| true)] Validated: A B C D E F G H I J K L M N O P);

/// A chain of the variant 1, whose last name is `name`. Its empty `kids` are a level too.
fn chain(levels: usize, name: u8) -> Vec<u8> {
    let link = [&[1, 0, 0][..], &[0; 12], &[1]].concat();
    [&link.repeat(levels - 1), &[1, 1, name, 0][..], &[0; 12], &[0]].concat()
}

fn walks_256_levels<T: Delta + Schema>() {
    let [first, second] = [b'a', b'b'].map(|name| chain(256, name));
    let [mut value, other]: [T; 2] =
        [&first, &second].map(|bytes| serial::from_bytes(bytes).unwrap());
    assert_eq!(serial::to_vec(&value).unwrap(), first);
    assert!(value.all_finite());

    Patch::in_buffer(&value, &other, &mut Buffer::new())
        .and_then(|patch| patch.apply_with_limits(&mut value, &serial::Limits::DEFAULT))
        .unwrap();
    assert_eq!(serial::to_vec(&value).unwrap(), second);
    serial::from_bytes_into(&mut value, &first).unwrap();
    assert_eq!(serial::to_vec(&value).unwrap(), first);
    assert_over_limit(serial::from_bytes::<T>(&chain(257, b'a')));
}

#[test]
fn sixty_variants_take_no_more_than_six() {
    let stack = if cfg!(debug_assertions) { MIB } else { 256 * KIB };
    on_stack(stack, walks_256_levels::<Six>);
    on_stack(stack, walks_256_levels::<Sixty>);
}

#[test]
fn a_validated_enum_is_no_different() {
    on_stack(2 * MIB, walks_256_levels::<Validated>);
}
