//! Fields that are added, renamed, removed and reordered.

use std::collections::BTreeMap;

use serial::migrate::{Effect, Options, Plan};
use serial::schema::Graph;

use super::support::{apply, becomes, obstacle, plan, report, stored};

mod old {
    types! {
        pub struct Item { pub id: u16, pub hp: u8, pub note: String, pub weight: u8 }
        pub struct World<T> { pub items: T, pub gold: u32 }
    }

    pub fn item(id: u16) -> Item {
        Item { id, hp: 2, note: "gone".into(), weight: 3 }
    }
}

types! {
    #[serial(removed("note"))]
    struct Item {
        weight: u8,
        #[serial(default = vec![7])]
        charges: Vec<u64>,
        #[serial(alias = "life", alias = "hp")]
        health: u8,
        owner: Option<String>,
        id: u16,
        #[serial(default)]
        is_cursed: bool,
    }
    struct World<T> { items: T, gold: u32 }
}

fn item(id: u16) -> Item {
    Item { weight: 3, charges: vec![7], health: 2, owner: None, id, is_cursed: false }
}

#[test]
fn every_change_of_a_field_works_in_every_container() {
    macro_rules! inside {
        ($($item:ident => $items:expr),* $(,)?) => {$(
            becomes(
                old::World { items: { let $item = old::item; $items }, gold: 99 },
                World { items: { let $item = item; $items }, gold: 99 },
            );
        )*};
    }
    inside! {
        item => item(1),
        item => vec![item(1), item(2), item(3)],
        item => (0..300).map(item).collect::<Vec<_>>(),
        item => [item(1), item(2)],
        item => [Some(Box::new(item(1))), None],
        item => (true, item(1), "end".to_owned()),
        item => vec![Ok(item(1)), Err(vec![item(2)]), Err(vec![])],
        item => BTreeMap::from([(1u8, vec![Some(item(1))]), (2, vec![])]),
    }
}

#[test]
fn the_report_lists_each_change_once_at_its_shortest_path() {
    assert_eq!(
        report::<
            old::World<(Vec<Vec<old::Item>>, Vec<old::Item>)>,
            World<(Vec<Vec<Item>>, Vec<Item>)>,
        >(),
        [
            "Dropped World.items.1[].note: removed",
            "Kept World.items.1[]: fields reordered",
            "Kept World.items.1[].charges: added, as its default",
            "Kept World.items.1[].health: renamed from `hp`",
            "Kept World.items.1[].owner: added, as `None`",
            "Kept World.items.1[].is_cursed: added, as its default",
        ]
    );
}

#[test]
fn fields_of_one_type_keep_their_values_in_any_order() {
    macro_rules! orders {
        ($([$($field:ident)*])*) => {$({
            types! {
                struct Old { a: String, b: String, c: String, d: String }
                struct New { $($field: String),* }
            }
            let old = Old { a: "a".into(), b: "b".into(), c: "c".into(), d: "d".into() };
            becomes([old.clone(), old], [(); 2].map(|()| New { $($field: stringify!($field).into()),* }));
        })*};
    }
    orders!([b a c d] [d c b a] [b c d a] [d a b c] [c a d b] [a c b d]);
}

#[test]
fn the_keys_of_a_map_migrate() {
    types! {
        #[derive(Eq, PartialOrd, Ord)]
        struct Old { x: u8, y: u8 }
        #[derive(Eq, PartialOrd, Ord)]
        struct New { y: u16, x: u8 }
    }
    becomes(
        BTreeMap::from([(Old { x: 1, y: 2 }, 'a'), (Old { x: 3, y: 4 }, 'b')]),
        BTreeMap::from([(New { x: 1, y: 2 }, 'a'), (New { x: 3, y: 4 }, 'b')]),
    );
    assert_eq!(
        report::<BTreeMap<Old, char>, BTreeMap<New, char>>(),
        ["Kept [key]: fields reordered", "Kept [key].y: changed from `u8` to `u16`"]
    );
}

#[test]
fn recursive_types_migrate_at_every_level() {
    types! {
        struct OldDir { files: Vec<OldFile>, id: u8 }
        struct OldFile { archive: Option<Box<OldDir>>, size: u8 }
        struct Dir { id: u32, files: Vec<File> }
        struct File { size: u8, #[serial(default = 6)] mode: u8, archive: Option<Box<Dir>> }
    }
    let (mut old, mut new) = (OldDir { files: vec![], id: 0 }, Dir { id: 0, files: vec![] });
    for id in 1..5 {
        let file = OldFile { archive: Some(old.into()), size: 9 };
        old = OldDir { files: vec![file.clone(), OldFile { archive: None, size: id }, file], id };
        let file = File { archive: Some(new.into()), size: 9, mode: 6 };
        let files = vec![file.clone(), File { archive: None, size: id, mode: 6 }, file];
        new = Dir { files, id: id.into() };
    }
    becomes(old, new);
}

#[test]
fn a_default_is_made_for_each_value_and_written_through_its_adapter() {
    use std::cell::Cell;
    thread_local!(static NEXT: Cell<u32> = const { Cell::new(300) });
    types! {
        struct Old {}
        struct New { #[serial(varint, default = NEXT.replace(NEXT.get() + 1))] id: u32 }
    }
    let out = apply(&plan::<Vec<Old>, Vec<New>>().unwrap(), &[2]).unwrap();
    assert_eq!(*out, [2, 0xac, 2, 0xad, 2]);
}

#[test]
fn a_default_that_cannot_be_written_is_an_error() {
    types! {
        struct Old { a: u8 }
        struct New { a: u8, #[serial(range(min = 1, max = 5), default)] level: u8 }
    }
    let error = apply(&plan::<Old, New>().unwrap(), &[2]).unwrap_err();
    assert_eq!(error.kind(), serial::ErrorKind::InvalidValue, "{error}");
}

#[test]
fn tuples_and_newtypes_gain_fields_at_the_end() {
    types! {
        struct Pair(u8, u8);
        struct Triple(u8, u16, #[serial(default = 5)] u8);
        struct Id(u8);
        struct TaggedId(u8, Option<char>);
        struct Unit;
        struct Filled { #[serial(default = 4)] level: u8 }
    }
    becomes(vec![Pair(1, 2)], vec![Triple(1, 2, 5)]);
    becomes(vec![Id(1), Id(2)], vec![TaggedId(1, None), TaggedId(2, None)]);
    becomes(vec![Unit, Unit], vec![Filled { level: 4 }; 2]);
    assert_eq!(
        obstacle::<Triple, Pair>(),
        "Pair.2: stored as `u8`, and `Pair` has no such field; put \
         `#[serial(migrate(from = Triple, with = ..))]` on the root type, which may be a tuple \
         struct of one field around today's"
    );
}

#[test]
fn a_newtype_around_a_tuple_is_not_read_by_position() {
    types! {
        struct Spot((u8, u8));
        struct Tagged((u8, Option<u8>), Option<u8>);
    }
    // By position, the second number would end up in the new field.
    let expected = "Tagged: stored as the tuple `(u8, u8)`, which cannot become the tuple `Tagged`";
    assert!(obstacle::<Spot, Tagged>().starts_with(expected), "{}", obstacle::<Spot, Tagged>());
}

#[test]
fn a_field_with_no_source_names_the_attribute() {
    types! { struct Item { id: u16, hp: u8, note: String, weight: u8, price: Vec<u32> } }
    assert_eq!(
        obstacle::<old::World<Vec<old::Item>>, World<Vec<Item>>>(),
        "World.items[].price: the stored data has nothing for this `Vec<u32>`; put \
         `#[serial(default)]` on the field, or `#[serial(alias = \"..\")]` if it was renamed"
    );
}

#[test]
fn an_unknown_field_is_dropped_only_on_request() {
    types! { struct Item { id: u16, hp: u8, text: Option<String>, weight: u8 } }
    assert_eq!(
        obstacle::<old::Item, Item>(),
        "Item.note: stored as `String`, and `Item` has no such field; if it was renamed, put \
         `#[serial(alias = \"note\")]` on the field, and if it is gone or skipped, \
         `#[serial(removed(\"note\"))]` on its owner"
    );

    let lenient = Options::new().ignore_unknown_fields(true);
    let plan = Plan::new(&stored::<old::Item>(), &Graph::of::<Item>(), lenient).unwrap();
    let bytes = apply(&plan, &serial::to_vec(&old::item(1)).unwrap()).unwrap();
    assert_eq!(
        serial::from_bytes::<Item>(&bytes).unwrap(),
        Item { id: 1, hp: 2, text: None, weight: 3 }
    );
    let change = &plan.changes()[0];
    assert_eq!((change.path(), change.effect()), ("Item.note", Effect::Ignored));
    assert_eq!(change.to_string(), "Item.note: an unknown field of `String`, ignored");
}

#[test]
fn a_field_stored_under_both_its_names_is_not_dropped() {
    types! {
        struct Old { hp: u8, health: u8 }
        struct New { #[serial(alias = "hp")] health: u8 }
    }
    assert_eq!(
        obstacle::<Old, New>(),
        "New.hp: stored as `u8`, and `New` has no such field; the field with this alias is stored \
         too, so replace the alias with `#[serial(removed(\"hp\"))]` on its owner"
    );
}

#[test]
fn a_removed_field_of_any_type_is_passed_over() {
    types! {
        #[serial(bit_packed)]
        struct Flags { on: bool, level: Option<u8> }
        enum Tree { Leaf, Fork(Vec<Tree>, #[serial(varint)] i64) }
        struct Old<T> { first: u8, gone: T, last: Vec<u32> }
        #[serial(removed("gone"))]
        struct New { first: u8, last: Vec<u32> }
    }
    fn drops<T: serial::Serialize>(gone: T) {
        becomes(Old { first: 1, gone, last: vec![2] }, New { first: 1, last: vec![2] });
    }
    drops(());
    drops(vec![1u128, 2]);
    drops(BTreeMap::from([("key".to_owned(), Some([1.5f32; 3]))]));
    drops([Flags { on: true, level: Some(3) }, Flags { on: false, level: None }]);
    drops(Tree::Fork(vec![Tree::Leaf, Tree::Fork(vec![], i64::MIN)], 300));
}
