//! Generated values and histories of types, against serde_json.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::ser::{SerializeMap, SerializeSeq, SerializeStruct, SerializeStructVariant};
use serde::ser::{SerializeTuple, SerializeTupleVariant};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use serial::Described;
use serial::migrate::Effect;
use serial_tests::random::Rng;

use super::{FIRST, SECOND, erased, load, saved};

/// Any calls that a `Serialize` impl can make.
#[derive(Debug)]
enum Calls {
    Unit,
    Byte(u8),
    Signed(i64),
    Float(f64),
    Text(&'static str),
    Option(Option<Box<Calls>>),
    Seq(bool, Vec<Calls>),
    Tuple(Vec<Calls>),
    Map(Vec<(String, Calls)>),
    Struct(&'static str, Vec<(&'static str, Option<Calls>)>),
    Variant(usize, Option<Box<Calls>>),
}

const NAMES: [&str; 5] = ["a", "ab", "b", "c", "d"];

impl Calls {
    /// With few `kinds`, a place sees one type for a while before it sees another.
    fn generate(rng: &mut Rng, depth: usize, kinds: &[usize]) -> Self {
        let kind = if depth == 0 || rng.one_in(12) { rng.below(5) } else { rng.pick(kinds) };
        let mut names = NAMES;
        if rng.one_in(4) {
            rng.shuffle(&mut names);
        }
        let len = if depth == 1 && rng.one_in(30) { 140 } else { rng.below(4) };
        let inner = |rng: &mut Rng| Self::generate(rng, depth - 1, kinds);
        match kind {
            0 => Self::Unit,
            1 => Self::Byte(rng.bits() as u8),
            2 => Self::Signed(rng.bits() as i64),
            3 => Self::Float(rng.between(-9.0, 9.0)),
            4 => Self::Text(rng.pick(&NAMES)),
            5 => Self::Option((len > 0).then(|| inner(rng).into())),
            6 => Self::Seq(rng.one_in(2), (0..len).map(|_| inner(rng)).collect()),
            7 => Self::Tuple((0..len).map(|_| inner(rng)).collect()),
            8 => Self::Map((0..len).map(|at| (format!("{}{at}", names[0]), inner(rng))).collect()),
            9 => {
                let owner = rng.pick(&["One", "Two"]);
                let field = |name| (name, (!rng.one_in(6)).then(|| inner(rng)));
                Self::Struct(owner, names.into_iter().take(len).map(field).collect())
            }
            _ => Self::Variant(rng.below(NAMES.len()), (len > 0).then(|| inner(rng).into())),
        }
    }
}

impl Serialize for Calls {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Unit => out.serialize_unit(),
            &Self::Byte(number) => out.serialize_u8(number),
            &Self::Signed(number) => out.serialize_i64(number),
            &Self::Float(number) => out.serialize_f64(number),
            Self::Text(text) => out.serialize_str(text),
            Self::Option(inner) => inner.serialize(out),
            Self::Seq(is_announced, items) => {
                let mut list = out.serialize_seq(is_announced.then_some(items.len()))?;
                items.iter().try_for_each(|item| list.serialize_element(item))?;
                list.end()
            }
            Self::Tuple(items) => {
                let mut tuple = out.serialize_tuple(items.len())?;
                items.iter().try_for_each(|item| tuple.serialize_element(item))?;
                tuple.end()
            }
            Self::Map(entries) => {
                let mut map = out.serialize_map(None)?;
                entries.iter().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
                map.end()
            }
            Self::Struct(name, fields) => {
                let mut out = out.serialize_struct(name, fields.len())?;
                fields.iter().try_for_each(|(name, value)| match value {
                    Some(value) => out.serialize_field(name, value),
                    None => out.skip_field(name),
                })?;
                out.end()
            }
            Self::Variant(at, payload) => {
                let (number, name) = (*at as u32 % 3, NAMES[*at]);
                match payload.as_deref() {
                    None => out.serialize_unit_variant("Choice", number, name),
                    Some(Self::Tuple(items)) => {
                        let mut out =
                            out.serialize_tuple_variant("Choice", number, name, items.len())?;
                        items.iter().try_for_each(|item| out.serialize_field(item))?;
                        out.end()
                    }
                    Some(field @ Self::Option(_)) => {
                        let mut out = out.serialize_struct_variant("Choice", number, name, 1)?;
                        out.serialize_field("a", field)?;
                        out.end()
                    }
                    Some(inner) => out.serialize_newtype_variant("Choice", number, name, inner),
                }
            }
        }
    }
}

#[test]
fn any_calls_give_what_json_gives() {
    our_types! { struct Holder<T> { first: u8, value: T } }

    for seed in 0..400 {
        let rng = &mut Rng::new(seed);
        let kinds = Vec::from_iter((0..=rng.below(6)).map(|_| 5 + rng.below(6)));
        let calls = Vec::from_iter((0..6).map(|_| Calls::generate(rng, 4, &kinds)));
        let expected = serde_json::to_value(&calls).unwrap();
        assert_eq!(load::<Value>(&calls).unwrap(), expected, "{seed}: {calls:?}");

        // On this way it is given the ordinary form, and is then described anew.
        let file = FIRST.to_vec(&Holder { first: 1, value: Described(&calls) }).unwrap();
        let whole = SECOND.from_bytes::<Described<Value>>(&file).unwrap().value.0;
        assert_eq!(whole["value"], expected, "{seed}: {calls:?}");
    }
}

serde_types! {
    struct First { a: u8, b: String }
    struct Swapped { b: String, a: i64 }
    struct Renamed { #[serde(alias = "a")] z: u32, b: Option<String> }
    struct Forgotten { z: Option<u32>, b: String }
    struct Grown { a: f32, b: String, #[serde(default, skip_serializing_if = "Vec::is_empty")] c: Vec<u8> }
    struct Shrunk { a: u16 }
    #[serde(deny_unknown_fields)]
    struct Strict { a: u8 }
    struct Flat { #[serde(flatten)] inner: Shrunk, b: Option<String> }
    struct Newtype(u32);
    struct Positional(u8, String);
    enum Choice { A, B(u8), C { a: u8 }, D(u8, u8) }
    enum Reordered { D(u16, u16), C { a: u16, #[serde(default)] b: u8 }, #[serde(alias = "A")] Z, B(Option<u8>) }
    enum Fewer { A, C {}, #[serde(other)] Other }
    #[serde(tag = "b")]
    enum Inside { A, B { a: u8 } }
    #[serde(tag = "b", content = "a")]
    enum Beside { A, B(u8) }
    #[serde(untagged)]
    enum Untagged { Number(u8), Text(String), Fields(First), List(Vec<i64>) }
}

/// JSON that some of those types take.
fn any_json(rng: &mut Rng) -> Value {
    let number = |rng: &mut Rng| match rng.below(9) {
        0 => json!(rng.pick(&[-1, 300, 16_777_217, i64::MAX])),
        1 => json!(rng.pick(&[0.5, -2.25, 1e300])),
        _ => json!(1 + rng.below(200)),
    };
    let (a, b, text) = (number(rng), number(rng), rng.pick(&["A", "B", "Z", "7"]));
    let all = [
        json!(null),
        json!(true),
        json!(a),
        json!(text),
        json!([]),
        json!([a, b]),
        json!([a, text]),
        json!({"a": a}),
        json!({"b": text}),
        json!({"a": a, "b": text}),
        json!({"z": a, "b": text}),
        json!({"a": a, "b": text, "c": [b]}),
        json!({"B": a}),
        json!({"C": {"a": a}}),
        json!({"D": [a, b]}),
        json!({"7": a, "8": b}),
    ];
    all[rng.below(all.len())].clone()
}

type Stored = (Vec<u8>, Value);

/// One release of a type.
struct Release {
    name: &'static str,
    /// The save and the JSON of the value that JSON gives for some input.
    through_json: fn(&str) -> Option<Stored>,
    /// The JSON of what a save gives, and whether the report admits to a loss.
    through_save: fn(&[u8]) -> serial::Result<(Value, bool)>,
}

fn release<T: 'static + Serialize + DeserializeOwned>() -> Release {
    Release {
        name: std::any::type_name::<T>(),
        through_json: |text| {
            let value: Vec<T> = serde_json::from_str(text).ok()?;
            Some((saved(&value), json!(value)))
        },
        through_save: |file| {
            let (value, changes) = erased::from_bytes::<Vec<T>>(SECOND, file)?;
            let admits = changes.iter().any(|change| change.effect() != Effect::Kept);
            Ok((json!(value), admits))
        },
    }
}

/// The numbers and the fields that hold text in `json`, however they are called and nested.
fn contents(json: &Value) -> Vec<String> {
    match json {
        Value::Array(items) => items.iter().flat_map(contents).collect(),
        Value::Object(fields) => fields.values().flat_map(contents).collect(),
        Value::Number(number) if number.is_f64() => {
            vec![format!("{:.2}", number.as_f64().unwrap())]
        }
        Value::Number(number) => vec![format!("{number}.00")],
        Value::String(text) => vec![text.replace('Z', "A")],
        Value::Null | Value::Bool(_) => vec![],
    }
}

fn count_fields(json: &Value) -> usize {
    match json {
        Value::Array(items) => items.iter().map(count_fields).sum(),
        Value::Object(fields) => fields.values().map(|it| 1 + count_fields(it)).sum(),
        _ => 0,
    }
}

#[test]
fn any_change_of_type_gives_what_json_gives_or_an_error_where_that_loses_something() {
    macro_rules! releases {
        ($($ty:ty),+) => { [$(release::<$ty>()),+] };
    }
    let releases = releases![
        (), bool, u8, u32, i64, f32, f64, char, String, Option<u8>, Option<String>, Newtype,
        Vec<u16>, Vec<f64>, [i64; 2], (u8, String), Positional, BTreeMap<String, i64>, BTreeMap<u8, u8>,
        First, Option<First>, Swapped, Renamed, Forgotten, Grown, Shrunk, Strict, Flat,
        Choice, Reordered, Fewer, Inside, Beside, Untagged, Value
    ];
    let (rng, mut tally) = (&mut Rng::new(1), [0; 3]);
    for (old, _) in releases.iter().flat_map(|old| (0..12).map(move |round| (old, round))) {
        let mut taken = std::iter::repeat_with(|| any_json(rng))
            .filter(|json| (old.through_json)(&format!("[{json}]")).is_some());
        let items = Vec::from_iter(taken.by_ref().take(1 + tally[0] % 2));
        let (file, stored) = (old.through_json)(&json!(items).to_string()).unwrap();
        // JSON has no infinity.
        if old.name == "f32" && stored.to_string().contains("null")
            || old.name.ends_with("Grown") && stored.to_string().contains("null")
        {
            continue;
        }
        for new in &releases {
            let case = format!("{} -> {}: {stored}", old.name, new.name);
            let by_json = (new.through_json)(&stored.to_string()).map(|(_, json)| json);
            let is_whole = |json: &Value| {
                let mut kept = contents(json);
                contents(&stored).iter().all(|it| {
                    kept.iter().position(|own| own == it).map(|at| kept.remove(at)).is_some()
                })
            };
            match ((new.through_save)(&file), by_json) {
                (Ok((ours, admits)), Some(json)) => {
                    assert_eq!(ours, json, "{case}");
                    assert!(admits || is_whole(&ours), "{case} silently gives {ours}");
                    tally[0] += 1;
                }
                (Err(error), Some(json)) => {
                    // A field that holds `null` is lost with its name.
                    let drops_null = stored.to_string().contains("null")
                        && count_fields(&json) <= count_fields(&stored);
                    assert!(!is_whole(&json) || drops_null, "{case} fails: {error}");
                    tally[1] += 1;
                }
                // As in bincode, a struct may be read as a tuple, and a map as a list of pairs.
                (Ok((ours, _)), None) => assert!(is_whole(&ours), "{case} gives {ours}"),
                (Err(_), None) => tally[2] += 1,
            }
        }
    }
    assert!(tally.iter().all(|&count| count > 100), "{tally:?}");
}
