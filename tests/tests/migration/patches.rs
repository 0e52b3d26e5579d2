//! A stored patch means something only for the type that it was made with.

use serial::migrate::{Options, Plan, Releases};
use serial::packet::Patch;
use serial::schema::Graph;
use serial::{Delta, Deserialize, Schema, Serialize};

use super::support::{obstacle, plan, stored};

#[derive(Serialize, Deserialize)]
struct Replay<'a, T> {
    keyframe: T,
    patches: Vec<Patch<'a, T>>,
}

types! {
    #[derive(Delta)]
    struct Unit<S> { gold: u32, xp: u32, state: S }
    #[derive(Delta)]
    enum State { Alive, Dead }
}

#[track_caller]
fn is_refused<New: Schema>() {
    let error = obstacle::<Replay<'_, Unit<State>>, Replay<'_, New>>();
    assert!(error.starts_with("Replay.patches[]: is a patch"), "{error}");
    let folder = tempfile::tempdir().unwrap();
    let releases = Releases::new(folder.path());
    releases.record::<Replay<'_, Unit<State>>>("1").unwrap();
    assert!(releases.check::<Replay<'_, New>>().unwrap_err().to_string().contains("is a patch"));
}

#[test]
fn a_change_that_alters_what_it_means_is_refused() {
    types! {
        enum InTheMiddle { Alive, Swimming, Dead }
        struct Swapped { xp: u32, gold: u32, state: State }
        struct Wider { gold: u64, xp: u32, state: State }
        struct Longer { gold: u32, xp: u32, state: State, pet: Option<u8> }
        struct Converted { #[serial(migrate(from = u32, with = |it| it * 2))] gold: u32, xp: u32, state: State }
        struct Upgraded { #[serial(upgrade(before = 2, with = |it| it * 2))] gold: u32, xp: u32, state: State }
    }
    is_refused::<Unit<InTheMiddle>>();
    is_refused::<Swapped>();
    is_refused::<Wider>();
    is_refused::<Longer>();
    is_refused::<Converted>();

    let (old, new) = (stored::<Patch<'_, Unit<State>>>(), Graph::of::<Patch<'_, Upgraded>>());
    let error = Plan::new(&old, &new, Options::new().stored_version(1)).unwrap_err();
    assert!(error.to_string().contains("is a patch"), "{error}");
    assert!(Plan::new(&old, &new, Options::new().stored_version(2)).unwrap().is_identity());
}

#[test]
fn among_bits_a_new_last_variant_is_refused_too() {
    types! {
        #[serial(bit_packed)]
        enum Two { A, B(u8) }
        #[serial(bit_packed)]
        enum Three { A, B(u8), C }
    }
    let error = obstacle::<Patch<'_, Unit<Two>>, Patch<'_, Unit<Three>>>();
    assert!(error.contains("is a patch"), "{error}");
}

#[test]
fn new_names_and_a_new_last_variant_leave_it_as_it_is() {
    types! {
        #[derive(Delta)]
        enum AtTheEnd { Alive, #[serial(alias = "Dead")] Gone, Swimming }
        #[derive(Delta)]
        struct Renamed { #[serial(alias = "gold")] coins: u32, xp: u32, state: AtTheEnd }
    }
    assert!(plan::<Replay<'_, Unit<State>>, Replay<'_, Renamed>>().unwrap().is_identity());

    let (keyframe, buffer) = (Unit { gold: 1, xp: 2, state: State::Alive }, &mut [0; 32]);
    let patch =
        Patch::new(&keyframe, &Unit { gold: 5, xp: 2, state: State::Dead }, buffer).unwrap();
    let bytes = serial::to_vec(&Replay { keyframe, patches: vec![patch] }).unwrap();
    let Replay::<Renamed> { mut keyframe, patches } = serial::from_bytes(&bytes).unwrap();
    patches[0].apply(&mut keyframe).unwrap();
    assert_eq!(keyframe, Renamed { coins: 5, xp: 2, state: AtTheEnd::Gone });
}
