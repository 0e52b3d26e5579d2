//! Opens stored structs as layouts, and goes to their fields wherever those lie.

use alloc::vec::Vec;

use super::layout::{Layout, Slot, Source};
use super::planner::Planner;
use super::program::Step;
use super::side::{Origin, Side};
use super::sketch::Sketch;
use crate::schema::{Kind, Member};

/// The anchor's mark. No routine for a layout has marks of its own.
const ANCHOR: usize = 0;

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
        sketch: &mut Sketch<'g>,
    ) {
        let is_anchor = from.origin.layout.is_none();
        if is_anchor {
            sketch.steps.extend([Step::OpenMarks(1), Step::Mark(ANCHOR)]);
        }
        // The struct that the input stands in, and the position of its next field.
        let mut at = None;
        for &source in sources {
            match source {
                Source::New(step) => sketch.steps.push(step),
                Source::Gathered(step) => {
                    sketch.steps.extend([Step::Seek(ANCHOR), step]);
                    at = None;
                }
                Source::Stored { slot, routine } => {
                    at = self.reach(layout.slots[slot], layout.anchor, at, sketch);
                    sketch.steps.push(Step::Call(routine));
                }
            }
        }
        if is_anchor {
            sketch.steps.push(Step::Seek(ANCHOR));
            sketch.omit(self.skip(from));
            sketch.steps.push(Step::CloseMarks(1));
        }
    }

    /// Goes to the start of `slot`, and gives where the input will stand after it.
    fn reach(
        &mut self,
        slot: Slot<'g>,
        anchor: Side<'g>,
        at: Option<(Option<usize>, usize)>,
        sketch: &mut Sketch<'g>,
    ) -> Option<(Option<usize>, usize)> {
        let position = |slot: Slot<'_>| slot.member.map_or(0, |member| member.tag() as usize);
        if slot.side.origin.layout.is_some() {
            sketch.steps.push(Step::Seek(ANCHOR));
            return None;
        }
        let ahead = at.filter(|&(within, next)| within == slot.within && next <= position(slot));
        let mut way = Vec::from([slot]);
        if ahead.is_none() {
            sketch.steps.push(Step::Seek(ANCHOR));
            while let Some(outer) = way.last().and_then(|inner| inner.within) {
                way.push(self.opened[outer]);
            }
        }
        for &inner in way.iter().rev() {
            let owner = inner.within.map_or(anchor, |outer| self.opened[outer].side);
            let earlier = ahead.map_or(0, |(_, next)| next)..position(inner);
            self.spend(1 + earlier.len());
            if self.check_effort().is_ok() {
                earlier.for_each(|early| sketch.omit(self.skip(owner.child(early))));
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
