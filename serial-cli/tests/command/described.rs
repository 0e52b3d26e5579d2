//! Every command sees inside a described value.

use std::collections::BTreeMap;

use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};
use serial::Described;
use serial::described::Encoded;
use serial::save::{self, Compression, Options};

use crate::support::{Folder, assert_has};

#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Game {
    units: Vec<Unit>,
    grid: BTreeMap<(i8, i8), u64>,
    settings: Vec<Setting>,
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Unit {
    hp: u8,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    perks: Vec<String>,
    pet: Option<Box<Unit>>,
    order: Order,
    mood: Mood,
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
#[serde(tag = "t")]
enum Order {
    Rest,
    Walk { speed: f32 },
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
enum Mood {
    Calm,
    Alert(u8),
    Lost { since: Vec<f32> },
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
#[serde(untagged)]
enum Setting {
    Nothing,
    Count(i64),
    Share(f64),
    Text(String),
}

fn game() -> Game {
    let first = Unit { hp: 5, perks: vec![], pet: None, order: Order::Rest, mood: Mood::Calm };
    let (order, perks) = (Order::Walk { speed: 0.1 }, vec!["swim".into()]);
    let second =
        Unit { hp: 7, perks, pet: Some(first.clone().into()), order, mood: Mood::Alert(2) };
    let settings =
        vec![Setting::Share(1.0), Setting::Count(1), Setting::Nothing, Setting::Text("a".into())];
    Game { units: vec![first, second], grid: [((0, -1), u64::MAX)].into(), settings }
}

const JSON: &str = concat!(
    r#"{"units":[{"hp":5,"pet":null,"order":{"t":"Rest"},"mood":"Calm"},{"hp":7,"perks":["swim"],"#,
    r#""pet":{"hp":5,"pet":null,"order":{"t":"Rest"},"mood":"Calm"},"order":{"t":"Walk","speed":0.1},"#,
    r#""mood":{"Alert":2}}],"grid":[[[0,-1],"18446744073709551615"]],"settings":[1.0,1,null,"a"]}"#,
    "\n"
);

fn folder() -> Folder {
    let folder = Folder::new();
    folder.save("game.sav", &Described(game()));
    folder
}

fn dump(folder: &Folder, save: &str, path: &str) -> String {
    folder.run(&["dump", "--compact", save, path]).ok().trim_end().into()
}

#[test]
fn dump_prints_it_as_json_whole_and_by_path() {
    let folder = folder();
    assert_eq!(folder.run(&["dump", "--compact", "game.sav"]).ok(), JSON);
    for (path, json) in [
        ("units[1].perks[0]", r#""swim""#),
        ("Game.units[1].order.speed", "0.1"),
        ("units[1].pet.order", r#"{"t":"Rest"}"#),
        ("units[1].mood.Alert", "2"),
        ("grid[[0,-1]]", r#""18446744073709551615""#),
        ("settings[3]", r#""a""#),
    ] {
        assert_eq!(dump(&folder, "game.sav", path), json);
    }
    folder.run(&["dump", "game.sav", "units[0].perks"]).fails_with("left it out");
    assert_has(&folder.run(&["verify", "game.sav"]).ok(), "ok");
}

#[test]
fn diff_goes_by_name_even_from_a_derived_type() {
    let (folder, mut new) = (folder(), game());
    (new.units[0].perks, new.units[1].perks) = (vec!["fly".into()], vec![]);
    (new.units[1].order, new.settings[2]) = (Order::Walk { speed: 2.0 }, Setting::Count(4));
    folder.save("new.sav", &Described(new));
    let lines = "+ units[0].perks: [\"fly\"]\n- units[1].perks: [\"swim\"]\n\
                 ~ units[1].order.speed: 0.1 -> 2.0\n~ settings[2]: null -> 4\n";
    assert_eq!(folder.run(&["diff", "game.sav", "new.sav"]).exits(1), lines);

    #[derive(Serialize, serial::Serialize)]
    struct Hero {
        hp: u8,
    }
    folder.save("derived.sav", &Hero { hp: 1 });
    folder.save("described.sav", &Described(Hero { hp: 2 }));
    assert_eq!(folder.run(&["diff", "derived.sav", "described.sav"]).exits(1), "~ hp: 1 -> 2\n");
}

#[test]
fn the_order_of_flattened_keys_is_no_difference() {
    struct Keys(&'static [&'static str]);

    impl Serialize for Keys {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut map = out.serialize_map(None)?;
            self.0.iter().try_for_each(|key| map.serialize_entry(key, &key.len()))?;
            map.end()
        }
    }
    let folder = Folder::new();
    folder.save("old.sav", &Described(vec![Keys(&["a", "bb"]), Keys(&["a", "bb"])]));
    folder.save("new.sav", &Described(vec![Keys(&["a", "bb"]), Keys(&["bb", "c", "a"])]));
    assert_eq!(folder.run(&["diff", "old.sav", "new.sav"]).exits(1), "+ [1].c: 1\n");
    assert_eq!(folder.run(&["diff", "new.sav", "old.sav"]).exits(1), "- [1].c: 1\n");
}

#[test]
fn size_has_a_row_for_each_field() {
    let run = folder().run(&["size", "game.sav"]);
    assert_has(&run.messages, "described values");
    let text = run.exits(0);
    for row in ["units: Vec<Unit>", "speed", "Alert: u8", "(values): u64"] {
        assert_has(&text, row);
    }
}

#[test]
fn pack_takes_edits_that_the_game_loads() {
    let folder = folder();
    let pack = |json: &str| folder.pipe(json, &["pack", "-", "edit.sav", "--like", "game.sav"]);
    let loaded = || save::from_bytes::<Described<Game>>(&folder.read("edit.sav")).unwrap().0;
    pack(JSON).ok();
    assert_eq!((loaded(), dump(&folder, "edit.sav", "") + "\n"), (game(), JSON.into()));

    let edited = (JSON.replacen(r#""hp":5"#, r#""perks":["fly"],"hp":9"#, 1))
        .replace(r#"{"Alert":2}"#, r#"{"Lost":{"since":[0.1,2]}}"#)
        .replace(r#"null,"a"]"#, r#""b",0.25]"#);
    let run = pack(&edited);
    assert_has(&run.messages, "no such variant");
    run.exits(0);
    let mut new = game();
    (new.units[0].hp, new.units[0].perks) = (9, vec!["fly".into()]);
    new.units[1].mood = Mood::Lost { since: vec![0.1, 2.0] };
    (new.settings[2], new.settings[3]) = (Setting::Text("b".into()), Setting::Share(0.25));
    assert_eq!(loaded(), new);

    pack(&JSON.replacen(":5", ":300", 1)).fails_with("units[0].hp: 300 is out of range for `u8`");
    pack(&JSON.replacen("hp", "hq", 1)).fails_with("`Unit` has no field `hq`");
    pack(&JSON.replacen(r#""hp":5,"#, "", 1)).fails_with("missing field `hp`");
}

#[test]
fn pack_keeps_the_version_that_wrote_a_carried_value() {
    fn version<'de, D: serde::Deserializer<'de>>(stored: D) -> Result<Option<u32>, D::Error> {
        u8::deserialize(stored).map(|_| serial::migrate::stored_version())
    }
    #[derive(Deserialize)]
    struct Age(#[serde(deserialize_with = "version")] Option<u32>);

    let (folder, second) = (Folder::new(), Options::new().version(2));
    let old = Options::new().version(1).to_vec(&Described(7u8)).unwrap();
    let carried = (5u8, second.from_bytes::<Encoded>(&old).unwrap().value);
    folder.write("game.sav", second.to_vec(&carried).unwrap());
    folder.pipe("[5,8]", &["pack", "-", "game.sav"]).ok();
    let loaded = second.from_bytes::<(u8, Described<Age>)>(&folder.read("game.sav")).unwrap();
    assert_eq!((loaded.value.1.0.0, dump(&folder, "game.sav", "[1]")), (Some(1), "8".into()));
}

#[test]
fn a_save_that_is_cut_short_gives_its_start() {
    let folder = Folder::new();
    let file = Options::new().compression(Compression::None).to_vec(&Described(game())).unwrap();
    folder.write("cut.sav", &file[..file.len() - 24]);
    let json = folder.run(&["dump", "--salvage", "--compact", "cut.sav"]).exits(1);
    assert_has(&json, &JSON[..JSON.find(r#","grid""#).unwrap()]);
    assert!(serial_cli::json::is_valid(&json) && !json.contains("1.0"), "{json}");
    folder.pipe(JSON, &["pack", "-", "fixed.sav", "--like", "cut.sav"]).exits(0);
    assert_eq!(save::from_bytes::<Described<Game>>(&folder.read("fixed.sav")).unwrap().0, game());
}

#[test]
fn a_forged_description_is_damage() {
    let folder = Folder::new();
    folder.forge::<Encoded>("bad.sav", &[5, 0, 0, 0, 0, 0x30]);
    assert_has(&folder.run(&["verify", "bad.sav"]).exits(1), "damaged");
    folder.run(&["dump", "bad.sav"]).fails_with("refers to what it does not have");
}
