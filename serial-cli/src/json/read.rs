//! From JSON to a value of a schema's type.

use serial::Limits;
use serial::described::__tools::Expanded;
use serial::schema::{Kind, Node};
use serial::value::Value;

use super::document::{Document, Json};
use super::excerpt::next_as_line;
use super::forms::{SOME, has_text_keys, is_unit, member, needs_some};
use super::number::Whole;
use super::reader::{Reader, Rounded, Seen};
use super::to_cbor;
use crate::text::{shorten, suggest};
use crate::{Result, Walk, stack};

/// The bytes of the value of the type `root` that `text` describes.
pub(super) fn encode(
    text: &str,
    root: Node<'_>,
    model: Option<&Expanded>,
    limits: &Limits,
) -> Result<Packed> {
    let document = Document::parse(text)?;
    let (trail, rounded) = Default::default();
    let origins = model.map(|model| model.origins.clone()).unwrap_or_default();
    let mut reader = Reader { trail, limits: *limits, depth: 0, rounded, origins };
    let guide = model.map_or(root, |model| model.schema.root());
    let payload = reader.value(document.root(), guide)?.to_vec(root)?;
    Ok(Packed { payload, rounded: reader.rounded.take() })
}

pub struct Packed {
    pub payload: Vec<u8>,
    pub rounded: Rounded,
}

impl Reader {
    fn value<'a>(&mut self, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        if node.kind() == Kind::Described || self.origins.contains_key(&node.index()) {
            return Ok(Value::Described(self.described(json, node)?.into()));
        }
        self.deeper(json, |this| this.by_kind(json, node))
    }

    pub(super) fn deeper<T>(
        &mut self,
        json: Json<'_>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth > stack::max_depth(&self.limits) {
            let limit = self.limits.nesting();
            let message = format!("nesting limit of {limit} exceeded; raise it with --max-nesting");
            return Err(self.error(json, message));
        }
        self.depth += 1;
        read(self).inspect(|_| self.depth -= 1)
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

    fn list<'a>(
        &mut self,
        json: Json<'a>,
        node: Node<'a>,
        fixed: Option<u64>,
    ) -> Result<Value<'a>> {
        let elements = json.as_array().ok_or_else(|| self.expected("an array", json))?;
        let len = elements.clone().count();
        if let Some(wanted) = fixed.filter(|&wanted| wanted != len as u64) {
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

    /// A key as it will be stored, so that `1` and `1.0` count as the same.
    fn spell(&self, key: &Value<'_>, node: Node<'_>, json: Json<'_>) -> Result<String> {
        let limits = self.limits.with_memory(usize::MAX, 0);
        let spell = || next_as_line(&mut Walk::new(node, &key.to_vec(node)?, &limits, "")?);
        spell().map_err(|error| self.error(json, error))
    }

    /// The position of the field or variant `name`, which is likely to be `guess`.
    pub(super) fn position(
        &self,
        name: &str,
        guess: usize,
        json: Json<'_>,
        node: Node<'_>,
    ) -> Result<usize> {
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
            fields.push((name.into(), self.named(name, value, field.node())?));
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

    pub(super) fn by_kind<'a>(&mut self, json: Json<'a>, node: Node<'a>) -> Result<Value<'a>> {
        let integer = |range| {
            self.whole(json, range, node).map(|number| match number {
                Whole::Negative(number) => Value::Signed(number),
                Whole::Natural(number) => Value::Unsigned(number),
            })
        };
        let (value, what) = match node.kind() {
            Kind::Option => return self.option(json, node),
            Kind::Array(len) => return self.list(json, node, Some(len)),
            Kind::Tuple => return self.list(json, node, Some(node.members().len() as u64)),
            Kind::Seq | Kind::Set => return self.list(json, node, None),
            Kind::Map => return self.map(json, node),
            Kind::Struct => return self.fields(json, node),
            Kind::Enum => return self.variant(json, node),
            Kind::Packed => return self.value(json, member(node, 0)),
            Kind::Int(ty) | Kind::Varint(ty) => {
                let (below, above) = ty.__ends();
                return integer(0i128.wrapping_sub_unsigned(below).into()..=Whole::Natural(above));
            }
            Kind::Range { min, max } => return integer(min.into()..=max.into()),
            Kind::F32 => return self.float(json).map(Value::F32),
            Kind::F64 => return self.float(json).map(Value::F64),
            Kind::Cbor => return Ok(Value::Cbor(to_cbor::read(json, self)?.into())),
            Kind::Described => return self.value(json, node),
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
}
