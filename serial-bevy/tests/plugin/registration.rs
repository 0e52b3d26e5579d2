//! Registrations: those that would lose or misread data, and a context for adapters.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bevy::prelude::*;
use serial::save::Options;
use serial::with::{Adapter, DeserializeWith, SerializeWith};
use serial::{Deserialize, Failed, Reader, Serialize, Writer};
use serial_bevy::{EntityId, SaveAppExt, SavePlugin};

use crate::support::{Health, Play, Score, Target, game};

#[derive(Component, Serialize, Deserialize)]
struct Mana(u8);

#[derive(Component)]
#[relationship(relationship_target = Inventory)]
struct HeldBy {
    #[relationship]
    holder: Entity,
    _pocket: u8,
}

#[derive(Component, Serialize, Deserialize)]
#[relationship_target(relationship = HeldBy)]
struct Inventory(#[serial(with = Vec<EntityId>)] Vec<Entity>);

#[test]
fn each_mistake_panics_at_once_and_says_why() {
    type Mistake = fn(&mut App) -> &mut App;
    let mistakes: [(Mistake, &str); 9] = [
        (|app| app.save_component::<Mana>("Health"), "belongs to `plugin::support::Health`"),
        (|app| app.save_component::<Health>("Life"), "is saved as \"Health\""),
        (|app| app.save_component::<Mana>("entities"), "the plugin needs the name"),
        (|app| app.save_component::<Mana>(""), "1 to 1,024 bytes"),
        (|app| app.save_removed("Mana").save_component::<Mana>("Mana"), "listed as removed"),
        (|app| app.save_renamed("Target", "Health"), "belongs to"),
        (|app| app.save_component::<Score>("Points"), "with `save_resource`"),
        (|app| app.save_component::<Inventory>("Inventory"), "with `save_relationship`"),
        (|app| app.save_relationship::<HeldBy>("HeldBy"), "holds more than its target"),
    ];
    for (mistake, advice) in mistakes {
        let panic = catch_unwind(AssertUnwindSafe(|| _ = mistake(&mut game()))).unwrap_err();
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap();
        assert!(text.contains(advice), "{text}");
    }
}

#[test]
fn the_order_of_registration_changes_no_byte() {
    let mut app = App::new();
    app.save_resource::<Score>("Score")
        .save_component::<Target>("Target")
        .save_component::<Health>("Health")
        .add_plugins(SavePlugin::new("unused", Options::new()))
        .save_component::<Health>("Health")
        .save_serde_component::<Name>("Name");
    assert_eq!(app.bytes(), game().bytes());
}

#[test]
fn an_adapter_gets_a_resource_as_its_context() {
    #[derive(Resource, Clone)]
    struct Items([&'static str; 2]);

    #[derive(Component)]
    struct Item(usize);

    struct ByName;

    impl Adapter<Item> for ByName {
        type Wire = str;
    }

    impl SerializeWith<Item> for ByName {
        fn serialize(item: &Item, writer: &mut Writer<'_>) -> Result<(), Failed> {
            let name = writer.context::<Items>()?.0[item.0];
            writer.write(name)
        }
    }

    impl<'de> DeserializeWith<'de, Item> for ByName {
        fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Item, Failed> {
            let name: &str = reader.read()?;
            let index = reader.context::<Items>()?.0.iter().position(|&it| it == name);
            index.map(Item).ok_or_else(|| reader.invalid("there is no such item"))
        }
    }

    let mut app = game();
    app.save_context::<Items>().save_component_with::<Item, ByName>("Item");
    app.insert_resource(Items(["axe", "bow"])).spawn("loot", Item(0));
    let bytes = app.bytes();
    app.insert_resource(Items(["bow", "axe"])).load(&bytes);
    assert_eq!(app.get::<Item>("loot").unwrap().0, 1);
}
