use std::fmt::Debug;

use serial::mem::Buffer;
use serial::migrate::{Effect, Options, Plan, compare};
use serial::schema::Graph;
use serial::{DeserializeOwned, ErrorKind, Limits, Result, Schema, Serialize, save};
pub use serial_tests::on_stack;

/// The schema of `T` as a later release finds it.
pub fn stored<T: Schema>() -> Graph {
    Graph::from_bytes(&Graph::of::<T>().to_bytes()).unwrap()
}

pub fn plan<Old: Schema, New: Schema>() -> Result<Plan> {
    Plan::new(&stored::<Old>(), &Graph::of::<New>(), Options::new())
}

pub fn apply(plan: &Plan, bytes: &[u8]) -> Result<Buffer> {
    let mut out = Buffer::new();
    plan.apply(bytes, &mut out, &Limits::DEFAULT).map(|()| out)
}

pub fn load<New: DeserializeOwned, Old: Serialize>(old: &Old) -> Result<New> {
    serial::from_bytes(&apply(&plan::<Old, New>()?, &serial::to_vec(old)?)?)
}

/// Asserts that a plan gives the very bytes of `new`, and that a save of `old` loads as those do.
#[track_caller]
pub fn becomes<Old, New>(old: Old, new: New)
where
    Old: Serialize,
    New: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let expected = serial::to_vec(&new).unwrap();
    let bytes = apply(&plan::<Old, New>().unwrap(), &serial::to_vec(&old).unwrap()).unwrap();
    assert_eq!(*bytes, *expected, "{:?} for {new:?}", serial::from_bytes::<New>(&bytes));
    let loaded: New = serial::save::from_bytes(&serial::save::to_vec(&old).unwrap()).unwrap();
    assert_eq!(loaded, serial::from_bytes(&expected).unwrap());
}

/// Loads a save of `old`, as version `from` of a game wrote it, in version `to`.
pub fn load_across<New: DeserializeOwned>(from: u32, old: &impl Serialize, to: u32) -> Result<New> {
    let file = save::Options::new().version(from).to_vec(old)?;
    save::Options::new().version(to).from_bytes(&file).map(|loaded| loaded.value)
}

/// The message with which a load finds that `newer` is from a later build.
#[track_caller]
pub fn too_new<Older: DeserializeOwned + Debug>(newer: impl Serialize) -> String {
    let lenient = save::Options::new().ignore_unknown_fields(true);
    let error = lenient.from_bytes::<Older>(&save::to_vec(&newer).unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooNew, "{error}");
    error.to_string()
}

/// The message for types that have no plan.
#[track_caller]
pub fn obstacle<Old: Schema, New: Schema>() -> String {
    let error = plan::<Old, New>().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Incompatible, "{error}");
    error.to_string()
}

/// The message for a value that the plan cannot carry over.
#[track_caller]
pub fn misfit<New: Schema, Old: Serialize>(old: Old) -> String {
    let error = apply(&plan::<Old, New>().unwrap(), &serial::to_vec(&old).unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Incompatible, "{error}");
    error.to_string()
}

/// The changes, each after its effect. They must not depend on having the current type's code.
#[track_caller]
pub fn report<Old: Schema, New: Schema>() -> Vec<String> {
    let changes = compare(&stored::<Old>(), &Graph::of::<New>(), Options::new()).unwrap();
    assert_eq!(changes, compare(&stored::<Old>(), &stored::<New>(), Options::new()).unwrap());
    changes.iter().map(|change| format!("{:?} {change}", change.effect())).collect()
}

/// The effect of the only change.
#[track_caller]
pub fn effect<Old: Schema, New: Schema>() -> Effect {
    let changes = compare(&stored::<Old>(), &Graph::of::<New>(), Options::new()).unwrap();
    let [change] = &changes[..] else { panic!("{changes:?}") };
    change.effect()
}

/// The seeds of a property test. Set `SERIAL_SEEDS` for a longer search.
pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SERIAL_SEEDS").map_or(1500, |count| count.parse().unwrap())
}

/// Runs `work` on a stack of 2 MiB, whatever the test runner was told.
pub fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    on_stack(2 << 20, work);
}
