//! Saving the world, listing the saves as a menu would, and loading the last release's.

use std::time::Duration;

use serial::save::{Options, Slots};
use serial::{Deserialize, Serialize};

use crate::last_release;
use crate::world::World;

const FOLDER: &str = "target/saves";
const OPTIONS: Options = Options::new().version(2).backups(1);

/// What the menu shows. It is read without the world.
#[derive(Serialize, Deserialize)]
struct Summary {
    title: String,
    played: Duration,
}

pub fn save_and_load(world: &World) -> serial::Result<()> {
    let slots = Slots::new(FOLDER, OPTIONS);
    let summary = Summary { title: world.name.clone(), played: world.played };
    slots.save_with_metadata("world", world, &summary)?;
    let loaded = slots.load::<World>("world")?;
    assert!(loaded.value == *world, "the loaded world differs from the saved one");

    Slots::new(FOLDER, OPTIONS.version(1)).save("last-release", &last_release::world())?;
    print_menu(&slots)?;

    let old = slots.load::<World>("last-release")?;
    println!("\n\"{}\" was loaded from version {}", old.value.name, old.header.version());
    old.changes.iter().for_each(|change| println!("  {change}"));
    let player = &old.value.players[0];
    println!("  {} has {} health and {:?}", player.name, player.health, player.inventory);
    Ok(())
}

fn print_menu(slots: &Slots) -> serial::Result<()> {
    println!("\nSaves");
    for slot in slots.list()? {
        let described = slot.header.and_then(|header| {
            let summary = header.metadata()?.map_or(String::new(), |Summary { title, played }| {
                format!(", {title:?} after {} hours", played.as_secs() / 3600)
            });
            Ok(format!("{:>9} bytes, version {}{summary}", header.file_len(), header.version()))
        });
        let path = slots.path(&slot.name)?;
        println!("  {:<30}{}", path.display(), described.unwrap_or_else(|error| error.to_string()));
    }
    Ok(())
}
