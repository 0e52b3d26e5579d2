//! Types that have only `Reflect`.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_reflect::{GetTypeRegistration, Typed};
use serial::save::Options;
use serial_bevy::{Formerly, SaveAppExt};

use crate::support::{Play, bare, release};

#[derive(Reflect, PartialEq, Debug, Default, Clone)]
enum Stance {
    #[default]
    Idle,
    Guard(u8),
    March {
        pace: f32,
    },
}

#[derive(Reflect, PartialEq, Debug, Default, Clone)]
struct Gear {
    weight: u16,
}

#[derive(Component, Reflect, PartialEq, Debug, Clone)]
struct Unit {
    hp: u16,
    stance: Stance,
    gear: Gear,
}

const KNIGHT: Unit = Unit { hp: 80, stance: Stance::Guard(2), gear: Gear { weight: 9 } };

/// Loads a save of the knight as a `C`.
fn load_as<C>(options: Options) -> serial::Result<C>
where
    C: Component + FromReflect + GetTypeRegistration + Typed,
{
    let (mut old, mut new) = (release(1), bare("unused", options.version(2)));
    old.save_reflect_component::<Unit>("Unit").spawn("knight", KNIGHT);
    serial_bevy::from_bytes(new.save_reflect_component::<C>("Unit").world_mut(), &old.bytes())?;
    let knight = new.find("knight");
    Ok(new.world_mut().entity_mut(knight).take().unwrap())
}

#[test]
fn every_shape_comes_back_with_its_entities_mapped() {
    #[derive(Component, Reflect, PartialEq, Debug)]
    struct Marker;

    #[derive(Component, Reflect, PartialEq, Debug)]
    struct Army {
        stances: Vec<Stance>,
        pay: BTreeMap<String, (u8, [i16; 2])>,
        place: Transform,
        #[entities]
        leader: Option<Entity>,
        #[reflect(skip_serializing)]
        cache: u8,
        #[reflect(ignore)]
        scratch: u8,
    }

    #[derive(Resource, Reflect, Default)]
    struct Clock(u64);

    let army = |leader, cache| Army {
        stances: vec![Stance::Idle, Stance::Guard(1), Stance::March { pace: 0.5 }],
        pay: [("gold".into(), (1, [2, -3]))].into(),
        place: Transform::from_xyz(1.0, 2.0, 3.0),
        leader: Some(leader),
        cache,
        scratch: cache,
    };
    let mut app = release(0);
    app.save_reflect_component::<Army>("Army").save_reflect_component::<Marker>("Marker");
    let knight = app.save_reflect_resource::<Clock>("Clock").spawn("knight", Marker);
    app.insert_resource(Clock(5)).spawn("army", army(knight, 7));
    let bytes = app.bytes();
    app.insert_resource(Clock(0)).load(&bytes);
    assert_eq!(
        (app.get("army"), app.get("knight")),
        (Some(&army(app.find("knight"), 0)), Some(&Marker))
    );
    assert_eq!(app.world().resource::<Clock>().0, 5);
}

#[test]
fn an_entity_that_would_not_be_mapped_is_refused() {
    #[derive(Component, Reflect)]
    struct Squad {
        members: Vec<Entity>,
    }

    let mut app = release(0);
    let knight = app.save_reflect_component::<Squad>("Squad").spawn("knight", ());
    app.spawn("squad", Squad { members: vec![knight] });
    assert!(app.refusal().starts_with("Squad.members[]: a load would not map"));

    // Bevy calls a type's own `Serialize` through a trait object, which hides the fields' types.
    #[derive(Component, Reflect, serde::Serialize, serde::Deserialize)]
    #[reflect(Serialize, Deserialize)]
    struct Order {
        at: Entity,
    }

    let mut app = release(0);
    let at = app.save_reflect_component::<Order>("Order").spawn("knight", ());
    app.spawn("order", Order { at });
    assert!(app.refusal().starts_with("Order.at: a load would not map"));
}

#[test]
fn fields_and_variants_go_by_their_names() {
    #[derive(Reflect, PartialEq, Debug)]
    enum Reordered {
        Flee,
        Idle,
        Guard(u32),
    }

    #[derive(Component, Reflect, PartialEq, Debug)]
    struct Next {
        stance: Reordered,
        #[reflect(@Formerly(&["hp"]))]
        health: u32,
        #[reflect(default)]
        mana: u8,
    }

    let error = load_as::<Next>(Options::new()).unwrap_err().to_string();
    assert!(error.contains(r#"`#[reflect(@Formerly(&["gear"]))]`"#), "{error}");
    let next = load_as::<Next>(Options::new().removed(&["Unit.gear"])).unwrap();
    assert_eq!(next, Next { stance: Reordered::Guard(2), health: 80, mana: 0 });
}

#[test]
fn a_default_never_stands_in_for_a_stored_field() {
    #[derive(Reflect, Default, Debug)]
    struct Grown {
        weight: u16,
        price: u16,
    }

    #[derive(Component, Reflect, Default, Debug)]
    #[reflect(Default)]
    struct Next {
        hp: u16,
        stance: Stance,
        gear: Grown,
    }

    let error = load_as::<Next>(Options::new()).unwrap_err().to_string();
    assert!(error.contains("Grown`; give a new one `#[reflect(default)]`"), "{error}");
}

#[test]
fn a_type_can_move_from_reflection_to_the_derives() {
    #[derive(Component, serial::Serialize, serial::Deserialize)]
    struct Derived {
        weight: u16,
    }

    #[derive(Component, Reflect)]
    struct Reflected {
        weight: u16,
    }

    let (mut old, mut new) = (release(1), release(1));
    old.save_reflect_component::<Reflected>("Gear").spawn("axe", Reflected { weight: 9 });
    new.save_component::<Derived>("Gear").load(&old.bytes());
    old.load(&new.bytes());
    assert_eq!(old.get::<Reflected>("axe").unwrap().weight, 9);
}
