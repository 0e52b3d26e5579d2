//! A schema as text.

#![expect(dead_code, reason = "only the schemas of these types are used")]

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use serial::schema::Graph;
use serial::{Schema, Serialize};

fn text<T: Schema>() -> String {
    Graph::of::<T>().to_string()
}

#[test]
fn each_struct_and_enum_is_defined_once() {
    #[derive(Serialize)]
    struct Player {
        #[serial(rename = "id", varint)]
        number: Id,
        #[serial(skip)]
        cache: u8,
        position: Point,
        played: Duration,
        bags: HashMap<String, Box<[Item]>>,
        flags: (Option<bool>, BTreeSet<char>, [f64; 2], (usize,), ()),
    }
    type Id = i32;
    #[derive(Serialize)]
    struct Point(f32, f32);
    #[derive(Serialize)]
    enum Item {
        #[serial(tag = 7)]
        Bag {
            content: Vec<Item>,
        },
        #[serial(tag = 0)]
        Junk,
        Map(Point),
        Coins(u8, u16),
    }

    let expected = "\
struct Player {
    id: Varint<i32>,
    position: Point,
    played: Duration,
    bags: Map<String, Vec<Item>>,
    flags: (Option<bool>, Set<char>, [f64; 2], (u64,), ()),
}

struct Point(f32, f32);

struct Duration {
    secs: u64,
    nanos: u32,
}

enum Item {
    Junk = 0,
    Map(Point) = 1,
    Coins(u8, u16) = 2,
    Bag { content: Vec<Item> } = 7,
}
";
    assert_eq!(text::<Player>(), expected);
}

#[test]
fn a_root_or_a_cycle_with_no_name_gets_one() {
    #[derive(Serialize)]
    struct Nest(Vec<Nest>);

    assert_eq!(text::<Vec<u8>>(), "type Root = Vec<u8>;\n");
    assert_eq!(text::<Nest>(), "type Root = Vec<Root>;\n");
    assert_eq!(text::<(u8, Nest)>(), "type Root = (u8, Type);\n\ntype Type = Vec<Type>;\n");
}

#[test]
fn instances_of_one_generic_type_are_told_apart() {
    #[derive(Serialize)]
    struct Pair<T>(T, T);

    let expected =
        "type Root = (Pair, Pair#2);\n\nstruct Pair(u8, u8);\n\nstruct Pair#2(i8, i8);\n";
    assert_eq!(text::<(Pair<u8>, Pair<i8>)>(), expected);
}
