//! From JSON to a value of a schema's type.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::RangeInclusive;

use serial::Limits;
use serial::schema::{Integer, Kind, Node};
use serial::value::Value;

use super::document::{Document, Json};
use super::number::{Float, NotWhole, Whole};
use super::{SOME, cbor, cut, has_text_keys, is_unit, member, needs_some, next_as_line, unpacked};
use crate::path::Trail;
use crate::text::{shorten, suggest};
use crate::{Error, Result, Walk, stack};

/// The bytes of the value of the type `root` that `text` describes.
pub(super) fn encode(text: &str, root: Node<'_>, limits: &Limits) -> Result<Packed> {
    let document = Document::parse(text)?;
    let (trail, rounded) = (Trail::default(), RefCell::default());
    let mut reader = Reader { trail, limits: *limits, depth: 0, rounded };
    let payload = reader.value(document.root(), unpacked(root))?.to_vec(root)?;
    Ok(Packed { payload, rounded: reader.rounded.take() })
}

pub struct Packed {
    pub payload: Vec<u8>,
    pub rounded: Rounded,
}

/// The integers that are too large for an `f64` and were not in quotes. `dump` writes none, so
/// each has been typed, or has passed through a tool that may have rounded it.
#[derive(Default)]
pub struct Rounded {
    /// A warning for each of the first few.
    pub first: Vec<Error>,
    pub more: usize,
}

pub(super) struct Reader {
    pub(super) trail: Trail,
    limits: Limits,
    depth: usize,
    rounded: RefCell<Rounded>,
}

/// The keys of one map or set so far, and where each stands.
pub(super) type Seen<'a> = HashMap<String, Json<'a>>;

impl Reader {
    pub(super) fn error(&self, json: Json<'_>, message: impl Display) -> Error {
        self.trail.error(message).at(json.place())
    }

    pub(super) fn expected(&self, what: impl Display, json: Json<'_>) -> Error {
        let is_flattened = |text: &str| text.starts_with("@{") || text.starts_with("System.");
        let advice = match json.as_str() {
            Some(text) if is_flattened(&text) => "; give PowerShell's ConvertTo-Json `-Depth 100`",
            _ => "",
        };
        self.error(json, format_args!("expected {what}, found {json}{advice}"))
    }

    fn repeated(&self, key: &str, json: Json<'_>, first: Json<'_>) -> Error {
        self.error(json, format_args!("duplicate {key}, first given at {}", first.place()))
    }

    /// Notes a key, which is given as one line of JSON.
    pub(super) fn note<'a>(&self, key: &str, json: Json<'a>, seen: &mut Seen<'a>) -> Result<()> {
        let first = seen.insert(key.into(), json);
        first.map_or(Ok(()), |first| Err(self.repeated(&format!("key {}", cut(key)), json, first)))
    }

    fn value<'a>(&mut self, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        if self.depth > stack::max_depth(&self.limits) {
            let limit = self.limits.nesting();
            let message = format!("nesting limit of {limit} exceeded; raise it with --max-nesting");
            return Err(self.error(json, message));
        }
        self.depth += 1;
        let value = match node.kind() {
            Kind::Option => self.option(json, node),
            Kind::Array(_) | Kind::Seq | Kind::Set | Kind::Tuple => self.list(json, node),
            Kind::Map => self.map(json, node),
            Kind::Struct => self.fields(json, node),
            Kind::Enum => self.variant(json, node),
            _ => self.scalar(json, node),
        };
        self.depth -= 1;
        value
    }

    fn named<'a>(&mut self, name: &str, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        self.trail.push_name(name);
        self.value(json, node).inspect(|_| self.trail.pop())
    }

    fn option<'a>(&mut self, mut json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        if json.is_null() {
            return Ok(Value::Option(None));
        } else if needs_some(node) {
            let some = json.as_single().filter(|entry| entry.name == SOME);
            json = some.ok_or_else(|| self.expected(r#"null or {"Some": ...}"#, json))?.value;
        }
        Ok(Value::Option(Some(Box::new(self.value(json, member(node, 0))?))))
    }

    fn list<'a>(&mut self, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        let elements = json.as_array().ok_or_else(|| self.expected("an array", json))?;
        let len = elements.clone().count();
        let wanted = match node.kind() {
            Kind::Array(len) => len,
            Kind::Tuple => node.members().len() as u64,
            _ => len as u64,
        };
        if len as u64 != wanted {
            return Err(self.expected(format_args!("an array of {wanted}"), json));
        }
        let (mut values, mut seen) = (Vec::with_capacity(len), Seen::new());
        for (index, element) in elements.enumerate() {
            let ty = member(node, if node.kind() == Kind::Tuple { index } else { 0 });
            self.trail.push_index(index);
            values.push(self.value(element, ty)?);
            if node.kind() == Kind::Set {
                self.note(&self.spell(&values[index], ty, element)?, element, &mut seen)?;
            }
            self.trail.pop();
        }
        Ok(Value::List(values))
    }

    fn map<'a>(&mut self, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        let pairs = if has_text_keys(node) {
            let entries = json.as_object().ok_or_else(|| self.expected("an object", json))?;
            entries.map(|entry| [entry.key, entry.value]).collect()
        } else {
            self.pairs(json)?
        };
        let (mut entries, mut seen) = (Vec::with_capacity(pairs.len()), Seen::new());
        for [key_json, value_json] in pairs {
            let key = self.value(key_json, member(node, 0))?;
            let spelling = self.spell(&key, member(node, 0), key_json)?;
            self.note(&spelling, key_json, &mut seen)?;
            self.trail.push_key(&spelling);
            entries.push((key, self.value(value_json, member(node, 1))?));
            self.trail.pop();
        }
        Ok(Value::Map(entries))
    }

    pub(super) fn pairs<'a>(&self, json: Json<'a>) -> Result<Vec<[Json<'a>; 2]>> {
        let pairs =
            json.as_array().ok_or_else(|| self.expected("an array of [key, value]", json))?;
        pairs
            .map(|pair| pair.as_tuple().ok_or_else(|| self.expected("[key, value]", pair)))
            .collect()
    }

    /// A key as it will be stored, so that `1` and `1.0` count as the same.
    fn spell(&self, key: &Value<'_>, node: Node<'_>, json: Json<'_>) -> Result<String> {
        let limits = self.limits.with_memory(usize::MAX, 0);
        let spell = || next_as_line(&mut Walk::new(node, &key.to_vec(node)?, &limits, "")?);
        spell().map_err(|error| self.error(json, error))
    }

    /// The position of the field or variant `name`, which is likely to be `guess`.
    fn position(&self, name: &str, guess: usize, json: Json<'_>, node: Node<'_>) -> Result<usize> {
        if node.member(guess).is_some_and(|member| member.name() == name) {
            return Ok(guess);
        }
        let names = node.members().map(|member| member.name());
        names.clone().position(|known| known == name).ok_or_else(|| {
            let what = if node.kind() == Kind::Enum { "variant" } else { "field" };
            let (shown, advice) = (shorten(name, 60), suggest(name, names));
            self.error(json, format_args!("`{node}` has no {what} `{shown}`; {advice}"))
        })
    }

    fn fields<'a>(&mut self, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        let entries = json.as_object().ok_or_else(|| self.expected("an object", json))?;
        let mut given = vec![None; node.members().len()];
        for (index, entry) in entries.enumerate() {
            let position = self.position(&entry.name, index, entry.key, node)?;
            if let Some((first, _)) = given[position].replace((entry.key, entry.value)) {
                return Err(self.repeated(&format!("field `{}`", entry.name), entry.key, first));
            }
        }
        let mut fields = Vec::with_capacity(given.len());
        for (field, given) in node.members().zip(given) {
            let name = field.name();
            let (_, value) =
                given.ok_or_else(|| self.error(json, format_args!("missing field `{name}`")))?;
            fields.push((name.into(), self.named(name, value, unpacked(field.node()))?));
        }
        Ok(Value::Struct(fields))
    }

    fn variant<'a>(&mut self, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        let (name, key, content) = match (json.as_str(), json.as_single()) {
            (Some(name), _) => (name, json, None),
            (_, Some(entry)) => (entry.name, entry.key, Some(entry.value)),
            _ => {
                let what = format_args!(r#"a variant of `{node}`, as "Name" or {{"Name": ...}}"#);
                return Err(self.expected(what, json));
            }
        };
        let ty = member(node, self.position(&name, 0, key, node)?);
        let content = match content {
            Some(content) => self.named(&name, content, ty)?,
            None if is_unit(ty) => Value::List(Vec::new()),
            None => {
                return Err(self.expected(format_args!(r#"{{"{name}": ...}} with `{ty}`"#), json));
            }
        };
        Ok(Value::Variant(name, Box::new(content)))
    }

    fn scalar<'a>(&mut self, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        let integer = |range| {
            self.whole(json, range, node).map(|number| match number {
                Whole::Negative(number) => Value::Signed(number),
                Whole::Natural(number) => Value::Unsigned(number),
            })
        };
        let (value, what) = match node.kind() {
            Kind::Int(ty) | Kind::Varint(ty) => return integer(range_of(ty)),
            Kind::Range { min, max } => return integer(min.into()..=max.into()),
            Kind::F32 => return self.float(json).map(Value::F32),
            Kind::F64 => return self.float(json).map(Value::F64),
            Kind::Cbor => return Ok(Value::Cbor(cbor::read(json, self)?.into())),
            Kind::Bool => (json.as_bool().map(Value::Bool), "true or false"),
            Kind::String => (json.as_str().map(Value::String), "a string"),
            Kind::Char => {
                let character = json.as_str().and_then(|text| text.parse().ok());
                (character.map(Value::Char), "a string of one character")
            }
            Kind::Quantize { min, max, .. } => {
                let value = Value::F64(self.float(json)?);
                let fits = value.to_vec(node).map(|_| value);
                let range = || format!("{min:?} to {max:?}");
                return fits.map_err(|_| self.out_of_range(json, node, &range()));
            }
            Kind::Rotation { .. } => {
                let value = json.as_tuple().map(|parts| self.rotation(parts)).transpose()?;
                let value = value.filter(|value| value.to_vec(node).is_ok());
                (value, "a rotation as [x, y, z, w], finite and not all zero")
            }
            _ => return Err(self.error(json, format_args!("`{node}` has no JSON form"))),
        };
        value.ok_or_else(|| self.expected(what, json))
    }

    fn rotation(&self, [x, y, z, w]: [Json<'_>; 4]) -> Result<Value<'static>> {
        Ok(Value::Rotation([self.float(x)?, self.float(y)?, self.float(z)?, self.float(w)?]))
    }

    fn out_of_range(&self, json: Json<'_>, ty: impl Display, range: &str) -> Error {
        self.error(json, format_args!("{json} is out of range for `{ty}` ({range})"))
    }

    /// Takes a string too if the range has numbers that are written as strings.
    pub(super) fn whole(
        &self,
        json: Json<'_>,
        range: RangeInclusive<Whole>,
        ty: impl Display,
    ) -> Result<Whole> {
        let (min, max) = (range.start(), range.end());
        let quoted = json.as_str().filter(|_| !min.is_safe() || !max.is_safe());
        match json.as_number().or(quoted.as_deref()).map(Whole::parse) {
            Some(Ok(number)) if range.contains(&number) => {
                if quoted.is_none() && !number.is_safe() {
                    self.note_rounded(json);
                }
                Ok(number)
            }
            Some(Ok(_) | Err(NotWhole::TooLarge)) => {
                Err(self.out_of_range(json, ty, &format!("{min} to {max}")))
            }
            _ => Err(self.expected(format_args!("an integer (`{ty}`)"), json)),
        }
    }

    fn note_rounded(&self, json: Json<'_>) {
        const MOST_PLACED: usize = 5;
        let mut rounded = self.rounded.borrow_mut();
        if rounded.first.len() == MOST_PLACED {
            rounded.more += 1;
            return;
        }
        let advice = "jq and JavaScript may have rounded it; if it is exact, put it in quotes";
        rounded.first.push(self.error(json, format_args!("{json} is beyond 2^53, so {advice}")));
    }

    pub(super) fn float<F: Float>(&self, json: Json<'_>) -> Result<F> {
        match json.as_number().and_then(|text| text.parse::<F>().ok()) {
            Some(float) if float.into().is_finite() => Ok(float),
            Some(_) => Err(self.out_of_range(json, F::NAME, r#"infinity is "Infinity""#)),
            None => (json.as_str().and_then(|name| F::from_name(&name)))
                .ok_or_else(|| self.expected(format_args!("a number (`{}`)", F::NAME), json)),
        }
    }
}

fn range_of(integer: Integer) -> RangeInclusive<Whole> {
    let spare = 128 - 8 * integer.size();
    match integer.is_signed() {
        true => (i128::MIN >> spare).into()..=(i128::MAX >> spare).into(),
        false => Whole::Natural(0)..=Whole::Natural(u128::MAX >> spare),
    }
}
