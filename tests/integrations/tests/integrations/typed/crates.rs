//! The real crates that games keep in their saves. Each is saved, migrated and loaded.

use chrono::{DateTime, NaiveDate, TimeDelta, Utc};
use petgraph::stable_graph::StableGraph;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use slotmap::{DefaultKey, DenseSlotMap, SecondaryMap, SlotMap};

use super::{Stored, assert_says, load, schema};

serde_types! {
    struct Old { hp: u16, job: OldJob }
    enum OldJob { Idle, Archer(u8) }

    struct New { #[serde(default)] perks: Vec<u8>, #[serde(alias = "hp")] health: u32, job: Job }
    enum Job { #[serde(alias = "Archer")] Ranger(u16), Mage, Idle }

    struct Forgetful { health: u16, job: OldJob }

    /// Its last field makes serde read all of it by name.
    struct Before<T> { value: T, count: u8 }
    struct After<T> { value: T, count: u16, #[serde(default)] added: u8 }
}

fn old(hp: u16) -> Old {
    Old { hp, job: OldJob::Archer(3) }
}

fn new(health: u32) -> New {
    New { perks: vec![], health, job: Job::Ranger(3) }
}

/// What comes back from a save of the same type, and from one that has to be migrated.
fn reloaded<T: Stored + Clone>(value: &T) -> [T; 2] {
    let text = schema::<After<T>>();
    assert!(!text.contains("Cbor") && !text.contains("Omittable"), "{text}");
    let after: After<T> = load(&Before { value: value.clone(), count: 7 }).unwrap();
    assert_eq!(after.count, 7);
    [load(value).unwrap(), after.value]
}

#[test]
fn a_slot_map_migrates_and_its_dead_keys_stay_dead() {
    let mut units = SlotMap::new();
    let [first, dead, last] = [1, 2, 3].map(|hp| units.insert(old(hp)));
    units.remove(dead);

    let mut loaded: SlotMap<DefaultKey, New> = load(&units).unwrap();
    assert_eq!((&loaded[first], &loaded[last], loaded.len()), (&new(1), &new(3), 2));
    let reborn = loaded.insert(new(9));
    assert_eq!((loaded.get(dead), reborn), (None, units.insert(old(9))));

    let text = schema::<SlotMap<DefaultKey, New>>();
    assert!(text.contains("Ranger(u16)") && !text.contains("Omittable"), "{text}");
    let forgotten = load::<SlotMap<DefaultKey, Forgetful>>(&units);
    assert_says(forgotten, &["[].value.hp", "#[serde(alias = \"hp\")]"]);
}

#[test]
fn slot_maps_hold_units_options_and_keys() {
    let (mut bare, mut optional, mut links) =
        (SlotMap::new(), DenseSlotMap::new(), SecondaryMap::new());
    let keys = [None, Some(2u8), None].map(|value| (bare.insert(()), optional.insert(value)).0);
    links.insert(keys[2], keys[0]);
    bare.remove(keys[0]);
    optional.remove(keys[0]);
    for (bare, optional, links) in reloaded(&(bare, optional, links)) {
        assert_eq!(keys.map(|key| bare.contains_key(key)), [false, true, true]);
        assert_eq!(keys.map(|key| optional.get(key).copied()), [None, Some(Some(2)), Some(None)]);
        assert_eq!(links[keys[2]], keys[0]);
    }
}

#[test]
fn a_graph_keeps_its_holes_and_edges() {
    let mut roads = StableGraph::<Old, u8>::new();
    let [town, ruin, port] = [1, 2, 3].map(|hp| roads.add_node(old(hp)));
    roads.add_edge(town, ruin, 4);
    roads.add_edge(town, port, 5);
    roads.remove_node(ruin);

    let loaded: StableGraph<New, u32> = load(&roads).unwrap();
    assert_eq!(
        (&loaded[port], loaded.contains_node(ruin), loaded.edge_count()),
        (&new(3), false, 1)
    );
    assert_eq!(loaded[loaded.find_edge(town, port).unwrap()], 5);

    let mut paths = petgraph::graph::UnGraph::<u8, ()>::new_undirected();
    let (from, to) = (paths.add_node(1), paths.add_node(2));
    paths.add_edge(from, to, ());
    assert!(reloaded(&paths).iter().all(|paths| paths.contains_edge(to, from) && paths[to] == 2));
}

#[test]
fn a_random_generator_goes_on_with_the_same_numbers() {
    let mut random = Pcg64::seed_from_u64(7);
    random.next_u64();
    for mut loaded in reloaded(&random) {
        let mut original = random.clone();
        assert!((0..100).all(|_| loaded.next_u64() == original.next_u64()));
    }
}

#[test]
fn vectors_times_and_ids_come_back_as_they_were() {
    let time: DateTime<Utc> = "2031-05-06T07:08:09.5Z".parse().unwrap();
    let value = (
        (time, NaiveDate::from_ymd_opt(1999, 12, 31).unwrap(), TimeDelta::seconds(90)),
        (uuid::Uuid::from_u128(77), std::net::SocketAddr::from(([10, 0, 0, 1], 80))),
        (
            vek::Vec3::new(1.0f32, 2.0, 3.0),
            vek::Mat4::<f32>::identity(),
            vek::Rgba::new(1u8, 2, 3, 4),
        ),
        (glam::Vec3::Y, glam::Mat4::IDENTITY, 9u8),
    );
    assert_eq!(reloaded(&value), [value; 2]);
    super::becomes(vek::Vec2::new(1u8, 2), vek::Vec2::new(1i32, 2));
}

#[test]
fn glam_moves_from_serde_to_its_feature() {
    let file = serial::save::to_vec(&serial::Typed(vec![glam::Vec3::X])).unwrap();
    assert_eq!(serial::save::from_bytes::<Vec<glam::Vec3>>(&file).unwrap(), [glam::Vec3::X]);
}

#[test]
fn the_keys_of_an_enum_map_keep_their_values_when_they_change_places() {
    use enum_map::{Enum, EnumMap, enum_map};

    serde_types! {
        #[derive(Enum)] enum Goods { Wood, Stone }
        #[derive(Enum)] enum Swapped { Stone, Wood }
        struct Stock<T>(T);
    }
    let stock = Stock(enum_map! { Goods::Wood => 1u8, Goods::Stone => 2 });
    let swapped = Stock(enum_map! { Swapped::Wood => 1u8, Swapped::Stone => 2 });
    super::becomes(stock.clone(), swapped.clone());
    let after = After { value: swapped, count: 1, added: 0 };
    super::becomes::<After<Stock<EnumMap<Swapped, u8>>>>(Before { value: stock, count: 1 }, after);
}
