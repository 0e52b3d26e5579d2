//! A number keeps its value or is refused. Only a grid or a rotation rounds it.

use serial::migrate::Effect::{Checked, Incompatible, Kept, Rounded};

use super::support::{becomes, effect, load, misfit};

types! {
    struct Short(#[serial(varint)] u16);
    struct SignedShort(#[serial(varint)] i16);
    struct Die(#[serial(range(min = 1, max = 6))] u8);
    struct Tilt(#[serial(range(min = -300, max = 300))] i16);
    struct Coarse(#[serial(quantize(min = 0.0, max = 3.0, bits = 2))] f32);
    struct Fine(#[serial(quantize(min = 0.0, max = 15.0, bits = 4))] f32);
    struct Tenth(#[serial(quantize(min = 0.0, max = 0.1, bits = 8))] f32);
    struct Finest(#[serial(quantize(min = 0.0, max = 1.0, bits = 40))] f64);
    struct Aim(#[serial(with = serial::with::Rotation<10>)] [f32; 4]);
    struct SharpAim(#[serial(with = serial::with::Rotation<16>)] [f32; 4]);
}

#[test]
fn each_pair_of_integers_agrees_with_try_from() {
    macro_rules! pairs {
        ($($from:ty)*; $to:tt) => {$(pairs!(@ $from, $to);)*};
        (@ $from:ty, [$($to:ty)*]) => {$(
            for old in [<$from>::MIN, 0, 1, 127, <$from>::MAX / 2 + 1, <$from>::MAX] {
                assert_eq!(load::<$to, $from>(&old).ok(), <$to>::try_from(old).ok(), "{old}");
            }
        )*};
    }
    pairs!(u8 u16 u32 u64 u128 i8 i16 i32 i64 i128; [u8 u16 u32 u64 u128 i8 i16 i32 i64 i128]);
}

#[test]
fn integers_move_between_fixed_varint_and_ranged() {
    becomes(vec![1u8, 200], vec![Short(1), Short(200)]);
    becomes(vec![Short(1), Short(u16::MAX)], vec![1u32, 65_535]);
    becomes((Short(100), SignedShort(-1)), (SignedShort(100), -1i8));
    becomes((Die(6), Tilt(-300), 1u64), (Tilt(6), -300i16, Die(1)));
    assert_eq!(
        misfit::<Die, _>(0u8),
        "without `#[serial(migrate(..))]`, `Range<1, 6>` cannot hold the stored `u8` 0 at byte 0"
    );
    assert!(load::<Short, _>(&SignedShort(-1)).is_err() && load::<Die, _>(&Tilt(7)).is_err());
}

#[test]
fn narrowing_names_the_value_by_its_stored_path() {
    types! {
        struct OldPlayer { name: String, hp: u16 }
        struct OldWorld { players: Vec<OldPlayer> }
        struct Player { name: String, #[serial(alias = "hp")] health: u8 }
        struct World { players: Vec<Player> }
    }
    let players = [255, 300].map(|hp| OldPlayer { name: "ab".into(), hp }).into();
    assert_eq!(
        misfit::<World, _>(OldWorld { players }),
        "OldWorld.players[1].hp: without `#[serial(migrate(..))]`, `u8` cannot hold the stored \
         `u16` 300 at byte 9"
    );
}

#[test]
fn a_float_takes_only_what_it_holds_exactly() {
    becomes((0.1f32, -0.0f32, f32::INFINITY), (f64::from(0.1f32), -0.0f64, f64::INFINITY));
    becomes((0.5f64, -0.0f64, f64::NEG_INFINITY), (0.5f32, -0.0f32, f32::NEG_INFINITY));
    becomes(
        (1u32 << 24, i64::MIN, 1u128 << 127),
        (16_777_216f32, -(2f64.powi(63)), 2f32.powi(127)),
    );
    assert!(load::<f32, _>(&f64::NAN).unwrap().is_nan());
    assert!(misfit::<f32, _>(0.1f64).contains("`f32` cannot hold the stored `f64` 0.1 "));
    assert!(misfit::<f32, _>(1e300f64).contains("1e300"));
    assert!(misfit::<f32, _>((1u32 << 24) + 1).contains("16777217"));
    assert!(misfit::<f64, _>(u64::MAX).contains("18446744073709551615"));
}

#[test]
fn a_grid_rounds_and_does_not_clamp() {
    becomes((1.4f32, 1.6f64, 3u8), (Coarse(1.0), Coarse(2.0), Coarse(3.0)));
    becomes((Coarse(2.0), Coarse(2.0), Fine(3.0)), (Fine(2.0), 2f64, Coarse(3.0)));
    // As an `f32`, 0.1 is a little over the end.
    becomes(0.1f32, Tenth(0.1));
    for outside in [3.01, -0.01, f32::NAN, f32::INFINITY] {
        assert!(misfit::<Coarse, _>(outside).contains("`Quantize<0.0, 3.0, 2>` cannot hold"));
    }
    assert!(load::<Coarse, _>(&Fine(4.0)).is_err());
}

#[test]
fn a_grid_gives_an_f32_only_if_that_loses_nothing() {
    let decoded: Tenth = serial::from_bytes(&[77]).unwrap();
    becomes(decoded.clone(), decoded.0);
    becomes(Finest(1.0), 1f32);
    assert!(misfit::<f32, _>(Finest(0.3)).contains("`f32` cannot hold"));
}

#[test]
fn a_rotation_changes_its_width_and_its_form() {
    let turn = [0.5, -0.5, 0.5, 0.5];
    let decoded: Aim = serial::from_bytes(&serial::to_vec(&Aim(turn)).unwrap()).unwrap();
    becomes(turn, Aim(turn));
    becomes(Aim(turn), decoded.0);
    becomes(Aim(turn), SharpAim(decoded.0));
    assert!(misfit::<Aim, _>([0f32; 4]).contains("[0.0, 0.0, 0.0, 0.0]"));
}

#[test]
fn the_report_says_whether_a_number_is_safe() {
    macro_rules! effects {
        ($($effect:ident: $($old:ty => $new:ty),*;)*) => {$($(
            assert_eq!(effect::<$old, $new>(), $effect, stringify!($old => $new));
        )*)*};
    }
    effects! {
        Kept: u8 => i16, u16 => Short, Die => i8, Die => Tilt, u8 => Tilt, i16 => f32, u32 => f64,
            f32 => f64, Coarse => f32, Finest => f64, Aim => [f32; 4];
        Checked: u8 => i8, i8 => u128, u32 => Short, u8 => Die, Tilt => u16, u32 => f32, i64 => f64,
            f64 => f32, Finest => f32;
        Rounded: f32 => Coarse, u8 => Coarse, Coarse => Fine, Aim => SharpAim, [f32; 4] => Aim;
        Incompatible: f32 => i64, Coarse => u8, bool => u8, u8 => bool, char => u32, u8 => String,
            Aim => f32, [f64; 4] => Aim, Aim => [f32; 3];
    }
}
