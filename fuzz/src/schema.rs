//! Stored schemas, `Value` and `Events`. The parts are a schema and a message.

use serial::schema::Graph;
use serial::value::{Event, Events, Value};
use serial_tests::random::{self, Model, Rng};

use crate::oracle::{self, LIMITS, WALK_ROOM, is_limit, within};
use crate::{input, typed};

/// Reads a stored schema, whose memory must be in proportion to its bytes.
pub(crate) fn read(stored: &[u8]) -> Option<Graph> {
    within(oracle::ERROR_ROOM + 128 * stored.len(), || Graph::from_bytes(stored)).ok()
}

/// A random schema, or that of a derived type.
pub(crate) fn sample(selector: u8, rng: &mut Rng) -> (Graph, Vec<u8>) {
    if selector.is_multiple_of(4) {
        let subject = input::pick(&typed::SUBJECTS, selector / 4);
        return (subject.graph.clone(), subject.sample(rng));
    }
    let graph = Model::random(rng).graph();
    let message = random::message(graph.root(), rng);
    (graph, message)
}

pub fn run(input: &[u8]) {
    let Some((_, settings, [stored, bytes])) = input::split(input) else { return };
    let Some(graph) = read(&stored) else { return };
    if settings & 1 == 1 {
        check_schema(&graph);
    }

    let room = LIMITS.memory_for(bytes.len()) + WALK_ROOM;
    let walked: serial::Result<()> = within(room, || {
        let mut open = 0usize;
        for event in Events::new(graph.root(), &bytes, &LIMITS)? {
            match event? {
                Event::Open(..) | Event::Variant(..) => open += 1,
                Event::Close => open -= 1,
                _ => {}
            }
            assert!(open <= 16 * LIMITS.nesting() as usize + 256, "{open} containers are open");
        }
        assert_eq!(open, 0);
        Ok(())
    });
    match (within(room, || Value::from_bytes(graph.root(), &bytes, &LIMITS)), walked) {
        (Ok(value), Ok(())) => oracle::check_value(graph.root(), &value, &bytes),
        (Err(error), _) if is_limit(&error) => {}
        (Err(tree), Err(walk)) => assert_eq!(tree.to_string(), walk.to_string()),
        (tree, walk) => panic!("`Value` gives {tree:?}, and `Events` {walk:?}"),
    }
}

/// Hints may be unknown or in any order, so it is the second writing that must be the same.
fn check_schema(graph: &Graph) {
    let written = graph.to_bytes();
    let again = Graph::from_bytes(&written).expect("a written schema is read");
    assert_eq!(again.to_bytes(), written);
    assert_eq!(again.fingerprint(), graph.fingerprint());
    assert_eq!(again.to_string(), graph.to_string());
}

pub fn seed(selector: u8, rng: &mut Rng) -> Vec<u8> {
    let (graph, message) = sample(selector, rng);
    input::join(selector, rng.one_in(3).into(), &[&graph.to_bytes(), &message])
}
