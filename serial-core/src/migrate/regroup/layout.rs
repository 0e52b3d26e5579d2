//! The fields of a stored struct, as `moved` and `migrate(fields = ..)` regroup them.
//!
//! A nested struct adds no bytes, so a field can be read wherever it lies. The outermost struct
//! that takes part is the anchor: its start is marked, and each field is reached from there.

use alloc::vec::Vec;

use crate::migrate::compare::type_use::TypeUse;
use crate::migrate::run::program::{Id, Step};
use crate::schema::Member;

#[derive(Clone)]
pub(crate) struct Layout<'g> {
    pub(crate) anchor: TypeUse<'g>,
    pub(crate) slots: Vec<Slot<'g>>,
    /// Fields that the type lacks are not its concern.
    pub(crate) is_partial: bool,
}

/// A stored field.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'g> {
    /// What it is called, once it has moved.
    pub(crate) name: &'g str,
    pub(crate) type_use: TypeUse<'g>,
    /// `None` for a struct that is made of moved fields alone.
    pub(crate) member: Option<Member<'g>>,
    /// The stored struct that has its bytes, among the planner's `opened`. `None` is the anchor.
    pub(crate) within: Option<usize>,
}

/// Where a current field gets its value.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Stored {
        slot: usize,
        callee: Id,
    },
    /// A step that reads from the anchor on.
    Gathered(Step),
    New(Step),
}

impl<'g> Layout<'g> {
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.slots.iter().position(|slot| slot.name == name)
    }

    /// The slot for a struct that the stored data lacks.
    pub(crate) fn new_struct(&self, name: &'g str) -> Slot<'g> {
        let type_use = self.anchor.contemporary(self.anchor.node, self.anchor.form);
        Slot { name, type_use, member: None, within: None }
    }
}
