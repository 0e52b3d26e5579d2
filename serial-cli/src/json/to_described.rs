//! From JSON to a described value.
//!
//! JSON does not tell a struct from a map, or how wide a number is. So each value follows the
//! *guides* that it fits: the types that its place has held in the model save. With no guide it is
//! stored as JSON has it, which loads into whatever would take that JSON.

use std::borrow::Cow;

use serial::described::__tools::{DECIMAL, Loose};
use serial::schema::{Integer, Kind, Node};
use serial::value::Value;

use super::document::{Entry, Json};
use super::forms::{SOME, has_text_keys, is_null, is_unit, mark, member, needs_some};
use super::number::{Float, Whole};
use super::printer::quote;
use super::reader::{Reader, Seen};
use crate::Result;

/// How well JSON fits a type, as far as its outermost level shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    None,
    /// The type takes it, though `dump` would print it in another way.
    Loose,
    Exact,
}

fn fit(json: Json<'_>, node: Node<'_>) -> Fit {
    let exact = |fits| if fits { Fit::Exact } else { Fit::None };
    let has = |name: &str| node.members().any(|member| member.name() == name);
    let (number, text) = (json.as_number(), json.as_str());
    let is_fraction = number.is_some_and(|number| number.contains(['.', 'e', 'E']));
    let by_spelling = |is_usual| if is_usual { Fit::Exact } else { Fit::Loose };
    match node.kind() {
        Kind::Bool => exact(json.as_bool().is_some()),
        Kind::Char => exact(text.is_some_and(|text| text.chars().count() == 1)),
        Kind::String => exact(text.is_some()),
        Kind::Int(ty) => {
            let (below, above) = ty.__ends();
            let range = 0i128.wrapping_sub_unsigned(below).into()..=Whole::Natural(above);
            match number.or(text.as_deref()).map(Whole::parse) {
                Some(Ok(whole))
                    if range.contains(&whole) && (number.is_some() || !whole.is_safe()) =>
                {
                    by_spelling(!is_fraction)
                }
                _ => Fit::None,
            }
        }
        Kind::F32 | Kind::F64 if number.is_some() => by_spelling(is_fraction),
        Kind::F32 => exact(text.is_some_and(|text| f32::from_name(&text).is_some())),
        Kind::F64 => exact(text.is_some_and(|text| f64::from_name(&text).is_some())),
        Kind::Option if json.is_null() => Fit::Exact,
        Kind::Option if needs_some(node) => {
            exact(json.as_single().is_some_and(|it| it.name == SOME))
        }
        Kind::Option => {
            choices(member(node, 0)).iter().map(|&it| fit(json, it)).max().unwrap_or(Fit::Loose)
        }
        Kind::Tuple if is_null(node) => exact(json.is_null()),
        Kind::Tuple => exact(json.as_array().is_some_and(|it| it.count() == node.members().len())),
        Kind::Seq => exact(json.as_array().is_some()),
        Kind::Map if has_text_keys(node) => exact(json.as_object().is_some()),
        Kind::Map => exact(
            json.as_array().is_some_and(|mut it| it.all(|pair| pair.as_tuple::<2>().is_some())),
        ),
        Kind::Struct => json.as_object().map_or(Fit::None, |entries| {
            let mut due = node.members().filter(|field| !field.node().__is_omittable());
            let is_whole = due.all(|field| entries.clone().any(|entry| entry.name == field.name()));
            match entries.clone().all(|entry| has(&entry.name)) {
                true => exact(is_whole),
                false if node.__is_record() => Fit::Loose,
                false => Fit::None,
            }
        }),
        Kind::Enum => match text.or_else(|| json.as_single().map(|entry| entry.name)) {
            // A description has only the variants that its value had.
            Some(name) => by_spelling(has(&name)),
            None => Fit::None,
        },
        Kind::Varint(_) | Kind::Range { .. } | Kind::Quantize { .. } | Kind::Rotation { .. } => {
            Fit::None
        }
        Kind::Array(_) | Kind::Set | Kind::Packed | Kind::Cbor | Kind::Described => Fit::None,
        _ => Fit::None,
    }
}

/// The types that a place has held.
fn choices(node: Node<'_>) -> Vec<Node<'_>> {
    if node.__is_union() {
        node.members().flat_map(|choice| choices(choice.node())).collect()
    } else if node.__is_omittable() {
        choices(member(node, 0))
    } else {
        vec![node]
    }
}

/// Those of a place inside a value that fits all the `guides`.
fn inner<'a>(guides: &[Node<'a>], place: impl Fn(Node<'a>) -> Option<Node<'a>>) -> Vec<Node<'a>> {
    let mut all: Vec<_> =
        guides.iter().filter_map(|&guide| place(guide)).flat_map(choices).collect();
    all.sort_by_key(|node| node.index());
    all.dedup_by_key(|node| node.index());
    all
}

fn by_name<'a>(node: Node<'a>, name: &str) -> Option<Node<'a>> {
    if node.kind() == Kind::Map {
        return Some(member(node, 1));
    }
    node.members().find(|member| member.name() == name).map(|member| member.node())
}

/// Whether each value at a place has to fit one of its guides.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Strict,
    /// It may hold anything, as `serde_json::Value` does.
    Free,
}

impl Reader {
    /// The bytes of the described value that `node` stands for.
    pub(super) fn described(&mut self, json: Json<'_>, node: Node<'_>) -> Result<Vec<u8>> {
        if let Some(entry) = json.as_single().filter(|entry| entry.name == mark::DESCRIBED) {
            let bytes = entry.value.as_str().and_then(|digits| hex::decode(&*digits).ok());
            return bytes.ok_or_else(|| self.expected("pairs of hexadecimal digits", entry.value));
        }
        let origins = self.origins.get(&node.index());
        if origins.is_some_and(|all| all.len() > 1) {
            let message =
                "several versions of the game wrote the values here, and JSON does not tell which";
            return Err(self.error(json, message));
        }
        let origin = origins.and_then(|all| *all.first()?);
        let guides = if origins.is_some() { choices(node) } else { Vec::new() };
        let value = self.loose(json, &guides, Demand::Strict)?;
        value.to_vec(origin, &self.limits).map_err(|error| self.error(json, error))
    }

    fn loose<'a>(&mut self, json: Json<'a>, all: &[Node<'a>], demand: Demand) -> Result<Loose<'a>> {
        let fits: Vec<_> = all.iter().map(|&node| (node, fit(json, node))).collect();
        let best = fits.iter().map(|&(_, fit)| fit).max().filter(|&fit| fit != Fit::None);
        let mut guides: Vec<_> =
            fits.iter().filter(|it| Some(it.1) == best).map(|it| it.0).collect();
        let demand = if all.len() > 1 { Demand::Free } else { demand };
        if guides.is_empty() && demand == Demand::Strict {
            // It says what is wrong.
            guides.extend(all.first());
        }
        self.deeper(json, |this| {
            let Some(&guide) = guides.first() else { return this.unguided(json) };
            let value = this.guided(json, &guides, demand)?;
            Ok(if guide.__is_from_description() { value } else { Loose::Compact(value.into()) })
        })
    }

    fn guided<'a>(
        &mut self,
        json: Json<'a>,
        guides: &[Node<'a>],
        demand: Demand,
    ) -> Result<Loose<'a>> {
        let guide = guides[0];
        if guide.kind() == Kind::Option {
            return self.optional(json, guides, demand);
        } else if is_null(guide) {
            return if json.is_null() { Ok(Loose::Unit) } else { self.unguided(json) };
        } else if is_unit(guide) {
            return self.by_kind(json, guide).map(|_| Loose::Unit);
        } else if guide.kind() == Kind::Enum {
            return self.choice(json, guides, demand);
        } else if guide.kind() == Kind::Struct && !guide.__is_record() {
            return self.structure(json, guides, demand);
        } else if guide.kind() == Kind::Struct || guide.kind() == Kind::Map && has_text_keys(guide)
        {
            let is_record = guide.__is_record();
            let entries = self.entries(json, guides, demand)?;
            return Ok(if is_record { Loose::Record(entries) } else { Loose::Map(entries) });
        } else if let Kind::Map | Kind::Seq | Kind::Tuple = guide.kind() {
            return self.array(json, guides, demand);
        }
        let is_float = |node: &&Node<'_>| matches!(node.kind(), Kind::F32 | Kind::F64);
        let has_rival = guides.iter().any(|it| it.kind() != guide.kind());
        let is_number = |node: &&Node<'_>| is_float(node) || matches!(node.kind(), Kind::Int(_));
        let guide = *guides.iter().find(is_number).unwrap_or(&guide);
        if has_rival && json.as_str().is_some() && is_number(&&guide) {
            self.warn(
                json,
                format_args!("{json} is taken for a number, though its place also holds text"),
            );
        }
        if is_float(&&guide) && (guide.name() == DECIMAL || has_rival && json.as_number().is_some())
        {
            return self.float(json).map(Loose::Decimal);
        }
        Ok(Loose::Scalar(guide.kind(), self.by_kind(json, guide)?))
    }

    fn optional<'a>(
        &mut self,
        mut json: Json<'a>,
        guides: &[Node<'a>],
        demand: Demand,
    ) -> Result<Loose<'a>> {
        if json.is_null() {
            return Ok(Loose::Option(None));
        } else if needs_some(guides[0]) {
            let some = json.as_single().filter(|entry| entry.name == SOME);
            json = some.ok_or_else(|| self.expected(r#"null or {"Some": ...}"#, json))?.value;
        }
        let guides =
            inner(guides, |it| Some(if it.kind() == Kind::Option { member(it, 0) } else { it }));
        Ok(Loose::Option(Some(self.loose(json, &guides, demand)?.into())))
    }

    fn under<'a>(
        &mut self,
        entry: &Entry<'a>,
        guides: &[Node<'a>],
        demand: Demand,
    ) -> Result<Loose<'a>> {
        self.trail.push_name(&entry.name);
        let guides = inner(guides, |guide| by_name(guide, &entry.name));
        self.loose(entry.value, &guides, demand).inspect(|_| self.trail.pop())
    }

    fn choice<'a>(
        &mut self,
        json: Json<'a>,
        guides: &[Node<'a>],
        demand: Demand,
    ) -> Result<Loose<'a>> {
        let (name, content) = match (json.as_str(), json.as_single()) {
            (Some(name), _) => (name, None),
            (_, Some(entry)) => {
                (entry.name.clone(), Some(self.under(&entry, guides, demand)?.into()))
            }
            _ => return Err(self.expected(r#"a variant, as "Name" or {"Name": ...}"#, json)),
        };
        if by_name(guides[0], &name).is_none() {
            let message = "the model save has no such variant, so only the game can check it";
            self.warn(json, format_args!("{}: {message}", quote(&name)));
        }
        Ok(Loose::Variant(Some(guides[0]), name, content))
    }

    /// The entries of an object, of which no two have the same key.
    fn distinct<'a>(&self, json: Json<'a>) -> Result<Vec<Entry<'a>>> {
        let (entries, mut seen) =
            (json.as_object().ok_or_else(|| self.expected("an object", json))?, Seen::new());
        entries
            .map(|entry| self.note(&quote(&entry.name), entry.key, &mut seen).map(|()| entry))
            .collect()
    }

    fn structure<'a>(
        &mut self,
        json: Json<'a>,
        guides: &[Node<'a>],
        demand: Demand,
    ) -> Result<Loose<'a>> {
        let node = guides[0];
        let mut fields: Vec<_> =
            node.members().map(|field| (Cow::from(field.name()), None)).collect();
        for (index, entry) in self.distinct(json)?.iter().enumerate() {
            fields[self.position(&entry.name, index, entry.key, node)?].1 =
                Some(self.under(entry, guides, demand)?);
        }
        let mut pairs = node.members().zip(&fields);
        match pairs.find(|(field, (_, value))| value.is_none() && !field.node().__is_omittable()) {
            Some((field, _)) => {
                Err(self.error(json, format_args!("missing field `{}`", field.name())))
            }
            None => Ok(Loose::Struct(node, fields)),
        }
    }

    fn entries<'a>(
        &mut self,
        json: Json<'a>,
        guides: &[Node<'a>],
        demand: Demand,
    ) -> Result<Vec<(Loose<'a>, Loose<'a>)>> {
        let entries = self.distinct(json)?;
        let entry = |entry: Entry<'a>| {
            let value = self.under(&entry, guides, demand)?;
            Ok((Loose::Scalar(Kind::String, Value::String(entry.name)), value))
        };
        entries.into_iter().map(entry).collect()
    }

    fn array<'a>(
        &mut self,
        json: Json<'a>,
        guides: &[Node<'a>],
        demand: Demand,
    ) -> Result<Loose<'a>> {
        let kind = guides.first().map_or(Kind::Seq, |guide| guide.kind());
        let guides: Vec<_> = guides
            .iter()
            .copied()
            .filter(|it| (it.kind() == Kind::Map) == (kind == Kind::Map))
            .collect();
        let at = |position| {
            inner(&guides, |it| {
                Some(it.member(if it.kind() == Kind::Seq { 0 } else { position })?.node())
            })
        };
        let elements = json.as_array().ok_or_else(|| self.expected("an array", json))?;
        if kind == Kind::Tuple && fit(json, guides[0]) == Fit::None {
            return Err(
                self.expected(format_args!("an array of {}", guides[0].members().len()), json)
            );
        }
        let (mut items, mut entries) = (Vec::new(), Vec::new());
        for (index, element) in elements.enumerate() {
            self.trail.push_index(index);
            if kind == Kind::Map {
                let [key, value] =
                    element.as_tuple().ok_or_else(|| self.expected("[key, value]", element))?;
                entries
                    .push((self.loose(key, &at(0), demand)?, self.loose(value, &at(1), demand)?));
            } else {
                items.push(self.loose(element, &at(index), demand)?);
            }
            self.trail.pop();
        }
        Ok(if kind == Kind::Map {
            Loose::Map(entries)
        } else if kind == Kind::Tuple {
            Loose::Tuple(items)
        } else {
            Loose::Seq(items)
        })
    }

    fn unguided<'a>(&mut self, json: Json<'a>) -> Result<Loose<'a>> {
        if json.is_null() {
            return Ok(Loose::Unit);
        } else if let Some(flag) = json.as_bool() {
            return Ok(Loose::Scalar(Kind::Bool, Value::Bool(flag)));
        } else if let Some(text) = json.as_str() {
            return Ok(Loose::Scalar(Kind::String, Value::String(text)));
        } else if json.as_array().is_some() {
            return self.array(json, &[], Demand::Free);
        } else if json.as_object().is_some() {
            return self.entries(json, &[], Demand::Free).map(Loose::Record);
        }
        let int = |ty, value| Ok(Loose::Scalar(Kind::Int(ty), value));
        match json.as_number().filter(|number| !number.contains(['.', 'e', 'E'])).map(Whole::parse)
        {
            Some(Ok(Whole::Natural(it))) if u64::try_from(it).is_ok() => {
                int(Integer::U64, Value::Unsigned(it))
            }
            Some(Ok(Whole::Natural(it))) => int(Integer::U128, Value::Unsigned(it)),
            Some(Ok(Whole::Negative(it))) if i64::try_from(it).is_ok() => {
                int(Integer::I64, Value::Signed(it))
            }
            Some(Ok(Whole::Negative(it))) => int(Integer::I128, Value::Signed(it)),
            _ => self.float(json).map(Loose::Decimal),
        }
    }
}
