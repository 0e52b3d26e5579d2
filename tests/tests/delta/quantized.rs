//! Fields that lose precision, and bit-packed structs.

use proptest::prelude::*;
use serial::with::Rotation;
use serial::{Delta, Deserialize, ErrorKind, Serialize};

use super::{apply, change, forge, patch, replica, seeded};

#[derive(Serialize, Deserialize, Delta, Clone, Copy, Debug, PartialEq)]
#[serial(bit_packed)]
struct Door {
    open: bool,
    #[serial(range(min = 0, max = 5))]
    level: u8,
    #[serial(skip)]
    local: u8,
    key: Option<u8>,
}

const DOOR: Door = Door { open: false, level: 1, local: 0, key: None };

#[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
#[serial(bit_packed)]
struct Pose {
    #[serial(quantize(min = -50.0, max = 50.0, bits = 11))]
    position: [f32; 2],
    #[serial(with = Rotation<9>)]
    rotation: [f32; 4],
    door: Door,
}

#[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
struct Body {
    pose: Pose,
    #[serial(quantize(min = -50.0, max = 50.0, bits = 8))]
    trail: Vec<f32>,
    #[serial(with = Rotation<10>)]
    aim: Option<[f32; 4]>,
}

fn body(x: f32, rotation: [f32; 4]) -> Body {
    let pose = Pose { position: [x, 0.0], rotation, door: DOOR };
    Body { pose, trail: vec![0.0, x], aim: Some(rotation) }
}

#[test]
fn a_packed_struct_has_a_bit_for_each_field_and_the_bits_that_changed() {
    assert_eq!(change(&DOOR, &Door { open: true, ..DOOR }), [0b0000_0011]);
    assert_eq!(change(&DOOR, &Door { level: 5, ..DOOR }), [0b0001_0110]);
    assert_eq!(change(&DOOR, &Door { key: Some(0xab), ..DOOR }), [0b1011_1100, 0b0000_1010]);
    assert_eq!(patch(&DOOR, &Door { local: 9, ..DOOR }).len(), 1);
}

#[test]
fn packed_enums_and_generic_packed_structs_derive() {
    #[derive(Serialize, Deserialize, Delta, Debug, PartialEq)]
    #[serial(bit_packed)]
    enum Stance {
        Stand,
        Lean(bool, bool),
    }

    #[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq)]
    #[serial(bit_packed, validate = |pair: &Self| pair.1)]
    struct Pair<T>(T, bool);

    assert_eq!(change(&Stance::Lean(true, false), &Stance::Lean(true, true)), [0b111]);
    assert_eq!(change(&Pair(false, true), &Pair(true, true)), [0b011]);
    let mut value = Pair(false, true);
    assert!(forge(&mut value, &Pair(true, true), &[0b0111]).is_err());
    assert_eq!(value, Pair(false, true));
}

#[test]
fn bad_bits_are_refused() {
    for (change, kind) in [
        (&[0b0001_1110][..], ErrorKind::InvalidValue),
        (&[0b1000_0000], ErrorKind::InvalidValue),
        (&[0b1011_1100], ErrorKind::Truncated),
    ] {
        let mut value = DOOR;
        let error = forge(&mut value, &Door { open: true, ..DOOR }, change).unwrap_err();
        assert_eq!((error.kind(), value), (kind, DOOR));
    }
}

#[test]
fn creeping_below_the_step_costs_nothing_and_never_drifts() {
    let at = |tick: u16| body(f32::from(tick) * 0.001, [0.0, 0.0, 0.0, 1.0]);
    let (mut value, mut free) = (replica(&at(0)), 0);
    for tick in 0..2000 {
        let bytes = patch(&at(tick), &at(tick + 1));
        free += usize::from(bytes.len() == 1);
        apply(&mut value, &bytes).unwrap();
        assert_eq!(value, replica(&at(tick + 1)));
    }
    // Two metres hold 41 steps of the position and 5 of the trail.
    assert!((2000 - 46..=2000 - 41).contains(&free), "{free}");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_replica_passes_the_check_of_an_exact_baseline(
        states in prop::collection::vec((-50.0..50.0f32, prop::array::uniform4(-1.0..1.0f32)), 2..10),
    ) {
        let bodies: Vec<_> = states.into_iter().map(|(x, rotation)| body(x, rotation)).collect();
        let mut value = replica(&bodies[0]);
        for pair in bodies.windows(2) {
            apply(&mut value, &patch(&pair[0], &pair[1])).unwrap();
            prop_assert_eq!(&value, &replica(&pair[1]));
        }
    }
}

#[test]
fn a_bad_value_in_a_map_has_the_path_that_encoding_gives() {
    #[derive(Serialize, Deserialize, Delta)]
    struct House {
        doors: std::collections::BTreeMap<u8, Entry>,
    }

    #[derive(Serialize, Deserialize, Delta)]
    struct Entry {
        #[serial(range(min = 0, max = 5))]
        level: u8,
    }

    let house = |levels: &[u8]| House {
        doors: (7..).zip(levels.iter().map(|&level| Entry { level })).collect(),
    };
    let (buffer, new) = (&mut [0; 64], house(&[0, 6]));
    for old in [house(&[0, 1]), house(&[0])] {
        let error = serial::packet::Patch::new(&old, &new, buffer).map(drop).unwrap_err();
        assert_eq!(error.path(), "House.doors[1].level");
    }
    assert_eq!(serial::to_vec(&new).unwrap_err().path(), "House.doors[1].level");
}
