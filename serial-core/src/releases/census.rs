//! Finds the fields of serde types that a save has lost by being loaded and saved again.
//!
//! A plan accounts for every field of a derived type. Inside `flatten` and tagged enums, serde drops
//! fields without a word, so this counts what the two saves hold under each path of names. A field
//! whose values turn up under a new path has been renamed or moved, and is not lost.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use core::hash::{BuildHasher, BuildHasherDefault};
use std::hash::DefaultHasher;

use crate::described::{Opaque, expand};
use crate::error::Result;
use crate::limits::Limits;
use crate::mem::Buffer;
use crate::migrate::Options;
use crate::migrate::succession::{self, Destiny};
use crate::save;
use crate::schema::{Graph, Kind, Member, Node};
use crate::value::{Event, Events, Value};

/// The paths of the fields that the save `stored` has and the save `again` lacks.
pub(super) fn lost_fields(
    stored: &[u8],
    again: &[u8],
    options: &save::Options,
) -> Result<Vec<String>> {
    let (limits, migration) = (options.current_limits(), options.migration());
    let (stored, again) = (Save::new(stored, options)?, Save::new(again, options)?);
    let (old, old_bytes) = stored.expanded(&limits)?;
    let (new, new_bytes) = again.expanded(&limits)?;
    let versions = migration.stored_version(stored.version).current_version(again.version);
    let destinies = succession::destinies(&old, &again.schema, versions)?;

    let mut paths = Paths::default();
    let had = Census::take(&old, &old_bytes, &limits, &destinies, &mut paths)?;
    let has = Census::take(&new, &new_bytes, &limits, &BTreeMap::new(), &mut paths)?;
    let mut gained = Values::new();
    for (path, values) in has.0.iter().filter(|(path, it)| it.count > had.count(**path)) {
        let before = had.0.get(path).map(|it| &it.values);
        without(&values.values, before)
            .for_each(|(it, count)| *gained.entry(it).or_default() += count);
    }
    let is_lost = |&(&path, old): &(&PathId, &Occurrences)| {
        let missing = old.count.saturating_sub(has.count(path)).min(old.serde_leaves);
        let now = has.0.get(&path).map(|it| &it.values);
        let moved = without(&old.values, now)
            .map(|(value, count)| count.min(gained.get(&value).copied().unwrap_or(0)));
        moved.sum::<usize>() < missing && !paths.is_removed(path, &migration)
    };
    Ok(had
        .0
        .iter()
        .filter(is_lost)
        .map(|(&path, _)| paths.text(path, again.schema.root()))
        .collect())
}

struct Save {
    schema: Graph,
    version: u32,
    payload: Buffer,
}

impl Save {
    fn new(save: &[u8], options: &save::Options) -> Result<Self> {
        let (header, payload) = options.open_bytes(save)?.load_untyped()?;
        Ok(Self { schema: header.schema()?, version: header.version(), payload })
    }

    fn expanded(&self, limits: &Limits) -> Result<(Graph, Vec<u8>)> {
        let expanded = expand(&self.schema, (&self.payload, None), Opaque::All, limits)?;
        let as_it_is = || (self.schema.clone(), self.payload.to_vec());
        Ok(expanded.map_or_else(as_it_is, |it| (it.schema, it.bytes)))
    }
}

/// The root is 0.
type PathId = usize;

/// Each path of names, as the path before it and its last name.
#[derive(Default)]
struct Paths {
    steps: Vec<(PathId, String)>,
    ids: BTreeMap<PathId, BTreeMap<String, PathId>>,
}

impl Paths {
    fn step(&mut self, from: PathId, name: &str) -> PathId {
        let next = self.ids.entry(from).or_default();
        next.get(name).copied().unwrap_or_else(|| {
            self.steps.push((from, name.into()));
            *next.entry(name.into()).or_insert(self.steps.len())
        })
    }

    /// From the last to the first.
    fn names(&self, path: PathId) -> impl Iterator<Item = &str> {
        let step = |path: PathId| self.steps.get(path.checked_sub(1)?);
        core::iter::successors(step(path), move |it| step(it.0)).map(|it| it.1.as_str())
    }

    /// What serde has buffered has no type, so any owner will do.
    fn is_removed(&self, path: PathId, options: &Options) -> bool {
        self.names(path).any(|name| options.owners_of_removed(name).next().is_some())
    }

    fn text(&self, path: PathId, root: Node<'_>) -> String {
        let names = self.names(path).chain([root.name()]).filter(|name| !name.is_empty());
        let mut names: Vec<String> = names.map(|name| name.escape_debug().collect()).collect();
        names.reverse();
        names.join(".")
    }
}

/// How often each digest of a value occurs.
type Values = BTreeMap<u64, usize>;

fn without<'a>(all: &'a Values, some: Option<&'a Values>) -> impl Iterator<Item = (u64, usize)> {
    let taken = move |value| some.and_then(|it| it.get(value)).copied().unwrap_or(0);
    all.iter().map(move |(value, count)| (*value, count.saturating_sub(taken(value))))
}

#[derive(Default)]
struct Occurrences {
    count: usize,
    /// Those in a serde type that have no fields of their own, which would speak for them.
    serde_leaves: usize,
    values: Values,
}

struct Census(BTreeMap<PathId, Occurrences>);

/// Where a value stands in the container around it.
#[derive(Clone, Copy)]
struct Place {
    path: PathId,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Unnamed,
    Key,
    /// A variant, or a field that a plan accounts for.
    Named,
    SerdeField,
    /// An attribute drops or converts it.
    Explained,
}

/// A container that the walk is in.
struct Level<'a> {
    node: Node<'a>,
    variant: Option<Member<'a>>,
    place: Place,
    done: usize,
    content: Content,
    /// The text of the latest key.
    key: Option<String>,
}

/// What a finished value tells the container around it.
#[derive(Default)]
struct Content {
    /// A sum over its scalars, so neither their order nor what holds them counts.
    digest: u64,
    has_fields: bool,
    /// It is one string or one variant that holds nothing, either of which can be a key.
    text: Option<String>,
}

impl Census {
    fn count(&self, path: PathId) -> usize {
        self.0.get(&path).map_or(0, |it| it.count)
    }

    fn take(
        schema: &Graph,
        bytes: &[u8],
        limits: &Limits,
        destinies: &BTreeMap<usize, Destiny<'_>>,
        paths: &mut Paths,
    ) -> Result<Self> {
        let (mut census, mut levels) = (Self(BTreeMap::new()), Vec::<Level<'_>>::new());
        let is_converted = matches!(destinies.get(&succession::ROOT), Some(Destiny::Explained));
        let root =
            Place { path: 0, role: if is_converted { Role::Explained } else { Role::Unnamed } };
        for event in Events::new(schema.root(), bytes, limits)?.with_repeated_keys() {
            let mut next =
                || levels.last().map_or(root, |level| level.next_place(destinies, paths));
            let (place, content) = match event? {
                Event::Scalar(_, value) => (next(), Content::of(&value)),
                Event::Open(node, len) => {
                    let mut place = next();
                    if len == 0 && node.is_omittable() {
                        place.role = Role::Unnamed;
                    }
                    levels.push(Level::new(node, None, place));
                    continue;
                }
                Event::Variant(node, variant) => {
                    let place = next();
                    levels.push(Level::new(node, Some(variant), place));
                    continue;
                }
                Event::Close => match levels.pop() {
                    Some(level) => (level.place, level.content),
                    None => break,
                },
            };
            census.note(place, &content);
            if let Some(level) = levels.last_mut() {
                level.add(place, content);
            }
        }
        Ok(census)
    }

    fn note(&mut self, place: Place, content: &Content) {
        if matches!(place.role, Role::Named | Role::SerdeField) {
            let seen = self.0.entry(place.path).or_default();
            seen.count += 1;
            seen.serde_leaves += usize::from(place.role == Role::SerdeField && !content.has_fields);
            *seen.values.entry(content.digest).or_default() += 1;
        }
    }
}

impl<'a> Level<'a> {
    fn new(node: Node<'a>, variant: Option<Member<'a>>, place: Place) -> Self {
        let variant_name = variant.filter(|_| !node.__is_union()).map(Member::name);
        let is_unit = variant
            .is_some_and(|it| it.node().kind() == Kind::Tuple && it.node().members().len() == 0);
        let content = variant_name.filter(|_| is_unit).map(Content::of_text).unwrap_or_default();
        Self { node, variant, place, done: 0, content, key: None }
    }

    fn next_place(&self, destinies: &BTreeMap<usize, Destiny<'_>>, paths: &mut Paths) -> Place {
        let within = |role| Place { role, ..self.place };
        let field = if self.node.is_traced() { Role::SerdeField } else { Role::Named };
        let is_record = matches!(self.node.kind(), Kind::Struct | Kind::Tuple);
        let member = self.variant.or(self.node.member(self.done).filter(|_| is_record));
        let name = match member.map(|it| (it.name(), destinies.get(&it.identity()))) {
            _ if self.place.role == Role::Explained => return self.place,
            Some((_, Some(Destiny::Explained))) => return within(Role::Explained),
            Some((_, Some(Destiny::Becomes(name)))) => name,
            Some((name, None)) => name,
            None if self.node.kind() != Kind::Map => "",
            None if self.done.is_multiple_of(2) => return within(Role::Key),
            None => self.key.as_deref().unwrap_or_default(),
        };
        let role = match self.node.kind() {
            Kind::Struct | Kind::Map if !name.is_empty() => field,
            Kind::Enum if !self.node.__is_union() && self.content.text.is_none() => Role::Named,
            _ => return within(Role::Unnamed),
        };
        Place { path: paths.step(self.place.path, name), role }
    }

    fn add(&mut self, place: Place, inner: Content) {
        self.done += 1;
        self.content.digest = self.content.digest.wrapping_add(inner.digest);
        self.content.has_fields |=
            inner.has_fields || matches!(place.role, Role::SerdeField | Role::Explained);
        if place.role == Role::Key {
            self.key = inner.text;
        } else if self.node.__is_union() {
            self.content.text = inner.text;
        }
    }
}

impl Content {
    /// Equal numbers have one digest, whatever their types.
    fn of(scalar: &Value<'_>) -> Self {
        let number = |number: f64| digest(number.to_bits());
        let digest = match scalar {
            Value::String(text) => return Self::of_text(text),
            Value::Unsigned(int) => number(*int as f64),
            Value::Signed(int) => number(*int as f64),
            Value::F32(float) => number((*float).into()),
            Value::F64(float) => number(*float),
            other => digest(alloc::format!("{other:?}")),
        };
        Self { digest, ..Self::default() }
    }

    fn of_text(text: &str) -> Self {
        Self { digest: digest(text), has_fields: false, text: Some(text.into()) }
    }
}

fn digest(value: impl core::hash::Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
