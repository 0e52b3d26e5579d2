//! Data keeps the version that wrote it, and a conversion that is due for it runs or is an error.

use serial::ErrorKind;
use serial::migrate::{Options, Plan};
use serial::save::{self, Part, Parts};
use serial::schema::Graph;

use super::support::{load, load_across, stored};

const fn version(number: u32) -> save::Options {
    save::Options::new().version(number)
}

types! {
    struct Coins { m: u32 }
    struct Cents { #[serial(migrate(from = u32, before = 2, with = |c| c * 100))] m: u32 }
    struct Upgraded { #[serial(upgrade(before = 2, with = |c| c * 100))] m: u32 }
}

/// A save of version 2, with a part of its own and one that version 1 wrote.
fn with_carried_part() -> Vec<u8> {
    let old = Part::new::<Coins>("old", &Coins { m: 7 }, &version(1), &[]).unwrap();
    let first = Parts::new("Game", [&old]).draft(&version(1)).unwrap().to_vec().unwrap();
    let carried = version(2).open_bytes(&first).unwrap().load_parts().unwrap().value;
    let new = Part::new::<Coins>("new", &Coins { m: 7 }, &version(2), &[]).unwrap();
    Parts::new("Game", [&carried[0], &new]).draft(&version(2)).unwrap().to_vec().unwrap()
}

#[test]
fn a_carried_part_keeps_its_version_in_a_struct() {
    types! {
        struct Game<T> { old: T, new: T }
        #[serial(moved(from = "old.m", to = "moved"))]
        struct Flat { #[serial(upgrade(before = 2, with = |c| c * 100))] moved: u32, new: Upgraded }
    }
    let file = with_carried_part();
    let Game::<Cents> { old, new } = version(2).from_bytes(&file).unwrap().value;
    assert_eq!((old.m, new.m), (700, 7));
    let Game::<Upgraded> { old, new } = version(3).from_bytes(&file).unwrap().value;
    assert_eq!((old.m, new.m), (700, 7));
    let Flat { moved, new } = version(3).from_bytes(&file).unwrap().value;
    assert_eq!((moved, new.m), (700, 7));
}

#[test]
fn a_part_may_have_a_mods_own_higher_version() {
    types! {
        struct Game { part: Modded }
        struct Modded { #[serial(upgrade(before = 7, with = |c| c + 1), upgrade(before = 8, with = |c| c * 100))] m: u32 }
    }
    let part = Part::new::<Coins>("part", &Coins { m: 7 }, &version(7), &[]).unwrap();
    let file = Parts::new("Game", [&part]).draft(&version(2)).unwrap().to_vec().unwrap();
    assert_eq!(version(2).from_bytes::<Game>(&file).unwrap().value.part.m, 700);
    let parts = version(2).open_bytes(&file).unwrap().load_parts().unwrap().value;
    assert_eq!(parts[0].load::<Modded>(&[]).unwrap().0.m, 700);
}

#[test]
fn metadata_keeps_its_version_through_any_number_of_saves() {
    let mut file =
        version(1).draft(&0u8).unwrap().metadata(&Coins { m: 7 }).unwrap().to_vec().unwrap();
    for number in [2, 2, 3] {
        let header = version(number).open_bytes(&file).unwrap().into_header();
        file = version(number).draft(&0u8).unwrap().metadata_from(&header).to_vec().unwrap();
        let header = version(number).open_bytes(&file).unwrap().into_header();
        assert_eq!(header.metadata::<Cents>().unwrap(), Some(Cents { m: 700 }));
    }
}

#[test]
fn an_untyped_payload_keeps_its_version() {
    types! { struct Game { wallet: Coins } struct Later { wallet: Cents } }
    let first = version(1).to_vec(&Game { wallet: Coins { m: 7 } }).unwrap();
    let (header, payload) = version(2).open_bytes(&first).unwrap().load_untyped().unwrap();
    let schema = header.schema().unwrap();
    let copy = |options: save::Options| {
        options.draft_untyped(&schema, payload.to_vec()).unwrap().to_vec().unwrap()
    };
    assert_eq!(copy(version(1)), first);

    let second = copy(version(2));
    assert_eq!(version(2).from_bytes::<Later>(&second).unwrap().value.wallet.m, 700);
    let parts = version(2).open_bytes(&second).unwrap().load_parts().unwrap().value;
    assert_eq!(parts[0].load::<Cents>(&[]).unwrap().0.m, 700);
    assert!(!Plan::new(&schema, &Graph::of::<Later>(), Options::new()).unwrap().is_identity());
}

#[test]
fn a_plan_refuses_data_of_a_newer_version() {
    let options = Options::new().stored_version(9).current_version(1);
    let error = Plan::new(&stored::<Coins>(), &Graph::of::<Coins>(), options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooNew);
    assert_eq!(error.to_string(), "Coins: the data is from version 9 of the game, and this is 1");
}

#[test]
fn a_conversion_that_is_due_and_cannot_run_is_an_error() {
    types! {
        struct Old { m: Vec<u32> }
        struct New { #[serial(migrate(from = u32, before = 2, with = |c| vec![c * 100]))] m: Vec<u32> }
        struct SkipsOne {
            #[serial(migrate(from = u32, before = 2, with = |c| vec![c * 100]))]
            #[serial(migrate(from = Vec<u32>, before = 3, with = |it| it))]
            m: Vec<u32>,
        }
        struct Advised {
            #[serial(migrate(from = u32, before = 2, with = |c| vec![c * 100]))]
            #[serial(migrate(from = Vec<u32>, before = 2, with = |it: Vec<u32>| vec![it[0] * 100]))]
            m: Vec<u32>,
        }
        #[serial(migrate(from = u32, before = 2, with = |c| Self(vec![c * 100])))]
        struct Purse(Vec<u32>);
    }
    let old = Old { m: vec![7] };
    let error = load_across::<New>(1, &old, 2).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Incompatible, "New.m"));
    assert!(
        error.to_string().contains("migrate(from = Vec<u32>, before = 2, with = ..)"),
        "{error}"
    );
    assert!(load_across::<SkipsOne>(1, &old, 3).is_err());
    assert!(load_across::<Purse>(1, &old.m, 2).is_err());
    assert_eq!(load_across::<Advised>(1, &old, 2).unwrap().m, [700]);
    assert_eq!(load_across::<New>(2, &old, 2).unwrap().m, [7]);

    // A type's conversion may be there for another of its values.
    let both = load_across::<(Purse, Purse)>(1, &(7u32, vec![7u32]), 2).unwrap();
    assert_eq!(both, (Purse(vec![700]), Purse(vec![7])));
}

#[test]
fn a_field_that_moves_is_converted_once() {
    types! {
        struct Old { hp: u32 }
        struct Stats { #[serial(alias = "hp", migrate(from = u32, with = |hp| hp * 10))] life: u32 }
        #[serial(moved(from = "hp", to = "s.life"))]
        struct New { s: Stats }
        #[serial(moved(from = "hp", to = "s.life"))]
        struct Later { s: Stats, more: Option<u8> }
        #[serial(moved(from = "life", to = "s.life"))]
        struct MovedLater { s: Stats }
    }
    let new: New = load(&Old { hp: 7 }).unwrap();
    assert_eq!(new.s.life, 70);
    assert_eq!(load::<Later, _>(&new).unwrap().s.life, 70);
    assert_eq!(load::<MovedLater, _>(&Stats { life: 70 }).unwrap().s.life, 70);
}

#[test]
fn what_a_function_gives_is_never_clamped() {
    types! {
        struct Old { m: u32 }
        struct Migrated {
            #[serial(quantize(min = 0.0, max = 100.0, bits = 8), migrate(from = u32, with = |it| it as f32 * 100.0))]
            m: f32,
        }
        struct Small { #[serial(quantize(min = 0.0, max = 100.0, bits = 8))] m: f32 }
        #[serial(bit_packed, migrate(from = Old, with = |it: Old| Self { all: [it.m as f32 * 100.0] }))]
        struct Packed { #[serial(quantize(min = 0.0, max = 100.0, bits = 8))] all: [f32; 1] }
        struct Grown {
            #[serial(quantize(min = 0.0, max = 100.0, bits = 8), upgrade(before = 2, with = |it| it * 100.0))]
            m: f32,
        }
        struct Tenth {
            #[serial(quantize(min = 0.0, max = 0.1, bits = 8), migrate(from = u32, with = |_| 0.1))]
            m: f32,
        }
    }
    let five = Old { m: 5 };
    for error in [
        load_across::<Migrated>(1, &five, 2).unwrap_err(),
        load_across::<Packed>(1, &five, 2).unwrap_err(),
        load_across::<Grown>(1, &Small { m: 5.0 }, 2).unwrap_err(),
    ] {
        assert!(error.to_string().contains("outside the `quantize` range"), "{error}");
    }
    assert_eq!(load_across::<Migrated>(1, &Old { m: 1 }, 2).unwrap().m, 100.0);
    assert_eq!(load_across::<Tenth>(1, &five, 2).unwrap().m, 0.1);
}
