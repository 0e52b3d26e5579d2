//! Slots and autosaves in a key-value store.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bevy::prelude::*;
use serial::save::{Options, Slots};
use serial_bevy::{Autosave, ChangeSlot, LoadWorld, SaveAppExt, SavePlugin, Saves};

use crate::support::{Play, Score, with_plugin};

#[derive(Component, Clone, PartialEq)]
struct Profile;

#[test]
fn slots_kinds_and_autosaves_work_with_no_files() {
    let store = Arc::new(Mutex::new(BTreeMap::<String, Vec<u8>>::new()));
    let game = || {
        let slots = Slots::in_storage(store.clone(), Options::new().backups(1));
        let plugin = SavePlugin::with_slots(slots).kind::<Profile>("profiles", Options::new());
        let mut app = with_plugin(plugin);
        app.save_kind::<Profile>().save_resource::<Score>("Score");
        app
    };
    let both = || Autosave::new("auto", Duration::ZERO).and("ada").of(Profile);
    let mut app = game();
    app.insert_resource(Score(5)).spawn("knight", ());
    app.save_in("auto").wait();
    app.insert_resource(both()).update();
    assert_eq!(app.queue(ChangeSlot::copy("auto", "copy")).wait(), ["save auto", "save ada"]);
    let keys = Vec::from_iter(store.lock().unwrap().keys().cloned());
    assert_eq!(keys, ["auto.sav", "auto.sav.bak1", "copy.sav", "profiles/ada.sav"]);

    let mut app = game();
    app.insert_resource(Score(0)).insert_resource(Autosave::new("ada", Duration::ZERO).of(Profile));
    app.update();
    assert_eq!(app.wait(), ["save ada: InvalidValue"]);
    store.lock().unwrap().insert("auto.sav".into(), vec![0; 9]);
    app.load_from("auto").queue(LoadWorld::new("ada").of(Profile)).wait();
    assert_eq!((app.names(), app.world().resource()), (vec!["knight"], &Score(5)));
    assert_eq!(app.world().resource::<Saves>().slots().list().unwrap().len(), 2);
}
