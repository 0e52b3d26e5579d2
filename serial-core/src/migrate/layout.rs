//! The fields of a stored struct, as `moved` and `migrate(fields = ..)` regroup them.
//!
//! A nested struct adds no bytes, so a field can be read wherever it lies. The outermost struct
//! that takes part is the anchor: its start is marked, and each field is reached from there.

use alloc::vec::Vec;

use super::program::{Id, Step};
use super::side::Side;
use crate::schema::Member;

#[derive(Clone)]
pub(super) struct Layout<'g> {
    pub(super) anchor: Side<'g>,
    pub(super) slots: Vec<Slot<'g>>,
    /// Fields that the type lacks are not its concern.
    pub(super) is_partial: bool,
}

/// A stored field.
#[derive(Clone, Copy)]
pub(super) struct Slot<'g> {
    /// What it is called, once it has moved.
    pub(super) name: &'g str,
    pub(super) side: Side<'g>,
    /// `None` for a struct that is made of moved fields alone.
    pub(super) member: Option<Member<'g>>,
    /// The stored struct that has its bytes, among the planner's `opened`. `None` is the anchor.
    pub(super) within: Option<usize>,
}

/// Where a current field gets its value.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Stored {
        slot: usize,
        routine: Id,
    },
    /// A step that reads from the anchor on.
    Gathered(Step),
    New(Step),
}

impl<'g> Layout<'g> {
    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.slots.iter().position(|slot| slot.name == name)
    }

    /// The slot for a struct that the stored data lacks.
    pub(super) fn new_struct(&self, name: &'g str) -> Slot<'g> {
        let side = self.anchor.contemporary(self.anchor.node, self.anchor.form);
        Slot { name, side, member: None, within: None }
    }
}
