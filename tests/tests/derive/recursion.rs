use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use serial::mem::Arena;
use serial::{Deserialize, Serialize, fingerprint, max_len};
use serial_tests::codec::{encodes_to, golden, hex};

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Node {
    kids: Vec<Node>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Room {
    doors: Vec<Door>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Door {
    to: Option<Box<Room>>,
}

#[test]
fn a_type_may_hold_itself() {
    golden(Node { kids: vec![Node { kids: vec![Node { kids: vec![] }] }] }, "01 01 00");
    assert_eq!(max_len::<Node>(), None);
}

#[test]
fn two_types_may_hold_each_other() {
    let inner = Room { doors: vec![Door { to: None }] };
    golden(Room { doors: vec![Door { to: Some(Box::new(inner)) }] }, "01 01 01 00");
    assert_eq!((max_len::<Room>(), max_len::<Door>()), (None, None));
    assert_ne!(fingerprint::<Room>(), fingerprint::<Door>());
}

#[test]
fn two_newtypes_may_hold_each_other() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Ping(Option<Box<Pong>>);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Pong(Option<Box<Ping>>);

    golden(Ping(Some(Box::new(Pong(None)))), "01 00");
}

#[test]
fn a_cycle_has_one_fingerprint_through_whichever_types_it_runs() {
    #[derive(Serialize)]
    struct Even {
        kids: Box<[Odd]>,
    }
    #[derive(Serialize)]
    struct Odd {
        kids: Vec<Rc<Even>>,
    }

    assert_eq!(fingerprint::<Even>(), fingerprint::<Node>());
    assert_eq!(fingerprint::<Odd>(), fingerprint::<Node>());
}

#[test]
fn recursion_may_run_through_any_pointer_or_collection() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Expr<T> {
        Leaf(T),
        Pair(Box<[Self; 2]>),
        Shared(Rc<RefCell<Expr<T>>>),
        Named(BTreeMap<u8, Self>),
        Tagged(Vec<(u8, Result<Self, Box<Self>>)>),
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Peano(Option<Box<Peano>>);

    let shared = Expr::Shared(Rc::new(RefCell::new(Expr::Leaf(7u8))));
    let named = Expr::Named([(1, Expr::Tagged(vec![(2, Ok(Expr::Leaf(8)))]))].into());
    golden(Expr::Pair(Box::new([shared, named])), "01  02 00 07  03 01 01 04 01 02 00 00 08");
    golden(Peano(Some(Box::new(Peano(None)))), "01 00");
    assert_eq!(fingerprint::<Peano>(), fingerprint::<Option<Peano>>());
    assert_ne!(fingerprint::<Expr<u8>>(), fingerprint::<Expr<i8>>());
}

#[test]
fn a_recursive_field_may_have_attributes() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Tree<T> {
        value: T,
        #[serial(max_len = 1, finite, default)]
        kids: Vec<Tree<T>>,
        #[serial(sorted)]
        named: HashMap<u8, Tree<T>>,
    }

    let leaf = |value| Tree { value, kids: vec![], named: HashMap::new() };
    let tree = Tree { value: 1u8, kids: vec![leaf(2)], named: [(5, leaf(4)), (3, leaf(6))].into() };
    golden(tree, "01  01 020000  02 03 060000 05 040000");
    assert_eq!(max_len::<Tree<u8>>(), None);
}

#[test]
fn references_to_itself_live_in_an_arena() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Outline<'a> {
        title: &'a str,
        next: Option<&'a Outline<'a>>,
        parts: &'a [Outline<'a>],
    }

    let leaf = |title| Outline { title, next: None, parts: &[] };
    let (next, parts) = (leaf("b"), [leaf("c")]);
    let outline = Outline { title: "a", next: Some(&next), parts: &parts };
    let bytes = hex("0161  01 0162 00 00  01 0163 00 00");
    encodes_to(&outline, &bytes);
    assert_eq!(serial::from_bytes_in::<Outline<'_>>(&bytes, &Arena::new()).unwrap(), outline);
}
