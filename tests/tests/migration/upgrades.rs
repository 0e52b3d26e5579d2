//! `upgrade`: steps that take and give today's type, of which every one that is due runs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU32, Ordering};

use serial::migrate::{Effect, Options, Plan};
use serial::schema::Graph;
use serial::{Deserialize, ErrorKind, Serialize, save};

use super::support::{load_across, report, stored};

#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[serial(upgrade(before = 3, with = |old: Money| Money(old.0 * 100)))]
struct Money(u32);

types! {
    struct Was<T> { value: T }
}

#[test]
fn every_step_that_is_due_runs_oldest_first() {
    types! {
        struct Now {
            #[serial(upgrade(before = 4, with = |it| it * 10))]
            #[serial(upgrade(before = 2, with = |it| it + 1))]
            value: u32,
        }
    }
    let loaded =
        [1, 2, 3, 4].map(|from| load_across::<Now>(from, &Was { value: 7u8 }, 4).unwrap().value);
    assert_eq!(loaded, [80, 70, 70, 7]);
    assert_eq!(load_across::<Now>(4, &Now { value: 7 }, 5).unwrap().value, 7);
}

#[test]
fn the_order_holds_between_a_type_its_fields_and_the_types_inside() {
    types! {
        struct Old { gold: u32, bank: Vec<u32> }
        #[serial(upgrade(before = 2, with = |it: Self| Self { gold: it.gold + 1, bank: vec![Money(it.bank[0].0 + 1)] }))]
        #[serial(upgrade(before = 5, with = |it: Self| Self { gold: it.gold + it.bank[0].0, ..it }))]
        struct Now {
            #[serial(upgrade(before = 4, with = |it| it * 10))]
            gold: u32,
            bank: Vec<Money>,
        }
    }
    let file = save::Options::new().version(1).to_vec(&Old { gold: 1, bank: vec![2] }).unwrap();
    let loaded = save::Options::new().version(5).from_bytes::<Now>(&file).unwrap();
    assert_eq!(loaded.value, Now { gold: 320, bank: vec![Money(300)] });
    let mut changes: Vec<_> = loaded.changes.iter().map(ToString::to_string).collect();
    changes.sort();
    assert_eq!(
        changes,
        [
            "Now.bank[]: upgraded to version 3",
            "Now.gold: upgraded to version 4",
            "Now: upgraded to version 2",
            "Now: upgraded to version 5",
        ]
    );
    assert!(loaded.changes.iter().all(|change| change.effect() == Effect::Converted));
}

#[test]
fn of_two_conversions_from_self_one_runs_and_of_two_upgrades_both() {
    types! {
        struct Old { a: u32, b: u32 }
        #[serial(migrate(from = Self, before = 2, with = |it: Self| Self { a: it.a * 10, ..it }))]
        #[serial(migrate(from = Self, before = 3, with = |it: Self| Self { b: it.b * 10, ..it }))]
        struct Migrated { a: u32, b: u32 }
        #[serial(upgrade(before = 2, with = |it: Self| Self { a: it.a * 10, ..it }))]
        #[serial(upgrade(before = 3, with = |it: Self| Self { b: it.b * 10, ..it }))]
        struct Upgraded { a: u32, b: u32 }
    }
    assert_eq!(
        load_across::<Migrated>(1, &Old { a: 1, b: 2 }, 3).unwrap(),
        Migrated { a: 10, b: 2 }
    );
    assert_eq!(
        load_across::<Upgraded>(1, &Old { a: 1, b: 2 }, 3).unwrap(),
        Upgraded { a: 10, b: 20 }
    );
}

#[test]
fn it_runs_once_after_any_migrate() {
    types! {
        struct Field {
            #[serial(migrate(from = String, before = 3, with = |it: String| it.parse::<u32>()))]
            #[serial(upgrade(before = 2, with = |it| it + 1), upgrade(before = 4, with = |it| it * 10))]
            value: u32,
        }
        #[serial(migrate(from = Self, before = 2, with = |it: Self| Self { value: Money(it.value.0 + 1) }))]
        struct FromSelf { value: Money }
        struct FromOwnType {
            #[serial(migrate(from = Money, before = 2, with = |it: Money| Money(it.0 + 1)))]
            value: Money,
        }
        #[serial(migrate(from = Was<u32>, before = 2, with = |it: Was<u32>| Self { coins: it.value, bank: Money(it.value) }))]
        struct Rebuilt {
            #[serial(upgrade(before = 4, with = |it| it * 10))]
            coins: u32,
            bank: Money,
        }
        struct Gathered {
            #[serial(migrate(fields = Was<u32>, before = 2, with = |it: Was<u32>| it.value + 1))]
            #[serial(upgrade(before = 3, with = |it| it * 10))]
            other: u32,
        }
    }
    let seven = Was { value: 7u32 };
    assert_eq!(load_across::<Field>(1, &Was { value: "7" }, 4).unwrap().value, 80);
    assert_eq!(load_across::<FromSelf>(1, &seven, 4).unwrap().value, Money(800));
    assert_eq!(load_across::<FromOwnType>(1, &seven, 4).unwrap().value, Money(800));
    assert_eq!(
        load_across::<Rebuilt>(1, &seven, 4).unwrap(),
        Rebuilt { coins: 70, bank: Money(700) }
    );
    assert_eq!(load_across::<Gathered>(1, &seven, 4).unwrap().other, 80);
}

#[test]
fn a_function_gets_finished_values_and_they_are_not_upgraded_again() {
    types! {
        struct Listed {
            #[serial(migrate(from = Option<Money>, before = 2, with = |it: Option<Money>| Vec::from_iter(it)))]
            value: Vec<Money>,
        }
        struct Unwrapped {
            #[serial(migrate(from = Vec<Money>, before = 5, with = |it: Vec<Money>| it[0].0))]
            value: u32,
        }
        // The function is newer than the upgrade, so it gives what that would.
        struct Wrapped {
            #[serial(migrate(from = u32, before = 5, with = Money))]
            value: Money,
        }
    }
    assert_eq!(
        load_across::<Listed>(1, &Was { value: Some(7u32) }, 5).unwrap().value,
        [Money(700)]
    );
    assert_eq!(load_across::<Unwrapped>(1, &Was { value: vec![7u32] }, 5).unwrap().value, 700);
    assert_eq!(load_across::<Wrapped>(1, &Was { value: 7u32 }, 5).unwrap().value, Money(7));
}

#[test]
fn each_level_of_a_recursive_type_is_upgraded_once() {
    types! {
        struct First { size: u32, kids: Vec<First> }
        struct Former { size: u32, kids: Vec<Tree> }
        #[serial(migrate(from = Former, before = 2, with = |it: Former| Self { weight: it.size, kids: it.kids }))]
        #[serial(upgrade(before = 3, with = |it: Self| Self { weight: it.weight + 1, ..it }))]
        struct Tree {
            #[serial(upgrade(before = 4, with = |it| it * 10))]
            weight: u32,
            kids: Vec<Tree>,
        }
        struct Second { weight: u32, kids: Vec<Second> }
    }
    let expected = Tree { weight: 20, kids: vec![Tree { weight: 30, kids: vec![] }] };
    let first = First { size: 1, kids: vec![First { size: 2, kids: vec![] }] };
    let second = Second { weight: 1, kids: vec![Second { weight: 2, kids: vec![] }] };
    assert_eq!(load_across::<Tree>(1, &first, 4).unwrap(), expected);
    assert_eq!(load_across::<Tree>(2, &second, 4).unwrap(), expected);
}

#[test]
fn a_default_is_todays_value() {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    types! {
        struct Old { value: u32, row: [u32; 1] }
        struct Added {
            value: Money,
            #[serial(default = [Money(5); 2])]
            row: [Money; 2],
            #[serial(default = Money(CALLS.fetch_add(1, Ordering::Relaxed) + 5))]
            bank: Money,
            #[serial(default = 5, upgrade(before = 3, with = |it| it * 10))]
            lives: u32,
        }
        #[serial(upgrade(before = 2, with = |it: Self| Self { set: Money(it.value), ..it }))]
        struct Filled {
            value: u32,
            #[serial(default = Money(5))]
            set: Money,
            #[serial(default = Money(5))]
            left: Money,
        }
    }
    assert_eq!(
        load_across::<Added>(1, &Old { value: 7, row: [2] }, 3).unwrap(),
        Added { value: Money(700), row: [Money(200), Money(5)], bank: Money(5), lives: 5 }
    );
    assert_eq!(
        load_across::<Filled>(1, &Was { value: 7u32 }, 3).unwrap(),
        Filled { value: 7, set: Money(700), left: Money(5) }
    );
}

#[test]
fn a_stored_value_is_never_taken_for_the_default() {
    types! {
        enum Old { Purse { coins: u32 }, Pouch {} }
        enum Merged {
            #[serial(alias = "Pouch")]
            Purse { #[serial(default = Money(5))] coins: Money },
        }
    }
    let error = load_across::<Merged>(1, &Old::Purse { coins: 5 }, 3).unwrap_err();
    assert!(error.to_string().contains("the rest are its `default`"), "{error}");
}

#[test]
fn no_value_is_rounded_to_a_new_grid_before_its_unit_has_changed() {
    types! {
        struct Share { #[serial(quantize(min = 0.0, max = 1.0, bits = 8))] value: f32 }
        struct Percent { #[serial(quantize(min = 0.0, max = 100.0, bits = 8), upgrade(before = 2, with = |it| it * 100.0))] value: f32 }
        #[serial(upgrade(before = 2, with = |it: Self| Self { value: it.value * 100.0 }))]
        struct OnType { #[serial(quantize(min = 0.0, max = 100.0, bits = 8))] value: f32 }
    }
    let error = load_across::<Percent>(1, &Share { value: 0.15 }, 2).unwrap_err();
    assert!(error.to_string().contains("convert it with `migrate`"), "{error}");

    let folder = tempfile::tempdir().unwrap();
    let releases = serial::migrate::Releases::new(folder.path());
    releases.clone().version(1).record::<Share>("1").unwrap();
    let error = releases.version(2).check::<OnType>().unwrap_err();
    assert!(error.to_string().contains("OnType rounded before 2"), "{error}");
}

#[test]
fn it_reaches_into_every_container() {
    types! {
        enum Loot<T> { Nothing, Coins(T), Chest { inside: T } }
        struct All<T: Ord> {
            option: Option<T>,
            array: [T; 2],
            map: BTreeMap<T, T>,
            set: BTreeSet<T>,
            tuple: (u8, Box<T>),
            loot: Vec<Loot<T>>,
            padded: Vec<f64>,
        }
    }
    fn all<T: Ord>(of: impl Fn(u32) -> T) -> All<T> {
        All {
            option: Some(of(1)),
            array: [of(2), of(3)],
            map: [(of(4), of(5))].into(),
            set: [of(6), of(7)].into(),
            tuple: (1, Box::new(of(8))),
            loot: vec![Loot::Nothing, Loot::Coins(of(9)), Loot::Chest { inside: of(10) }],
            padded: vec![0.5],
        }
    }
    assert_eq!(
        load_across::<All<Money>>(1, &all(|it| it as u8), 3).unwrap(),
        all(|it| Money(it * 100))
    );

    let (map, pairs) = (BTreeMap::from([(1u32, 2u32)]), [(Money(100), Money(200))]);
    assert_eq!(load_across::<Vec<(Money, Money)>>(1, &map, 3).unwrap(), pairs);
    assert_eq!(
        load_across::<BTreeMap<Money, Money>>(1, &vec![(1u32, 2u32)], 3).unwrap(),
        pairs.into()
    );
    assert_eq!(load_across::<Option<Money>>(1, &7u32, 3).unwrap(), Some(Money(700)));
    assert_eq!(load_across::<(Money, Option<u8>)>(1, &7u32, 3).unwrap(), (Money(700), None));
    assert_eq!(load_across::<Money>(1, &7u32, 3).unwrap(), Money(700));
}

#[test]
fn it_works_on_variants_adapters_generics_and_bits() {
    types! {
        enum OldItem { Potion(u8), Scroll { text: String } }
        enum Item {
            Potion(#[serial(upgrade(before = 2, with = |it| it + 1))] u8),
            Scroll {
                #[serial(max_len = 9, upgrade(before = 2, with = |it: String| it + "!"))]
                text: String,
            },
        }
        struct Level(#[serial(varint, upgrade(before = 2, with = |it| it * 1000))] u64);
        #[serial(upgrade(before = 2, with = |it: Self| Self(it.1, it.0)))]
        struct Pair<T>(T, T);

        #[serial(bit_packed)]
        struct OldInner { on: bool }
        #[serial(bit_packed)]
        struct OldBits { #[serial(range(min = 0, max = 99))] hp: u8, inner: OldInner }
        #[serial(bit_packed, upgrade(before = 2, with = |it: Self| Self { on: !it.on }))]
        struct Inner { on: bool }
        #[serial(bit_packed)]
        struct Bits { #[serial(range(min = 0, max = 99), upgrade(before = 3, with = |it| it * 2))] hp: u8, inner: Inner }
    }
    let items = (vec![OldItem::Potion(1), OldItem::Scroll { text: "a".into() }], vec![1.5f32]);
    assert_eq!(
        load_across::<(Vec<Item>, Vec<f32>)>(1, &items, 3).unwrap(),
        (vec![Item::Potion(2), Item::Scroll { text: "a!".into() }], vec![1.5])
    );
    assert_eq!(load_across::<Level>(1, &7u8, 3).unwrap(), Level(7000));
    assert_eq!(load_across::<Pair<u8>>(1, &(1u8, 2u8), 3).unwrap(), Pair(2, 1));
    assert_eq!(
        load_across::<Bits>(1, &OldBits { hp: 7, inner: OldInner { on: false } }, 3).unwrap(),
        Bits { hp: 14, inner: Inner { on: true } }
    );
}

#[test]
fn it_can_mend_what_todays_rules_refuse() {
    types! {
        struct Old { count: u8, name: String }
        #[serial(validate = |it: &Self| it.count <= 64)]
        #[serial(upgrade(before = 2, with = |it: Self| Self { count: it.count.min(64), ..it }))]
        struct Stack {
            count: u8,
            #[serial(max_len = 2, upgrade(before = 2, with = |it: String| it[..2].to_owned()))]
            name: String,
        }
        #[serial(validate = |it: &Self| it.value <= 64, upgrade(before = 2, with = |it| it))]
        struct Unmended { value: u8 }
    }
    let old = Old { count: 200, name: "torch".into() };
    assert_eq!(load_across::<Stack>(1, &old, 2).unwrap(), Stack { count: 64, name: "to".into() });
    let error = load_across::<Unmended>(1, &Was { value: 200u8 }, 2).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidValue);
}

#[test]
fn a_step_that_fails_names_the_value() {
    types! {
        struct Unit { #[serial(upgrade(before = 2, with = |it: u8| it.checked_mul(10).ok_or("too many")))] value: u8 }
    }
    let old = Was { value: vec![Was { value: 1u8 }, Was { value: 99 }] };
    let error = load_across::<Was<Vec<Unit>>>(1, &old, 2).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Incompatible, "Was.value[1].value"));
    assert!(error.to_string().contains("too many"), "{error}");
}

#[test]
fn keys_that_become_equal_are_never_lost_in_silence() {
    #[derive(Serialize, Deserialize, Debug, PartialEq, Eq, PartialOrd, Ord)]
    #[serial(upgrade(before = 2, with = |it: Self| Self(it.0 / 10)))]
    struct Tens(u8);
    #[derive(Serialize, Deserialize, Debug)]
    struct Merged {
        #[serial(merge = |first, second| first + second)]
        value: BTreeMap<Tens, u8>,
    }
    let map = BTreeMap::from([(11u8, 1u8), (12, 2)]);
    assert!(load_across::<BTreeMap<Tens, u8>>(1, &map, 2).is_err());
    assert_eq!(
        load_across::<Merged>(1, &Was { value: map }, 2).unwrap().value,
        [(Tens(1), 3)].into()
    );
}

#[test]
fn a_writer_that_had_a_step_needs_it_no_more_whatever_its_version() {
    types! {
        struct Second { #[serial(upgrade(before = 1, with = |it| it * 10))] value: u32 }
        struct Third {
            #[serial(upgrade(before = 1, with = |it| it * 10), upgrade(before = 2, with = |it| it + 1))]
            value: u32,
        }
        struct Twins {
            #[serial(upgrade(before = 1, with = |it| it * 10), upgrade(before = 1, with = |it| it + 1))]
            value: u32,
        }
    }
    assert_eq!(load_across::<Third>(0, &Second { value: 70 }, 0).unwrap().value, 71);
    assert_eq!(
        load_across::<Was<Money>>(0, &(Was { value: Money(7) }), 0).unwrap().value,
        Money(7)
    );
    assert_eq!(load_across::<Option<Money>>(0, &Money(7), 0).unwrap(), Some(Money(7)));
    assert_eq!(
        load_across::<Twins>(0, &Second { value: 70 }, 0).unwrap_err().kind(),
        ErrorKind::Incompatible
    );
    assert_eq!(
        load_across::<Second>(0, &Third { value: 71 }, 0).unwrap_err().kind(),
        ErrorKind::TooNew
    );
}

#[test]
fn a_plan_needs_the_version_and_the_code() {
    let (old, new) = (stored::<u32>(), Graph::of::<Money>());
    let error = Plan::new(&old, &new, Options::new()).unwrap_err();
    assert!(error.to_string().contains("stored_version"), "{error}");
    assert!(Plan::new(&old, &stored::<Money>(), Options::new().stored_version(1)).is_err());
    assert!(Plan::new(&old, &new, Options::new().stored_version(3)).unwrap().is_identity());
    assert_eq!(report::<Money, Money>(), [""; 0]);
}

#[test]
fn the_schema_records_it_as_the_format_says() {
    let expected: [&[u8]; _] = [
        b"\x02",
        b"\x03\x01\x02\x00\x00",          // node 0: Int, u32
        b"\x0d\x00\x05Money\x01\x00\x00", // node 1: a Tuple around node 0
        b"\x03",
        b"\x10\x00\x01\x03",     // member 0 has an upgrade before version 3
        b"\x0a\x01\x02\x00\x00", // node 1 is a wrapper in role 0
        b"\x0b\x01\x00",         // and stands around the root
    ];
    assert_eq!(Graph::of::<Money>().to_bytes(), expected.concat());
}
