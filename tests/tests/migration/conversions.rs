//! `migrate(from = .., with = ..)`, and how one of several is chosen.

use std::collections::BTreeMap;

use super::support::{becomes, misfit, obstacle, report};

types! {
    /// A release in which the field had the type `T`.
    struct Was<T> { size: T }
}

#[test]
fn a_function_converts_only_the_former_type() {
    types! { struct New { #[serial(migrate(from = u16, with = |cm| f32::from(cm) / 100.0))] size: f32 } }
    becomes(
        vec![Was { size: 250u16 }, Was { size: 50 }],
        vec![New { size: 2.5 }, New { size: 0.5 }],
    );
    becomes(Was { size: 250f32 }, New { size: 250.0 });
    assert_eq!(report::<Was<u16>, New>(), ["Converted New.size: converted from `u16`"]);
}

#[test]
fn without_a_function_try_from_converts() {
    types! { struct New { #[serial(migrate(from = u32), migrate(from = bool, with = |_| '?'))] size: char } }
    becomes(Was { size: 0x41u32 }, New { size: 'A' });
    becomes(Was { size: true }, New { size: '?' });
    let why = char::try_from(0xd800u32).unwrap_err();
    assert_eq!(misfit::<New, _>(Was { size: 0xd800u32 }), format!("Was.size: {why} at byte 0"));
}

#[test]
fn a_fallible_function_fails_the_load_in_its_own_words() {
    fn parse(text: String) -> Result<u8, String> {
        text.parse().map_err(|_| format!("{text:?} is no size"))
    }
    types! { struct New { #[serial(migrate(from = String, with = parse))] size: u8 } }
    let was = |size: &str| Was { size: size.to_owned() };
    becomes(was("12"), New { size: 12 });
    assert_eq!(
        misfit::<Vec<New>, _>(vec![was("1"), was("big")]),
        "[1].size: \"big\" is no size at byte 3"
    );
}

#[test]
fn both_ends_of_a_conversion_are_padded_where_they_stand() {
    fn doubled(old: (u8, Vec<u64>)) -> Vec<u32> {
        old.1.into_iter().map(|number| 2 * number as u32).collect()
    }
    types! { struct New { #[serial(migrate(from = (u8, Vec<u64>), with = doubled))] size: Vec<u32> } }
    for text in (0..9).map(|len| "x".repeat(len)) {
        becomes((text.clone(), Was { size: (0u8, vec![4u64]) }), (text, New { size: vec![8] }));
    }
}

#[test]
fn a_former_type_migrates_too() {
    types! {
        struct Oldest { w: String }
        struct Older {
            #[serial(alias = "w", migrate(from = String, with = |w: String| w.len() as u8))]
            width: u8,
            #[serial(default = 10)]
            height: u8,
        }
        struct New { #[serial(migrate(from = Older, with = |old: Older| old.width * old.height))] size: u8 }
    }
    becomes(Was { size: Oldest { w: "abc".into() } }, New { size: 30 });
    becomes(Was { size: Older { width: 2, height: 4 } }, New { size: 8 });
    assert_eq!(
        report::<Was<Oldest>, New>(),
        [
            "Converted New.size: converted from `Oldest`",
            "Kept New.size.width: renamed from `w`",
            "Kept New.size.height: added, as its default",
            "Converted New.size.width: converted from `String`",
        ]
    );
}

#[test]
fn conversions_inside_a_former_type_keep_its_order_and_padding() {
    types! {
        struct Oldest { tail: Vec<u64>, first: u8, name: String, second: u8 }
        struct Older {
            name: String,
            #[serial(migrate(from = u8, with = |number: u8| vec![number.into()]))]
            second: Vec<u128>,
            #[serial(migrate(from = u8, with = |number: u8| vec![number.into()]))]
            first: Vec<u16>,
            tail: Vec<u64>,
        }
        struct New { #[serial(migrate(from = Older, with = |old| format!("{old:?}")))] size: String }
    }
    for name in (0..20).map(|len| "x".repeat(len)) {
        let old = Was { size: Oldest { tail: vec![3], first: 1, name: name.clone(), second: 2 } };
        let size = format!("{:?}", Older { name, second: vec![2], first: vec![1], tail: vec![3] });
        becomes(vec![old; 2], vec![New { size }; 2]);
    }
}

#[test]
fn a_former_type_that_lacks_an_attribute_is_what_the_error_names() {
    types! {
        struct OldItem { id: u8 }
        struct Item { id: u8, price: u8 }
        struct New {
            #[serial(migrate(from = Vec<Item>, with = |_| BTreeMap::new()))]
            size: BTreeMap<u8, Item>,
        }
    }
    let error = obstacle::<Was<Vec<OldItem>>, New>();
    assert!(error.starts_with("New.size[].price: the stored data has nothing"), "{error}");
}

#[test]
fn an_alias_marks_data_of_the_same_type_as_old() {
    types! {
        struct New {
            #[serial(alias = "size", migrate(from = u32, with = |meters| meters * 1000))]
            millimeters: u32,
        }
        struct Recent { millimeters: u32, more: () }
        #[serial(removed("more"))]
        struct Later {
            #[serial(alias = "size", migrate(from = u32, with = |meters| meters * 1000))]
            millimeters: u32,
        }
        struct RenamedAgain {
            #[serial(alias = "size", alias = "millimeters", migrate(from = u32, with = |m| m * 1000))]
            length: u32,
        }
    }
    becomes(Was { size: 2u32 }, New { millimeters: 2000 });
    becomes(Recent { millimeters: 2, more: () }, Later { millimeters: 2 });
    becomes(New { millimeters: 2 }, RenamedAgain { length: 2 });
    becomes(Was { size: 2u32 }, RenamedAgain { length: 2000 });
}

#[test]
fn a_tie_is_an_error_until_an_exact_type_settles_it() {
    types! {
        struct Tied { #[serial(migrate(from = u16, with = |old| u64::from(old) * 100))] size: u64 }
        struct Settled {
            #[serial(migrate(from = u16, with = |old| u64::from(old) * 100), migrate(from = u32))]
            size: u64,
        }
        struct Meters(u16);
        struct Twice {
            #[serial(migrate(from = u16, with = |_| 'a'), migrate(from = Meters, with = |_| 'b'))]
            size: char,
        }
    }
    assert_eq!(
        obstacle::<Was<u32>, Tied>(),
        "Tied.size: stored as `u32`, which could be read in more than one way; give each \
         `migrate` here `before = N`, with the version that it came in, or add \
         `#[serial(migrate(from = u32, with = ..))]`"
    );
    becomes(Was { size: 3u32 }, Settled { size: 3 });
    becomes(Was { size: 3u16 }, Settled { size: 300 });
    assert!(obstacle::<Was<u16>, Twice>().contains("more than one way"));
}

#[test]
fn a_type_that_knows_every_variant_beats_one_that_does_not() {
    types! {
        enum Stored { Small, Huge }
        enum Former { Small, Huge, Tiny }
        enum Size { Small, Large }
        struct New {
            #[serial(migrate(from = Former, with = |old| if old == Former::Huge { Size::Large } else { Size::Small }))]
            size: Size,
        }
    }
    becomes(Was { size: Stored::Huge }, New { size: Size::Large });
}

#[test]
fn a_conversion_runs_at_each_level_of_a_recursive_type() {
    types! {
        struct Old { next: Option<Box<Old>> }
        struct New { #[serial(migrate(from = Option<New>, with = Vec::from_iter))] next: Vec<New> }
    }
    let old = (0..3).fold(Old { next: None }, |next, _| Old { next: Some(next.into()) });
    becomes(old, (0..3).fold(New { next: vec![] }, |next, _| New { next: vec![next] }));
}
