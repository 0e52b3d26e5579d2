//! Which parts of a save go into a registration, and through which conversions.

use std::sync::Arc;

use serial::save::Part;

use crate::codec::{Codec, Overlap};
use crate::history::Conversion;
use crate::registry::{Entry, Registry};

pub(super) struct Stored {
    pub(super) part: Arc<Part>,
    /// The index of its ids.
    pub(super) group: usize,
    /// It has come with entities from another save, so only its rows count.
    pub(super) is_guest: bool,
}

/// Where the values of one type come from.
pub(super) struct Lineage<'a> {
    pub(super) codec: &'a dyn Codec,
    pub(super) names: Vec<&'a str>,
    pub(super) parts: Vec<(&'a Stored, Overlap)>,
    /// The conversions that are due, in order, each with the lineage of its old type.
    pub(super) steps: Vec<(&'a Conversion, Lineage<'a>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Tracer<'a> {
    pub(super) registry: &'a Registry,
    /// In order of their names.
    pub(super) parts: &'a [Stored],
}

impl<'a> Tracer<'a> {
    pub(super) fn of_entry(self, entry: &'a Entry) -> Result<Lineage<'a>, String> {
        self.trace(&*entry.codec, self.registry.names(entry), None)
    }

    /// What a player would have had under these `names`, who had played each release before `end`.
    fn trace(
        self,
        codec: &'a dyn Codec,
        names: Vec<&'a str>,
        end: Option<u32>,
    ) -> Result<Lineage<'a>, String> {
        let is_in_time = |version| end.is_none_or(|end| version < end);
        let history = &self.registry.history;
        let earlier = || history.conversions.iter().filter(|it| is_in_time(it.before));
        let mut steps = Vec::new();
        for step in earlier().filter(|it| self.ends_under(it, &names)) {
            let source = self.trace(&*step.old, history.sources(step), Some(step.before))?;
            let covers = |other: &Conversion| {
                let takes_it = other.before > step.before && other.old.id() == step.new;
                other.new == codec.id() && (takes_it || other.former == step.former)
            };
            if source.parts.is_empty() && source.steps.is_empty() {
                continue;
            } else if step.new == codec.id() {
                steps.push((step, source));
            } else if !earlier().any(covers) {
                return Err(format!(
                    "{:?} is converted to `{}`, and {:?} is also read as `{}`; convert it to that too",
                    step.former,
                    step.new_type,
                    names[0],
                    codec.type_name()
                ));
            }
        }
        let mut parts = self.named(&names, codec.is_column());
        parts.retain(|(stored, _)| is_in_time(stored.part.version()));
        // Nothing records whether a name that was converted has kept its meaning.
        for step in earlier().filter(|it| names.contains(&&*it.former) && it.old.id() != codec.id())
        {
            let (sources, count) = (history.sources(step), parts.len());
            parts.retain(|(Stored { part, .. }, _)| {
                part.version() >= step.before || !sources.contains(&part.name())
            });
            let decides = |it: &Conversion| it.former == step.former && it.new == codec.id();
            if parts.len() < count && codec.is_column() && !earlier().any(decides) {
                return Err(format!(
                    "{:?} is converted from `{}`, and is also read as `{}`, which may mean something \
                     else; convert it to that too, with a function that gives `None` if it does",
                    step.former,
                    step.old.type_name(),
                    codec.type_name()
                ));
            }
        }
        Ok(Lineage { codec, names, parts, steps })
    }

    /// Whether the release that brought `conversion` saved its result under one of these `names`.
    fn ends_under(self, conversion: &Conversion, names: &[&str]) -> bool {
        match self.registry.entry_of(conversion.new) {
            Some(entry) => self.registry.names(entry).contains(&names[0]),
            None => {
                self.registry.history.followers(conversion).any(|it| names.contains(&&*it.former))
            }
        }
    }

    /// The parts under the first name, and then those under former ones.
    fn named(self, names: &[&str], is_column: bool) -> Vec<(&'a Stored, Overlap)> {
        let under = |name: &str| {
            let start = self.parts.partition_point(|it| it.part.name() < name);
            &self.parts[start..self.parts.partition_point(|it| it.part.name() <= name)]
        };
        let counts = |stored: &&Stored| is_column || !stored.is_guest;
        let first = under(names[0]).iter().filter(counts);
        let mut parts: Vec<_> = first.map(|stored| (stored, Overlap::Contradiction)).collect();
        let has_first = !parts.is_empty();
        for stored in names[1..].iter().flat_map(|name| under(name)).filter(counts) {
            if !has_first || is_column && stored.group == 0 {
                parts.push((stored, Overlap::Contradiction));
            } else if is_column {
                // A release that did not know of the rename has carried it.
                parts.push((stored, Overlap::FirstWins));
            }
        }
        parts
    }
}

impl<'a> Lineage<'a> {
    /// It, and those of all its steps.
    pub(super) fn all(&self) -> Vec<&Self> {
        let mut all = vec![self];
        all.extend(self.steps.iter().flat_map(|(_, source)| source.all()));
        all
    }

    pub(super) fn all_parts(&self) -> Vec<&'a Stored> {
        self.all().into_iter().flat_map(|it| &it.parts).map(|it| it.0).collect()
    }
}
