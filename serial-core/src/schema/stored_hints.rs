//! The hints of a stored schema, as `docs/formats/schema.md` specifies them.

use super::definition::{Role, Scope, Trace};
use super::graph::MemberData;
use super::hints::{Former, Hook, Move, NodeHints, Upgrade};
use super::order::PostOrder;
use super::syntax::{Bytes, owned, read_index, read_name};
use super::{Graph, Kind};
use crate::error::Failed;
use crate::wire::Reader;

const ALIAS: u8 = 1;
const DEFAULT: u8 = 2;
const FORMER: u8 = 3;
const OTHER: u8 = 4;
const REMOVED: u8 = 5;
const FORMER_IN_FULL: u8 = 6;
const MERGE: u8 = 7;
const WRAPPED: u8 = 8;
const MOVED: u8 = 9;
const WRAPPER: u8 = 10;
const WRAPPED_ROOT: u8 = 11;
const VERSION: u8 = 12;
const TRACED: u8 = 13;
const OMITTABLE: u8 = 14;
const CARRIED: u8 = 15;
const UPGRADE: u8 = 16;

/// The forms of a `migrate` attribute, in order of their numbers: its scope, and whether it keeps
/// the value.
const FORMS: [(Scope, bool); 4] =
    [(Scope::Value, false), (Scope::Value, true), (Scope::Variant, false), (Scope::Fields, false)];

#[derive(Default)]
struct List {
    count: usize,
    bytes: Bytes,
}

pub(super) fn write(graph: &Graph, out: &mut Bytes) {
    let mut list = List::default();
    graph.members.iter().enumerate().for_each(|(owner, member)| list.of_member(owner, member));
    graph.nodes.iter().enumerate().for_each(|(owner, node)| list.of_node(owner, &node.hints));
    if graph.declared_root != 0 {
        list.add(WRAPPED_ROOT, graph.declared_root, &[]);
    }
    graph.version.iter().for_each(|&version| list.add_numbers(VERSION, 0, &[version.into()]));
    out.number(list.count);
    out.0.append(&mut list.bytes.0);
}

impl List {
    fn add(&mut self, code: u8, owner: usize, content: &[u8]) {
        self.count += 1;
        self.bytes.0.push(code);
        self.bytes.number(owner);
        self.bytes.counted(content);
    }

    fn add_numbers(&mut self, code: u8, owner: usize, numbers: &[u64]) {
        let mut content = Bytes::default();
        numbers.iter().for_each(|&number| content.wide_number(number));
        self.add(code, owner, &content.0);
    }

    fn of_member(&mut self, owner: usize, MemberData { hints, node, declared, .. }: &MemberData) {
        hints.aliases.iter().for_each(|alias| self.add(ALIAS, owner, alias.as_bytes()));
        hints.default.iter().for_each(|_| self.add(DEFAULT, owner, &[]));
        for former in &hints.former {
            let form = FORMS.iter().position(|&form| form == (former.scope, former.keeps_value));
            let before = former.before.map_or(0, |before| u64::from(before) + 1);
            match [former.node as u64, form.unwrap_or(0) as u64, before] {
                [node, 0, 0] => self.add_numbers(FORMER, owner, &[node]),
                all => self.add_numbers(FORMER_IN_FULL, owner, &all),
            }
        }
        hints.upgrades.iter().for_each(|it| self.add_numbers(UPGRADE, owner, &[it.before.into()]));
        if hints.other {
            self.add(OTHER, owner, &[]);
        }
        hints.merge.iter().for_each(|_| self.add(MERGE, owner, &[]));
        hints.version.iter().for_each(|&it| self.add_numbers(CARRIED, owner, &[it.into()]));
        if declared != node {
            self.add_numbers(WRAPPED, owner, &[*declared as u64]);
        }
    }

    fn of_node(&mut self, owner: usize, hints: &NodeHints) {
        hints.removed.iter().for_each(|name| self.add(REMOVED, owner, name.as_bytes()));
        for Move { from, to } in &hints.moved {
            let mut content = Bytes::default();
            content.counted(from.as_bytes());
            content.counted(to.as_bytes());
            self.add(MOVED, owner, &content.0);
        }
        if let Some(role) = hints.role {
            let most = if let Role::MaxLen(most) = role { most } else { 0 };
            self.add_numbers(WRAPPER, owner, &[role.code().into(), most]);
        }
        match hints.trace {
            Some(
                Trace::Value | Trace::EnumMap | Trace::Described | Trace::Record | Trace::Union,
            ) => self.add(TRACED, owner, &[]),
            Some(Trace::Omittable) => self.add(OMITTABLE, owner, &[]),
            None => {}
        }
    }
}

pub(super) fn read(graph: &mut Graph, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
    let [code] = reader.read_array()?;
    let owner = match code {
        ALIAS..=OTHER | FORMER_IN_FULL..=WRAPPED | CARRIED | UPGRADE => {
            read_index(graph.members.len(), reader)?
        }
        REMOVED | MOVED..=WRAPPED_ROOT | TRACED | OMITTABLE => {
            read_index(graph.nodes.len(), reader)?
        }
        VERSION => read_index(1, reader)?,
        _ => {
            // Hints never decide what stored bytes mean, so a newer one can be passed over.
            let (_owner, len) = (reader.read_len()?, reader.read_len()?);
            return reader.read_bytes(len).map(drop);
        }
    };
    match code {
        ALIAS => graph.members[owner].hints.aliases.push(owned(read_name(reader)?)),
        REMOVED => graph.nodes[owner].hints.removed.push(owned(read_name(reader)?)),
        _ => {
            let (len, start) = (reader.read_len()?, reader.position());
            read_content(code, owner, graph, reader)?;
            if reader.position() - start != len {
                return Err(reader.invalid_at(start, "a hint has the wrong length"));
            }
        }
    }
    Ok(())
}

fn read_content(
    code: u8,
    owner: usize,
    graph: &mut Graph,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    let Graph { nodes, members, .. } = graph;
    match code {
        DEFAULT => members[owner].hints.default = Some(Hook::Elsewhere),
        FORMER => members[owner].hints.former.push(Former::of(read_index(nodes.len(), reader)?)),
        OTHER => members[owner].hints.other = true,
        FORMER_IN_FULL => {
            let former = Former::of(read_index(nodes.len(), reader)?);
            let (scope, keeps_value) = FORMS[read_index(FORMS.len(), reader)?];
            let before = reader.read_varint()?.checked_sub(1);
            let before = before.map(|before| as_version(before, reader)).transpose()?;
            members[owner].hints.former.push(Former { scope, keeps_value, before, ..former });
        }
        MERGE => members[owner].hints.merge = Some(Hook::Elsewhere),
        WRAPPED => members[owner].declared = read_index(nodes.len(), reader)?,
        MOVED => {
            let (from, to) = (owned(read_name(reader)?), owned(read_name(reader)?));
            nodes[owner].hints.moved.push(Move { from, to });
        }
        WRAPPER => nodes[owner].hints.role = Some(read_role(reader)?),
        TRACED => nodes[owner].hints.trace = Some(Trace::Value),
        OMITTABLE => nodes[owner].hints.trace = Some(Trace::Omittable),
        CARRIED => members[owner].hints.version = Some(as_version(reader.read_varint()?, reader)?),
        UPGRADE => {
            let before = as_version(reader.read_varint()?, reader)?;
            members[owner].hints.upgrades.push(Upgrade { before, hook: Hook::Elsewhere });
        }
        WRAPPED_ROOT => graph.declared_root = owner,
        _ => graph.version = Some(as_version(reader.read_varint()?, reader)?),
    }
    Ok(())
}

fn as_version(number: u64, reader: &mut Reader<'_, '_>) -> Result<u32, Failed> {
    number.try_into().map_err(|_| reader.invalid("a version must fit `u32`"))
}

/// A later release may add roles. To this one, such a wrapper is only a name.
fn read_role(reader: &mut Reader<'_, '_>) -> Result<Role, Failed> {
    use Role::{Adapter, Finite, MaxLen, Named, NonZero, Typed, Validated, Via};
    let (code, most) = (reader.read_varint()?, reader.read_varint()?);
    let mut roles = [Adapter, Via, Validated, Finite, NonZero, MaxLen(most), Typed].into_iter();
    Ok(roles.find(|role| u64::from(role.code()) == code).unwrap_or(Named))
}

/// Makes sure that no value has a wrapper for its node, and that wrappers lead to the one it has.
pub(super) fn check_wrappers(graph: &Graph) -> Result<(), &'static str> {
    let wrappers = graph.nodes().filter(|node| node.role().is_some());
    if wrappers.clone().any(|node| node.kind() != Kind::Tuple || node.members().len() != 1) {
        return Err("a wrapper must be a tuple of one member");
    }
    let mut uses = graph.members.iter().map(|member| (member.declared, member.node));
    let is_right = |(declared, node)| {
        graph.node(node).role().is_none() && graph.node(declared).bare().index() == node
    };
    if !is_right((graph.declared_root, 0)) || !uses.all(is_right) {
        return Err("a wrapper must stand around the node that it is given for");
    }
    let inside = |index| graph.node(index).wrappers().take(1).map(|(_, it)| it.declared().index());
    match PostOrder::new(graph.nodes.len(), wrappers.map(|node| node.index()), inside).has_cycle {
        true => Err("a wrapper contains itself"),
        false => Ok(()),
    }
}
