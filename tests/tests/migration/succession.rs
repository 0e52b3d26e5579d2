//! The release test reads its releases as one history.

use serial::migrate::Releases;
use serial::schema::Graph;
use serial::with::{Adapter, DeserializeWith, SerializeWith};
use serial::{ErrorKind, Failed, Reader, Schema, Writer};

use super::support::load_across;

/// A folder of releases, each with its name, its version and its schema.
struct Shipped(tempfile::TempDir);

impl Shipped {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn releases(&self, version: impl Into<Option<u32>>) -> Releases {
        let releases = Releases::new(self.0.path());
        version.into().into_iter().fold(releases, Releases::version)
    }

    fn with<T: Schema>(self, name: &str, version: impl Into<Option<u32>>) -> Self {
        self.releases(version).record_schema(name, &Graph::of::<T>()).unwrap();
        self
    }

    #[track_caller]
    fn passes<T: Schema>(&self, version: impl Into<Option<u32>>) {
        self.releases(version).check::<T>().unwrap();
    }

    /// The check must fail for just the reason that `key` accepts, and not pass for the path alone.
    #[track_caller]
    fn fails<T: Schema>(&self, version: impl Into<Option<u32>>, key: &str) {
        let releases = self.releases(version);
        let error = releases.check::<T>().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Incompatible);
        assert!(error.to_string().contains(&format!("`Releases::accept({key:?})`")), "{error}");
        assert!(releases.clone().accept(error.path()).check::<T>().is_err());
        releases.accept(key).check::<T>().unwrap();
    }
}

types! {
    struct Coins { m: u32 }
    struct Cents<const N: u32> { #[serial(migrate(from = u32, before = N, with = |c| c * 100))] m: u32 }
    struct Upgraded<const N: u32> { #[serial(upgrade(before = N, with = |c| c * 100))] m: u32 }
    struct Twice {
        #[serial(upgrade(before = 2, with = |c| c * 100), upgrade(before = 3, with = |c| c * 10))]
        m: u32,
    }
}

#[test]
fn a_before_that_a_shipped_release_contradicts_fails() {
    types! {
        #[serial(upgrade(before = 2, with = |it: Self| Self { m: it.m * 100 }))]
        struct OnType { m: u32 }
        #[serial(migrate(from = u32, before = 2, with = |c| Self(c * 100)))]
        struct Money(u32);
        struct Many<T> { m: Vec<Option<T>> }
        struct Gathered {
            m: u32,
            #[serial(default, migrate(fields = Coins, before = 2, with = |it: Coins| it.m))]
            most: u32,
        }
    }
    let shipped = Shipped::new().with::<Coins>("2", 2);
    for version in [2, 3] {
        shipped.fails::<Cents<2>>(version, "Cents.m before 2");
        shipped.fails::<Upgraded<2>>(version, "Upgraded.m before 2");
        shipped.fails::<OnType>(version, "OnType before 2");
        shipped.fails::<Gathered>(version, "Gathered.most before 2");
    }
    shipped.passes::<Cents<3>>(3);
    shipped.passes::<Upgraded<3>>(3);
    Shipped::new().with::<Many<u32>>("2", 2).fails::<Many<Money>>(3, "Many.m before 2");
}

#[test]
fn a_conversion_that_comes_late_passes_where_the_types_tell() {
    types! { struct Late { #[serial(migrate(from = String, before = 2, with = |it: String| it.parse()))] m: u32 } }
    Shipped::new().with::<Coins>("2", 2).passes::<Late>(3);
}

#[test]
fn a_before_above_todays_version_fails() {
    let error =
        Shipped::new().with::<Coins>("1", 1).releases(1).check::<Upgraded<2>>().unwrap_err();
    assert_eq!(
        error.to_string(),
        "Upgraded.m: has `before = 2`, and `Releases::version` is 1; raise the game's version"
    );
}

#[test]
fn a_before_that_has_changed_fails() {
    let shipped = Shipped::new().with::<Cents<2>>("2", 2);
    shipped.fails::<Cents<3>>(3, "Cents.m without 2");
    shipped.fails::<Upgraded<3>>(3, "Upgraded.m without 2");
    assert!(shipped.releases(3).check::<Cents<1>>().is_err());
    shipped.passes::<Cents<2>>(3);
    shipped.passes::<Upgraded<2>>(3);
    shipped.passes::<Twice>(3);
    assert!(Shipped::new().with::<Cents<2>>("2", None).releases(None).check::<Cents<3>>().is_err());
}

#[test]
fn a_conversion_may_go_only_with_the_releases_that_need_it() {
    let recent = || Shipped::new().with::<Upgraded<2>>("2", 2).with::<Twice>("3", 3);
    recent().passes::<Upgraded<3>>(4);
    recent().with::<Coins>("1", 1).fails::<Upgraded<3>>(4, "Upgraded.m without 2");

    types! {
        struct Seconds { s: u32 }
        struct Millis { #[serial(alias = "s", migrate(from = u32, with = |s| s * 1000))] ms: u32 }
        struct AliasOnly { #[serial(alias = "s")] ms: u32 }
    }
    let shipped = Shipped::new().with::<Millis>("2", 2);
    shipped.passes::<AliasOnly>(3);
    shipped.with::<Seconds>("1", 1).fails::<AliasOnly>(3, "AliasOnly.ms unconverted");
}

#[test]
fn a_via_that_is_taken_off_a_number_of_its_stored_type_fails() {
    types! {
        #[serial(with = serial::with::Via<u32>)]
        struct Dozens(u32);
        struct Boxed { m: Dozens }
    }
    impl From<Dozens> for u32 {
        fn from(value: Dozens) -> Self {
            value.0 * 12
        }
    }
    impl From<u32> for Dozens {
        fn from(stored: u32) -> Self {
            Self(stored / 12)
        }
    }
    Shipped::new().with::<Boxed>("1", 1).fails::<Coins>(2, "Coins.m was Dozens");
}

/// Stores a number in so many parts.
struct Fixed<const PARTS: u32>;

impl<const PARTS: u32> Adapter<f32> for Fixed<PARTS> {
    type Wire = u32;
}

impl<const PARTS: u32> SerializeWith<f32> for Fixed<PARTS> {
    fn serialize(value: &f32, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&((value * PARTS as f32) as u32))
    }
}

impl<'de, const PARTS: u32> DeserializeWith<'de, f32> for Fixed<PARTS> {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<f32, Failed> {
        reader.read::<u32>().map(|parts| parts as f32 / PARTS as f32)
    }
}

#[test]
fn an_adapter_that_is_swapped_or_passed_by_fails() {
    types! {
        struct Hundredths { #[serial(with = Fixed<100>)] x: f32 }
        struct Thousandths { #[serial(with = Fixed<1000>)] x: f32 }
        struct AsItWas { #[serial(migrate(from = f32, before = 2))] x: f64 }
        struct AsStored { #[serial(migrate(from = u32, before = 2, with = |it| f64::from(it) / 100.0))] x: f64 }
    }
    let shipped = Shipped::new().with::<Hundredths>("1", 1);
    shipped.passes::<Hundredths>(2);
    shipped.fails::<Thousandths>(2, "Thousandths.x was Fixed<100>");
    let error = load_across::<AsItWas>(1, &Hundredths { x: 0.5 }, 2).unwrap_err();
    assert!(error.to_string().contains("`Fixed<100>`"), "{error}");
    assert_eq!(load_across::<AsStored>(1, &Hundredths { x: 0.5 }, 2).unwrap().x, 0.5);
}

#[test]
fn an_attribute_that_the_data_does_not_go_through_fails() {
    types! {
        #[serial(migrate(from = Coins, before = 2, with = |it: Coins| Self { m: it.m }))]
        struct Shadowed { #[serial(migrate(from = u32, before = 2, with = |m| m * 100))] m: u32 }
        struct Level { level: u32 }
        struct Unmatched {
            #[serial(alias = "m")] level: u32,
            #[serial(default, migrate(fields = Level, with = |it: Level| it.level))] cap: u32,
        }
        struct Outer { s: Coins }
        #[serial(removed("m"))]
        struct Emptied {}
        #[serial(moved(from = "stats.m", to = "m"))]
        struct Idle { #[serial(default)] m: u32, #[serial(alias = "s")] stats: Emptied }
    }
    let shipped = Shipped::new().with::<Coins>("1", 1);
    shipped.fails::<Shadowed>(2, "Shadowed.m bypassed");
    shipped.fails::<Unmatched>(2, "Unmatched.cap bypassed");
    Shipped::new().with::<Outer>("1", 1).fails::<Idle>(2, "Idle.m bypassed");
}

#[test]
fn a_function_or_default_that_may_not_do_what_it_seems_to_fails() {
    types! {
        struct Tied { m: u32, #[serial(migrate(fields = Coins, before = 2, with = |it: Coins| Upgraded { m: it.m }))] bank: Upgraded<2> }
        struct Earlier { m: u32, #[serial(migrate(fields = Coins, before = 2, with = |it: Coins| Upgraded { m: it.m }))] bank: Upgraded<3> }
        struct Misspelt { m: u32, boost: Option<u32> }
        struct Boosted { m: u32, #[serial(migrate(fields = Misspelt, with = |it: Misspelt| it.boost))] hp: Option<u32> }
        #[serial(moved(from = "m", to = "s.m"))]
        struct Nested { #[serial(default = Misspelt { m: 1, boost: Some(5) })] s: Misspelt }
    }
    let shipped = Shipped::new().with::<Coins>("1", 1);
    shipped.fails::<Tied>(2, "Tied.bank upgraded before 2");
    shipped.passes::<Earlier>(3);
    shipped.fails::<Boosted>(2, "Boosted.hp bypassed");
    shipped.fails::<Nested>(2, "Nested.s without default");
}

#[test]
fn a_removed_name_that_is_used_again_fails() {
    types! {
        struct First { hp: u8, speed: u8 }
        #[serial(removed("speed"))]
        struct Second { hp: u8 }
        struct Forgotten { hp: u8 }
        struct Third { hp: u8, #[serial(default)] speed: u8 }
        struct ByAlias { hp: u8, #[serial(default, alias = "speed")] pace: u8 }
        #[serial(removed("speed"))]
        struct Advised { hp: u8, #[serial(default, rename = "speed2")] speed: u8 }
    }
    for (names, versions) in [
        (["1.9", "1.10"], [None; 2]),
        (["winter", "spring"], [None; 2]),
        (["b", "a"], [Some(1), Some(2)]),
    ] {
        let shipped = Shipped::new()
            .with::<First>(names[0], versions[0])
            .with::<Second>(names[1], versions[1]);
        let today = versions[1].map(|it| it + 1);
        shipped.fails::<Third>(today, "Third.speed reused");
        shipped.fails::<ByAlias>(today, "ByAlias.pace reused");
        shipped.passes::<Advised>(today);
    }
    Shipped::new().with::<Second>("2", 2).fails::<Third>(3, "Third.speed reused");
    Shipped::new()
        .with::<First>("1", 1)
        .with::<Forgotten>("2", 2)
        .fails::<Third>(3, "Third.speed reused");
    // Here the field is simply new in the later one.
    Shipped::new()
        .with::<Forgotten>("winter", None)
        .with::<First>("spring", None)
        .passes::<Third>(None);
}

#[test]
fn so_does_a_name_that_was_renamed_or_moved_away() {
    types! {
        struct First { hp: u8 }
        struct Renamed { #[serial(alias = "hp")] life: u8 }
        struct Again { #[serial(default)] life: u8, #[serial(default)] hp: u8 }
        #[derive(Default)]
        struct Stats { hp: u8 }
        #[serial(moved(from = "hp", to = "stats.hp"))]
        struct Moved { stats: Stats }
        struct MovedAgain { #[serial(default)] stats: Stats, #[serial(default)] hp: u8 }
    }
    let first = || Shipped::new().with::<First>("1", 1);
    first().with::<Renamed>("2", 2).fails::<Again>(3, "Again.hp reused");
    first().with::<Moved>("2", 2).fails::<MovedAgain>(3, "MovedAgain.hp reused");
    first().with::<Renamed>("2", 2).with::<Renamed>("3", 3).passes::<Renamed>(4);
}

#[test]
fn so_does_the_name_of_a_variant() {
    types! {
        enum First { Axe, Junk }
        enum Renamed { #[serial(alias = "Axe")] Hatchet, Junk }
        enum Removed { #[serial(other)] Junk }
        enum Again { Hatchet, #[serial(other)] Junk, Axe }
    }
    let first = || Shipped::new().with::<First>("1", 1);
    first().with::<Renamed>("2", 2).fails::<Again>(3, "Again.Axe reused");
    first().with::<Removed>("2", 2).fails::<Again>(3, "Again.Axe reused");
    first().passes::<Again>(2);
}

#[test]
fn a_step_that_may_set_a_new_field_to_its_later_default_fails() {
    types! {
        struct First { hp: u32 }
        #[serial(upgrade(before = 2, with = |it: Self| Self { floor: it.hp / 10, ..it }))]
        struct Second { hp: u32, #[serial(default)] floor: u32 }
        #[serial(upgrade(before = 2, with = |it: Self| Self { floor: it.hp / 10, ..it }))]
        struct Third {
            hp: u32,
            #[serial(default = 1, upgrade(before = 3, with = |floor| floor + 1))]
            floor: u32,
        }
        #[serial(upgrade(before = 2, with = |it: Self| Self { floor: it.hp / 10, ..it }))]
        struct Elsewhere {
            #[serial(upgrade(before = 3, with = |hp| hp * 2))]
            hp: u32,
            #[serial(default)]
            floor: u32,
        }
    }
    let shipped = Shipped::new().with::<First>("1", 1).with::<Second>("2", 2);
    shipped.fails::<Third>(3, "Third.floor edited before 2");
    shipped.passes::<Elsewhere>(3);
}
