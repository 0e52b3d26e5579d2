//! Values that describe themselves. The one part is the content of one.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serde_json::json;
use serial::described::__tools::expand_described;
use serial::described::Encoded;
use serial::mem::Buffer;
use serial::migrate::{Options, Plan};
use serial::schema::Graph;
use serial::{Decoder, Described};
use serial_cli::json;
use serial_tests::random::Rng;

use crate::input;
use crate::oracle::{self, LIMITS, ROOMY, WALK_ROOM};

#[derive(Serialize, Deserialize, serial::Serialize, serial::Deserialize)]
struct Unit {
    name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[serial(default)]
    path: Vec<(u16, i8)>,
    order: Order,
    stock: BTreeMap<u8, Option<char>>,
}

#[derive(Serialize, Deserialize, serial::Serialize, serial::Deserialize)]
enum Order {
    Halt,
    Wait(u128, bool),
    Then { next: Box<Order> },
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "type")]
enum Event {
    Rest,
    Say {
        text: String,
        #[serde(flatten)]
        rest: BTreeMap<String, u8>,
    },
}

/// Two of the stored keys may be one of these.
#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
enum Merging {
    #[serde(alias = "Then")]
    Wait(u8),
    #[serde(other)]
    Halt,
}

pub fn run(input: &[u8]) {
    let Some((selector, _, [content])) = input::split(input) else { return };
    let message = serial::to_vec(&content[..]).expect("bytes encode");
    // Opening a value holds it in three forms.
    let room = 4 * LIMITS.memory_for(message.len()) + WALK_ROOM;
    match selector % 7 {
        0 => recode::<Vec<Unit>>(&message, room),
        1 => recode::<Vec<Event>>(&message, room),
        2 => recode::<serde_json::Value>(&message, room),
        3 => drop(decode::<IgnoredAny>(&message, room)),
        4 => derive(&message, room),
        5 => drop(decode::<BTreeMap<(Option<Merging>, Vec<Merging>), IgnoredAny>>(&message, room)),
        _ => dump(&message, room),
    }
}

fn decode<T: DeserializeOwned>(message: &[u8], room: usize) -> Option<Described<T>> {
    oracle::within(room, || Decoder::new().limits(LIMITS).from_bytes(message)).ok()
}

fn recode<T: Serialize + DeserializeOwned>(message: &[u8], room: usize) {
    let Some(value) = decode::<T>(message, room) else { return };
    let first = serial::to_vec(&value).expect("a decoded value encodes");
    // Only the stack bounds a value that has come from `Typed`, and this one no longer says so.
    let decoder = Decoder::new().limits(ROOMY.with_nesting(2 * first.len() as u32));
    let again: Described<T> = decoder.from_bytes(&first).expect("it decodes");
    assert_eq!(serial::to_vec(&again).expect("it encodes again"), first);
}

fn derive(message: &[u8], room: usize) {
    static PLAN: LazyLock<Plan> = LazyLock::new(|| {
        Plan::new(&Graph::of::<Encoded>(), &Graph::of::<Vec<Unit>>(), Options::new())
            .expect("a plan")
    });
    let (plan, mut out) = (&*PLAN, Buffer::new());
    if oracle::within(room, || plan.apply(message, &mut out, &LIMITS)).is_ok()
        && let Err(error) = Decoder::new().limits(ROOMY).from_bytes::<Vec<Unit>>(&out)
    {
        // A plan copies text and the like as it is.
        assert_ne!(error.kind(), serial::ErrorKind::TrailingBytes, "migrated, and then {error}");
    }
}

fn dump(message: &[u8], room: usize) {
    let schema = Graph::of::<Encoded>();
    _ = oracle::within(room, || {
        expand_described(&schema, message, Some(message.len() / 2), &LIMITS)
    });
    let opened = oracle::within(room, || expand_described(&schema, message, None, &LIMITS));
    let Ok(Some(opened)) = opened else { return };
    if let Ok(text) = json::from_payload(&opened.bytes, &opened.schema, &ROOMY) {
        // A forged value may have a name twice, which `pack` refuses.
        _ = json::pack(&text, &schema, Some(&opened), &ROOMY);
    }
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let unit = |rng: &mut Rng| Unit {
        name: "ab"[..rng.below(3)].into(),
        path: vec![(1, -1); rng.below(3)],
        order: match rng.below(3) {
            0 => Order::Halt,
            1 => Order::Wait(rng.bits().into(), true),
            _ => Order::Then { next: Order::Halt.into() },
        },
        stock: (0..rng.below(3) as u8).map(|key| (key, (key > 0).then_some('é'))).collect(),
    };
    let event = |rng: &mut Rng| match rng.below(3) {
        0 => Event::Rest,
        len => Event::Say { text: "a".into(), rest: [("key"[..len].into(), 1)].into() },
    };
    let message = match (selector % 7, rng.below(3)) {
        (5, _) => {
            #[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
            enum Stored {
                Wait(u8),
                Then(u8),
                Halt,
                Gone,
            }
            let mut part = || match rng.below(4) {
                0 => Stored::Wait(rng.below(2) as u8),
                1 => Stored::Then(0),
                2 => Stored::Halt,
                _ => Stored::Gone,
            };
            let entries = (0..4).map(|value| ((Some(part()), vec![part()]), value));
            serial::to_vec(&Described(BTreeMap::from_iter(entries)))
        }
        (0 | 4, _) | (2.., 0) => {
            serial::to_vec(&Described(Vec::from_iter((0..3).map(|_| unit(rng)))))
        }
        (1, _) | (_, 1) => serial::to_vec(&Described(Vec::from_iter((0..3).map(|_| event(rng))))),
        _ => serial::to_vec(&Described(json!([{"a": 1.5}, {"b": [null, "c"]}, rng.bits()]))),
    };
    let content: Vec<u8> = serial::from_bytes(&message.unwrap()).unwrap();
    input::join(selector, 0, &[&content])
}
