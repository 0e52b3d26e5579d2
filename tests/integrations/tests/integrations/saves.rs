//! The integrations in saves: across releases, and before a file is written.

use std::collections::BTreeMap;

use arrayvec::ArrayVec;
use serial::save::{self, Options};
use serial::{Deserialize, ErrorKind, Limits, Serialize};

use crate::serde_values::Holder;

#[test]
fn types_can_be_swapped_while_others_migrate() {
    #[derive(Serialize)]
    struct Old {
        at: [f32; 3],
        items: Vec<u8>,
        #[serial(serde)]
        extra: BTreeMap<u8, bool>,
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct New {
        #[serial(serde)]
        extra: BTreeMap<u8, bool>,
        items: ArrayVec<u32, 2>,
        at: glam::DVec3,
        #[serial(serde, default = vec![7])]
        added: Vec<u8>,
    }

    let extra = BTreeMap::from([(1, true)]);
    let saved =
        |items| save::to_vec(&Old { at: [0.0, 1.0, 0.0], items, extra: extra.clone() }).unwrap();
    assert_eq!(
        save::from_bytes::<New>(&saved(vec![1, 2])).unwrap(),
        New { extra: extra.clone(), items: [1, 2].into(), at: glam::DVec3::Y, added: vec![7] }
    );
    let error = save::from_bytes::<New>(&saved(vec![1, 2, 3])).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::LimitExceeded, "New.items"));
}

#[test]
fn the_bits_of_a_half_float_are_never_read_as_another_number() {
    let saved = save::to_vec(&half::f16::ONE).unwrap();
    assert_eq!(save::from_bytes::<half::bf16>(&saved).unwrap_err().kind(), ErrorKind::Incompatible);
    assert_eq!(save::from_bytes::<f32>(&saved).unwrap_err().kind(), ErrorKind::Incompatible);
}

#[test]
fn a_serde_field_is_saved_only_if_it_loads_under_the_limits() {
    let value = vec![Holder { field: vec![vec![None::<[u64; 32]>; 100]] }];
    let saves = |limits| {
        let options = Options::new().limits(limits);
        match options.to_vec(&value) {
            Ok(bytes) => options
                .from_bytes::<Vec<Holder<Vec<Vec<Option<[u64; 32]>>>>>>(&bytes)
                .map(|_| true)
                .unwrap(),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::LimitExceeded);
                false
            }
        }
    };
    assert_eq!([2, 3].map(|levels| saves(Limits::SAVE.with_nesting(levels))), [false, true]);
    let by_memory =
        Vec::from_iter((1..200).map(|kib| saves(Limits::SAVE.with_memory(kib << 10, 0))));
    assert!(by_memory.is_sorted() && !by_memory[0] && by_memory[198]);
}

#[test]
fn a_serde_type_that_cannot_read_itself_is_not_saved() {
    #[derive(serde::Serialize, serde::Deserialize)]
    struct Lopsided {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        items: Vec<u8>,
    }

    let error = save::to_vec(&Holder { field: Lopsided { items: Vec::new() } }).unwrap_err();
    let message = "Holder.field: this value would not load: missing field `items`";
    assert!(error.to_string().starts_with(message), "{error}");
}
