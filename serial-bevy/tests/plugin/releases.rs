//! Components that change from one release to the next.

use bevy::prelude::*;
use serial::migrate::Releases;
use serial::{Deserialize, ErrorKind, Serialize};
use serial_bevy::SaveAppExt;

use crate::support::{Play, Score, release};

#[derive(Component, Serialize, Deserialize)]
struct Life {
    hp: u16,
}

#[derive(Component, Serialize, Deserialize)]
struct Mana(u8);

#[derive(Component, Serialize, Deserialize)]
struct Health {
    #[serial(alias = "hp")]
    now: u32,
}

#[derive(Component, Serialize, Deserialize)]
struct Careless {
    now: u32,
}

fn first() -> App {
    let mut app = release(1);
    app.save_component::<Life>("Life").save_component::<Mana>("Mana");
    app.spawn("wizard", (Life { hp: 40 }, Mana(9)));
    app
}

fn second() -> App {
    let mut app = release(2);
    app.save_component::<Health>("Health")
        .save_renamed("Life", "Health")
        .save_removed("Mana")
        .save_resource::<Score>("Score");
    app
}

#[test]
fn components_are_added_renamed_changed_and_removed() {
    let mut app = second();
    let report = app.insert_resource(Score(99)).load(&first().bytes());
    let changes: Vec<_> = report.changes.iter().map(ToString::to_string).collect();
    assert_eq!(
        changes,
        [
            "World.Life[].value.now: renamed from `hp`",
            "World.Life[].value.now: changed from `u16` to `u32`"
        ]
    );
    assert!(report.unknown.is_empty());
    assert_eq!(app.get::<Health>("wizard").unwrap().now, 40);
    assert_eq!(app.world().resource::<Score>(), &Score(0));

    let error = serial_bevy::from_bytes(first().world_mut(), &app.bytes()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooNew);
}

#[test]
fn the_release_test_names_each_change_that_would_break_a_save() {
    let folder = tempfile::tempdir().unwrap();
    let schema = |mut app: App| serial_bevy::schema(app.world_mut()).unwrap();
    Releases::new(folder.path()).version(1).record_schema("1.0", &schema(first())).unwrap();
    let check = |app| Releases::new(folder.path()).version(2).check_schema(&schema(app));
    assert_eq!(check(second()).unwrap()[0].name, "1.0");

    let mut careless = release(2);
    careless.save_component::<Careless>("Life");
    let error = check(careless).unwrap_err().to_string();
    assert!(
        error.contains("World.Mana: ") && error.contains("World.Life[].value.now: "),
        "{error}"
    );
}

#[test]
fn a_world_in_the_documented_layout_loads() {
    #[derive(Serialize)]
    struct Row<T> {
        entity: u64,
        value: T,
    }

    #[derive(Serialize)]
    struct Table {
        parts: [&'static str; 1],
        ids: [[u64; 2]; 1],
    }

    #[derive(Serialize)]
    #[expect(non_snake_case, reason = "these are the registered names")]
    struct World {
        entities: [u64; 1],
        Life: [Row<Life>; 1],
        Name: [Row<&'static str>; 1],
        carried: [Table; 1],
    }

    let save = serial::save::to_vec(&World {
        entities: [7],
        Life: [Row { entity: 3, value: Life { hp: 40 } }],
        Name: [Row { entity: 7, value: "wizard" }],
        carried: [Table { parts: ["Life"], ids: [[3, 7]] }],
    });
    let mut app = second();
    app.load(&save.unwrap());
    assert_eq!(app.get::<Health>("wizard").unwrap().now, 40);
}
