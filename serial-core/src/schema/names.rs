//! Finds members by name.

use alloc::collections::BTreeMap;

use super::{Member, Node};

/// A number for each of some names, as a rule a member's position.
///
/// Each type of `BTreeMap` is thousands of lines to compile, and its `remove` and `collect` are as
/// many again. So all that handles schemas shares this one.
#[derive(Default)]
pub(crate) struct Names<'a>(BTreeMap<&'a str, usize>);

impl<'a> Names<'a> {
    /// Each of `names` with its position.
    pub(crate) fn of(names: impl Iterator<Item = &'a str>) -> Self {
        let mut all = Self::default();
        for (position, name) in names.enumerate() {
            all.set(name, position);
        }
        all
    }

    /// The position of each member of `node`, by its name.
    pub(crate) fn of_members(node: Node<'a>) -> Self {
        Self::of(node.members().map(Member::name))
    }

    /// The position of each member of `node`, by its former names.
    pub(crate) fn of_aliases(node: Node<'a>) -> Self {
        let mut all = Self::default();
        for (position, member) in node.members().enumerate() {
            for alias in &member.hints().aliases {
                all.set(alias, position);
            }
        }
        all
    }

    /// Returns whether `name` is new.
    pub(crate) fn set(&mut self, name: &'a str, number: usize) -> bool {
        self.0.insert(name, number).is_none()
    }

    pub(crate) fn get(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.get(name).is_some()
    }
}
