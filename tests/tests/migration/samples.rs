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
    fn removed_and_accept_explain_it() {
        type Today = Described<Game<Forgotten>>;
        let (_folder, releases) = with_sample(&Described(game()));
        let path = releases.check_samples::<Today>().unwrap_err().path().to_owned();
        releases.clone().accept(&path).check_samples::<Today>().unwrap();
        let options = Options::new().version(2).removed(&["Sword.damage"]);
        releases.options(options).check_samples::<Today>().unwrap();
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
        let old = Outer { game: Described(game()) };
        check::<Without>(&old).unwrap();
        check::<Counted>(&old).unwrap();
        check::<Renamed>(&old).unwrap();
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
