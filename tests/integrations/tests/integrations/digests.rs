//! Digests and changes of other crates' types, and digests of serde types.

use std::collections::BTreeMap;

use serial::packet::{apply_change, write_change};

fn digest(value: &impl serial::Serialize) -> u64 {
    serial::digest(value).unwrap()
}

#[test]
fn vectors_and_tables_have_the_digests_of_the_standard_types() {
    assert_eq!(
        digest(&vec![glam::Vec3::new(-0.0, -f32::NAN, 1.0); 99]),
        digest(&vec![[0.0, f32::NAN, 1.0]; 99])
    );

    let entries = [(true, -0.0f32), (false, 2.0)];
    let expected = digest(&BTreeMap::from([(false, 2.0f32), (true, 0.0)]));
    assert_eq!(digest(&indexmap::IndexMap::from(entries)), expected);
    assert_eq!(digest(&hashbrown::HashMap::from(entries)), expected);
    assert_eq!(digest(&enum_map::enum_map! { true => -0.0f32, false => 2.0 }), expected);
}

#[test]
fn a_quantized_vector_changes_by_its_differences() {
    #[derive(serial::Serialize, serial::Deserialize, serial::Delta)]
    struct Body(#[serial(quantize(min = -500.0, max = 500.0, bits = 16))] glam::Vec3);

    let (mut body, moved, mut buffer) = (Body(glam::Vec3::ZERO), Body(glam::Vec3::Y * 0.1), [0; 8]);
    let change = write_change(&body, &moved, &mut buffer).unwrap().unwrap();
    assert_eq!(change, [0xd2, 0]);
    apply_change(&mut body, change).unwrap();
    assert_eq!(digest(&body), digest(&moved));
}

#[cfg(feature = "serde-types")]
mod through_serde {
    use std::collections::{HashMap, HashSet};

    use serial::with::{Serde, With};
    use serial::{Described, Typed};

    use super::digest;

    serde_types! {
        struct State {
            list: Vec<u8>,
            set: HashSet<u8>,
            map: HashMap<u8, f32>,
            mode: Mode,
        }

        enum Mode {
            Idle,
            Aim(Option<bool>, char),
        }
    }

    fn state(list: [u8; 2], zero: f32) -> State {
        State {
            list: list.into(),
            set: (0..40).collect(),
            map: (0..40).map(|key| (key, zero)).collect(),
            mode: Mode::Idle,
        }
    }

    #[test]
    fn only_the_order_of_lists_counts_however_it_is_stored() {
        let expected = digest(&Described(state([1, 2], 0.0)));
        assert_eq!(digest(&Described(state([1, 2], -0.0))), expected);
        assert_eq!(digest(&Typed(state([1, 2], -0.0))), expected);
        assert_eq!(digest(&With::<Serde, _>::new(state([1, 2], -0.0))), expected);
        assert_ne!(digest(&Described(state([2, 1], 0.0))), expected);

        let list = digest(&Described(vec![1u8, 2]));
        assert_eq!(digest(&Described(smallvec::SmallVec::<[u8; 4]>::from_slice(&[1, 2]))), list);
        assert_eq!(digest(&Described(std::collections::LinkedList::from([1u8, 2]))), list);
    }

    #[test]
    fn the_form_of_the_specification() {
        let state = State {
            list: vec![1, 2],
            set: [3].into(),
            map: [(4, -0.0)].into(),
            mode: Mode::Aim(Some(true), 'a'),
        };
        let form = (
            (*b"[\"\x04list[#\x01#\x02]\"\x03set{", 1u64, digest(b"#\x03")),
            (*b"\"\x03map{", 1u64, digest(&(digest(b"#\x04"), b'.', 0u32))),
            *b"\"\x04mode:\x03Aim[+?\x01'a\0\0\0]]",
        );
        assert_eq!(digest(&Described(state)), digest(&form));
        assert_eq!(digest(&Described(Mode::Idle)), digest(b":\x04Idle-"));
    }
}
