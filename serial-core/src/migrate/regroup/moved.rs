//! `moved(from = .., to = ..)`: a stored field is read as if it had been stored elsewhere.

use super::layout::{Layout, Slot};
use crate::loading::change::Effect;
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::routine::{Label, Routine};
use crate::migrate::compare::type_use::{TypeUse, answers_to};
use crate::migrate::history::similarity::field_named;
use crate::schema::hints::Move;
use crate::schema::{Member, Node};

/// Why a stored field stays where it is.
enum Hindrance<'g> {
    /// There is none.
    Absent,
    /// The data has a field where it would go.
    Taken,
    /// This part of the path is not a plain struct.
    Closed(&'g str),
}

impl<'g> Planner<'g> {
    /// Makes the moves of `to` that the writer had not made. Returns whether there was one.
    pub(crate) fn make_moves(
        &mut self,
        from: TypeUse<'g>,
        layout: &mut Layout<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) -> bool {
        let (made, due) = (from.node.moved(), to.node.moved());
        let fields = layout.slots.len() + to.node.members().len();
        self.spend((made.len() + due.len()).saturating_mul(made.len() + due.len() + fields));
        if self.check_effort().is_err() {
            return false;
        }
        if !self.is_known_older(from, to) {
            note_later_moves(made, to.node, routine);
        }
        let mut has_moved = false;
        for Move { from, to: goal } in
            due.iter().filter(|it| made.iter().all(|old| old.from != it.from))
        {
            let (mut after, label) = (layout.clone(), Label::Name(goal));
            let taken = self.take(&mut after, from);
            match taken.and_then(|slot| self.put(&mut after, goal, slot, Some(to.node))) {
                Ok(()) => {
                    routine.note(
                        label,
                        Effect::Kept,
                        format_args!("moved from `{}`", from.escape_debug()),
                    );
                    (*layout, has_moved) = (after, true);
                }
                Err(Hindrance::Absent) => {}
                Err(Hindrance::Taken) => {
                    let text = format_args!(
                        "stored both here and as `{}`; to make one value of the two, replace `moved` \
                         with `#[serial(migrate(fields = Old, with = ..))]` on the field",
                        from.escape_debug()
                    );
                    routine.note(label, Effect::Incompatible, text);
                }
                Err(Hindrance::Closed(name)) => {
                    let text = format_args!(
                        "the stored `{}` is not a plain struct, so no field can move into or out of \
                         it; replace `moved` with `#[serial(migrate(fields = Old, with = ..))]` on \
                         the field",
                        name.escape_debug()
                    );
                    routine.note(label, Effect::Incompatible, text);
                }
            }
        }
        has_moved
    }

    fn take(&mut self, layout: &mut Layout<'g>, path: &'g str) -> Result<Slot<'g>, Hindrance<'g>> {
        let (name, rest) = split(path);
        let position = layout.position(name).ok_or(Hindrance::Absent)?;
        let Some(rest) = rest else { return Ok(layout.slots.remove(position)) };
        let outer = layout.slots[position];
        let Some(mut inner) = self.open(layout, outer) else {
            let is_inside = field_named(outer.type_use.node, split(rest).0).is_some();
            return Err(if is_inside { Hindrance::Closed(name) } else { Hindrance::Absent });
        };
        let slot = self.take(&mut inner, rest)?;
        layout.slots[position].type_use = self.with_layout(outer.type_use, inner);
        Ok(slot)
    }

    /// `current` is today's type for `layout`, whose aliases lead to the stored names.
    fn put(
        &mut self,
        layout: &mut Layout<'g>,
        path: &'g str,
        slot: Slot<'g>,
        current: Option<Node<'g>>,
    ) -> Result<(), Hindrance<'g>> {
        let (name, rest) = split(path);
        let field = current.and_then(|current| field_named(current, name));
        let is_it = |slot: &Slot<'_>| {
            slot.name == name || field.is_some_and(|it| answers_to(it, slot.name))
        };
        let position = layout.slots.iter().position(is_it);
        let Some(rest) = rest else {
            layout.slots.push(Slot { name, ..slot });
            return position.map_or(Ok(()), |_| Err(Hindrance::Taken));
        };
        let position = position.unwrap_or_else(|| {
            layout.slots.push(layout.new_struct(name));
            layout.slots.len() - 1
        });
        let outer = layout.slots[position];
        let mut inner = self.open(layout, outer).ok_or(Hindrance::Closed(outer.name))?;
        self.put(&mut inner, rest, slot, field.map(Member::node))?;
        layout.slots[position].type_use = self.with_layout(outer.type_use, inner);
        Ok(())
    }
}

/// The first name of a path, and the rest. A path has few names, as each is a call.
fn split(path: &str) -> (&str, Option<&str>) {
    const MOST_NAMES: usize = 32;

    match path.split_once('.').filter(|_| path.matches('.').count() < MOST_NAMES) {
        Some((name, rest)) => (name, Some(rest)),
        None => (path, None),
    }
}

/// The writer has moved a field that `current` has where it was.
fn note_later_moves<'g>(made: &'g [Move], current: Node<'g>, routine: &mut Routine<'g>) {
    for Move { from, to } in made {
        let is_known = current.moved().iter().any(|it| it.from == *from || it.to == *from);
        let field = from
            .split('.')
            .try_fold(current, |node, name| field_named(node, name).map(Member::node));
        if !is_known && field.is_some() {
            routine.note_too_new(
                Label::Name(from),
                format_args!("has moved it to `{}`", to.escape_debug()),
                "moved",
            );
        }
    }
}
