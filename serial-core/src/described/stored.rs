//! Reads a value that has an ordinary schema, as those of `Typed` and of derived types do.

use alloc::string::String;
use alloc::vec::Vec;

use super::code::Code;
use super::read::{Source, Walk};
use super::table::{Member, Shape, Table, Type};
use super::write::Call;
use crate::error::Result;
use crate::schema::{Graph, Kind, Node};
use crate::wire::Reader;

/// A stored schema as a table. Each node is the shape of its index.
pub(crate) struct StoredSchema {
    pub(super) graph: Graph,
    table: Table,
    text: String,
    /// The nodes whose bytes no table describes, and those that hold one.
    is_foreign: Vec<bool>,
}

impl StoredSchema {
    pub(crate) fn new(graph: &Graph) -> Self {
        let table = Table::new(Vec::new(), [Default::default()].into(), type_of(graph.root()));
        let is_foreign = graph.holders(|node| code_of(node).is_none());
        let mut this = Self { graph: graph.clone(), table, text: String::new(), is_foreign };
        this.table.shapes = graph.nodes().map(|node| this.shape(node)).collect();
        // That fails only for unions, and there are none.
        _ = this.table.link();
        this
    }

    fn name(&mut self, name: &str) -> u32 {
        if name.is_empty() {
            return 0;
        }
        self.table.names.push(self.text.len()..self.text.len() + name.len());
        self.text.push_str(name);
        self.table.names.len() as u32 - 1
    }

    fn shape(&mut self, node: Node<'_>) -> Shape {
        let mut members = Vec::new();
        for member in node.members() {
            let is_omittable = node.kind() == Kind::Struct && member.node().is_omittable();
            let mut ty = type_of(if is_omittable { member.node().child(0) } else { member.node() });
            let (name, mut twins) = (self.name(member.name()), 0);
            if node.kind() == Kind::Enum {
                let aliases =
                    member.hints().aliases.iter().filter(|it| node.is_traced() && !it.is_empty());
                twins = aliases.take(u8::MAX.into()).map(|alias| self.name(alias)).count() as u8;
                ty.code = if ty.code == Code::Unit { Code::Bare } else { ty.code };
            }
            members.push(Member {
                number: member.tag(),
                twins,
                is_omittable,
                ..Member::new(ty, name)
            });
        }
        if let Some(len) = node.array_len().filter(|&len| len <= Call::LONGEST_TUPLE) {
            members = alloc::vec![members.remove(0); len];
        }
        // A foreign node has a place in the table only for the paths of a report.
        let code = code_of(node).filter(|code| !code.is_leaf()).unwrap_or(Code::Option);
        let mut shape = Shape::new(code, self.name(node.name()), members.into());
        if let Code::Seq | Code::Map = code {
            shape.item = node.item_size();
        }
        shape
    }

    /// `None` for a foreign node.
    pub(super) fn source(&self, node: usize) -> Option<Source<'_, '_>> {
        let root = type_of(self.graph.node(node));
        let source = Source { table: &self.table, text: &self.text, root, position: None };
        (!self.is_foreign[node]).then_some(source)
    }

    /// Takes the next value and gives its bytes, unless its node is foreign.
    pub(crate) fn pass_over<'de>(
        &self,
        node: usize,
        reader: &mut Reader<'de, '_>,
    ) -> Result<Option<&'de [u8]>> {
        let (Some(source), input) = (self.source(node), reader.remaining()) else {
            return Ok(None);
        };
        let mut len = input.len();
        if node != 0 || reader.position() != 0 {
            let mut state = reader.inner_state(reader.position() + input.len());
            let walk = &mut Walk::new(source, Reader::new(input, &mut state));
            let outcome = walk.skip(source.root).map(|()| len -= walk.remaining().len());
            let outcome =
                outcome.map_err(|fault| fault.tell_reader(&mut Reader::new(&[], &mut state)));
            reader.absorb(state, outcome)?;
        }
        reader.seek(&input[len..]);
        Ok(Some(&input[..len]))
    }
}

fn type_of(node: Node<'_>) -> Type {
    let ty = Type::new(code_of(node).unwrap_or(Code::Option), node.index() as u32);
    Type { is_compact: true, ..ty }
}

fn code_of(node: Node<'_>) -> Option<Code> {
    let has_plain_tags = || node.members().zip(0..).all(|(variant, tag)| variant.tag() == tag);
    Some(match node.kind() {
        _ if node.is_from_description() => return None,
        Kind::Option => Code::Option,
        Kind::Seq | Kind::Set => Code::Seq,
        Kind::Map => Code::Map,
        Kind::Tuple if node.members().len() == 0 => Code::Unit,
        Kind::Tuple => Code::Tuple,
        Kind::Array(len) if len <= Call::LONGEST_TUPLE as u64 => Code::Tuple,
        Kind::Struct => Code::Struct,
        Kind::Enum if has_plain_tags() => Code::Enum,
        kind => Code::of_kind(kind)?,
    })
}
