//! What must hold for any outcome of decoding.

use std::hint::black_box;

use serial::schema::{Graph, Kind, Node};
use serial::value::Value;
use serial::{Error, ErrorKind, Limits, Result};
use serial_tests::heap;

/// Low enough for a short input to reach.
pub const LIMITS: Limits = Limits::DEFAULT.with_memory(32 << 10, 16).with_nesting(24);

/// Room for whatever was accepted under [`LIMITS`], in any other form.
pub const ROOMY: Limits = Limits::DEFAULT.with_memory(8 << 20, 1024);

/// The heap that an error with a long path takes.
pub const ERROR_ROOM: usize = 2 << 10;

/// The stacks of a walk by schema and its unpacked bits, which the memory limit does not count.
pub const WALK_ROOM: usize = 256 << 10;

/// Runs `work`, which must never hold more than `bytes` of the heap.
#[track_caller]
pub fn within<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let (outcome, usage) = heap::measure(work);
    assert!(usage.peak <= bytes, "{} bytes were held, and {bytes} are allowed", usage.peak);
    outcome
}

/// Runs a typed decode of `input` under [`LIMITS`].
#[track_caller]
pub fn limited<T>(input: &[u8], decode: impl FnOnce() -> T) -> T {
    within(LIMITS.memory_for(input.len()) + ERROR_ROOM, decode)
}

pub fn is_limit(error: &Error) -> bool {
    error.kind() == ErrorKind::LimitExceeded
}

/// How closely a type follows its schema.
#[derive(Clone, Copy, PartialEq)]
pub enum Fit {
    /// It takes exactly the messages of the schema.
    Exact,
    /// It refuses some, by rules that a schema does not show.
    Stricter,
    /// It also gives some back in another form, as a binary heap and CBOR do.
    Loose,
}

/// Holds the outcome of a typed decode of `bytes`, encoded again, against `Value`'s.
pub fn agree_with_value(graph: &Graph, fit: Fit, bytes: &[u8], typed: &Result<Vec<u8>>) {
    let dynamic =
        Value::from_bytes(graph.root(), bytes, if typed.is_ok() { &ROOMY } else { &LIMITS });
    match (typed, dynamic) {
        (Ok(again), Ok(value)) => {
            check_value(graph.root(), &value, bytes);
            let depth = pointer_depth(graph.root(), &value);
            assert!(depth <= LIMITS.nesting(), "{depth} levels were accepted");
            if fit != Fit::Loose {
                assert_same(graph, again, bytes);
            }
        }
        (Ok(_), Err(error)) => panic!("only `Value` refuses it: {error}"),
        (Err(error), Ok(_)) => {
            let by_rule = fit != Fit::Exact && error.kind() == ErrorKind::InvalidValue;
            assert!(by_rule || is_limit(error), "only the type refuses it: {error}");
        }
        (Err(error), Err(_)) => {
            assert!(error.offset().is_none_or(|offset| offset <= bytes.len()), "{error}");
        }
    }
}

/// `value` was decoded from `bytes`.
pub fn check_value(root: Node<'_>, value: &Value<'_>, bytes: &[u8]) {
    check_text(value);
    assert_eq!(value.to_vec(root).expect("a decoded value encodes"), bytes);
}

/// Typed decoding and `Value` share their check of UTF-8, so this asks the standard library.
fn check_text(value: &Value<'_>) {
    match value {
        Value::String(text) => {
            assert!(str::from_utf8(black_box(text.as_bytes())).is_ok(), "not UTF-8")
        }
        Value::Option(Some(inner)) | Value::Variant(_, inner) => check_text(inner),
        Value::List(items) => items.iter().for_each(check_text),
        Value::Map(entries) => entries.iter().flat_map(|(a, b)| [a, b]).for_each(check_text),
        Value::Struct(fields) => fields.iter().for_each(|(_, field)| check_text(field)),
        _ => {}
    }
}

/// The levels of nesting that `value` is certain to have. A schema does not show pointers, so
/// the fields called `boxed` stand for them.
fn pointer_depth(node: Node<'_>, value: &Value<'_>) -> u32 {
    let deepest = |position, item| pointer_depth(member(node, position), item);
    match (node.kind(), value) {
        (Kind::Packed, _) => 0,
        (_, Value::Option(Some(inner))) => deepest(0, inner),
        (_, Value::Variant(name, inner)) => deepest(position_of(node, name), inner),
        (Kind::Tuple, Value::List(items)) => {
            items.iter().enumerate().map(|(at, item)| deepest(at, item)).max().unwrap_or(0)
        }
        (kind, Value::List(items)) => {
            let own = u32::from(!matches!(kind, Kind::Array(_)));
            items.iter().map(|item| own + deepest(0, item)).max().unwrap_or(0)
        }
        (_, Value::Map(entries)) => {
            entries.iter().map(|entry| 1 + deepest(1, &entry.1)).max().unwrap_or(0)
        }
        (_, Value::Struct(fields)) => (fields.iter().enumerate())
            .map(|(at, (name, field))| {
                u32::from(name == "boxed" && !matches!(field, Value::Option(None)))
                    + deepest(at, field)
            })
            .max()
            .unwrap_or(0),
        _ => 0,
    }
}

/// The two messages differ at most in the order of their maps and sets.
#[track_caller]
pub fn assert_same(graph: &Graph, left: &[u8], right: &[u8]) {
    if left != right {
        let [left, right] = [left, right].map(|bytes| {
            let mut value = Value::from_bytes(graph.root(), bytes, &ROOMY).expect("a message");
            sort(graph.root(), &mut value);
            value.to_vec(graph.root()).expect("a sorted value encodes")
        });
        assert_eq!(left, right);
    }
}

/// Both are refused, or both are the same message.
#[track_caller]
pub fn assert_same_outcome(graph: &Graph, left: &Result<Vec<u8>>, right: &Result<Vec<u8>>) {
    match (left, right) {
        (Ok(left), Ok(right)) => assert_same(graph, left, right),
        (Err(_), Err(_)) => {}
        _ => panic!("one way gives {left:?}, and another {right:?}"),
    }
}

fn sort(node: Node<'_>, value: &mut Value<'_>) {
    let encoded = |key: &Value<'_>| key.to_vec(member(node, 0)).expect("a key encodes");
    match (node.kind(), value) {
        (Kind::Packed, _) => {}
        (_, Value::Option(Some(inner))) => sort(member(node, 0), inner),
        (_, Value::Variant(name, inner)) => sort(member(node, position_of(node, name)), inner),
        (kind, Value::List(items)) => {
            for (at, item) in items.iter_mut().enumerate() {
                sort(member(node, if kind == Kind::Tuple { at } else { 0 }), item);
            }
            if kind == Kind::Set {
                items.sort_by_cached_key(encoded);
            }
        }
        (_, Value::Map(entries)) => {
            for (key, value) in entries.iter_mut() {
                sort(member(node, 0), key);
                sort(member(node, 1), value);
            }
            entries.sort_by_cached_key(|(key, _)| encoded(key));
        }
        (_, Value::Struct(fields)) => {
            fields
                .iter_mut()
                .enumerate()
                .for_each(|(at, field)| sort(member(node, at), &mut field.1));
        }
        _ => {}
    }
}

fn member(node: Node<'_>, position: usize) -> Node<'_> {
    node.member(position).expect("the value is of this type").node()
}

fn position_of(node: Node<'_>, variant: &str) -> usize {
    node.members().position(|member| member.name() == variant).expect("the enum has this variant")
}
