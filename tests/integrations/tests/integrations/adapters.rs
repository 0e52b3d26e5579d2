//! `Flags`, `Pod`, `Via` and `ViaRef`.

use std::net::Ipv4Addr;

use serial::with::{Each, Flags, Pod, Varint, Via, ViaRef, With};
use serial::{Deserialize, Serialize, fingerprint};
use serial_tests::codec::{golden, hex, refusal};

use crate::survives_damage;

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Debug, Default)]
    struct Status: u16 {
        const BURNING = 1;
        const WET = 0x100;
    }

    #[derive(PartialEq, Debug, Default)]
    struct Open: u8 {
        const KNOWN = 1;
        const _ = !0;
    }
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
struct Unit {
    #[serial(with = Flags)]
    status: Status,
    #[serial(with = Each<Flags<Varint>>)]
    history: Vec<Status>,
    #[serial(with = Flags)]
    open: Open,
}

#[test]
fn flags_are_their_bits() {
    let history = vec![Status::BURNING, Status::WET];
    let unit = Unit { status: Status::all(), history, open: Open::from_bits_retain(0xf0) };
    golden(unit, "0101 02 01 8002 f0");
    assert_eq!(fingerprint::<With<Flags, Status>>(), fingerprint::<u16>());
}

#[test]
fn unknown_flags_are_refused_both_ways() {
    let message = "Unit.status: unknown flags 0x6 (declare `const _ = !0;` to keep them)";
    assert_eq!(refusal::<Unit>("0700 00 00"), format!("{message} at byte 0"));
    let unit = Unit { status: Status::from_bits_retain(7), ..Unit::default() };
    assert_eq!(serial::to_vec(&unit).unwrap_err().to_string(), message);
}

#[test]
fn a_pod_is_stored_as_the_numbers_it_is_made_of() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Mesh {
        #[serial(with = Pod<[u16; 4]>)]
        bounds: [[u16; 2]; 2],
        #[serial(with = Each<Pod<u32>>)]
        weights: Vec<f32>,
    }

    let bytes = "0100 0200 0300 0400 01 000000 0000803f";
    golden(Mesh { bounds: [[1, 2], [3, 4]], weights: vec![1.0] }, bytes);
    survives_damage::<Mesh>(&hex(bytes));
}

/// Has neither our traits nor `Clone`.
#[derive(PartialEq, Debug, Default)]
struct Texture(String);

impl From<&Texture> for String {
    fn from(texture: &Texture) -> Self {
        texture.0.clone()
    }
}

impl TryFrom<String> for Texture {
    type Error = &'static str;

    fn try_from(path: String) -> Result<Self, Self::Error> {
        if path.is_empty() { Err("a texture needs a path") } else { Ok(Self(path)) }
    }
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Default)]
struct Sprite {
    #[serial(with = Via<u8>)]
    layer: i64,
    #[serial(with = ViaRef<String>)]
    texture: Texture,
    #[serial(with = Each<Via<u32>>)]
    owner: Option<Ipv4Addr>,
}

#[test]
fn conversions_go_both_ways() {
    let sprite =
        Sprite { layer: 9, texture: Texture("a".into()), owner: Some([1, 2, 3, 4].into()) };
    golden(sprite, "09 0161 01 04030201");
}

#[test]
fn a_failed_conversion_names_the_field() {
    assert_eq!(refusal::<Sprite>("09 00 00"), "Sprite.texture: a texture needs a path at byte 1");
    let error = serial::to_vec(&Sprite { layer: -1, ..Sprite::default() }).unwrap_err();
    assert_eq!(error.path(), "Sprite.layer");
}
