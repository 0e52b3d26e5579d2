//! Saves whose fields are known only at run time.

use std::collections::{BTreeMap, BTreeSet};

use serial::migrate::{self, Effect};
use serial::save::{Options, Part, Parts};
use serial::schema::Graph;
use serial::with::Via;
use serial::{Deserialize, DeserializeOwned, ErrorKind, Serialize};

const SAVES: Options = Options::new();

fn part<T: Serialize + DeserializeOwned>(name: &str, value: &T) -> Part {
    Part::new::<T>(name, value, &SAVES, &[]).unwrap()
}

fn save<'a>(options: Options, parts: impl IntoIterator<Item = &'a Part>) -> Vec<u8> {
    Parts::new("Game", parts).draft(&options).unwrap().to_vec().unwrap()
}

fn parts_of(options: Options, save: &[u8]) -> Vec<Part> {
    options.open_bytes(save).unwrap().load_parts().unwrap().value
}

fn payload(save: &[u8]) -> Vec<u8> {
    SAVES.open_bytes(save).unwrap().load_untyped().unwrap().1.to_vec()
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
#[serial(bit_packed)]
struct Flags(bool, Option<u8>);

/// It has a padded sequence in each kind of container, and holds itself.
#[derive(Serialize, Deserialize, PartialEq, Debug, Clone)]
struct Nest {
    numbers: Vec<u128>,
    by_key: BTreeMap<Vec<u16>, Result<Vec<u32>, Flags>>,
    members: BTreeSet<u64>,
    rows: [(String, Vec<[f32; 2]>); 2],
    inner: Option<Box<Nest>>,
}

fn nest(inner: Option<Box<Nest>>) -> Nest {
    Nest {
        numbers: vec![1, 2],
        by_key: [(vec![], Err(Flags(true, Some(3)))), (vec![4], Ok(vec![5]))].into(),
        members: [6].into(),
        rows: [("é".into(), vec![]), (String::new(), vec![[7.0, 8.0]])],
        inner,
    }
}

#[test]
fn parts_have_the_bytes_of_a_struct_at_every_offset() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Game {
        title: String,
        nest: Nest,
        nothing: (),
        last: Vec<u64>,
    }

    for len in 0..17 {
        let nest = nest(Some(nest(None).into()));
        let game = Game { title: "x".repeat(len), nest, nothing: (), last: vec![9] };
        let (title, nest) = (part("title", &game.title), part("nest", &game.nest));
        let joined = save(SAVES, [&title, &nest, &part("nothing", &()), &part("last", &game.last)]);
        assert_eq!(payload(&joined), serial::to_vec(&game).unwrap());
        assert_eq!(SAVES.from_bytes::<Game>(&joined).unwrap().value, game);

        let stored = parts_of(SAVES, &SAVES.to_vec(&game).unwrap());
        assert_eq!(stored[1].load::<Nest>(&[]).unwrap(), (game.nest.clone(), vec![]));
        let swapped = save(SAVES, [&stored[3], &stored[0], &stored[1]]);
        assert_eq!(payload(&swapped), serial::to_vec(&(game.last, game.title, game.nest)).unwrap());
    }
}

#[test]
fn a_carried_part_has_the_version_hint_of_the_specification() {
    let first = SAVES.version(3);
    let old = save(first, [&Part::new::<bool>("a", &true, &first, &[]).unwrap()]);
    let carried = save(SAVES.version(4), &parts_of(SAVES.version(4), &old));
    let schema: [&[u8]; _] = [
        b"\x02",                 // two nodes
        b"\x0e\x00\x04Game\x01", // a struct of one field
        b"\x01a\x01",            //   which is node 1
        b"\x01\x00\x00\x00",     // a bool
        b"\x02",                 // two hints
        b"\x02\x00\x00",         // member 0 has a default
        b"\x0f\x00\x01\x03",     // and is of version 3
    ];
    assert!(carried[64..].starts_with(&schema.concat()));
}

#[test]
fn a_part_migrates_by_its_own_version_however_often_it_is_carried() {
    #[derive(Serialize, Deserialize)]
    #[serial(migrate(from = u32, before = 2, with = |coins| Cents(coins * 100)))]
    struct Cents(u32);

    let mut bytes = save(SAVES, [&part("purse", &7u32)]);
    for version in 2..5 {
        bytes = save(SAVES.version(version), &parts_of(SAVES.version(version), &bytes));
    }
    let (cents, changes) = parts_of(SAVES.version(5), &bytes)[0].load::<Cents>(&[]).unwrap();
    assert_eq!(
        (cents.0, changes[0].path(), changes[0].effect()),
        (700, "Game.purse", Effect::Converted)
    );
}

#[test]
fn errors_name_the_part() {
    let stored = parts_of(SAVES, &save(SAVES, [&part("stack", &vec![1u16, 0, 300])]));
    let error = stored[0].load::<Vec<u8>>(&[]).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Incompatible, "Game.stack[2]"));
    let error = stored[0].load::<Vec<std::num::NonZeroU16>>(&[]).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::InvalidValue, "Game.stack[1]"));

    let long = "x".repeat(1025);
    for names in [["a", "a"], ["a", ""], ["a", &long]] {
        let parts = names.map(|name| part(name, &1u8));
        assert_eq!(
            Parts::new("Game", &parts).draft(&SAVES).unwrap_err().kind(),
            ErrorKind::InvalidValue
        );
    }
}

#[test]
fn the_draft_refuses_a_part_that_would_not_load() {
    #[derive(Serialize, Deserialize, Clone)]
    #[serial(with = Via<u8>)]
    struct Even(u8);

    impl From<Even> for u8 {
        fn from(even: Even) -> Self {
            even.0
        }
    }

    impl TryFrom<u8> for Even {
        type Error = &'static str;

        fn try_from(number: u8) -> Result<Self, Self::Error> {
            if number & 1 == 0 { Ok(Self(number)) } else { Err("it is odd") }
        }
    }

    let odd = part("pairs", &vec![Even(2), Even(3)]);
    let error = Parts::new("Game", [&odd]).draft(&SAVES).unwrap_err();
    assert_eq!(error.to_string(), "pairs[1]: this value would not load: it is odd");
    assert!(Parts::new("Game", [&odd]).draft(&SAVES.rehearse(false)).is_ok());
}

#[test]
fn a_comparison_knows_of_added_renamed_and_removed_parts() {
    let old = Parts::new("Game", [&part("hp", &1u8), &part("mana", &1u8)]).schema().unwrap();
    let (health, gold) = (part("health", &1u8).alias("hp"), part("gold", &1u8));
    let breaks = |new: Graph| {
        let changes = migrate::compare(&old, &new, migrate::Options::new()).unwrap();
        changes.iter().filter(|change| change.effect() == Effect::Incompatible).count()
    };
    assert_eq!(breaks(Parts::new("Game", [&health, &gold]).removed(["mana"]).schema().unwrap()), 0);
    assert_eq!(breaks(Parts::new("Game", [&health, &gold]).schema().unwrap()), 1);
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn a_file_whose_part_failed_to_load_is_kept_by_the_next_write() {
    use serial::save::{Reason, kept};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("game.sav");
    let draft = Parts::new("Game", [&part("gold", &0u8)]).draft(&SAVES).unwrap();
    (0..2).for_each(|_| draft.write(&path).unwrap());
    assert!(kept(&path).unwrap().is_empty());

    let error =
        SAVES.read_parts(&path).unwrap().value[0].load::<std::num::NonZeroU8>(&[]).unwrap_err();
    assert_eq!(error.file(), Some(&*path));
    draft.write(&path).unwrap();
    assert_eq!(kept(&path).unwrap()[0].reason, Reason::DidNotLoad);
}
