//! The attribute that removes an obstacle, and where it goes.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::route::{Waypoint, lineage};
use super::rust_type;
use crate::migrate::compare::routine::{Fix, Label, Routine};
use crate::migrate::compare::serde_types;
use crate::migrate::history::similarity::{field_named, first_named, own_name, struct_in};
use crate::schema::kind::record;
use crate::schema::{Kind, Member, Node};

/// How many structs deep a field that has moved is looked for.
const DEEPEST_MOVE: usize = 4;

pub(crate) struct Adviser<'d, 'g> {
    routines: &'d [Routine<'g>],
    /// How many more fields the search for moves may look at. Advice does without it after that.
    budget: usize,
}

impl<'d, 'g> Adviser<'d, 'g> {
    pub(crate) fn new(routines: &'d [Routine<'g>]) -> Self {
        Self { routines, budget: 1 << 22 }
    }

    /// The advice for a note with `label` in the routine at `waypoints[index]`.
    pub(crate) fn advise(
        &mut self,
        fix: Fix,
        label: Label<'g>,
        waypoints: &[Waypoint<'g>],
        index: usize,
    ) -> String {
        let name = match label {
            Label::Member(member) => member.name(),
            Label::Name(name) => name,
            Label::Here | Label::Item | Label::Key => "",
        };
        if self.routines[waypoints[index].id].current.is_some_and(|it| it.bare().is_traced()) {
            return serde_types::advise(fix, name)
                .unwrap_or_else(|| self.conversion(waypoints, index));
        }
        let (advice, is_regrouped) = match fix {
            Fix::Missing { .. }
                if name.is_empty() && self.has_own_fields(waypoints, &waypoints[index]) =>
            {
                return "put `#[serial(default)]` on the field".into();
            }
            Fix::Convert => return self.conversion(waypoints, index),
            _ if name.is_empty() => return self.conversion(waypoints, index),
            Fix::Unknown { is_regrouped } => {
                let advice = format!(
                    "if it was renamed, put `#[serial(alias = {name:?})]` on the field, \
                     and if it is gone or skipped, `#[serial(removed({name:?}))]` on its owner"
                );
                (advice, is_regrouped)
            }
            Fix::Missing { is_regrouped } => {
                let advice = "put `#[serial(default)]` on the field, or `#[serial(alias = \"..\")]` if it \
                              was renamed";
                (advice.into(), is_regrouped)
            }
        };
        let is_stored = matches!(fix, Fix::Unknown { .. });
        match self.moves(name, is_stored, waypoints, index) {
            Some(moves) => moves,
            None if is_regrouped => format!(
                "if fields were split or merged, put `#[serial(migrate(fields = Old, with = ..))]` \
                 on each new one, where the struct `Old` has the stored fields that it needs; \
                 or else, {advice}"
            ),
            None if is_stored && self.has_moves(&waypoints[index]) => format!(
                "if it was renamed and later moved, add a `moved` with this name too; or else, {advice}"
            ),
            None => advice,
        }
    }

    fn has_moves(&self, waypoint: &Waypoint<'g>) -> bool {
        self.routines[waypoint.id].current.is_some_and(|it| !it.bare().moved().is_empty())
    }

    /// The `moved` attributes for a field, or for those inside it, that the other type has elsewhere.
    fn moves(
        &mut self,
        name: &'g str,
        is_stored: bool,
        waypoints: &[Waypoint<'g>],
        index: usize,
    ) -> Option<String> {
        let mut path = Vec::from([name]);
        for waypoint in lineage(waypoints, index) {
            let routine = &self.routines[waypoint.id];
            let ends = routine
                .stored
                .zip(routine.current)
                .filter(|(old, new)| [old, new].iter().all(|end| end.kind() == Kind::Struct));
            if let Some((old, new)) = ends {
                let (here, there) = if is_stored { (old, new) } else { (new, old) };
                let moves = self.strays(here, there, &path);
                if !moves.is_empty() {
                    return Some(advise_moves(&moves, is_stored, old, new));
                }
            }
            match waypoint.label {
                Label::Here => {}
                Label::Member(field) if path.len() < DEEPEST_MOVE => path.insert(0, field.name()),
                Label::Member(_) | Label::Name(_) | Label::Item | Label::Key => break,
            }
        }
        None
    }

    /// Each field of `here` at or below `path` with the path of its namesake, if only `there` has that.
    fn strays(
        &mut self,
        here: Node<'g>,
        there: Node<'g>,
        path: &[&'g str],
    ) -> Vec<[Vec<&'g str>; 2]> {
        let lost = self.paths(here).into_iter().filter(|lost| lost.starts_with(path));
        let mut found = self.paths(there);
        self.budget = self.budget.saturating_sub(found.len() * here.members().len());
        found.retain(|found| self.budget > 0 && field_at(here, found).is_none());
        let mut moves = Vec::<[Vec<_>; 2]>::new();
        for lost in lost {
            let Some(budget) = self.budget.checked_sub(found.len() + moves.len()) else { break };
            self.budget = budget;
            if !moves.iter().any(|[outer, _]| lost.starts_with(outer))
                && let Some(found) = found.iter().find(|found| found.last() == lost.last())
            {
                moves.push([lost, found.clone()]);
            }
        }
        moves
    }

    /// The paths of the fields of a struct and of the structs in it, shortest first.
    fn paths(&mut self, root: Node<'g>) -> Vec<Vec<&'g str>> {
        const MOST: usize = 4096;

        let (mut all, mut next) = (Vec::from([(Vec::new(), root)]), 0);
        while let Some((path, node)) = all.get(next).filter(|_| self.budget > 0).cloned() {
            let fields = struct_in(node).filter(|_| path.len() < DEEPEST_MOVE).into_iter();
            for field in fields.flat_map(Node::members).take(MOST.saturating_sub(all.len())) {
                all.push(([&path[..], &[field.name()]].concat(), field.node()));
            }
            (next, self.budget) = (next + 1, self.budget.saturating_sub(8));
        }
        all.into_iter().skip(1).map(|(path, _)| path).collect()
    }

    fn is_variant(&self, waypoints: &[Waypoint<'g>], waypoint: &Waypoint<'g>) -> bool {
        self.owner(waypoints, waypoint).is_some_and(|owner| owner.kind() == Kind::Enum)
    }

    /// Today's type that has the member at `waypoint`.
    fn owner(&self, waypoints: &[Waypoint<'g>], waypoint: &Waypoint<'g>) -> Option<Node<'g>> {
        self.routines[waypoints[waypoint.parent?].id].current.map(Node::bare)
    }

    /// Whether the fields of the tuple at `waypoint` are written in a definition, and so take attributes.
    fn has_own_fields(&self, waypoints: &[Waypoint<'g>], waypoint: &Waypoint<'g>) -> bool {
        let mut way =
            core::iter::successors(Some(waypoint), |waypoint| waypoints.get(waypoint.parent?))
                .take(8);
        let labelled = way.find(|waypoint| !matches!(waypoint.label, Label::Here));
        self.routines[waypoint.id].is_record
            || labelled.is_some_and(|it| self.is_variant(waypoints, it))
    }

    fn conversion(&self, waypoints: &[Waypoint<'g>], index: usize) -> String {
        let advice = self.nearest_migrate(waypoints, index);
        let is_in_serde = |waypoint| self.owner(waypoints, waypoint).is_some_and(Node::is_traced);
        if !lineage(waypoints, index).any(is_in_serde) {
            return advice;
        }
        format!(
            "`#[serial(..)]` is not read inside a serde type, so either use serial's derives in \
             place of `Typed` and `serde(typed)` all the way down to this value, and put `migrate` \
             on its field; or {advice}"
        )
    }

    /// A `migrate` goes on the nearest field or variant, and names all that was stored there.
    fn nearest_migrate(&self, waypoints: &[Waypoint<'g>], index: usize) -> String {
        let takes_attributes = |waypoint: &&Waypoint<'g>| {
            let (Label::Member(member), Some(parent)) = (waypoint.label, waypoint.parent) else {
                return false;
            };
            let is_closed =
                |owner: Node<'_>| owner.is_traced() || rust_type::standard_path(owner).is_some();
            !self.owner(waypoints, waypoint).is_some_and(is_closed)
                && (!member.name().is_empty() || self.has_own_fields(waypoints, &waypoints[parent]))
        };
        let holder = lineage(waypoints, index).find(takes_attributes).unwrap_or(&waypoints[0]);
        let routine = &self.routines[holder.id];
        let Some(old) = routine.stored else { return "it needs `#[serial(migrate(..))]`".into() };
        let mut way =
            lineage(waypoints, index).take_while(|waypoint| !core::ptr::eq(*waypoint, holder));
        let home = match holder.label {
            Label::Member(variant)
                if self.is_variant(waypoints, holder) && !is_one_field(variant) =>
            {
                format!(
                    "the variant `{}`, with a function that gives the enum",
                    variant.name().escape_debug()
                )
            }
            // The path goes on past this field, so it would point the reader at another.
            Label::Member(field)
                if !field.name().is_empty()
                    && !self.is_variant(waypoints, holder)
                    && way.any(|waypoint| !matches!(waypoint.label, Label::Here)) =>
            {
                format!("the field `{}`", field.name().escape_debug())
            }
            Label::Member(_) => "the field".into(),
            Label::Here | Label::Name(_) | Label::Item | Label::Key => {
                "the root type, which may be a tuple struct of one field around today's".into()
            }
        };
        let advice =
            format!("put `#[serial(migrate(from = {}, with = ..))]` on {home}", rust_type::of(old));
        let name_in = |declared| first_named(declared).and_then(own_name);
        match first_named(old).filter(|&named| rust_type::standard_path(named.bare()).is_none()) {
            None if old.kind() == Kind::Struct => {
                format!("{advice}, where `Old` is a struct with `{}`", rust_type::of_fields(old))
            }
            // Such a type still has its name, which now means the changed one.
            Some(named) if routine.current.and_then(name_in) == own_name(named) => {
                let name = own_name(named).unwrap_or_default().escape_debug();
                format!("{advice}, and keep a copy of the old `{name}` for it")
            }
            _ => advice,
        }
    }
}

fn is_one_field(variant: Member<'_>) -> bool {
    own_name(variant.declared()).is_some() || !matches!(variant.node().kind(), record!())
}

fn field_at<'g>(root: Node<'g>, path: &[&str]) -> Option<Node<'g>> {
    path.iter().try_fold(root, |node, name| field_named(node, name).map(Member::node))
}

fn advise_moves(moves: &[[Vec<&str>; 2]], is_stored: bool, old: Node<'_>, new: Node<'_>) -> String {
    let ends =
        moves.iter().map(|[here, there]| if is_stored { (here, there) } else { (there, here) });
    // The bytes of a field can be taken out of a plain struct, and put into one.
    let is_plain = |path: &[&str]| {
        (1..path.len())
            .all(|len| field_at(old, &path[..len]).is_none_or(|it| it.kind() == Kind::Struct))
    };
    if !ends.clone().all(|(from, to)| is_plain(from) && is_plain(to)) {
        return "if it has moved, put `#[serial(migrate(fields = Old, with = ..))]` on the field that \
                it went to, where the struct `Old` has the stored fields that this needs"
            .into();
    }
    let each = ends
        .map(|(from, to)| format!("moved(from = {:?}, to = {:?})", from.join("."), to.join(".")));
    let owner = match new.name() {
        "" => "the variant".into(),
        name => format!("`{}`", name.escape_debug()),
    };
    format!("if it has moved, put `#[serial({})]` on {owner}", each.collect::<Vec<_>>().join(", "))
}
