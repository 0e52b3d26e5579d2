//! What adapters and checks say of a value whose bytes may be just as they were.

use alloc::format;
use alloc::string::String;

use super::planner::Planner;
use super::routine::{Fix, Label, Routine};
use super::type_use::{TypeUse, all_wrappers, wrappers_ahead};
use crate::loading::change::{Caveat, Effect, Suspicion};
use crate::migrate::history::similarity::own_name;
use crate::migrate::run::program::Id;
use crate::schema::definition::Role;
use crate::schema::kind::{float, integer};
use crate::schema::{Kind, Member, Node};

impl<'g> Planner<'g> {
    pub(crate) fn note_wrappers(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) {
        let counts = [all_wrappers(from.declared).count(), wrappers_ahead(from, to).count()];
        self.spend((1 + counts[0]).saturating_mul(1 + counts[1]));
        if self.check_effort().is_err() {
            return;
        }
        if !from.origin.is_vetted {
            self.note_adapter(from, to, routine);
        }
        for role in to.wrappers().filter_map(|(wrapper, _)| wrapper.role()) {
            note_check(role, from, routine);
        }
    }

    /// The routine `body` to the `former` type, or one that fails if that would take an adapter's
    /// bytes for a number of another type, such as the one that the adapter stood for.
    pub(crate) fn unless_adapted(
        &mut self,
        from: TypeUse<'g>,
        former: TypeUse<'g>,
        body: Id,
    ) -> Id {
        let Some(old) = all_wrappers(from.declared).map(|it| it.0).find(|&it| is_adapter(it))
        else {
            return body;
        };
        let has_own = wrappers_ahead(from, former).any(|it| is_adapter(it.0));
        if has_own
            || !is_number(former.node)
            || self.has_same_shape(from.node, former.node)
            || !matches!(self.trust_without(from, old, former, false), Trust::None)
        {
            return body;
        }
        let mut routine = Routine::between(from, former);
        let text =
            format_args!("written by the adapter `{}`, and read with none", adapter_name(old));
        routine.note_obstacle(Label::Here, Fix::Convert, text);
        self.add(routine)
    }

    /// An adapter gives the bytes a meaning that no schema shows.
    fn note_adapter(&mut self, from: TypeUse<'g>, to: TypeUse<'g>, routine: &mut Routine<'g>) {
        let old = all_wrappers(from.declared).map(|it| it.0).find(|&it| is_adapter(it));
        let new = wrappers_ahead(from, to).map(|it| it.0).find(|&it| is_adapter(it));
        let Some(old) = old else {
            return new.into_iter().for_each(|new| self.note_new_adapter(from, new, routine));
        };
        let trust = match new {
            Some(new) if [old, new].map(Node::role) == [Some(Role::Via); 2] => {
                self.trust_between_vias(from, old, new)
            }
            Some(new) if old.role() == new.role() && is_same_adapter(old.name(), new.name()) => {
                Trust::Full
            }
            _ => self.trust_without(from, old, to, new.is_some()),
        };
        let today = new.map_or("with none".into(), |new| format!("by `{}`", adapter_name(new)));
        let text = format!("written by the adapter `{}`, and read {today}", adapter_name(old));
        match trust {
            Trust::Full => {}
            Trust::Unproven => {
                let text = format_args!("{text}, which is right only if the bytes mean the same");
                routine.note(Label::Here, Effect::Unseen, text);
            }
            Trust::Doubted => {
                let text = format_args!("{text}, which is right only if the bytes mean the same");
                let caveat = Caveat::Suspect(Suspicion::AdapterChanged { stored: old.index() });
                routine.note_with(Label::Here, Effect::Unseen, caveat, text);
            }
            Trust::None => routine.note_obstacle(Label::Here, Fix::Convert, text),
        }
    }

    /// Saves from before the wrappers name no adapter, so one that seems to be new is only listed.
    fn note_new_adapter(&mut self, from: TypeUse<'g>, new: Node<'g>, routine: &mut Routine<'g>) {
        let text = format_args!(
            "read by the adapter `{}`, and the schema does not show that it wrote the data",
            adapter_name(new)
        );
        let is_likely_its_own = converted_type(new) == Converted::Integer
            || has_names(new)
            || self.has_same_shape(from.node, new);
        let caveat = if is_likely_its_own { Caveat::ForChecks } else { Caveat::None };
        routine.note_with(Label::Here, Effect::Unseen, caveat, text);
    }

    /// Another stored type has other conversions, which need not use the same unit.
    fn trust_between_vias(&mut self, from: TypeUse<'g>, old: Node<'g>, new: Node<'g>) -> Trust {
        let [was, is] = [stored_conversion(from, old), converted_type(new)];
        let [old_wire, new_wire] = [old, new].map(wire_type);
        let is_same_wire = self.similarity(old_wire, new_wire).is_spelled_alike;
        match (was, is) {
            (Converted::Integer | Converted::Unknown, Converted::Integer) => Trust::Full,
            _ if is_same_wire && (old.name() == new.name() || old.name() == UNNAMED) => Trust::Full,
            _ if has_names(old) && has_names(new) => Trust::Unproven,
            _ if is_same_wire => Trust::Doubted,
            (Converted::Unknown, _) => Trust::Unproven,
            (_, Converted::Integer) if old.name() == UNNAMED => Trust::Unproven,
            (Converted::Integer | Converted::Own, _) => Trust::None,
        }
    }

    /// An adapter may have been renamed, and a type of the user's may do what an adapter did.
    fn trust_without(
        &mut self,
        from: TypeUse<'g>,
        old: Node<'g>,
        to: TypeUse<'g>,
        is_swapped: bool,
    ) -> Trust {
        let is_plain_number = !is_swapped && !to.aim.is_former && is_number(to.declared);
        let keeps_meaning = old.role() == Some(Role::Via)
            && match stored_conversion(from, old) {
                Converted::Integer => true,
                Converted::Own => has_names(old),
                // No float converts to an integer, so today's is not what was stored.
                Converted::Unknown => {
                    !matches!((from.node.kind(), to.node.kind()), (integer!(), float!()))
                }
            };
        let has_same_shape = self.has_same_shape(from.node, to.node);
        // It may be an id that has lost its newtype. Games have shipped that with the older saves.
        let may_be_unwrapped = old.role() == Some(Role::Via)
            && matches!((from.node.kind(), to.node.kind()), (integer!(), integer!()))
            && (has_same_shape || old.name() == UNNAMED);
        let is_swapped_number = is_swapped && has_same_shape && !has_names(old);
        if keeps_meaning || !is_plain_number && has_same_shape && !is_swapped_number {
            Trust::Unproven
        } else if may_be_unwrapped || is_swapped_number {
            Trust::Doubted
        } else {
            Trust::None
        }
    }
}

/// Whether bytes that one adapter wrote mean the same to today's reader.
#[derive(Clone, Copy)]
enum Trust {
    Full,
    Unproven,
    /// A load lists it, and the release test fails.
    Doubted,
    None,
}

/// The type that a `Via` converts from.
#[derive(Clone, Copy, PartialEq)]
enum Converted {
    /// The standard library's conversions keep its value.
    Integer,
    Own,
    Unknown,
}

/// What older saves have in place of the name of the type that a `Via` converts from.
const UNNAMED: &str = "Via";

fn converted_type(via: Node<'_>) -> Converted {
    let size = via.name().strip_prefix(['u', 'i']);
    if via.role() != Some(Role::Via) || via.name() == UNNAMED {
        Converted::Unknown
    } else if matches!(size, Some("8" | "16" | "32" | "64" | "128" | "size")) {
        if matches!(via.bare().kind(), integer!()) && own_name(wire_type(via)).is_none() {
            Converted::Integer
        } else {
            Converted::Own
        }
    } else {
        Converted::Own
    }
}

/// An older save has only the name of a type around the `Via`, which is as a rule the one converted.
fn stored_conversion(from: TypeUse<'_>, via: Node<'_>) -> Converted {
    let mut outside = all_wrappers(from.declared).take_while(|it| it.0.index() != via.index());
    let is_on_type = outside.any(|(wrapper, _)| wrapper.role() == Some(Role::Named));
    match converted_type(via) {
        Converted::Unknown if is_on_type => Converted::Own,
        known @ (Converted::Integer | Converted::Own | Converted::Unknown) => known,
    }
}

fn wire_type(adapter: Node<'_>) -> Node<'_> {
    adapter.member(0).map_or(adapter, Member::declared)
}

/// Older saves have the name without its numbers.
fn is_same_adapter(stored: &str, today: &str) -> bool {
    today.strip_prefix(stored).is_some_and(|rest| rest.is_empty() || rest.starts_with('<'))
}

/// Whether its fields or variants say what its bytes mean.
fn has_names(node: Node<'_>) -> bool {
    matches!(node.bare().__unpacked().kind(), Kind::Struct | Kind::Enum)
}

fn adapter_name(adapter: Node<'_>) -> String {
    match adapter.role() == Some(Role::Via) {
        true => match own_name(wire_type(adapter)) {
            Some(name) => format!("Via<{}>", name.escape_debug()),
            None => format!("Via<{}>", adapter.bare()),
        },
        false => format!("{}", adapter.name().escape_debug()),
    }
}

/// An adapter that reaches inside a container is there too, and that is where it counts.
fn is_adapter(wrapper: Node<'_>) -> bool {
    let is_same =
        |inner: Node<'_>| inner.role() == wrapper.role() && inner.name() == wrapper.name();
    let items = wrapper.bare().member(0).filter(|_| wrapper.bare().kind().member_count().is_some());
    matches!(wrapper.role(), Some(Role::Adapter | Role::Via))
        && !items.is_some_and(|items| items.declared().wrappers().any(|(inner, _)| is_same(inner)))
}

fn is_number(declared: Node<'_>) -> bool {
    matches!(declared.kind(), Kind::Int(_) | Kind::F32 | Kind::F64)
}

/// Saves from before these wrappers do not say what was checked. So a check that seems to be new
/// is only listed.
fn note_check(role: Role, from: TypeUse<'_>, routine: &mut Routine<'_>) {
    let mut stored = all_wrappers(from.declared).filter_map(|(wrapper, _)| wrapper.role());
    let rule = match role {
        Role::Named | Role::Adapter | Role::Via | Role::Typed => return,
        Role::MaxLen(most) => {
            let limits =
                stored.filter_map(|role| if let Role::MaxLen(it) = role { Some(it) } else { None });
            match limits.chain(from.node.array_len().map(|len| len as u64)).min() {
                Some(old) if old <= most => return,
                Some(old) => {
                    let text = format_args!("its greatest length has gone from {old} to {most}");
                    return routine.note(Label::Here, Effect::Checked, text);
                }
                None => &*format!("have a length of at most {most}"),
            }
        }
        _ if stored.any(|old| old == role) && role != Role::Validated => return,
        Role::Validated => "pass its `validate` function",
        Role::Finite => "be finite",
        Role::NonZero => "not be zero",
    };
    let text = format_args!("must {rule}, and the schema does not show that stored values do");
    routine.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, text);
}
