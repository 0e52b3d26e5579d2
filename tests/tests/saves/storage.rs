//! Slots in a key-value store. Faults at each call are tested in `save/file/tests/stores.rs`.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, Once};
use std::time::{Duration, UNIX_EPOCH};

use serial::save::{
    __from_text, __to_text, Compression, LocalStorage, Options, Reason, Slots, Storage,
};
use serial::{Deserialize, ErrorKind, Serialize};

type Map = Arc<Mutex<BTreeMap<String, Vec<u8>>>>;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Hero {
    level: u8,
    name: String,
}

fn keys(map: &Map) -> Vec<String> {
    map.lock().unwrap().keys().cloned().collect()
}

#[test]
fn the_golden_items_open_and_are_what_is_written() {
    let (map, options) = (Map::default(), Options::new().version(3));
    for line in include_str!("../../golden/local-storage.txt").lines() {
        let (key, text) = line.strip_prefix("tale/").unwrap().split_once('\t').unwrap();
        let value = __from_text(text).unwrap();
        assert_eq!(__to_text(&value), text);
        map.lock().unwrap().insert(key.into(), value);
    }
    let slots = Slots::in_storage(map.clone(), options);
    let [slot] = &slots.list().unwrap()[..] else { panic!() };
    let time = UNIX_EPOCH + Duration::from_millis(1_700_000_000_123);
    assert_eq!((&*slot.name, slot.modified), ("Hero", Some(time)));
    assert_eq!(slots.kept("Hero").unwrap()[0].reason, Reason::NotLoaded);
    let hero = slots.load::<Hero>("Hero").unwrap().value;
    assert_eq!(
        slots.subfolder("profiles", options).unwrap().load::<Hero>("ada").unwrap().value,
        hero
    );

    let draft = options.compression(Compression::None).draft(&hero).unwrap();
    slots.write("new", &draft.metadata(&90u16).unwrap()).unwrap();
    let value = map.lock().unwrap()["new.sav"].clone();
    assert_eq!(
        (&value[..8], &value[16..]),
        (&b"SRL-TIME"[..], &include_bytes!("../../golden/hero.sav")[..])
    );
    assert!(slots.list().unwrap()[1].modified.unwrap() > time);
}

#[test]
fn text_holds_fifteen_bits_in_each_unit_and_has_one_form() {
    for (text, bytes) in
        [("\u{8000}", &b""[..]), ("\u{4040}", b"\0"), ("\u{bf80}\u{a000}", b"\xff\x01")]
    {
        assert_eq!(__to_text(bytes), text);
    }
    for text in ["", "a", "\u{4000}", "\u{4001}", "\u{8000}\u{4000}", "\u{c000}"] {
        assert_eq!(__from_text(text), None, "{text:?}");
    }
    let mut random = fastrand::Rng::with_seed(1);
    for len in 0..200 {
        let bytes: Vec<_> = (0..len).map(|_| [0, 255, random.u8(..)][random.usize(..3)]).collect();
        let text = __to_text(&bytes);
        assert_eq!(text.encode_utf16().count(), len * 8 / 15 + 1);
        assert_eq!(__from_text(&text), Some(bytes));
    }
}

#[test]
fn a_slot_has_its_backups_and_kept_files_through_damage_and_a_rename() {
    let map = Map::default();
    let slots = Slots::in_storage(map.clone(), Options::new().backups(2));
    (1..=4u32).for_each(|turn| slots.save_with_metadata("a", &turn, "title").unwrap());
    assert_eq!(keys(&map), ["a.sav", "a.sav.bak1", "a.sav.bak2"]);

    *map.lock().unwrap().get_mut("a.sav").unwrap().last_mut().unwrap() ^= 1;
    let (damaged, loaded) = (slots.file_bytes("a.sav").unwrap(), slots.load::<u32>("a").unwrap());
    let exported = Options::new().version(9).from_bytes::<u32>(&slots.bytes("a").unwrap());
    assert_eq!(exported.unwrap().value, loaded.value);
    assert_eq!((loaded.value, loaded.recovery.unwrap().backup), (3, "a.sav.bak1".into()));
    slots.save("a", &5u32).unwrap();
    slots.rename("a", "b").unwrap();
    let [kept] = &slots.kept("b").unwrap()[..] else { panic!() };
    assert_eq!((kept.reason, slots.file_bytes(&kept.path).unwrap()), (Reason::Damaged, damaged));

    let error = slots.load::<String>("b").unwrap_err();
    let backup = error.alternatives().first().unwrap();
    slots.restore("b", backup).unwrap();
    assert_eq!(slots.load::<u32>("b").unwrap().value, 3);
    slots.delete("b").unwrap();
    slots.clear_kept("b").unwrap();
    assert_eq!(
        (keys(&map), slots.load::<u32>("b").unwrap_err().kind()),
        (vec![], ErrorKind::NotFound)
    );
}

#[test]
fn a_storage_has_no_paths_and_only_a_browser_has_local_storage() {
    let slots = Slots::in_storage(Map::default(), Options::new());
    assert_eq!(slots.path("a").unwrap_err().kind(), ErrorKind::Unsupported);
    assert!(slots.file_bytes("../a.sav").unwrap_err().to_string().contains("not in the storage"));
    let error = Slots::in_storage(LocalStorage::new("game"), Options::new()).load::<u8>("a");
    assert!(error.unwrap_err().to_string().contains("only a browser"));
}

#[test]
fn a_game_has_a_folder_of_its_own() {
    let path = Slots::for_game("My Game 2", Options::new()).unwrap().path("a").unwrap();
    assert!(path.is_absolute() && path.ends_with("My Game 2/saves/a.sav"), "{path:?}");
    for name in ["", "..", "a/b", "a\\b", "c:", "a "] {
        assert_eq!(
            Slots::for_game(name, Options::new()).unwrap_err().kind(),
            ErrorKind::InvalidValue
        );
    }
}

#[test]
#[cfg(feature = "serde")]
fn slots_that_are_made_anew_for_each_save_keep_the_one_that_the_run_began_with() {
    use serial::Described;

    #[derive(serde::Serialize, serde::Deserialize)]
    struct Bag {
        turn: u8,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        items: Vec<u8>,
    }
    let map = Map::default();
    let slots = || Slots::in_storage(map.clone(), Options::new());
    slots().save("a", &Described(Bag { turn: 0, items: vec![7] })).unwrap();
    for turn in 1..12 {
        slots().save("a", &Described(Bag { turn, items: Vec::new() })).unwrap();
    }
    assert!(slots().load::<Described<Bag>>("a").is_err());
    slots().restore("a", &slots().kept("a").unwrap().last().unwrap().path).unwrap();
    assert_eq!(slots().load::<Described<Bag>>("a").unwrap().value.0.items, [7]);
}

#[test]
fn an_import_keeps_what_it_replaces_and_takes_only_a_sound_save() {
    let [from, to] = [(); 2].map(|()| Slots::in_storage(Map::default(), Options::new()));
    from.save("a", &"uploaded").unwrap();
    to.save("b", &"replaced").unwrap();
    let bytes = from.bytes("a").unwrap();
    let mut damaged = bytes.clone();
    *damaged.last_mut().unwrap() ^= 1;
    assert_eq!(to.import("b", &damaged).unwrap_err().kind(), ErrorKind::Corrupt);
    assert_eq!(to.import("b", &[7; 99]).unwrap_err().kind(), ErrorKind::NotASave);
    let newer = Options::new().version(1).to_vec("").unwrap();
    assert_eq!(to.import("b", &newer).unwrap_err().kind(), ErrorKind::TooNew);
    assert!(to.kept("b").unwrap().is_empty());

    to.import("b", &bytes).unwrap();
    assert_eq!(to.load::<String>("b").unwrap().value, "uploaded");
    let kept = to.file_bytes(&to.kept("b").unwrap()[0].path).unwrap();
    assert_eq!(serial::save::from_bytes::<String>(&kept).unwrap(), "replaced");
}

/// A store that calls `before_get` with each key.
struct Meddled<F>(Map, F);

impl<F: Fn(&str) -> io::Result<()> + Send + Sync> Storage for Meddled<F> {
    fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        self.1(key).and_then(|()| self.0.get(key))
    }

    fn set(&self, key: &str, value: &[u8]) -> io::Result<()> {
        self.0.set(key, value)
    }

    fn remove(&self, key: &str) -> io::Result<()> {
        self.0.remove(key)
    }

    fn keys(&self, prefix: &str) -> io::Result<Vec<String>> {
        self.0.keys(prefix)
    }
}

#[test]
fn a_rename_that_meets_a_save_moves_the_newer_one() {
    let (map, once) = (Map::default(), Once::new());
    let other = Slots::in_storage(map.clone(), Options::new());
    other.save("a", &301u16).unwrap();
    let meddle = move |key: &str| {
        if key == "b.sav" {
            once.call_once(|| other.save("a", &399u16).unwrap());
        }
        Ok(())
    };
    let slots = Slots::in_storage(Meddled(map.clone(), meddle), Options::new());
    slots.rename("a", "b").unwrap();
    assert_eq!((keys(&map), slots.load::<u16>("b").unwrap().value), (vec!["b.sav".into()], 399));
}

#[test]
fn the_key_that_cannot_be_read_is_named() {
    let fail = |key: &str| match key {
        "a.sav.bak1" => Err(io::ErrorKind::InvalidData.into()),
        _ => Ok(()),
    };
    let slots = Slots::in_storage(Meddled(Map::default(), fail), Options::new().backups(1));
    let error = slots.save("a", &1u8).unwrap_err().to_string();
    assert!(error.contains("\"a.sav.bak1\""), "{error}");
}

#[test]
fn subfolders_differ_on_any_system_and_lead_nowhere_else() {
    let map = Map::default();
    for name in ["ada", "Ada", "..", "con", "a.sav"] {
        let slots = Slots::in_storage(map.clone(), Options::new());
        slots.subfolder(name, Options::new()).unwrap().save("a", name).unwrap();
    }
    let folders = ["+Ada", "=fyxa", "=mexhgylw", "=mnxw4", "ada"];
    assert_eq!(keys(&map), folders.map(|folder| format!("{folder}/a.sav")));
}
