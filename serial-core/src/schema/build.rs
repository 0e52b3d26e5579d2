//! Makes a [`Graph`] from the constants that describe a Rust type.

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::any::TypeId;
use core::iter::successors;

use super::definition::{self, Conversion, Definition, Role, Rules, Type};
use super::graph::{MemberData, NodeData};
use super::hints::{Former, Hints, Hook, Move, NodeHints, Sparse, Upgrade};
use super::kind::{collection, float, integer, other_scalar, record, single};
use super::{Graph, Kind, Schema, sizes};
use crate::wire::WireSize;

/// The types that have been met, in the order of their nodes.
#[derive(Default)]
struct Found {
    types: Vec<Type>,
    indices: BTreeMap<(TypeId, usize), usize>,
}

impl Graph {
    /// The schema of `T`.
    pub fn of<T: Schema + ?Sized>() -> Self {
        graph(T::__type())
    }
}

fn graph(root: Type) -> Graph {
    let (mut graph, mut found) = (Graph::EMPTY, Found::default());
    found.node(root.bare());
    // A root's name alone decides nothing, so it adds nothing to the schema.
    if wrappers(root).any(says_more_than_a_name) {
        graph.declared_root = found.node(root);
    }
    while let Some(&ty) = found.types.get(graph.nodes.len()) {
        add_node(ty, &mut found, &mut graph);
    }
    graph.flaw = sizes::fill_in(&mut graph).err();
    graph
}

fn add_node(ty: Type, found: &mut Found, graph: &mut Graph) {
    let (definition, first) = (ty.definition, graph.members.len());
    for (entry, ty) in definition.members.iter().zip(ty.member_types()) {
        let key = definition.kind.member_key(graph.members.len() - first, entry.tag);
        let (node, declared) = (found.node(ty.bare()), found.node(ty));
        let (name, hints) = (entry.name.into(), found.hints(entry.rules, ty));
        let position = first + graph.members[first..].partition_point(|other| other.key < key);
        graph.members.insert(position, MemberData { name, key, node, declared, hints });
    }
    let mut hints = Sparse::<NodeHints>::default();
    definition.removed.iter().for_each(|&name| hints.removed.push(name.into()));
    for &(from, to) in definition.moved {
        hints.moved.push(Move { from: from.into(), to: to.into() });
    }
    definition.wrapper.iter().for_each(|wrapper| hints.role = Some(wrapper.role));
    definition.trace.iter().for_each(|&trace| hints.trace = Some(trace));
    graph.nodes.push(NodeData {
        name: name(definition),
        kind: definition.kind,
        members: first..graph.members.len(),
        wire_size: WireSize::VARIABLE,
        toll: 0,
        hints,
    });
}

impl Found {
    fn node(&mut self, ty: Type) -> usize {
        *self.indices.entry(ty.id).or_insert_with(|| {
            self.types.push(ty);
            self.types.len() - 1
        })
    }

    /// The hints of a member of the type `own`.
    fn hints(&mut self, rules: &Rules, own: Type) -> Sparse<Hints> {
        let mut hints = Sparse::<Hints>::default();
        rules.aliases.iter().for_each(|&alias| hints.aliases.push(alias.into()));
        rules.default.iter().for_each(|&fill| hints.default = Some(Hook::Here(fill)));
        rules.conversions.iter().for_each(|each| hints.former.push(self.former(each, own)));
        for &definition::Upgrade { before, convert } in rules.upgrades {
            hints.upgrades.push(Upgrade { before, hook: Hook::Here(convert) });
        }
        rules.merge.iter().for_each(|&merge| hints.merge = Some(Hook::Here(merge)));
        rules.reread.iter().for_each(|&reread| hints.reread = Some(reread));
        if rules.other {
            hints.other = true;
        }
        hints
    }

    fn former(&mut self, conversion: &Conversion, own: Type) -> Former {
        let from = (conversion.from)();
        Former {
            node: self.node(from),
            hook: Hook::Here(conversion.convert),
            scope: conversion.scope,
            whole: conversion.whole.map(|whole| self.node(whole().bare())),
            before: conversion.before,
            keeps_value: conversion.is_try_from && is_integer(from) && is_integer(own),
        }
    }
}

fn wrappers(ty: Type) -> impl Iterator<Item = &'static Definition> {
    let definitions = successors(Some(ty), |ty| ty.inside()).map(|ty| ty.definition);
    definitions.filter(|definition| definition.wrapper.is_some())
}

fn says_more_than_a_name(definition: &Definition) -> bool {
    let has_rules = |rules: &Rules| {
        !rules.conversions.is_empty() || !rules.upgrades.is_empty() || rules.merge.is_some()
    };
    definition.wrapper.is_some_and(|wrapper| wrapper.role != Role::Named)
        || definition.members.iter().any(|member| has_rules(member.rules))
}

fn is_integer(ty: Type) -> bool {
    match ty.definition.kind {
        integer!() => ty.definition.wrapper.is_none(),
        float!() | other_scalar!() | record!() | collection!() | single!() => false,
    }
}

fn name(definition: &Definition) -> Cow<'static, str> {
    /// Far more than any adapter has.
    const MOST_NUMBERS: usize = 8;

    let Some((role, path)) = definition.wrapper.and_then(|it| Some((it.role, it.type_name?())))
    else {
        return definition.name.into();
    };
    // `Fixed<100>` and `Fixed<1000>` give their bytes different meanings.
    let is_number = |word: &&str| role == Role::Adapter && word.parse::<i128>().is_ok();
    let numbers =
        Vec::from_iter(path.split(['<', '>', ',', ' ']).filter(is_number).take(MOST_NUMBERS));
    match numbers[..] {
        [] => short_name(path).into(),
        _ => alloc::format!("{}<{}>", short_name(path), numbers.join(", ")).into(),
    }
}

/// The name of a Rust type with neither its modules nor its generics, which compilers spell
/// differently. Arrays, tuples and the like have none.
pub(crate) fn short_name(path: &str) -> &str {
    /// Far below what a stored schema allows.
    const LONGEST: usize = 256;

    let is_in_path = |char: char| char.is_alphanumeric() || "_:{}".contains(char);
    let path = path.split(|char| !is_in_path(char)).next().unwrap_or_default();
    path.rsplit(':').next().filter(|name| name.len() <= LONGEST).unwrap_or_default()
}
