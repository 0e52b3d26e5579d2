//! What a fingerprint depends on.

#![expect(dead_code, reason = "only the schemas of these types are used")]

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashSet};

use serial::with::{Varint, With};
use serial::{Serialize, fingerprint};

#[derive(Serialize)]
struct Player {
    name: String,
    position: [f32; 3],
}

/// The numbers come from a separate program that follows `docs/formats/values.md`.
#[test]
fn fingerprints_are_those_of_the_specification() {
    #[derive(Serialize)]
    struct Node {
        kids: Vec<Node>,
    }
    #[derive(Serialize)]
    enum Event {
        Quit,
        #[serial(tag = 300)]
        Key(Option<char>),
        Set(#[serial(varint)] i64, BTreeMap<bool, BTreeSet<f64>>),
    }

    assert_eq!(fingerprint::<u8>(), 0x2acd_e0d9_9970_5877);
    assert_eq!(fingerprint::<Vec<String>>(), 0x03df_9108_2dc3_1659);
    assert_eq!(fingerprint::<Player>(), 0x4c60_7f67_51b2_9285);
    assert_eq!(fingerprint::<Node>(), 0x4782_5a25_ff66_efec);
    assert_eq!(fingerprint::<Event>(), 0xa0bf_acc1_1c27_2c57);
}

#[test]
fn type_names_ownership_and_checks_do_not_count() {
    #[derive(Serialize)]
    struct Borrowed<'a> {
        #[serial(max_len = 8, alias = "nick", default)]
        name: Cow<'a, str>,
        #[serial(skip)]
        selected: bool,
        #[serial(finite)]
        position: &'a [f32; 3],
    }
    #[derive(Serialize)]
    enum Forward {
        A,
        B(u8),
    }
    #[derive(Serialize)]
    enum Backward {
        #[serial(tag = 1)]
        B(u8),
        #[serial(tag = 0)]
        A,
    }

    assert_eq!(fingerprint::<Borrowed<'_>>(), fingerprint::<Player>());
    assert_eq!(fingerprint::<&[&str]>(), fingerprint::<Vec<String>>());
    assert_eq!(fingerprint::<Forward>(), fingerprint::<Backward>());
}

#[test]
fn structure_member_names_and_tags_count() {
    macro_rules! of {
        ($($keyword:tt $body:tt)+) => {[$({
            #[derive(Serialize)]
            $keyword Sample $body
            fingerprint::<Sample>()
        }),+]};
    }
    macro_rules! of_types {
        ($($ty:ty),+) => {[$(fingerprint::<$ty>()),+]};
    }

    let derived = of! {
        struct {} struct { a: u8 } struct { b: u8 } struct { a: i8 }
        struct { a: u8, b: u8 } struct { b: u8, a: u8 } struct { a: u8, b: i8 } struct { a: i8, b: u8 }
        enum {} enum { A } enum { B } enum { A = 1 } enum { A, B } enum { B, A }
        enum { A(u8) } enum { A { a: u8 } } enum { A(u8, u8) }
    };
    let built_in = of_types! {
        u8, i8, u16, u32, u64, u128, f32, f64, bool, char, String, With<Varint, u8>, (), (u8,),
        (u8, u8), (u8, (u8, u8)), ((u8, u8), u8), [u8; 1], [u8; 2], Vec<u8>, Vec<Vec<u8>>,
        BTreeSet<u8>, Option<u8>, BTreeMap<u8, i8>, BTreeMap<i8, u8>, Vec<(u8, i8)>
    };
    let distinct: HashSet<_> = derived.iter().chain(&built_in).collect();
    assert_eq!(distinct.len(), derived.len() + built_in.len());
}
