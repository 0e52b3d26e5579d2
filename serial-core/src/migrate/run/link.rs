//! Joins the routines into a program, and folds what is unchanged into as few steps as it can.

use alloc::vec;
use alloc::vec::Vec;

use super::program::{Count, Id, Program, Rewrite, Step, size_of_pass};
use crate::migrate::compare::routine::{Fit, Routine};
use crate::schema::order::PostOrder;

/// The longest routine that is copied into its callers.
const MOST_INLINED: usize = 32;

/// Gives `program` the routines that the root reaches. The others stay empty.
pub(crate) fn link(routines: &[Routine<'_>], program: &mut Program) {
    let order = callees_first(program, routines.len(), &|id| &routines[id].steps);
    let mut linker = Linker { routines, program, done: vec![None; routines.len()] };
    for id in order {
        let mut steps = Vec::new();
        routines[id].steps.iter().for_each(|&step| linker.add(step, &mut steps));
        let may_be_free = routines[id].stored.is_some_and(|node| node.bare().wire_size().min == 0);
        if may_be_free && !steps.is_empty() {
            steps.push(Step::Toll);
        }
        linker.done[id] = Some(steps);
    }
    program.routines =
        linker.done.into_iter().map(|steps| steps.unwrap_or_default().into()).collect();
}

/// The steps that the root can come to.
pub(crate) fn reachable_steps(program: &Program) -> impl Iterator<Item = Step> {
    let order = callees_first(program, program.routines.len(), &|id| &program.routines[id]);
    order.into_iter().flat_map(|id| program.routines[id].iter().copied())
}

/// Those of `count` routines that the root reaches.
fn callees_first<'s>(program: &Program, count: usize, steps: &dyn Fn(Id) -> &'s [Step]) -> Vec<Id> {
    // The walk holds one of these for each level, and a list is far smaller than the iterator.
    let callees = |id| Vec::from_iter(steps(id).iter().flat_map(|&step| program.callees(step)));
    PostOrder::new(count, [program.root], |id| callees(id).into_iter()).nodes
}

struct Linker<'a, 'g> {
    routines: &'a [Routine<'g>],
    program: &'a Program,
    /// A routine that is missing here when a step names it lies on a cycle with that step.
    done: Vec<Option<Vec<Step>>>,
}

impl Linker<'_, '_> {
    fn add(&self, step: Step, steps: &mut Vec<Step>) {
        if let Step::Call(id) = step
            && let Some(inlined) = self.done[id].as_ref().filter(|body| body.len() <= MOST_INLINED)
        {
            return inlined.iter().for_each(|&step| append(step, steps));
        }
        append(self.as_pass(step).unwrap_or(step), steps);
    }

    fn size(&self, id: Id) -> Option<usize> {
        size_of_pass(self.done[id].as_ref()?)
    }

    /// A simpler step with the same result on valid data. Decoding refuses the rest.
    #[expect(clippy::wildcard_enum_match_arm, reason = "it matches no kind of node")]
    fn as_pass(&self, step: Step) -> Option<Step> {
        match step {
            Step::Optional(body) => self.size(body).map(Step::PassOptional),
            Step::Loop(index) => {
                let each = self.program.loops[index];
                let Count::Fixed(count) = each.from else { return None };
                let size =
                    self.size(each.body).filter(|_| each.to.is_none_or(|to| to == each.from))?;
                Some(Step::Pass(size.saturating_mul(count)))
            }
            Step::Switch(index) => {
                let arms = &self.program.switches[index];
                let size = self.size(arms.first()?.body)?;
                let is_alike =
                    arms.iter().all(|arm| arm.tag < 0x80 && self.size(arm.body) == Some(size));
                (is_alike && self.program.only_passes(step))
                    .then(|| Step::Pass(size.saturating_add(1)))
            }
            Step::Rewrite(index) => match self.program.rewrites[index] {
                Rewrite::Repack { from: Some(node), to: Some(_), body } => {
                    (self.routines[body].whole.fit == Fit::Exact).then_some(Step::PassPacked(node))
                }
                _ => None,
            },
            _ => None,
        }
    }
}

fn append(step: Step, steps: &mut Vec<Step>) {
    match (steps.last_mut(), step) {
        (_, Step::Pass(0)) | (Some(Step::Flush | Step::Drop | Step::Seek(_)), Step::Flush) => {}
        (Some(Step::Pass(size)), Step::Pass(more)) => *size = size.saturating_add(more),
        _ => steps.push(step),
    }
}
