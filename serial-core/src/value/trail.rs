//! The containers that a walk is inside.

use crate::error::Error;
use crate::schema::kind::{scalar, single};
use crate::schema::{Kind, Node};

/// A container, and how far a walk has come in it.
#[derive(Clone, Copy)]
pub(super) struct Level<'a> {
    pub(super) node: Node<'a>,
    /// The values that it holds. A map's entry is two.
    pub(super) len: usize,
    /// The values that have been started.
    pub(super) started: usize,
    /// For an enum, the position of its variant.
    pub(super) variant: usize,
}

impl<'a> Level<'a> {
    pub(super) fn new(node: Node<'a>, len: usize) -> Self {
        Self { node, len, started: 0, variant: 0 }
    }

    pub(super) fn of_variant(node: Node<'a>, variant: usize) -> Self {
        Self { variant, ..Self::new(node, 1) }
    }

    /// Starts the next value, if there is one, and gives its type.
    #[inline]
    pub(super) fn advance(&mut self) -> Option<Node<'a>> {
        let index = Some(self.started).filter(|&index| index < self.len)?;
        self.started += 1;
        Some(self.node.child(self.position_of(index)))
    }

    /// Whether the latest value is a key of a map or a member of a set.
    #[inline]
    pub(super) fn is_at_key(&self) -> bool {
        self.node.kind().has_keys() && self.started > 0 && self.position_of(self.started - 1) == 0
    }

    pub(super) fn key_count(&self) -> usize {
        if self.node.kind().has_keys() { self.len / self.node.members().len() } else { 0 }
    }

    /// The member that is the type of the value at `index`.
    #[inline]
    fn position_of(&self, index: usize) -> usize {
        match self.node.kind() {
            Kind::Struct | Kind::Tuple => index,
            Kind::Map => index % 2,
            Kind::Array(_) | Kind::Seq | Kind::Set | single!() | scalar!() => self.variant,
        }
    }

    /// Puts the way to the latest value at the front of the error's path.
    pub(super) fn trace(&self, error: &mut Error) {
        let Some(index) = self.started.checked_sub(1) else { return };
        let name = self.node.member(self.position_of(index)).map_or("", |member| member.name());
        match self.node.kind() {
            Kind::Enum if self.node.__is_union() => return,
            Kind::Struct | Kind::Enum => error.in_member(name),
            Kind::Tuple => error.in_member(&alloc::format!("{index}")),
            Kind::Map => error.in_item(index / 2),
            Kind::Array(_) | Kind::Seq | Kind::Set => error.in_item(index),
            Kind::Option | Kind::Packed | scalar!() => return,
        }
        error.in_type(self.node.name());
    }
}
