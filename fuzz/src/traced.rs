//! serde types under a traced schema. The parts are a message, and a schema to migrate it from.

use std::collections::{BTreeMap, HashSet};
use std::sync::LazyLock;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serial::mem::Buffer;
use serial::migrate::{Options, Plan};
use serial::schema::Graph;
use serial::value::Value;
use serial::{ErrorKind, Typed};
use serial_tests::random::{self, Rng};
use slotmap::{DefaultKey, SlotMap};

use crate::input;
use crate::oracle::{self, Fit, LIMITS, ROOMY, WALK_ROOM};
use crate::subject::Subject;

#[derive(Serialize, Deserialize)]
struct Unit {
    name: String,
    path: Vec<(u16, f32)>,
    order: Order,
    grid: [Option<char>; 2],
    wide: (i128, bool),
}

#[derive(Serialize, Deserialize)]
enum Order {
    Halt,
    Wait(u8),
    Twice(u8, Box<Order>),
    Then { boxed: Box<Order>, rest: Vec<Order> },
}

/// The next release of [`Unit`].
#[derive(Serialize, Deserialize)]
struct Veteran {
    #[serde(default, skip_serializing)]
    #[expect(dead_code, reason = "it stands for a removed field")]
    wide: IgnoredAny,
    #[serde(alias = "name")]
    title: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    path: Vec<(u32, f64)>,
    order: Order,
    grid: Vec<Option<char>>,
    #[serde(default)]
    medals: BTreeMap<u8, HashSet<u16>>,
    loose: Option<Loose>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Loose {
    Number(i64),
    Text(String),
    List(Vec<u8>),
}

#[derive(Serialize, Deserialize)]
struct Flat {
    name: String,
    #[serde(flatten)]
    rest: BTreeMap<String, IgnoredValue>,
}

#[derive(Serialize, Deserialize)]
struct IgnoredValue(#[serde(serialize_with = "nothing")] IgnoredAny);

fn nothing<S: serde::Serializer>(_: &IgnoredAny, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_unit()
}

/// The first ones are the types that the last ones are migrated from.
static SUBJECTS: LazyLock<[Subject; 6]> = LazyLock::new(|| {
    [
        Subject::of::<Typed<Vec<Unit>>>(Fit::Exact),
        Subject::of::<Vec<(Typed<[u16; 3]>, Typed<Order>)>>(Fit::Exact),
        Subject::of::<Vec<Typed<(u8, u8)>>>(Fit::Exact),
        Subject::of::<Typed<SlotMap<DefaultKey, Option<u8>>>>(Fit::Loose),
        Subject::of::<Typed<Vec<Veteran>>>(Fit::Loose),
        Subject::of::<Typed<Vec<Flat>>>(Fit::Loose),
    ]
});

pub fn run(input: &[u8]) {
    let Some((selector, settings, [bytes, schema])) = input::split(input) else { return };
    let subject = input::pick(&*SUBJECTS, selector);
    if !schema.is_empty() {
        if let Ok(stored) = Graph::from_bytes(&schema) {
            migrate(&stored, &bytes, subject, settings % 2 == 1);
        }
    } else if subject.fit == Fit::Exact {
        subject.check(&bytes, &[0]);
    } else if let Ok(again) = (subject.recode)(&bytes) {
        // serde's maps and sets take a key twice, so only what they give back is held to the schema.
        let value = Value::from_bytes(subject.graph.root(), &again, &ROOMY).expect("a valid value");
        oracle::check_value(subject.graph.root(), &value, &again);
    }
}

fn migrate(stored: &Graph, bytes: &[u8], current: &Subject, is_lenient: bool) {
    let options = Options::new().ignore_unknown_fields(is_lenient);
    let Ok(plan) = Plan::new(stored, &current.graph, options) else { return };
    let (mut out, room) = (Buffer::new(), 4 * LIMITS.memory_for(bytes.len()) + WALK_ROOM);
    if oracle::within(room, || plan.apply(bytes, &mut out, &LIMITS)).is_err() {
        return;
    }
    let is_valid = Value::from_bytes(stored.root(), bytes, &LIMITS).is_ok();
    if let Err(error) = (current.recode)(&out) {
        let is_by_rule = current.fit == Fit::Loose && error.kind() != ErrorKind::TrailingBytes;
        assert!(
            !is_valid || is_by_rule || oracle::is_limit(&error),
            "migrated, and then refused: {error}"
        );
    }
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let own = input::pick(&*SUBJECTS, selector);
    if rng.one_in(2) {
        return input::join(selector, 0, &[&own.sample(rng)]);
    }
    let stored =
        if own.fit == Fit::Exact { own } else { &SUBJECTS[usize::from(rng.one_in(4)) * 4] };
    let message =
        if rng.one_in(4) { random::message(stored.graph.root(), rng) } else { stored.sample(rng) };
    input::join(selector, selector / 8, &[&message, &stored.graph.to_bytes()])
}
