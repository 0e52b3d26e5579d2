//! Migration. The first part is a message, and the selector says what the others are.

use std::sync::LazyLock;

use serial::mem::Buffer;
use serial::migrate::{self, Change, Effect, Options, Plan};
use serial::schema::Graph;
use serial::value::Value;
use serial::{Decoder, ErrorKind, Result};
use serial_tests::random::{self, Model, Reference, Rng};

use crate::oracle::{self, Fit, LIMITS, ROOMY, WALK_ROOM, is_limit, within};
use crate::subject::{Subject, encode};
use crate::types::releases::{Hero, OldHero};
use crate::types::ruled::{Camp, OldCamp};
use crate::{input, schema};

pub(crate) static OLD: LazyLock<Subject> = LazyLock::new(|| Subject::of::<OldHero>(Fit::Exact));
pub(crate) static NEW: LazyLock<Subject> = LazyLock::new(|| Subject::of::<Hero>(Fit::Exact));
static OLD_CAMP: LazyLock<Subject> = LazyLock::new(|| Subject::of::<OldCamp>(Fit::Exact));
static CAMP: LazyLock<Graph> = LazyLock::new(|| {
    let (graph, options) = (Graph::of::<Camp>(), Options::new().stored_version(0));
    Plan::new(&OLD_CAMP.graph, &graph, options).expect("the seeds reach the rules");
    graph
});

/// What comparing two schemas may hold at its own bounds, which `Limits` does not set.
const PLANNING_ROOM: usize = 192 << 20;

enum Pair {
    /// Two stored schemas.
    Stored,
    /// A stored schema, and today's type with its code.
    StoredAndTyped,
    /// The same for a type with each kind of rule. The settings hold the stored version.
    StoredAndRuled,
    /// The seed of a random schema and a change to it.
    Random,
    /// Two releases of a type.
    Typed,
}

const PAIRS: [Pair; 6] = [
    Pair::Stored,
    Pair::Stored,
    Pair::StoredAndTyped,
    Pair::StoredAndRuled,
    Pair::Random,
    Pair::Typed,
];

pub fn run(input: &[u8]) {
    let Some((selector, settings, [bytes, first, second])) = input::split(input) else { return };
    let options = Options::new().ignore_unknown_fields(settings & 1 == 1);
    match input::pick(&PAIRS, selector) {
        Pair::Stored => {
            if let (Some(stored), Some(current)) = (schema::read(&first), schema::read(&second)) {
                check_schemas(&stored, &current, options, &bytes);
            }
        }
        Pair::StoredAndTyped => {
            if let Some(stored) = schema::read(&first) {
                check_schemas(&stored, &NEW.graph, options, &bytes);
            }
        }
        Pair::StoredAndRuled => {
            if let Some(stored) = schema::read(&first) {
                check_schemas(
                    &stored,
                    &CAMP,
                    options.stored_version((settings >> 1).into()),
                    &bytes,
                );
            }
        }
        Pair::Random => check_against_reference(&first, &bytes),
        Pair::Typed => check_against_code(&bytes),
    }
}

fn apply(plan: &Plan, bytes: &[u8]) -> Result<Buffer> {
    let (mut out, limit) = (Buffer::new(), LIMITS.memory_for(bytes.len()));
    // The output doubles as it grows, and a `migrate` function decodes under the limits anew.
    let outcome = within(3 * limit + WALK_ROOM, || plan.apply(bytes, &mut out, &LIMITS));
    assert!(out.len() <= if outcome.is_ok() { limit } else { 0 }, "{} bytes came out", out.len());
    outcome.map(|()| out)
}

fn check_schemas(stored: &Graph, current: &Graph, options: Options, bytes: &[u8]) {
    let Ok(plan) = within(PLANNING_ROOM, || Plan::new(stored, current, options)) else { return };
    let changes = migrate::compare(stored, current, options).expect("a plan was made");
    let seen =
        |changes: &[Change]| changes.iter().filter(|it| it.effect() != Effect::Unseen).count();
    assert_eq!(seen(&changes), seen(plan.changes()));
    assert!(changes.iter().all(|change| change.effect() != Effect::Incompatible));

    let outcome = apply(&plan, bytes);
    if Value::from_bytes(stored.root(), bytes, &LIMITS).is_err() {
        return;
    }
    match outcome {
        Ok(out) => {
            assert!(!plan.is_identity() || *out == *bytes, "the identity changed the bytes");
            match Value::from_bytes(current.root(), &out, &LIMITS) {
                Ok(value) => oracle::check_value(current.root(), &value, &out),
                Err(error) if is_limit(&error) => {}
                // Keys that have become equal are left for decoding to find.
                Err(error) => {
                    let is_announced =
                        changes.iter().any(|it| it.may_fail() || it.effect() == Effect::Converted);
                    assert!(is_repeated_key(&error) && is_announced, "{error}");
                }
            }
        }
        Err(error) if is_limit(&error) => {}
        Err(error) => {
            let is_misfit = matches!(error.kind(), ErrorKind::Incompatible | ErrorKind::TooNew);
            assert!(is_misfit, "{error}");
            let may_fail = |it: &Change| it.may_fail() || it.effect() == Effect::Converted;
            assert!(changes.iter().any(may_fail), "unannounced: {error}");
        }
    }
}

fn is_repeated_key(error: &serial::Error) -> bool {
    error.to_string().contains("duplicate key")
}

fn models(seed: &[u8]) -> (Model, Model) {
    let rng = &mut Rng::new(crc32fast::hash(seed).into());
    let old = Model::random(rng);
    let new = old.changed(rng);
    (old, new)
}

fn check_against_reference(seed: &[u8], bytes: &[u8]) {
    let (old, new) = &models(seed);
    let (stored, current) = (old.graph(), new.graph());
    let plan = match Plan::new(&stored, &current, Options::new()) {
        // A random tuple of bytes and an empty array has the schema of a `Patch`.
        Err(error) if error.to_string().contains("is a patch") => return,
        plan => plan.expect("the change is allowed"),
    };
    let outcome = apply(&plan, bytes);
    let Ok(value) = Value::from_bytes(stored.root(), bytes, &LIMITS) else { return };
    // It fails to encode if keys have become equal.
    match (Reference { old, new }).migrate(&value, 0, 0).map(|new| new.to_vec(current.root())) {
        Some(Err(_)) => {}
        expected => expect(outcome, expected.map(Result::unwrap)),
    }
}

fn check_against_code(bytes: &[u8]) {
    static PLAN: LazyLock<Plan> =
        LazyLock::new(|| Plan::new(&OLD.graph, &NEW.graph, Options::new()).unwrap());
    let outcome = apply(&PLAN, bytes);
    let Ok(old) = Decoder::new().limits(ROOMY).from_bytes::<OldHero>(bytes) else { return };
    match (outcome, old.upgrade().map(|hero| encode(&hero))) {
        (Ok(out), Some(expected)) => oracle::assert_same(&NEW.graph, &out, &expected),
        (outcome, expected) => expect(outcome, expected),
    }
}

fn expect(outcome: Result<Buffer>, expected: Option<Vec<u8>>) {
    match (outcome, expected) {
        (Ok(out), Some(expected)) => assert_eq!(*out, *expected),
        (Err(error), _) if is_limit(&error) => {}
        (Err(error), None) => assert_eq!(error.kind(), ErrorKind::Incompatible, "{error}"),
        (outcome, expected) => panic!("the plan gives {outcome:?}, and not {expected:?}"),
    }
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let seed = rng.bits().to_le_bytes();
    let (stored, current) = models(&seed);
    let message = random::message(stored.graph().root(), rng);
    let parts: &[&[u8]] = match input::pick(&PAIRS, selector) {
        Pair::Stored => &[&message, &stored.to_bytes(), &current.to_bytes()],
        Pair::StoredAndTyped => &[&OLD.sample(rng), &OLD.graph.to_bytes()],
        Pair::StoredAndRuled => &[&OLD_CAMP.sample(rng), &OLD_CAMP.graph.to_bytes()],
        Pair::Random => &[&message, &seed],
        Pair::Typed => &[&OLD.sample(rng)],
    };
    input::join(selector, rng.one_in(4).into(), parts)
}
