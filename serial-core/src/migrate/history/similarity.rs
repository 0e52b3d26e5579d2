//! How alike two types are, which is how a type is known again in another release's schema.

use alloc::collections::BTreeMap;
use alloc::vec;

use super::choice::Similarity;
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::type_use::{TypeUse, answers_to};
use crate::schema::definition::Role;
use crate::schema::kind::{collection, float, integer, other_scalar, record, single};
use crate::schema::names::Names;
use crate::schema::packed::Form;
use crate::schema::{Kind, Member, Node};

/// The most nodes of a type expression that are looked at.
const EXPRESSION_NODES: usize = 64;

impl Planner<'_> {
    pub(crate) fn similarity(&mut self, stored: Node<'_>, current: Node<'_>) -> Similarity {
        Similarity {
            is_spelled_alike: is_spelled(stored, current, |old, new| old == new),
            has_same_shape: self.has_same_shape(stored, current),
        }
    }

    pub(crate) fn has_same_shape(&mut self, left: Node<'_>, right: Node<'_>) -> bool {
        // It is the planner's type of map, so that no other has to be compiled.
        let (mut seen, mut open) = (BTreeMap::new(), vec![(left.bare(), right.bare())]);
        while let Some((left, right)) = open.pop() {
            let [left_key, right_key] =
                [left, right].map(|node| TypeUse::new(node, Form::Stored).stored_key());
            if seen.insert((left_key, Some(right_key)), 0usize).is_some() {
                continue;
            }
            self.spend(1 + left.members().len());
            if !has_same_members(left, right) || self.check_effort().is_err() {
                return false;
            }
            open.extend(left.members().map(Member::node).zip(right.members().map(Member::node)));
        }
        true
    }

    /// Whether one could be the other after ordinary changes: both are numbers, or they have a
    /// field or variant in common.
    pub(crate) fn is_related(&mut self, left: Node<'_>, right: Node<'_>) -> bool {
        let (left, right) = (core_of(left), core_of(right));
        self.spend(left.members().len() + right.members().len());
        let has_member_of = |owner: Node<'_>, other: Node<'_>| {
            let names = Names::of_members(other);
            let is_there = |name: &str| names.contains(name);
            owner.members().any(|member| {
                is_there(member.name()) || member.hints().aliases.iter().any(|it| is_there(it))
            })
        };
        match (left.kind(), right.kind()) {
            (Kind::Struct, Kind::Struct) | (Kind::Enum, Kind::Enum) => {
                has_member_of(left, right) || has_member_of(right, left)
            }
            (integer!(), integer!()) | (float!(), float!()) => true,
            (
                integer!() | float!() | other_scalar!() | record!() | collection!() | single!(),
                kind,
            ) => left.kind() == kind,
        }
    }
}

/// What is inside the options and collections of a type. Of a map, that is its values.
fn core_of(node: Node<'_>) -> Node<'_> {
    let inside = |node: &Node<'_>| node.kind().member_count().is_some_and(|count| count > 0);
    let mut node = node.bare();
    for _ in 0..EXPRESSION_NODES {
        match node.members().next_back().filter(|_| inside(&node)) {
            Some(member) => node = member.node(),
            None => break,
        }
    }
    node
}

fn has_same_members(left: Node<'_>, right: Node<'_>) -> bool {
    let mut pairs = left.members().zip(right.members());
    left.kind() == right.kind()
        && left.members().len() == right.members().len()
        && pairs.all(|(left, right)| left.name() == right.name() && left.tag() == right.tag())
}

/// The names that one value goes by, outermost first: those of its newtypes, and then its own.
fn names(declared: Node<'_>) -> impl Iterator<Item = &str> {
    let newtypes = declared.wrappers().filter(|(wrapper, _)| wrapper.role() == Some(Role::Named));
    let all = newtypes.map(|(wrapper, _)| wrapper).chain([declared.bare()]);
    all.take(EXPRESSION_NODES).map(Node::name).filter(|name| !name.is_empty())
}

/// The outermost name of a type, or none for a built-in one.
pub(crate) fn own_name(declared: Node<'_>) -> Option<&str> {
    names(declared).next()
}

/// The first type with a name that is written in `declared`.
pub(crate) fn first_named(declared: Node<'_>) -> Option<Node<'_>> {
    let mut open = vec![declared];
    for _ in 0..EXPRESSION_NODES {
        let node = open.pop()?;
        if own_name(node).is_some() {
            return Some(node);
        }
        open.extend(node.bare().members().take(EXPRESSION_NODES).rev().map(Member::declared));
    }
    None
}

/// Whether the two are written alike, and with the name of some type.
pub(crate) fn is_named_alike(stored: Node<'_>, current: Node<'_>) -> bool {
    is_named(stored, current, |old, new| old == new)
}

/// Whether `current` is named as a copy of `stored` would be, as `OldPos` and `PosV1` are of `Pos`.
pub(crate) fn is_named_after(stored: Node<'_>, current: Node<'_>) -> bool {
    is_named(stored, current, |old, new| new.contains(old))
}

/// A type is known by its name whether it is optional or not.
fn is_named(stored: Node<'_>, current: Node<'_>, is_same_name: fn(&str, &str) -> bool) -> bool {
    fn required(node: Node<'_>) -> Node<'_> {
        node.member(0).filter(|_| node.kind() == Kind::Option).map_or(node, Member::declared)
    }
    first_named(current).is_some() && is_spelled(required(stored), required(current), is_same_name)
}

fn is_spelled(stored: Node<'_>, current: Node<'_>, is_same_name: fn(&str, &str) -> bool) -> bool {
    let mut open = vec![(stored, current)];
    for _ in 0..EXPRESSION_NODES {
        let Some((stored, current)) = open.pop() else { return true };
        if let Some(name) = own_name(current) {
            if !names(stored).any(|old| is_same_name(old, name)) {
                return false;
            }
            continue;
        }
        let (old, new) = (stored.bare(), current.bare());
        let is_short = old.members().len() <= EXPRESSION_NODES;
        if own_name(stored).is_some() || !is_short || !has_same_members(old, new) {
            return false;
        }
        open.extend(old.members().map(Member::declared).zip(new.members().map(Member::declared)));
    }
    false
}

/// The field of the struct in `node` that goes by `name`, whether it is optional, packed or neither.
pub(crate) fn field_named<'g>(node: Node<'g>, name: &str) -> Option<Member<'g>> {
    struct_in(node)?.members().find(|&field| answers_to(field, name))
}

pub(crate) fn struct_in(node: Node<'_>) -> Option<Node<'_>> {
    let inside = |node: &Node<'_>| matches!(node.kind(), Kind::Option | Kind::Packed);
    let mut all = core::iter::successors(Some(node.bare()), |it| inside(it).then(|| it.child(0)));
    all.by_ref().take(EXPRESSION_NODES).find(|node| node.kind() == Kind::Struct)
}
