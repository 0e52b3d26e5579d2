//! A conversion runs by when the data was written: by its name, its writer's hints and its version.

use serial::ErrorKind;
use serial::migrate::{Options, Plan};
use serial::schema::Graph;

use super::support::{apply, becomes, load_across, obstacle, report, stored, too_new};

types! {
    struct Seconds<T> { seconds: T }
    struct Bare<T> { milliseconds: T }
    struct Timer {
        #[serial(alias = "seconds", migrate(from = u32, with = |seconds| seconds * 1000))]
        milliseconds: u32,
    }
    struct Coins<T> { money: T }
    struct Wallet {
        #[serial(migrate(from = u16, with = |coins| u32::from(coins) * 100))]
        money: u32,
    }
    struct Degrees(f32);
    struct Radians(f32);
    struct Turns(f32);
    struct Was<T> { value: T }
}

fn halved(Degrees(degrees): Degrees) -> Radians {
    Radians(degrees / 2.0)
}

#[test]
fn a_converted_field_is_not_converted_again_whatever_becomes_of_it() {
    macro_rules! later {
        ($($(#[$attribute:meta])* $name:ident: $ty:ty = $value:expr;)*) => {$({
            types! {
                struct Later {
                    #[serial(alias = "seconds", migrate(from = u32, with = |seconds: u32| <$ty>::from(seconds * 1000)))]
                    $(#[$attribute])*
                    $name: $ty,
                }
            }
            becomes(Timer { milliseconds: 5000 }, Later { $name: $value });
            becomes(Seconds { seconds: 5u32 }, Later { $name: $value });
            becomes(Seconds { seconds: 5u64 }, Later { $name: $value });
            becomes(Seconds { seconds: 5u8 }, Later { $name: $value });
            if stringify!($name) == "milliseconds" {
                becomes(Bare { milliseconds: 5000u32 }, Later { $name: $value });
            }
        })*};
    }
    later! {
        milliseconds: u64 = 5000;
        milliseconds: f64 = 5000.0;
        milliseconds: Option<u32> = Some(5000);
        #[serial(varint)] milliseconds: u32 = 5000;
        #[serial(alias = "secs")] milliseconds: u64 = 5000;
        #[serial(alias = "milliseconds")] duration: u32 = 5000;
        #[serial(alias = "milliseconds")] duration: u64 = 5000;
    }
}

#[test]
fn data_under_the_alias_is_converted_or_refused() {
    types! {
        struct Wide { #[serial(alias = "seconds", migrate(from = u64, with = |it| it * 1000))] milliseconds: u64 }
        struct Float { #[serial(alias = "seconds", migrate(from = u32, with = |it| it as f32 * 1e3))] milliseconds: f32 }
    }
    becomes(Seconds { seconds: 5u32 }, Wide { milliseconds: 5000 });
    becomes(Timer { milliseconds: 5000 }, Wide { milliseconds: 5000 });
    assert!(obstacle::<Seconds<f32>, Float>().contains("`f32`, which cannot become `u32`"));
}

#[test]
fn an_alias_from_an_earlier_rename_marks_nothing() {
    types! {
        struct Renamed<T> { #[serial(alias = "coins")] money: T }
        struct Cents { #[serial(alias = "coins", migrate(from = u16, with = |it| u32::from(it) * 100))] money: u32 }
        struct SameType { #[serial(alias = "coins", migrate(from = u16, with = |it| it * 100))] money: u16 }
        struct RenamedLater { #[serial(alias = "money", migrate(from = u16, with = |it| u32::from(it) * 100))] cents: u32 }
    }
    becomes(Renamed { money: 3u16 }, Cents { money: 300 });
    becomes(Wallet { money: 300 }, RenamedLater { cents: 300 });
    becomes(Coins { money: 3u16 }, RenamedLater { cents: 300 });
    assert!(obstacle::<Renamed<u16>, SameType>().contains("more than one way"));
}

#[test]
fn a_type_that_converts_from_itself_can_gain_a_field() {
    mod second {
        types! {
            pub struct P { pub x: i32 }
            pub struct Unit { #[serial(alias = "tile", migrate(from = P, with = |p: P| P { x: p.x * 16 }))] pub pixel: P }
        }
    }
    types! {
        struct First { tile: second::P }
        struct P { x: i32, #[serial(default)] z: i32 }
        struct Unit { #[serial(alias = "tile", migrate(from = P, with = |p: P| P { x: p.x * 16, ..p }))] pixel: P }
    }
    becomes(First { tile: second::P { x: 2 } }, Unit { pixel: P { x: 32, z: 0 } });
    becomes(second::Unit { pixel: second::P { x: 32 } }, Unit { pixel: P { x: 32, z: 0 } });
}

#[test]
fn twins_are_converted_once() {
    types! {
        struct Tile { x: i32, y: i32 }
        struct Pixel { x: i32, y: i32 }
        struct Second { #[serial(migrate(from = Tile, with = |it: Tile| Pixel { x: it.x * 16, y: it.y * 16 }))] value: Pixel }
        struct Cell { x: i32, y: i32 }
        struct Third {
            #[serial(migrate(from = Cell, with = |it: Cell| Pixel { x: it.x * 16, y: it.y * 16 }))]
            value: Pixel,
            more: Option<u8>,
        }
    }
    let pixel = || Pixel { x: 16, y: 32 };
    becomes(Was { value: Tile { x: 1, y: 2 } }, Second { value: pixel() });
    becomes(Was { value: Tile { x: 1, y: 2 } }, Third { value: pixel(), more: None });
    becomes(Second { value: pixel() }, Third { value: pixel(), more: None });
    too_new::<Was<Tile>>(Second { value: pixel() });
}

#[test]
fn newtypes_of_one_number_are_told_apart_by_their_names() {
    types! {
        struct Second { #[serial(migrate(from = Degrees, with = halved))] value: Radians }
        struct Third {
            #[serial(migrate(from = Radians, with = |it: Radians| Turns(it.0 / 5.0)))]
            #[serial(migrate(from = Degrees, with = |it: Degrees| Turns(it.0 / 10.0)))]
            value: Turns,
        }
    }
    becomes(Was { value: Degrees(90.0) }, Second { value: Radians(45.0) });
    becomes(Was { value: 90f32 }, Second { value: Radians(45.0) });
    becomes(Was { value: Degrees(90.0) }, Third { value: Turns(9.0) });
    becomes(Second { value: Radians(45.0) }, Third { value: Turns(9.0) });
    assert!(obstacle::<Was<f32>, Third>().contains("more than one way"));
    assert!(too_new::<Second>(Third { value: Turns(9.0) }).contains("from `Radians`"));
}

#[test]
fn a_conversion_goes_on_running_when_the_new_type_comes_to_look_like_the_old() {
    mod old {
        types! { pub struct Stats { pub hp: u32 } }
    }
    types! {
        struct Stats1 { hp: u32 }
        struct Wider { hp: u32, mp: u8 }
        struct Second { #[serial(migrate(from = Stats1, with = |it: Stats1| Wider { hp: it.hp * 10, mp: 0 }))] value: Wider }
        #[serial(removed("mp"))]
        struct Stats { hp: u32 }
        struct Third { #[serial(migrate(from = Stats1, with = |it: Stats1| Stats { hp: it.hp * 10 }))] value: Stats }
    }
    becomes(Was { value: old::Stats { hp: 8 } }, Third { value: Stats { hp: 80 } });
    becomes(Second { value: Wider { hp: 80, mp: 1 } }, Third { value: Stats { hp: 80 } });
}

#[test]
fn a_former_type_that_cannot_read_its_data_does_not_let_it_through() {
    types! {
        struct Oldest { hp: u32, mp: u8 }
        struct Frozen { hp: u32 }
        #[serial(removed("mp"))]
        struct Stats { hp: u32 }
        struct New { #[serial(migrate(from = Frozen, with = |it: Frozen| Stats { hp: it.hp * 10 }))] value: Stats }
    }
    assert!(obstacle::<Was<Oldest>, New>().contains("`Frozen` has no such field"));
}

#[test]
fn a_widened_field_keeps_what_its_conversion_made() {
    types! {
        struct Widened { #[serial(migrate(from = u16, with = |it| u64::from(it) * 100))] money: u64 }
        struct Settled { #[serial(migrate(from = u16, with = |it| u64::from(it) * 100), migrate(from = u32))] money: u64 }
    }
    becomes(Coins { money: 3u8 }, Wallet { money: 300 });
    becomes(Wallet { money: 300 }, Widened { money: 300 });
    becomes(Wallet { money: 300 }, Settled { money: 300 });
    becomes(Widened { money: u64::MAX }, Settled { money: u64::MAX });
    becomes(Settled { money: 300 }, Wallet { money: 300 });
}

#[test]
fn an_older_build_sees_that_a_save_is_newer() {
    types! {
        struct Forgiving { #[serial(default)] seconds: u32 }
        #[serial(removed("seconds"))]
        struct Emptied {}
    }
    assert_eq!(
        too_new::<Coins<u16>>(Wallet { money: 300 }),
        "Coins.money: the data is from a newer build, which converts it from `u16`; if that build \
         is in fact older, keep its `migrate` attribute or raise `Options::version`"
    );
    too_new::<Coins<u8>>(Wallet { money: 100 });
    too_new::<Forgiving>(Timer { milliseconds: 5000 });
    too_new::<Seconds<u32>>(Emptied {});
}

#[test]
fn an_older_build_does_not_take_a_renamed_variant_for_an_unknown_one() {
    types! {
        enum Older { Walk, Idle, #[serial(other)] Unknown }
        enum Newer { #[serial(alias = "Walk")] Stroll, Idle }
    }
    becomes(Newer::Idle, Older::Idle);
    assert!(too_new::<Older>(Newer::Stroll).contains("renamed this variant"));
}

#[test]
fn an_attribute_can_be_dropped_once_its_saves_are_gone() {
    types! { struct Second { #[serial(migrate(from = Degrees, with = halved))] value: Radians } }
    becomes(Wallet { money: 300 }, Coins { money: 300u32 });
    becomes(Wallet { money: 300 }, Coins { money: 300u64 });

    // Without its attribute, a build with a twin looks just like the one before it.
    let (timer, angle) = (Timer { milliseconds: 5000 }, Second { value: Radians(1.0) });
    too_new::<Was<Radians>>(angle.clone());
    assert_eq!(load_across::<Was<Radians>>(2, &angle, 3).unwrap().value, Radians(1.0));
    becomes(timer, Bare { milliseconds: 5000u32 });
}

#[test]
fn before_converts_only_the_saves_of_lower_versions() {
    const CENTS: u32 = 3;
    types! {
        struct Second { #[serial(migrate(from = u32, before = CENTS, with = |it| it * 100))] money: u32 }
        struct Third {
            #[serial(migrate(from = u32, before = 7, with = |it| it * 10))]
            #[serial(migrate(from = u32, before = CENTS, with = |it| it * 1000))]
            money: u32,
        }
    }
    let coins = Coins { money: 5u32 };
    let money =
        [0, 2, 3, 6, 7].map(|version| load_across::<Third>(version, &coins, 7).unwrap().money);
    assert_eq!(money, [5000, 5000, 50, 50, 5]);
    // The writer's hints count before a version that was not raised.
    assert_eq!(load_across::<Third>(0, &Second { money: 500 }, 7).unwrap().money, 5000);
    assert_eq!(
        load_across::<Second>(7, &Third { money: 1 }, 7).unwrap_err().kind(),
        ErrorKind::TooNew
    );

    let error = obstacle::<Coins<u32>, Second>();
    assert!(error.contains("`migrate::Options::stored_version`"), "{error}");
    assert!(
        report::<Coins<u32>, Second>()[1].starts_with("Unseen Second.money: is converted only if")
    );
    let plan = Plan::new(
        &stored::<Coins<u32>>(),
        &Graph::of::<Second>(),
        Options::new().stored_version(2),
    );
    assert_eq!(*apply(&plan.unwrap(), &[2, 0, 0, 0]).unwrap(), [200, 0, 0, 0]);
}

#[test]
fn metadata_goes_by_the_version_of_its_save() {
    use serial::save::Options;
    types! { struct Summary { #[serial(migrate(from = u32, before = 3, with = |it| it * 100))] money: u32 } }
    let money = [2, 3].map(|version| {
        let draft = Options::new().version(version).draft(&()).unwrap();
        let file = draft.metadata(&Coins { money: 5u32 }).unwrap().to_vec().unwrap();
        let opened = Options::new().version(3).open_bytes(&file).unwrap();
        opened.header().metadata::<Summary>().unwrap().unwrap().money
    });
    assert_eq!(money, [500, 5]);
}
