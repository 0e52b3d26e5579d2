//! Arrays, sequences, sets and maps, which can stand for each other.

use super::planner::{Planner, mismatch};
use super::routine::{KeyGuard, Label, Routine};
use super::serde_types;
use super::type_use::TypeUse;
use crate::loading::change::Effect;
use crate::migrate::run::program::{
    Conversion, Count, Finish, Id, Loop, Rewrite, Step, Tail, Target,
};
use crate::schema::order::PostOrder;
use crate::schema::{Kind, Member, Node};

impl<'g> Planner<'g> {
    pub(crate) fn each(&mut self, from: TypeUse<'g>, to: Option<Count>, body: Id) -> Step {
        let (node, item) = (from.node.index(), from.node.item_size());
        self.program.loops.push(Loop { node, item, from: from.count(), to, body });
        Step::Loop(self.program.loops.len() - 1)
    }

    pub(crate) fn carry_items(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) {
        let (old, new) = (from.node, to.node);
        let (mut count, mut tail) = (to.count(), None);
        if let Some((len, longer)) =
            old.array_len().zip(new.array_len()).filter(|(old, new)| old != new)
        {
            let Some((step, source)) = self.tail(len, to).filter(|_| len < longer) else {
                return mismatch(old, new, routine);
            };
            let text = format_args!("grown from {len} to {longer}, with {source}");
            routine.note(Label::Here, Effect::Kept, text);
            (count, tail, routine.grown_from) = (Count::Fixed(len), Some(step), Some(len));
        }
        let (body, key) = if old.kind() == Kind::Map || new.kind() == Kind::Map {
            let Some((from, to)) = entry(from).zip(entry(to)) else {
                return mismatch(old, new, routine);
            };
            let (mut entry, key) = (Routine::default(), self.carry(from.child(0), to.child(0)));
            entry.call(Label::Key, key);
            entry.call(Label::Item, self.carry(from.child(1), to.child(1)));
            let body = routine.add_callee(Label::Here, self.add(entry));
            (body, if new.kind() == Kind::Map { key } else { body })
        } else {
            let body = routine.add_callee(Label::Item, self.carry(from.child(0), to.child(0)));
            (body, body)
        };
        serde_types::check_keys(old, new, routine);
        let may_repeat = !old.kind().has_keys();
        if old.kind() != new.kind() && tail.is_none() {
            let may_fail = new.array_len().is_some() || new.kind() == Kind::Set && may_repeat;
            let effect = if may_fail { Effect::Checked } else { Effect::Kept };
            routine.note(Label::Here, effect, format_args!("changed from `{old}` to `{new}`"));
            routine.own.merges |= new.kind().has_keys();
        }
        let each = self.each(from, Some(count), body);
        routine.steps.extend([each].into_iter().chain(tail));
        if new.kind() == Kind::Map || new.kind() == Kind::Set && !may_repeat {
            // Pairs with one key differ from each other, and so do the members of a set of them.
            let may_repeat = new.kind() == Kind::Map && old.kind() != Kind::Map;
            routine.keys = Some(self.keys(from, to, each, key, may_repeat));
        }
    }

    /// The step that writes the elements of the array `to` from `start` on, and where it gets them.
    fn tail(&mut self, start: usize, to: TypeUse<'g>) -> Option<(Step, &'static str)> {
        if to.node.is_traced() {
            return None;
        } else if let Some(field) = to.aim.helper {
            let tail = Tail {
                hook: field.hints().default?,
                to: to.target(field),
                depth: to.aim.depth,
                start,
            };
            return Some((self.rewrite(Rewrite::Tail(tail)), "the rest from its default"));
        }
        let (mut count, mut item) = (to.node.array_len()?.checked_sub(start)?, to.child(0));
        while let Some(len) = item.node.array_len() {
            (count, item) = (count.saturating_mul(len), item.child(0));
        }
        (item.node.kind() == Kind::Option).then(|| (self.rewrite(Rewrite::Nones(count)), "`None`"))
    }

    pub(crate) fn keys(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        each: Step,
        callee: Id,
        may_repeat: bool,
    ) -> KeyGuard {
        let (is_set, hook) =
            (to.node.kind() == Kind::Set, to.aim.helper.and_then(|it| it.hints().merge));
        let merging = (is_set || hook.is_some()).then(|| {
            let body = self.add(Routine { steps: [each].into(), ..Routine::default() });
            let target = Target { node: to.node.index(), form: to.form };
            self.conversion(Conversion {
                from: from.node.index(),
                body,
                finish: Finish::Merge(hook),
                to: target,
            })
        });
        let are_unordered = merging.is_some() && self.holds_unordered(to.node.child(0));
        KeyGuard { callee, may_repeat, merging, is_set, are_unordered }
    }

    fn holds_unordered(&mut self, key: Node<'g>) -> bool {
        let graph = key.graph();
        let inside = |index| graph.node(index).members().map(|member| member.node().index());
        if key.members().len() == 0 {
            return false;
        }
        let reached = PostOrder::new(graph.nodes().len(), [key.index()], inside).nodes;
        let members: usize = reached.iter().map(|&index| graph.node(index).members().len()).sum();
        self.spend(graph.nodes().len() / 256 + members);
        reached.iter().any(|&index| graph.node(index).kind().has_keys())
    }
}

/// What has a key and a value for its members: a map, or the pair that another collection holds.
fn entry(collection: TypeUse<'_>) -> Option<TypeUse<'_>> {
    if collection.node.kind() == Kind::Map {
        return Some(collection);
    }
    let pair = collection.child(0);
    let converts = |inner: Member<'_>| !inner.hints().former.is_empty();
    let is_plain = !pair.wrappers().map(|it| it.1).chain(pair.node.members()).any(converts);
    (pair.node.kind() == Kind::Tuple && pair.node.members().len() == 2 && is_plain).then_some(pair)
}
