//! A schema as bytes, as `docs/formats/schema.md` specifies them.

use alloc::vec::Vec;

use super::graph::{MemberData, NodeData};
use super::hints::Sparse;
use super::names::Names;
use super::syntax::{Bytes, owned, read_index, read_name};
use super::{Graph, Kind, sizes, stored_hints};
use crate::error::{Error, ErrorKind, Failed, Result};
use crate::limits::Limits;
use crate::wire::{DecodeState, Reader, WireSize};

/// Of nodes, members and hints together. Migration could not compare more.
pub(crate) const MAX_PARTS: usize = 1 << 19;

impl Graph {
    /// The schema in its stable binary form, which [`from_bytes`](Self::from_bytes) reads in this
    /// and every later release.
    ///
    /// Store it beside data that must outlive changes to its types.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Bytes::default();
        out.number(self.nodes.len());
        for node in self.nodes() {
            let label = node.kind().label();
            let (code, parameters) = label.as_bytes().split_at(1);
            out.0.extend(code);
            out.counted(parameters);
            out.counted(node.name().as_bytes());
            out.number(node.members().len());
            for member in node.members() {
                out.counted(member.name().as_bytes());
                if node.kind() == Kind::Enum {
                    out.number(member.tag() as usize);
                }
                out.number(member.node().index());
            }
        }
        stored_hints::write(self, &mut out);
        out.0
    }

    /// Reads a schema that [`to_bytes`](Self::to_bytes) wrote. The bytes need not be trusted.
    ///
    /// A kind of node that this release does not know gives [`ErrorKind::TooNew`].
    ///
    /// ```
    /// use serial::schema::Graph;
    ///
    /// let stored = Graph::of::<Vec<u16>>().to_bytes();
    /// assert_eq!(Graph::from_bytes(&stored)?.fingerprint(), serial::fingerprint::<[u16]>());
    /// # Ok::<(), serial::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with_limits(bytes, &Limits::DEFAULT.with_memory(usize::MAX, 0))
    }

    /// As [`from_bytes`](Self::from_bytes), within the size and memory of `limits`.
    pub fn from_bytes_with_limits(bytes: &[u8], limits: &Limits) -> Result<Self> {
        limits.check_size(bytes.len() as u64)?;
        DecodeState::run(bytes, limits, read_graph).map_err(|mut error| {
            error.in_type("schema");
            error
        })
    }
}

fn read_graph(reader: &mut Reader<'_, '_>) -> Result<Graph, Failed> {
    let mut graph = Graph::EMPTY;
    let count = reader.read_len()?;
    if count == 0 {
        return Err(reader.reject(1, "a schema needs a root"));
    }
    for _ in 0..count {
        check_parts(graph.nodes.len() + graph.members.len(), reader)?;
        read_node(&mut graph, count, reader)?;
    }
    for hints in 0..reader.read_len()? {
        check_parts(graph.nodes.len() + graph.members.len() + hints, reader)?;
        stored_hints::read(&mut graph, reader)?;
    }
    if !reader.remaining().is_empty() {
        return Err(reader.reject(0, "bytes follow the schema"));
    }
    (stored_hints::check_wrappers(&graph).and_then(|()| sizes::fill_in(&mut graph)))
        .map_err(|flaw| reader.invalid_at(0, flaw))?;
    Ok(graph)
}

fn read_node(graph: &mut Graph, nodes: usize, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
    let (start, first) = (reader.position(), graph.members.len());
    let (kind, name) = (read_kind(reader)?, read_name(reader)?);
    let count = reader.read_len()?;
    if kind.member_count().is_some_and(|expected| expected != count) {
        return Err(reader.invalid_at(start, "a node has the wrong number of members for its kind"));
    }
    let mut names = Names::default();
    for position in 0..count {
        check_parts(graph.nodes.len() + 1 + graph.members.len(), reader)?;
        let (start, name) = (reader.position(), read_name(reader)?);
        let key = if kind == Kind::Enum { reader.__read_tag()? } else { position as u32 };
        let needs_name = matches!(kind, Kind::Struct | Kind::Enum);
        if name.is_empty() == needs_name || needs_name && !names.set(name, position) {
            return Err(
                reader.invalid_at(start, "just fields and variants have names, each its own")
            );
        } else if graph.members[first..].last().is_some_and(|previous| previous.key >= key) {
            return Err(reader.invalid_at(start, "tags must ascend"));
        }
        let node = read_index(nodes, reader)?;
        let (name, hints) = (owned(name), Sparse::default());
        graph.members.push(MemberData { name, key, node, declared: node, hints });
    }
    let (name, members) = (owned(name), first..graph.members.len());
    let (wire_size, hints) = (WireSize::VARIABLE, Sparse::default());
    graph.nodes.push(NodeData { name, kind, members, wire_size, toll: 0, hints });
    Ok(())
}

/// Makes sure that there is room for a part after `earlier` ones. Two stored bytes can take a
/// hundred in memory.
fn check_parts(earlier: usize, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
    if earlier < MAX_PARTS {
        return reader.charge(size_of::<NodeData>());
    }
    let message = format_args!("there are more than {MAX_PARTS} nodes, members and hints");
    Err(reader.fail_at(reader.position(), Error::new(ErrorKind::LimitExceeded, message)))
}

fn read_kind(reader: &mut Reader<'_, '_>) -> Result<Kind, Failed> {
    let (start, [code]) = (reader.position(), reader.read_array()?);
    let len = reader.read_len()?;
    Kind::from_label(code, reader.read_bytes(len)?).ok_or_else(|| {
        let message =
            format_args!("node kind {code} in this form needs a newer release of `serial`");
        reader.fail_at(start, Error::new(ErrorKind::TooNew, message))
    })
}
