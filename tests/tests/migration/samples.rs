//! Sample saves in the release test.

use std::fs;

use serial::migrate::Releases;
use serial::save::Options;
use serial::{DeserializeOwned, ErrorKind, Result, Serialize};

/// The release test of version 2, in a folder that has a sample of version 1.
fn with_sample(value: &impl Serialize) -> (tempfile::TempDir, Releases) {
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path().join("releases"));
    releases.clone().version(1).record_sample("1.0", value).unwrap();
    (folder, releases.version(2))
}

fn check<New: Serialize + DeserializeOwned>(old: &impl Serialize) -> Result<()> {
    with_sample(old).1.check_samples::<New>().map(drop)
}

types! {
    struct Hero { hp: u8 }
}

#[test]
fn they_run_the_games_own_code() {
    types! {
        struct Doubled { #[serial(upgrade(before = 2, with = |it: u8| it.checked_mul(2).ok_or("too strong")))] hp: u8 }
        #[serial(validate = |it: &Self| it.hp < 100)]
        struct Checked { hp: u8 }
    }
    let (_folder, releases) = with_sample(&Hero { hp: 70 });
    let [sample] = &releases.check_samples::<Doubled>().unwrap()[..] else { panic!() };
    assert_eq!(sample.name, "1.0");
    assert_eq!(sample.changes[0].to_string(), "Doubled.hp: upgraded to version 2");

    let error = check::<Doubled>(&Hero { hp: 200 }).unwrap_err();
    assert!(error.to_string().contains("too strong") && error.file().unwrap().ends_with("1.0.sav"));
    assert_eq!(check::<Checked>(&Hero { hp: 200 }).unwrap_err().kind(), ErrorKind::InvalidValue);
}

#[test]
fn a_players_file_counts_under_any_name_and_no_backup_stands_in() {
    let (folder, releases) = with_sample(&Hero { hp: 1 });
    let file = |name| folder.path().join("releases").join(name);
    releases.record::<Hero>("2.0").unwrap();
    fs::write(file("notes.txt"), "from the forum").unwrap();
    fs::write(file("slot 3.dat"), serial::save::to_vec(&Hero { hp: 2 }).unwrap()).unwrap();
    let names =
        Vec::from_iter(releases.check_samples::<Hero>().unwrap().into_iter().map(|it| it.name));
    assert_eq!(names, ["1.0", "slot 3"]);

    (0..2).for_each(|hp| Options::new().backups(1).write(file("bad.sav"), &Hero { hp }).unwrap());
    fs::write(file("bad.sav"), "").unwrap();
    let error = releases.options(Options::new().version(2).backups(1)).check_samples::<Hero>();
    assert!(error.unwrap_err().file().unwrap().ends_with("bad.sav"));
}

#[test]
fn a_folder_with_none_fails() {
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path());
    releases.record::<Hero>("1.0").unwrap();
    assert_eq!(releases.check_samples::<Hero>().unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn one_is_never_replaced() {
    let (folder, releases) = with_sample(&Hero { hp: 1 });
    let first = releases.clone().version(1);
    first.record_sample("1.0", &Hero { hp: 2 }).unwrap();
    assert_eq!(first.record_sample("1.0", &2u8).unwrap_err().kind(), ErrorKind::Incompatible);
    assert!(releases.record_sample("1.0", &Hero { hp: 1 }).is_err());
    assert!(releases.record_sample("../1.0", &Hero { hp: 1 }).is_err());
    let loaded = Options::new().version(1).read::<Hero>(folder.path().join("releases/1.0.sav"));
    assert_eq!(loaded.unwrap().value.hp, 1);
}

#[test]
fn a_field_that_the_game_ignores_must_be_accepted() {
    types! { struct Bare {} }
    let (_folder, releases) = with_sample(&Hero { hp: 1 });
    let lenient = releases.options(Options::new().version(2).ignore_unknown_fields(true));
    assert_eq!(lenient.check_samples::<Bare>().unwrap_err().path(), "Bare.hp");
    lenient.accept("Bare.hp").check_samples::<Bare>().unwrap();
}

/// What the release test says of `Third`, once `first` and its load as `Second` have shipped.
fn after_two<First, Second, Third>(first: &First, accepted: &str) -> Result<()>
where
    First: Serialize + DeserializeOwned,
    Second: Serialize + DeserializeOwned,
    Third: Serialize + DeserializeOwned,
{
    let folder = tempfile::tempdir().unwrap();
    let releases = |version| Releases::new(folder.path()).version(version);
    releases(1).record_release("1.0", first).unwrap();
    let second: Second = super::support::load_across(1, first, 2).unwrap();
    (0..2).for_each(|_| releases(2).record_release("2.0", &second).unwrap());
    releases(3).accept(accepted).check_samples::<Third>().map(drop)
}

#[test]
fn a_player_who_skips_a_release_must_get_the_same_values() {
    fn differs<Second, Third>(path: &str)
    where
        Second: Serialize + DeserializeOwned,
        Third: Serialize + DeserializeOwned,
    {
        let error = after_two::<Coins, Second, Third>(&Coins { m: 12 }, path).unwrap_err();
        assert_eq!((error.kind(), error.path()), (ErrorKind::Incompatible, path), "{error}");
        assert!(error.to_string().contains(&format!("accept(\"{path} differs in 3\")")), "{error}");
    }
    types! {
        struct Coins { m: u32 }
        struct Cents { #[serial(upgrade(before = 2, with = |m| m * 100))] m: u32 }
        struct Twice { #[serial(upgrade(before = 2, with = |m| m * 100), migrate(fields = Cents, with = |it: Cents| it.m % 1000))] m: u32 }
        struct Late { #[serial(upgrade(before = 2, with = |m| m * 100), migrate(from = u32, before = 3, with = |m| m + 5))] m: u32 }
        struct Moved { #[serial(migrate(from = OldM, before = 3, with = |m: OldM| m.0 + 5))] m: u32 }
        #[serial(upgrade(before = 2, with = |m: Self| Self(m.0 * 100)))]
        struct OldM(u32);
        struct Never { #[serial(migrate(from = u32, before = 3, with = OldM))] m: OldM }

        struct Lives { m: u32, #[serial(default = 5)] lives: u32 }
        struct Stale { m: u32, #[serial(default = 5, upgrade(before = 3, with = |it| it * 10))] lives: u32 }
        struct Mended { m: u32, #[serial(default = 50, upgrade(before = 3, with = |it| it * 10))] lives: u32 }
    }
    differs::<Cents, Twice>("Twice.m");
    differs::<Cents, Late>("Late.m");
    differs::<Cents, Never>("Never.m");
    differs::<Lives, Stale>("Stale.lives");
    after_two::<_, Cents, Moved>(&Coins { m: 12 }, "").unwrap();
    after_two::<_, Lives, Mended>(&Coins { m: 12 }, "").unwrap();
    after_two::<_, Lives, Stale>(&Coins { m: 12 }, "Stale.lives differs in 3").unwrap();
    assert!(after_two::<_, Lives, Stale>(&Coins { m: 12 }, "Stale.lives differs in 2").is_err());
}

#[test]
fn the_order_of_a_list_counts_and_that_of_a_hash_table_does_not() {
    use std::collections::{HashMap, HashSet};
    types! {
        struct First { list: Vec<u8>, set: HashSet<u8>, map: HashMap<u8, HashSet<u8>> }
        struct Second { #[serial(upgrade(before = 2, with = |it: Vec<u8>| Vec::from_iter(it.into_iter().rev())))] list: Vec<u8>, set: HashSet<u8>, map: HashMap<u8, HashSet<u8>> }
    }
    let set = || HashSet::from_iter(0..20);
    let first =
        First { list: vec![1, 2], set: set(), map: (0..20).map(|it| (it, set())).collect() };
    after_two::<_, Second, Second>(&first, "").unwrap();
    assert_eq!(after_two::<_, Second, First>(&first, "").unwrap_err().path(), "First.list");
}

#[test]
fn a_release_that_fails_its_checks_is_not_recorded() {
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path());
    releases.clone().version(1).record_release("1.0", &Hero { hp: 1 }).unwrap();
    assert!(releases.version(2).record_release("2.0", &String::new()).is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[cfg(feature = "serde")]
mod serde_types {
    use std::collections::HashMap;

    use serial::{Described, Typed};

    use super::*;

    macro_rules! serde_types {
        ($($item:item)*) => { $(#[derive(serde::Serialize, serde::Deserialize)] $item)* };
    }

    serde_types! {
        #[serde(tag = "t")]
        enum Old { Sword { damage: u32 }, Bow { damage: u32 } }
        #[serde(tag = "t")]
        enum Forgotten { Sword { #[serde(default)] power: u32 }, Bow { damage: u32 } }
        #[serde(tag = "t")]
        enum Aliased { Sword { #[serde(alias = "damage")] power: u64 }, Bow { damage: u32 } }
        struct Game<T> { items: Vec<T> }
    }

    #[derive(Serialize, serial::Deserialize)]
    struct InCbor<T: serde::Serialize + serde::de::DeserializeOwned> {
        #[serial(serde)]
        game: T,
    }

    fn game() -> Game<Old> {
        Game { items: vec![Old::Sword { damage: 7 }, Old::Bow { damage: 9 }] }
    }

    #[test]
    fn a_field_that_serde_drops_in_silence_fails_in_each_form() {
        let errors = [
            check::<Described<Game<Forgotten>>>(&Described(game())),
            check::<Typed<Game<Forgotten>>>(&Typed(game())),
            check::<Described<Game<Forgotten>>>(&Typed(game())),
            check::<InCbor<Game<Forgotten>>>(&InCbor { game: game() }),
        ];
        for error in errors.map(Result::unwrap_err) {
            assert_eq!(error.kind(), ErrorKind::Incompatible);
            assert!(error.path().ends_with("items.damage"), "{error}");
        }
        check::<Described<Game<Aliased>>>(&Described(game())).unwrap();
        check::<Described<Game<Aliased>>>(&Typed(game())).unwrap();
        check::<InCbor<Game<Aliased>>>(&InCbor { game: game() }).unwrap();
    }

    #[test]
    fn an_equal_value_or_name_elsewhere_hides_no_loss() {
        serde_types! {
            #[serde(tag = "t")]
            enum Was { A { min: u8, max: u8 }, B { n: u8 }, Door { locked: bool } }
            #[serde(tag = "t")]
            enum OneOfTwo { A { #[serde(default)] lo: u8, #[serde(alias = "max")] hi: u8 } }
            #[serde(tag = "t")]
            enum Balanced { A { #[serde(default)] lo: u8, max: u8 }, B { n: u8, #[serde(default)] min: u8 } }
            #[serde(tag = "t")]
            enum Flags { Door { #[serde(default)] is_locked: bool, #[serde(default = "yes")] shown: bool } }
            #[serde(tag = "t")]
            enum Renamed { #[serde(alias = "A")] Range { #[serde(alias = "min")] lo: u8, max: u8 }, Door { #[serde(alias = "locked")] shut: bool } }
            struct Level { items: Vec<Was>, lvl: u8 }
            struct Rank { items: Vec<OneOfTwo>, #[serde(alias = "lvl")] rank: u8 }
        }
        fn yes() -> bool {
            true
        }
        let (a, door) = (|| Was::A { min: 9, max: 9 }, || Was::Door { locked: true });
        let errors = [
            check::<Described<Rank>>(&Described(Level { items: vec![a()], lvl: 9 })),
            check::<Described<Vec<Balanced>>>(&Described([a(), Was::B { n: 2 }])),
            check::<Described<Vec<Flags>>>(&Described([door()])),
        ];
        for error in errors.map(Result::unwrap_err) {
            assert!(error.to_string().contains("it is gone"), "{error}");
        }
        check::<Described<Vec<Renamed>>>(&Described([a(), door()])).unwrap();
    }

    #[test]
    fn a_conversion_whose_version_is_not_raised_fails() {
        fn millis<'de, D: serde::Deserializer<'de>>(from: D) -> Result<u32, D::Error> {
            let scale = if let Some(..3) = serial::migrate::stored_version() { 1000 } else { 1 };
            <u32 as serde::Deserialize>::deserialize(from).map(|it| it * scale)
        }
        serde_types! {
            struct Seconds { wait: u32 }
            struct Millis { #[serde(deserialize_with = "millis")] wait: u32 }
        }
        let (_folder, releases) = with_sample(&Described(Seconds { wait: 3 }));
        let error = releases.check_samples::<Described<Millis>>().unwrap_err();
        assert!(error.to_string().contains("raise the version"), "{error}");
        releases.version(3).check_samples::<Described<Millis>>().unwrap();
    }

    #[test]
    fn a_type_that_goes_over_to_serde_must_take_its_conversions_along() {
        types! { struct Tens { #[serial(upgrade(before = 2, with = |it| it * 10))] hp: u8 } }
        serde_types! { struct Plain { hp: u8 } }
        let (_folder, releases) = with_sample(&0u8);
        releases.clone().version(1).record::<Hero>("1.0").unwrap();
        releases.clone().version(3).check::<Described<Plain>>().unwrap();
        releases.record::<Tens>("2.0").unwrap();
        let error = releases.version(3).check::<Described<Plain>>().unwrap_err();
        assert!(error.to_string().contains("`before = 2`"), "{error}");
    }

    #[test]
    fn a_value_that_was_left_out_does_not_miss_a_conversion_in_silence() {
        serde_types! {
            struct Sparse { #[serde(default, skip_serializing_if = "String::is_empty")] name: String }
        }
        types! {
            struct Counted { #[serial(default, migrate(from = String, before = 2, with = |it: String| it.len() as u8 + 1))] name: u8 }
        }
        let (_folder, releases) = with_sample(&0u8);
        releases.clone().version(1).record::<Typed<Sparse>>("1.0").unwrap();
        let error = releases.check::<Counted>().unwrap_err();
        assert!(error.to_string().contains("Counted.name left out"), "{error}");
    }

    #[test]
    fn the_order_of_a_tuple_counts() {
        fn swapped<'de, D: serde::Deserializer<'de>>(from: D) -> Result<[u8; 2], D::Error> {
            <[u8; 2] as serde::Deserialize>::deserialize(from).map(|[y, z]| [z, y])
        }
        serde_types! { struct Up { #[serde(deserialize_with = "swapped")] at: [u8; 2] } }
        let error = check::<Described<Up>>(&Described(Up { at: [1, 2] })).unwrap_err();
        assert!(error.to_string().contains("Up.at drifts"), "{error}");
    }

    #[test]
    fn an_entry_for_one_tag_of_a_map_does_not_cover_another() {
        serde_types! {
            struct Key { key: u8 }
            struct Id { #[serde(default)] id: u8 }
            struct Object<T> { kind: String, #[serde(flatten)] rest: T }
        }
        let object = |kind: &str| Object { kind: kind.into(), rest: Key { key: 5 } };
        let (_folder, releases) = with_sample(&Described([object("Door"), object("Chest")]));
        let with = |removed| releases.clone().options(Options::new().version(2).removed(removed));
        assert!(with(&["Door.key"]).check_samples::<Described<Vec<Object<Id>>>>().is_err());
        with(&["Door.key", "Chest.key"]).check_samples::<Described<Vec<Object<Id>>>>().unwrap();
    }

    #[test]
    fn removed_and_accept_explain_it() {
        type Today = Described<Game<Forgotten>>;
        let (_folder, releases) = with_sample(&Described(game()));
        let path = releases.check_samples::<Today>().unwrap_err().path().to_owned();
        releases.clone().accept(&path).check_samples::<Today>().unwrap();
        let of_another = Options::new().version(2).removed(&["Road.damage"]);
        assert!(releases.clone().options(of_another).check_samples::<Today>().is_err());
        let options = Options::new().version(2).removed(&["Sword.damage"]);
        let releases = releases.options(options);
        releases.check_samples::<Today>().unwrap();
        let error = releases.check_samples::<Described<Game<Old>>>().unwrap_err();
        assert!(error.to_string().contains("has its old values"), "{error}");
    }

    #[test]
    fn so_do_the_attributes_of_the_type_around_it() {
        types! {
            #[serial(removed("game"))]
            struct Without {}
            struct Counted {
                #[serial(migrate(from = Described<Game<Old>>, before = 2, with = |it: Described<Game<Old>>| it.0.items.len() as u8))]
                game: u8,
            }
        }
        #[derive(Serialize, serial::Deserialize)]
        struct Outer<T> {
            game: T,
        }
        #[derive(Serialize, serial::Deserialize)]
        struct Renamed {
            #[serial(alias = "game")]
            world: Described<Game<Aliased>>,
        }
        #[derive(Serialize, serial::Deserialize)]
        #[serial(moved(from = "game", to = "inner.game"))]
        struct Moved {
            inner: Outer<Described<Game<Old>>>,
        }
        let old = Outer { game: Described(game()) };
        check::<Without>(&old).unwrap();
        check::<Counted>(&old).unwrap();
        check::<Renamed>(&old).unwrap();
        check::<Moved>(&old).unwrap();
    }

    #[test]
    fn a_field_that_is_read_and_not_written_or_lost_under_flatten_fails() {
        serde_types! {
            struct Stats { gold: u32, names: HashMap<String, u8> }
            struct Flat<T> { id: u8, #[serde(flatten)] rest: T }
            struct Renamed { #[serde(default)] coins: u32, names: HashMap<String, u8> }
            struct Unwritten { #[serde(default, skip_serializing)] #[expect(dead_code)] gold: u32, names: HashMap<String, u8> }
        }
        let stats = || Stats { gold: 500, names: (0..9).map(|it| (it.to_string(), it)).collect() };
        let flat = Described(Flat { id: 1, rest: stats() });
        check::<Described<Flat<Stats>>>(&flat).unwrap();
        assert_eq!(check::<Described<Flat<Renamed>>>(&flat).unwrap_err().path(), "gold");
        assert_eq!(
            check::<Typed<Unwritten>>(&Typed(stats())).unwrap_err().path(),
            "Unwritten.gold"
        );
        check::<Described<Stats>>(&Typed(stats())).unwrap();
    }

    #[test]
    fn the_check_of_schemas_knows_what_the_options_remove() {
        serde_types! {
            struct Unit { hp: u8, gear: u8 }
            struct Bare { hp: u8 }
        }
        let (_folder, releases) = with_sample(&0u8);
        releases.clone().version(1).record::<Typed<Unit>>("1.0").unwrap();
        assert!(releases.check::<Typed<Bare>>().is_err());
        let options = Options::new().version(2).removed(&["Unit.gear"]);
        releases.options(options).check::<Typed<Bare>>().unwrap();
    }
}
