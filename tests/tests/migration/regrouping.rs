//! Fields that move between structs, are split or merged, or are worked out from others.

use serial::{ErrorKind, Limits};

use super::support::{becomes, load_across, obstacle, plan, report, too_new};

mod flat {
    types! {
        pub struct Stats { pub tags: Vec<u32>, pub mp: u8 }
        pub struct Player { pub name: String, pub hp: u16, pub stats: Stats, pub gold: Vec<u64> }
    }

    pub fn player(name: &str) -> Player {
        Player { name: name.into(), hp: 80, stats: Stats { tags: vec![1], mp: 5 }, gold: vec![9] }
    }
}

types! {
    struct Stats { mp: u8, hp: u32, tags: Vec<u32> }
    #[serial(moved(from = "hp", to = "stats.hp"))]
    struct Player { stats: Stats, name: String, gold: Vec<u64> }
}

fn player(name: &str) -> Player {
    Player { stats: Stats { mp: 5, hp: 80, tags: vec![1] }, name: name.into(), gold: vec![9] }
}

#[test]
fn a_field_moves_into_a_nested_struct_and_out_again() {
    types! {
        #[serial(moved(from = "stats.hp", to = "health"))]
        struct Back { health: u32, name: String, stats: flat::Stats, gold: Vec<u64> }
    }
    for name in (0..9).map(|len| "x".repeat(len)) {
        becomes(vec![flat::player(&name), flat::player("")], vec![player(&name), player("")]);
        let flat::Player { stats, gold, .. } = flat::player("");
        becomes([player(&name)], [Back { health: 80, name, stats, gold }]);
    }
    becomes((1u8, player("a")), (1u16, player("a")));
    assert_eq!(
        report::<flat::Player, Player>(),
        [
            "Kept Player.stats.hp: moved from `hp`",
            "Kept Player.stats.hp: changed from `u16` to `u32`"
        ]
    );
    assert!(too_new::<flat::Player>(player("a")).contains("has moved it to `stats.hp`"));
}

#[test]
fn fields_make_a_new_struct_and_leave_an_old_one() {
    types! {
        struct Old { x: u8, id: String, y: u8, look: Look }
        struct Look { color: u8 }
        #[serial(bit_packed)]
        struct Point { x: u8, y: u8, #[serial(default = 1)] z: u8 }
        struct Body { at: Point }
        #[serial(moved(from = "x", to = "body.at.x"), moved(from = "y", to = "body.at.y"))]
        #[serial(moved(from = "look.color", to = "color"))]
        struct New { id: String, body: Option<Body>, color: u8 }
    }
    let old = Old { x: 2, id: "id".into(), y: 3, look: Look { color: 4 } };
    let body = Some(Body { at: Point { x: 2, y: 3, z: 1 } });
    becomes(vec![old; 2], vec![New { id: "id".into(), body, color: 4 }; 2]);
}

#[test]
fn a_moved_field_goes_through_all_that_changes_later() {
    types! {
        struct Vitals { #[serial(alias = "hp", migrate(from = u32, with = |hp| hp * 10))] tenths: u32 }
        #[serial(moved(from = "hp", to = "vitals.hp"))]
        struct Stats { mp: u8, vitals: Vitals, tags: Vec<u32> }
        #[serial(moved(from = "hp", to = "attributes.hp"))]
        struct Later {
            #[serial(alias = "stats")]
            attributes: Stats,
            name: String,
            gold: Vec<u64>,
            #[serial(default = 1)]
            hp: u8,
        }
    }
    let attributes = Stats { mp: 5, vitals: Vitals { tenths: 800 }, tags: vec![1] };
    let later = Later { attributes, name: "a".into(), gold: vec![9], hp: 1 };
    becomes(flat::player("a"), later.clone());
    becomes(player("a"), later.clone());
    becomes((1u8, later.clone()), (1u16, later));
}

#[test]
fn fields_move_in_variants_and_among_bits() {
    types! {
        #[serial(bit_packed)]
        struct Aim { pitch: u8 }
        #[serial(bit_packed)]
        enum Old { Shoot { yaw: u8, aim: Aim } }
        #[serial(bit_packed)]
        struct FullAim { yaw: u8, pitch: u8 }
        #[serial(bit_packed)]
        enum New { #[serial(moved(from = "yaw", to = "aim.yaw"))] Shoot { aim: FullAim } }
    }
    becomes(
        Old::Shoot { yaw: 1, aim: Aim { pitch: 2 } },
        New::Shoot { aim: FullAim { yaw: 1, pitch: 2 } },
    );
}

#[test]
fn a_move_that_would_lose_a_value_is_refused() {
    types! {
        struct Both { hp: u8, stats: Stats, name: String, gold: Vec<u64> }
        struct Optional { hp: u8, stats: Option<flat::Stats>, name: String, gold: Vec<u64> }
    }
    assert!(
        obstacle::<Both, Player>().starts_with("Player.stats.hp: stored both here and as `hp`")
    );
    assert!(obstacle::<Optional, Player>().contains("the stored `stats` is not a plain struct"));
}

types! {
    struct Unit { x: f32, name: String, y: f32, level: u8 }
    struct Place { y: f32, x: f32 }
    struct Name { name: String }
    struct Level { level: u32 }
    struct Regrouped {
        #[serial(migrate(fields = Name, with = |it: Name| it.name.split(' ').next().unwrap().to_owned()))]
        name: String,
        #[serial(migrate(fields = Place, with = |it: Place| vec![it.x, it.y]))]
        position: Vec<f32>,
        level: u8,
        #[serial(migrate(fields = Name, with = |it: Name| it.name.split(' ').nth(1).map(str::to_owned)))]
        surname: Option<String>,
        #[serial(migrate(fields = Level, with = |it: Level| it.level * 10))]
        max_hp: u32,
    }
}

#[test]
fn fields_are_split_merged_and_worked_out_once() {
    let old = Unit { x: 1.0, name: "Ash Grey".into(), y: 2.0, level: 3 };
    let surname = Some("Grey".into());
    let new =
        Regrouped { name: "Ash".into(), position: vec![1.0, 2.0], level: 3, surname, max_hp: 30 };
    becomes(vec![old; 3], vec![new.clone(); 3]);

    let played = Regrouped { name: "Ash the Bold".into(), max_hp: 44, ..new };
    becomes((1u8, played.clone()), (1u16, played.clone()));
    too_new::<Unit>(played);
    assert_eq!(
        report::<Unit, Regrouped>()[1],
        "Converted Regrouped.position: made from the stored `x`, `y`"
    );
}

#[test]
fn the_stored_fields_have_a_history_of_their_own() {
    types! {
        struct First { gold: u8 }
        struct Second { #[serial(alias = "gold")] coins: u8, silver: u8 }
        struct Purse { #[serial(alias = "gold")] coins: u32, #[serial(default)] silver: u32 }
        struct Third { #[serial(migrate(fields = Purse, with = |it: Purse| it.coins * 100 + it.silver))] money: u32 }
        struct Unrelated { copper: u8 }
    }
    becomes(First { gold: 2 }, Third { money: 200 });
    becomes(Second { coins: 2, silver: 5 }, Third { money: 205 });
    assert!(obstacle::<Unrelated, Third>().starts_with("Third.copper: stored as `u8`"));
}

#[test]
fn a_stored_value_is_kept_unless_the_function_asks_for_it() {
    types! {
        struct Stored { level: u8, max_hp: u32 }
        struct Derived { level: u8, #[serial(migrate(fields = Level, with = |it: Level| it.level * 10))] max_hp: u32 }
        struct Redone {
            level: u8,
            #[serial(migrate(fields = Stored, before = 4, with = |it: Stored| it.max_hp * u32::from(it.level)))]
            max_hp: u32,
        }
    }
    let stored = Stored { level: 3, max_hp: 7 };
    becomes(stored.clone(), Derived { level: 3, max_hp: 7 });
    let loaded = [3, 4].map(|version| load_across::<Redone>(version, &stored, 4).unwrap().max_hp);
    assert_eq!(loaded, [21, 7]);
}

#[test]
fn reading_a_recursive_field_twice_cannot_double_without_end() {
    types! {
        struct Old { next: Option<Box<Old>> }
        struct Next { next: Option<Box<New>> }
        struct New { next: Option<Box<New>>, #[serial(migrate(fields = Next, with = |it: Next| it.next.is_none()))] is_last: bool }
    }
    let (plan, limits) = (plan::<Old, New>().unwrap(), Limits::DEFAULT.with_memory(1 << 14, 0));
    let (chain, out) =
        (|links| [vec![1; links], vec![0]].concat(), &mut serial::mem::Buffer::new());
    plan.apply(&chain(2), out, &limits).unwrap();
    assert_eq!(**out, [1, 1, 0, 1, 0, 0]);
    assert_eq!(plan.apply(&chain(200), out, &limits).unwrap_err().kind(), ErrorKind::LimitExceeded);
}
