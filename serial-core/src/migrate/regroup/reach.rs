//! Opens stored structs as layouts, and goes to their fields wherever those lie.

use alloc::vec::Vec;

use super::layout::{Layout, Slot, Source};
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::routine::Routine;
use crate::migrate::compare::type_use::{Origin, TypeUse};
use crate::migrate::run::program::Step;
use crate::schema::{Kind, Member};

/// The anchor's mark. No routine for a layout has marks of its own.
const ANCHOR: usize = 0;

impl<'g> Planner<'g> {
    /// The fields of a struct or tuple.
    pub(crate) fn layout(&mut self, from: TypeUse<'g>) -> Layout<'g> {
        match from.origin.layout {
            Some(index) => {
                self.spend(self.layouts[index].slots.len());
                self.layouts[index].clone()
            }
            None => Layout { anchor: from, slots: slots(from, None), is_partial: false },
        }
    }

    /// The fields of a slot of `outer`, if it is a struct whose fields have bytes of their own.
    pub(crate) fn open(&mut self, outer: &Layout<'g>, slot: Slot<'g>) -> Option<Layout<'g>> {
        if slot.type_use.origin.layout.is_some() {
            return Some(self.layout(slot.type_use));
        } else if slot.type_use.node.kind() != Kind::Struct {
            return None;
        }
        self.opened.push(slot);
        let within = Some(self.opened.len() - 1);
        let slots = slot.member.map_or(Vec::new(), |_| slots(slot.type_use, within));
        Some(Layout { anchor: outer.anchor, slots, is_partial: outer.is_partial })
    }

    /// The side for a struct that was `side`, and now has the fields of `layout`.
    pub(crate) fn with_layout(&mut self, type_use: TypeUse<'g>, layout: Layout<'g>) -> TypeUse<'g> {
        self.spend(1 + layout.slots.len());
        self.layouts.push(layout);
        TypeUse {
            origin: Origin { layout: Some(self.layouts.len() - 1), ..type_use.origin },
            ..type_use
        }
    }

    /// Visits the slots in the order of `sources`, wherever they lie.
    pub(crate) fn visit(
        &mut self,
        from: TypeUse<'g>,
        layout: &Layout<'g>,
        sources: &[Source],
        routine: &mut Routine<'g>,
    ) {
        let is_anchor = from.origin.layout.is_none();
        if is_anchor {
            routine.steps.extend([Step::OpenMarks(1), Step::Mark(ANCHOR)]);
        }
        // The struct that the input stands in, and the position of its next field.
        let mut at = None;
        for &source in sources {
            match source {
                Source::New(step) => routine.steps.push(step),
                Source::Gathered(step) => {
                    routine.steps.extend([Step::Seek(ANCHOR), step]);
                    at = None;
                }
                Source::Stored { slot, callee } => {
                    at = self.reach(layout.slots[slot], layout.anchor, at, routine);
                    routine.steps.push(Step::Call(callee));
                }
            }
        }
        if is_anchor {
            routine.steps.push(Step::Seek(ANCHOR));
            routine.omit(self.skip(from));
            routine.steps.push(Step::CloseMarks(1));
        }
    }

    /// Goes to the start of `slot`, and gives where the input will stand after it.
    fn reach(
        &mut self,
        slot: Slot<'g>,
        anchor: TypeUse<'g>,
        at: Option<(Option<usize>, usize)>,
        routine: &mut Routine<'g>,
    ) -> Option<(Option<usize>, usize)> {
        let position = |slot: Slot<'_>| slot.member.map_or(0, |member| member.tag() as usize);
        if slot.type_use.origin.layout.is_some() {
            routine.steps.push(Step::Seek(ANCHOR));
            return None;
        }
        let ahead = at.filter(|&(within, next)| within == slot.within && next <= position(slot));
        let mut way = Vec::from([slot]);
        if ahead.is_none() {
            routine.steps.push(Step::Seek(ANCHOR));
            while let Some(outer) = way.last().and_then(|inner| inner.within) {
                way.push(self.opened[outer]);
            }
        }
        for &inner in way.iter().rev() {
            let owner = inner.within.map_or(anchor, |outer| self.opened[outer].type_use);
            let earlier = ahead.map_or(0, |(_, next)| next)..position(inner);
            self.spend(1 + earlier.len());
            if self.check_effort().is_ok() {
                earlier.for_each(|early| routine.omit(self.skip(owner.child(early))));
            }
        }
        Some((slot.within, position(slot) + 1))
    }
}

fn slots<'g>(owner: TypeUse<'g>, within: Option<usize>) -> Vec<Slot<'g>> {
    let slot = |member: Member<'g>| Slot {
        name: member.name(),
        type_use: owner.of(member),
        member: Some(member),
        within,
    };
    owner.node.members().map(slot).collect()
}
