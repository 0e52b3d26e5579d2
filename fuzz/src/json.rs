//! The JSON that `serial pack` reads and `serial dump` writes. The parts are a text or a payload,
//! and its stored schema.

use serial::schema::Graph;
use serial::value::Value;
use serial_cli::json;
use serial_tests::random::Rng;

use crate::oracle::{self, LIMITS, ROOMY, WALK_ROOM, within};
use crate::{input, schema};

/// Set if the first part is a payload.
const DUMP: u8 = 1;

pub fn run(input: &[u8]) {
    let Some((_, settings, [bytes, stored])) = input::split(input) else { return };
    let Some(graph) = schema::read(&stored) else { return };
    if settings & DUMP == DUMP {
        return check_payload(&graph, &bytes);
    }
    // The text's index takes two words for each value, and one byte of it can stand for 16.
    let room = LIMITS.memory_for(bytes.len()) + 64 * bytes.len() + WALK_ROOM;
    if let Ok(payload) = within(room, || json::to_payload(&bytes, &graph, &LIMITS)) {
        let value = Value::from_bytes(graph.root(), &payload, &ROOMY).expect("`pack` checked it");
        oracle::check_value(graph.root(), &value, &payload);
        check_payload(&graph, &payload);
    }
}

fn check_payload(graph: &Graph, payload: &[u8]) {
    match json::from_payload(payload, graph, &LIMITS) {
        Ok(text) => match json::to_payload(&text, graph, &LIMITS) {
            Ok(again) => assert_eq!(again, payload, "{}", text.escape_ascii()),
            Err(error) => panic!("{error}, in {}", text.escape_ascii()),
        },
        Err(error) => {
            let is_refused = Value::from_bytes(graph.root(), payload, &LIMITS).is_err();
            assert!(is_refused, "only `dump` refuses it: {error}");
        }
    }
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let (graph, payload) = schema::sample(selector, rng);
    let text = json::from_payload(&payload, &graph, &ROOMY).unwrap();
    let (settings, bytes) = if rng.one_in(4) { (DUMP, payload) } else { (0, text) };
    input::join(selector, settings, &[&bytes, &graph.to_bytes()])
}
