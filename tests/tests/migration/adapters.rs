//! A `Via` that is taken off or swapped, which may change what a stored number means.

use serial::migrate::{Effect, Options, compare};
use serial::schema::Graph;
use serial::with::Via;
use serial::{Schema, save};

use super::support::{becomes, obstacle, report};

macro_rules! scaled {
    ($name:ident as $wire:ty, $scale:expr) => {
        impl From<$name> for $wire {
            fn from(value: $name) -> Self {
                (value.0 * $scale) as Self
            }
        }

        impl From<$wire> for $name {
            fn from(stored: $wire) -> Self {
                Self(f32::from(stored) / $scale)
            }
        }
    };
}

types! {
    #[serial(with = Via<u8>)]
    struct Volume(f32);
    struct Share(f32);
    struct Percent { #[serial(with = Via<u8>)] value: Share }
    struct Thousandths { #[serial(with = Via<u16>)] value: Share }
    struct Was<T> { value: T }
}

scaled!(Volume as u8, 100.0);
scaled!(Share as u8, 100.0);
scaled!(Share as u16, 1000.0);

#[test]
fn a_via_that_is_taken_off_a_type_of_the_users_is_refused() {
    let advice =
        "written by the adapter `Via<u8>`, and read with none; put `#[serial(migrate(from = ";
    assert!(obstacle::<Volume, f32>().contains(advice));
    assert!(obstacle::<Volume, Share>().contains(advice));
    assert!(obstacle::<Percent, Was<f32>>().contains(advice));
    assert!(obstacle::<Percent, Was<Option<u32>>>().contains(advice));

    types! { struct Advised { #[serial(migrate(from = u8, with = |it| f32::from(it) / 100.0))] value: f32 } }
    becomes(Percent { value: Share(0.5) }, Advised { value: 0.5 });
}

#[test]
fn another_stored_type_is_refused_unless_both_ends_are_integers() {
    assert!(
        obstacle::<Percent, Thousandths>().contains("adapter `Via<u8>`, and read by `Via<u16>`")
    );

    types! {
        struct Narrow { #[serial(with = Via<u8>)] value: usize }
        struct Wide { #[serial(with = Via<u16>)] value: u64 }
    }
    becomes(Narrow { value: 7 }, Wide { value: 7 });
    assert_eq!(report::<Narrow, Wide>(), ["Kept Wide.value: changed from `u8` to `u16`"]);
}

/// The schema of `T` as releases wrote it that did not name the converted type.
fn unnamed<T: Schema>(name: &str) -> Graph {
    let (mut bytes, name) =
        (Graph::of::<T>().to_bytes(), [&[name.len() as u8], name.as_bytes()].concat());
    let at = bytes.windows(name.len()).rposition(|it| it == name).unwrap();
    bytes.splice(at..at + name.len(), *b"\x03Via");
    Graph::from_bytes(&bytes).unwrap()
}

#[test]
fn an_older_save_is_refused_or_unseen_as_far_as_it_tells() {
    fn first_effect<New: Schema>(old: &Graph) -> Option<Effect> {
        compare(old, &Graph::of::<New>(), Options::new()).unwrap().first().map(|it| it.effect())
    }
    let (on_field, on_type) = (unnamed::<Percent>("Share"), unnamed::<Volume>("Volume"));
    assert_eq!(first_effect::<Percent>(&on_field), None);
    assert_eq!(first_effect::<Volume>(&on_type), None);
    assert_eq!(first_effect::<Thousandths>(&on_field), Some(Effect::Unseen));
    assert_eq!(first_effect::<Was<f32>>(&on_field), Some(Effect::Incompatible));
    assert_eq!(first_effect::<u32>(&on_type), Some(Effect::Unseen));
}

#[test]
fn a_via_that_is_put_on_another_number_is_listed_by_the_load() {
    let file = save::to_vec(&Was { value: 5u8 }).unwrap();
    let loaded = save::Options::new().from_bytes::<Thousandths>(&file).unwrap();
    assert_eq!(loaded.changes[0].effect(), Effect::Unseen);
}
