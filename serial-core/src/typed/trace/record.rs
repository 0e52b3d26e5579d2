//! Traces the nodes whose members have names: structs and enums.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;

use super::run::{Call, Key, Supplied, Task, Turn};
use super::stop::Stop;
use super::{Link, Outline, Tracer, then};
use crate::schema::build::short_name;
use crate::typed::structure::{Structure, Visit};

type Name = &'static str;

/// What a stored schema allows.
pub(super) const LONGEST_NAME: usize = 1024;

/// The names of the fields or variants of one type. serde lists aliases among them.
struct Groups {
    /// Those of each member, with the one that it goes by first.
    names: Vec<Vec<Name>>,
    /// What the visitor's key is for each member, if it also takes their positions, as a derived one does.
    keys: Option<Vec<u64>>,
}

impl Link {
    fn named(self, names: &[Name]) -> Self {
        Self { name: names[0], aliases: names[1..].to_vec(), ..self }
    }

    /// Has it go by `name`, if that is one of its aliases.
    fn prefer(&mut self, name: &str) {
        if let Some(alias) = self.aliases.iter_mut().find(|alias| **alias == name) {
            core::mem::swap(alias, &mut self.name);
        }
    }

    fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }
}

fn can_be_stored(names: &[Name]) -> bool {
    let mut seen = BTreeSet::new();
    names.iter().all(|name| (1..=LONGEST_NAME).contains(&name.len()) && seen.insert(name))
}

impl Tracer {
    fn key(&mut self, route: &[Turn], key: Key) -> Option<u64> {
        self.runner.run(route, Task::Key(key)).key
    }

    /// `None` if the visitor does not take these names.
    fn groups(&mut self, route: &[Turn], names: &[Name]) -> Option<Groups> {
        let keyed = names.iter().map(|&name| Some((self.key(route, Key::Name(name))?, name)));
        let keyed = keyed.collect::<Option<Vec<_>>>()?;
        let groups: Vec<_> = keyed.chunk_by(|left, right| left.0 == right.0).collect();
        let keys: Vec<_> = groups.iter().map(|group| group[0].0).collect();
        // Keys that are no enum all look alike.
        let is_derived =
            keys.iter().zip(0..).all(|(&key, at)| self.key(route, Key::Index(at)) == Some(key))
                && (keys.len() != 1 || self.key(route, Key::Index(1)) != Some(keys[0]));
        Some(match is_derived {
            true => Groups {
                names: groups.iter().map(|group| group.iter().map(|it| it.1).collect()).collect(),
                keys: Some(keys),
            },
            false => Groups { names: names.iter().map(|&name| vec![name]).collect(), keys: None },
        })
    }

    pub(super) fn choice(
        &mut self,
        route: &[Turn],
        name: Name,
        variants: &[Name],
    ) -> Option<Outline> {
        let Groups { names, keys } =
            self.groups(route, variants).filter(|_| can_be_stored(variants))?;
        let other = self.key(route, Key::Name("\0"));
        let mut links = Vec::new();
        for (at, names) in names.iter().enumerate() {
            let route = then(route, Turn::Variant(names[0]));
            let sighting = self.sight(&route)?;
            let mut link = self.link_to(Some(sighting), route.clone()).named(names);
            link.is_other = keys.as_ref().is_some_and(|keys| Some(keys[at]) == other);
            // Only `Serialize` tells the name of a variant from its aliases.
            let sample =
                (names.len() > 1).then(|| self.runner.sample(&route, Task::Dummy)).flatten();
            let written =
                sample.iter().flat_map(|sample| &sample.variants).filter(|it| it.0 == name);
            written.for_each(|&(_, variant)| link.prefer(variant));
            links.push(link);
        }
        let visit = if keys.is_some() { Visit::Derived } else { Visit::ByName };
        Some(Outline { visit, ..Outline::new(Structure::Enum, name, links) })
    }

    pub(super) fn record(
        &mut self,
        route: &[Turn],
        name: Name,
        fields: &[Name],
    ) -> Option<Outline> {
        if !can_be_stored(fields) {
            return None;
        }
        let takes_seq = !self.runner.run(route, Task::Members(1)).sightings.is_empty();
        let Some(Groups { names, keys }) = self.groups(route, fields) else {
            let seen = self.runner.run(route, Task::Members(fields.len())).sightings;
            let links = self.in_order(route, &seen, fields.len()).into_iter().zip(fields);
            let links = links.map(|(link, &name)| link.named(&[name])).collect();
            return takes_seq.then(|| Outline {
                visit: Visit::InOrder,
                ..Outline::new(Structure::Struct, name, links)
            });
        };
        let is_derived = keys.is_some() && takes_seq;
        let mut links = Vec::new();
        for (at, names) in names.iter().enumerate() {
            let route = then(route, Turn::Field(names[0], is_derived.then_some(at)));
            // The content of an adjacently tagged enum is buffered, as its type depends on the tag.
            let sighting = self.sight(&route).filter(|it| short_name(it.place) != "Content")?;
            let link = match sighting.call {
                Call::Ignored => self.leaf(Structure::Ignored),
                _ => self.link_to(Some(sighting), route),
            };
            links.push((link.named(names), sighting.call));
        }
        for (link, _) in links.iter_mut().filter(|(link, _)| !link.aliases.is_empty()) {
            let twice = [(link.name, Supplied::Dummy); 2];
            if let Some(Stop::Duplicate(name)) = self.runner.run(route, Task::Supply(&twice)).stop {
                link.prefer(name);
            }
        }
        self.find_defaults(route, name, &mut links, is_derived);
        let links: Vec<_> = links.into_iter().map(|(link, _)| link).collect();
        let is_in_order = is_derived && !links.iter().any(|link| link.is_omittable);
        let visit = if is_in_order { Visit::Derived } else { Visit::ByName };
        Some(Outline { visit, ..Outline::new(Structure::Struct, name, links) })
    }

    /// Finds the fields that the type can do without, and those of them that it may not write.
    fn find_defaults(
        &mut self,
        route: &[Turn],
        name: Name,
        links: &mut [(Link, Call)],
        is_derived: bool,
    ) {
        let (mut required, mut last) = (Vec::new(), 0);
        let is_complete = loop {
            let findings = self.runner.run(route, Task::Supply(&required));
            let Some(Stop::Missing(missing)) = findings.stop else { break findings.is_accepted };
            let is_new = |(link, _): &(Link, _)| {
                link.answers_to(missing) && !required.iter().any(|it: &(Name, _)| it.0 == link.name)
            };
            let Some(at) = links.iter().position(is_new) else { break false };
            links[at].0.prefer(missing);
            required.push((links[at].0.name, Supplied::Dummy));
            last = at;
        };
        let mut optional = Vec::new();
        for (at, (link, call)) in links.iter_mut().enumerate() {
            if *call != Call::Ignored && !required.iter().any(|it| it.0 == link.name) {
                // A derived visitor misses its fields in order.
                link.has_default = is_complete || is_derived && at < last || *call == Call::Option;
                link.is_omittable = *call != Call::Option;
                optional.push(at);
            }
        }
        if is_complete && !optional.is_empty() {
            self.find_written(route, name, links, &required, &optional);
        }
    }

    /// Spares a field the byte that says it is there, if `Serialize` writes its default. An option
    /// needs that byte only if it is left out with a value.
    fn find_written(
        &mut self,
        route: &[Turn],
        name: Name,
        links: &mut [(Link, Call)],
        required: &[(Name, Supplied)],
        optional: &[usize],
    ) {
        let options: Vec<_> = optional
            .iter()
            .filter(|&&at| links[at].1 == Call::Option)
            .map(|&at| links[at].0.name)
            .collect();
        let mut written = |supplied: Option<Supplied>| {
            let options = options.iter().filter_map(|&name| Some((name, supplied?)));
            let sample = self.runner.sample(
                route,
                Task::Supply(&Vec::from_iter(required.iter().copied().chain(options))),
            )?;
            let is_ours = |(owner, fields): &(Name, Vec<Name>)| {
                *owner == name && required.iter().all(|it| fields.contains(&it.0))
            };
            Some(sample.records.into_iter().filter(is_ours).map(|it| it.1).collect::<Vec<_>>())
                .filter(|all| !all.is_empty())
        };
        let Some(by_default) = written(None) else { return };
        let is_in =
            |link: &Link, fields: &Vec<Name>| fields.iter().any(|name| link.answers_to(name));
        let is_left_out =
            |link: &Link, all: &[Vec<Name>]| !all.iter().all(|fields| is_in(link, fields));
        let has_shy_option = links
            .iter()
            .any(|(link, _)| options.contains(&link.name) && is_left_out(link, &by_default));
        let [as_none, as_some] = [Supplied::None, Supplied::Some]
            .map(|it| has_shy_option.then(|| written(Some(it))).flatten());
        for &at in optional {
            let (link, call) = &mut links[at];
            let skips_only_none = as_none.as_ref().is_none_or(|all| is_left_out(link, all))
                && as_some.as_ref().is_none_or(|all| all.iter().any(|fields| is_in(link, fields)));
            link.is_omittable =
                is_left_out(link, &by_default) && !(*call == Call::Option && skips_only_none);
        }
    }
}
