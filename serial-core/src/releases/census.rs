//! What a save holds under each path of names, in a form that two saves can be compared by.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use core::hash::{BuildHasher, BuildHasherDefault, Hash};
use std::hash::DefaultHasher;

use super::paths::{Name, PathId, Paths};
use crate::error::Result;
use crate::limits::Limits;
use crate::migrate::check::succession::{Destinies, Destiny};
use crate::save;
use crate::schema::{Graph, Kind, Member, Node};
use crate::value::{Event, Events, Value};

/// A save whose serde values are open to a walk.
pub(super) struct Contents {
    /// As it is stored.
    #[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only serde loses fields"))]
    pub(super) schema: Graph,
    pub(super) opened: Graph,
    bytes: Vec<u8>,
    limits: Limits,
}

impl Contents {
    pub(super) fn new(save: &[u8], options: &save::Options) -> Result<Self> {
        let (header, payload) = options.open_bytes(save)?.load_untyped()?;
        let (schema, limits) = (header.schema()?, options.current_limits());
        #[cfg(feature = "serde")]
        {
            use crate::described::{Opaque, expand};
            if let Some(open) = expand(&schema, (&payload, None), Opaque::All, &limits)? {
                return Ok(Self { schema, opened: open.schema, bytes: open.bytes, limits });
            }
        }
        Ok(Self { opened: schema.clone(), schema, bytes: payload.to_vec(), limits })
    }
}

/// How often each digest of a value occurs.
pub(super) type Values = BTreeMap<u64, usize>;

/// The values under one path.
#[derive(Default)]
pub(super) struct Occurrences {
    pub(super) all: Values,
    /// Those that have no fields of their own.
    pub(super) leaves: Values,
    /// Only serde knows what becomes of them.
    pub(super) is_serdes: bool,
}

pub(super) struct Census(pub(super) BTreeMap<PathId, Occurrences>);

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
    /// That of its items. After what may be the tag of a variant, it has that tag too.
    inside: PathId,
    done: usize,
    content: Content,
    /// The text of the latest key, and its digest.
    key: (Option<String>, u64),
}

/// What a finished value tells the container around it.
#[derive(Default)]
struct Content {
    /// Of its scalars. Their order counts only where it is sure to be meant.
    digest: u64,
    has_fields: bool,
    /// It is one string or one variant that holds nothing, either of which can be a key or a tag.
    text: Option<String>,
}

impl Census {
    /// With `destinies`, the paths are those that the values have once they are migrated.
    pub(super) fn take(
        save: &Contents,
        destinies: Option<&Destinies<'_>>,
        paths: &mut Paths,
    ) -> Result<Self> {
        let (mut census, mut levels) = (Self(BTreeMap::new()), Vec::<Level<'_>>::new());
        let is_converted = destinies.is_some_and(Destinies::converts_root);
        let role = if is_converted { Role::Explained } else { Role::Named };
        let root = Place { path: Paths::ROOT, role };
        for event in
            Events::new(save.opened.root(), &save.bytes, &save.limits)?.with_repeated_keys()
        {
            let mut next = || levels.last().map_or(root, |it| it.next_place(destinies, paths));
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
                level.add(place, content, paths);
            }
        }
        Ok(census)
    }

    fn note(&mut self, place: Place, content: &Content) {
        if matches!(place.role, Role::Named | Role::SerdeField) {
            let seen = self.0.entry(place.path).or_default();
            seen.is_serdes |= place.role == Role::SerdeField;
            *seen.all.entry(content.digest).or_default() += 1;
            if !content.has_fields {
                *seen.leaves.entry(content.digest).or_default() += 1;
            }
        }
    }

    /// The innermost paths at which the two differ.
    pub(super) fn differences(&self, other: &Self) -> Vec<PathId> {
        let differ_in = |values: fn(&Occurrences) -> &Values| {
            let paths = self.0.keys().chain(other.0.keys()).copied();
            let of = |census: &Self, path| {
                census.0.get(&path).map(values).filter(|it| !it.is_empty()).cloned()
            };
            Vec::from_iter(paths.filter(|&path| of(self, path) != of(other, path)))
        };
        let leaves = differ_in(|it| &it.leaves);
        if leaves.is_empty() { differ_in(|it| &it.all).pop().into_iter().collect() } else { leaves }
    }
}

impl<'a> Level<'a> {
    fn new(node: Node<'a>, variant: Option<Member<'a>>, place: Place) -> Self {
        let content = match variant.filter(|_| !node.__is_union()) {
            Some(it) if it.node().kind() == Kind::Tuple && it.node().members().len() == 0 => {
                Content::of_text(it.name())
            }
            Some(it) if !node.is_traced() => {
                Content { digest: digest(it.name()), ..Content::default() }
            }
            _ => Content::default(),
        };
        Self { node, variant, place, inside: place.path, done: 0, content, key: (None, 0) }
    }

    fn next_place(&self, destinies: Option<&Destinies<'_>>, paths: &mut Paths) -> Place {
        let (kind, within) = (self.node.kind(), |role| Place { path: self.inside, role });
        let is_record = matches!(kind, Kind::Struct | Kind::Tuple);
        let member = self.variant.or(self.node.member(self.done).filter(|_| is_record));
        // Today's type is known where a plan leads to it, and in today's own saves.
        let (owner, name) = match member.map(|it| (it, destinies.map(|all| all.of(it)))) {
            _ if self.place.role == Role::Explained => return self.place,
            Some((_, Some(Some(Destiny::Explained)))) => return within(Role::Explained),
            Some((_, Some(Some(Destiny::Becomes { owner, name })))) => (Some(owner), name),
            Some((member, Some(None))) => (None, member.name()),
            Some((member, None)) => (Some(self.node), member.name()),
            None if kind != Kind::Map => (None, ""),
            None if self.done.is_multiple_of(2) => return within(Role::Key),
            None => (None, self.key.0.as_deref().filter(|_| self.node.is_traced()).unwrap_or("")),
        };
        let role = match kind {
            Kind::Struct | Kind::Map if !name.is_empty() => Role::SerdeField,
            Kind::Enum if !self.node.__is_union() && self.content.text.is_none() => Role::Named,
            _ => return within(Role::Unnamed),
        };
        match owner.filter(|owner| !owner.is_traced()) {
            Some(owner) => Place { path: paths.of_derived(owner, name), role: Role::Named },
            None => Place {
                path: paths.step(self.inside, Name::Field(name.into()), self.node.name()),
                role,
            },
        }
    }

    fn add(&mut self, place: Place, inner: Content, paths: &mut Paths) {
        let kind = self.node.kind();
        self.done += 1;
        self.content.has_fields |= inner.has_fields
            || !matches!(place.role, Role::Unnamed | Role::Key) && kind != Kind::Enum;
        let is_first_field = place.role == Role::SerdeField
            && self.inside == self.place.path
            && self.done == if kind == Kind::Map { 2 } else { 1 };
        if let Some(tag) = inner.text.clone().filter(|_| is_first_field) {
            self.inside = paths.step(self.inside, Name::Tag(tag), self.node.name());
        }
        let (own, is_row) =
            (&mut self.content.digest, matches!(kind, Kind::Tuple | Kind::Array(_)));
        // serde does not say which sequences are sets.
        *own = match place.role {
            Role::Key => return self.key = (inner.text, inner.digest),
            _ if kind == Kind::Map => own.wrapping_add(digest([self.key.1, inner.digest])),
            _ if kind == Kind::Set || self.node.is_traced() && !is_row || self.done == 1 => {
                own.wrapping_add(inner.digest)
            }
            _ => digest([*own, inner.digest]),
        };
        if self.node.__is_union() || self.node.is_omittable() {
            self.content.text = inner.text;
        }
    }
}

impl Content {
    /// Equal numbers have one digest, whatever their types.
    fn of(scalar: &Value<'_>) -> Self {
        let float = |it: f64| {
            if it as i128 as f64 == it { digest(it as i128) } else { digest(it.to_bits()) }
        };
        let digest = match scalar {
            Value::String(text) => return Self::of_text(text),
            Value::Bool(flag) => of_bool(*flag),
            Value::Unsigned(int) => digest(*int as i128),
            Value::Signed(int) => digest(*int),
            Value::F32(number) => float((*number).into()),
            Value::F64(number) => float(*number),
            other => digest(alloc::format!("{other:?}")),
        };
        Self { digest, ..Self::default() }
    }

    fn of_text(text: &str) -> Self {
        Self { digest: digest(text), has_fields: false, text: Some(text.into()) }
    }
}

pub(super) fn of_bool(flag: bool) -> u64 {
    digest(flag)
}

fn digest(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
