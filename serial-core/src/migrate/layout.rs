//! The fields of a stored struct, as `moved` and `migrate(fields = ..)` regroup them.
//!
//! A nested struct adds no bytes, so a field can be read wherever it lies. The outermost struct
//! that takes part is the anchor: its start is marked, and each field is reached from there.

use alloc::vec::Vec;

use super::draft::Draft;
use super::planner::Planner;
use super::program::{Id, Step};
use super::side::{Origin, Side};
use crate::schema::{Kind, Member};

/// The anchor's mark. No routine for a layout has marks of its own.
const ANCHOR: usize = 0;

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
        let side = Side::new(self.anchor.node, self.anchor.form);
        Slot { name, side, member: None, within: None }
    }
}

impl<'g> Planner<'g> {
    /// The fields of a struct or tuple.
    pub(super) fn layout(&mut self, from: Side<'g>) -> Layout<'g> {
        match from.origin.layout {
            Some(index) => {
                self.spend(self.layouts[index].slots.len());
                self.layouts[index].clone()
            }
            None => Layout { anchor: from, slots: slots(from, None), is_partial: false },
        }
    }

    /// The fields of a slot of `outer`, if it is a struct whose fields have bytes of their own.
    pub(super) fn open(&mut self, outer: &Layout<'g>, slot: Slot<'g>) -> Option<Layout<'g>> {
        if slot.side.origin.layout.is_some() {
            return Some(self.layout(slot.side));
        } else if slot.side.node.kind() != Kind::Struct {
            return None;
        }
        self.opened.push(slot);
        let within = Some(self.opened.len() - 1);
        let slots = slot.member.map_or(Vec::new(), |_| slots(slot.side, within));
        Some(Layout { anchor: outer.anchor, slots, is_partial: outer.is_partial })
    }

    /// The side for a struct that was `side`, and now has the fields of `layout`.
    pub(super) fn with_layout(&mut self, side: Side<'g>, layout: Layout<'g>) -> Side<'g> {
        self.spend(1 + layout.slots.len());
        self.layouts.push(layout);
        Side { origin: Origin { layout: Some(self.layouts.len() - 1), ..side.origin }, ..side }
    }

    /// Visits the slots in the order of `sources`, wherever they lie.
    pub(super) fn visit(
        &mut self,
        from: Side<'g>,
        layout: &Layout<'g>,
        sources: &[Source],
        draft: &mut Draft<'g>,
    ) {
        let is_anchor = from.origin.layout.is_none();
        if is_anchor {
            draft.steps.extend([Step::OpenMarks(1), Step::Mark(ANCHOR)]);
        }
        // The struct that the input stands in, and the position of its next field.
        let mut at = None;
        for &source in sources {
            match source {
                Source::New(step) => draft.steps.push(step),
                Source::Gathered(step) => {
                    draft.steps.extend([Step::Seek(ANCHOR), step]);
                    at = None;
                }
                Source::Stored { slot, routine } => {
                    at = self.reach(layout.slots[slot], layout.anchor, at, draft);
                    draft.steps.push(Step::Call(routine));
                }
            }
        }
        if is_anchor {
            draft.steps.push(Step::Seek(ANCHOR));
            draft.omit(self.skip(from));
            draft.steps.push(Step::CloseMarks(1));
        }
    }

    /// Goes to the start of `slot`, and gives where the input will stand after it.
    fn reach(
        &mut self,
        slot: Slot<'g>,
        anchor: Side<'g>,
        at: Option<(Option<usize>, usize)>,
        draft: &mut Draft<'g>,
    ) -> Option<(Option<usize>, usize)> {
        let position = |slot: Slot<'_>| slot.member.map_or(0, |member| member.tag() as usize);
        if slot.side.origin.layout.is_some() {
            draft.steps.push(Step::Seek(ANCHOR));
            return None;
        }
        let ahead = at.filter(|&(within, next)| within == slot.within && next <= position(slot));
        let mut way = Vec::from([slot]);
        if ahead.is_none() {
            draft.steps.push(Step::Seek(ANCHOR));
            while let Some(outer) = way.last().and_then(|inner| inner.within) {
                way.push(self.opened[outer]);
            }
        }
        for &inner in way.iter().rev() {
            let owner = inner.within.map_or(anchor, |outer| self.opened[outer].side);
            let earlier = ahead.map_or(0, |(_, next)| next)..position(inner);
            self.spend(1 + earlier.len());
            if self.check_effort().is_ok() {
                earlier.for_each(|early| draft.omit(self.skip(owner.child(early))));
            }
        }
        Some((slot.within, position(slot) + 1))
    }
}

fn slots<'g>(owner: Side<'g>, within: Option<usize>) -> Vec<Slot<'g>> {
    let slot = |member: Member<'g>| Slot {
        name: member.name(),
        side: owner.of(member),
        member: Some(member),
        within,
    };
    owner.node.members().map(slot).collect()
}
