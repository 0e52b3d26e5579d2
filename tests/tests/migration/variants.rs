//! Variants that are added, moved, renamed and removed.

use std::collections::BTreeSet;

use super::support::{becomes, load, misfit, obstacle, plan, report};

types! {
    #[derive(Eq, PartialOrd, Ord)]
    enum Old { Idle, Walk(u8), Cast { spell: String, cost: u8 }, Trade(u8, u8) }
}

fn all() -> Vec<Old> {
    vec![Old::Trade(1, 2), Old::Cast { spell: "fog".into(), cost: 3 }, Old::Walk(4), Old::Idle]
}

#[test]
fn variants_go_by_name_whatever_their_tags() {
    types! {
        enum New {
            #[serial(removed("cost"))]
            Cast { spell: String, target: Option<u32> },
            Swim,
            #[serial(alias = "Walk", tag = 70_000)]
            Move(u16),
            Idle,
            #[serial(tag = 3)]
            Trade(u8, u8, #[serial(default = 9)] u8),
        }
    }
    let cast = New::Cast { spell: "fog".into(), target: None };
    becomes(all(), vec![New::Trade(1, 2, 9), cast, New::Move(4), New::Idle]);
    assert_eq!(
        report::<Old, New>(),
        [
            "Kept New.Idle: tag changed from 0 to 70001",
            "Kept New.Move: tag changed from 1 to 70000",
            "Kept New.Move: renamed from `Walk`",
            "Kept New.Cast: tag changed from 2 to 0",
            "Kept New.Swim: a new variant",
            "Kept New.Move: changed from `u8` to `u16`",
            "Dropped New.Cast.cost: removed",
            "Kept New.Cast.target: added, as `None`",
            "Kept New.Trade.2: added, as its default",
        ]
    );
}

#[test]
fn a_variant_inserted_among_units_shifts_no_value() {
    types! {
        enum Old { Grass, Water }
        enum Inserted { Grass, Sand, Water }
        enum Appended { Grass, Water, Sand }
    }
    becomes([Old::Water, Old::Grass], [Inserted::Water, Inserted::Grass]);
    assert!(!plan::<Old, Inserted>().unwrap().is_identity());
    assert!(plan::<Old, Appended>().unwrap().is_identity());
}

#[test]
fn a_removed_variant_fails_only_the_data_that_holds_it() {
    types! {
        enum New { Idle, Walk(u8), Trade(u8, u8) }
        struct Log<T> { steps: Vec<T> }
    }
    becomes(vec![Old::Walk(1), Old::Trade(2, 3)], vec![New::Walk(1), New::Trade(2, 3)]);
    assert_eq!(
        misfit::<Log<New>, _>(Log { steps: all() }),
        "Log.steps[1].Cast: with no `#[serial(alias = \"..\")]` or `#[serial(other)]` on another \
         variant, nothing can take the place of this one at byte 4"
    );
    assert_eq!(
        report::<Old, New>()[0],
        "Checked New.Cast: removed, so data that holds it does not load"
    );
}

#[test]
fn other_stands_in_for_removed_variants() {
    types! {
        #[derive(Eq, PartialOrd, Ord)]
        enum New { Idle, Walk(u8), #[serial(other)] Unknown }
    }
    becomes((all(), 7u8), (vec![New::Unknown, New::Unknown, New::Walk(4), New::Idle], 7u8));
    assert_eq!(report::<Old, New>()[0], "Dropped New.Cast: removed, and loads as `Unknown`");

    let merged = load::<BTreeSet<New>, _>(&BTreeSet::from_iter(all())).unwrap();
    assert_eq!(merged, [New::Idle, New::Walk(4), New::Unknown].into());
}

#[test]
fn aliases_merge_variants() {
    types! {
        enum Old { Red(u8), Pink(u8), Rose(u16) }
        enum New { #[serial(alias = "Pink", alias = "Rose")] Red(u16) }
    }
    becomes([Old::Rose(1), Old::Pink(2), Old::Red(3)], [1, 2, 3].map(New::Red));
}

#[test]
fn a_variant_gains_its_first_fields_and_loses_its_last() {
    types! {
        enum Old { A, B, C, D, E { x: u8 } }
        enum New {
            A(Option<u8>),
            B(#[serial(default = 3)] u8),
            C { #[serial(default)] x: u8 },
            D(#[serial(migrate(from = (), with = |()| Some(1)))] Option<u8>),
            #[serial(removed("x"))]
            E,
        }
    }
    becomes(
        [Old::A, Old::B, Old::C, Old::D, Old::E { x: 5 }],
        [New::A(None), New::B(3), New::C { x: 0 }, New::D(Some(1)), New::E],
    );
}

#[test]
fn an_empty_struct_that_is_made_optional_stays() {
    types! {
        struct OldMark;
        struct Mark { color: Option<u8> }
        enum Old { Marked(OldMark) }
        enum New { Marked(Option<Mark>) }
    }
    becomes(Old::Marked(OldMark), New::Marked(Some(Mark { color: None })));
}

#[test]
fn a_changed_payload_names_the_field_to_convert() {
    types! { enum New { Trade(u8, String) } }
    assert_eq!(
        obstacle::<Old, New>(),
        "New.Trade.1: stored as `u8`, which cannot become `String`; put \
         `#[serial(migrate(from = u8, with = ..))]` on the field"
    );
}

#[test]
fn a_variant_of_another_form_is_converted_where_the_enum_is_held() {
    types! {
        enum OldItem { Potion(u8) }
        enum Item { Potion { heal: u8 } }
        struct Hand<T> { held: T }
        struct Converting {
            #[serial(migrate(from = OldItem, with = |OldItem::Potion(heal)| Item::Potion { heal }))]
            held: Item,
        }
    }
    assert_eq!(
        obstacle::<Hand<OldItem>, Hand<Item>>(),
        "Hand.held.Potion: stored as `u8`, which cannot become the struct `{ heal: u8 }`; put \
         `#[serial(migrate(from = u8, with = ..))]` on the variant `Potion`, with a function that \
         gives the enum"
    );
    becomes(Hand { held: OldItem::Potion(2) }, Converting { held: Item::Potion { heal: 2 } });
}
