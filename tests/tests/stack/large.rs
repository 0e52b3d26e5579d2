//! Large values are not copied at each level, nor at each step of a call.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, LinkedList};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use serial::{Deserialize, DeserializeOwned, ErrorKind, Serialize, save};

use super::{KIB, MIB, USUAL, on_stack};

const BULK: usize = 16 * KIB;

#[test]
fn recursion_holds_no_copy_of_a_large_value() {
    macro_rules! check {
        ($($link:ty = $level:expr;)+) => {$(on_stack(USUAL, || {
            #[derive(Serialize, Deserialize)]
            struct Node($link, [u8; BULK]);

            let bytes = [$level.repeat(254), vec![0], vec![7; 255 * BULK]].concat();
            let node: Box<Node> = serial::from_bytes(&bytes).unwrap_or_else(|why| panic!("{why}"));
            assert!(serial::to_vec(&node).unwrap() == bytes, stringify!($link));
        });)+};
    }

    check! {
        Option<Rc<RefCell<Node>>> = [1];
        Option<Arc<Mutex<Node>>> = [1];
        Vec<Option<Node>> = [1, 1];
        Vec<Result<Node, u8>> = [1, 0];
        LinkedList<Node> = [1];
        BTreeMap<u8, Node> = [1, 0];
        HashMap<u8, Node> = [1, 0];
    }
}

#[test]
fn a_large_variant_is_not_on_the_stack_at_each_level() {
    #[derive(Serialize, Deserialize)]
    #[expect(clippy::large_enum_variant)]
    enum Chunk {
        Empty,
        Linked(Box<Chunk>),
        Filled(Box<Chunk>, [u8; BULK]),
    }

    on_stack(USUAL, || {
        let linked = [vec![1; 256], vec![0]].concat();
        let filled = [vec![2; 256], vec![0], vec![7; 256 * BULK]].concat();
        let mut chunk = Chunk::Empty;
        for bytes in [&linked, &linked, &filled, &filled] {
            serial::from_bytes_into(&mut chunk, bytes).unwrap();
            assert!(serial::to_vec(&chunk).unwrap() == *bytes);
        }
        let cut = serial::from_bytes::<Chunk>(&filled[..2 * BULK]).err().unwrap();
        assert_eq!(cut.kind(), ErrorKind::Truncated);
    });
}

#[derive(Serialize, Deserialize)]
struct Region {
    name: String,
    tiles: [u8; 128 * KIB],
}

fn region() -> Region {
    Region { name: "north".into(), tiles: [7; 128 * KIB] }
}

/// Each call's stack includes the value that it returns.
fn loads<T: Serialize + DeserializeOwned>(make: fn() -> T, release_stack: usize) {
    let stack = if cfg!(debug_assertions) { 8 * release_stack } else { release_stack };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("large.sav");
    let (file, message) =
        on_stack(8 * MIB, || (save::to_vec(&make()).unwrap(), serial::to_vec(&make()).unwrap()));
    std::fs::write(&path, &file).unwrap();
    let check = |value: Result<&T, &serial::Error>| {
        assert!(serial::to_vec(value.unwrap()).unwrap() == message)
    };

    on_stack(stack, || check(serial::from_bytes(&message).as_ref()));
    on_stack(stack, || check(save::from_bytes(&file).as_ref()));
    on_stack(stack, || check(save::from_reader(&file[..]).as_ref()));
    on_stack(stack, || check(save::read(&path).as_ref()));
    on_stack(stack, || {
        check(save::Options::new().read(&path).as_ref().map(|loaded| &loaded.value))
    });
}

#[test]
fn a_struct_of_128_kib_loads() {
    loads(region, 512 * KIB);
}

#[test]
fn maps_of_them_load() {
    // Enough for a node to split. For that the standard library holds four copies of a value.
    loads(|| (0..13).map(|key| (key, region())).collect::<BTreeMap<u8, _>>(), 768 * KIB);
    loads(|| HashMap::from([(1u8, region())]), 512 * KIB);
}
