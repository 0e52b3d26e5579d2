//! Each piece of advice in an error, followed to the letter.

use std::collections::{BTreeMap, BTreeSet};

use serial::migrate::{Options, compare};
use serial::schema::Graph;
use serial::{DeserializeOwned, Schema, Serialize};

use super::checks::Percent;
use super::support::{becomes, load_across, misfit, stored};

types! {
    struct Was<T> { value: T }
}

/// Asserts that some change from `Old` to `New` comes with `advice`. Spaces do not count.
#[track_caller]
pub fn advises<Old: Schema, New: Schema>(advice: &str) {
    let changes =
        compare(&stored::<Old>(), &Graph::of::<New>(), Options::new().stored_version(0)).unwrap();
    let squeezed = |text: &str| text.replace([' ', '\n'], "");
    let has_it =
        changes.iter().any(|change| squeezed(&change.to_string()).contains(&squeezed(advice)));
    assert!(has_it, "no {advice:?} in {changes:#?}");
}

/// The advice for a field that was `$old` is `from = $from`, and with that it loads as `$new`.
macro_rules! converts_from {
    ($old:expr, $from:ty, $with:expr, $new:expr) => {{
        types! { struct Fixed { #[serial(migrate(from = $from, with = $with))] value: bool } }
        fn check<Old: serial::Serialize>(old: Old) {
            let from = stringify!($from);
            $crate::migration::advice::advises::<Old, Fixed0>(&format!(
                "put `#[serial(migrate(from = {from}, with = ..))]` on the field"
            ));
            $crate::migration::support::becomes(old, Fixed { value: $new });
        }
        types! { struct Fixed0 { value: bool } }
        check($old);
    }};
}

#[test]
fn the_type_to_convert_from_is_rust_that_reads_the_data() {
    types! {
        struct Short { #[serial(varint)] value: u16 }
        struct Die { #[serial(range(min = 1, max = 6))] value: Vec<u8> }
        struct Share { #[serial(quantize(min = 0.0, max = 3.0, bits = 2))] value: f32 }
        struct Aim { #[serial(with = serial::with::Rotation<10>)] value: [f32; 4] }
        struct Adapted { #[serial(with = Percent)] value: f32 }
        #[serial(bit_packed)]
        struct Bits { on: bool }
        struct Meters(u32);
    }
    let map = BTreeMap::from([(1u8, BTreeSet::from(['a']))]);
    converts_from!(Was { value: map }, Vec<(u8, Vec<char>)>, |it| it == [(1, vec!['a'])], true);
    converts_from!(Short { value: 300 }, u16, |it| it == 300, true);
    converts_from!(Die { value: vec![6] }, Vec<i64>, |it| it == [6], true);
    converts_from!(Share { value: 2.0 }, f64, |it| it == 2.0, true);
    converts_from!(Aim { value: [0.0, 0.0, 0.0, 1.0] }, [f32; 4], |it| it[3] == 1.0, true);
    converts_from!(Adapted { value: 0.5 }, u8, |it| it == 50, true);
    converts_from!(Was { value: Bits { on: true } }, Bits, |it| it.on, true);
    converts_from!(
        Was { value: Some((Meters(2),)) },
        Option<(Meters,)>,
        |it| it.unwrap().0.0 == 2,
        true
    );
    converts_from!(Was { value: Err::<u8, _>(1u8..3) }, Result<u8, core::ops::Range<u8>>, |it| it == Err(1..3), true);
}

#[test]
fn a_conversion_goes_where_an_attribute_can() {
    types! {
        struct Outcome { #[serial(migrate(from = Result<u8, u8>, with = |it: Result<u8, u8>| it.map(|it| it > 0)))] value: Result<bool, u8> }
        enum OldItem { Potion { heal: u8, sips: u8 }, Coin(u8) }
        enum Item { Potion(u8, u8), Coin(bool) }
        struct Old { heal: u8, sips: u8 }
        enum Fixed {
            #[serial(migrate(from = Old, with = |it: Old| Fixed::Potion(it.heal, it.sips)))]
            Potion(u8, u8),
            Coin(#[serial(migrate(from = u8, with = |it| it > 0))] bool),
        }
        #[serial(migrate(from = Vec<Option<u8>>, with = |it: Vec<Option<u8>>| Root(it.into_iter().flatten().collect())))]
        struct Root(Vec<u8>);
        struct Shorter { #[serial(migrate(from = (u8, u8, u8), with = |(a, _, c)| (a, c)))] value: (u8, u8) }
        struct Longer { #[serial(migrate(from = (u8, u8), with = |(a, b)| (a, b, 9)))] value: (u8, u8, u8) }
    }
    advises::<Was<Result<u8, u8>>, Was<Result<bool, u8>>>(
        "from = Result<u8, u8>, with = ..))]` on the field `value`",
    );
    becomes(Was { value: Ok::<u8, u8>(1) }, Outcome { value: Ok(true) });

    advises::<OldItem, Item>(
        "(from = Old, with = ..))]` on the variant `Potion`, with a function that gives the enum, \
         where `Old` is a struct with `heal: u8, sips: u8`",
    );
    advises::<OldItem, Item>("(from = u8, with = ..))]` on the field");
    becomes(
        [OldItem::Potion { heal: 1, sips: 2 }, OldItem::Coin(3)],
        [Fixed::Potion(1, 2), Fixed::Coin(true)],
    );

    advises::<Vec<Option<u8>>, Vec<u8>>("(from = Vec<Option<u8>>, with = ..))]` on the root type");
    becomes(vec![Some(1u8), None], Root(vec![1]));

    advises::<Was<(u8, u8, u8)>, Was<(u8, u8)>>("(from = (u8, u8, u8), with = ..))]` on the field");
    becomes(Was { value: (1u8, 2u8, 3u8) }, Shorter { value: (1, 3) });
    advises::<Was<(u8, u8)>, Was<(u8, u8, u8)>>("(from = (u8, u8), with = ..))]` on the field");
    becomes(Was { value: (1u8, 2u8) }, Longer { value: (1, 2, 9) });
}

#[test]
fn a_copy_of_the_old_type_reads_it() {
    mod old {
        types! { pub struct Item { pub id: u8 } }
    }
    types! {
        enum Item { Known(u8) }
        struct Fixed { #[serial(migrate(from = Vec<old::Item>, with = |it: Vec<old::Item>| vec![Item::Known(it[0].id)]))] value: Vec<Item> }
    }
    advises::<Was<Vec<old::Item>>, Was<Vec<Item>>>(
        "(from = Vec<Item>, with = ..))]` on the field `value`, and keep a copy of the old `Item`",
    );
    becomes(Was { value: vec![old::Item { id: 2 }] }, Fixed { value: vec![Item::Known(2)] });
}

#[test]
fn alias_removed_and_default_do_what_is_said() {
    types! {
        struct Old { hp: u8, note: u8 }
        struct Broken { health: u8, level: u8 }
        #[serial(removed("note"))]
        struct Fixed { #[serial(alias = "hp")] health: u8, #[serial(default)] level: u8 }
        struct Twice { hp: u8, health: u8 }
        #[serial(removed("hp"))]
        struct Once { health: u8 }
        struct Pair(u8, u8);
        struct Triple(u8, u8, u8);
        struct Filled(u8, u8, #[serial(default)] u8);
    }
    for advice in
        ["#[serial(alias = \"hp\")]", "#[serial(removed(\"note\"))]", "#[serial(default)]"]
    {
        advises::<Old, Broken>(advice);
    }
    becomes(Old { hp: 80, note: 1 }, Fixed { health: 80, level: 0 });
    advises::<Twice, Fixed>("replace the alias with `#[serial(removed(\"hp\"))]`");
    becomes(Twice { hp: 1, health: 2 }, Once { health: 2 });
    advises::<Pair, Triple>("this `u8`; put `#[serial(default)]` on the field");
    becomes(Pair(1, 2), Filled(1, 2, 0));
}

#[test]
fn a_field_that_has_moved_keeps_its_value() {
    types! {
        struct Mana { mp: u8 }
        struct Stats { hp: u8, mp: u8 }
        struct Forgiving { #[serial(default)] hp: u8, mp: u8 }
        struct Outside { hp: u8, stats: Mana }
        struct Defaulted { #[serial(default)] hp: u8, stats: Mana }
        struct Inside<T> { stats: T }
        #[serial(moved(from = "hp", to = "stats.hp"))]
        struct MovedIn { stats: Stats }
        #[serial(moved(from = "stats.hp", to = "hp"))]
        struct MovedOut { hp: u8, stats: Mana }
        #[serial(moved(from = "hp", to = "stats.hp"), moved(from = "mp", to = "stats.mp"))]
        struct Grouped { stats: Stats }
    }
    let (outside, stats) = (Outside { hp: 80, stats: Mana { mp: 5 } }, Stats { hp: 80, mp: 5 });
    let inward =
        "if it has moved, put `#[serial(moved(from = \"hp\", to = \"stats.hp\"))]` on `Inside`";
    for error in [
        crate::migration::support::obstacle::<Outside, Inside<Stats>>(),
        crate::migration::support::obstacle::<Outside, Inside<Forgiving>>(),
    ] {
        assert!(error.ends_with(inward) && !error.contains("removed"), "{error}");
    }
    becomes(outside.clone(), MovedIn { stats: stats.clone() });

    advises::<Inside<Stats>, Outside>(
        "#[serial(moved(from = \"stats.hp\", to = \"hp\"))]` on `Outside`",
    );
    advises::<Inside<Stats>, Defaulted>(
        "#[serial(moved(from = \"stats.hp\", to = \"hp\"))]` on `Defaulted`",
    );
    becomes(Inside { stats: stats.clone() }, MovedOut { hp: 80, stats: outside.stats });

    advises::<Stats, Inside<Stats>>(
        "moved(from = \"hp\", to = \"stats.hp\"), moved(from = \"mp\", to = \"stats.mp\")",
    );
    becomes(stats.clone(), Grouped { stats });
}

#[test]
fn fields_are_made_from_those_that_were_stored() {
    types! {
        struct Point { x: u8, y: u8 }
        struct Merged { at: [u8; 2] }
        struct Fixed { #[serial(migrate(fields = Point, with = |it: Point| [it.x, it.y]))] at: [u8; 2] }
        struct OnlyX { x: u8 }
        struct Old { y: u8, value: Option<OnlyX> }
        struct Filled {
            #[serial(migrate(fields = Old, with = |it: Old| it.value.map(|OnlyX { x }| Point { x, y: it.y })))]
            value: Option<Point>,
        }
    }
    advises::<Point, Merged>(
        "if fields were split or merged, put `#[serial(migrate(fields = Old, with = ..))]`",
    );
    becomes(Point { x: 1, y: 2 }, Fixed { at: [1, 2] });
    advises::<Old, Was<Option<Point>>>(
        "if it has moved, put `#[serial(migrate(fields = Old, with = ..))]`",
    );
    becomes(
        Old { y: 2, value: Some(OnlyX { x: 1 }) },
        Filled { value: Some(Point { x: 1, y: 2 }) },
    );
}

#[test]
fn a_doubt_is_settled_by_a_version_or_an_exact_type() {
    types! {
        struct Doubtful { #[serial(migrate(from = u16, with = |it| u32::from(it) * 100))] value: u32 }
        struct ByVersion { #[serial(migrate(from = u16, before = 2, with = |it| u32::from(it) * 100))] value: u32 }
        struct ByType {
            #[serial(migrate(from = u16, with = |it| u32::from(it) * 100), migrate(from = u32, with = |it| it))]
            value: u32,
        }
    }
    advises::<Was<u32>, Doubtful>(
        "give each `migrate` here `before = N`, with the version that it came in, or add \
         `#[serial(migrate(from = u32, with = ..))]`",
    );
    let loaded = [1, 2]
        .map(|version| load_across::<ByVersion>(version, &Was { value: 3u32 }, 2).unwrap().value);
    assert_eq!(loaded, [300, 3]);
    becomes(Was { value: 3u32 }, ByType { value: 3 });
    becomes(Was { value: 3u16 }, ByType { value: 300 });
}

#[test]
fn a_build_that_is_mistaken_for_an_older_one_can_say_otherwise() {
    types! {
        struct Renamed { #[serial(alias = "value")] amount: u8 }
        struct Back { #[serial(alias = "amount")] value: u8 }
        #[serial(removed("value"))]
        struct Emptied {}
        struct Again { #[serial(default)] value: u8 }
        struct Scaled { #[serial(migrate(from = u8, with = |it| it * 10))] value: u8 }
    }
    advises::<Renamed, Was<u8>>("put `#[serial(alias = \"amount\")]` on the field");
    becomes(Renamed { amount: 3 }, Back { value: 3 });
    advises::<Emptied, Was<u8>>("in fact older, put `#[serial(default)]` on the field");
    becomes(Emptied {}, Again { value: 0 });
    advises::<Scaled, Was<u8>>("keep its `migrate` attribute or raise `Options::version`");
    assert_eq!(load_across::<Was<u8>>(0, &Scaled { value: 30 }, 1).unwrap().value, 30);
}

#[test]
fn a_value_that_does_not_fit_gets_a_way_in() {
    fn is_advised<New: DeserializeOwned>(old: impl Serialize, advice: &str) -> bool {
        misfit::<New, _>(old).contains(advice)
    }
    types! {
        struct Clamped { #[serial(migrate(from = u16, with = |it: u16| it.min(255) as u8))] value: u8 }
        struct First { #[serial(migrate(from = Vec<u8>, with = |it: Vec<u8>| [it[0]]))] value: [u8; 1] }
        #[derive(Eq, PartialOrd, Ord)]
        enum Old { Axe, Club }
        enum Fewer { Axe }
        #[derive(Eq, PartialOrd, Ord)]
        enum Aliased { #[serial(alias = "Club")] Axe }
        enum Other { Axe, #[serial(other)] Junk }
        struct Merging { #[serial(merge = |first, second| first + second)] value: BTreeMap<Aliased, u8> }
    }
    assert!(is_advised::<Was<u8>>(Was { value: 300u16 }, "without `#[serial(migrate(..))]`"));
    becomes(Was { value: 300u16 }, Clamped { value: 255 });
    assert!(is_advised::<Was<[u8; 1]>>(
        Was { value: vec![1u8, 2] },
        "without `#[serial(migrate(..))]`"
    ));
    becomes(Was { value: vec![1u8, 2] }, First { value: [1] });
    assert!(is_advised::<Fewer>(Old::Club, "`#[serial(alias = \"..\")]` or `#[serial(other)]`"));
    becomes((Old::Club, Old::Club), (Aliased::Axe, Other::Junk));
    advises::<Was<BTreeMap<Old, u8>>, Was<BTreeMap<Aliased, u8>>>(
        "#[serial(merge = |first, second| ..)]",
    );
    let counts = BTreeMap::from([(Old::Axe, 1u8), (Old::Club, 2)]);
    becomes(Was { value: counts }, Merging { value: [(Aliased::Axe, 3)].into() });
}
