//! Saves of types that have changed since.

use std::path::PathBuf;

use serial::mem::Arena;
use serial::save::{self, Options};
use serial::{Deserialize, ErrorKind, Serialize};

use super::support::*;

mod old {
    use super::*;

    #[derive(Serialize, Deserialize, Debug)]
    pub struct Item {
        pub id: u16,
    }

    #[derive(Serialize, Deserialize, Debug)]
    pub struct Bag {
        pub items: Vec<Item>,
        pub gold: u32,
    }

    pub fn bag() -> Bag {
        Bag { items: vec![Item { id: 4 }, Item { id: 9 }], gold: 250 }
    }
}

#[derive(Serialize, Deserialize, PartialEq, Debug, Clone, Copy)]
struct Item {
    id: u16,
    #[serial(default = 100)]
    durability: u8,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Bag {
    items: Vec<Item>,
    gold: u32,
}

fn bag() -> Bag {
    Bag { items: [4, 9].map(|id| Item { id, durability: 100 }).into(), gold: 250 }
}

#[test]
fn a_struct_in_a_vec_gains_a_field_and_another_field_follows() {
    for options in each_method() {
        let loaded = options.from_bytes::<Bag>(&options.to_vec(&old::bag()).unwrap()).unwrap();
        assert_eq!(loaded.value, bag());
        let [change] = &loaded.changes[..] else { panic!("{:?}", loaded.changes) };
        assert!(change.to_string().contains("durability"), "{change}");

        let again = options.from_bytes::<Bag>(&options.to_vec(&loaded.value).unwrap()).unwrap();
        assert!(again.changes.is_empty());
    }
}

#[test]
fn two_fields_of_one_type_swap_places_and_a_variant_is_inserted() {
    #[derive(Serialize)]
    enum OldClass {
        Fighter,
        Thief(u8),
    }

    #[derive(Serialize)]
    struct OldHero {
        health: u32,
        mana: u32,
        classes: [OldClass; 2],
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Class {
        Fighter,
        Mage(u8),
        Thief(u8),
    }

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Hero {
        mana: u32,
        health: u32,
        classes: [Class; 2],
    }

    let old = OldHero { health: 80, mana: 5, classes: [OldClass::Thief(3), OldClass::Fighter] };
    let hero: Hero = save::from_bytes(&save::to_vec(&old).unwrap()).unwrap();
    assert_eq!(hero, Hero { health: 80, mana: 5, classes: [Class::Thief(3), Class::Fighter] });
}

#[test]
fn an_unknown_field_is_an_error_unless_it_is_ignored_and_then_it_is_listed() {
    let bytes = save::to_vec(&bag()).unwrap();
    assert_fails(save::from_bytes::<old::Bag>(&bytes), ErrorKind::Incompatible, "durability");

    let loaded = Options::new().ignore_unknown_fields(true).from_bytes::<old::Bag>(&bytes).unwrap();
    assert_eq!((loaded.value.items[1].id, loaded.value.gold), (9, 250));
    assert!(loaded.changes.iter().any(|change| change.to_string().contains("durability")));
}

#[test]
fn metadata_migrates_too() {
    let bytes = PLAIN.draft(&()).unwrap().metadata(&old::bag()).unwrap().to_vec().unwrap();
    let header = PLAIN.open_bytes(&bytes).unwrap().into_header();
    assert_eq!(header.metadata().unwrap(), Some(bag()));
    assert_eq!(header.metadata::<String>().unwrap_err().kind(), ErrorKind::Incompatible);
}

#[test]
fn a_type_that_borrows_loads_an_older_save() {
    #[derive(Serialize, Deserialize)]
    struct View<'a> {
        items: &'a [Item],
        gold: u32,
    }

    let (bytes, arena) = (PLAIN.to_vec(&old::bag()).unwrap(), Arena::new());
    let view: View = PLAIN.open_bytes(&bytes).unwrap().load_in(&arena).unwrap().value;
    assert_eq!((view.items, view.gold), (&bag().items[..], 250));
}

#[test]
fn a_path_is_saved_as_the_same_text_on_every_system() {
    let components = ["mods", "winter", "ледник.map"];
    let bytes = save::to_vec(&PathBuf::from_iter(components)).unwrap();
    assert_eq!(bytes, save::to_vec("mods/winter/ледник.map").unwrap());
    assert!(save::from_bytes::<PathBuf>(&bytes).unwrap().iter().eq(components));
}
