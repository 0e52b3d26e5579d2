//! Attributes in the text of a schema.

use serial::schema::Graph;
use serial_tests::codec::hex;

use super::support::stored;

#[test]
fn attributes_print_where_they_are_written() {
    types! {
        struct Grid { x: u8 }
        #[serial(removed("mana", "a \"b\""))]
        struct Hero {
            #[serial(alias = "at", default, migrate(from = Grid, with = |grid: Grid| grid.x))]
            place: u8,
            pair: Pair,
            pet: Pet,
        }
        struct Pair(u8, #[serial(default)] u8);
        enum Pet {
            #[serial(other, alias = "Nothing")]
            None,
            Cat(#[serial(migrate(from = (u8, u8), with = |_| (0, 0, 0)))] (u8, u8, u8)),
            #[serial(removed("age"))]
            Dog { #[serial(default)] tricks: u8 },
        }
    }
    assert_eq!(
        stored::<Hero>().to_string(),
        r#"#[serial(removed("mana"), removed("a \"b\""))]
struct Hero {
    #[serial(alias = "at", default, migrate(from = Grid))]
    place: u8,
    pair: Pair,
    pet: Pet,
}

struct Grid {
    x: u8,
}

struct Pair(u8, #[serial(default)] u8);

enum Pet {
    #[serial(alias = "Nothing", other)]
    None = 0,
    Cat(#[serial(migrate(from = (u8, u8)))] (u8, u8, u8)) = 1,
    #[serial(removed("age"))]
    Dog { #[serial(default)] tricks: u8 } = 2,
}
"#
    );
}

#[test]
fn a_former_type_that_leads_back_prints_once() {
    let bytes = hex("03 0a000001 0001  0d000001 0002  01000000  01 03 01 01 01");
    assert_eq!(
        Graph::from_bytes(&bytes).unwrap().to_string(),
        "type Root = Vec<Type>;\n\ntype Type = (#[serial(migrate(from = Type))] bool,);\n"
    );
}
