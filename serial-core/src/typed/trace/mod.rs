//! Finds the shape of a serde type by running its `Deserialize` many times.
//!
//! Each run is steered along a route to one place, learns one thing there, and fails. So an impl that
//! validates need not accept a value. Where a run cannot do without values, `dummy` makes some up.

mod access;
mod dummy;
mod probe;
mod record;
mod run;
mod runner;
mod stop;
mod witness;

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec;
use alloc::vec::Vec;
use core::any::TypeId;

use serde::de::DeserializeOwned;

use self::run::{Call, Sighting, Task, Turn};
use self::runner::Runner;
pub(super) use self::witness::Witness;
use super::structure::{Structure, Visit};
use crate::schema::Kind;
use crate::schema::build::short_name;

/// Beyond so many nodes, the rest of a type is CBOR.
const MOST_NODES: usize = 1 << 15;
/// The most members of a tuple. What is longer, and all of one type, is an array.
const LONGEST_TUPLE: usize = 16;

/// One node that a trace has found.
pub(super) struct Outline {
    pub(super) form: Structure,
    pub(super) kind: Kind,
    pub(super) name: &'static str,
    pub(super) links: Vec<Link>,
    pub(super) visit: Visit,
    /// It is a `Vec` or a `VecDeque`.
    pub(super) is_vector: bool,
    /// It is the fields of a variant.
    pub(super) is_payload: bool,
    pub(super) is_enum_map: bool,
    /// The fields or variants, as the type lists them.
    pub(super) listed: &'static [&'static str],
}

/// A member of an [`Outline`], or the root.
#[derive(Clone, Default)]
pub(super) struct Link {
    pub(super) node: usize,
    pub(super) name: &'static str,
    pub(super) aliases: Vec<&'static str>,
    /// The memory that it takes in its owner.
    pub(super) size: usize,
    /// The memory that it takes behind a pointer, if it is known to have one.
    pub(super) boxed: Option<usize>,
    pub(super) is_readable: bool,
    pub(super) has_default: bool,
    pub(super) is_omittable: bool,
    pub(super) is_other: bool,
}

impl Outline {
    fn new(form: Structure, name: &'static str, links: Vec<Link>) -> Self {
        Self {
            form,
            kind: form.kind(),
            name,
            links,
            visit: Visit::ByName,
            is_vector: false,
            is_payload: false,
            is_enum_map: false,
            listed: &[],
        }
    }

    fn leaf(form: Structure) -> Self {
        Self::new(form, "", Vec::new())
    }

    /// The trace of a type that is all CBOR.
    pub(super) fn opaque() -> (Link, Vec<Self>) {
        (Link::default(), vec![Self::leaf(Structure::Cbor)])
    }
}

/// The root of `T` and the nodes that it reaches.
pub(super) fn of<T: serde::Serialize + DeserializeOwned>() -> (Link, Vec<Outline>) {
    Tracer {
        runner: Runner::of::<T>(),
        outlines: Vec::new(),
        known: BTreeMap::new(),
        waiting: VecDeque::new(),
    }
    .finish()
}

struct Tracer {
    runner: Runner,
    outlines: Vec<Outline>,
    /// A node is a visitor's type together with its call. The type of its value would merge variants.
    known: BTreeMap<(Option<TypeId>, Call), usize>,
    waiting: VecDeque<(usize, Vec<Turn>, Sighting)>,
}

impl Tracer {
    fn finish(mut self) -> (Link, Vec<Outline>) {
        let root = self.link(Vec::new());
        while let Some((node, route, sighting)) = self.waiting.pop_front() {
            let outline = self.outline(&route, &sighting);
            match outline.filter(|outline| outline.name.len() <= record::LONGEST_NAME) {
                Some(outline) => {
                    self.outlines[node] = Outline { is_payload: sighting.is_payload, ..outline }
                }
                None if sighting.is_payload => self.give_up_owner_of(node),
                None => {}
            }
        }
        (root, self.outlines)
    }

    /// The fields of a variant cannot be CBOR by themselves, so their enum is.
    fn give_up_owner_of(&mut self, payload: usize) {
        let owns = |outline: &&mut Outline| outline.links.iter().any(|link| link.node == payload);
        self.outlines
            .iter_mut()
            .filter(owns)
            .for_each(|outline| *outline = Outline::leaf(Structure::Cbor));
    }

    fn sight(&mut self, route: &[Turn]) -> Option<Sighting> {
        self.runner.run(route, Task::Sight).sightings.pop()
    }

    fn link(&mut self, route: Vec<Turn>) -> Link {
        let sighting = self.sight(&route);
        self.link_to(sighting, route)
    }

    /// The link to what has been seen at the end of `route`. What has not is CBOR.
    fn link_to(&mut self, sighting: Option<Sighting>, route: Vec<Turn>) -> Link {
        let Some(sighting) = sighting.filter(|_| self.outlines.len() < MOST_NODES) else {
            return self.leaf(Structure::Cbor);
        };
        let link = match sighting.call {
            Call::Leaf(form) => self.leaf(form),
            Call::Any | Call::Identifier | Call::Ignored => self.leaf(Structure::Cbor),
            call => {
                let node = *self.known.entry((Some(sighting.visitor), call)).or_insert_with(|| {
                    self.waiting.push_back((self.outlines.len(), route, sighting));
                    self.outlines.push(Outline::leaf(Structure::Cbor));
                    self.outlines.len() - 1
                });
                Link { node, ..Link::default() }
            }
        };
        let Sighting { size, boxed, is_readable, .. } = sighting;
        Link { size, boxed: (boxed > 0).then_some(boxed), is_readable, ..link }
    }

    fn leaf(&mut self, form: Structure) -> Link {
        let node = *self.known.entry((None, Call::Leaf(form))).or_insert_with(|| {
            self.outlines.push(Outline::leaf(form));
            self.outlines.len() - 1
        });
        Link { node, size: 1, ..Link::default() }
    }

    /// `None` leaves the node as CBOR.
    fn outline(&mut self, route: &[Turn], sighting: &Sighting) -> Option<Outline> {
        match sighting.call {
            Call::Unit(name) | Call::Tuple(name, 0) => {
                Some(Outline::new(Structure::Unit, name, Vec::new()))
            }
            Call::Bytes => Some(Outline {
                is_vector: true,
                ..Outline::new(Structure::Seq, "", vec![self.leaf(Structure::U8)])
            }),
            Call::Option => {
                Some(Outline::new(Structure::Option, "", vec![self.link(then(route, Turn::Inner))]))
            }
            Call::Seq => self.sequence(route, short_name(sighting.value)),
            Call::Map => {
                let is_enum_map = short_name(sighting.value) == "EnumMap";
                self.map(route).map(|map| Outline { is_enum_map, ..map })
            }
            Call::Tuple(name, len) => self.tuple(route, name, len, sighting),
            Call::Struct(name, listed) => {
                Some(Outline { listed, ..self.record(route, name, listed)? })
            }
            Call::Enum(name, listed) => {
                Some(Outline { listed, ..self.choice(route, name, listed)? })
            }
            Call::Leaf(_) | Call::Any | Call::Identifier | Call::Ignored => None,
        }
    }

    fn sequence(&mut self, route: &[Turn], collection: &str) -> Option<Outline> {
        let is_vector = matches!(collection, "Vec" | "VecDeque");
        let is_set = matches!(collection, "HashSet" | "BTreeSet" | "IndexSet");
        // A visitor of the user's may take a different type for each element.
        let seen = self
            .runner
            .run(route, Task::Members(if is_vector || is_set { 1 } else { 4 }))
            .sightings;
        let first = *seen.first().filter(|first| seen.iter().all(|other| other.is_like(first)))?;
        let outline = Outline::new(
            Structure::Seq,
            "",
            vec![self.link_to(Some(first), then(route, Turn::Inner))],
        );
        Some(Outline { kind: if is_set { Kind::Set } else { Kind::Seq }, is_vector, ..outline })
    }

    /// A visitor that looks at each key before it asks for the value is a struct, as with `flatten`.
    fn map(&mut self, route: &[Turn]) -> Option<Outline> {
        let routes = [Turn::Key, Turn::Value].map(|step| then(route, step));
        let (value, key) = (self.sight(&routes[1])?, self.sight(&routes[0])?);
        let links =
            [key, value].into_iter().zip(routes).map(|(it, route)| self.link_to(Some(it), route));
        Some(Outline::new(Structure::Map, "", links.collect()))
    }

    fn tuple(
        &mut self,
        route: &[Turn],
        name: &'static str,
        len: usize,
        sighting: &Sighting,
    ) -> Option<Outline> {
        let is_array = sighting.value.starts_with('[');
        let seen = self.runner.run(route, Task::Members(if is_array { 1 } else { len })).sightings;
        let first = *seen.first()?;
        if is_array || len > LONGEST_TUPLE && seen.iter().all(|other| other.is_like(&first)) {
            let item = self.link_to(Some(first), then(route, Turn::Index(0)));
            return Some(Outline {
                kind: Kind::Array(len as u64),
                ..Outline::new(Structure::Tuple, "", vec![item])
            });
        }
        let mut links = self.in_order(route, &seen, len);
        if len <= LONGEST_TUPLE && (sighting.is_payload || !name.is_empty()) {
            let is_enough =
                |&count: &usize| self.runner.run(route, Task::Prefix(count)).is_accepted;
            (0..len).rev().take_while(is_enough).for_each(|at| links[at].has_default = true);
        }
        Some(Outline::new(Structure::Tuple, name, links))
    }

    /// The links to `len` members, of which the first ones have been `seen`.
    fn in_order(&mut self, route: &[Turn], seen: &[Sighting], len: usize) -> Vec<Link> {
        (0..len)
            .map(|at| self.link_to(seen.get(at).copied(), then(route, Turn::Index(at))))
            .collect()
    }
}

fn then(route: &[Turn], step: Turn) -> Vec<Turn> {
    [route, &[step]].concat()
}
